//! What the pass did with each site.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use cranelift_codegen::ir::{Function, Inst, SourceLoc, Type, Value};
use remopt_core::arith::bits::IntType;
use remopt_core::plan::{Candidate, Cost};
use remopt_core::question::{Question, Want};
use remopt_core::recipe::{Input, Op};

use crate::ir::Copies;
use crate::ir::insts::is_divide;

/// The divides of one function. It prints as one line per remainder site.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) sites: Vec<Site>,
    pub(crate) quotients: Vec<Site>,
    pub(crate) rejection: Option<String>,
}

impl Report {
    /// Every `urem`, `srem` and written-out remainder, each after those that dominate it.
    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// How many remainder sites were rewritten or removed.
    pub fn rewritten(&self) -> usize {
        count_changed(&self.sites)
    }

    /// Every `udiv` and `sdiv`, in the same order, but for those that only serve to write out a
    /// remainder.
    pub fn quotients(&self) -> &[Site] {
        &self.quotients
    }

    /// How many quotients were rewritten or removed.
    pub fn rewritten_quotients(&self) -> usize {
        count_changed(&self.quotients)
    }

    /// The remainders, and then the quotients, that [still divide](Site::still_divides).
    pub fn still_dividing(&self) -> impl Iterator<Item = &Site> {
        self.all().filter(|site| site.still_divides())
    }

    /// Why the function was left as it was, if its edits failed [their check](crate::Pass::check_edits).
    /// That is a bug in the pass.
    pub fn rejection(&self) -> Option<&str> {
        self.rejection.as_deref()
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Site> {
        self.sites.iter().chain(&self.quotients)
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.sites.extend(other.sites);
        self.quotients.extend(other.quotients);
    }

    /// Takes note of the divides that are still in the edited function.
    pub(crate) fn note_divides(&mut self, func: &Function) {
        for site in self.sites.iter_mut().chain(&mut self.quotients) {
            site.still_divides |= site.outcome != Outcome::Left(Reason::Unreachable)
                && func.layout.inst_block(site.divide).is_some()
                && is_divide(func.dfg.insts[site.divide].opcode());
        }
    }

    /// Drops the sites in the copies of loops. Where one still divides, so does its original.
    pub(crate) fn merge_copies(&mut self, copies: &Copies) {
        if copies.is_empty() {
            return;
        }
        let originals = self.still_dividing().filter_map(|site| copies.get(&site.divide));
        let dividing: HashSet<Inst> = originals.copied().collect();
        for sites in [&mut self.sites, &mut self.quotients] {
            sites.retain(|site| !copies.contains_key(&site.divide));
            sites.iter_mut().for_each(|site| site.still_divides |= dividing.contains(&site.divide));
        }
    }

    /// Takes note that no edit was kept.
    pub(crate) fn reject(&mut self, why: String) {
        for site in self.sites.iter_mut().chain(&mut self.quotients) {
            if !matches!(site.outcome, Outcome::Left(_)) {
                site.outcome = Outcome::Left(Reason::Rejected);
            }
        }
        self.rejection = Some(why);
    }
}

fn count_changed(sites: &[Site]) -> usize {
    sites.iter().filter(|site| !matches!(site.outcome, Outcome::Left(_))).count()
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sites.iter().try_for_each(|site| writeln!(f, "{site}"))?;
        self.rejection.iter().try_for_each(|why| writeln!(f, "left as it was: {why}"))
    }
}

/// One quotient, or one remainder with the tests on it. It prints as `v2: u32 % 7 == 0: inverse`.
#[derive(Clone, Debug)]
pub struct Site {
    pub(crate) inst: Inst,
    pub(crate) value: Value,
    /// For a written-out remainder, its quotient. Otherwise `inst`.
    pub(crate) divide: Inst,
    pub(crate) srcloc: SourceLoc,
    pub(crate) divide_srcloc: SourceLoc,
    pub(crate) is_quotient: bool,
    pub(crate) ty: Type,
    pub(crate) signed: bool,
    pub(crate) divisor: Option<u128>,
    pub(crate) outcome: Outcome,
    pub(crate) still_divides: bool,
    pub(crate) plans: Vec<Plan>,
}

impl Site {
    /// The instruction that computed the result. It is out of the layout if it was rewritten.
    pub fn inst(&self) -> Inst {
        self.inst
    }

    /// The result's value in the original function.
    pub fn value(&self) -> Value {
        self.value
    }

    /// The source location, which the new instructions keep.
    pub fn srcloc(&self) -> SourceLoc {
        self.srcloc
    }

    /// The source location of the divide. For a written-out remainder that is its quotient's.
    /// Not part of the stable interface.
    #[doc(hidden)]
    pub fn divide_srcloc(&self) -> SourceLoc {
        self.divide_srcloc
    }

    /// The type of the operands.
    pub fn ty(&self) -> Type {
        self.ty
    }

    /// Whether the division is signed.
    pub fn is_signed(&self) -> bool {
        self.signed
    }

