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

struct Scan<'a> {
    facts: &'a Facts<'a>,
    all: Vec<Division>,
    taken: Map<Inst, ()>,
    /// The numerator and the kind of each value that is a floored quotient.
    floored_quotients: Map<Value, (Value, Rounded)>,
}

/// Every reachable division that no other absorbs, each after those whose divides dominate its own.
pub(crate) fn divisions(facts: &Facts<'_>) -> Vec<Division> {
    let divides: Vec<Divide> = Divide::all(facts).collect();
    // Where no leftovers were folded, a branch may still hide a constant.
    divides.iter().for_each(|divide| _ = facts.constant_through_branches(divide.divisor));

    let (all, taken, floored_quotients) = Default::default();
    let mut scan = Scan { facts, all, taken, floored_quotients };
    for (index, &first) in divides.iter().enumerate() {
        if scan.taken.contains_key(&first.inst) {
            continue;
        }
        let (start, later) = (scan.all.len(), &divides[index + 1..]);
        match first.is_quotient {
            true => scan.quotient(first, later),
            false => scan.remainder(first, later),
        }
        for division in &scan.all[start..] {
            // A later match may start at an earlier branch, so the first divide is taken too.
            let parts = division.absorbed().iter().map(|part| part.inst);
            scan.taken.extend(parts.chain([first.inst, division.site().0]).map(|inst| (inst, ())));
            if let Demand::Argument(diamond, _) = &division.demand {
                scan.taken.extend(diamond.insts(facts.func).map(|inst| (inst, ())));
            }
        }
    }
    let all = joined::merge(facts, scan.all);
    all.iter().for_each(|division| log::trace!("{}: matched {division}", division.site().1));
    all
}

impl Scan<'_> {
    fn quotient(&mut self, first: Divide, later: &[Divide]) {
        let (facts, is_taken) = (self.facts, |inst: Inst| self.taken.contains_key(&inst));
        if let Some(nest) = nested::find(facts, first) {
            let demand = Demand::Value(nest.named.result);
            return self.all.push(Division { first, idiom: Idiom::NestedQuotient(nest), demand });
        }
        if let Some(found) = floored::find(facts, first, later, &is_taken) {
            return self.floored(found.root, Vec::new(), found);
        }
        let found = written_out::find(facts, first, &is_taken);
        let demand = match found.quotient_is_live {
            true => Demand::Value(first.result),
            false => Demand::Unused(first.result),
        };
        self.all.push(Division { first, idiom: Idiom::Quotient, demand });
        self.all.extend(found.remainders);
    }

    fn remainder(&mut self, first: Divide, later: &[Divide]) {
        let (facts, is_taken) = (self.facts, |inst: Inst| self.taken.contains_key(&inst));
        let nest = nested::find(facts, first);
        let last = nest.as_ref().map_or(first, |nest| nest.named);
        let is_of_last = |root: Divide| (root.inst, root.numerator) == (last.inst, last.numerator);
        match (nest, floored::find(facts, last, later, &is_taken)) {
            (None, Some(found)) => self.floored(found.root, Vec::new(), found),
            // The inner remainder of a nest has one use, so no quotient of it can be among the
            // ends.
            (Some(nest), Some(found)) if is_of_last(found.root) => {
                self.floored(first, nest.others, found)
            }
            (nest, _) => {
                let demand = comparisons::demand(facts, last.result);
                let idiom = nest.map_or(Idiom::Remainder, Idiom::Nested);
                self.all.push(Division { first, idiom, demand });
            }
        }
    }

    /// Adds a division for each floored result, the remainders first. The first division also
    /// absorbs every divide that the report would not otherwise name.
    fn floored(&mut self, mut first: Divide, mut others: Vec<Divide>, found: Floored) {
        let (facts, Floored { size, divides, mut ends, numerator_is_live, .. }) =
            (self.facts, found);
        // The inner quotient is rewritten too, and Cranelift drops that unused code.
        if let [(outer, _)] = &mut ends[..]
            && !numerator_is_live
            && let Some(&(numerator, inner)) = self.floored_quotients.get(&first.numerator)
            && let Some(whole) = nested::of_floored(first.ty, inner, *outer)
        {
            (first.numerator, *outer) = (numerator, whole);
        }
        ends.sort_by_key(|(rounded, _)| rounded.is_quotient());
        let kinds: Vec<Rounded> = ends.iter().map(|&(rounded, _)| rounded).collect();
        let named = |rounded: Rounded| {
            let alike = divides.iter().filter(|it| it.is_quotient == rounded.is_quotient());
            let is_plain = |it: &&Divide| it.is_quotient && it.numerator == first.numerator;
            *alike.max_by_key(is_plain).unwrap_or(&divides[0])
        };
        others.extend(
            divides.iter().filter(|it| kinds.iter().all(|&kind| named(kind).inst != it.inst)),
        );
        for (rounded, end) in ends {
            // A remainder takes the divisor of its quotient, so that the two are planned together.
            let mut alike = kinds.iter().filter(|kind| kind.non_positive == rounded.non_positive);
            let divisor = rounded.quotient_by.or_else(|| alike.find_map(|kind| kind.quotient_by));
            let usual = if rounded.non_positive { first.ty.negate(size) } else { size };
            let (divisor, others) = (divisor.unwrap_or(usual), std::mem::take(&mut others));
            let idiom = Idiom::Floored(Merged { divisor, named: named(rounded), others }, rounded);
            if let Some(value) = end.value(facts).filter(|_| rounded.is_quotient()) {
                self.floored_quotients.insert(value, (first.numerator, rounded));
            }
            let demand = match end {
                End::Argument(diamond, parameter) => Demand::Argument(diamond, parameter),
                End::Value(value) if rounded.is_quotient() => Demand::Value(value),
                End::Value(value) => of_floored_remainder(facts, first, value, rounded, size),
            };
            self.all.push(Division { first, idiom, demand });
        }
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
