//! aarch64, as Capstone prints it: `csel x0, x1, x2, lo`.

use super::operands::{FLAGS, split, starts_with_any, words};
use crate::constant_time::taint::{Effect, Flow, Location};

const READ_FLAGS: [&str; 10] =
    ["cs", "cneg", "cinc", "cinv", "ccm", "adc", "sbc", "ngc", "b.", "fcsel"];
const ONLY_WRITE_FLAGS: [&str; 5] = ["cmp", "cmn", "tst", "ccmp", "ccmn"];
const ALSO_WRITE_FLAGS: [&str; 8] =
    ["adds", "subs", "ands", "bics", "adcs", "sbcs", "negs", "ngcs"];
/// These keep some bits of their destination.
const INSERT: [&str; 4] = ["movk", "bfi", "bfxil", "bfm"];

fn register(word: &str) -> Option<Location> {
    if word == "sp" {
        return Some(word.into());
    }
    let number: u8 = word[1..].parse().ok()?;
    match &word[..1] {
        "w" | "x" => Some(format!("x{number}")),
        "b" | "h" | "s" | "d" | "q" | "v" => Some(format!("v{number}")),
        _ => None,
    }
}

pub fn effect(mnemonic: &str, operands: &str, target: Option<u32>) -> Effect {
    let mut effect = Effect { divides: mnemonic.ends_with("div"), ..Effect::default() };
    let locate = |operand: &str| {
        let registers = words(operand).filter_map(register).collect();
        if operand.starts_with('[') { effect.access(operand, registers, "sp") } else { registers }
    };
    let all: Vec<Vec<Location>> = split(operands).into_iter().map(locate).collect();
    // The registers that a load or store moves.
    let moved = if ["ldp", "stp"].contains(&mnemonic) { 2 } else { 1 };

    (effect.reads, effect.writes) = match mnemonic {
        "ret" | "udf" => return Effect { flow: Flow::End, ..effect },
        "b" => return Effect { flow: Flow::Jump(target.expect("a direct jump")), ..effect },
        "bl" | "blr" | "br" => panic!("calls and jump tables are not followed"),
        "nop" => return effect,
        _ if target.is_some() => {
            effect.flow = Flow::Branch(target);
            (all.concat(), vec![])
        }
        _ if ONLY_WRITE_FLAGS.contains(&mnemonic) => (all.concat(), vec![FLAGS.into()]),
        _ if mnemonic.starts_with("st") => (all[..moved].concat(), all[moved..].concat()),
        _ if INSERT.contains(&mnemonic) => (all.concat(), all[0].clone()),
        _ => (all[moved..].concat(), all[..moved].concat()),
    };
    if starts_with_any(mnemonic, &READ_FLAGS) {
        effect.reads.push(FLAGS.into());
    }
    if ALSO_WRITE_FLAGS.contains(&mnemonic) {
        effect.writes.push(FLAGS.into());
    }
    effect
}
