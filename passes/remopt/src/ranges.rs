//! Bounds on integer values, found on demand. A constant is a range of one value.
//!
//! A query gathers the *slice* of values that the answer depends on and that no earlier query
//! settled, and sweeps it a bounded number of times. Every value is in one slice at most, so all
//! queries together are linear in the function. Branch conditions are not used, so a range holds
//! wherever its value is defined.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Function, Inst, InstructionData, Opcode, Value, ValueDef};
use remopt_core::bits::mask;
use remopt_core::range::Range;

use crate::flow::Flow;

/// From this sweep on, a block parameter that still grows is taken to be unbounded.
const WIDEN_FROM: u32 = 4;
const MOST_SWEEPS: u32 = 16;
/// Sweeps that win back what widening lost.
const NARROWING_SWEEPS: u32 = 2;

/// How a value's range follows from those of its inputs.
#[derive(Clone, Copy)]
enum Rule {
    Fixed(Range),
    /// Also takes the width of the result.
    Unary(fn(Range, u32) -> Range),
    Binary(fn(Range, Range) -> Range),
    Remainder {
        signed: bool,
    },
    /// The value is one of its inputs.
    Choice,
}

struct Node {
    value: Value,
    width: u32,
    rule: Rule,
    inputs: Vec<Value>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Unseen,
    /// Its inputs are being gathered.
    Open,
    /// The position of its range.
    At(u32),
}

pub(crate) struct Ranges<'a> {
    func: &'a Function,
    flow: &'a Flow,
    states: SecondaryMap<Value, State>,
    /// `None` while no execution is known to define the value.
    ranges: Vec<Option<Range>>,
}

impl<'a> Ranges<'a> {
    pub fn new(func: &'a Function, flow: &'a Flow) -> Self {
        Self { func, flow, states: SecondaryMap::new(), ranges: Vec::new() }
    }

    /// The range of a scalar integer that reachable code uses.
    pub fn of(&mut self, value: Value) -> Range {
        let value = self.func.dfg.resolve_aliases(value);
        if self.states[value] == State::Unseen {
            self.settle(value);
        }
        self.current(value).unwrap_or_else(|| Range::full(self.func.dfg.value_type(value).bits()))
    }

    pub fn constant(&mut self, value: Value) -> Option<u128> {
        self.of(value).as_constant()
    }

    fn current(&self, value: Value) -> Option<Range> {
        match self.states[value] {
            State::At(position) => self.ranges[position as usize],
            State::Unseen | State::Open => None,
        }
    }

    fn settle(&mut self, root: Value) {
        let first = self.ranges.len();
        let (slice, cyclic) = self.gather(root);
        if cyclic && !(0..MOST_SWEEPS).any(|sweep| !self.grow(&slice, first, sweep)) {
            for (range, node) in self.ranges[first..].iter_mut().zip(&slice) {
                *range = Some(Range::full(node.width));
            }
        }
        // Every range is sound by now, and a rule on sound ranges gives a sound range.
        for _ in 0..if cyclic { NARROWING_SWEEPS } else { 1 } {
            for (position, node) in (first..).zip(&slice) {
                self.ranges[position] = self.apply(node, false);
            }
        }
    }

    /// The unseen values behind `root`, inputs first, and whether they form a cycle.
    fn gather(&mut self, root: Value) -> (Vec<Node>, bool) {
        let (mut slice, mut cyclic) = (Vec::new(), false);
        let mut stack = vec![(self.node(root), 0)];
        self.states[root] = State::Open;
        while let Some((node, visited)) = stack.pop() {
            let Some(&input) = node.inputs.get(visited) else {
                self.states[node.value] = State::At(self.ranges.len() as u32);
                self.ranges.push(None);
                slice.push(node);
                continue;
            };
            stack.push((node, visited + 1));
            cyclic |= self.states[input] == State::Open;
            if self.states[input] == State::Unseen {
                self.states[input] = State::Open;
                stack.push((self.node(input), 0));
            }
        }
        (slice, cyclic)
    }

    /// One optimistic sweep. When it changes nothing, every range contains what its rule gives,
    /// so by induction over any execution all are sound.
    fn grow(&mut self, slice: &[Node], first: usize, sweep: u32) -> bool {
        let mut changed = false;
        for (position, node) in (first..).zip(slice) {
            let Some(found) = self.apply(node, sweep > 0) else { continue };
            let old = self.ranges[position];
            let new = old.map_or(found, |old| old.union(found));
            if old != Some(new) {
                let widen =
                    sweep >= WIDEN_FROM && old.is_some() && matches!(node.rule, Rule::Choice);
                self.ranges[position] = Some(if widen { Range::full(node.width) } else { new });
                changed = true;
            }
        }
        changed
    }

    /// `coarse` keeps only the sign of a remainder's numerator, so that a counter such as
    /// `i = (i + 1) % 1000` reaches its bound in one sweep.
    fn apply(&self, node: &Node, coarse: bool) -> Option<Range> {
        let input = |index: usize| self.current(node.inputs[index]);
        Some(match node.rule {
            Rule::Fixed(range) => range,
            Rule::Unary(rule) => rule(input(0)?, node.width),
            Rule::Binary(rule) => rule(input(0)?, input(1)?),
            Rule::Remainder { signed } => {
                let numerator = match input(0)? {
                    range if !coarse => range,
                    range if signed && range.signed().0 >= 0 => {
                        Range::from_unsigned(node.width, 0, mask(node.width - 1))
                    }
                    _ => Range::full(node.width),
                };
                numerator.remainder(input(1)?, signed)
            }
            Rule::Choice => {
                node.inputs.iter().filter_map(|&value| self.current(value)).reduce(Range::union)?
            }
        })
    }

