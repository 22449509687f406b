//! The checker proves what the planner offers, and finds the fault in what it does not.

use fastrand::Rng;
use remopt_core::Strategy;
use remopt_core::arith::bits::{Cond, IntType, mask};
use remopt_core::arith::range::Range;
use remopt_core::check::{Counterexample, Verdict, check, check_divisor, divisors};
use remopt_core::plan::table::{AARCH64, X86_64};
use remopt_core::plan::{Candidate, plan, survey};
use remopt_core::question::{Affine, Divisor, Product, Question, Setting, Shape, Traps, Want};
use remopt_core::recipe::{Binary, Input, Op, Recipe, Step};

const WANTS: [Want; 4] =
    [Want::Remainder, Want::Quotient, Want::RemainderAndQuotient, Want::Test(Cond::Eq, 0)];

fn types(width: u32) -> [IntType; 2] {
    [false, true].map(|signed| IntType { width, signed })
}

fn candidates(question: &Question) -> Vec<Candidate> {
    survey(question, &X86_64).into_iter().filter_map(|(_, offers)| offers.ok()).flatten().collect()
}

fn assert_proved(question: &Question, candidate: &Candidate) {
    let recipe = &candidate.recipe;
    assert_eq!(
        check(question, recipe),
        Verdict::Proved,
        "{question} by {candidate}\n{question:?}\n{recipe}"
    );
}

/// A value of any size, often next to a power of two.
fn sample(rng: &mut Rng, width: u32) -> u128 {
    let size = mask(rng.u32(1..=width));
    let value = if rng.u8(..3) == 0 {
        size.wrapping_add(rng.u128(..5)).wrapping_sub(2)
    } else {
        rng.u128(..) & size
    };
    (if rng.u8(..5) == 0 { value.wrapping_neg() } else { value }) & mask(width)
}

fn random_range(rng: &mut Rng, width: u32) -> Range {
    Range::constant(width, sample(rng, width))
        .union(Range::constant(width, if rng.bool() { 0 } else { sample(rng, width) }))
}

fn random_question(rng: &mut Rng, width: u32) -> Question {
    let ty = types(width)[rng.usize(..2)];
    let divisor = sample(rng, width).max(1);
    let mut question = Question::new(ty, divisor);
    question.want = match rng.u8(..7) {
        0 => Want::Test(Cond::Eq, 0),
        1 | 2 => Want::Test(Cond::ALL[rng.usize(..10)], ty.remainder(sample(rng, width), divisor)),
        3 => Want::RemainderAndQuotient,
        4 => Want::Quotient,
        _ => Want::Remainder,
    };
    question.floored = ty.signed && rng.u8(..3) == 0;
    question.non_positive = question.floored && rng.u8(..3) == 0;
    match rng.u8(..8) {
        4 => {
            let residues = Range::from_unsigned(width, 0, ty.magnitude(divisor) - 1);
            let addends = Range::from_unsigned(width, 0, sample(rng, width));
            if let Some(sum) = Affine::new(ty, 1, residues, Some(addends), 0) {
                (question.shape, question.range) = (Shape::Affine(sum), sum.range(ty));
            }
        }
        0 => question.range = random_range(rng, width),
        3 => question.shape = [Shape::Multiple, Shape::Successor][rng.usize(..2)],
        kind @ (1 | 2) => {
            let (factor, addend) =
                (random_range(rng, width / 2), rng.bool().then(|| random_range(rng, width / 2)));
            let signed = rng.bool();
            let widen = |range: Range| {
                if signed { range.sign_extend(width) } else { range.zero_extend(width) }
            };
            let scale = widen(Range::constant(width / 2, sample(rng, width / 2))).unsigned().0;
            let addend = addend
                .map(|narrow| if rng.bool() { widen(narrow) } else { random_range(rng, width) });
            let shaped = if kind == 1 {
                Affine::new(ty, scale, widen(factor), addend, sample(rng, width))
                    .map(|affine| (Shape::Affine(affine), affine.range(ty)))
            } else {
                Product::new(ty, widen(factor), widen(random_range(rng, width / 2)), addend, true)
                    .map(|product| (Shape::Product(product), product.range(ty)))
            };
            (question.shape, question.range) = shaped.unwrap_or((question.shape, question.range));
        }
        _ => {}
    }
    question
}

