//! Emitted machine code against true division, on every back end.

use cranelift_codegen::ir::Opcode;
use cranelift_codegen::settings::OptLevel;
use fastrand::Rng;
use remopt::Strategy;
use remopt_core::arith::bits::{Cond, IntType, mask};
use remopt_core::arith::range::Range;
use remopt_core::plan::survey;
use remopt_core::plan::table::X86_64;
use remopt_core::question::{Divisor, Product, Question, Shape, Traps, Want};
use remopt_jit::compile::Options;
use remopt_jit::exec::{Image, Trusted};
use remopt_jit::explain::expression::{self, Expression, Numerator, Operator};
use remopt_jit::explain::program;
use remopt_jit::target::Target;
use remopt_jit::verify::machine::Subject;
use remopt_jit::verify::samples::{self, edges, random};

use crate::support::{STRATEGIES, isa, other_runnable_targets, parse, run_pass, runnable_targets};

const DIVISIBLE: Want = Want::Test(Cond::Eq, 0);

fn types(width: u32) -> [IntType; 2] {
    [false, true].map(|signed| IntType { width, signed })
}

fn questions(width: u32, divisors: &[u128], wants: &[Want]) -> Vec<Question> {
    let each = |ty| {
        divisors.iter().flat_map(move |&d| {
            wants.iter().map(move |&want| Question { want, ..Question::new(ty, d) })
        })
    };
    types(width)
        .into_iter()
        .flat_map(each)
        .filter(|question| !question.may_divide_by_zero() && !question.may_overflow())
        .collect()
}

/// Everyday divisors, those beside every `step`th power of two, and random ones.
fn divisors(width: u32, step: usize, random_count: usize) -> Vec<u128> {
    let mut rng = Rng::with_seed(width.into());
    let everyday = [
        1,
        2,
        3,
        5,
        6,
        7,
        10,
        12,
        21,
        60,
        95,
        100,
        1000,
        65521,
        86400,
        1_000_000_007,
        1 << (width - 1),
    ];
    let signed = everyday.into_iter().flat_map(|d: u128| [d, d.wrapping_neg()]);
    signed
        .chain(edges(width).step_by(step))
        .chain((0..random_count).map(|_| random(&mut rng, width)))
        .collect()
}

/// Rust's own operator, so that the oracle shares nothing with the product.
fn rust_remainder(ty: IntType, n: u128, d: u128) -> u128 {
    let extend = |bits: u128| (bits << (128 - ty.width)) as i128 >> (128 - ty.width);
    (if ty.signed { extend(n).wrapping_rem(extend(d)) as u128 } else { n % d }) & mask(ty.width)
}

fn rust_quotient(ty: IntType, n: u128, d: u128) -> u128 {
    let extend = |bits: u128| (bits << (128 - ty.width)) as i128 >> (128 - ty.width);
    (if ty.signed { (extend(n) / extend(d)) as u128 } else { n / d }) & mask(ty.width)
}

fn clif(question: &Question, name: &str) -> String {
    let expression = Expression {
        ty: question.ty,
        numerator: Numerator::Any,
        operator: if question.want == Want::Quotient {
            Operator::Quotient
        } else {
            Operator::Remainder
        },
        divisor: expression::Divisor::Constant(question.divisor.as_constant().unwrap()),
        test: if let Want::Test(cond, constant) = question.want {
            Some((cond, constant))
        } else {
            None
        },
    };
    program::clif(&expression).replace("%explain", &format!("%{name}"))
}