    /// The divisor's bits, zero-extended, if it is a constant.
    pub fn divisor(&self) -> Option<u128> {
        self.divisor
    }

    /// What became of the site.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Whether a divide instruction can still see the numerator: the site was left to Cranelift, or
    /// its rewrite divides on some path.
    pub fn still_divides(&self) -> bool {
        self.still_divides
    }

    /// The planner's answers: one for a remainder, or one per test. Not part of the stable interface.
    #[doc(hidden)]
    pub fn plans(&self) -> &[Plan] {
        &self.plans
    }

    /// The site as `u32 % 7`, with the test of `plan` if any. Not part of the stable interface.
    #[doc(hidden)]
    pub fn expression(&self, plan: Option<&Plan>) -> String {
        let ty = IntType { width: self.ty.bits(), signed: self.signed };
        let divisor = self.divisor.map_or_else(|| "d".into(), |bits| ty.show(bits));
        match plan.map(|plan| plan.question) {
            Some(question) if self.is_quotient => {
                Question { want: Want::Quotient, ..question }.to_string()
            }
            Some(question) => question.to_string(),
            None => format!("{ty} {} {divisor}", if self.is_quotient { '/' } else { '%' }),
        }
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.value)?;
        if !matches!(self.outcome, Outcome::Rewritten(_)) || self.plans.is_empty() {
            return write!(f, "{}: {}", self.expression(self.plans.first()), self.outcome);
        }
        let describe = |plan: &Plan| format!("{}: {plan}", self.expression(Some(plan)));
        f.write_str(&self.plans.iter().map(describe).collect::<Vec<_>>().join("; "))
    }
}

/// What became of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It was replaced. Of several tests on one remainder, this is the first one's method.
    Rewritten(Method),
    /// It had no uses but in another site's expression. If it could trap, that check stays.
    Removed,
    /// It is as it was.
    Left(Reason),
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rewritten(method) => method.fmt(f),
            Self::Removed => f.write_str("removed: nothing needs it"),
            Self::Left(reason) => write!(f, "left: {reason}"),
        }
    }
}

/// A family of sequences. Which one a site gets may change as the pass learns faster code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Method(pub(crate) &'static str);

impl Method {
    /// The name that the manual uses, such as `direct`, `lkk` or `quotient`.
    pub fn name(self) -> &'static str {
        self.0
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

/// Why a site was left alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The divisor is zero, so the site must trap.
    ZeroDivisor,
    /// The divisor is not a constant, and hoisting is off or has no loop to leave.
    VariableDivisor,
    /// Hoisting is forced, but the divisor is not invariant in any natural loop around the site.
    NotInvariant,
    /// Never reported, since every 128-bit site is rewritten.
    TooWide,
    /// Cranelift's own sequence is as cheap as any.
    NoGain,
    /// The remainder is written as `x - q * C`, and `q * C` is needed anyway.
    ProductLive,
    /// The site's block is unreachable, so the pass or Cranelift drops it.
    Unreachable,
    /// The divisor is invariant in a loop, but the site is likely to run too few times in it.
    FewTrips,
    /// The function's edits failed their check, and [`Report::rejection`] says why.
    Rejected,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ZeroDivisor => "the divisor is zero, so it must trap",
            Self::VariableDivisor => {
                "the divisor is not a constant; only one that is invariant in a loop can be hoisted"
            }
            Self::NotInvariant => {
                "the divisor is not invariant in a loop; compute or load it ahead of one"
            }
            Self::TooWide => "a variable divisor is hoisted only up to 64 bits",
            Self::NoGain => "Cranelift's own sequence is as cheap",
            Self::ProductLive => "the quotient times the divisor is needed anyway",
            Self::Unreachable => "the block is unreachable",
            Self::FewTrips => "too few trips to repay a reciprocal; the option hoist forces one",
            Self::Rejected => "the function's edits failed their check",
        })
    }
}

/// One answer of the planner, for `remopt-jit`. Not part of the stable interface.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Plan {
    pub question: Question,
    pub candidate: Arc<Candidate>,
    /// `None` where Cranelift cannot compile the site.
    pub stock: Option<Cost>,
    /// The question's facts are checked at run time, and other code runs where they fail.
    pub is_guarded: bool,
    /// One of those facts is that the loop has not changed the divisor.
    pub compares_divisor: bool,
}

impl Plan {
    /// Whether the recipe has a divide instruction that reads more than the divisor.
    pub(crate) fn divides_numerator(&self) -> bool {
        let recipe = &self.candidate.recipe;
        let is_divide =
            |reg: &usize| matches!(recipe.steps[*reg].op, Op::Binary(kind, ..) if kind.divides());
        let mut divides = (0..recipe.steps.len()).filter(is_divide);
        divides.any(|reg| !recipe.depending_only_on(|input| input == Input::Divisor)[reg])
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.candidate, if self.is_guarded { ", guarded" } else { "" })
    }
}
