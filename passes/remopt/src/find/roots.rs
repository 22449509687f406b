//! Where a floored result may start: its numerator `n`, and a place ahead of all its divides.
//!
//! ```text
//! v0 / 7 - (v0 % 7 < 0)                     ; n is v0, and the place is the first divide
//! v0 < 0 ? (v0 + 1) / 7 - 1 : v0 / 7        ; n is v0, and the place is the branch
//! ((v0 ^ v1) / 7) ^ v1                      ; n is v0, if v1 is its sign
//! ```
//!
//! This only says where to look. `signs` decides whether a result is floored.

use cranelift_codegen::ir::{Block, Inst, InstructionData, Opcode, Value};
use remopt_core::arith::bits::Cond;

use super::divide::Divide;
use super::signs::MAX_USERS;
use crate::facts::Facts;
use crate::ir::insts::{block_of, cond, defining, definition, is_pure, unary};

/// How many operations may lie between `n` and what is divided, as in `-(n + 1)`. This and the
/// limits below only bound work.
const MAX_STEPS: usize = 3;
/// How many of the divides that follow the first are tried as its partners.
const MAX_PARTNERS: usize = 8;
/// How many dominators above the first divide the branch may be.
const MAX_BRANCHES: usize = 4;

pub(super) struct Root {
    /// It has `n` as its numerator, and the place as its instruction.
    pub divide: Divide,
    /// The other divides by the same size whose numerators may come from `n`.
    pub partners: Vec<Divide>,
}

/// The most promising comes first. `later` are the divides that follow `first` in dominance order.
pub(super) fn find(facts: &Facts<'_>, first: Divide, later: &[Divide]) -> Vec<Root> {
    let (numerator, partners) = partners(facts, first, later);
    let mut places = Vec::new();
    if let Some(apart) = partners.iter().find(|it| !facts.dominates(first.inst, it.inst)) {
        places.extend(branches_above(facts, first, apart.inst, numerator));
    }
    let differs =
        |it: &Divide| it.is_quotient != first.is_quotient || it.numerator != first.numerator;
    if (partners.iter().any(differs) || may_round_alone(facts, first))
        && comes_from(facts, first.numerator, numerator)
    {
        places.push(Divide { numerator, ..first });
    }
    places.extend(signed_operand(facts, first).map(|numerator| Divide { numerator, ..first }));
    places.into_iter().map(|divide| Root { divide, partners: partners.clone() }).collect()
}

/// The likely `n`, and the partners. `n` is the first divide's numerator, or else its own source.
fn partners(facts: &Facts<'_>, first: Divide, later: &[Divide]) -> (Value, Vec<Divide>) {
    let (mut n, mut partners) = (first.numerator, Vec::new());
    let is_alike =
        |it: &&Divide| it.ty == first.ty && it.constant_size(facts) == first.constant_size(facts);
    for &other in later.iter().take(MAX_PARTNERS).filter(is_alike) {
        if comes_from(facts, other.numerator, n) {
            partners.push(other);
        } else if comes_from(facts, n, other.numerator) {
            n = facts.source(other.numerator);
            partners.push(other);
        }
    }
    let users = facts.users(n, MAX_USERS).filter_map(|it| Divide::of(facts.func, it));
    partners.extend(users.filter(|other| is_alike(&other) && other.inst != first.inst));
    (n, partners)
}

/// Whether constants, negations and complements alone make the value from `n`. The source of `n` is
/// then in scope wherever the value is.
fn comes_from(facts: &Facts<'_>, value: Value, n: Value) -> bool {
    let operand = |&value: &Value| match (definition(facts.func, value), unary(facts.func, value)) {
        (Some((Opcode::Iadd | Opcode::Isub | Opcode::Bxor, operands)), _) => {
            facts.with_constant(operands).map(|(operand, _)| facts.source(operand))
        }
        (_, Some((Opcode::Bnot | Opcode::Ineg, operand))) => Some(facts.source(operand)),
        _ => None,
    };
    std::iter::successors(Some(facts.source(value)), operand)
        .take(1 + MAX_STEPS)
        .any(|it| it == facts.source(n))
}

/// The branches, nearest first, that dominate both divides and have `n` in scope. A front end makes
/// `a && b` a branch on the outcome of another.
fn branches_above(
    facts: &Facts<'_>,
    first: Divide,
    other: Inst,
    n: Value,
) -> impl Iterator<Item = Divide> {
    let (func, structure, numerator) = (facts.func, facts.structure, facts.source(n));
    let above = move |&block: &Block| structure.dominator(block);
    let blocks = std::iter::successors(above(&facts.block(first.inst)), above).take(MAX_BRANCHES);
    blocks.filter_map(move |block| {
        let inst = func.layout.last_inst(block)?;
        let is_usable = func.dfg.insts[inst].opcode() == Opcode::Brif
            && facts.dominates(inst, other)
            && structure.dominates(block_of(func, numerator)?, block);
        is_usable.then_some(Divide { inst, numerator, ..first })
    })
}

/// A cheap test: a quotient needs its product to find the remainder, and a remainder needs its
/// sign.
fn may_round_alone(facts: &Facts<'_>, root: Divide) -> bool {
    facts.users(root.result, MAX_USERS).any(|user| match facts.func.dfg.insts[user] {
        data if root.is_quotient => {
            matches!(data.opcode(), Opcode::Imul | Opcode::Ishl)
                && facts.uses.only(root.numerator).is_none()
        }
        InstructionData::IntCompare { cond: code, .. } => {
            !matches!(cond(code), Cond::Eq | Cond::Ne)
        }
        _ => is_pure(facts.func, user),
    })
}

/// The `n` of a numerator that its sign adjusts: `n + (n < 0)`, `n ^ (n >> 31)` or
/// `n < 0 ? n + 1 : n`.
fn signed_operand(facts: &Facts<'_>, first: Divide) -> Option<Value> {
    let func = facts.func;
    let tested = |value: Value| {
        let value = unary(func, facts.source(value)).map_or(value, |(_, narrow)| narrow);
        match defining(func, facts.source(value))? {
            InstructionData::IntCompare { args, .. }
            | InstructionData::Binary { opcode: Opcode::Sshr | Opcode::Ushr, args } => {
                facts.with_constant(args).map(|(n, _)| facts.source(n))
            }
            _ => None,
        }
    };
    let inst = func.dfg.value_def(facts.source(first.numerator)).inst()?;
    let (opcode, operands) = (func.dfg.insts[inst].opcode(), func.dfg.inst_args(inst));
    let is_operand = |&n: &Value| operands.iter().any(|&it| facts.source(it) == n);
    matches!(opcode, Opcode::Iadd | Opcode::Isub | Opcode::Bxor | Opcode::Select)
        .then(|| operands.iter().filter_map(|&it| tested(it)).find(is_operand))?
        .filter(|&n| func.dfg.value_type(n) == func.dfg.value_type(first.numerator))
}
