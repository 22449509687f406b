//! Finds remainders, the divides beside them, and how each is used. Nothing here edits the function.

use std::collections::HashMap;

use cranelift_codegen::entity::{EntityRef, SecondaryMap};
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{Function, Inst, InstructionData, Opcode, Value};
use remopt_core::bits::{Cond, IntType, mask};
use remopt_core::question::Want;

use crate::flow::Flow;
use crate::ranges::Ranges;
use crate::report::{Outcome, Plan, Site};

pub(crate) const CONDITIONS: [(IntCC, Cond); 10] = [
    (IntCC::Equal, Cond::Eq),
    (IntCC::NotEqual, Cond::Ne),
    (IntCC::UnsignedLessThan, Cond::Ult),
    (IntCC::UnsignedLessThanOrEqual, Cond::Ule),
    (IntCC::UnsignedGreaterThan, Cond::Ugt),
    (IntCC::UnsignedGreaterThanOrEqual, Cond::Uge),
    (IntCC::SignedLessThan, Cond::Slt),
    (IntCC::SignedLessThanOrEqual, Cond::Sle),
    (IntCC::SignedGreaterThan, Cond::Sgt),
    (IntCC::SignedGreaterThanOrEqual, Cond::Sge),
];

/// An instruction whose result is a remainder or a quotient. Values have their aliases resolved.
pub(crate) struct Division {
    pub inst: Inst,
    pub result: Value,
    pub ty: IntType,
    pub numerator: Value,
    pub divisor: Value,
    pub form: Form,
    pub tests: Vec<Test>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Remainder,
    /// `numerator - product`, where the product is `quotient` times the divisor.
    WrittenOut {
        product: Value,
        quotient: Value,
    },
    Quotient,
}

/// A use that only asks how the remainder compares with a constant.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    /// An `icmp`, or an instruction that takes the remainder as its condition.
    pub user: Inst,
    pub want: Want,
}

pub(crate) struct Sites {
    /// In reachable blocks, each after those that dominate it.
    pub reachable: Vec<Division>,
    pub unreachable: Vec<Division>,
    pub uses: SecondaryMap<Value, u32>,
    /// The position of each reachable remainder.
    remainders: HashMap<Value, usize>,
}

impl Division {
    pub fn report(
        &self,
        func: &Function,
        divisor: Option<u128>,
        outcome: Outcome,
        plans: Vec<Plan>,
    ) -> Site {
        let (ty, srcloc) = (func.dfg.value_type(self.result), func.srcloc(self.inst));
        Site {
            inst: self.inst,
            value: self.result,
            srcloc,
            ty,
            signed: self.ty.signed,
            divisor,
            outcome,
            plans,
        }
    }
}

/// False for nearly every function without a site. It scans the instruction table, which is faster
/// than the layout and holds all that it holds.
pub(crate) fn may_exist(func: &Function) -> bool {
    let all =
        || (0..func.dfg.num_insts() as u32).map(|index| &func.dfg.insts[Inst::from_u32(index)]);
    let is_quotient =
        |&value: &Value| matches!(definition(func, value), Some((Opcode::Udiv | Opcode::Sdiv, _)));
    let leads_to_site = |data: &InstructionData| match data {
        InstructionData::Binary { opcode: Opcode::Urem | Opcode::Srem, .. } => true,
        InstructionData::Binary { opcode: Opcode::Imul | Opcode::Ishl, args } => {
            args.iter().any(is_quotient)
        }
        _ => false,
    };
    all().any(is_division) && all().any(leads_to_site)
}

fn is_division(data: &InstructionData) -> bool {
    matches!(
        data,
        InstructionData::Binary {
            opcode: Opcode::Urem | Opcode::Srem | Opcode::Udiv | Opcode::Sdiv,
            ..
        }
    )
}

impl Sites {
    pub fn find(func: &Function, flow: &Flow, ranges: &mut Ranges<'_>) -> Self {
        let mut scan = Scan {
            func,
            sites: Self {
                reachable: Vec::new(),
                unreachable: Vec::new(),
                uses: SecondaryMap::new(),
                remainders: HashMap::new(),
            },
            divided: vec![false; func.dfg.num_values()],
        };
        scan.sites.uses.resize(func.dfg.num_values());
        for &block in &flow.order {
            let last = func.layout.last_inst(block);
            for inst in func.layout.block_insts(block) {
                if scan.count_uses(inst, Some(inst) == last) || is_division(&func.dfg.insts[inst]) {
                    scan.examine(inst, ranges);
                }
            }
        }
        let unreachable = func.layout.blocks().filter(|&block| !flow.is_reachable(block));
        for inst in unreachable.flat_map(|block| func.layout.block_insts(block)) {
            scan.count_uses(inst, true);
            scan.sites
                .unreachable
                .extend(division(func, inst).filter(|found| found.form == Form::Remainder));
        }
        scan.sites
    }

    pub fn is_remainder(&self, value: Value) -> bool {
        self.remainders.contains_key(&value)
    }

    /// Whether anything but a test uses the result.
    pub fn is_used_as_value(&self, division: &Division) -> bool {
        self.uses[division.result] as usize > division.tests.len()
    }
}

struct Scan<'a> {
    func: &'a Function,
    sites: Sites,
    /// By value: whether it is the result of a division, or a multiple of one.
    divided: Vec<bool>,
}

