//! A *group* is divisions of one numerator by one divisor, of which the first dominates the rest.
//! Cranelift would share their work, so they are planned together.

use cranelift_codegen::ir::{Block, Opcode, Value};
use remopt_core::arith::bits::IntType;
use remopt_core::question::{Pace, Want};

use crate::facts::{Dependents, Facts, Point};
use crate::find::{Division, Kind};
use crate::ir::insts::definition;
use crate::ir::{Loop, Map};

/// How many earlier groups of the same operands a division tries to join.
const MOST_TRIED: usize = 4;
/// Some work on a group grows with the square of its size.
const MOST_MEMBERS: usize = 64;

pub(super) struct Group {
    pub members: Vec<Division>,
    pub block: Block,
    /// The divisor, where it is plainly a constant.
    pub constant: Option<u128>,
    pub innermost: Option<Loop>,
    /// Facts about its operands are not worth looking for.
    pub is_opaque: bool,
    pub dependents: Dependents,
    pub pace: Pace,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    numerator: Value,
    ty: IntType,
    divisor: Result<u128, Value>,
    floored: bool,
}

pub(super) fn groups(facts: &Facts<'_>, divisions: Vec<Division>) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let mut by_key: Map<Key, Vec<usize>> = Map::default();
    for division in divisions {
        let constant = division.joined_divisor.or_else(|| facts.constant(division.divisor));
        let key = Key {
            numerator: facts.source(division.numerator),
            ty: division.ty,
            divisor: constant.ok_or_else(|| facts.source(division.divisor)),
            floored: division.kind == Kind::Floored,
        };
        let earlier = by_key.entry(key).or_default();
        let mut tried = earlier.iter().rev().take(MOST_TRIED).copied();
        if let Some(index) = tried.find(|&index| groups[index].admits(facts, &division)) {
            groups[index].members.push(division);
            continue;
        }
        earlier.push(groups.len());
        let block = facts.block(division.divide);
        let (dependents, pace) = Default::default();
        groups.push(Group {
            members: vec![division],
            block,
            constant,
            innermost: None,
            is_opaque: false,
            dependents,
            pace,
        });
    }
    groups
}

impl Group {
    fn admits(&self, facts: &Facts<'_>, division: &Division) -> bool {
        // A test that decides whether a quotient is needed is cheaper alone, and may make it exact.
        let stays_apart = self.constant.is_some()
            && division.kind == Kind::Quotient
            && division.value.is_some()
            && self.members.iter().all(|member| member.value.is_none())
            && facts.block(division.divide) != self.block;
        !stays_apart
            && self.members.len() < MOST_MEMBERS
            && facts.dominates(self.leader().divide, division.divide)
    }

    /// Finds the loop around the group, and what waits for it there.
    pub fn place(&mut self, facts: &Facts<'_>, may_hoist: impl FnOnce(&Self) -> bool) {
        self.innermost = facts.structure.innermost(self.block);
        self.is_opaque = self.has_opaque_operands(facts) && !may_hoist(self);
        // A loop that divides what it loads may do little else.
        let may_bound_loop = !self.is_opaque
            || (self.constant.is_some() && facts.is_loaded(self.leader().numerator));
        let Some(around) = self.innermost.filter(|_| may_bound_loop) else { return };
        let results = self.members.iter().map(|member| facts.func.dfg.first_result(member.divide));
        self.dependents = facts.dependents(&results.collect::<Vec<_>>(), around);
        self.pace = facts.pace(self.leader().numerator, &self.dependents, around);
    }

    fn has_opaque_operands(&self, facts: &Facts<'_>) -> bool {
        let &Division { numerator, divisor, ty, .. } = self.leader();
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
                        && facts.is_opaque_numerator(numerator, self.point())
                }
                None => !may_be_ring() && facts.is_opaque_divisor(divisor, self.point()),
            }
    }

    pub fn leader(&self) -> &Division {
        &self.members[0]
    }

    pub fn point(&self) -> Point {
        Point::Before(self.leader().divide)
    }

    /// What its members need, before any test is considered on its own.
    pub fn want(&self) -> Want {
        let used = || self.members.iter().filter(|member| member.is_used());
        match (
            used().any(|member| member.kind == Kind::Quotient),
            used().any(|member| member.kind != Kind::Quotient),
        ) {
            (true, true) => Want::RemainderAndQuotient,
            (true, false) => Want::Quotient,
            (false, _) => Want::Remainder,
        }
    }

    /// Where a guess fails, a divide runs in place of the leader. That must trap as the leader does.
    pub fn may_be_guarded(&self) -> bool {
        let is_quotient = |member: &Division| member.kind == Kind::Quotient;
        match self.want().has_quotient() {
            true => is_quotient(self.leader()),
            // Without the quotient, only `MIN / -1` would go unnoticed.
            false => !self.leader().ty.signed || !self.members.iter().any(is_quotient),
        }
    }

    pub fn is_only_tested(&self) -> bool {
        self.members.iter().all(|member| member.value.is_none())
            && self.members.iter().any(Division::is_used)
    }
}
