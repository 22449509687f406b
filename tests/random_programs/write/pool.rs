//! Where a statement gets its operands, and where its result goes.

use super::writer::{ARGUMENTS, Place, Value, Writer};

impl Writer {
    /// A value that is there already. Recent ones are likelier, so that long chains of facts form.
    pub fn input(&self, width: u32) -> Value {
        let pick = || {
            let pool = self.pool.borrow();
            let from = if self.dice.one_in(2) { 0 } else { pool.len() - ARGUMENTS };
            self.dice.pick(&pool[from..])
        };
        if width == 128 && !self.dice.one_in(4) {
            let [low, high] = [pick(), pick()].map(|half| self.resize(false, half, 64));
            return self.emit(128, format!("iconcat {low}, {high}"));
        }
        self.surrounded(self.resize(self.dice.one_in(2), pick(), width), Place::Input)
    }

    /// Different arguments, of which nothing is known.
    pub fn arguments<const COUNT: usize>(&self, width: u32) -> [Value; COUNT] {
        if self.pool.borrow().len() > ARGUMENTS && self.dice.one_in(2) {
            return [(); COUNT].map(|()| self.input(width));
        }
        let first = self.dice.below(ARGUMENTS);
        std::array::from_fn(|index| {
            let argument = self.pool.borrow()[(first + index) % ARGUMENTS];
            let value = match width {
                128 => self.emit(128, format!("iconcat {}, {argument}", self.input(64))),
                _ => self.resize(false, argument, width),
            };
            self.surrounded(value, Place::Input)
        })
    }

    /// Mixes a value into `sum`, an `i64`, so that no later value can cancel it by chance.
    pub fn mix(&self, sum: Value, value: Value) -> Value {
        if value.width == 128 {
            let (low, high) = (self.fresh(64), self.fresh(64));
            self.line(format!("{low}, {high} = isplit {value}"));
            return self.mix(self.mix(sum, low), high);
        }
        let odd = self.emit(64, "iconst.i64 0x9e3779b97f4a7c15".into());
        let word = self.resize(false, value, 64);
        let scaled = self.emit(64, format!("imul {sum}, {odd}"));
        self.emit(64, format!("iadd {scaled}, {word}"))
    }

    /// Mixes a value into the checksum.
    pub fn record(&self, value: Value) {
        let sum = self.mix(self.emit(64, "load.i64 v4".into()), value);
        self.line(format!("store {sum}, v4"));
    }
}
