//! Which values only hand another on, or are a constant away from it.
//!
//! ```text
//!     jump block1(v0)
//! block1(v2: i32):              ; only ever receives v0, which is its *source*
//!     v3 = iadd v2, 1           ; v0 at the offset 1
//!     brif v5, block1(v2), block2
//! ```

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::{Opcode, Value, ValueDef};
use remopt_core::arith::bits::mask;

use super::knowledge::Facts;
use crate::ir::insts::{definition, width};
use crate::ir::{Edge, MAX_EDGES};

/// How many block parameters may hand one value on. This and the limits below only bound work.
const MAX_PARAMETERS: usize = 32;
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
}
