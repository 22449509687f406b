//! What a shape expects the pass to find at one of its divides.

use cranelift_codegen::ir::SourceLoc;
use remopt::{Outcome, Plan, Report, Site};
use remopt_core::question::{Divisor, Shape, Want};

#[derive(Clone, Copy, Debug)]
pub enum Claim {
    /// It is rewritten or removed, in any way.
    Replaced,
    /// Another site answers for it.
    Absorbed,
    /// The numerator is at most this, read as unsigned.
    AtMost(u128),
    /// The same, behind a guard.
    GuessedAtMost(u128),
    /// The numerator stays near the divisor.
    Ring,
    /// The same, behind a guard.
    GuessedRing,
    /// The numerator is a sum or a product that does not wrap.
    Parts,
    /// The same, behind a guard.
    GuessedParts,
    /// Both operands of 128 bits are guessed to fit a word.
    GuessedWords,
    ByConstant,
    /// The question has this divisor.
    By(u128),
    Multiple,
    Floored,
    Tested,
    /// The quotient and the remainder come from one recipe.
    Paired,
    Shifted,
    Chosen,
    /// The divisor is proved to be invariant.
    Hoisted,
    /// It is read ahead of the loop, and compared at the site.
    Compared,
    /// A running sum reduces its addend first.
    AddendFirst,
}

#[derive(Clone, Copy, Debug)]
pub struct Aim {
    pub divide: SourceLoc,
    pub claim: Claim,
    /// False in a near miss that makes the claim untrue.
    pub holds: bool,
}

impl Aim {
    pub fn is_met(&self, report: &Report) -> bool {
        let all = report.sites().iter().chain(report.quotients());
        let own: Vec<&Site> = all.filter(|site| site.divide_srcloc() == self.divide).collect();
        !own.is_empty() && own.iter().any(|site| self.claim.describes(site)) == self.holds
    }
}

impl Claim {
    fn describes(self, site: &Site) -> bool {
        match (self, site.outcome()) {
            (_, Outcome::Left(_)) => false,
            (Self::Replaced, _) | (Self::Absorbed, Outcome::Removed) => true,
            _ => site.plans().iter().any(|plan| self.underlies(plan)),
        }
    }

    fn underlies(self, plan: &Plan) -> bool {
        let Plan { question, is_guarded, compares_divisor, .. } = *plan;
        let is_ring =
            matches!(question.shape, Shape::Reduced | Shape::Successor | Shape::BelowTwice);
        let has_parts = matches!(question.shape, Shape::Affine(_) | Shape::Product(_));
        match self {
            Self::Replaced | Self::Absorbed => false,
            Self::AtMost(most) => !is_guarded && question.range.unsigned().1 <= most,
            Self::GuessedAtMost(most) => is_guarded && question.range.unsigned().1 <= most,
            Self::Ring => !is_guarded && is_ring,
            Self::GuessedRing => is_guarded && is_ring,
            Self::Parts => !is_guarded && has_parts,
            Self::GuessedParts => is_guarded && has_parts,
            Self::GuessedWords => {
                let both = question.range.union(question.divisor.range(128));
                is_guarded && both.magnitudes(question.ty.signed).1 >> 64 == 0
            }
            Self::ByConstant => question.divisor.as_constant().is_some(),
            Self::By(bits) => question.divisor.as_constant() == Some(bits),
            Self::Multiple => question.shape == Shape::Multiple,
            Self::Floored => question.floored,
            Self::Tested => matches!(question.want, Want::Test(..)),
            Self::Paired => question.want == Want::RemainderAndQuotient,
            Self::Shifted => matches!(question.divisor, Divisor::PowerOfTwo(_)),
            Self::Chosen => matches!(question.divisor, Divisor::Either(..)),
            Self::Hoisted => !compares_divisor && matches!(question.divisor, Divisor::Invariant(_)),
            Self::Compared => compares_divisor,
            Self::AddendFirst => plan.candidate.variant.contains("addend first"),
        }
    }
}
