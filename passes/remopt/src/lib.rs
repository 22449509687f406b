//! A Cranelift pass that makes integer remainders, quotients and tests on them faster.
//!
//! It rewrites divides into the direct-remainder and LKK sequences of Lemire, Kaser and Kurz, or
//! into whichever other exact sequence is cheapest on the target. Call [`optimize`] on a function
//! before compiling it, keep a [`Pass`] for options, or wrap a whole `cranelift_module::Module` in
//! `RemoptModule`. Where another crate does the compiling, use [`install_hook!`].
//!
//! ```
//! use cranelift_codegen::{Context, control::ControlPlane, settings};
//!
//! let isa = cranelift_native::builder()?.finish(settings::Flags::new(settings::builder()))?;
//! let func = cranelift_reader::parse_functions(
//!     "function %bucket(i32) -> i32 {
//!      block0(v0: i32):
//!          v1 = iconst.i32 95
//!          v2 = urem v0, v1
//!          return v2
//!      }",
//! )?;
//! let mut ctx = Context::for_function(func[0].clone());
//!
//! let report = remopt::optimize(&mut ctx.func, &*isa);
//! assert_eq!(report.rewritten(), 1);
//! assert!(ctx.compile(&*isa, &mut ControlPlane::default()).is_ok());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The pass is deterministic, keeps traps and source locations, and accepts every
//! function that Cranelift's verifier accepts.

#![forbid(unsafe_code)]

mod audit;
mod check;
mod decide;
mod emit;
mod estimates;
mod facts;
mod find;
mod hook;
mod ir;
mod library;
mod mark;
#[cfg(feature = "module")]
mod module;
mod options;
mod pass;
mod report;
mod rounds;
#[cfg(test)]
mod testing;
mod trace;

use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::TargetIsa;

pub use hook::Hook;
pub use library::LibraryCall;
#[cfg(feature = "module")]
pub use module::RemoptModule;
pub use options::Tune;
pub use pass::Pass;
pub use remopt_core::Strategy;
pub use report::{Method, Outcome, Reason, Report, Site};
#[doc(hidden)]
pub use {
    check::compare as check_edits, check::compare_folds as check_folds,
    check::compare_versions as check_versions, cranelift_codegen::Context as CraneliftContext,
    emit::probe, report::Plan, rounds::fold,
};

#[cfg(all(doctest, feature = "module"))]
#[doc = include_str!("../../../README.md")]
struct Readme;

/// Rewrites the divides of `func` for `isa`, with the default options of [`Pass`].
pub fn optimize(func: &mut Function, isa: &dyn TargetIsa) -> Report {
    // Making a pass may allocate, to read the ISA's flags.
    if ir::insts::has_divide(func) { Pass::new(isa).run(func) } else { Report::default() }
}
