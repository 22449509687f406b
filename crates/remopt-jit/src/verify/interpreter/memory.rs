//! Sparse memory, in lines of 16 bytes.

use std::ops::Range;

use cranelift_codegen::ir::AliasRegion;
use rustc_hash::FxHashMap;

/// Where the stack slots lie. It suits pointers of 32 bits too.
pub(super) const STACK: Range<u64> = 0x6000_0000..0x7000_0000;

/// CLIF promises that regions do not overlap, and that nothing changes what is `readonly`. Made-up
/// pointers would break those promises in one address space, so each has its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Readonly,
    /// The memory of a region, after it has been changed from outside this many times.
    Writable(Option<AliasRegion>, u64),
}

/// Up to 16 bytes, of which those in `known` have a value. The others are zero in `bits`.
#[derive(Clone, Copy, Default)]
pub(super) struct Bytes {
    pub bits: u128,
    pub known: u128,
}

impl Bytes {
    /// Takes the bytes that are not known from `other`.
    pub fn or(self, other: Self) -> Self {
        Self { bits: self.bits | other.bits & !self.known, known: self.known | other.known }
    }

    fn map(self, change: impl Fn(u128) -> u128) -> Self {
        Self { bits: change(self.bits), known: change(self.known) }
    }
}

#[derive(Default)]
pub(super) struct Memory(FxHashMap<(Space, u64), Bytes>);

impl Memory {
    /// The bytes from `address` on, as far as the mask `wanted` goes.
    pub fn read(&self, space: Space, address: u64, wanted: u128) -> Bytes {
        let (line, shift) = (address / 16, address as u32 % 16 * 8);
        let get = |line: u64| self.0.get(&(space, line)).copied().unwrap_or_default();
        let mut bytes = get(line).map(|bits| bits >> shift);
        if wanted.leading_zeros() < shift {
            bytes = bytes.or(get(line + 1).map(|bits| bits << (128 - shift)));
        }
        bytes.map(|bits| bits & wanted)
    }

    pub fn write(&mut self, space: Space, address: u64, bytes: Bytes) {
        let (line, shift) = (address / 16, address as u32 % 16 * 8);
        let mut put = |line: u64, new: Bytes| {
            let old = self.0.entry((space, line)).or_default();
            *old = new.or(*old);
        };
        put(line, bytes.map(|bits| bits << shift));
        if bytes.known.leading_zeros() < shift {
            put(line + 1, bytes.map(|bits| bits >> (128 - shift)));
        }
    }
}
