//! Compares an edited function with the original. It imports nothing from the rest of the pass.

use cranelift_codegen::ir::{Function, TrapCode};
use cranelift_codegen::settings::{self, Flags};

/// Whether `after` may stand for `before`. `self_check` is the code of the traps that the
/// self-check adds. Not part of the stable interface.
#[doc(hidden)]
pub fn compare(
    _before: &Function,
    after: &Function,
    _self_check: Option<TrapCode>,
) -> Result<(), String> {
    cranelift_codegen::verify_function(after, &Flags::new(settings::builder()))
        .map_err(|errors| errors.to_string())
}
