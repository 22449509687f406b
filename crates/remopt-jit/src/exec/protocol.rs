//! How a parent and the child that runs its code talk.
//!
//! A request is a header of four little-endian words (the entry's address, the number of calls, and
//! the sizes of the arguments and of the results), then the arguments. A reply is one word, then
//! the results if that word is zero. Otherwise it is the address of a trap, and the child exits.

/// The hidden subcommand that makes `remopt-jit` such a child.
pub(crate) const WORKER: &str = "internal-worker";

pub(super) fn slots_to_bytes(slots: &[u128]) -> Vec<u8> {
    slots.iter().map(|slot| slot.to_le_bytes()).collect::<Vec<_>>().into_flattened()
}

pub(super) fn slots_from_bytes(bytes: &[u8]) -> Vec<u128> {
    bytes.as_chunks().0.iter().copied().map(u128::from_le_bytes).collect()
}
