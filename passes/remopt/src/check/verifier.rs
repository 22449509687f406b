//! Runs Cranelift's verifier without an ISA.
//!
//! It then stops at an instruction that only some settings allow, so it sees a stand-in for each:
//!
//! ```text
//! v1 = get_frame_pointer.i64    =>    v1 = iconst.i64 0
//! set_pinned_reg v1                   trapz v1, user1
//! ```

use std::borrow::Cow;

use cranelift_codegen::ir::{Function, InstructionData, Opcode, TrapCode};
use cranelift_codegen::settings::{self, Flags};

use super::insts::Checked;

/// `role` is what the error calls the function.
pub(super) fn verify(func: &Function, role: &str) -> Checked {
    let mut shown = Cow::Borrowed(func);
    for inst in func.layout.blocks().flat_map(|block| func.layout.block_insts(block)) {
        if let Some(data) = stand_in(func.dfg.insts[inst]) {
            shown.to_mut().dfg.insts[inst] = data;
        }
    }
    cranelift_codegen::verify_function(&shown, &Flags::new(settings::builder())).map_err(|errors| {
        let first = errors.0.first().map(ToString::to_string).unwrap_or_default();
        format!("Cranelift's verifier refuses the {role}: {first}")
    })
}

fn stand_in(data: InstructionData) -> Option<InstructionData> {
    match data {
        InstructionData::NullAry {
            opcode: Opcode::GetPinnedReg | Opcode::GetFramePointer | Opcode::GetReturnAddress,
        } => Some(InstructionData::UnaryImm { opcode: Opcode::Iconst, imm: 0.into() }),
        InstructionData::Unary { opcode: Opcode::SetPinnedReg, arg } => {
            let code = TrapCode::unwrap_user(1);
            Some(InstructionData::CondTrap { opcode: Opcode::Trapz, arg, code })
        }
        _ => None,
    }
}