impl Scan<'_> {
    /// Returns whether a division led to one of the values. This runs for every instruction, so
    /// the slower walk that covers block arguments is kept for those that may branch.
    fn count_uses(&mut self, inst: Inst, may_branch: bool) -> bool {
        let (dfg, mut near_division) = (&self.func.dfg, false);
        let count = |value: Value| {
            let value = dfg.resolve_aliases(value);
            self.sites.uses[value] += 1;
            near_division |= self.divided[value.index()];
        };
        if may_branch {
            dfg.inst_values(inst).for_each(count)
        } else {
            dfg.inst_args(inst).iter().copied().for_each(count)
        }
        near_division
    }

    fn examine(&mut self, inst: Inst, ranges: &mut Ranges<'_>) {
        let func = self.func;
        if let Some((index, test)) = test(func, inst, &self.sites.remainders, ranges) {
            self.sites.reachable[index].tests.push(test);
        }
        if let Some((Opcode::Imul | Opcode::Ishl, _)) = binary(func, inst) {
            self.divided[func.dfg.first_result(inst).index()] = true;
        }
        if let Some(found) = division(func, inst).or_else(|| written_out(func, inst, ranges)) {
            self.divided[found.result.index()] = true;
            if found.form != Form::Quotient {
                self.sites.remainders.insert(found.result, self.sites.reachable.len());
            }
            self.sites.reachable.push(found);
        }
    }
}

fn binary(func: &Function, inst: Inst) -> Option<(Opcode, [Value; 2])> {
    match func.dfg.insts[inst] {
        InstructionData::Binary { opcode, args } => {
            Some((opcode, args.map(|arg| func.dfg.resolve_aliases(arg))))
        }
        _ => None,
    }
}

/// The two-operand instruction that defines `value`, if one does.
pub(crate) fn definition(func: &Function, value: Value) -> Option<(Opcode, [Value; 2])> {
    binary(func, func.dfg.value_def(value).inst()?)
}

pub(crate) fn division(func: &Function, inst: Inst) -> Option<Division> {
    let (signed, form) = match func.dfg.insts[inst].opcode() {
        Opcode::Urem => (false, Form::Remainder),
        Opcode::Srem => (true, Form::Remainder),
        Opcode::Udiv => (false, Form::Quotient),
        Opcode::Sdiv => (true, Form::Quotient),
        _ => return None,
    };
    let (_, [numerator, divisor]) = binary(func, inst)?;
    let result = func.dfg.first_result(inst);
    let ty = func.dfg.value_type(result);
    let int = IntType { width: ty.bits(), signed };
    ty.is_int().then(|| Division {
        inst,
        result,
        ty: int,
        numerator,
        divisor,
        form,
        tests: Vec::new(),
    })
}

/// The divisor of a divide that cannot trap, so that it may be replaced or removed.
pub(crate) fn harmless_divisor(divide: &Division, ranges: &mut Ranges<'_>) -> Option<u128> {
    let divisor = ranges.constant(divide.divisor).filter(|&divisor| divisor != 0)?;
    let overflows = divide.ty.signed && divisor == mask(divide.ty.width);
    (!overflows).then_some(divisor)
}

/// Matches `x - (x / C) * C` and `x + (x / C) * -C`, with the multiply perhaps a shift.
fn written_out(func: &Function, inst: Inst, ranges: &mut Ranges<'_>) -> Option<Division> {
    let (opcode, [a, b]) = binary(func, inst)?;
    let mut matches = |numerator: Value, product: Value| {
        let (scaling, [left, right]) = definition(func, product)?;
        let orders: &[(Value, Value)] = match scaling {
            Opcode::Imul => &[(left, right), (right, left)],
            Opcode::Ishl => &[(left, right)],
            _ => return None,
        };
        orders.iter().find_map(|&(quotient, factor)| {
            let divide = division(func, func.dfg.value_def(quotient).inst()?)
                .filter(|divide| divide.form == Form::Quotient && divide.numerator == numerator)?;
            let (divisor, factor) = (harmless_divisor(&divide, ranges)?, ranges.constant(factor)?);
            let factor = if scaling == Opcode::Ishl {
                1 << (factor % u128::from(divide.ty.width))
            } else {
                factor
            };
            let subtracted = if opcode == Opcode::Iadd { divide.ty.negate(factor) } else { factor };
            let (result, form) =
                (func.dfg.first_result(inst), Form::WrittenOut { product, quotient });
            (subtracted == divisor).then_some(Division { inst, result, form, ..divide })
        })
    };
    match opcode {
        Opcode::Isub => matches(a, b),
        Opcode::Iadd => matches(a, b).or_else(|| matches(b, a)),
        _ => None,
    }
}

/// The test that `user` makes, with the position of the remainder that it tests.
fn test(
    func: &Function,
    user: Inst,
    remainders: &HashMap<Value, usize>,
    ranges: &mut Ranges<'_>,
) -> Option<(usize, Test)> {
    let position = |value: Value| remainders.get(&func.dfg.resolve_aliases(value)).copied();
    match func.dfg.insts[user] {
        InstructionData::IntCompare { cond, args: [a, b], .. } => {
            [(a, cond, b), (b, cond.swap_args(), a)].into_iter().find_map(|(left, cond, right)| {
                let (index, constant) = (position(left)?, ranges.constant(right)?);
                let (_, cond) = CONDITIONS.into_iter().find(|&(code, _)| code == cond)?;
                Some((index, Test { user, want: Want::Test(cond, constant) }))
            })
        }
        InstructionData::Brif { arg: condition, .. }
        | InstructionData::CondTrap { arg: condition, .. }
        | InstructionData::Ternary { opcode: Opcode::Select, args: [condition, ..] } => {
            Some((position(condition)?, Test { user, want: Want::Test(Cond::Ne, 0) }))
        }
        _ => None,
    }
}
