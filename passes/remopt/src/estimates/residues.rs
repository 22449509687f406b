//! Whether a value is probably a remainder, and not negative. Guards rest on these answers, so a
//! wrong one costs time, and most if the data makes the guard hard to predict.
//!
//! ```text
//! block1(v2: i32):              ; v2 is likely a residue, since v4 reaches it, whatever its first value
//!     v3 = iadd v2, 1
//!     v4 = urem v3, v1
//!     brif v5, block1(v4), block2
//! ```

use cranelift_codegen::ir::{Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits;

use super::store::Estimates;
use crate::facts::{Part, Point};
use crate::ir::arguments;
use crate::ir::insts::{address, cond, defining, definition, is_divide, only_result, unary, width};

/// How many values back the origin of a value is looked for. This only bounds work.
const MAX_ORIGINS: usize = 16;
/// How many instructions away a divide is still a neighbour. This only bounds work.
const MAX_DISTANCE: usize = 40;
/// Two accesses with constant bases at most this far apart are taken to be in one array. The
/// distance is a judgement.
const MAX_STATIC_DISTANCE: u64 = 1 << 14;
/// How far an unrolled loop's limit may be from the size that it counts to. It is a judgement,
/// which allows for unrolling by eight.
const MAX_EXCESS: u128 = 8;

/// The parts of an address that are not scaled, and so may be the start of an array.
#[derive(Default)]
struct Bases {
    values: Vec<Value>,
    constant: i64,
}

impl Estimates<'_> {
    /// Whether the value is probably a remainder by `divisor`: by its definition, by that of a value
    /// which reaches it, or because the array that it is loaded from receives `site`.
    pub fn is_likely_remainder(&self, value: Value, divisor: Value, site: Value) -> bool {
        let mut pending = vec![self.facts.source(value)];
        (0..MAX_ORIGINS).any(|index| {
            let Some(&value) = pending.get(index) else { return false };
            if let Some(by) = self.divisor_of_remainder(value) {
                return self.is_likely_divisor(by, divisor);
            }
            let inputs = match (defining(self.func, value), unary(self.func, value)) {
                (Some(InstructionData::Load { .. }), _) => {
                    return self.is_overwritten_by(value, site);
                }
                (Some(InstructionData::Ternary { opcode: Opcode::Select, args: [_, a, b] }), _) => {
                    vec![a, b]
                }
                (_, Some((Opcode::Uextend | Opcode::Sextend | Opcode::Ireduce, inner))) => {
                    vec![inner]
                }
                _ => self
                    .facts
                    .incoming(value)
                    .into_iter()
                    .flatten()
                    .map(|(_, passed)| passed)
                    .collect(),
            };
            for input in inputs.into_iter().map(|input| self.facts.source(input)) {
                pending.extend((!pending.contains(&input)).then_some(input));
            }
            false
        })
    }

    fn divisor_of_remainder(&self, value: Value) -> Option<Value> {
        match (definition(self.func, value), self.facts.written_out(value)) {
            (Some((Opcode::Urem | Opcode::Srem, [_, by])), _) => Some(by),
            (_, Some((divide, Part::Whole | Part::Truncated))) => {
                Some(self.func.dfg.inst_args(divide)[1])
            }
            _ => None,
        }
    }

    /// Whether two divisors are equal, or are one rising counter a few steps apart.
    fn is_likely_divisor(&self, by: Value, divisor: Value) -> bool {
        self.likely_same(by, divisor)
            || self.facts.constant(by).is_some_and(|by| Some(by) == self.facts.constant(divisor))
            || self.rising_counter(by).is_some_and(|it| Some(it) == self.rising_counter(divisor))
    }

    /// The rising induction variable that the value follows, perhaps extended or a constant away.
    pub fn rising_counter(&self, value: Value) -> Option<Value> {
        let narrow = match unary(self.func, self.facts.source(value)) {
            Some((Opcode::Uextend | Opcode::Sextend | Opcode::Ireduce, inner)) => inner,
            _ => value,
        };
        let (base, _) = self.facts.disjoint_offset(narrow);
        self.facts.counter(base).is_some_and(|counter| counter.step > 0).then_some(base)
    }

    /// Whether the value is a counter whose loop moves it about as far as the divisor.
    pub fn likely_spans(&self, value: Value, divisor: Value) -> bool {
        let spans = || {
            let counter = self.facts.counter(value).filter(|counter| counter.step > 0)?;
            let exit =
                self.facts.exit(counter.of).filter(|exit| exit.counter.step == counter.step)?;
            let [(limit, beyond), (base, size)] =
                [exit.limit?, divisor].map(|it| self.facts.offset(it));
            let first = self.facts.constant(exit.counter.start)?.wrapping_add(exit.offset);
            let excess = beyond.wrapping_sub(first).wrapping_sub(size);
            let excess = bits::signed(excess, width(self.func, divisor));
            Some(excess.unsigned_abs() <= MAX_EXCESS && self.likely_same(limit, base))
        };
        spans() == Some(true)
    }

    /// The divides near this one in its block, itself included.
    pub fn neighbours(&self, divide: Inst) -> impl Iterator<Item = Inst> {
        let layout = &self.func.layout;
        let before = std::iter::successors(Some(divide), |&inst| layout.prev_inst(inst));
        let after = std::iter::successors(layout.next_inst(divide), |&inst| layout.next_inst(inst));
        let near = before.take(MAX_DISTANCE).chain(after.take(MAX_DISTANCE));
        near.filter(|&inst| is_divide(self.func.dfg.insts[inst].opcode()))
    }

    fn is_overwritten_by(&self, loaded: Value, site: Value) -> bool {
        let dfg = &self.func.dfg;
        let Some((base, offset)) =
            dfg.value_def(loaded).inst().and_then(|load| address(self.func, load))
        else {
            return false;
        };
        let onward = self.facts.users(site, MAX_ORIGINS).filter_map(|it| self.handed_on(site, it));
        let users = onward.chain([site]).flat_map(|value| self.facts.users(value, MAX_ORIGINS));
        users.filter(|&user| dfg.insts[user].opcode().can_store()).any(|store| {
            address(self.func, store).is_some_and(|(other, at)| {
                (at == offset && self.likely_same(base, other))
                    || self.bases(base, offset).shares(&self.bases(other, at))
            })
        })
    }

    /// What `user` makes of the value if it only narrows it, or picks between it and others, as in
    /// `a[i] = i == 0 ? 1 : r`.
    fn handed_on(&self, value: Value, user: Inst) -> Option<Value> {
        let dfg = &self.func.dfg;
        match dfg.insts[user] {
            InstructionData::Jump { destination, .. } => {
                let mut passed = arguments(self.func, destination).take(MAX_ORIGINS);
                let position = passed.position(|argument| argument == Some(value))?;
                Some(dfg.block_params(destination.block(&dfg.value_lists))[position])
            }
            data if matches!(data.opcode(), Opcode::Ireduce | Opcode::Select) => {
                only_result(self.func, user)
            }
            _ => None,
        }
    }

    fn bases(&self, address: Value, offset: i32) -> Bases {
        let mut bases = Bases { constant: offset.into(), ..Bases::default() };
        let mut pending = vec![address];
        for _ in 0..MAX_ORIGINS {
            let Some(value) = pending.pop().map(|value| self.facts.source(value)) else { break };
            let extended = |value: Value| {
                unary(self.func, value).filter(|&(opcode, _)| opcode == Opcode::Uextend)
            };
            match (
                self.facts.constant(value),
                self.facts.counter(value),
                definition(self.func, value),
            ) {
                (Some(bits), ..) => {
                    bases.constant = bases.constant.wrapping_add((bits as i32).into())
                }
                (_, Some(counter), _) => pending.push(counter.start),
                // A 32-bit address in a Wasm memory, whose own base all arrays share.
                (.., Some((Opcode::Iadd, [_, index])))
                    if value == address
                        && let Some((_, inner)) = extended(index) =>
                {
                    pending.push(inner)
                }
                (.., Some((Opcode::Iadd, operands))) => pending.extend(operands),
                (.., Some((Opcode::Isub, [minuend, _]))) => pending.push(minuend),
                (.., Some(_)) => {}
                (.., None) => bases.values.push(value),
            }
        }
        bases
    }

    /// Whether the value is not negative, or would not be if the divisors that led to it were not.
    pub fn is_likely_non_negative(&self, value: Value, point: Point) -> bool {
        let numerator = |&value: &Value| match definition(self.func, self.facts.source(value))? {
            (Opcode::Sdiv, [numerator, _]) => Some(numerator),
            _ => None,
        };
        let mut origins = std::iter::successors(Some(value), numerator).take(MAX_ORIGINS);
        origins.any(|origin| self.facts.range(origin, point).is_non_negative())
    }

    /// Whether the signed remainders around `divide` are probably never negative: none reduces a
    /// bare difference, and the code does not go on to correct the sign of this one.
    pub fn keeps_signs(&self, divide: Inst, result: Value) -> bool {
        let dfg = &self.func.dfg;
        let is_difference = |inst: Inst| {
            matches!(definition(self.func, self.facts.source(dfg.inst_args(inst)[0])), Some((Opcode::Isub, [minuend, _]))
                if !matches!(definition(self.func, minuend), Some((Opcode::Iadd, _))))
        };
        let divisor = dfg.inst_args(divide)[1];
        let corrects = |user: Inst| match dfg.insts[user] {
            InstructionData::Binary { opcode: Opcode::Iadd, args } => {
                args.iter().any(|&arg| self.likely_same(arg, divisor))
            }
            InstructionData::IntCompare { cond: code, .. } => cond(code).is_signed(),
            other => other.opcode() == Opcode::Sshr,
        };
        let mut users = self.facts.users(result, MAX_ORIGINS);
        !self.neighbours(divide).any(is_difference) && !users.any(corrects)
    }
}

impl Bases {
    fn shares(&self, other: &Self) -> bool {
        match (&self.values[..], &other.values[..]) {
            ([], []) => self.constant.abs_diff(other.constant) <= MAX_STATIC_DISTANCE,
            (mine, theirs) => mine.iter().any(|base| theirs.contains(base)),
        }
    }
}
