//! The loops in CLIF.

use anyhow::{Context as _, Result};
use cranelift_codegen::ir::Function;

use crate::case::{Case, Known, LCG_INCREMENT, LCG_SEED, Loop, SMALL_SHIFT, Test, Wanted};

/// Lines of CLIF with numbered results.
struct Writer {
    text: String,
    values: usize,
}

impl Writer {
    fn value(&mut self, instruction: String) -> String {
        self.values += 1;
        self.text += &format!("v{} = {instruction}\n", self.values);
        format!("v{}", self.values)
    }

    /// An `i64` as a value of `width` bits.
    fn resize(&mut self, value: &str, width: u32) -> String {
        match width {
            64 => value.into(),
            128 => self.value(format!("uextend.i128 {value}")),
            _ => self.value(format!("ireduce.i{width} {value}")),
        }
    }

    fn constant(&mut self, width: u32, value: i64) -> String {
        let word = self.value(format!("iconst.i{} {value}", width.min(64)));
        if width == 128 { self.resize(&word, width) } else { word }
    }

    fn divisor(&mut self, width: u32, value: u128) -> String {
        if value >> 64 == 0 {
            return self.constant(width, value as i64);
        }
        let [low, high] = [value, value >> 64].map(|word| self.constant(64, word as i64));
        self.value(format!("iconcat {low}, {high}"))
    }

    fn advance(&mut self, pointer: &str, bytes: usize) -> String {
        let step = self.constant(64, bytes as i64);
        self.value(format!("iadd {pointer}, {step}"))
    }
}

pub fn function(case: Case, name: &str) -> Result<Function> {
    let (width, size) = (case.ty.width, case.ty.bytes());
    let ty = format!("i{width}");
    let mut w = Writer { text: String::new(), values: 19 };
    w.text += &format!(
        "function %{name}(i64, i64, i64, i64) -> i64 system_v {{\nss0 = explicit_slot 128\n"
    );
    w.text += "block0(v0: i64, v1: i64, v2: i64, v3: i64):\nv4 = stack_addr.i64 ss0\n";
    let d = match case.known {
        // Such a loop is given no trips, so the high word is zero.
        Known::WideInvariant => w.value("iconcat v2, v3".into()),
        Known::Invariant => w.resize("v2", width),
        Known::Constant | Known::Varying => w.divisor(width, case.divisor),
    };
    let first = w.constant(width, if case.kind == Loop::Lcg { LCG_SEED as i64 } else { 0 });
    let element = w.constant(64, size as i64);
    let bytes = w.value(format!("imul v1, {element}"));
    let end = w.value(format!("iadd v0, {bytes}"));
    w.text += &format!("store v2, v4\njump block1(v0, {first})\nblock1(v5: i64, v6: {ty}):\n");

    let (next, x) = match case.kind {
        Loop::Digits => digits(&mut w, case, &d),
        Loop::ShortSums => short_sum(&mut w, case),
        _ => {
            let x = (0..case.steps())
                .fold("v6".into(), |x: String, index| step(&mut w, case, &x, &d, index));
            (w.advance("v5", case.steps() * size), x)
        }
    };
    let more = w.value(format!("icmp ult {next}, {end}"));
    w.text += &format!("brif {more}, block1({next}, {x}), block2\nblock2:\n");
    let result = match width {
        64 => x,
        128 => {
            w.text += &format!("v16, v17 = isplit {x}\n");
            w.value("bxor v16, v17".into())
        }
        _ => w.value(format!("uextend.i64 {x}")),
    };
    w.text += &format!("return {result}\n}}\n");
    parse(&w.text)
}

pub fn parse(text: &str) -> Result<Function> {
    cranelift_reader::parse_functions(text)?.pop().context("the text has no function")
}

