//! What is divided by what, and what is wanted of it.

use cranelift_codegen::ir::{Function, Inst, Opcode, Value};
use remopt_core::arith::bits::{Cond, IntType};

use crate::facts::Facts;
use crate::ir::insts::definition;

/// Values have their aliases resolved.
#[derive(Clone)]
pub(crate) struct Division {
    /// The instruction that the report names.
    pub inst: Inst,
    /// The `urem`, `srem`, `udiv` or `sdiv`. It dominates all the rest, and new code goes ahead of it.
    pub divide: Inst,
    pub ty: IntType,
    pub numerator: Value,
    pub divisor: Value,
    /// A constant that stands for the divisor, where several tests became one.
    pub joined_divisor: Option<u128>,
    pub kind: Kind,
    /// The remainder or quotient, if anything but `tests` uses it. A floored one may be of another
    /// width than the operands.
    pub value: Option<Value>,
    pub tests: Vec<Test>,
    /// Divides whose only purpose is this one.
    pub absorbed: Vec<Inst>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Remainder,
    /// The remainder in `0..|d|`.
    Floored,
    /// The numerator less `product`, which is the quotient times the divisor.
    WrittenOut {
        product: Value,
        product_is_live: bool,
    },
    Quotient,
}

/// A use that only asks how the remainder compares with a constant.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    /// An instruction whose result is the outcome, or one that takes it as its condition.
    pub user: Inst,
    pub is_condition: bool,
    pub cond: Cond,
    pub constant: u128,
}

impl Division {
    /// A scalar divide instruction as it stands, with its result taken to be used as a value.
    pub fn of(func: &Function, inst: Inst) -> Option<Self> {
        let result = *func.dfg.inst_results(inst).first()?;
        let (opcode, [numerator, divisor]) = definition(func, result)?;
        let (signed, kind) = match opcode {
            Opcode::Urem => (false, Kind::Remainder),
            Opcode::Srem => (true, Kind::Remainder),
            Opcode::Udiv => (false, Kind::Quotient),
            Opcode::Sdiv => (true, Kind::Quotient),
            _ => return None,
        };
        let ty = Some(func.dfg.value_type(result)).filter(|ty| ty.is_int())?;
        Some(Self {
            inst,
            divide: inst,
            ty: IntType { width: ty.bits(), signed },
            numerator,
            divisor,
            joined_divisor: None,
            kind,
            value: Some(result),
            tests: Vec::new(),
            absorbed: Vec::new(),
        })
    }

    pub fn result(&self, func: &Function) -> Value {
        func.dfg.first_result(self.inst)
    }

    pub fn is_used(&self) -> bool {
        self.value.is_some() || !self.tests.is_empty()
    }

    /// The divisor's absolute value, if it is plainly a constant other than zero.
    pub fn constant_size(&self, facts: &Facts<'_>) -> Option<u128> {
        let bits = self.joined_divisor.or_else(|| facts.constant(self.divisor))?;
        Some(self.ty.magnitude(bits)).filter(|&size| size != 0)
    }
}
