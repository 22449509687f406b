//! Exact arithmetic on integers and on what is known of them.

pub mod bits;
pub mod modular;
pub mod range;
