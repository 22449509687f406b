//! Learns from the references what programs should do, and holds their rewrites to it.

use std::collections::BTreeMap;
use std::time::Duration;

use cranelift_codegen::ir::{Function, Opcode, TrapCode};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::OptLevel;
use remopt_jit::compile::{Options, compile};
use remopt_jit::exec::{Entry, Failure, Image, Process, define_divisions};
use remopt_jit::target::Target;

use super::growth::{divide_width, instructions};
use super::inputs::{Row, rows};
use super::write::dice::Dice;
use super::write::reference::{TOO_LONG, callees, trap_code, trap_number};
use super::write::writer::Program;
use crate::support::runnable_targets;

const ROWS: usize = 300;
pub const LIMIT: Duration = Duration::from_secs(60);

/// What one program does.
pub struct Expected {
    reference: Function,
    pub checksums: Vec<(Row, u128)>,
    /// One row for each trap, as `trap_number` gives it.
    pub traps: Vec<(u128, Row)>,
}

pub fn parse(text: &str) -> Function {
    let parsed = cranelift_reader::parse_functions(text);
    parsed.unwrap_or_else(|error| panic!("{error}\n{text}")).remove(0)
}

/// Tail calls on x86_64 need the frame pointer.
pub fn isa(target: &Target, options: &Options) -> OwnedTargetIsa {
    options.isa(target, &["preserve_frame_pointers".into()]).unwrap()
}

/// An image with the functions that the programs call.
pub fn with_callees(isa: OwnedTargetIsa) -> Image {
    let mut image = Image::new(isa);
    for callee in cranelift_reader::parse_functions(&callees()).unwrap() {
        // Only references divide by a call. Pulley cannot compile those callees, nor can s390x once
        // it optimises them.
        let is_optional = callee.name.to_string().ends_with("divide");
        assert!(image.define(callee).is_ok() || is_optional);
    }
    image
}

fn load(
    target: &Target,
    options: &Options,
    functions: &[Function],
) -> (Process, Vec<anyhow::Result<Entry>>) {
    let mut image = with_callees(isa(target, options));
    let define = |func: &Function| {
        let mut linked = func.clone();
        define_divisions(&mut linked, &mut image)?;
        image.define(linked)?;
        image.entry(&func.name.to_string(), &func.signature)
    };
    let entries = functions.iter().map(define).collect();
    let process = match target.is_pulley() {
        true => Process::new(target, image, env!("CARGO_BIN_EXE_remopt-jit").into()),
        false => Process::standalone(target, image),
    };
    (process.unwrap(), entries)
}

/// Runs the references unoptimised, where every divide of up to 64 bits is the hardware's.
pub fn predict(target: &Target, programs: &[Program], dice: &Dice) -> Vec<Expected> {
    let references: Vec<Function> = programs.iter().map(|each| parse(&each.reference)).collect();
    let options = Options { opt_level: Some(OptLevel::None), ..Options::default() };
    let (mut process, entries) = load(target, &options, &references);
    let predict = |(program, entry): (&Program, anyhow::Result<Entry>)| {
        let rows = rows(&program.constants, ROWS, dice);
        let results = process
            .call(entry.unwrap(), rows.as_flattened(), LIMIT)
            .unwrap_or_else(|failure| panic!("{failure}\n{}", program.reference));
        let (mut checksums, mut traps) = (Vec::new(), BTreeMap::new());
        for (row, &[checksum, ending]) in rows.into_iter().zip(results.as_chunks().0) {
            match ending {
                0 => checksums.push((row, checksum)),
                TOO_LONG => {}
                trap => _ = traps.insert(trap, row),
            }
        }
        Expected {
            reference: parse(&program.reference),
            checksums,
            traps: traps.into_iter().collect(),
        }
    };
    programs.iter().zip(entries).map(predict).collect()
}

/// Cranelift compiles such a divide for Pulley at 32 bits, where `MIN / -1` fails to trap.
fn has_narrow_sdiv(func: &Function) -> bool {
    instructions(func).any(|inst| {
        func.dfg.insts[inst].opcode() == Opcode::Sdiv && divide_width(func, inst) < Some(32)
    })
}

