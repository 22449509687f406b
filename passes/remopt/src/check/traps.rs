//! Accounts for the traps of divides: each original one is kept, and no other is added.
//!
//! ```text
//! before                      after
//! v2 = sdiv v0, v1            trapnz v3, int_divz    ; v3 is set just if v1 == 0
//!                             trapnz v4, int_ovf     ; v4 just if v0 == MIN and v1 == -1
//! v5 = srem v9, v1                                   ; v1 is known not to be zero
//! ```
//!
//! A *hazard* is one way for a divide to trap. It is *excluded* after code that is sure to trap on
//! it: a `trapnz`, a divide, or a guard that sends it to one. The original's divides since the last
//! other effect are *pending*. Code that can trap must stand for one of those, and that *settles*
//! the earlier ones: their hazards must be excluded by then, or not be plainly possible. The two
//! hazards of one `sdiv` never occur together, so their order is free.

use std::collections::VecDeque;

use cranelift_codegen::ir::{Block, Function, Inst, InstructionData, Opcode, TrapCode, Value};

use super::expression::{mask, width};
use super::insts::{Checked, Map, fault, is_divide, opcode};
use super::pair::Pair;
use super::possible::{Tested, tests_operands};
use super::regions::Guard;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Hazard {
    Zero([Value; 1]),
    Overflow([Value; 2]),
}

impl Hazard {
    fn all(func: &Function, divide: Inst) -> impl Iterator<Item = Self> + use<> {
        let [n, d] = [0, 1].map(|index| func.dfg.inst_args(divide)[index]);
        let overflow = (opcode(func, divide) == Opcode::Sdiv).then_some(Self::Overflow([n, d]));
        [Self::Zero([d])].into_iter().chain(overflow)
    }

    fn operands(&self) -> &[Value] {
        match self {
            Self::Zero(divisor) => divisor,
            Self::Overflow(both) => both,
        }
    }

    fn code(self) -> TrapCode {
        match self {
            Self::Zero(_) => TrapCode::INTEGER_DIVISION_BY_ZERO,
            Self::Overflow(_) => TrapCode::INTEGER_OVERFLOW,
        }
    }

    fn cause(self) -> &'static str {
        match self {
            Self::Zero(_) => "a zero divisor",
            Self::Overflow(_) => "MIN / -1",
        }
    }

    /// Whether it occurs, from the bits of its operands and their width.
    fn test(self) -> fn(&[u128], u32) -> bool {
        match self {
            Self::Zero(_) => |bits, _| bits[0] == 0,
            Self::Overflow(_) => |bits, width| bits[..2] == [1 << (width - 1), mask(width)],
        }
    }
}

/// Regions must be visited in the order of their blocks.
pub(super) struct Traps<'a> {
    pair: &'a Pair<'a>,
    self_check: Option<TrapCode>,
    tested: Tested<'a>,
    block: Block,
    pending: VecDeque<Inst>,
    /// By the numbers of the operands: a block from which on the hazard is excluded.
    excluded: Map<Hazard, Block>,
}

impl<'a> Traps<'a> {
    pub fn new(pair: &'a Pair<'a>, self_check: Option<TrapCode>) -> Self {
        let (tested, block) = (Tested::new(pair.before), Block::from_u32(0));
        Self { pair, self_check, tested, block, pending: VecDeque::new(), excluded: Map::default() }
    }

    pub fn enter(&mut self, block: Block) {
        self.block = block;
    }

    pub fn expect(&mut self, divides: &[Inst]) {
        self.pending.extend(divides);
    }

    /// Goes past an original effect or terminator that is not a divide.
    pub fn pass(&mut self, inst: Inst) {
        let func = self.pair.before.func;
        if tests_operands(opcode(func, inst)) {
            func.dfg.inst_args(inst).iter().for_each(|&it| self.tested.mark(it, self.block));
        }
    }

    pub fn settle_all(&mut self) -> Checked {
        self.settle(self.pending.len())
    }

    fn settle(&mut self, count: usize) -> Checked {
        let func = self.pair.before.func;
        for divide in self.pending.drain(..count).collect::<Vec<_>>() {
            for hazard in Hazard::all(func, divide) {
                if !self.is_excluded(hazard)
                    && self.tested.allows(hazard.operands(), self.block, hazard.test())
                {
                    let cause = hazard.cause();
                    return fault(func, divide, format_args!("has lost its trap on {cause}"));
                }
            }
        }
        Ok(())
    }

    /// An original divide that is still there.
    pub fn kept(&mut self, divide: Inst) -> Checked {
        let func = self.pair.after.func;
        self.pair.same_inst(divide)?;
        let Some(position) = self.pending.iter().position(|&it| it == divide) else {
            return fault(func, divide, "is moved past another effect");
        };
        self.settle(position)?;
        Hazard::all(func, divide).for_each(|hazard| self.exclude(hazard));
        Ok(())
    }