#[test]
fn every_candidate_for_every_8_bit_divisor() {
    for ty in types(8) {
        for divisor in 1..256 {
            for want in WANTS {
                let question = Question { want, ..Question::new(ty, divisor) };
                candidates(&question)
                    .iter()
                    .for_each(|candidate| assert_proved(&question, candidate));
            }
        }
    }
}

/// Every want of a signed type, with the remainder of each sign.
fn floored_questions(width: u32, divisor: u128) -> impl Iterator<Item = Question> {
    let floored = Question { floored: true, ..Question::new(types(width)[1], divisor) };
    let ask =
        move |want| [false, true].map(|non_positive| Question { want, non_positive, ..floored });
    WANTS.into_iter().flat_map(ask)
}

/// There are so many that running each on every numerator is far quicker than the solver.
#[test]
fn every_floored_candidate_for_every_8_bit_divisor() {
    for question in (1..256).flat_map(|divisor| floored_questions(8, divisor)) {
        let all = candidates(&question);
        assert!(!all.is_empty(), "no recipe for {question:?}");
        for candidate in all {
            assert!(!fails_somewhere(&question, &candidate.recipe), "{question} by {candidate}");
        }
    }
}

/// `divide` is what the other tests take for true division.
#[test]
fn floored_results_are_those_of_rusts_euclidean_division() {
    for (n, d) in
        (-128..128i32).flat_map(|n| (-128..128).map(move |d| (n, d))).filter(|it| it.1 != 0)
    {
        let bits = |value: i32| u128::from(value as u8);
        let down = Question { floored: true, ..Question::new(types(8)[1], bits(d)) };
        let up = Question { non_positive: true, ..down };
        assert_eq!(down.divide(bits(n), bits(d)), (bits(n.div_euclid(d)), bits(n.rem_euclid(d))));
        let (q, r) = (-(-n).div_euclid(d), -(-n).rem_euclid(d));
        assert_eq!(up.divide(bits(n), bits(d)), (bits(q), bits(r)));
    }
}

#[test]
fn floored_quotients_are_proved_and_take_one_multiply_or_none() {
    let is_multiply = |step: &&Step| {
        use Binary::{Mul, MulHigh, MulHighSigned, MulWide};
        matches!(step.op, Op::Binary(Mul | MulHigh | MulHighSigned | MulWide, ..))
    };
    for width in [16, 32, 64] {
        let sizes = [2, 3, 7, 16, 1000, mask(width - 1), 1 << (width - 1)];
        let divisors = sizes.into_iter().flat_map(|size: u128| [size, size.wrapping_neg()]);
        for question in divisors.flat_map(|divisor| floored_questions(width, divisor)) {
            let size = question.ty.magnitude(question.divisor.as_constant().unwrap());
            let most = match question.want {
                _ if size.is_power_of_two() => 0,
                Want::Quotient => 1,
                Want::RemainderAndQuotient => 2,
                _ => usize::MAX,
            };
            for table in [X86_64, AARCH64] {
                let chosen = plan(&question, Strategy::Auto, &table).unwrap();
                assert_proved(&question, &chosen);
                let multiplies = chosen.recipe.steps.iter().filter(is_multiply).count();
                assert!(multiplies <= most, "{question} by {chosen}\n{}", chosen.recipe);
            }
        }
    }
}

/// A numerator of one sign needs no rounding one way, and a small one takes a narrower register.
#[test]
fn floored_results_of_numerators_of_one_sign() {
    for (low, high) in [(-256, -1), (-256, 0), (0, 255), (1, 255)] {
        for question in [3, 3u128.wrapping_neg()].into_iter().flat_map(|d| floored_questions(64, d))
        {
            let question = Question { range: Range::from_signed(64, low, high), ..question };
            assert_proved(&question, &plan(&question, Strategy::Auto, &X86_64).unwrap());
        }
    }
}

