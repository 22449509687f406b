//! Seeded CLIF programs of four `i64` arguments that return a checksum of what they compute.

use fastrand::Rng;
use remopt_core::arith::bits::{Cond, mask};
use remopt_jit::verify::samples::random;

const WIDTHS: [u32; 8] = [8, 16, 32, 32, 32, 64, 64, 128];

/// Long division, one bit at a time, since stock Cranelift has no 128-bit remainder.
pub const SLOW_REMAINDERS: &str = "
function %urem128(i128, i128) -> i128 {
block0(v0: i128, v1: i128):
    v2 = iconst.i64 0
    v3 = uextend.i128 v2
    v4 = iconst.i32 128
    jump block1(v0, v3, v4)
block1(v5: i128, v6: i128, v7: i32):
    v8 = icmp slt v5, v3
    v9 = icmp slt v6, v3
    v10 = uextend.i128 v8
    v11 = iadd v6, v6
    v12 = iadd v11, v10
    v13 = icmp uge v12, v1
    v14 = bor v9, v13
    v15 = isub v12, v1
    v16 = select v14, v15, v12
    v17 = iadd v5, v5
    v18 = iconst.i32 1
    v19 = isub v7, v18
    brif v19, block1(v17, v16, v19), block2
block2:
    return v16
}
function %srem128(i128, i128) -> i128 {
    fn0 = %urem128(i128, i128) -> i128
block0(v0: i128, v1: i128):
    v2 = iabs v0
    v3 = iabs v1
    v4 = call fn0(v2, v3)
    v5 = ineg v4
    v7 = isub v0, v0
    v8 = icmp slt v0, v7
    v9 = select v8, v5, v4
    return v9
}";

#[derive(Clone, Copy)]
struct Value {
    number: u32,
    width: u32,
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "v{}", self.number)
    }
}

struct Generator {
    rng: Rng,
    text: String,
    /// The last number given to a value or a block.
    numbered: u32,
    /// The values that dominate the end of the text.
    pool: Vec<Value>,
    reference: bool,
    may_trap: bool,
}

/// The `reference` form calls `SLOW_REMAINDERS`, and is otherwise the same.
pub fn program(seed: u64, reference: bool) -> String {
    let pool = (0..4).map(|number| Value { number, width: 64 }).collect();
    let mut g = Generator {
        rng: Rng::with_seed(seed),
        text: String::new(),
        numbered: 9,
        pool,
        reference,
        may_trap: seed.is_multiple_of(8),
    };
    g.statements(14, 3);
    format!(
        "function %program{seed}(i64, i64, i64, i64) -> i64 {{
            ss0 = explicit_slot 24
            fn0 = %urem128(i128, i128) -> i128
            fn1 = %srem128(i128, i128) -> i128
        block0(v0: i64, v1: i64, v2: i64, v3: i64):
            v4 = stack_addr.i64 ss0
            store v0, v4
            store v1, v4+8
            store v2, v4+16
            {}
            v5 = load.i64 v4
            return v5
        }}",
        g.text
    )
}

impl Generator {
    fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn fresh(&mut self, width: u32) -> Value {
        self.numbered += 1;
        Value { number: self.numbered, width }
    }

    fn block(&mut self) -> String {
        format!("block{}", self.fresh(0).number)
    }

    fn line(&mut self, line: String) {
        self.text += &(line + "\n");
    }

    fn emit(&mut self, width: u32, instruction: String) -> Value {
        let value = self.fresh(width);
        self.line(format!("{value} = {instruction}"));
        value
    }

    fn binary(&mut self, opcode: &str, a: Value, b: Value) -> Value {
        self.emit(a.width, format!("{opcode} {a}, {b}"))
    }