    /// An effect that the original does not have. Behind a guard it runs only where one of
    /// `failures` is set.
    pub fn added(&mut self, inst: Inst, failures: Option<&[Value]>) -> Checked {
        let func = self.pair.after.func;
        match func.dfg.insts[inst] {
            InstructionData::CondTrap { opcode: Opcode::Trapnz, arg, code } => {
                self.trap(inst, (arg, code), failures)
            }
            data if is_divide(data.opcode()) => self.divide(inst, failures),
            _ => fault(func, inst, "is added"),
        }
    }

    pub fn guard(&mut self, guard: &Guard) -> Checked {
        let func = self.pair.after.func;
        let can_occur = |it: Hazard| !self.is_diverted(it, &guard.failures, &[]);
        if let Some(&divide) =
            guard.fast_divides.iter().find(|&&it| Hazard::all(func, it).any(can_occur))
        {
            return fault(func, divide, "runs on only one side of a guard");
        }
        guard.cold.iter().try_for_each(|&effect| self.added(effect, Some(&guard.failures)))
    }

    fn trap(
        &mut self,
        inst: Inst,
        (condition, code): (Value, TrapCode),
        failures: Option<&[Value]>,
    ) -> Checked {
        let (before, after) = (self.pair.before.func, self.pair.after.func);
        if self.self_check == Some(code) {
            return Ok(());
        }
        if ![TrapCode::INTEGER_DIVISION_BY_ZERO, TrapCode::INTEGER_OVERFLOW].contains(&code) {
            return fault(after, inst, "is added");
        }
        let found = self.pending.iter().enumerate().find_map(|(position, &divide)| {
            let hazard = Hazard::all(before, divide).find(|hazard| hazard.code() == code)?;
            self.is_test_for(hazard, condition).then_some((position, hazard))
        });
        match found {
            Some((position, hazard)) => self.raise(position, hazard, failures),
            None => fault(after, inst, "is not the test of a divide that stood here"),
        }
    }

    fn divide(&mut self, divide: Inst, failures: Option<&[Value]>) -> Checked {
        let (before, after) = (self.pair.before.func, self.pair.after.func);
        for hazard in Hazard::all(after, divide) {
            let occurs = self.occurs(hazard);
            if self.is_excluded(hazard)
                || !self.pair.new_code(hazard.operands(), &[]).can_give(&occurs)
            {
                continue;
            }
            let has_it = |&original: &Inst| {
                Hazard::all(before, original).any(|it| self.numbered(it) == self.numbered(hazard))
            };
            let Some(position) = self.pending.iter().position(has_it) else {
                let cause = hazard.cause();
                return fault(after, divide, format_args!("is added, and can trap on {cause}"));
            };
            self.raise(position, hazard, failures)?;
        }
        Ok(())
    }

    /// Takes note of new code that traps on a hazard of the pending divide at `position`.
    fn raise(&mut self, position: usize, hazard: Hazard, failures: Option<&[Value]>) -> Checked {
        self.settle(position)?;
        if failures.is_none_or(|failures| self.is_diverted(hazard, failures, hazard.operands())) {
            self.exclude(hazard);
        }
        Ok(())
    }

    /// Whether the condition reads only the hazard's operands, and is set just when it occurs.
    fn is_test_for(&self, hazard: Hazard, condition: Value) -> bool {
        let (operands, occurs) = (hazard.operands(), self.occurs(hazard));
        let code = self.pair.new_code(&[operands, &[condition]].concat(), operands);
        code.inputs().all(|input| operands.iter().any(|&it| self.pair.are_equal(it, input)))
            && !code.can_give(|bits| occurs(bits) != (bits[operands.len()] != 0))
    }

    /// Whether one of `failures` is set whenever the hazard occurs. New code is not followed past
    /// `given`.
    fn is_diverted(&self, hazard: Hazard, failures: &[Value], given: &[Value]) -> bool {
        let (operands, occurs) = (hazard.operands(), self.occurs(hazard));
        let code = self.pair.new_code(&[operands, failures].concat(), given);
        !code.can_give(|bits| occurs(bits) && bits[operands.len()..].iter().all(|&it| it == 0))
    }

    fn occurs(&self, hazard: Hazard) -> impl Fn(&[u128]) -> bool + use<> {
        let width = width(self.pair.after.func, hazard.operands()[0]);
        move |bits| hazard.test()(bits, width)
    }

    fn numbered(&self, hazard: Hazard) -> Hazard {
        let number = |value| self.pair.values.number(value);
        match hazard {
            Hazard::Zero(divisor) => Hazard::Zero(divisor.map(number)),
            Hazard::Overflow(both) => Hazard::Overflow(both.map(number)),
        }
    }

    /// If the self-check has the hazard's code, its traps cannot be told apart, and all are trusted.
    fn is_excluded(&self, hazard: Hazard) -> bool {
        if self.self_check == Some(hazard.code()) {
            return true;
        }
        let from = self.excluded.get(&self.numbered(hazard));
        from.is_some_and(|&from| self.pair.before.tree.block_dominates(from, self.block))
    }

    /// An entry that does not dominate this block dominates no later one, so it may be replaced.
    fn exclude(&mut self, hazard: Hazard) {
        if !self.is_excluded(hazard) {
            self.excluded.insert(self.numbered(hazard), self.block);
        }
    }
}
