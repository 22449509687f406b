//! Which loads of a loop probably read what a store has just written, as in
//! `f[i] = f[i - 1] * i % p`. A chain of dependent values then runs through memory.
//!
//! ```text
//!     v5 = load.i64 v4-8        ; reads what the last trip stored, since v4 rises by 8
//!     v7 = urem (v5 * v3), v1
//!     store v7, v4
//! ```

use cranelift_codegen::ir::{Inst, Opcode, Value};
use remopt_core::arith::bits;

use super::store::Estimates;
use crate::facts::{Sum, Term};
use crate::ir::Loop;
use crate::ir::insts::{address, definition, is_load, only_result, unary, width};

/// How many instructions of a loop are searched for loads, and how many loads are kept. These only
/// bound work.
const MAX_INSTRUCTIONS: usize = 160;
const MAX_LOADS: usize = 12;
/// How many operations deep an address is read as a sum. This only bounds work.
const MAX_DEPTH: u32 = 4;

impl Estimates<'_> {
    /// The values that the loop loads from where `store` wrote, later in its trip or in the next.
    pub(super) fn loads_of_stored(&self, store: Inst, of: Loop) -> Vec<Value> {
        let Some(written) = self.address_sum(store) else { return Vec::new() };
        let mut cache = self.cache.borrow_mut();
        let loads = cache.loads.entry(of).or_insert_with(|| self.loads(of));
        let stride = written.terms.iter().find(|(term, _)| *term == Term::Trips(of));
        let reads = |(load, read): &&(Inst, Sum)| {
            let lead = written.offset.wrapping_sub(read.offset) & bits::mask(read.width());
            read.has_terms_of(&written)
                && match stride {
                    Some(&(_, stride)) if lead == stride => true,
                    Some(_) => lead == 0 && self.facts.dominates(store, *load),
                    None => lead == 0 && self.is_fixed(&written, of),
                }
        };
        loads.iter().filter(reads).filter_map(|&(load, _)| only_result(self.func, load)).collect()
    }

    fn is_fixed(&self, address: &Sum, of: Loop) -> bool {
        address.terms.iter().all(|&(term, _)| match term {
            Term::Value(value) => self.facts.is_defined_ahead(value, of),
            Term::Trips(_) => true,
        })
    }

    fn loads(&self, of: Loop) -> Vec<(Inst, Sum)> {
        let blocks = self.facts.structure.body(of).into_iter().flatten();
        let insts = blocks.flat_map(|&block| self.func.layout.block_insts(block));
        let may_change = |&inst: &Inst| {
            let flags = self.func.dfg.insts[inst].memflags();
            is_load(self.func, inst)
                && flags.is_some_and(|it| !self.func.dfg.mem_flags[it].readonly())
        };
        let loads = insts.take(MAX_INSTRUCTIONS).filter(may_change).take(MAX_LOADS);
        loads.filter_map(|load| Some((load, self.address_sum(load)?))).collect()
    }

    /// An address in a Wasm memory counts without the memory's base, which all accesses share.
    fn address_sum(&self, access: Inst) -> Option<Sum> {
        let (base, offset) = address(self.func, access)?;
        let (mut base, added) = self.facts.offset(base);
        if let Some((Opcode::Iadd, [_, index])) = definition(self.func, base)
            && let Some((Opcode::Uextend, inner)) = unary(self.func, index)
            && width(self.func, inner) == 32
        {
            base = inner;
        }
        let mut sum = self.facts.sum(base, MAX_DEPTH, &|_| true);
        sum.add_constant(added.wrapping_add(offset as u128), 1);
        Some(sum)
    }
}