#[test]
fn floored_quotients_at_128_bits() {
    for divisor in [16, 1000, 1000u128.wrapping_neg(), 1 << 127] {
        for question in floored_questions(128, divisor).filter(|it| it.want.has_quotient()) {
            assert_proved(&question, &plan(&question, Strategy::Auto, &X86_64).unwrap());
        }
    }
}

#[test]
fn one_divide_serves_a_pair_only_where_it_may_trap() {
    for ty in [8, 32, 64].into_iter().flat_map(types) {
        let any = Question::by(ty, Divisor::Varying(Range::full(ty.width)));
        let pair = Question { want: Want::RemainderAndQuotient, ..any };
        assert!(candidates(&pair).is_empty());
        for traps in [Traps::Averted, Traps::OfRemainder, Traps::OfQuotient] {
            let question = Question { traps, ..pair };
            assert_proved(&question, &plan(&question, Strategy::Auto, &X86_64).unwrap());
        }
    }
}

#[test]
fn operands_of_128_bits_that_fit_a_word() {
    let ranges = [Range::full(64).zero_extend(128), Range::full(64).sign_extend(128)];
    for (ty, range) in types(128).into_iter().zip(ranges) {
        for divisor in [Divisor::Varying(range), Divisor::Invariant(range)] {
            let question =
                Question { range, want: Want::RemainderAndQuotient, ..Question::by(ty, divisor) };
            assert_proved(&question, &plan(&question, Strategy::Auto, &X86_64).unwrap());
        }
    }
}

#[test]
fn every_comparison_at_8_bits() {
    for ty in types(8) {
        for divisor in [1, 2, 3, 6, 7, 16, 100, 127, 128, 129, 237, 255] {
            for (cond, constant) in Cond::ALL
                .into_iter()
                .flat_map(|cond| (0..256).map(move |constant| (cond, constant)))
            {
                let question =
                    Question { want: Want::Test(cond, constant), ..Question::new(ty, divisor) };
                // Every other test of this file covers a remainder followed by a comparison.
                for candidate in candidates(&question)
                    .iter()
                    .filter(|c| !["direct", "quotient"].contains(&c.method))
                {
                    assert!(
                        !fails_somewhere(&question, &candidate.recipe),
                        "{question} by {candidate}"
                    );
                }
            }
        }
    }
}

fn prove_16_bit_plans(ty: IntType) {
    for divisor in 1..1 << 16 {
        let remainder = Question::new(ty, divisor);
        let test = Question { want: Want::Test(Cond::Eq, 0), ..remainder };
        for (question, strategy, table) in [
            (remainder, Strategy::Auto, X86_64),
            (remainder, Strategy::Auto, AARCH64),
            (remainder, Strategy::Direct, X86_64),
            (test, Strategy::Direct, X86_64),
        ] {
            assert_proved(&question, &plan(&question, strategy, &table).unwrap());
        }
    }
}

#[test]
fn the_plans_for_every_unsigned_16_bit_divisor() {
    prove_16_bit_plans(types(16)[0]);
}

#[test]
fn the_plans_for_every_signed_16_bit_divisor() {
    prove_16_bit_plans(types(16)[1]);
}

/// `REMOPT_PROOFS` multiplies the number of questions.
fn scale() -> u32 {
    std::env::var("REMOPT_PROOFS").map_or(1, |scale| scale.parse().unwrap())
}

fn prove_random_questions(width: u32, count: u32) {
    let mut rng = Rng::with_seed(width.into());
    for _ in 0..count * scale() {
        let question = random_question(&mut rng, width);
        let all = candidates(&question);
        assert!(!all.is_empty(), "no recipe for {question:?}");
        all.iter().for_each(|candidate| assert_proved(&question, candidate));
    }
}

#[test]
fn random_questions_up_to_32_bits() {
    for width in [8, 16, 32] {
        prove_random_questions(width, 500);
    }
}

#[test]
fn random_questions_at_64_bits() {
    prove_random_questions(64, 500);
}

#[test]
fn random_questions_at_128_bits() {
    prove_random_questions(128, 60);
}