/// Runs the pass on a function for each question: on every numerator up to 16 bits, else on samples.
fn check(target: &Target, options: Options, questions: &[Question]) {
    let isa = isa(target, &options);
    let (mut pass, mut rng) = (options.pass(&*isa), Rng::with_seed(1));
    let mut image = Image::new(isa);
    let mut define = |(index, question): (usize, &Question)| {
        let mut func = parse(&clif(question, &format!("f{index}"))).remove(0);
        run_pass(&mut pass, &mut func);
        let mut opcodes = func
            .layout
            .blocks()
            .flat_map(|block| func.layout.block_insts(block))
            .map(|inst| func.dfg.insts[inst].opcode());
        let divides = opcodes.any(|opcode| {
            matches!(opcode, Opcode::Urem | Opcode::Srem | Opcode::Udiv | Opcode::Sdiv)
        });
        // On Pulley a divide is often the cheapest.
        let is_forced = options.opt_level == Some(OptLevel::None)
            && (!target.is_pulley() || options.strategy != Strategy::Auto);
        assert!(!divides || !is_forced, "{question} still divides");
        image.define_callable(func).unwrap()
    };
    let entries: Vec<_> = questions.iter().enumerate().map(&mut define).collect();
    let mut machine = Trusted::new(target, image).unwrap();
    for (question, entry) in questions.iter().zip(entries) {
        let (Question { ty, want, .. }, divisor) =
            (*question, question.divisor.as_constant().unwrap());
        let numerators = if ty.width <= 16 {
            (0..=mask(ty.width)).collect()
        } else {
            samples::numerators(question, divisor, 100, &mut rng)
        };
        let results = machine.call(entry, &numerators).unwrap();
        assert_eq!(results.len(), numerators.len());
        for (&n, result) in numerators.iter().zip(results) {
            let r = rust_remainder(ty, n, divisor);
            let expected = if let Want::Test(cond, constant) = want {
                cond.holds(r, constant, ty.width).into()
            } else if want == Want::Quotient {
                rust_quotient(ty, n, divisor)
            } else {
                r
            };
            assert_eq!(
                result,
                expected,
                "{question} at {} on {target} with {options:?}",
                ty.show(n)
            );
        }
    }
}

fn check_everywhere(questions: &[Question]) {
    for target in runnable_targets() {
        for strategy in STRATEGIES {
            for level in [OptLevel::None, OptLevel::Speed] {
                check(
                    &target,
                    Options { strategy, opt_level: Some(level), ..Options::default() },
                    questions,
                );
            }
        }
    }
    for target in other_runnable_targets() {
        for (strategy, level) in
            [(Strategy::Auto, OptLevel::Speed), (Strategy::Direct, OptLevel::None)]
        {
            check(
                &target,
                Options { strategy, opt_level: Some(level), ..Options::default() },
                questions,
            );
        }
    }
}

#[test]
fn every_divisor_and_numerator_at_8_bits() {
    check_everywhere(&questions(
        8,
        &(1..256).collect::<Vec<_>>(),
        &[Want::Remainder, Want::Quotient, DIVISIBLE],
    ));
}

#[test]
fn every_numerator_for_many_divisors_at_16_bits() {
    check_everywhere(&questions(
        16,
        &divisors(16, 7, 20),
        &[Want::Remainder, Want::Quotient, DIVISIBLE],
    ));
}

#[test]
fn boundary_and_random_values_at_32_64_and_128_bits() {
    for width in [32, 64, 128] {
        check_everywhere(&questions(
            width,
            &divisors(width, width as usize / 8 + 1, 40),
            &[Want::Remainder, Want::Quotient, DIVISIBLE],
        ));
    }
}

#[test]
fn every_condition_code_with_constants_in_and_out_of_range() {
    for width in [8, 32, 64, 128] {
        let constants =
            [0, 1, 9, 10, 1 << (width - 1), mask(width), mask(width) - 8, mask(width) - 9];
        let wants: Vec<Want> = Cond::ALL
            .into_iter()
            .flat_map(|cond| constants.map(|constant| Want::Test(cond, constant)))
            .collect();
        check_everywhere(&questions(width, &[10, 16], &wants));
    }
}

