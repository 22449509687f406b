//! The list of methods, with what the planner needs to know of each.

use super::constant::{
    barrett, coarse, direct, exact, inverse, lkk, mask, mersenne, quotient, quotient_wide,
    reciprocal, subtract, trivial,
};
use super::decline::Decline;
use super::draft::Draft;
use super::run_time::{
    chosen, divider, hoisted, hoisted_product, hoisted_shifted, hoisted_wide, long, ring, shift,
};
use super::strategy::Strategy::{self, Direct, Quotient};
use crate::question::{Problem, RunTimeProblem};

pub(crate) type Offered = Result<Vec<Draft>, Decline>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Offer {
    Constant(fn(&Problem) -> Offered),
    RunTime(fn(&RunTimeProblem) -> Offered),
}

#[derive(Debug)]
pub(crate) struct Method {
    pub name: &'static str,
    pub offer: Offer,
    /// The strategies other than `auto` that choose among this method's textbook drafts.
    pub strategies: &'static [Strategy],
    /// Those strategies prefer this method to every other, whatever it costs.
    pub leads: bool,
    /// Where it applies, nothing does better, and the later methods assume that it declined.
    pub settles: bool,
    /// It needs no multiply, and is emitted even where Cranelift would do as well.
    pub plain: bool,
    /// It yields floored remainders by itself.
    pub floors: bool,
    /// It may yield floored quotients and non-positive remainders by itself.
    pub rounds: bool,
}

const fn method(name: &'static str, offer: Offer, strategies: &'static [Strategy]) -> Method {
    Method {
        name,
        offer,
        strategies,
        leads: false,
        settles: false,
        plain: false,
        floors: false,
        rounds: false,
    }
}

const fn constant(
    name: &'static str,
    offer: fn(&Problem) -> Offered,
    strategies: &'static [Strategy],
) -> Method {
    method(name, Offer::Constant(offer), strategies)
}

const fn run_time(name: &'static str, offer: fn(&RunTimeProblem) -> Offered) -> Method {
    method(name, Offer::RunTime(offer), &[])
}

/// The methods in order of preference: of two recipes that cost the same, the earlier wins.
pub(crate) const METHODS: &[Method] = &[
    Method {
        settles: true,
        plain: true,
        ..constant("trivial", trivial::offer, &[Direct, Quotient])
    },
    Method { plain: true, rounds: true, ..constant("mask", mask::offer, &[Direct, Quotient]) },
    constant("exact", exact::offer, &[]),
    constant("subtract", subtract::offer, &[]),
    Method { floors: true, ..constant("mersenne", mersenne::offer, &[]) },
    Method { floors: true, leads: true, ..constant("lkk", lkk::offer, &[Direct]) },
    constant("inverse", inverse::offer, &[]),
    constant("coarse", coarse::offer, &[]),
    Method { floors: true, ..constant("direct", direct::offer, &[Direct]) },
    Method { rounds: true, ..constant("quotient", quotient::offer, &[Quotient]) },
    constant("quotient-wide", quotient_wide::offer, &[Quotient]),
    constant("reciprocal", reciprocal::offer, &[Quotient]),
    constant("barrett", barrett::offer, &[Quotient]),
    run_time("shift", shift::offer),
    run_time("ring", ring::offer),
    run_time("chosen", chosen::offer),
    run_time("hoisted", hoisted::offer),
    run_time("hoisted-product", hoisted_product::offer),
    run_time("hoisted-shifted", hoisted_shifted::offer),
    run_time("hoisted-wide", hoisted_wide::offer),
    run_time("long", long::offer),
    Method { plain: true, ..run_time("divider", divider::offer) },
];