/// The reciprocals round up and down, and shift by nothing, by part of a word and by more than one.
#[test]
fn quotients_and_signed_remainders_at_128_bits() {
    let [unsigned, signed] = types(128);
    for (ty, divisor, want, name) in [
        (unsigned, 10, Want::RemainderAndQuotient, "quotient-wide"),
        (unsigned, 59_649_589_127_497_217, Want::Quotient, "quotient-wide"),
        (unsigned, 7, Want::Quotient, "quotient-wide (rounded down)"),
        (unsigned, 10u128.pow(30), Want::RemainderAndQuotient, "quotient-wide (rounded down)"),
        (unsigned, 10u128.pow(30), Want::Quotient, "barrett"),
        (unsigned, 10u128.pow(19), Want::Quotient, "reciprocal"),
        (signed, signed.negate(1000), Want::Quotient, "quotient-wide (on |n|)"),
        (signed, 1_000_000_007, Want::Remainder, "direct (two words)"),
        (signed, (1 << 62) - 57, Want::Remainder, "direct (two words)"),
    ] {
        let question = Question { want, ..Question::new(ty, divisor) };
        assert_eq!(check(&question, &candidate(&question, name)), Verdict::Proved, "{question}");
    }
}

#[test]
fn words_fold_only_by_divisors_of_2_to_the_64_less_1() {
    for ty in types(128) {
        for divisor in [5, 7, 10, 641, (1 << 32) + 1, u64::MAX.into()] {
            let question = Question::new(ty, divisor);
            let mut folded = candidates(&question);
            folded.retain(|candidate| candidate.variant.contains("folded"));
            assert_eq!(folded.is_empty(), [7, 10].contains(&divisor), "{question}");
            folded.iter().for_each(|candidate| assert_proved(&question, candidate));
        }
    }
}

fn fails_somewhere(question: &Question, recipe: &Recipe) -> bool {
    let divisor = question.divisor.as_constant().unwrap();
    (0..256).any(|numerator| {
        Counterexample { numerator, divisor, ..Default::default() }.refutes(question, recipe)
    })
}

/// The recipe with each constant in turn changed by one.
fn mutants(recipe: &Recipe) -> Vec<Recipe> {
    let mut all = Vec::new();
    for (index, step) in recipe.steps.iter().enumerate() {
        let Op::Const(value) = step.op else { continue };
        for changed in [value.wrapping_add(1), value.wrapping_sub(1)] {
            all.push(recipe.clone());
            all.last_mut().unwrap().steps[index].op = Op::Const(changed & mask(step.width));
        }
    }
    all
}

#[test]
fn the_checker_agrees_with_brute_force_on_changed_constants() {
    let mut rng = Rng::with_seed(1);
    let (mut right, mut wrong) = (0, 0);
    for _ in 0..150 {
        let question =
            Question { shape: Shape::Plain, range: Range::full(8), ..random_question(&mut rng, 8) };
        for mutant in candidates(&question).iter().flat_map(|candidate| mutants(&candidate.recipe))
        {
            let verdict = check(&question, &mutant);
            // The checker only bounds an `and` of two unknowns, which a mutant may slip between.
            let bounded = |step: &Step| matches!(step.op, Op::Binary(Binary::AndNot, ..));
            if verdict == Verdict::Undecided && mutant.steps.iter().any(bounded) {
                continue;
            }
            if fails_somewhere(&question, &mutant) {
                assert!(
                    matches!(verdict, Verdict::Wrong(_)),
                    "{verdict:?} for {question}\n{mutant}"
                );
                wrong += 1;
            } else {
                assert_eq!(verdict, Verdict::Proved, "{question}\n{mutant}");
                right += 1;
            }
        }
    }
    assert!(right > 100 && wrong > 100, "{right} harmless and {wrong} harmful changes");
}

fn assert_refuted(question: &Question, recipe: &Recipe) -> u128 {
    let Verdict::Wrong(found) = check(question, recipe) else {
        panic!("no counterexample for {question}\n{recipe}");
    };
    assert!(found.refutes(question, recipe));
    found.numerator
}

fn candidate(question: &Question, name: &str) -> Recipe {
    candidates(question)
        .into_iter()
        .find(|candidate| candidate.to_string() == name)
        .expect(name)
        .recipe
}