    fn constant(&mut self, width: u32, bits: u128) -> Value {
        let bits = bits & mask(width);
        match (width, self.rng.u8(..8)) {
            (128, _) => {
                let (low, high) = (self.constant(64, bits), self.constant(64, bits >> 64));
                self.emit(128, format!("iconcat {low}, {high}"))
            }
            (_, 0) => {
                let negated = self.constant(width, bits.wrapping_neg());
                self.emit(width, format!("ineg {negated}"))
            }
            (16.., 1) if bits < 128 => {
                let narrow = self.constant(8, bits);
                self.resize(narrow, width)
            }
            _ => self.emit(width, format!("iconst.i{width} {bits:#x}")),
        }
    }

    /// A small number more often than not.
    fn number(&mut self, width: u32) -> u128 {
        let bits = match self.rng.u8(..5) {
            0 => random(&mut self.rng, width),
            1 => (1u128 << self.rng.u32(..width)).wrapping_add(self.rng.u128(..3)).wrapping_sub(1),
            2 => self.choose(&[3, 7, 10, 12, 31, 60, 100, 255, 1000, 65521]),
            _ => self.rng.u128(..12),
        };
        (if self.rng.u8(..7) == 0 { bits.wrapping_neg() } else { bits }) & mask(width)
    }

    fn some_constant(&mut self, width: u32) -> Value {
        let bits = self.number(width);
        self.constant(width, bits)
    }

    fn resize(&mut self, value: Value, width: u32) -> Value {
        let opcode =
            if width < value.width { "ireduce" } else { self.choose(&["uextend", "sextend"]) };
        if width == value.width {
            value
        } else {
            self.emit(width, format!("{opcode}.i{width} {value}"))
        }
    }

    /// Recent values are likelier, so that long chains of ranges form.
    fn operand(&mut self, width: u32) -> Value {
        let from = if self.rng.u8(..3) == 0 { 0 } else { self.pool.len() - 3 };
        let value = self.pool[self.rng.usize(from..self.pool.len())];
        self.resize(value, width)
    }

    fn operand_or_constant(&mut self, width: u32) -> Value {
        if self.rng.bool() { self.operand(width) } else { self.some_constant(width) }
    }

    fn record(&mut self, value: Value) {
        let word = match value.width {
            128 => {
                let (low, high) = (self.fresh(64), self.fresh(64));
                self.line(format!("{low}, {high} = isplit {value}"));
                self.binary("isub", low, high)
            }
            _ => self.resize(value, 64),
        };
        let (sum, odd) =
            (self.emit(64, "load.i64 v4".into()), self.constant(64, 0x9e37_79b9_7f4a_7c15));
        let mixed = self.binary("imul", sum, odd);
        let sum = self.binary("iadd", mixed, word);
        self.line(format!("store {sum}, v4"));
    }

    fn statements(&mut self, most: u32, depth: u32) {
        for _ in 0..self.rng.u32(most / 2..=most) {
            let width = self.choose(&WIDTHS);
            let value = match self.rng.u8(..if depth == 0 { 11 } else { 14 }) {
                0..=4 => self.arithmetic(width),
                5..=7 => self.remainder(width),
                8 | 9 => self.condition(width),
                10 => self.written_out(width.min(64)),
                11 => self.branch(width, depth - 1),
                _ => self.repeat(width, depth - 1),
            };
            self.pool.push(value);
            if self.rng.u8(..4) != 0 {
                self.record(value);
            }
        }
    }

