//! riscv64, as objdump prints it without aliases: `bltu x10,x11,0x2c`.

use super::operands::{number, split, starts_with_any, words};
use crate::constant_time::taint::{Effect, Flow, Location};

fn register(word: &str) -> Option<Location> {
    (word.starts_with(['x', 'f']) && word != "x0").then(|| word.into())
}

pub fn effect(mnemonic: &str, operands: &str) -> Effect {
    let divides = starts_with_any(mnemonic, &["div", "rem"]);
    let mut effect = Effect { divides, ..Effect::default() };
    let texts = split(operands);
    let locate = |operand: &&str| {
        let registers = words(operand).filter_map(register).collect();
        if operand.contains('(') { effect.access(operand, registers, "x2") } else { registers }
    };
    let all: Vec<Vec<Location>> = texts.iter().map(locate).collect();
    let target = || number(texts[texts.len() - 1]).expect("a target");

    (effect.reads, effect.writes) = match mnemonic {
        "unimp" | "c.unimp" => return Effect { flow: Flow::End, ..effect },
        "jalr" if operands == "x0,0(x1)" => return Effect { flow: Flow::End, ..Effect::default() },
        "jal" if texts[0] == "x0" => return Effect { flow: Flow::Jump(target()), ..effect },
        "jal" | "jalr" => panic!("calls and jump tables are not followed"),
        _ if mnemonic.contains('.') && starts_with_any(mnemonic, &["c.", "."]) => {
            panic!("`{mnemonic} {operands}` is compressed or unknown")
        }
        "beq" | "bne" | "blt" | "bge" | "bltu" | "bgeu" => {
            effect.flow = Flow::Branch(Some(target()));
            (all.concat(), vec![])
        }
        "sb" | "sh" | "sw" | "sd" => (all[0].clone(), all[1].clone()),
        _ => (all[1..].concat(), all[0].clone()),
    };
    effect
}
