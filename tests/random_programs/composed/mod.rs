//! Every idiom and fact that the pass knows, composed with every other.
//!
//! `pieces` is the catalogue, `compose` links pieces into programs, and `trial` holds each to its
//! reference.

mod campaigns;
mod compose;
mod defuse;
mod given;
mod pieces;
mod run;
pub mod sample;
mod trial;
