//! The `_imm` instructions, which Cranelift 0.133 removed and most tutorials still show.
//!
//! `v2 = urem_imm v0, 7` becomes `v9 = iconst.i64 7 v2 = urem v0, v9` on the same line, so line
//! numbers hold. The operand's type is known only after parsing, and the constant takes it then.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, InstBuilder, InstructionData, Value, types};

use super::item::Item;
use super::limits::entity_number;
use super::text::{code, words};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// At 128 bits the immediate is sign-extended.
    Signed,
    Unsigned,
    /// `irsub_imm`: the immediate is the left operand.
    Reversed,
    /// The immediate keeps its type.
    Shift,
}

/// A constant that stands for an immediate.
pub(super) struct Immediate {
    /// The position of its function in the file.
    function: usize,
    value: Value,
    kind: Kind,
}

/// The current opcode for an old one.
fn modern(opcode: &str) -> Option<(&str, Kind)> {
    Some(match opcode.strip_suffix("_imm")? {
        "irsub" => ("isub", Kind::Reversed),
        name @ ("iadd" | "imul" | "sdiv" | "srem" | "icmp") => (name, Kind::Signed),
        name @ ("udiv" | "urem" | "band" | "bor" | "bxor") => (name, Kind::Unsigned),
        name @ ("ishl" | "ushr" | "sshr" | "rotl" | "rotr") => (name, Kind::Shift),
        _ => return None,
    })
}

pub(super) fn rewrite(text: &str) -> (String, Vec<Immediate>) {
    if !text.contains("_imm") {
        return (text.into(), Vec::new());
    }
    // The first unused value number of each function, after a place for text ahead of them all.
    let mut unused: Vec<u32> = vec![0];
    for (_, word) in text.lines().flat_map(|line| words(code(line))) {
        match (entity_number(word, "v"), unused.last_mut()) {
            (Some(number), Some(first)) => *first = (*first).max(number as u32 + 1),
            _ if word == "function" => unused.push(0),
            _ => {}
        }
    }

    let (mut output, mut immediates, mut function) = (String::new(), Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let (mut copied, mut previous) = (0, (0, ""));
        let code = code(line);
        for (offset, word) in words(code) {
            function += usize::from(word == "function");
            let (start, result) = std::mem::replace(&mut previous, (offset, word));
            let assigns = entity_number(result, "v").is_some()
                && code[start + result.len()..offset].trim() == "=";
            let Some((opcode, kind)) =
                modern(word).filter(|_| assigns && start >= copied && function > 0)
            else {
                continue;
            };
            let Some((operands, rest)) = code[offset + word.len()..].split_once(',') else {
                continue;
            };
            let Some(immediate) =
                rest.trim_start().split(|c: char| c.is_whitespace() || c == '}').next()
            else {
                continue;
            };

            let value = Value::from_u32(unused[function]);
            unused[function] += 1;
            immediates.push(Immediate { function: function - 1, value, kind });
            output += &line[copied..start];
            output +=
                &format!("{value} = iconst.i64 {immediate} {result} = {opcode}{operands}, {value}");
            copied = code.len() - rest.trim_start().len() + immediate.len();
        }
        output += &line[copied..];
    }
    (output, immediates)
}

pub(super) fn restore_types(functions: &mut [Item], immediates: &[Immediate]) {
    for immediate in immediates {
        // A misshapen instruction stays as it is, for the verifier to report.
        functions
            .get_mut(immediate.function)
            .and_then(|item| restore_type(&mut item.func, immediate));
    }
}

fn restore_type(func: &mut Function, &Immediate { value, kind, .. }: &Immediate) -> Option<()> {
    let constant = func.dfg.value_is_valid(value).then(|| func.dfg.value_def(value).inst())??;
    let user = func.layout.inst_block(constant).and(func.layout.next_inst(constant))?;
    let (InstructionData::UnaryImm { imm, .. }, &[operand, _]) =
        (func.dfg.insts[constant], func.dfg.inst_args(user))
    else {
        return None;
    };
    let (ty, srcloc) = (func.dfg.value_type(operand), func.srcloc(constant));
    if !srcloc.is_default() {
        func.set_srcloc(user, srcloc);
    }
    let mut cursor = FuncCursor::new(func).at_inst(user);
    let typed = match ty {
        _ if kind == Kind::Shift || ty == types::I64 || !ty.is_int() => value,
        types::I128 if kind == Kind::Unsigned => cursor.ins().uextend(ty, value),
        types::I128 => cursor.ins().sextend(ty, value),
        _ => {
            cursor.func.layout.remove_inst(constant);
            cursor.ins().iconst(ty, imm.zero_extend_from_width(ty.bits()))
        }
    };
    func.dfg.inst_args_mut(user).copy_from_slice(&if kind == Kind::Reversed {
        [typed, operand]
    } else {
        [operand, typed]
    });
    Some(())
}
