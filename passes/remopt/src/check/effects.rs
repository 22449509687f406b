//! Holds a region to the effects of its block, in their order.
//!
//! ```text
//! before                      after
//! store v0, v1                store v0, v1
//! v4 = urem v2, v3            trapnz v6, int_divz    ; between the same two effects
//! call fn0(v4)                call fn0(v4)
//! ```
//!
//! Only divides and loads may come and go. [`Traps`] and [`Loads`] judge those.

use cranelift_codegen::ir::Inst;

use super::insts::{Checked, effects, fault, is_divide, is_effect, opcode, quote, terminator};
use super::loads::Loads;
use super::pair::Pair;
use super::regions::{Region, Step};
use super::traps::Traps;

pub(super) fn compare(
    pair: &Pair<'_>,
    loads: &Loads,
    traps: &mut Traps<'_>,
    region: &Region,
) -> Checked {
    let before = pair.before.func;
    let stays = |&inst: &Inst| !region.is_preheader() && !loads.has_left(inst);
    let originals: Vec<Inst> = effects(before, region.block).filter(stays).collect();
    let mut matcher = Matcher { pair, loads, traps, rest: &originals };
    matcher.traps.enter(region.block);
    matcher.expect_divides();
    for step in &region.steps {
        match step {
            Step::Effect(inst) => matcher.effect(*inst)?,
            Step::Guard(guard) => matcher.traps.guard(guard)?,
        }
    }
    if let Some(missing) = matcher.next_effect()? {
        return matcher.missing(missing);
    }
    if !region.is_preheader() {
        traps.pass(terminator(before, region.block));
    }
    Ok(())
}

struct Matcher<'a, 'b> {
    pair: &'a Pair<'a>,
    loads: &'a Loads,
    traps: &'a mut Traps<'b>,
    /// The original effects that are still to come, from the next that is no divide.
    rest: &'a [Inst],
}

impl Matcher<'_, '_> {
    fn effect(&mut self, inst: Inst) -> Checked {
        let (before, after) = (self.pair.before.func, self.pair.after.func);
        if self.loads.is_early(inst) {
            return match self.next_effect()? {
                Some(later) => {
                    fault(after, inst, format_args!("is moved ahead of {}", quote(before, later)))
                }
                None => Ok(()),
            };
        }
        let original = self.loads.original(inst);
        if !self.pair.before.has_inst(original) || !is_effect(opcode(before, original)) {
            return self.traps.added(inst, None);
        }
        if is_divide(opcode(before, original)) {
            return self.traps.kept(inst);
        }
        match self.next_effect()? {
            Some(expected) if expected == original => {}
            Some(expected) if !self.remains(expected) => return self.missing(expected),
            Some(expected) => {
                let expected = quote(before, expected);
                return fault(after, inst, format_args!("is moved ahead of {expected}"));
            }
            None => return fault(after, inst, "is moved here from another block"),
        }
        // A widened load has been compared with its original already.
        if original == inst {
            self.pair.same_inst(inst)?;
        }
        self.traps.pass(original);
        self.rest = &self.rest[1..];
        self.expect_divides();
        Ok(())
    }

    /// The next original effect, once the divides ahead of it are accounted for.
    fn next_effect(&mut self) -> Checked<Option<Inst>> {
        self.traps.settle_all()?;
        Ok(self.rest.first().copied())
    }

    fn expect_divides(&mut self) {
        let is_divide = |&&inst: &&Inst| is_divide(opcode(self.pair.before.func, inst));
        let (divides, rest) = self.rest.split_at(self.rest.iter().take_while(is_divide).count());
        self.traps.expect(divides);
        self.rest = rest;
    }

    fn remains(&self, original: Inst) -> bool {
        let after = self.pair.after;
        after.has_inst(original)
            && (is_effect(opcode(after.func, original)) || self.loads.is_widened(original))
    }

    fn missing(&self, original: Inst) -> Checked {
        let what = if self.remains(original) { "is moved out of its block" } else { "is lost" };
        fault(self.pair.before.func, original, what)
    }
}
