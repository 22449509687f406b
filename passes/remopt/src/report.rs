//! What the pass did with each site.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use cranelift_codegen::ir::{Inst, SourceLoc, Type, Value};
use remopt_core::bits::IntType;
use remopt_core::cost::Cost;
use remopt_core::plan::Candidate;
use remopt_core::question::{Question, Want};

/// The remainder sites of one function. It prints as one line per site.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) sites: Vec<Site>,
}

impl Report {
    /// Every `urem`, `srem` and written-out remainder, each after those that dominate it.
    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// How many sites were rewritten or removed.
    pub fn rewritten(&self) -> usize {
        self.sites.iter().filter(|site| !matches!(site.outcome, Outcome::Left(_))).count()
    }

    pub(crate) fn has(&self, reason: Reason) -> bool {
        self.sites.iter().any(|site| site.outcome == Outcome::Left(reason))
    }

    pub(crate) fn has_left_sites(&self) -> bool {
        self.rewritten() < self.sites.len()
    }

    /// Takes in a later phase, whose word on a site replaces the earlier one.
    pub(crate) fn update(&mut self, later: Self) {
        let known: HashMap<Inst, usize> =
            self.sites.iter().enumerate().map(|(i, site)| (site.inst, i)).collect();
        for site in later.sites {
            match known.get(&site.inst) {
                Some(&index) => self.sites[index] = site,
                None => self.sites.push(site),
            }
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sites.iter().try_for_each(|site| writeln!(f, "{site}"))
    }
}

/// One remainder, with the tests on it. It prints as `v2: u32 % 7 == 0: inverse`.
#[derive(Clone, Debug)]
pub struct Site {
    pub(crate) inst: Inst,
    pub(crate) value: Value,
    pub(crate) srcloc: SourceLoc,
    pub(crate) ty: Type,
    pub(crate) signed: bool,
    pub(crate) divisor: Option<u128>,
    pub(crate) outcome: Outcome,
    pub(crate) plans: Vec<Plan>,
}

impl Site {
    /// The instruction that computed the remainder. It is out of the layout if it was rewritten.
    pub fn inst(&self) -> Inst {
        self.inst
    }

    /// The remainder's value in the original function.
    pub fn value(&self) -> Value {
        self.value
    }

    /// The source location, which the new instructions keep.
    pub fn srcloc(&self) -> SourceLoc {
        self.srcloc
    }

    /// The type of the operands.
    pub fn ty(&self) -> Type {
        self.ty
    }

    /// Whether this is a signed remainder.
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
        format!("{ty} % {divisor}{}", plan.map_or_else(String::new, |plan| plan.want.suffix(ty)))
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.value)?;
        if !matches!(self.outcome, Outcome::Rewritten(_)) {
            return write!(f, "{}: {}", self.expression(self.plans.first()), self.outcome);
        }
        let describe = |plan: &Plan| format!("{}: {}", self.expression(Some(plan)), plan.candidate);
        f.write_str(&self.plans.iter().map(describe).collect::<Vec<_>>().join("; "))
    }
}

/// What became of a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It was replaced. Of several tests on one remainder, this is the first one's method.
    Rewritten(Method),
    /// It had no uses and could not trap.
    Removed,
    /// It is as it was.
    Left(Reason),
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rewritten(method) => method.fmt(f),
            Self::Removed => f.write_str("removed: it has no uses"),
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
    /// The divisor is not a constant, and hoisting is off.
    VariableDivisor,
    /// Hoisting is on, but the divisor is not invariant in any natural loop around the site.
    NotInvariant,
    /// Hoisting is on, but the site is wider than 64 bits.
    TooWide,
    /// Cranelift's own sequence is as cheap as any.
    NoGain,
    /// The remainder is written as `x - q * C`, and `q * C` is needed anyway.
    ProductLive,
    /// The site's block is unreachable, and Cranelift drops it.
    Unreachable,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ZeroDivisor => "a remainder by zero traps",
            Self::VariableDivisor => "the divisor is not a constant",
            Self::NotInvariant => "the divisor is not invariant in a loop",
            Self::TooWide => "a variable divisor is hoisted only up to 64 bits",
            Self::NoGain => "Cranelift's own sequence is as cheap",
            Self::ProductLive => "the quotient times the divisor is needed anyway",
            Self::Unreachable => "the block is unreachable",
        })
    }
}

/// One answer of the planner, for `remopt-jit`. Not part of the stable interface.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Plan {
    pub want: Want,
    /// `None` for a divisor known only at run time.
    pub question: Option<Box<Question>>,
    pub candidate: Arc<Candidate>,
    /// `None` where Cranelift cannot compile the site.
    pub stock: Option<Cost>,
}