    fn arithmetic(&mut self, width: u32) -> Value {
        let a = self.operand(width);
        match self.rng.u8(..10) {
            0 if width < 128 => {
                let opcode = self.choose(&["ineg", "bnot", "iabs", "popcnt", "clz"]);
                self.emit(width, format!("{opcode} {a}"))
            }
            1 => {
                let (opcode, offset) = (
                    self.choose(&["load.i8", "load.i16", "load.i32", "uload8.i32", "sload16.i32"]),
                    self.rng.u8(8..20),
                );
                self.emit(
                    opcode.rsplit('i').next().unwrap().parse().unwrap(),
                    format!("{opcode} v4+{offset}"),
                )
            }
            2 | 3 => {
                let (opcode, amount) = (
                    self.choose(&["ishl", "ushr", "ushr", "sshr"]),
                    self.rng.u128(..2 * u128::from(width)),
                );
                let amount =
                    if self.rng.u8(..4) == 0 { self.operand(8) } else { self.constant(32, amount) };
                self.binary(opcode, a, amount)
            }
            4 => {
                let (condition, b) = (self.condition(width), self.operand_or_constant(width));
                self.emit(width, format!("select {condition}, {a}, {b}"))
            }
            _ => {
                let opcodes = [
                    "iadd", "isub", "imul", "band", "band", "bor", "bxor", "umin", "umax", "smin",
                    "smax",
                ];
                let (opcode, b) = (
                    self.choose(&opcodes[..if width == 128 { 7 } else { 11 }]),
                    self.operand_or_constant(width),
                );
                self.binary(opcode, a, b)
            }
        }
    }

    fn numerator(&mut self, width: u32) -> Value {
        let mut x = self.operand(width);
        // Small parts leave room for sums and products that provably do not wrap.
        if self.rng.u8(..3) == 0 {
            let small = self.constant(width, mask(width / 2 - 1));
            x = self.binary("band", x, small);
        }
        match self.rng.u8(..6) {
            0 | 1 => {
                let (scale, opcode) =
                    (self.some_constant(width), self.choose(&["iadd", "iadd", "isub"]));
                let (product, addend) =
                    (self.binary("imul", x, scale), self.operand_or_constant(width));
                self.binary(opcode, product, addend)
            }
            2 => {
                let (other, opcode) = (self.operand(width), self.choose(&["bxor", "bor", "band"]));
                self.binary(opcode, x, other)
            }
            // A site whose only use is in the numerator of another.
            3 if width < 128 && self.rng.bool() => {
                let inner =
                    if self.rng.bool() { self.written_out(width) } else { self.remainder(width) };
                let offset = if self.rng.bool() {
                    self.some_constant(width)
                } else {
                    self.constant(width, 1 << (width / 2))
                };
                let opcode = self.choose(&["iadd", "iadd", "imul"]);
                self.binary(opcode, inner, offset)
            }
            _ => x,
        }
    }

    fn remainder(&mut self, width: u32) -> Value {
        let (n, signed) = (self.numerator(width), self.rng.bool());
        let opcode = if signed { "srem" } else { "urem" };
        if width < 128 && self.rng.u8(..5) == 0 {
            let argument = self.pool[self.rng.usize(..4)];
            let d =
                if self.rng.bool() { self.resize(argument, width) } else { self.operand(width) };
            let least = self.constant(width, (!self.may_trap).into());
            let (d, result) = (self.binary("umax", d, least), self.fresh(width));
            self.line(format!("@{:04x} {result} = {opcode} {n}, {d}", result.number));
            return result;
        }
        let bits = if width == 128 && self.rng.u8(..4) == 0 {
            self.rng.u64(..).into()
        } else {
            self.number(width).max(1)
        };
        let d = self.constant(width, bits);
        if width == 128 && self.reference {
            return self.emit(128, format!("call fn{}({n}, {d})", u8::from(signed)));
        }
        let result = self.binary(opcode, n, d);
        if width < 128 && bits != mask(width) && self.rng.u8(..6) == 0 {
            let quotient = self.binary(if signed { "sdiv" } else { "udiv" }, n, d);
            self.record(quotient);
        }
        result
    }

