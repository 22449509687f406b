//! How a parent and the child that runs its code talk.
//!
//! A request is a header of four little-endian words (the entry's address, the number of calls, and
//! the sizes of the arguments and of the results), then the arguments. A reply is one word, then
//! the results if that word is zero. Otherwise it is a [`Stop`], and the child is not used again.

use std::io::{self, Read, Write};
use std::num::NonZeroU8;

use cranelift_codegen::ir::TrapCode;

use super::image::{Entry, SLOT};

/// The hidden subcommand that makes `remopt-jit` such a child.
pub(crate) const WORKER: &str = "internal-worker";

/// Where the code trapped.
pub(super) struct Stop {
    pub address: u64,
    /// Only Pulley's interpreter knows one. It takes the word's top byte.
    pub code: Option<TrapCode>,
}

impl Stop {
    pub fn to_word(&self) -> u64 {
        self.address | self.code.map_or(0, |code| u64::from(code.as_raw().get()) << 56)
    }

    pub fn from_word(word: u64) -> Self {
        let code = NonZeroU8::new((word >> 56) as u8).map(TrapCode::from_raw);
        Self { address: word & (u64::MAX >> 8), code }
    }
}

pub(super) fn slots_to_bytes(slots: &[u128]) -> Vec<u8> {
    slots.iter().map(|slot| slot.to_le_bytes()).collect::<Vec<_>>().into_flattened()
}

pub(super) fn slots_from_bytes(bytes: &[u8]) -> Vec<u128> {
    bytes.as_chunks().0.iter().copied().map(u128::from_le_bytes).collect()
}

pub(super) enum Reply {
    Results(Vec<u128>),
    Trapped(Stop),
}

/// The parent's side of one request.
pub(super) fn exchange(
    input: &mut impl Write,
    output: &mut impl Read,
    address: u64,
    entry: Entry,
    arguments: &[u128],
) -> io::Result<Reply> {
    let calls = entry.calls(arguments);
    let mut results = vec![0; calls * entry.results * SLOT];
    let header = [address, calls as u64, (arguments.len() * SLOT) as u64, results.len() as u64]
        .map(u64::to_le_bytes);
    input.write_all(&[header.as_flattened(), &slots_to_bytes(arguments)].concat())?;
    let mut status = [0; 8];
    output.read_exact(&mut status)?;
    match u64::from_le_bytes(status) {
        0 => output.read_exact(&mut results)?,
        word => return Ok(Reply::Trapped(Stop::from_word(word))),
    }
    Ok(Reply::Results(slots_from_bytes(&results)))
}
