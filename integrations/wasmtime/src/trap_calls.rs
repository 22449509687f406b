//! Makes the pass's traps calls where Wasmtime's own are.
//!
//! With `signals-based-traps=n` nothing handles a trap instruction, so it would kill the process.
//! Wasmtime then calls two built-in functions, and the pass's traps must do the same:
//!
//! ```text
//! trapnz v1, int_divz          brif v1, block2, block3
//!                          block2 cold:
//!                              v2 = iconst.i8 7
//!                              call fn_trap(v0, v2)
//!                              call fn_raise(v0)
//!                              trap int_divz
//!                          block3:
//! ```
//!
//! The pass's divides need no such care. Set-up never traps, and any other stands at a site, which
//! Wasmtime has put behind its own checks.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    ArgumentPurpose, ExternalName, FuncRef, Function, Inst, InstBuilder, InstructionData, Opcode,
    TrapCode, UserExternalName, Value, types,
};
use wasmtime::Trap;
use wasmtime_environ::{BuiltinFunctionIndex, CompiledTrap, FuncKey};

/// How one function raises a trap without a trap instruction.
pub(crate) struct TrapCalls {
    vmctx: Value,
    trap: FuncRef,
    raise: FuncRef,
}

impl TrapCalls {
    /// `None` if the function may use trap instructions. One that may not imports the built-in
    /// functions if it divides, for its check of the divisor.
    pub fn of(func: &Function) -> Option<Self> {
        Some(Self {
            trap: imported(func, BuiltinFunctionIndex::trap())?,
            raise: imported(func, BuiltinFunctionIndex::raise())?,
            vmctx: func.special_param(ArgumentPurpose::VMContext)?,
        })
    }

    /// Replaces each conditional trap whose code is among `meanings`.
    pub fn replace_traps(&self, func: &mut Function, meanings: &[(TrapCode, Trap)]) {
        let insts = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
        // Last first, so that no instruction moves to a new block twice.
        for inst in insts.collect::<Vec<Inst>>().into_iter().rev() {
            if let InstructionData::CondTrap { opcode, arg, code } = func.dfg.insts[inst]
                && let Some(&(_, trap)) = meanings.iter().find(|&&(known, _)| known == code)
            {
                let srcloc = func.srcloc(inst);
                let (cold, rest) = (func.dfg.make_block(), func.dfg.make_block());
                let block = func.layout.inst_block(inst).expect("the trap is in the layout");
                let next = func.layout.next_inst(inst).expect("a trap does not end its block");
                func.layout.split_block(rest, next);
                if func.layout.is_cold(block) {
                    func.layout.set_cold(rest);
                }
                let (set, clear) =
                    if opcode == Opcode::Trapnz { (cold, rest) } else { (rest, cold) };
                func.replace(inst).brif(arg, set, &[], clear, &[]);

                func.layout.append_block(cold);
                func.layout.set_cold(cold);
                self.raise(FuncCursor::new(func).with_srcloc(srcloc).at_bottom(cold), trap, code);
            }
        }
    }

    fn raise(&self, mut cursor: FuncCursor<'_>, trap: Trap, code: TrapCode) {
        let number = cursor.ins().iconst(types::I8, i64::from(CompiledTrap::from(trap).as_u8()));
        cursor.ins().call(self.trap, &[self.vmctx, number]);
        cursor.ins().call(self.raise, &[self.vmctx]);
        // The call does not return, but the block needs an end.
        cursor.ins().trap(code);
    }
}

fn imported(func: &Function, builtin: BuiltinFunctionIndex) -> Option<FuncRef> {
    let (namespace, index) = FuncKey::WasmToBuiltinTrampoline(builtin).into_raw_parts();
    let is_builtin = |name: &ExternalName| {
        matches!(*name, ExternalName::User(name)
            if func.params.user_named_funcs()[name] == UserExternalName { namespace, index })
    };
    func.dfg.ext_funcs.iter().find(|(_, data)| is_builtin(&data.name)).map(|(callee, _)| callee)
}
