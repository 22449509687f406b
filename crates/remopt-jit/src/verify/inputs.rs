//! The arguments on which a whole function is run.

use cranelift_codegen::ir::Type;
use fastrand::Rng;
use remopt_core::arith::bits::{mask, sign_bit};

use super::samples;
use super::values::Values;

/// Parameters of at most this many bits in all take every value.
const MAX_EXHAUSTIVE_BITS: u32 = 16;
/// How many inputs a sample has.
pub const SAMPLE: usize = 4096;

pub struct Inputs<'a> {
    types: &'a [Type],
    values: &'a Values,
    rng: Rng,
    /// How many different inputs there are, if all are to be tried.
    pub every: Option<usize>,
    /// Each parameter's edge values, and those around the function's constants.
    edges: Vec<(usize, u128)>,
}

impl<'a> Inputs<'a> {
    pub fn new(types: &'a [Type], values: &'a Values) -> Self {
        let bits: u64 = types.iter().map(|ty| u64::from(ty.bits())).sum();
        let every = (bits <= MAX_EXHAUSTIVE_BITS.into()).then(|| 1 << bits);
        let mut rng = Rng::with_seed(1);
        let mut edges = Vec::new();
        // Beyond these, a sample has no room for each parameter's edges.
        let constants = &values.constants[..values.constants.len().min(SAMPLE / 16)];
        for (index, ty) in types.iter().enumerate().take(16) {
            let around = constants.iter().flat_map(|&c| [c.wrapping_sub(1), c, c.wrapping_add(1)]);
            let all = samples::edges(ty.bits()).chain(around);
            edges.extend(all.map(|bits| (index, bits & mask(ty.bits()))));
        }
        edges.sort_unstable();
        edges.dedup();
        rng.shuffle(&mut edges);
        Self { types, values, rng, every, edges }
    }

    /// The arguments of run `number`. A sample takes turns among its kinds, so that it is mixed
    /// even if it is cut short.
    pub fn get(&mut self, number: usize) -> Vec<u128> {
        if self.every.is_some() {
            return self.digits(number, |ty| 1 << ty.bits(), |_, digit| digit as u128).0;
        }
        if number % 4 == 1 {
            let corner = |ty: Type, digit: usize| {
                let sign = sign_bit(ty.bits());
                [1, 0, mask(ty.bits()), sign, sign - 1][digit]
            };
            if let (corners, 0) = self.digits(number / 4, |_| 5, corner) {
                return corners;
            }
        }
        let mut arguments = Vec::with_capacity(self.types.len());
        for &ty in self.types {
            arguments.push(self.values.pick(&mut self.rng, ty, &arguments));
        }
        // Otherwise only a later parameter could be a multiple of an earlier one.
        self.change_one(&mut arguments);
        if let Some(&(index, edge)) = self.edges.get(number / 4).filter(|_| number % 4 == 3) {
            arguments[index] = edge;
        }
        arguments
    }

    pub fn change_one(&mut self, arguments: &mut [u128]) {
        if let Some(index) = self.rng.choice(0..arguments.len()) {
            arguments[index] = self.values.pick(&mut self.rng, self.types[index], arguments);
        }
    }

    /// Writes `number` with one digit for each parameter. Also returns what is left of it.
    fn digits(
        &self,
        mut number: usize,
        base: impl Fn(Type) -> usize,
        value: impl Fn(Type, usize) -> u128,
    ) -> (Vec<u128>, usize) {
        let mut arguments = Vec::with_capacity(self.types.len());
        for &ty in self.types {
            arguments.push(value(ty, number % base(ty)));
            number /= base(ty);
        }
        (arguments, number)
    }
}
