//! s390x, as objdump prints it: `agr %r2,%r3`.

use super::operands::{FLAGS, number, split, starts_with_any, words};
use crate::constant_time::taint::{Effect, Flow, Location};

/// Their last operand looks like an address, and is only a number.
const COMPUTE_ADDRESS: [&str; 10] =
    ["sll", "srl", "sra", "rll", "vlgv", "vlvg", "vesl", "vesr", "verll", "sla"];
const READ_FLAGS: [&str; 5] = ["loc", "sel", "alc", "slb", "ipm"];
/// Cranelift puts only moves, spills and readers of the condition code between a reader and the
/// writer. So all else may count as a writer.
const KEEP_FLAGS: [&str; 13] =
    ["lgr", "lr", "lg", "l", "lghi", "lhi", "lgfi", "stg", "st", "vlr", "vl", "vst", "ldr"];
/// These keep some or all of their destination, although they look like loads or have three operands.
const INSERT: [&str; 10] =
    ["loc", "risb", "rnsb", "rosb", "rxsb", "vlvgb", "vlvgh", "vlvgf", "vlvgg", "vle"];

fn register(word: &str) -> Option<Location> {
    let number: u8 = word[1..].parse().ok()?;
    // The floating-point registers are halves of the vector registers.
    Some(format!("{}{number}", if word.starts_with('r') { 'r' } else { 'v' }))
        .filter(|_| word.starts_with(['r', 'v', 'f']))
}

/// An even register and the odd one after it.
fn pair(even: &str) -> Vec<Location> {
    vec![even.into(), format!("r{}", even[1..].parse::<u8>().unwrap() + 1)]
}

pub fn effect(mnemonic: &str, operands: &str, offset: u32) -> Effect {
    let mut effect = Effect::default();
    let texts = split(operands);
    let computes = ["la", "lay"].contains(&mnemonic) || starts_with_any(mnemonic, &COMPUTE_ADDRESS);
    let locate = |operand: &&str| {
        let registers = words(operand).filter_map(register).collect();
        let is_memory = operand.contains('(') && !computes;
        if is_memory { effect.access(operand, registers, "r15") } else { registers }
    };
    let all: Vec<Vec<Location>> = texts.iter().map(locate).collect();
    let target = || number(texts[texts.len() - 1]).expect("a target");
    let is_compare = mnemonic.starts_with('c') || starts_with_any(mnemonic, &["tm", "vec", "vtm"]);

    (effect.reads, effect.writes) = match mnemonic {
        "br" if operands == "%r14" => return Effect { flow: Flow::End, ..effect },
        "j" | "jg" => return Effect { flow: Flow::Jump(target()), ..effect },
        "nopr" | "stmg" | "lmg" => return effect,
        _ if mnemonic.starts_with(['b', '.']) => panic!("`{mnemonic}` is not followed"),
        _ if mnemonic.starts_with('j') => {
            // A conditional trap is a branch into its own middle.
            let target = Some(target()).filter(|&target| target != offset + 2);
            return Effect { reads: vec![FLAGS.into()], flow: Flow::Branch(target), ..effect };
        }
        _ if starts_with_any(mnemonic, &["cit", "cgit", "crt", "cgrt"])
            || starts_with_any(mnemonic, &["clfit", "clgit", "clrt", "clgrt"]) =>
        {
            return Effect { reads: all.concat(), flow: Flow::Branch(None), ..effect };
        }
        _ if is_compare => (all.concat(), vec![]),
        _ if starts_with_any(mnemonic, &["st", "vst"]) => (all[0].clone(), all[1].clone()),
        _ if mnemonic.starts_with("mv") => (all[1].clone(), all[0].clone()),
        _ if mnemonic.starts_with('d') => {
            effect.divides = true;
            let pair = pair(&all[0][0]);
            // A signed dividend fills only the odd register.
            let dividend = &pair[usize::from(mnemonic.starts_with("ds"))..];
            ([dividend, &all[1]].concat(), pair)
        }
        "mlgr" | "mlg" => ([&pair(&all[0][0])[1..], &all[1]].concat(), pair(&all[0][0])),
        "mgrk" | "flogr" => (all[1..].concat(), pair(&all[0][0])),
        "risbgz" | "risbgnz" => (all[1].clone(), all[0].clone()),
        _ if starts_with_any(mnemonic, &INSERT) => (all.concat(), all[0].clone()),
        _ if all.len() > 2 || mnemonic.starts_with(['l', 'v']) || mnemonic == "ipm" => {
            (all[1..].concat(), all[0].clone())
        }
        _ => (all.concat(), all[0].clone()),
    };
    if starts_with_any(mnemonic, &READ_FLAGS) {
        effect.reads.push(FLAGS.into());
    }
    if !KEEP_FLAGS.contains(&mnemonic) && !starts_with_any(mnemonic, &["loc", "sel"]) {
        effect.writes.push(FLAGS.into());
    }
    effect
}
