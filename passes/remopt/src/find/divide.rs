//! Reads one divide instruction, such as `v2 = urem v0, v1`, without regard to the code around it.

use cranelift_codegen::ir::{Function, Inst, Opcode, Value};
use remopt_core::arith::bits::IntType;

use crate::facts::Facts;
use crate::ir::insts::{definition, only_result};

/// A scalar `urem`, `srem`, `udiv` or `sdiv`. Its operands have their aliases resolved.
#[derive(Clone, Copy)]
pub(crate) struct Divide {
    pub inst: Inst,
    pub ty: IntType,
    pub is_quotient: bool,
    pub numerator: Value,
    pub divisor: Value,
    pub result: Value,
}

impl Divide {
    pub fn of(func: &Function, inst: Inst) -> Option<Self> {
        let result = only_result(func, inst)?;
        let (opcode, [numerator, divisor]) = definition(func, result)?;
        let (signed, is_quotient) = match opcode {
            Opcode::Urem => (false, false),
            Opcode::Srem => (true, false),
            Opcode::Udiv => (false, true),
            Opcode::Sdiv => (true, true),
            _ => return None,
        };
        let ty = func.dfg.value_type(result);
        let divide = |ty| Self { inst, ty, is_quotient, numerator, divisor, result };
        ty.is_int().then(|| divide(IntType { width: ty.bits(), signed }))
    }

    /// The reachable ones, each after those that dominate it.
    pub fn all(facts: &Facts<'_>) -> impl Iterator<Item = Self> {
        let reachable = facts.uses.divides.iter().filter(|&&inst| facts.is_reachable(inst));
        reachable.filter_map(|&inst| Self::of(facts.func, inst))
    }

    /// The divisor's absolute value, if it is plainly a constant other than zero.
    pub fn constant_size(&self, facts: &Facts<'_>) -> Option<u128> {
        Some(self.ty.magnitude(facts.constant(self.divisor)?)).filter(|&size| size != 0)
    }
}
