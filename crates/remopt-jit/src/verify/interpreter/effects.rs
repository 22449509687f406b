//! What a run does that can be seen from outside.

use cranelift_codegen::ir::{Function, Inst, InstructionData, Opcode, TrapCode, Value};

use crate::verify::values::show;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    Store {
        address: u64,
        bytes: u32,
        bits: u128,
    },
    /// The callee's address, and the arguments.
    Call(u128, Vec<u128>),
    /// A fence, say, with its operands.
    Other(Opcode, Vec<u128>),
    Trap(TrapCode),
    Return(Vec<u128>),
}

#[derive(Clone, Debug)]
pub struct Event {
    pub inst: Inst,
    pub effect: Effect,
}

impl Event {
    /// Such as `stores 0x7 in the 4 bytes at 0x10`.
    pub fn describe(&self, func: &Function) -> String {
        let dfg = &func.dfg;
        let list = |values: &[Value], all: &[u128]| {
            let typed = values.iter().map(|&value| dfg.value_type(value)).zip(all);
            typed.map(|(ty, &bits)| show(ty, bits)).collect::<Vec<_>>().join(", ")
        };
        let operands = dfg.inst_args(self.inst);
        match &self.effect {
            Effect::Store { address, bytes, bits } => {
                format!("stores {bits:#x} in {} bits at {address:#x}", 8 * bytes)
            }
            Effect::Call(address, arguments) => {
                let callee = match dfg.insts[self.inst] {
                    InstructionData::Call { func_ref, .. }
                    | InstructionData::TryCall { func_ref, .. } => {
                        dfg.ext_funcs[func_ref].name.display(Some(&func.params)).to_string()
                    }
                    _ => format!("{address:#x}"),
                };
                format!("calls {callee}({})", list(dfg.inst_variable_args(self.inst), arguments))
            }
            Effect::Other(opcode, all) => format!("executes {opcode}({})", list(operands, all)),
            Effect::Trap(code) => format!("traps with {code}"),
            Effect::Return(_) if dfg.insts[self.inst].opcode().is_call() => "returns".into(),
            Effect::Return(results) if results.is_empty() => "returns".into(),
            Effect::Return(results) => format!("returns {}", list(operands, results)),
        }
    }
}