#[test]
fn a_bound_that_is_off_by_one_fails_on_one_numerator_in_2_to_the_64() {
    let question = Question { want: Want::Test(Cond::Eq, 0), ..Question::new(types(64)[0], 7) };
    let mutants = mutants(&candidate(&question, "inverse"));
    let found: Vec<u128> = mutants.iter().map(|mutant| assert_refuted(&question, mutant)).collect();
    assert_eq!(found[2..], [5, u128::from(u64::MAX) - 1]);
}

#[test]
fn a_reciprocal_that_is_one_less_fails() {
    for (width, name) in [(32, "direct (F = 64)"), (64, "quotient (fix-up)")] {
        let question = Question::new(types(width)[0], 7);
        assert_refuted(&question, &mutants(&candidate(&question, name))[1]);
    }
}

#[test]
fn a_dropped_fix_up_fails() {
    for (ty, divisor, name) in [
        (types(32)[1], 95, "direct (F = 64)"),
        (types(128)[0], (1 << 63) + 29, "reciprocal"),
        (types(128)[0], (1 << 100) + 277, "barrett"),
    ] {
        let question = Question::new(ty, divisor);
        let mut recipe = candidate(&question, name);
        let unfixed = |op| match op {
            Op::Select(_, value, _) | Op::Binary(Binary::Add, _, value) => Some(value),
            _ => None,
        };
        let last = recipe.steps.iter().rposition(|step| unfixed(step.op).is_some()).unwrap();
        let kept = unfixed(recipe.steps[last].op).unwrap();
        recipe.steps[last].op = Op::Select(kept, kept, kept);
        assert_refuted(&question, &recipe);
    }
}

#[test]
fn a_recipe_fails_outside_the_range_it_was_made_for() {
    let any = Question::new(types(64)[0], 1000);
    let small = Question { range: Range::from_unsigned(64, 0, 1 << 40), ..any };
    assert!(assert_refuted(&any, &candidate(&small, "direct (F = 64)")) > 1 << 40);
}

/// Every kind of run-time question of a type.
fn run_time_questions(ty: IntType) -> Vec<Question> {
    let (full, half) = (Range::full(ty.width), Range::full(ty.width / 2).zero_extend(ty.width));
    let small = Range::from_unsigned(ty.width, 0, mask(ty.width / 2 - 2));
    let kinds = [
        (Divisor::Invariant(full), Shape::Plain, full),
        (Divisor::Invariant(half), Shape::Plain, full),
        (Divisor::Invariant(small), Shape::Plain, full),
        (Divisor::Invariant(half), Shape::Plain, half),
        (
            Divisor::Invariant(full),
            Shape::Plain,
            Range::from_unsigned(ty.width, 0, mask(ty.width - 1)),
        ),
        (Divisor::PowerOfTwo(full), Shape::Plain, full),
        (Divisor::Either(7, ty.negate(10)), Shape::Plain, full),
        (Divisor::Either(1, 12), Shape::Plain, half),
        (Divisor::Varying(full), Shape::Reduced, full),
        (Divisor::Varying(full), Shape::Successor, full),
        (Divisor::Varying(full), Shape::BelowTwice, full),
    ];
    let ask = |(divisor, shape, range)| {
        let setting = Setting { runs_long: true, ..Setting::default() };
        WANTS.map(|want| Question { shape, range, want, setting, ..Question::by(ty, divisor) })
    };
    kinds.into_iter().flat_map(ask).collect()
}

#[test]
fn run_time_recipes_for_every_8_bit_divisor_and_a_sample_of_wider_ones() {
    let mut proved = 0;
    for question in [8, 32, 64].into_iter().flat_map(types).flat_map(run_time_questions) {
        for candidate in candidates(&question) {
            assert_proved(&question, &candidate);
            proved += 1;
        }
    }
    assert!(proved > 300, "{proved}");
}

