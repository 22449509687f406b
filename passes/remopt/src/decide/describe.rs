//! How the log writes groups, proposals and what they rest on.

use std::fmt::{self, Display, Formatter};

use remopt_core::arith::range::Range;
use remopt_core::question::{Question, Shape};

use super::edits::{Bound, EntryTest, Fallback, Premise};
use super::groups::Group;
use super::proposal::Proposal;
use crate::report::Plan;

/// A group goes by the result of its first site.
impl Display for Group {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.leader().site().1.fmt(f)
    }
}

impl Display for Proposal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Question { ty, range, divisor, shape, .. } = self.question;
        write!(f, "{}", self.question)?;
        let divisors = divisor.as_constant().is_none().then(|| ("d", divisor.range(ty.width)));
        for (name, range) in [("n", range)].into_iter().chain(divisors) {
            if range != Range::full(ty.width) {
                write!(f, ", {name} in {}", span(range))?;
            }
        }
        f.write_str(match shape {
            Shape::Plain => "",
            Shape::Affine(_) => ", n = a*x + z + b",
            Shape::Product(_) => ", n = x*y + z",
            Shape::Reduced => ", n < d",
            Shape::Successor => ", n - 1 < d",
            Shape::BelowTwice => ", n < 2d",
            Shape::Multiple => ", d divides n",
        })?;
        if self.counter.is_some() {
            f.write_str(", by a second counter")?;
        }
        self.hoist.iter().try_for_each(|hoist| write!(f, ", set up ahead of {}", hoist.ahead_of))
    }
}

impl Display for Premise {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Within(value, range) => write!(f, "{value} is in {}", span(range)),
            Self::Below { value, divisor } => write!(f, "{value} is below {divisor}"),
            Self::BelowTwice { value, divisor } => write!(f, "{value} is below twice {divisor}"),
            Self::Words { numerator, divisor, divisors } => {
                numerator.iter().try_for_each(|value| write!(f, "{value} is a word and "))?;
                write!(f, "{divisor} is a word in {}", span(divisors))
            }
            Self::AsGuessed(value) => write!(f, "{value} is as it was on entry"),
        }
    }
}

impl Display for Fallback {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Recipe(plan) => plan.fmt(f),
            Self::Divide(_) => f.write_str("a divide"),
        }
    }
}

impl Display for EntryTest {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Divisor { divisor, cond, bound } => {
                write!(f, "{divisor} {} {bound}", cond.symbol())
            }
            Self::Distance { from, to, least } => write!(f, "{to} - {from} >= {least}"),
        }
    }
}

impl Display for Bound {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(bits) => bits.fmt(f),
            Self::Value(value) => value.fmt(f),
        }
    }
}

/// The narrower of the range's two readings.
fn span(range: Range) -> String {
    let ((low, high), (least, most)) = (range.unsigned(), range.signed());
    match high - low <= most.abs_diff(least) {
        true => format!("{low}..={high}"),
        false => format!("{least}..={most}"),
    }
}

pub(super) fn all_of(conditions: &[impl Display]) -> String {
    conditions.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
}

/// The plan's method, with its modelled cycles beside those of Cranelift's own code.
pub(super) fn costs(plan: &Plan) -> String {
    let (candidate, cost) = (&plan.candidate, plan.candidate.cost);
    let own =
        format!("{candidate}; latency {:.1}, throughput {:.2}", cost.latency, cost.throughput);
    let Some(stock) = plan.stock else { return own };
    let behind = if candidate.never_behind { "" } else { "; it may be behind on some core" };
    format!("{own} (stock {:.1}, {:.2}){behind}", stock.latency, stock.throughput)
}
