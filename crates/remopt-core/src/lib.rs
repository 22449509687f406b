//! The arithmetic behind the `remopt` pass. It knows nothing of Cranelift.
//!
//! A remainder site becomes a *question*. Each *method* checks its own exactness condition and
//! offers *recipes* or declines, and the *planner* picks the cheapest by a *cost table*.
//!
//! Depend on `remopt`, not on this crate: only [`Strategy`], which `remopt` re-exports, is stable.
//! The hidden modules serve the other remopt crates, which pin this crate's exact version.
//!
//! ```
//! assert_eq!(remopt_core::Strategy::default(), remopt_core::Strategy::Auto);
//! ```

#[doc(hidden)]
pub mod bits;
#[cfg(feature = "check")]
#[doc(hidden)]
pub mod check;
#[doc(hidden)]
pub mod cost;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod question;
#[doc(hidden)]
pub mod range;
#[doc(hidden)]
pub mod recipe;
#[doc(hidden)]
pub mod runtime;
#[doc(hidden)]
pub mod table;

mod builder;
mod fraction;
mod methods;
mod problem;
mod shift_add;

pub use plan::Strategy;
