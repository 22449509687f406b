//! Divisors that are no constants, but of which something is known.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::write::claim::Claim;
use crate::random_programs::write::flow::{Loop, if_else, over_values};
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{MEMORY, Value, Writer};

/// A remainder, a test of one, or a quotient.
fn any_use(w: &Writer, ty: Int, [n, d]: [Value; 2], claim: Claim, spoiled_by: &[usize]) -> Value {
    let aim = |result: Value| w.aim(result, claim, spoiled_by);
    match w.dice.below(4) {
        0 => aim(w.div(ty, n, d)),
        1 => w.compare(IntCC::Equal, aim(w.rem(ty, n, d)), w.dice.within(..2)),
        _ => aim(w.rem(ty, n, d)),
    }
}

/// `1 << k`, where `k` may be beyond the width or make the divisor the least signed value.
pub fn shifted(w: &Writer) -> Value {
    let ty = w.dice.int(&[8, 16, 32, 64, 128]);
    let ([n], [k]) = (w.arguments(ty.width), w.arguments(w.dice.pick(&[8, 32, 64])));
    let shift = |width: u32, bits: u128| w.op("ishl", w.constant(width, bits), k);
    let d = match w.miss(6) {
        1 => shift(ty.width, w.dice.pick(&[2, 3, 4, u128::MAX])),
        2 => w.sub(shift(ty.width, 1), 1),
        3 => w.resize(true, shift(8, 1), ty.width),
        4 => w.resize(false, shift(64, 1), ty.width),
        5 => w.op(&ty.opcode("shr"), w.constant(ty.width, 1 << (ty.width - 1)), k),
        6 => w.op("ushr", w.constant(ty.width, 64), k),
        _ => shift(ty.width, 1),
    };
    let resized = [if ty.width > 8 { 3 } else { 1 }, if ty.width < 64 { 4 } else { 1 }];
    any_use(w, ty, [n, d], Claim::Shifted, &[&[1, 2, 5, 6], &resized[..]].concat())
}

/// One of two constants.
pub fn chosen(w: &Writer) -> Value {
    let ty = w.dice.int(&[8, 16, 32, 32, 64, 64]);
    let [n, choice, other] = w.arguments(ty.width);
    let constant = || w.constant(ty.width, w.dice.modulus(ty.max()));
    let (a, b) = match w.miss(4) {
        1 => (constant(), other),
        2 => {
            (constant(), w.constant(ty.width, w.dice.pick(&[0, 1, u128::MAX, 1 << (ty.width - 1)])))
        }
        3 => (constant(), w.select(other, constant(), constant())),
        4 => (constant(), w.emit(ty.width, format!("ineg {}", constant()))),
        _ => {
            let bits = w.dice.modulus(ty.max() - 2);
            (w.constant(ty.width, bits), w.constant(ty.width, bits + w.dice.within(1..3)))
        }
    };
    let choice = if w.dice.one_in(2) { choice } else { w.test(ty.less(), choice, n) };
    let d = if w.dice.one_in(4) { if_else(w, choice, || a, || b) } else { w.select(choice, a, b) };
    any_use(w, ty, [n, d], Claim::Chosen, &[1, 3])
}

/// The divisor of an inner loop comes from a site of the outer one.
pub fn from_another_site(w: &Writer) -> Value {
    let (ty, inner) = (w.dice.int(&[16, 32, 64]), w.miss(1) == 1);
    let [first, a, b] = w.arguments(ty.width);
    let first = if w.dice.one_in(3) { w.constant(ty.width, w.dice.within(2..4)) } else { first };
    let short = || Loop::between(w, ty, w.constant(ty.width, 0), w.constant(ty.width, 6));
    short().sum(w, |i| {
        let site =
            |n: Value| if w.dice.one_in(4) { w.div(ty, n, first) } else { w.rem(ty, n, first) };
        let outer = site(i);
        short().sum(w, |j| {
            let source = if inner { site(j) } else { outer };
            let d = match w.dice.below(3) {
                0 => w.add(source, 1),
                _ => w.select(w.compare(IntCC::Equal, source, 0), a, b),
            };
            w.aim(w.rem(ty, w.add(j, a), d), Claim::Hoisted, &[1])
        })
    })
}

/// The loop finishes a 128-bit idiom that began ahead of it, and divides by the result.
pub fn from_a_wide_site(w: &Writer) -> Value {
    let (wide, ty, miss) = (w.dice.int(&[128]), w.dice.int(&[32, 64]), w.miss(1));
    let ([x], [n, a, b]) = (w.arguments(128), w.arguments(ty.width));
    let (by, is_written_out) = (w.dice.modulus(100), w.dice.one_in(2));
    let begun = if is_written_out { w.div(wide, x, by) } else { w.rem(wide, x, by) };
    over_values(w, n, |n| {
        let remainder = if is_written_out { w.sub(x, w.mul(begun, by)) } else { begun };
        let d = w.select(w.compare(IntCC::Equal, remainder, 0), a, if miss == 1 { n } else { b });
        w.aim(w.rem(ty, n, d), Claim::Hoisted, &[1])
    })
}

