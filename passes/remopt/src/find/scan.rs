//! Runs the matchers over the reachable divides.

use cranelift_codegen::ir::Inst;

use super::division::{Division, Kind};
use super::{comparisons, floored, joined, nested, written_out};
use crate::facts::Facts;
use crate::ir::Map;

/// Every reachable division that no other absorbs, each after those whose divides dominate its own.
pub(crate) fn divisions(facts: &Facts<'_>) -> Vec<Division> {
    let mut all: Vec<Division> = Vec::new();
    let mut is_absorbed: Map<Inst, ()> = Map::default();
    for &inst in facts.uses.divides.iter().filter(|&&inst| facts.is_reachable(inst)) {
        let Some(mut division) = Division::of(facts.func, inst) else { continue };
        if is_absorbed.contains_key(&inst) {
            continue;
        }
        if division.kind == Kind::Quotient {
            let remainders = written_out::remainders(facts, &mut division);
            all.push(division);
            all.extend(
                remainders.into_iter().filter(|found| is_absorbed.insert(found.inst, ()).is_none()),
            );
            continue;
        }
        nested::follow(facts, &mut division);
        floored::recognise(facts, &mut division);
        comparisons::separate(facts, &mut division);
        is_absorbed
            .extend(division.absorbed.iter().chain([&division.inst]).map(|&inst| (inst, ())));
        all.push(division);
    }
    joined::merge(facts, all)
}
