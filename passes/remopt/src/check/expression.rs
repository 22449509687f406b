//! Runs a few pure instructions on edge values, to learn what they compute however it is spelled.
//!
//! ```text
//! v5 = icmp eq v3, 0          v6, v7 = isplit v3
//!                             v8 = bor v6, v7
//!                             v5 = icmp eq v8, 0
//! ```
//!
//! An example that a search finds is real. That it finds none is only a test.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, InstructionData, Opcode, Value};

use super::insts::{Map, Set, is_pure, opcode};

/// How many instructions are followed. Those that make the divisor of a long division take 30.
const MAX_OPERATIONS: usize = 64;
/// How many combinations of inputs are tried: enough for all those of two inputs.
const MAX_TRIALS: usize = 1024;
/// How many of the expression's own constants are tried as inputs, with their negations.
const MAX_CONSTANTS: usize = 8;

/// What a value is to an expression.
#[derive(Clone, Copy)]
pub(super) enum Term {
    Constant(u128),
    /// Anything that fits in so many bits. Terms with the same value are the same input.
    Input(Value, u32),
    /// What the instruction that defines this value computes, if it can be run here.
    Computed(Value),
}

enum Node {
    Constant(u128),
    Input(usize),
    Computed(Value, Vec<usize>),
}

pub(super) struct Expression<'a> {
    func: &'a Function,
    /// Each after its operands.
    nodes: Vec<Node>,
    inputs: Vec<(Value, u32)>,
    roots: Vec<usize>,
}

impl<'a> Expression<'a> {
    pub fn new(func: &'a Function, roots: &[Value], term: &dyn Fn(Value) -> Term) -> Self {
        // Breadth first, so that it is the farthest values that become inputs.
        let (mut followed, mut queue, mut next) = (Set::default(), roots.to_vec(), 0);
        while next < queue.len() && followed.len() < MAX_OPERATIONS {
            if let Term::Computed(value) = term(queue[next])
                && let Some(operands) = operands(func, value)
                && followed.insert(value)
            {
                queue.extend(operands);
            }
            next += 1;
        }
        let mut this = Self { func, nodes: Vec::new(), inputs: Vec::new(), roots: Vec::new() };
        let mut known = Map::default();
        this.roots =
            roots.iter().map(|&root| this.add(root, term, &followed, &mut known)).collect();
        this
    }