/// A loop whose body begins its header, unless `anywhere`. Only there may a load that can trap move.
fn leading(w: &Writer, anywhere: bool) -> Loop {
    let usual = Loop::counting(w, Int::unsigned(32));
    if anywhere { usual } else { Loop { rotated: true, copies: 1, ..usual } }
}

/// The divisor is loaded on each trip, and in a near miss something there can change it.
pub fn loaded(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[16, 32, 32, 64]), w.miss(7));
    let (flags, [n], [offset]) =
        (w.dice.pick(&["", "notrap", "notrap can_move"]), w.arguments(ty.width), w.arguments(64));
    let within = |offset: Value| {
        let bits = w.emit(64, format!("band {offset}, {}", w.emit(64, "iconst.i64 8".into())));
        w.emit(64, format!("iadd {MEMORY}, {bits}"))
    };
    let perhaps_the_same = within(offset);
    leading(w, flags.contains("can_move")).over_values(w, n, |n| {
        let address = if miss == 1 { within(w.resize(false, n, 64)) } else { MEMORY };
        let d = w.emit(ty.width, format!("load.i{} {flags} {address}", ty.width));
        let result = any_use(w, ty, [n, d], Claim::Hoisted, &[1, 2, 3, 4, 5, 6, 7]);
        let odd = || w.op("bor", n, 1);
        let store = || {
            w.line(format!("store {}, {MEMORY}", odd()));
            n
        };
        match miss {
            2 => _ = store(),
            3 => _ = if_else(w, w.and(n, 4), store, || n),
            4 => w.line(format!("store {}, {perhaps_the_same}", odd())),
            5 => w.line(format!("istore8 {}, {MEMORY}+1", odd())),
            6 => w.line(format!("call fn2({MEMORY})")),
            7 => {
                w.emit(ty.width, format!("atomic_rmw.i{} xchg {MEMORY}, {}", ty.width, odd()));
            }
            _ => {}
        }
        result
    })
}

/// A store changes the loaded divisor for some inputs, also to zero. In a near miss it always does,
/// or the load is not the loop's first effect.
pub fn rarely_changed(w: &Writer) -> Value {
    let (ty, miss) = (w.dice.int(&[16, 32, 32, 64]), w.miss(2));
    let ([n], [offset]) = (w.arguments(ty.width), w.arguments(64));
    let bits = w.emit(64, format!("band {offset}, {}", w.emit(64, "iconst.i64 8".into())));
    let elsewhere = w.emit(64, format!("iadd {MEMORY}, {bits}"));
    let counted = Loop { rotated: true, copies: 1, ..Loop::counting(w, ty) };
    let of_counter = w.dice.one_in(3);
    counted.sum(w, |i| {
        let store = |address: Value| w.line(format!("store {}, {address}", w.add(n, i)));
        if miss == 2 {
            store(elsewhere);
        }
        let d = w.emit(ty.width, format!("load.i{} {MEMORY}", ty.width));
        let numerator = if of_counter { i } else { w.mul(n, w.add(i, 3)) };
        let result = match (w.dice.one_in(3), ty.width) {
            (true, ..=32) => w.aim(w.div(ty, numerator, d), Claim::Compared, &[1, 2]),
            (true, _) => w.div(ty, numerator, d),
            (false, ..=32) => w.aim(w.rem(ty, numerator, d), Claim::Compared, &[1, 2]),
            (false, _) => w.rem(ty, numerator, d),
        };
        store(if miss == 1 { MEMORY } else { elsewhere });
        result
    })
}

/// The address is null wherever the load is not reached, so the load must stay behind its test.
pub fn loaded_behind_a_test(w: &Writer) -> Value {
    let ty = w.dice.int(&[32, 64]);
    let [n, choice] = w.arguments(ty.width);
    let present = w.and(choice, 1);
    let null = w.emit(64, "iconst.i64 0".into());
    let address = w.emit(64, format!("select {present}, {MEMORY}, {null}"));
    let flags = w.dice.pick(&["", "notrap"]);
    let site = |n: Value| {
        let d = w.emit(ty.width, format!("load.i{} {flags} {address}", ty.width));
        w.aim(w.rem(ty, n, d), Claim::Hoisted, &[1])
    };
    match w.miss(1) {
        0 => if_else(w, present, || leading(w, false).over_values(w, n, site), || null),
        _ => over_values(w, n, |n| if_else(w, present, || site(n), || n)),
    }
}

/// A hash table's chain: most walks end within two trips.
pub fn short_walk(w: &Writer) -> Value {
    let ty = Int::unsigned(w.dice.pick(&[32, 64]));
    let [key, size] = w.arguments(ty.width);
    let miss = w.miss(1);
    over_values(w, key, |key| {
        let size = if miss == 1 { w.op("bor", size, w.and(key, 1)) } else { size };
        let bucket = w.aim(w.rem(ty, key, size), Claim::Hoisted, &[1]);
        let walk = Loop::between(w, ty, w.constant(ty.width, 0), w.and(key, 2));
        walk.sum(w, |i| w.compare(IntCC::Equal, w.rem(ty, w.add(key, i), size), bucket))
    })
}