fn step(w: &mut Writer, case: Case, x: &str, d: &str, index: usize) -> String {
    let (width, sign) = (case.ty.width, if case.ty.signed { 's' } else { 'u' });
    let load = |w: &mut Writer, index: usize| {
        w.value(format!("load.i{width} notrap aligned v5+{}", index * case.ty.bytes()))
    };
    let datum = if case.kind == Loop::Lcg { String::new() } else { load(w, index) };
    let d: &str = &if case.known == Known::Varying {
        let (other, one) = (load(w, index ^ 1), w.constant(width, 1));
        let masked = match case.is_small {
            true => {
                let amount = w.constant(64, SMALL_SHIFT);
                w.value(format!("{sign}shr {other}, {amount}"))
            }
            false => w.value(format!("band {other}, {d}")),
        };
        w.value(format!("bor {masked}, {one}"))
    } else {
        d.into()
    };
    let test = |w: &mut Writer, test: Test| {
        let (operator, constant) = test.comparison(case.divisor);
        let (remainder, constant) =
            (w.value(format!("{sign}rem {datum}, {d}")), w.constant(width, constant as i64));
        let cond = if operator == "==" { "eq".into() } else { format!("{sign}lt") };
        w.value(format!("icmp {cond} {remainder}, {constant}"))
    };
    let last = match case.kind {
        Loop::Chain(wanted) => {
            let mixed = w.value(format!("bxor {x}, {datum}"));
            return divide(w, sign, &mixed, d, wanted);
        }
        Loop::Sum(wanted) => format!("iadd {x}, {}", divide(w, sign, &datum, d, wanted)),
        Loop::Branch | Loop::HintedBranch => {
            let passed = test(w, Test::Zero);
            return add_if(w, width, &passed, x, &datum);
        }
        Loop::Count(which) => {
            let passed = test(w, which);
            format!(
                "iadd {x}, {}",
                if width == 8 { passed } else { w.value(format!("uextend.i{width} {passed}")) }
            )
        }
        Loop::Pick(which) => format!("select {}, {datum}, {x}", test(w, which)),
        Loop::Lcg => {
            let (multiplier, increment) =
                (w.constant(width, case.lcg_multiplier()), w.constant(width, LCG_INCREMENT));
            let product = w.value(format!("imul {x}, {multiplier}"));
            format!("{sign}rem {}, {d}", w.value(format!("iadd {product}, {increment}")))
        }
        Loop::MulMod => {
            let mixed = w.value(format!("bxor {x}, {datum}"));
            let [a, b, d] = [&mixed, &datum, d].map(|word| w.resize(word, 128));
            let product = w.value(format!("imul {a}, {b}"));
            format!("ireduce.i64 {}", w.value(format!("urem {product}, {d}")))
        }
        Loop::Digits | Loop::ShortSums => unreachable!("these loops are not unrolled"),
    };
    w.value(last)
}

fn divide(w: &mut Writer, sign: char, n: &str, d: &str, wanted: Wanted) -> String {
    if wanted == Wanted::Remainder {
        return w.value(format!("{sign}rem {n}, {d}"));
    }
    let quotient = w.value(format!("{sign}div {n}, {d}"));
    let remainder = match wanted {
        Wanted::Pair => format!("{sign}rem {n}, {d}"),
        Wanted::WrittenOutPair => format!("isub {n}, {}", w.value(format!("imul {quotient}, {d}"))),
        Wanted::Quotient | Wanted::Remainder => return quotient,
    };
    let remainder = w.value(remainder);
    w.value(format!("bxor {quotient}, {remainder}"))
}

/// The store keeps a compiler from turning the branch into a select.
fn add_if(w: &mut Writer, width: u32, passed: &str, x: &str, datum: &str) -> String {
    let (taken, join) = (w.values, w.values + 1);
    w.text += &format!("brif {passed}, block{taken}, block{join}({x})\nblock{taken}:\n");
    let sum = w.value(format!("iadd {x}, {datum}"));
    w.values += 1;
    let joined = format!("v{}", w.values);
    w.text += &format!(
        "store notrap {sum}, v4\njump block{join}({sum})\nblock{join}({joined}: i{width}):\n"
    );
    joined
}

fn digits(w: &mut Writer, case: Case, d: &str) -> (String, String) {
    let ty = format!("i{}", case.ty.width);
    w.text += &format!(
        "v7 = load.{ty} notrap aligned v5
        jump block3(v7, v6, v4)
        block3(v8: {ty}, v9: {ty}, v10: i64):
        v11 = urem v8, {d}
        v12 = udiv v8, {d}
        v14 = ireduce.i8 v11
        store notrap v14, v10
        v13 = iadd v9, v11\n"
    );
    let place = w.advance("v10", 1);
    w.text += &format!("brif v12, block3(v12, v13, {place}), block4\nblock4:\n");
    (w.advance("v5", case.ty.bytes()), "v13".into())
}

fn short_sum(w: &mut Writer, case: Case) -> (String, String) {
    let (ty, sign) = (format!("i{}", case.ty.width), if case.ty.signed { 's' } else { 'u' });
    w.text += &format!(
        "v7 = atomic_load.{ty} v4
        jump block3(v5, v6, v3)
        block3(v8: i64, v9: {ty}, v10: i64):
        v11 = load.{ty} notrap aligned v8
        v12 = {sign}rem v11, v7
        v13 = iadd v9, v12
        v14 = iconst.i64 1
        v15 = isub v10, v14\n"
    );
    let next = w.advance("v8", case.ty.bytes());
    w.text += &format!("brif v15, block3({next}, v13, v15), block4\nblock4:\n");
    (next, "v13".into())
}
