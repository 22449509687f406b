//! Runs the matchers over the reachable divides, and builds a division from what each returns.

use cranelift_codegen::ir::Inst;
use remopt_core::arith::range::Range;

use super::divide::Divide;
use super::division::{Demand, Division, Idiom, Merged};
use super::floored::{End, Floored};
use super::{comparisons, floored, joined, nested, written_out};
use crate::facts::Facts;
use crate::ir::Map;
use crate::ir::insts::width;

/// Every reachable division that no other absorbs, each after those whose divides dominate its own.
pub(crate) fn divisions(facts: &Facts<'_>) -> Vec<Division> {
    let mut all: Vec<Division> = Vec::new();
    // Each instruction belongs to one division at most.
    let mut taken: Map<Inst, ()> = Map::default();
    for &inst in facts.uses.divides.iter().filter(|&&inst| facts.is_reachable(inst)) {
        let Some(first) = Divide::of(facts.func, inst).filter(|_| !taken.contains_key(&inst))
        else {
            continue;
        };
        if first.is_quotient {
            let found = written_out::find(facts, first, &|user| taken.contains_key(&user));
            let demand = if found.quotient_is_live { Demand::Value } else { Demand::Unused };
            all.push(Division { first, idiom: Idiom::Quotient, demand: demand(first.result) });
            taken.extend(found.remainders.iter().map(|each| (each.site().0, ())));
            all.extend(found.remainders);
        } else {
            let division = remainder(facts, first);
            let parts = division.absorbed().iter().copied().chain([division.named()]);
            taken.extend(parts.filter(|part| part.inst != inst).map(|part| (part.inst, ())));
            all.push(division);
        }
    }
    joined::merge(facts, all)
}

fn remainder(facts: &Facts<'_>, first: Divide) -> Division {
    let nest = nested::find(facts, first);
    let last = nest.as_ref().map_or(first, |nest| nest.named);
    let Some(Floored { size, end }) = floored::find(facts, last) else {
        let idiom = nest.map_or(Idiom::Remainder, Idiom::Nested);
        return Division { first, idiom, demand: comparisons::demand(facts, last.result) };
    };
    let (mut named, mut others) = (last, nest.map_or_else(Vec::new, |nest| nest.others));
    let demand = match end {
        End::Arguments(diamond) => Demand::Arguments(diamond),
        End::Value(value, divides) => {
            divides.into_iter().for_each(|next| others.push(std::mem::replace(&mut named, next)));
            let width = width(facts.func, value);
            facts.learn(value, Range::from_unsigned(width, 0, size - 1));
            // A test's constant has the width of the value, and a recipe's that of the operands.
            let may_test = width == first.ty.width;
            if may_test { comparisons::demand(facts, value) } else { Demand::Value(value) }
        }
    };
    Division { first, idiom: Idiom::Floored(Merged { divisor: size, named, others }), demand }
}
