//! Code that only steers Cranelift's optimiser and back ends. Without it, every result would be the
//! same.

mod branches;
mod consumers;
mod counting;
pub(super) mod opaque;
mod order;
mod registers;
mod surroundings;

pub(super) use registers::Registers;
pub(super) use surroundings::Surroundings;
