//! The arithmetic behind the `remopt` pass. It knows nothing of Cranelift.
//!
//! A divide site becomes a *question*. Each *method* checks its own exactness condition and
//! offers *recipes* or declines, and the *planner* picks the cheapest by a *cost table*.
//! Imports run one way: `plan`, `methods`, `question`, `recipe`, `arith`. `check` sees no method.
//!
//! Depend on `remopt`, not on this crate: only [`Strategy`], which `remopt` re-exports, is stable.
//! The hidden modules serve the other remopt crates, which pin this crate's exact version.
//!
//! ```
//! assert_eq!(remopt_core::Strategy::default(), remopt_core::Strategy::Auto);
//! ```

#[doc(hidden)]
pub mod arith;
#[cfg(feature = "check")]
#[doc(hidden)]
pub mod check;
mod methods;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod question;
#[doc(hidden)]
pub mod recipe;
#[cfg(test)]
mod testing;

pub use methods::Strategy;
