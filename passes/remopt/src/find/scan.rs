//! Runs the matchers over the reachable divides, and builds divisions from what each returns.
//!
//! ```text
//! v2 = udiv v0, v1          ; a quotient, which nothing else uses
//! v3 = imul v2, v1
//! v4 = isub v0, v3          ; a written-out remainder, which is only tested
//! brif v4, block1, block2
//! ```
//!
//! Each instruction belongs to one match at most, so no two rewrites replace the same value.

use cranelift_codegen::ir::{Inst, Value};
use remopt_core::arith::range::Range;

use super::divide::Divide;
use super::division::{Demand, Division, Idiom, Merged, Rounded};
use super::floored::{End, Floored};
use super::{comparisons, floored, joined, nested, written_out};
use crate::facts::Facts;
use crate::ir::Map;
use crate::ir::insts::width;

/// Every reachable division that no other absorbs, each after those whose divides dominate its own.
pub(crate) fn divisions(facts: &Facts<'_>) -> Vec<Division> {
    let reachable = facts.uses.divides.iter().filter(|&&inst| facts.is_reachable(inst));
    let divides = reachable.filter_map(|&inst| Divide::of(facts.func, inst));
    divides.clone().for_each(|divide| facts.fold_divisor(divide.divisor));

    let mut all: Vec<Division> = Vec::new();
    let mut taken: Map<Inst, ()> = Map::default();
    for first in divides {
        if taken.contains_key(&first.inst) {
            continue;
        }
        let (start, is_taken) = (all.len(), |inst: Inst| taken.contains_key(&inst));
        match first.is_quotient {
            true => quotient(facts, first, &is_taken, &mut all),
            false => remainder(facts, first, &is_taken, &mut all),
        }
        for division in &all[start..] {
            // A later match may start at an earlier branch, so the first divide is taken too.
            let parts = division.absorbed().iter().map(|part| part.inst);
            taken.extend(parts.chain([first.inst, division.site().0]).map(|inst| (inst, ())));
            if let Demand::Argument(diamond, _) = &division.demand {
                taken.extend(diamond.insts(facts.func).map(|inst| (inst, ())));
            }
        }
    }
    let all = joined::merge(facts, all);
    all.iter().for_each(|division| log::trace!("{}: matched {division}", division.site().1));
    all
}

fn quotient(
    facts: &Facts<'_>,
    first: Divide,
    is_taken: &dyn Fn(Inst) -> bool,
    all: &mut Vec<Division>,
) {
    if let Some(nest) = nested::find(facts, first) {
        let demand = Demand::Value(facts.passed_on(nest.named.result));
        return all.push(Division { first, idiom: Idiom::NestedQuotient(nest), demand });
    }
    if let Some(found) = floored::find(facts, first, is_taken) {
        return rounded(facts, found.root, Vec::new(), found, all);
    }
    let found = written_out::find(facts, first, is_taken);
    let demand = match found.quotient_is_live {
        true => Demand::Value(facts.passed_on(first.result)),
        false => Demand::Unused(first.result),
    };
    all.push(Division { first, idiom: Idiom::Quotient, demand });
    all.extend(found.remainders);
}

fn remainder(
    facts: &Facts<'_>,
    first: Divide,
    is_taken: &dyn Fn(Inst) -> bool,
    all: &mut Vec<Division>,
) {
    let nest = nested::find(facts, first);
    let last = nest.as_ref().map_or(first, |nest| nest.named);
    // The inner remainder of a nest has one use, so no quotient of it can be among the ends.
    if let Some(found) = floored::find(facts, last, is_taken) {
        return rounded(facts, first, nest.map_or_else(Vec::new, |nest| nest.others), found, all);
    }
    let demand = comparisons::demand(facts, facts.passed_on(last.result));
    all.push(Division { first, idiom: nest.map_or(Idiom::Remainder, Idiom::Nested), demand });
}

/// Adds a division for each floored result, the remainders first. The first division also absorbs
/// every divide that the report would not otherwise name.
fn rounded(
    facts: &Facts<'_>,
    first: Divide,
    mut others: Vec<Divide>,
    Floored { size, divides, mut ends, .. }: Floored,
    all: &mut Vec<Division>,
) {
    ends.sort_by_key(|(rounded, _)| rounded.is_quotient());
    let kinds: Vec<Rounded> = ends.iter().map(|&(rounded, _)| rounded).collect();
    let named = |rounded: Rounded| {
        let alike = divides.iter().filter(|it| it.is_quotient == rounded.is_quotient());
        let is_plain = |it: &&Divide| it.is_quotient && it.numerator == first.numerator;
        *alike.max_by_key(is_plain).unwrap_or(&divides[0])
    };
    others
        .extend(divides.iter().filter(|it| kinds.iter().all(|&kind| named(kind).inst != it.inst)));
    for (rounded, end) in ends {
        // A remainder takes the divisor of its quotient, so that the two are planned together.
        let mut alike = kinds.iter().filter(|kind| kind.non_positive == rounded.non_positive);
        let divisor = rounded.quotient_by.or_else(|| alike.find_map(|kind| kind.quotient_by));
        let usual = if rounded.non_positive { first.ty.negate(size) } else { size };
        let (divisor, others) = (divisor.unwrap_or(usual), std::mem::take(&mut others));
        let idiom = Idiom::Floored(Merged { divisor, named: named(rounded), others }, rounded);
        let demand = match end {
            End::Argument(diamond, parameter) => Demand::Argument(diamond, parameter),
            End::Value(value) if rounded.is_quotient() => Demand::Value(value),
            End::Value(value) => of_floored_remainder(facts, first, value, rounded, size),
        };
        all.push(Division { first, idiom, demand });
    }
}

fn of_floored_remainder(
    facts: &Facts<'_>,
    first: Divide,
    value: Value,
    rounded: Rounded,
    size: u128,
) -> Demand {
    let width = width(facts.func, value);
    let sizes = Range::from_unsigned(width, 0, size - 1);
    facts.learn(value, if rounded.non_positive { sizes.negate() } else { sizes });
    // A test's constant has the width of the value, and a recipe's that of the operands.
    if width == first.ty.width { comparisons::demand(facts, value) } else { Demand::Value(value) }
}
