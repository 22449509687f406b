//! An integer type as a source language has it. CLIF puts the sign on the instruction instead.

use cranelift_codegen::ir::condcodes::IntCC;

#[derive(Clone, Copy)]
pub struct Int {
    pub width: u32,
    pub signed: bool,
}

pub fn mask(width: u32) -> u128 {
    u128::MAX >> (128 - width)
}

impl Int {
    pub fn unsigned(width: u32) -> Self {
        Self { width, signed: false }
    }

    pub fn other_sign(self) -> Self {
        Self { signed: !self.signed, ..self }
    }

    pub fn max(self) -> u128 {
        mask(self.width) >> u32::from(self.signed)
    }

    pub fn less(self) -> IntCC {
        if self.signed { IntCC::SignedLessThan } else { IntCC::UnsignedLessThan }
    }

    pub fn at_most(self) -> IntCC {
        if self.signed { IntCC::SignedLessThanOrEqual } else { IntCC::UnsignedLessThanOrEqual }
    }

    /// Such as `srem` for `rem`.
    pub fn opcode(self, stem: &str) -> String {
        format!("{}{stem}", if self.signed { 's' } else { 'u' })
    }
}