/// The position of each function that does not behave as expected, and what it does.
pub fn faults(
    target: &Target,
    options: &Options,
    functions: &[Function],
    expected: &[Expected],
    dice: &Dice,
) -> Vec<(usize, String)> {
    let (mut process, entries) = load(target, options, functions);
    let compiled = entries.iter().flatten().count();
    assert!(4 * compiled > functions.len(), "only {compiled} programs compile for {target}");
    let mut fault = |func: &Function, entry: anyhow::Result<Entry>, expected: &Expected| {
        let Expected { reference, checksums, traps } = expected;
        let entry = match entry {
            Ok(entry) => entry,
            // Pulley lacks much at 128 bits. `surroundings` tests what must compile there.
            Err(_) if target.is_pulley() => return None,
            // Cranelift's optimiser makes `umin.i128` of a `select`, and then cannot compile it.
            Err(why) => {
                let stock = compile(reference.clone(), &*isa(target, options));
                return stock.is_ok().then(|| format!("it does not compile: {why}"));
            }
        };
        let (rows, sums): (Vec<Row>, Vec<u128>) = checksums.iter().copied().unzip();
        if !rows.is_empty() && process.call(entry, rows.as_flattened(), LIMIT).ok() != Some(sums) {
            let wrong =
                checksums.iter().find_map(|(row, sum)| match process.call(entry, row, LIMIT) {
                    Ok(actual) if actual == [*sum] => None,
                    actual => Some(format!("{row:#x?} should give {sum:#x}, not {actual:x?}")),
                });
            return Some(wrong.unwrap_or("the results differ from one call to the next".into()));
        }
        // Each trap costs a new process, and under an emulator that is slow.
        if traps.is_empty() || !target.is_host() && !dice.one_in(4) {
            return None;
        }
        // One of each code, or the many zero divisors would hide the few overflows.
        let mut chosen = traps.clone();
        if target.is_pulley() && has_narrow_sdiv(func) {
            let overflow = TrapCode::INTEGER_OVERFLOW.as_raw().get();
            chosen.retain(|&(number, _)| trap_code(number) != overflow);
        }
        dice.shuffle(&mut chosen);
        chosen.sort_by_key(|&(number, _)| trap_code(number));
        chosen.dedup_by_key(|&mut (number, _)| trap_code(number));
        chosen.into_iter().find_map(|(number, row)| match process.call(entry, &row, LIMIT) {
            Err(Failure::Trap(trap)) if trap_number(trap.code, trap.srcloc) == number => None,
            actual => {
                Some(format!("{row:#x?} should raise trap {number:#x}, not give {actual:x?}"))
            }
        })
    };
    let each = entries.into_iter().zip(expected).enumerate();
    each.filter_map(|(index, (entry, expected))| {
        Some((index, fault(&functions[index], entry, expected)?))
    })
    .collect()
}

#[test]
fn the_references_divide_at_128_bits_as_rust_does() {
    let dice = Dice::new(0);
    let pairs: Vec<[u128; 2]> =
        (0..2000).map(|_| [dice.number(128), dice.number(128).max(1)]).collect();
    let unsigned = |&[n, d]: &[u128; 2]| [n / d, n % d];
    let signed = |pair: &[u128; 2]| {
        let [n, d] = pair.map(u128::cast_signed);
        [n.wrapping_div(d), n.wrapping_rem(d)].map(i128::cast_unsigned)
    };
    let answers: [Vec<u128>; 2] =
        [pairs.iter().flat_map(unsigned).collect(), pairs.iter().flat_map(signed).collect()];
    let divides = &cranelift_reader::parse_functions(&callees()).unwrap()[..2];
    for target in runnable_targets() {
        let (mut process, entries) = load(&target, &Options::default(), divides);
        for (entry, answers) in entries.into_iter().zip(&answers) {
            assert_eq!(
                process.call(entry.unwrap(), pairs.as_flattened(), LIMIT).unwrap(),
                *answers
            );
        }
    }
}
