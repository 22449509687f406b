//! Pulley, as its own disassembler prints it: `br_if32 x3, 0x9    // target = 0x2c`.

use super::operands::{number, starts_with_any, words};
use crate::constant_time::taint::{Effect, Flow, Location};

fn register(word: &str) -> Option<Location> {
    let is_numbered = word.starts_with(['x', 'f', 'v']) && word[1..].parse::<u8>().is_ok();
    (is_numbered || word == "sp" || word.starts_with("spilltmp")).then(|| word.into())
}

pub fn effect(mnemonic: &str, operands: &str) -> Effect {
    let divides = starts_with_any(mnemonic, &["xdiv", "xrem"]);
    let mut effect = Effect { divides, ..Effect::default() };
    let all: Vec<Location> = words(operands).filter_map(register).collect();
    let target = || operands.split_once("target = ").and_then(|(_, target)| number(target));

    (effect.reads, effect.writes) = match mnemonic {
        "ret" | "trap" => return Effect { flow: Flow::End, ..effect },
        "jump" => return Effect { flow: Flow::Jump(target().expect("a target")), ..effect },
        _ if starts_with_any(mnemonic, &["call", "br_table", "xjump"]) => {
            panic!("calls and jump tables are not followed")
        }
        _ if starts_with_any(mnemonic, &["push_frame", "pop_frame", "stack_", "nop"]) => {
            return effect;
        }
        _ if mnemonic.starts_with("br_if") => {
            effect.flow = Flow::Branch(target());
            (all, vec![])
        }
        _ if mnemonic.contains("load") => {
            (effect.access(operands, all[1..].to_vec(), "sp"), all[..1].to_vec())
        }
        _ if mnemonic.contains("store") => {
            let (address, value) = all.split_at(all.len() - 1);
            (value.to_vec(), effect.access(operands, address.to_vec(), "sp"))
        }
        // The interpreter does this with an `if`.
        _ if mnemonic.contains("select") => {
            effect.chooses_by = vec![all[1].clone()];
            (all[1..].to_vec(), all[..1].to_vec())
        }
        "xadd128" | "xsub128" | "xwidemul64_s" | "xwidemul64_u" => {
            (all[2..].to_vec(), all[..2].to_vec())
        }
        _ => (all[1..].to_vec(), all[..1].to_vec()),
    };
    effect
}