    /// `n - (n / d) * d`, or something that only looks like it.
    fn written_out(&mut self, width: u32) -> Value {
        let (n, bits) = (self.numerator(width), self.number(width).clamp(1, mask(width) - 1));
        let (d, opcode, adds) =
            (self.constant(width, bits), self.choose(&["udiv", "sdiv"]), self.rng.bool());
        let quotient = self.binary(opcode, n, d);
        let factor = if self.rng.u8(..8) == 0 { bits ^ 1 } else { bits };
        let factor = self.constant(width, if adds { factor.wrapping_neg() } else { factor });
        let product = self.binary("imul", quotient, factor);
        for live in [quotient, product] {
            if self.rng.u8(..4) == 0 {
                self.record(live);
            }
        }
        if adds { self.binary("iadd", product, n) } else { self.binary("isub", n, product) }
    }

    /// A remainder, or one or two comparisons of one.
    fn condition(&mut self, width: u32) -> Value {
        let remainder = if width < 128 && self.rng.u8(..8) == 0 {
            self.written_out(width)
        } else {
            self.remainder(width)
        };
        let compare = |g: &mut Self| {
            let constant =
                if g.rng.u8(..3) == 0 { g.constant(width, 0) } else { g.some_constant(width) };
            let cond = if g.rng.u8(..3) == 0 { Cond::Eq } else { g.choose(&Cond::ALL) }.name();
            let (a, b) = if g.rng.bool() { (remainder, constant) } else { (constant, remainder) };
            g.emit(8, format!("icmp {cond} {a}, {b}"))
        };
        match self.rng.u8(..6) {
            0 => remainder,
            1 => {
                let (a, b) = (compare(self), compare(self));
                self.binary("bxor", a, b)
            }
            _ => compare(self),
        }
    }

    /// Statements whose values end with their block, and one of them as the result.
    fn scope(&mut self, width: u32, depth: u32, parameters: &[Value]) -> Value {
        let outer = self.pool.len();
        self.pool.extend(parameters);
        self.statements(4, depth);
        let result =
            if self.rng.bool() { self.remainder(width) } else { self.operand_or_constant(width) };
        self.pool.truncate(outer);
        result
    }

    fn branch(&mut self, width: u32, depth: u32) -> Value {
        let (condition, arms, join) =
            (self.condition(width), [self.block(), self.block()], self.block());
        self.line(format!("brif {condition}, {}, {}", arms[0], arms[1]));
        for arm in arms {
            self.line(format!("{arm}:"));
            let result = self.scope(width, depth, &[]);
            self.line(format!("jump {join}({result})"));
        }
        let merged = self.fresh(width);
        self.line(format!("{join}({merged}: i{width}):"));
        merged
    }

    /// A counted loop that carries one value. It may have two entries, to its header or, making it
    /// irreducible, one to its middle.
    fn repeat(&mut self, width: u32, depth: u32) -> Value {
        let (header, middle, exit) = (self.block(), self.block(), self.block());
        let trips = self.rng.u128(1..6);
        let (trips, first, other, choice) = (
            self.constant(32, trips),
            self.operand_or_constant(width),
            self.some_constant(width),
            self.operand(8),
        );
        let entry = self.rng.u8(..5);
        self.line(match entry {
            0 => format!("brif {choice}, {header}({trips}, {first}), {middle}({trips}, {other})"),
            1 => format!("brif {choice}, {header}({trips}, {first}), {header}({trips}, {other})"),
            _ => format!("jump {header}({trips}, {first})"),
        });
        let mut half = |name: &str| {
            let (count, carried) = (self.fresh(32), self.fresh(width));
            self.line(format!("{name}({count}: i32, {carried}: i{width}):"));
            let result = if self.rng.u8(..4) == 0 {
                carried
            } else {
                self.scope(width, depth.min(1), &[count, carried])
            };
            if name == header {
                self.line(format!("jump {middle}({count}, {result})"));
            }
            (count, result)
        };
        let (_, (count, result)) = (half(&header), half(&middle));
        let one = self.constant(32, 1);
        let left = self.binary("isub", count, one);
        self.line(format!("brif {left}, {header}({left}, {result}), {exit}\n{exit}:"));
        result
    }
}
