//! x86_64, in Capstone's Intel syntax: `add eax, dword [rsi + 8]`.

use super::operands::{FLAGS, split, starts_with_any, words};
use crate::constant_time::taint::{Effect, Flow, Location};

/// These do not read their first operand.
const OVERWRITE: [&str; 15] = [
    "mov", "lea", "set", "pop", "shlx", "shrx", "sarx", "rorx", "andn", "bzhi", "bls", "lzcnt",
    "tzcnt", "bsr", "bsf",
];
const KEEP_FLAGS: [&str; 13] = [
    "mov", "cmov", "lea", "set", "push", "pop", "shlx", "shrx", "sarx", "rorx", "mulx", "not",
    "bswap",
];

fn register(word: &str) -> Option<Location> {
    if word.starts_with('r') && word[1..].starts_with(|next: char| next.is_ascii_digit()) {
        return Some(word.trim_end_matches(['d', 'w', 'b']).into());
    }
    let name = match word.trim_start_matches(['r', 'e']) {
        "ax" | "al" | "ah" => "rax",
        "bx" | "bl" => "rbx",
        "cx" | "cl" => "rcx",
        "dx" | "dl" => "rdx",
        "si" | "sil" => "rsi",
        "di" | "dil" => "rdi",
        "bp" => "rbp",
        "sp" => "rsp",
        _ if word.starts_with("xmm") && word != "xmmword" => word,
        _ => return None,
    };
    Some(name.into())
}

pub fn effect(mnemonic: &str, operands: &str, target: Option<u32>) -> Effect {
    let mut effect = Effect::default();
    let texts = split(operands);
    let locate = |operand: &&str| {
        let registers = words(operand).filter_map(register).collect();
        let is_memory = operand.contains('[') && mnemonic != "lea";
        if is_memory { effect.access(operand, registers, "rsp") } else { registers }
    };
    let all: Vec<Vec<Location>> = texts.iter().map(locate).collect();
    let named = |names: &[&str]| names.iter().map(|&name| name.into()).collect::<Vec<Location>>();
    let is_byte = || {
        let operand = texts[0];
        operand.starts_with("byte") || operand.ends_with(['l', 'b'])
    };

    (effect.reads, effect.writes) = match mnemonic {
        "ret" | "ud2" => return Effect { flow: Flow::End, ..effect },
        "jmp" => return Effect { flow: Flow::Jump(target.expect("a direct jump")), ..effect },
        _ if mnemonic.starts_with('j') => {
            return Effect { reads: named(&[FLAGS]), flow: Flow::Branch(target), ..effect };
        }
        "call" => panic!("calls are not followed"),
        "nop" | "push" => return effect,
        "cbw" | "cwde" | "cdqe" => return effect,
        "cwd" | "cdq" | "cqo" => (named(&["rax"]), named(&["rdx"])),
        "cmp" | "test" | "bt" => (all.concat(), vec![]),
        "xor" | "sbb" if texts[0] == texts[1] => (vec![], all[0].clone()),
        "mulx" => ([all[2].clone(), named(&["rdx"])].concat(), all[..2].concat()),
        "imul" if all.len() == 3 => (all[1].clone(), all[0].clone()),
        "mul" | "imul" | "div" | "idiv" if all.len() == 1 => {
            effect.divides = mnemonic.ends_with("div");
            let pair = if is_byte() { named(&["rax"]) } else { named(&["rax", "rdx"]) };
            let implicit = if effect.divides { &pair[..] } else { &pair[..1] };
            ([&all[0], implicit].concat(), pair)
        }
        _ if starts_with_any(mnemonic, &OVERWRITE) => (all[1..].concat(), all[0].clone()),
        _ => (all.concat(), all[0].clone()),
    };
    if starts_with_any(mnemonic, &["cmov", "set", "adc", "sbb"]) {
        effect.reads.push(FLAGS.into());
    }
    if !starts_with_any(mnemonic, &KEEP_FLAGS) {
        effect.writes.push(FLAGS.into());
    }
    effect
}
