//! A *group* is divisions of one numerator by one divisor, of which the first dominates the rest.
//! Cranelift would share their work, so they are planned together.
//!
//! ```text
//! v2 = udiv v0, 10
//! v3 = urem v0, 10              ; in the group of v2, so one recipe gives both
//! ```
//!
//! Where a front end keeps bad divisors from each divide by a branch, none dominates another. The
//! group then starts *early*, at the first such branch, with code that cannot trap.

use cranelift_codegen::ir::{Block, Inst, Opcode, Value};
use remopt_core::arith::bits::IntType;
use remopt_core::question::{Pace, Want};

use super::proposal::Context;
use crate::estimates::Dependents;
use crate::facts::{Facts, Point};
use crate::find::{Divide, Division};
use crate::ir::insts::{block_of, definition};
use crate::ir::{Loop, Map};

/// How many earlier groups of the same operands a division tries to join. This only bounds work.
const MAX_TRIED: usize = 4;
/// How many divisions a group may have. This only bounds work, some of which is quadratic in it.
const MAX_MEMBERS: usize = 64;

pub(super) struct Group {
    pub members: Vec<Division>,
    /// It dominates the members, and their operands are in scope there. The new code goes ahead of
    /// it.
    pub start: Inst,
    /// The block of `start`.
    pub block: Block,
    /// The divisor, where it is plainly a constant.
    pub constant: Option<u128>,
    pub innermost: Option<Loop>,
    /// Facts about its operands are not worth looking for.
    pub is_opaque: bool,
    pub dependents: Dependents,
    pub pace: Pace,
    /// Of a pair on a chain, the loop waits for the remainder alone, as in a long division.
    pub awaits_remainder: bool,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    /// A front end may compute an operand anew for each divide, so these are fingerprints.
    numerator: u64,
    ty: IntType,
    divisor: Result<u128, u64>,
    /// For a floored division, whether its remainder is the non-positive one.
    floored: Option<bool>,
}

pub(super) fn groups(cx: Context<'_>, divisions: Vec<Division>) -> Vec<Group> {
    let facts = cx.facts;
    let mut groups: Vec<Group> = Vec::new();
    let mut by_key: Map<Key, Vec<usize>> = Map::default();
    let is_alone = divisions.len() == 1;
    let fingerprint = |value: Value| if is_alone { 0 } else { facts.fingerprint(value) };
    for division in divisions {
        let constant = division.constant(facts);
        let key = Key {
            numerator: fingerprint(division.first.numerator),
            ty: division.first.ty,
            divisor: constant.ok_or_else(|| fingerprint(division.first.divisor)),
            floored: division.rounded().map(|rounded| rounded.non_positive),
        };
        let earlier = by_key.entry(key).or_default();
        let mut tried = earlier.iter().rev().take(MAX_TRIED).copied();
        let joined = tried.find_map(|it| Some((it, groups[it].start_with(cx, &division)?)));
        if let Some((index, start)) = joined {
            let group = &mut groups[index];
            log::trace!("{}: joins the group of {group}", division.site().1);
            (group.start, group.block) = (start, facts.block(start));
            group.members.push(division);
            continue;
        }
        earlier.push(groups.len());
        let start = division.first.inst;
        let (dependents, pace) = Default::default();
        groups.push(Group {
            members: vec![division],
            start,
            block: facts.block(start),
            constant,
            innermost: None,
            is_opaque: false,
            dependents,
            pace,
            awaits_remainder: false,
        });
    }
    groups
}

impl Group {
    /// Where the group would start with the division, if that may join it.
    fn start_with(&self, cx: Context<'_>, division: &Division) -> Option<Inst> {
        let (facts, first, other) = (cx.facts, self.leader().first, division.first.inst);
        if !self.admits(facts, division) {
            return None;
        }
        if facts.dominates(self.start, other) {
            return Some(self.start);
        }
        // A constant divisor needs no checks, and an interpreter gains nothing by a pair.
        if self.constant.is_some() || cx.options.is_pulley {
            return None;
        }
        let mut checks = cx.estimates.checks(first.inst);
        let check =
            checks.find(|&it| facts.dominates(it, other) && facts.dominates(it, self.start))?;
        let is_in_scope = |operand: Value| {
            block_of(facts.func, operand)
                .is_some_and(|it| facts.structure.dominates(it, facts.block(check)))
        };
        (is_in_scope(first.numerator) && is_in_scope(first.divisor)).then_some(check)
    }

