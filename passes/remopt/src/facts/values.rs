//! Which values are the same, or a constant apart.
//!
//! ```text
//!     jump block1(v0)
//! block1(v2: i32):              ; only ever receives v0, which is its *source*
//!     v3 = iadd v2, 1           ; v0 at the offset 1
//!     v4 = iadd v0, 1           ; the same as v3: a pure instruction on the same operands
//!     brif v5, block1(v2), block2
//! ```

use std::hash::BuildHasher;

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{Inst, Opcode, Value, ValueDef};
use remopt_core::arith::bits::mask;
use rustc_hash::FxBuildHasher;

use super::knowledge::Facts;
use crate::ir::insts::{definition, is_pure, width, without_operands};
use crate::ir::{Edge, MAX_EDGES};

/// How many block parameters may hand one value on. This and the limits below only bound work.
const MAX_PARAMETERS: usize = 32;
/// How many operations deep an equality is looked for.
const MAX_DEPTH: u32 = 4;
/// How many additions of constants are stripped, which is enough for an unrolled loop.
const MAX_ADDITIONS: usize = 16;
/// Cranelift finds an argument by walking past the earlier ones, so longer lists are cached.
const MAX_SKIPPED_ARGUMENTS: usize = 32;

impl Facts<'_> {
    /// Each edge into the block of a parameter, with the value that it passes. `None` for other
    /// values, and for one that can come from the caller, a `try_call` or an exception.
    pub fn incoming(&self, value: Value) -> Option<Vec<(Edge, Value)>> {
        let ValueDef::Param(block, index) = self.func.dfg.value_def(value) else { return None };
        let passed = |(count, edge): (usize, &Edge)| {
            Some((*edge, self.argument(edge, index).filter(|_| count < MAX_EDGES)?))
        };
        let all: Vec<_> =
            self.structure.edges_into(block).enumerate().map(passed).collect::<Option<_>>()?;
        (self.func.layout.entry_block() != Some(block)).then_some(all)
    }

    fn argument(&self, edge: &Edge, index: usize) -> Option<Value> {
        if index < MAX_SKIPPED_ARGUMENTS {
            return edge.arguments(self.func).nth(index)?;
        }
        let mut cache = self.cache.borrow_mut();
        let all = cache.arguments.entry((edge.branch, edge.index));
        *all.or_insert_with(|| edge.arguments(self.func).collect()).get(index)?
    }

    /// The value without aliases, and without block parameters that only hand it on.
    pub fn source(&self, value: Value) -> Value {
        let known = &self.sources[value.index()];
        let source = known.get().expand().unwrap_or_else(|| self.find_source(value));
        known.set(source.into());
        source
    }

    fn find_source(&self, value: Value) -> Value {
        let mut value = self.func.dfg.resolve_aliases(value);
        for _ in 0..MAX_PARAMETERS {
            if self.func.dfg.value_def(value).inst().is_some() {
                break;
            }
            let known = self.cache.borrow().inputs.get(&value).copied();
            let source = known.unwrap_or_else(|| {
                let source = self.only_input(value).unwrap_or(value);
                self.cache.borrow_mut().inputs.insert(value, source);
                source
            });
            if std::mem::replace(&mut value, source) == source {
                break;
            }
        }
        value
    }

    /// The one value that reaches a parameter, through it and the parameters of later blocks.
    fn only_input(&self, parameter: Value) -> Option<Value> {
        let position = |value: Value| match self.func.dfg.value_def(value) {
            ValueDef::Param(block, _) => Some(self.structure.position(block)),
            _ => None,
        };
        let (mut parameters, mut input) = (vec![parameter], None);
        for index in 0..MAX_PARAMETERS {
            let Some(&next) = parameters.get(index) else { return input };
            for (_, value) in self.incoming(next)? {
                if position(value) < position(parameter) {
                    if *input.get_or_insert(value) != value {
                        return None;
                    }
                } else if !parameters.contains(&value) {
                    parameters.push(value);
                }
            }
        }
        None
    }

    /// The operand and the constant of an instruction that has one of each, in either order.
    pub fn with_constant(&self, [a, b]: [Value; 2]) -> Option<(Value, u128)> {
        self.constant(b).map(|bits| (a, bits)).or_else(|| Some((b, self.constant(a)?)))
    }

    /// The value as another plus a constant, modulo its width.
    pub fn offset(&self, value: Value) -> (Value, u128) {
        let (mut base, mut offset) = (self.source(value), 0u128);
        for _ in 0..MAX_ADDITIONS {
            let stripped = match definition(self.func, base) {
                Some((Opcode::Iadd, operands)) => self.with_constant(operands),
                Some((Opcode::Isub, [a, b])) => {
                    self.constant(b).map(|bits| (a, bits.wrapping_neg()))
                }
                _ => None,
            };
            let Some((inner, bits)) = stripped else { break };
            (base, offset) = (self.source(inner), offset.wrapping_add(bits));
        }
        (base, offset & mask(width(self.func, value)))
    }

    /// Whether two values are equal wherever both are in scope.
    pub fn same(&self, a: Value, b: Value) -> bool {
        self.computed_alike(a, b, MAX_DEPTH, &|inst| is_pure(self.func, inst))
    }

    /// A number that is equal for values that are the [same](Self::same), and seldom for others.
    pub fn fingerprint(&self, value: Value) -> u64 {
        self.fingerprint_within(value, MAX_DEPTH)
    }

    fn fingerprint_within(&self, value: Value, depth: u32) -> u64 {
        let (dfg, value) = (&self.func.dfg, self.source(value));
        let is_open = |&inst: &Inst| depth > 0 && is_pure(self.func, inst);
        let Some(inst) = dfg.value_def(value).inst().filter(is_open) else {
            return value.as_u32().into();
        };
        let own = FxBuildHasher.hash_one(without_operands(dfg.insts[inst]));
        dfg.inst_args(inst).iter().fold(own, |so_far, &operand| {
            FxBuildHasher.hash_one((so_far, self.fingerprint_within(operand, depth - 1)))
        })
    }

    /// Whether two values are one, or come from equal instructions that `is_repeatable` accepts, on
    /// operands for which the same holds.
    pub fn computed_alike(
        &self,
        a: Value,
        b: Value,
        depth: u32,
        is_repeatable: &impl Fn(Inst) -> bool,
    ) -> bool {
        let (dfg, a, b) = (&self.func.dfg, self.source(a), self.source(b));
        let (Some(left), Some(right)) = (dfg.value_def(a).inst(), dfg.value_def(b).inst()) else {
            return a == b;
        };
        let mut operands = dfg.inst_args(left).iter().zip(dfg.inst_args(right));
        a == b
            || (depth > 0
                && dfg.value_type(a) == dfg.value_type(b)
                && without_operands(dfg.insts[left]) == without_operands(dfg.insts[right])
                && is_repeatable(left)
                && operands.all(|(&a, &b)| self.computed_alike(a, b, depth - 1, is_repeatable)))
    }
}
