//! The methods for a divisor that is known only at run time.

pub(super) mod chosen;
pub(super) mod divider;
pub(super) mod hoisted;
pub(super) mod hoisted_product;
pub(super) mod hoisted_shifted;
pub(super) mod hoisted_wide;
pub(super) mod long;
pub(super) mod ring;
pub(super) mod shift;
#[cfg(test)]
mod tests;