    pub fn starts_early(&self) -> bool {
        self.start != self.leader().first.inst
    }

    /// Whether a divide may run in place of the first. It would trap too early where the group
    /// starts early, and so would a signed quotient where the first is a remainder.
    pub fn allows_fallback_divide(&self) -> bool {
        let may_overflow = self.leader().first.ty.signed && self.want().has_quotient();
        !self.starts_early() && (!may_overflow || self.leader().is_quotient())
    }

    fn admits(&self, facts: &Facts<'_>, division: &Division) -> bool {
        // A test that decides whether a quotient is needed is cheaper alone, and may make it exact.
        let stays_apart = self.constant.is_some()
            && division.is_quotient()
            && division.demand.is_used()
            && self.members.iter().all(|member| !member.demand.needs_result())
            && facts.block(division.first.inst) != self.block;
        let (first, other) = (self.leader().first, division.first);
        !stays_apart
            && self.members.len() < MAX_MEMBERS
            && facts.same(first.numerator, other.numerator)
            && (self.constant.is_some() || facts.same(first.divisor, other.divisor))
    }

    /// Finds the loop around the group, and what waits for it there.
    pub fn place(&mut self, cx: Context<'_>, may_hoist: impl FnOnce(&Self) -> bool) {
        let (estimates, numerator) = (cx.estimates, self.leader().first.numerator);
        self.innermost = cx.facts.structure.innermost(self.block);
        self.is_opaque = self.has_opaque_operands(cx) && !may_hoist(self);
        if self.is_opaque {
            log::trace!("{self}: its operands look opaque, so no facts are sought");
        }
        // Dividing a loaded value may be the loop's bottleneck, so analyse it anyway.
        let may_bound_loop =
            !self.is_opaque || (self.constant.is_some() && estimates.is_loaded(numerator));
        let Some(around) = self.innermost.filter(|_| may_bound_loop) else { return };
        let results = self.members.iter().map(|member| member.first.result);
        self.dependents = estimates.dependents(&results.collect::<Vec<_>>(), around);
        self.pace = estimates.pace(numerator, &self.dependents, around);
        log::trace!("{self}: its pace in {around} is {:?}", self.pace);
        if self.pace == Pace::Latency && self.want() == Want::RemainderAndQuotient {
            let remainders = self.members.iter().filter(|member| !member.is_quotient());
            let results: Vec<Value> = remainders.map(|member| member.site().1).collect();
            self.awaits_remainder = estimates.dependents(&results, around).contains(numerator);
        }
    }

    fn has_opaque_operands(&self, Context { facts, estimates, .. }: Context<'_>) -> bool {
        let Divide { numerator, divisor, ty, .. } = self.leader().first;
        let may_be_ring = || {
            matches!(
                definition(facts.func, facts.source(numerator)),
                Some((Opcode::Iadd | Opcode::Isub, _))
            )
        };
        ty.width <= 64
            && match self.constant {
                Some(bits) => {
                    bits != 0
                        && self.want() == Want::Quotient
                        && estimates.is_opaque_numerator(numerator, self.point())
                }
                None => !may_be_ring() && estimates.is_opaque_divisor(divisor, self.point()),
            }
    }

    pub fn leader(&self) -> &Division {
        &self.members[0]
    }

    /// Whether the value is probably a remainder by the group's divisor.
    pub fn is_likely_residue(&self, cx: Context<'_>, value: Value) -> bool {
        cx.estimates.is_likely_remainder(value, self.leader().first.divisor, self.leader().site().1)
    }

    /// Whether the signed remainders around the group are probably never negative.
    pub fn likely_keeps_signs(&self, cx: Context<'_>) -> bool {
        cx.estimates.keeps_signs(self.leader().first.inst, self.leader().first.result)
    }

    pub fn point(&self) -> Point {
        Point::Before(self.start)
    }

    /// What its members need, before any test is considered on its own.
    pub fn want(&self) -> Want {
        let used = || self.members.iter().filter(|member| member.demand.is_used());
        match (
            used().any(|member| member.is_quotient()),
            used().any(|member| !member.is_quotient()),
        ) {
            (true, true) => Want::RemainderAndQuotient,
            (true, false) => Want::Quotient,
            (false, _) => Want::Remainder,
        }
    }

    pub fn is_only_tested(&self) -> bool {
        self.members.iter().all(|member| !member.demand.needs_result())
            && self.members.iter().any(|member| member.demand.is_used())
    }
}
