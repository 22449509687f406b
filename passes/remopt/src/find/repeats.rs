//! Finds the code near each divide that loads or computes one of its operands again.
//!
//! ```text
//! v1 = load.i32 v0
//! v2 = udiv v1, v9
//! v3 = load.i32 v0      =>      v3 -> v1
//! v4 = urem v3, v9              ; now in a pair with v2
//! ```

use std::cell::RefCell;

use cranelift_codegen::entity::EntitySet;
use cranelift_codegen::ir::{Inst, Opcode, Value};

use super::divide::Divide;
use super::fold::Fold;
use crate::facts::Facts;
use crate::ir::insts::{defining, is_load, is_pure, may_write};
use crate::ir::{Map, nearby};

/// How many values that the operands come from are looked at. This and the limits below only
/// bound work.
const MAX_VALUES: usize = 12;
/// How many repeats of one are compared with each other.
const MAX_REPEATS: usize = 8;
/// How many divides on either side of one may be its partners.
const MAX_DISTANCE: usize = 4;

pub(super) fn find(facts: &Facts<'_>, folds: &mut Map<Inst, Fold>) {
    let (divides, mut tried): (Vec<Divide>, _) = (Divide::all(facts).collect(), EntitySet::new());
    for (index, &divide) in divides.iter().enumerate() {
        let around =
            index.saturating_sub(MAX_DISTANCE)..divides.len().min(index + 1 + MAX_DISTANCE);
        if may_be_part_of_idiom(facts, divide, &divides[around]) {
            find_near(facts, divide, &mut tried, folds);
        }
    }
}

/// A cheap test that spares the search for most divides of optimised code. A pair is found from its
/// remainder.
fn may_be_part_of_idiom(facts: &Facts<'_>, divide: Divide, neighbours: &[Divide]) -> bool {
    let mut alike = neighbours.iter().filter(|it| it.ty == divide.ty && it.is_quotient);
    if !divide.is_quotient {
        return divide.ty.signed || alike.next().is_some();
    }
    let is_product =
        |user: Inst| matches!(facts.func.dfg.insts[user].opcode(), Opcode::Imul | Opcode::Ishl);
    // One of two quotients is of `n + 1` or the like.
    let origin = |it: &Divide| {
        (defining(facts.func, it.numerator).map(|data| data.opcode()), facts.offset(it.numerator).1)
    };
    let size = divide.constant_size(facts).filter(|_| divide.ty.signed);
    facts.users(divide.result, MAX_VALUES).any(is_product)
        || (size.is_some()
            && alike.any(|it| it.constant_size(facts) == size && origin(it) != origin(&divide)))
}

/// `tried` holds the repeats that have had their chance.
fn find_near(
    facts: &Facts<'_>,
    divide: Divide,
    tried: &mut EntitySet<Inst>,
    folds: &mut Map<Inst, Fold>,
) {
    let (func, sources) = (facts.func, sources(facts, divide));
    if sources.is_empty() {
        return;
    }
    let writes = |inst: Inst| may_write(func, inst);
    let mut near = nearby::before(func, facts.structure, divide.inst, writes);
    near.extend(nearby::after(func, divide.inst, writes));
    for source in sources {
        let is_repeat = |&inst: &Inst| {
            func.dfg.insts[inst].opcode() == func.dfg.insts[source].opcode()
                && alike(facts, [inst, source], &|a, b| facts.load_alike(a, b))
        };
        let mut all: Vec<Inst> = near.iter().copied().filter(is_repeat).take(MAX_REPEATS).collect();
        all.sort_by(|&a, &b| facts.dominance_order(a, b));
        all.dedup();
        for (index, &later) in all.iter().enumerate() {
            // What keeps the nearest from serving mostly keeps the others from it too.
            let mut earlier = all[..index].iter().filter(|&&it| facts.dominates(it, later));
            if let Some(&nearest) = earlier.next_back()
                && tried.insert(later)
            {
                folds.extend(merge(facts, nearest, later, folds).unwrap_or_default());
            }
        }
    }
}

/// The loads behind the operands. For a signed divide by a constant also the arithmetic, since a
/// floored result mentions its numerator several times.
fn sources(facts: &Facts<'_>, divide: Divide) -> Vec<Inst> {
    let (func, mut sources) = (facts.func, Vec::new());
    let may_be_floored = divide.ty.signed && facts.constant(divide.divisor).is_some();
    let mut values: Vec<Value> = vec![divide.numerator, divide.divisor];
    for index in 0..MAX_VALUES {
        let Some(&value) = values.get(index) else { break };
        match func.dfg.value_def(facts.source(value)).inst() {
            Some(inst) if is_load(func, inst) => sources.push(inst),
            Some(inst) if is_pure(func, inst) && facts.constant(value).is_none() => {
                sources.extend(may_be_floored.then_some(inst));
                values.extend(func.dfg.inst_args(inst));
            }
            // A divisor that a branch makes safe is loaded ahead of that branch.
            None if value == divide.divisor => {
                values.extend(facts.incoming(value).into_iter().flatten().map(|(_, passed)| passed))
            }
            _ => {}
        }
    }
    sources
}

fn alike(facts: &Facts<'_>, insts: [Inst; 2], agree: &dyn Fn(Inst, Inst) -> bool) -> bool {
    let [a, b] = insts.map(|inst| facts.func.dfg.first_result(inst));
    facts.computed_alike(a, b, agree)
}

/// The folds that let `earlier` serve for `later`, and likewise the loads that they come from.
fn merge(
    facts: &Facts<'_>,
    earlier: Inst,
    later: Inst,
    folds: &Map<Inst, Fold>,
) -> Option<Map<Inst, Fold>> {
    let merged = RefCell::new(Map::default());
    let serves = |earlier: Inst, later: Inst| {
        let fold = Fold::Reuse(facts.func.dfg.first_result(earlier));
        let known =
            *merged.borrow_mut().entry(later).or_insert(*folds.get(&later).unwrap_or(&fold));
        known == fold && facts.dominates(earlier, later)
    };
    let loads_agree = |earlier: Inst, later: Inst| {
        facts.load_alike(earlier, later)
            && serves(earlier, later)
            && facts.follows_without_write(earlier, later)
    };
    (serves(earlier, later) && alike(facts, [earlier, later], &loads_agree)).then(|| merged.take())
}
