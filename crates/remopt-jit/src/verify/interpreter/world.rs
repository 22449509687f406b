//! All that a run takes from outside, apart from its arguments: memory and what callees do.
//!
//! A byte gets its value when it is first loaded, so that the value can suit the type of the load.
//! The original and the edited function share one world, and so see the same.

use std::hash::BuildHasher;

use cranelift_codegen::ir::Type;
use fastrand::Rng;
use remopt_core::arith::bits::mask;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::memory::{Bytes, Memory, STACK, Space};
use crate::verify::values::Values;

// The bits of a seed that say what kind of world it gives.
const HAS_HOLES: u64 = 0b0111;
const CHANGES_MEMORY: u64 = 0b1000;
const TRAITS: u64 = HAS_HOLES | CHANGES_MEMORY;

pub struct World<'a> {
    values: &'a Values,
    seed: u64,
    memory: Memory,
    /// For each subject that was asked about, its place in the order of asking, and its seed.
    decided: FxHashMap<u64, (usize, u64)>,
    /// Whether a run has taken anything from here.
    pub was_asked: bool,
}

impl<'a> World<'a> {
    pub fn new(values: &'a Values, seed: u64) -> Self {
        let (memory, decided) = Default::default();
        Self { values, seed, memory, decided, was_asked: false }
    }

    /// How many subjects it has been asked about.
    pub fn decisions(&self) -> usize {
        self.decided.len()
    }

    /// A world that repeats the first `kept` decisions of this one, and takes the rest from `seed`.
    pub fn fork(&self, kept: usize, seed: u64) -> Self {
        let mut decided = self.decided.clone();
        decided.retain(|_, &mut (place, _)| place < kept);
        Self { decided, ..Self::new(self.values, seed & !TRAITS | self.seed & TRAITS) }
    }

    /// The same choices each time that it is asked about `subject`.
    pub(super) fn choices(&mut self, subject: u64) -> Rng {
        self.was_asked = true;
        let fresh = (self.decided.len(), Rng::with_seed(subject).u64(..) ^ self.seed);
        Rng::with_seed(self.decided.entry(subject).or_insert(fresh).1)
    }

    pub(super) fn value(&self, rng: &mut Rng, ty: Type) -> u128 {
        self.values.pick(rng, ty, &[])
    }

    /// What memory holds where the function has not stored.
    pub(super) fn load(&mut self, space: Space, address: u64, ty: Type) -> Bytes {
        let all = mask(ty.bits());
        let mut bytes = self.memory.read(space, address, all);
        if bytes.known != all {
            let mut rng = self.choices(FxBuildHasher.hash_one((space, address)));
            bytes = bytes.or(Bytes { bits: self.value(&mut rng, ty), known: all });
            self.memory.write(space, address, bytes);
        }
        bytes
    }

    /// In one world of eight, an access that may trap does so at a quarter of the addresses.
    pub(super) fn is_unmapped(&mut self, address: u64) -> bool {
        if STACK.contains(&address) {
            return false;
        }
        self.was_asked = true;
        self.seed & HAS_HOLES == HAS_HOLES && self.choices(address).u8(..4) == 0
    }

    /// In half of the worlds, callees and other threads change all memory but the stack slots.
    pub(super) fn changes_memory(&self) -> bool {
        self.seed & CHANGES_MEMORY != 0
    }
}