/// Run-time divisors of every kind, rings, floored remainders and products.
fn shaped(width: u32, wants: &[Want]) -> Vec<Question> {
    let (full, half) = (Range::full(width), Range::full(width / 2).zero_extend(width));
    let small = Range::from_unsigned(width, 0, mask(width / 2 - 2));
    let mut all = Vec::new();
    for ty in types(width) {
        let by = |divisor| Question::by(ty, divisor);
        let kinds = [
            Divisor::Invariant(full),
            Divisor::Invariant(half),
            Divisor::Invariant(small),
            Divisor::PowerOfTwo(full),
            Divisor::Either(7, ty.negate(10)),
        ];
        let rings = [Shape::Reduced, Shape::Successor, Shape::BelowTwice]
            .map(|shape| Question { shape, ..by(Divisor::Varying(full)) });
        let scale = if ty.signed { small.negate().union(small) } else { small };
        let product = Product::new(ty, small, scale, Some(small), true).map(|product| Question {
            shape: Shape::Product(product),
            range: product.range(ty),
            ..Question::new(ty, 101)
        });
        for question in kinds.map(by).into_iter().chain(rings).chain(product) {
            all.extend(wants.iter().map(|&want| Question { want, ..question }));
        }
        for (d, non_positive) in [(7, false), (8, false), (100, false), (7, true), (8, true)] {
            let d = if non_positive { ty.negate(d) } else { d };
            let floored = Question { floored: true, non_positive, ..Question::new(ty, d) };
            all.extend(
                wants.iter().filter(|_| ty.signed).map(|&want| Question { want, ..floored }),
            );
        }
        let pair = Question { want: Want::RemainderAndQuotient, ..by(Divisor::Varying(full)) };
        all.extend(
            [Traps::Averted, Traps::OfRemainder, Traps::OfQuotient]
                .map(|traps| Question { traps, ..pair }),
        );
    }
    all
}

#[test]
fn every_candidate_of_every_method() {
    check_every_candidate(&runnable_targets());
}

#[test]
fn every_candidate_on_the_other_back_ends() {
    let mut targets = other_runnable_targets();
    // Extensions change only how a rotation is written, and the tests above cover both ways.
    targets.retain(|target| !target.to_string().contains("has_"));
    check_every_candidate(&targets);
}

/// Also the candidates that no table picks today.
fn check_every_candidate(targets: &[Target]) {
    let wants = [
        Want::Remainder,
        Want::Quotient,
        Want::RemainderAndQuotient,
        DIVISIBLE,
        Want::Test(Cond::Sgt, 1),
    ];
    for (target, width) in
        targets.iter().flat_map(|target| [8, 16, 32, 64, 128].map(|width| (target, width)))
    {
        let some = [
            3,
            7,
            10,
            16,
            60,
            95,
            mask(width) - 58,
            mask(width - 2) + 30,
            mask(width / 2) - 4,
            mask(width / 2 - 1) - 2,
        ];
        let isa = isa(target, &Options::default());
        let mut image = Image::new(isa.clone());
        let mut all = Vec::new();
        for mut question in questions(width, &some, &wants).into_iter().chain(shaped(width, &wants))
        {
            // That setting hides constants in a `bitrev`, which Pulley lacks and is never asked for.
            question.setting.in_loop = all.len() % 2 == 0 && !target.is_pulley();
            for candidate in survey(&question, &X86_64)
                .into_iter()
                .filter_map(|(_, offers)| offers.ok())
                .flatten()
            {
                let subject = Subject { question, recipe: candidate.recipe };
                all.push((
                    subject.define(&format!("f{}", all.len()), &*isa, &mut image).unwrap(),
                    subject,
                    question,
                ));
            }
        }
        let mut machine = Trusted::new(target, image).unwrap();
        for (entry, subject, question) in all {
            let arguments = samples::for_question(&question, 200, &mut Rng::with_seed(1));
            assert!(!arguments.is_empty(), "{question:?}");
            assert_eq!(
                subject.first_wrong(&mut machine, entry, &arguments).unwrap(),
                None,
                "{question} on {target}\n{}",
                subject.recipe
            );
        }
    }
}

#[test]
#[ignore = "takes about 20 minutes; see docs/correctness.md"]
fn every_divisor_and_numerator_at_16_bits() {
    std::thread::scope(|scope| {
        for strategy in [Strategy::Auto, Strategy::Direct] {
            scope.spawn(move || {
                for divisors in (1..1 << 16).collect::<Vec<_>>().chunks(1024) {
                    check(
                        &Target::native(),
                        Options { strategy, ..Options::default() },
                        &questions(16, divisors, &[Want::Remainder, Want::Quotient, DIVISIBLE]),
                    );
                }
            });
        }
    });
}