    /// This recurses only through `followed`, which is bounded.
    fn add(
        &mut self,
        value: Value,
        term: &dyn Fn(Value) -> Term,
        followed: &Set<Value>,
        known: &mut Map<Value, usize>,
    ) -> usize {
        let node = match term(value) {
            Term::Constant(bits) => Node::Constant(bits),
            Term::Input(value, bits) => self.input(value, bits),
            Term::Computed(value) if known.contains_key(&value) => return known[&value],
            Term::Computed(value) if followed.contains(&value) => {
                let operands = operands(self.func, value).unwrap_or_default().iter();
                let operands = operands.map(|&it| self.add(it, term, followed, known)).collect();
                known.insert(value, self.nodes.len());
                Node::Computed(value, operands)
            }
            Term::Computed(value) => self.input(value, width(self.func, value)),
        };
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn input(&mut self, value: Value, bits: u32) -> Node {
        let position = self.inputs.iter().position(|&(other, _)| other == value);
        Node::Input(position.unwrap_or_else(|| {
            self.inputs.push((value, bits));
            self.inputs.len() - 1
        }))
    }

    pub fn inputs(&self) -> impl Iterator<Item = Value> {
        self.inputs.iter().map(|&(value, _)| value)
    }

    /// Whether the roots satisfy `wanted` for some edge values of the inputs.
    pub fn can_give(&self, wanted: impl Fn(&[u128]) -> bool) -> bool {
        let samples: Vec<_> = self.inputs.iter().map(|&(_, bits)| self.samples(bits)).collect();
        let combinations = samples.iter().fold(1usize, |all, each| all.saturating_mul(each.len()));
        let (mut inputs, mut values, mut roots) = (Vec::new(), Vec::new(), Vec::new());
        (0..combinations.min(MAX_TRIALS) as u64).any(|trial| {
            // Where there are too many to try in turn, a large odd factor scatters the trials.
            let factor = if combinations > MAX_TRIALS { 0x9e37_79b9_7f4a_7c15 } else { 1 };
            let mut digits = trial.wrapping_mul(factor);
            inputs.clear();
            for each in &samples {
                inputs.push(each[(digits % each.len() as u64) as usize]);
                digits /= each.len() as u64;
            }
            self.run(&inputs, &mut values);
            roots.clear();
            roots.extend(self.roots.iter().map(|&root| values[root]));
            wanted(&roots)
        })
    }

    fn run(&self, inputs: &[u128], values: &mut Vec<u128>) {
        values.clear();
        for node in &self.nodes {
            values.push(match node {
                Node::Constant(bits) => *bits,
                Node::Input(index) => inputs[*index],
                Node::Computed(value, operands) => {
                    let operand = |index| operands.get(index).map_or(0, |&node| values[node]);
                    evaluate(self.func, *value, [0, 1, 2].map(operand)).unwrap_or_default()
                }
            });
        }
    }

    fn samples(&self, bits: u32) -> Vec<u128> {
        let (least, half) = (1 << (bits - 1), 1 << (bits / 2));
        let constants = self.nodes.iter().filter_map(|node| match node {
            Node::Constant(bits) => Some(*bits),
            _ => None,
        });
        let edges = [0, 1, 2, half - 1, half, least - 1, least].into_iter();
        let sizes = edges.chain(constants.take(MAX_CONSTANTS));
        let mut all: Vec<u128> =
            sizes.flat_map(|size| [size, size.wrapping_neg()]).map(|it| it & mask(bits)).collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}

pub(super) fn width(func: &Function, value: Value) -> u32 {
    func.dfg.value_type(value).bits().clamp(1, 128)
}

pub(super) fn mask(bits: u32) -> u128 {
    u128::MAX >> (128 - bits)
}

/// The operands of the instruction that defines `value`, if it can be run here.
pub(super) fn operands(func: &Function, value: Value) -> Option<&[Value]> {
    let inst = func.dfg.value_def(value).inst().filter(|&inst| is_pure(opcode(func, inst)))?;
    let operands = func.dfg.inst_args(inst);
    let are_integers = operands.iter().chain([&value]).all(|&it| func.dfg.value_type(it).is_int());
    evaluate(func, value, [0; 3]).filter(|_| are_integers).map(|_| operands)
}

/// The bits of `value` from those of its instruction's operands.
pub(super) fn evaluate(func: &Function, value: Value, [a, b, c]: [u128; 3]) -> Option<u128> {
    let definition = func.dfg.value_def(value);
    let (inst, to) = (definition.inst()?, width(func, value));
    let from = func.dfg.inst_args(inst).first().map_or(to, |&first| width(func, first));
    let signed = |bits: u128| (bits << (128 - from)) as i128 >> (128 - from);
    let amount = b as u32 % from;
    let bits = match (opcode(func, inst), func.dfg.insts[inst]) {
        (Opcode::Iconst, InstructionData::UnaryImm { imm, .. }) => imm.bits() as u128,
        (Opcode::Icmp, InstructionData::IntCompare { cond, .. }) => u128::from(match cond {
            IntCC::Equal => a == b,
            IntCC::NotEqual => a != b,
            IntCC::UnsignedLessThan => a < b,
            IntCC::UnsignedLessThanOrEqual => a <= b,
            IntCC::UnsignedGreaterThan => a > b,
            IntCC::UnsignedGreaterThanOrEqual => a >= b,
            IntCC::SignedLessThan => signed(a) < signed(b),
            IntCC::SignedLessThanOrEqual => signed(a) <= signed(b),
            IntCC::SignedGreaterThan => signed(a) > signed(b),
            IntCC::SignedGreaterThanOrEqual => signed(a) >= signed(b),
        }),
        // Whether an operation overflows is not worked out.
        _ if definition.num() > 0 && opcode(func, inst) != Opcode::Isplit => return None,
        (Opcode::Iadd | Opcode::UaddOverflow | Opcode::SaddOverflow, _) => a.wrapping_add(b),
        (Opcode::UaddOverflowTrap, _) => a.wrapping_add(b),
        (Opcode::Isub | Opcode::UsubOverflow | Opcode::SsubOverflow, _) => a.wrapping_sub(b),
        (Opcode::Imul | Opcode::UmulOverflow | Opcode::SmulOverflow, _) => a.wrapping_mul(b),
        (Opcode::Udiv, _) => a.checked_div(b)?,
        (Opcode::Sdiv, _) => signed(a).checked_div(signed(b))? as u128,
        (Opcode::Ineg, _) => a.wrapping_neg(),
        (Opcode::Iabs, _) => signed(a).unsigned_abs(),
        (Opcode::Umin, _) => a.min(b),
        (Opcode::Umax, _) => a.max(b),
        (Opcode::Smin, _) => signed(a).min(signed(b)) as u128,
        (Opcode::Smax, _) => signed(a).max(signed(b)) as u128,
        (Opcode::Band, _) => a & b,
        (Opcode::Bor, _) => a | b,
        (Opcode::Bxor, _) => a ^ b,
        (Opcode::Bnot, _) => !a,
        (Opcode::Ishl, _) => a << amount,
        (Opcode::Ushr, _) => a >> amount,
        (Opcode::Sshr, _) => (signed(a) >> amount) as u128,
        (Opcode::Clz, _) => (a.leading_zeros() - (128 - from)).into(),
        (Opcode::Bitrev, _) => a.reverse_bits() >> (128 - from),
        (Opcode::Select, _) => [c, b][usize::from(a != 0)],
        (Opcode::Bitselect, _) => a & b | !a & c,
        (Opcode::Bmask, _) => u128::from(a != 0).wrapping_neg(),
        (Opcode::Uextend | Opcode::Ireduce, _) => a,
        (Opcode::Sextend, _) => signed(a) as u128,
        (Opcode::Isplit, _) => a.checked_shr(to * definition.num() as u32)?,
        (Opcode::Iconcat, _) => a | b.checked_shl(from)?,
        _ => return None,
    };
    Some(bits & mask(to))
}
