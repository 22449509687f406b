//! Hands one instruction to `cranelift-interpreter`.

use cranelift_codegen::ir::Function;
use cranelift_interpreter::frame::Frame;
use cranelift_interpreter::instruction::DfgInstructionContext;
use cranelift_interpreter::interpreter::InterpreterState;
use cranelift_interpreter::state::State;
use cranelift_interpreter::step::{self, ControlFlow, CraneliftTrap};

use super::program::{Halt, Step};
use crate::error::contain;
use crate::exec::{from_slot, to_slot};

pub(super) struct Library<'a> {
    func: &'a Function,
    state: InterpreterState<'a>,
}

impl<'a> Library<'a> {
    pub fn new(func: &'a Function) -> Self {
        // `push_frame` would allocate the stack slots, which may be gigabytes.
        let state = InterpreterState { frame_stack: vec![Frame::new(func)], ..Default::default() };
        Self { func, state }
    }

    /// The results of an instruction that touches no memory. The crate panics on those it lacks.
    pub fn compute(&mut self, step: &Step, operands: &[u128]) -> Result<Vec<u128>, Halt> {
        let dfg = &self.func.dfg;
        let flow = contain(|| {
            for (&value, &bits) in step.operands.iter().zip(operands) {
                self.state.current_frame_mut().set(value, from_slot(bits, dfg.value_type(value)));
            }
            step::step(&mut self.state, DfgInstructionContext::new(step.inst, dfg))
        });
        match flow {
            Ok(Ok(ControlFlow::Assign(results))) => Ok(results.iter().map(to_slot).collect()),
            Ok(Ok(ControlFlow::Trap(CraneliftTrap::User(code)))) => Err(Halt::Trap(code)),
            _ => Err(Halt::Unsupported),
        }
    }
}