/// The largest operands that the pass guards for, and a generator's constants.
fn products_by_an_invariant() -> Vec<Question> {
    let [unsigned, signed] = types(64);
    let bits = |count: u32| Range::from_unsigned(64, 0, mask(count));
    let ask = |ty: IntType, divisor_bits: u32, want: Want, (shape, range): (Shape, Range)| {
        Question { shape, range, want, ..Question::by(ty, Divisor::Invariant(bits(divisor_bits))) }
    };
    let product = |ty: IntType, x: u32, z: Option<u32>| {
        let product = Product::new(ty, bits(x), bits(32), z.map(bits), true).unwrap();
        (Shape::Product(product), product.range(ty))
    };
    let affine = |ty: IntType, a: u128, z: Option<u32>, b: u128| {
        let sum = Affine::new(ty, a, bits(31), z.map(bits), b).unwrap();
        (Shape::Affine(sum), sum.range(ty))
    };
    let above_one = |question: Question| Question {
        divisor: Divisor::Invariant(Range::from_unsigned(64, 2, mask(31))),
        ..question
    };
    vec![
        ask(unsigned, 32, Want::Remainder, product(unsigned, 32, None)),
        ask(signed, 31, Want::Remainder, product(signed, 31, Some(32))),
        ask(signed, 31, Want::Remainder, affine(signed, 1103515245, None, 12345)),
        ask(unsigned, 31, Want::Test(Cond::Eq, 0), affine(unsigned, 131, Some(8), 1)),
        ask(unsigned, 31, Want::RemainderAndQuotient, affine(unsigned, 1 << 32, Some(32), 0)),
        ask(signed, 31, Want::RemainderAndQuotient, affine(signed, 1_000_000_000, Some(32), 0)),
        above_one(ask(
            unsigned,
            31,
            Want::RemainderAndQuotient,
            affine(unsigned, 1 << 32, Some(32), 0),
        )),
        above_one(ask(
            signed,
            31,
            Want::RemainderAndQuotient,
            affine(signed, 1_000_000_000, Some(32), 0),
        )),
    ]
}

#[test]
fn products_by_an_invariant_are_proved_and_fail_for_larger_divisors() {
    for question in products_by_an_invariant() {
        let all = candidates(&question);
        assert_proved(&question, all.iter().find(|it| it.method == "hoisted-product").unwrap());
    }
    let question = products_by_an_invariant()[4];
    let larger =
        Question { divisor: Divisor::Invariant(Range::from_unsigned(64, 0, mask(32))), ..question };
    assert!(candidates(&larger).iter().all(|it| it.method != "hoisted-product"));
    assert_refuted(&larger, &candidate(&question, "hoisted-product"));
}

#[test]
fn the_run_time_plans_for_every_16_bit_divisor() {
    for ty in types(16) {
        for want in [Want::Remainder, Want::RemainderAndQuotient, Want::Test(Cond::Eq, 0)] {
            let question =
                Question { want, ..Question::by(ty, Divisor::Invariant(Range::full(16))) };
            assert_proved(&question, &plan(&question, Strategy::Auto, &X86_64).unwrap());
        }
    }
}

/// These proofs are slow, so each recipe takes other divisors. `REMOPT_PROOFS` takes more.
#[test]
fn run_time_recipes_at_128_bits() {
    let mut rng = Rng::with_seed(128);
    for question in types(128).into_iter().flat_map(run_time_questions) {
        let all = divisors(&question).0;
        assert!(!candidates(&question).is_empty(), "no recipe for {question:?}");
        // The long division is the same for every kind of divisor, and yields the pair.
        let is_repeat = |candidate: &Candidate| {
            let is_first = matches!(question.divisor, Divisor::Invariant(_));
            candidate.method == "long" && !(is_first && question.want == Want::RemainderAndQuotient)
        };
        for candidate in candidates(&question).iter().filter(|each| !is_repeat(each)) {
            for &divisor in (0..scale()).filter_map(|_| rng.choice(&all)) {
                let verdict = check_divisor(&question, &candidate.recipe, divisor);
                assert_eq!(verdict, Verdict::Proved, "{question} by {candidate}, d = {divisor}");
            }
        }
    }
}

