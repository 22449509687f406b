//! Finds the CLIF instructions that Wasm's divides became.

use std::fmt;

use cranelift_codegen::ir::{Function, Inst, InstructionData, Opcode, Value};

/// One `div` or `rem` of the Wasm. It prints as `u32 % 7`, or `i64 / d` for a run-time divisor.
#[derive(Clone, Copy)]
pub struct Divide {
    pub inst: Inst,
    /// Where the instruction is in the Wasm file, which Wasmtime gives as its source location.
    pub offset: u32,
    pub bits: u32,
    pub is_signed: bool,
    pub is_remainder: bool,
    pub divisor: Value,
    /// The divisor's bits, if it is a constant.
    pub constant: Option<u64>,
}

pub fn find(func: &Function) -> Vec<Divide> {
    let insts = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
    insts.filter_map(|inst| divide(func, inst)).collect()
}

fn divide(func: &Function, inst: Inst) -> Option<Divide> {
    let InstructionData::Binary { opcode, args: [_, divisor] } = func.dfg.insts[inst] else {
        return None;
    };
    let (is_signed, is_remainder) = match opcode {
        Opcode::Udiv => (false, false),
        Opcode::Sdiv => (true, false),
        Opcode::Urem => (false, true),
        Opcode::Srem => (true, true),
        _ => return None,
    };
    let offset = Some(func.srcloc(inst)).filter(|srcloc| !srcloc.is_default())?.bits();
    let divisor = func.dfg.resolve_aliases(divisor);
    let constant = match func.dfg.value_def(divisor).inst().map(|inst| func.dfg.insts[inst]) {
        Some(InstructionData::UnaryImm { opcode: Opcode::Iconst, imm }) => Some(imm.bits() as u64),
        _ => None,
    };
    let bits = func.dfg.value_type(divisor).bits();
    Some(Divide { inst, offset, bits, is_signed, is_remainder, divisor, constant })
}

impl fmt::Display for Divide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_signed { 'i' } else { 'u' };
        write!(f, "{sign}{} {} ", self.bits, if self.is_remainder { '%' } else { '/' })?;
        let unused = 64 - self.bits;
        match self.constant.map(|bits| bits << unused) {
            Some(high) if self.is_signed => write!(f, "{}", high as i64 >> unused),
            Some(high) => write!(f, "{}", high >> unused),
            None => f.write_str("d"),
        }
    }
}
