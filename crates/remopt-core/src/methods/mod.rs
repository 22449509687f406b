//! The methods. Each checks its own exactness condition, then offers drafts or declines.

mod catalog;
pub(crate) mod constant;
mod decline;
mod draft;
mod fraction;
mod run_time;
mod strategy;

pub(crate) use catalog::{METHODS, Method, Offer, Offered};
pub use decline::Decline;
pub(crate) use draft::{Answer, Draft};
pub use strategy::Strategy;