    fn node(&self, value: Value) -> Node {
        let dfg = &self.func.dfg;
        let width = dfg.value_type(value).bits();
        let known = match dfg.value_def(value) {
            ValueDef::Param(block, index) => {
                self.flow.arguments(self.func, block, index).map(|all| (Rule::Choice, all))
            }
            ValueDef::Result(inst, index) => self.rule(inst, index, width).map(|rule| {
                let inputs = match rule {
                    Rule::Fixed(_) => &[],
                    Rule::Choice => &dfg.inst_args(inst)[1..],
                    _ => dfg.inst_args(inst),
                };
                (rule, inputs.iter().map(|&input| dfg.resolve_aliases(input)).collect())
            }),
            ValueDef::Union(..) => None,
        };
        let (rule, inputs) = known.unwrap_or((Rule::Fixed(Range::full(width)), Vec::new()));
        Node { value, width, rule, inputs }
    }

    /// The rule for result `index` of an instruction, which is a scalar integer of `width` bits.
    fn rule(&self, inst: Inst, index: usize, width: u32) -> Option<Rule> {
        let data = &self.func.dfg.insts[inst];
        let unsigned = |bits: u32| Rule::Fixed(Range::full(bits).zero_extend(width));
        let signed = |bits: u32| Rule::Fixed(Range::full(bits).sign_extend(width));
        Some(match (data.opcode(), index) {
            (Opcode::Iconst, _) => match *data {
                InstructionData::UnaryImm { imm, .. } => {
                    Rule::Fixed(Range::constant(width, imm.bits() as u128))
                }
                _ => return None,
            },
            (Opcode::Uload8, _) => unsigned(8),
            (Opcode::Uload16, _) => unsigned(16),
            (Opcode::Uload32, _) => unsigned(32),
            (Opcode::Sload8, _) => signed(8),
            (Opcode::Sload16, _) => signed(16),
            (Opcode::Sload32, _) => signed(32),
            (Opcode::Icmp | Opcode::Fcmp, _) => unsigned(1),
            (Opcode::Clz | Opcode::Ctz | Opcode::Popcnt, _) => {
                Rule::Fixed(Range::from_unsigned(width, 0, width.into()))
            }
            (Opcode::Uextend, _) => Rule::Unary(Range::zero_extend),
            (Opcode::Sextend, _) => Rule::Unary(Range::sign_extend),
            (Opcode::Ireduce | Opcode::Isplit, 0) => Rule::Unary(Range::truncate),
            (Opcode::Isplit, _) => {
                Rule::Unary(|a, half| a.shift_right(Range::constant(8, half.into())).truncate(half))
            }
            (Opcode::Ineg, _) => Rule::Unary(|a, _| a.negate()),
            (Opcode::Bnot, _) => Rule::Unary(|a, _| a.complement()),
            (Opcode::Iabs, _) => Rule::Unary(|a, _| a.abs()),
            (Opcode::Iconcat, _) => Rule::Binary(Range::concat),
            (
                Opcode::Iadd
                | Opcode::UaddOverflowTrap
                | Opcode::UaddOverflow
                | Opcode::SaddOverflow,
                0,
            ) => Rule::Binary(Range::plus),
            (Opcode::Isub | Opcode::UsubOverflow | Opcode::SsubOverflow, 0) => {
                Rule::Binary(Range::minus)
            }
            (Opcode::Imul | Opcode::UmulOverflow | Opcode::SmulOverflow, 0) => {
                Rule::Binary(Range::times)
            }
            (Opcode::Band, _) => Rule::Binary(Range::and),
            (Opcode::Bor, _) => Rule::Binary(Range::or),
            (Opcode::Bxor, _) => Rule::Binary(Range::xor),
            (Opcode::Ishl, _) => Rule::Binary(Range::shift_left),
            (Opcode::Ushr, _) => Rule::Binary(Range::shift_right),
            (Opcode::Sshr, _) => Rule::Binary(Range::shift_right_signed),
            (Opcode::Umin, _) => Rule::Binary(|a, b| a.minimum(b, false)),
            (Opcode::Umax, _) => Rule::Binary(|a, b| a.maximum(b, false)),
            (Opcode::Smin, _) => Rule::Binary(|a, b| a.minimum(b, true)),
            (Opcode::Smax, _) => Rule::Binary(|a, b| a.maximum(b, true)),
            (Opcode::Udiv, _) => Rule::Binary(|a, b| a.quotient(b, false)),
            (Opcode::Sdiv, _) => Rule::Binary(|a, b| a.quotient(b, true)),
            (Opcode::Urem, _) => Rule::Remainder { signed: false },
            (Opcode::Srem, _) => Rule::Remainder { signed: true },
            (Opcode::Select | Opcode::SelectSpectreGuard, _) => Rule::Choice,
            _ => return None,
        })
    }
}