/// Ranges choose a recipe's widths and signs, and their pairs are too many to prove.
#[test]
fn recipes_for_random_ranges_of_both_operands_give_right_values() {
    let (mut rng, mut checked) = (Rng::with_seed(2), 0);
    for _ in 0..40_000 * scale() {
        let width = [8, 16, 32, 64, 128, 128][rng.usize(..6)];
        let ty = types(width)[rng.usize(..2)];
        let (range, sizes) = (random_range(&mut rng, width), random_range(&mut rng, width));
        let [a, b] = [(); 2].map(|()| sample(&mut rng, width).max(1));
        let divisor = match rng.u8(..6) {
            0 => Divisor::Constant(a),
            1 => Divisor::Either(a, b),
            2 => Divisor::PowerOfTwo(sizes),
            3 => Divisor::Varying(sizes),
            _ => Divisor::Invariant(sizes),
        };
        let setting = Setting { runs_long: rng.bool(), ..Setting::default() };
        let want = WANTS[rng.usize(..WANTS.len())];
        let floored = ty.signed && divisor.as_constant().is_some() && rng.bool();
        let non_positive = floored && rng.bool();
        let question =
            Question { range, want, setting, floored, non_positive, ..Question::by(ty, divisor) };
        let mut values = |range: Range| -> Vec<u128> {
            let ends = [false, true].into_iter().flat_map(|each| <[_; 2]>::from(range.ends(each)));
            let random = (0..8).map(|_| sample(&mut rng, width));
            ends.chain(random).chain([1, mask(width)]).filter(|&n| range.contains(n)).collect()
        };
        let (numerators, mut sizes) = (values(range), values(divisor.range(width)));
        sizes.extend([a, b, 1 << a.ilog2()]);
        sizes.retain(|&d| d != 0 && divisor.can_be(d, width));
        for Candidate { recipe, method, variant, .. } in candidates(&question) {
            for (&n, &d) in numerators.iter().flat_map(|n| sizes.iter().map(move |d| (n, d))) {
                if ty.signed && (n, d) == (1 << (width - 1), mask(width)) && want.has_quotient() {
                    continue;
                }
                let steps = recipe.evaluate(|input| if input == Input::Divisor { d } else { n });
                let quotient =
                    (want == Want::RemainderAndQuotient).then(|| question.divide(n, d).0);
                assert_eq!(
                    (steps[recipe.result], recipe.quotient.map(|reg| steps[reg])),
                    (question.answer(n, d), quotient),
                    "{n:#x}, {d:#x} by {method} ({variant})\n{question:?}"
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 1_000_000, "{checked}");
}

#[test]
fn a_hoisted_reciprocal_that_is_one_less_fails() {
    let question = Question::by(types(32)[0], Divisor::Invariant(Range::full(32)));
    let mut recipe = candidate(&question, "hoisted (direct)");
    let Op::Binary(Binary::Add, reciprocal, _) = recipe
        .steps
        .iter()
        .map(|step| step.op)
        .find(|op| matches!(op, Op::Binary(Binary::Add, ..)))
        .unwrap()
    else {
        unreachable!()
    };
    recipe.steps[reciprocal + 1].op = Op::Select(reciprocal, reciprocal, reciprocal);
    assert_refuted(&question, &recipe);
}

#[test]
fn a_product_fails_for_a_larger_factor_than_it_was_made_for() {
    let ask = |bits| {
        let ty = types(64)[0];
        let [x, y] = [bits, 20].map(|bits| Range::from_unsigned(64, 0, mask(bits)));
        let product = Product::new(ty, x, y, None, true).unwrap();
        let (shape, range) = (Shape::Product(product), product.range(ty));
        Question { shape, range, ..Question::new(ty, 1_000_000_007) }
    };
    let recipe = candidate(&ask(32), "direct (product)");
    assert_eq!(check(&ask(32), &recipe), Verdict::Proved);
    assert_ne!(check(&ask(40), &recipe), Verdict::Proved);
    assert!(candidates(&ask(40)).iter().all(|other| other.recipe != recipe));
}

#[test]
fn a_square_is_undecided() {
    let question = Question::new(types(32)[0], 7);
    let mut recipe = candidate(&question, "direct (F = 64)");
    recipe.steps[recipe.result].op = Op::Binary(Binary::Mul, 0, 0);
    assert_eq!(check(&question, &recipe), Verdict::Undecided);
}
