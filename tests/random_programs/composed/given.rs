//! What a piece is written from. It does not know whether another piece computed these values.

use crate::random_programs::write::flow::Loop;
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{Value, Writer};

#[derive(Clone, Copy)]
pub struct Given {
    pub ty: Int,
    /// The constant divisor. All pieces of a program share it, so that their sites are related.
    pub modulus: u128,
    pub n: Value,
    /// The run-time divisor, or the second operand.
    pub d: Value,
    /// What ranges and loops end at.
    pub bound: Value,
}

impl Given {
    pub fn with_sign(self, signed: bool) -> Self {
        Self { ty: Int { signed, ..self.ty }, ..self }
    }

    /// The same with all values at least this wide.
    pub fn widened(self, w: &Writer, width: u32) -> Self {
        let ty = Int { width: width.max(self.ty.width), ..self.ty };
        let [n, d, bound] =
            [self.n, self.d, self.bound].map(|it| w.resize(ty.signed, it, ty.width));
        Self { ty, n, d, bound, ..self }
    }

    pub fn constant(self, w: &Writer, bits: u128) -> Value {
        w.constant(self.ty.width, bits)
    }

    pub fn times(self, factor: u128) -> u128 {
        self.modulus.wrapping_mul(factor)
    }

    /// A divisor that differs from one numerator to the next, and is never zero.
    pub fn unsteady(self, w: &Writer) -> Value {
        w.op("bor", w.op("rotl", self.n, 3), 1)
    }

    /// A loop of two or four trips, which is short enough to run on every input.
    pub fn short_loop(self, w: &Writer) -> Loop {
        let limit = w.add(w.and(self.bound, 2), 2);
        Loop { copies: 1, ..Loop::between(w, self.ty, self.constant(w, 0), limit) }
    }
}
