//! Loops that get a second version, with the exits and the later uses that make copying them hard.

use cranelift_codegen::ir::condcodes::IntCC;

use crate::random_programs::families::often_perilous;
use crate::random_programs::write::flow::{Loop, branch, edge};
use crate::random_programs::write::int::Int;
use crate::random_programs::write::writer::{Value, Writer};

/// A loop of a few trips or of many. Returns values of its last trip, which no edge passes on.
fn with_one_exit(w: &Writer, ty: Int, [first, d]: [Value; 2]) -> [Value; 2] {
    let (header, exit, trips) = (w.block(), w.block(), w.and(w.input(32), 31));
    w.line(format!("jump {}", edge(header, &[w.constant(32, 0), first])));
    let parameters = w.label(header, &[32, ty.width]);
    let (i, x) = (parameters[0], parameters[1]);
    let result = if w.dice.one_in(2) { w.rem(ty, x, d) } else { w.div(ty, x, d) };
    let (next, stirred) = (w.add(i, 1), w.add(w.mul(x, 0x5851_f42d_4c95_7f2d), result));
    let again = edge(header, &[next, stirred]);
    branch(w, (IntCC::UnsignedLessThan, next, trips), &again, &edge(exit, &[]));
    w.label(exit, &[]);
    [result, x]
}

/// The second loop starts from what the first computed, or divides by it.
pub fn one_after_another(w: &Writer) -> Value {
    let ty = w.dice.int(&[8, 32, 32, 64]);
    let [n, d] = w.arguments(ty.width);
    let d = often_perilous(w, d);
    let [result, last] = with_one_exit(w, ty, [n, d]);
    let operands = if w.miss(1) == 1 { [n, last] } else { [result, d] };
    let [second, _] = with_one_exit(w, ty, operands);
    w.mix(w.mix(w.resize(false, second, 64), result), last)
}

/// A loop with two exits. In the near miss they meet before its values are used.
pub fn left_early(w: &Writer) -> Value {
    let ty = w.dice.int(&[16, 32, 64]);
    let ([n, d], trips) = (w.arguments(ty.width), w.and(w.input(32), 31));
    let d = often_perilous(w, d);
    let [header, latch, early, late, join] = [(); 5].map(|()| w.block());
    w.line(format!("jump {}", edge(header, &[trips, n])));
    let parameters = w.label(header, &[32, ty.width]);
    let (left, x) = (parameters[0], parameters[1]);
    let r = w.rem(ty, x, d);
    let stirred = w.add(w.mul(x, 0x5851_f42d_4c95_7f2d), 1);
    let (pool, trail) = (w.pool.borrow().len(), w.trail.borrow().len());
    let forget = || {
        w.pool.borrow_mut().truncate(pool);
        w.trail.borrow_mut().truncate(trail);
    };
    w.line(format!("brif {}, {latch}, {early}", w.and(w.op("ushr", stirred, 9), 15)));
    w.label(latch, &[]);
    let (next, again) = (w.sub(left, 1), w.test(IntCC::NotEqual, left, 0));
    let again_with = edge(header, &[next, w.op("bxor", stirred, r)]);
    w.line(format!("brif {again}, {again_with}, {late}"));
    w.label(late, &[]);
    w.line(format!("jump {join}({})", w.mix(w.resize(false, next, 64), r)));
    forget();
    w.label(early, &[]);
    w.line(format!("jump {join}({})", w.mix(w.resize(false, x, 64), r)));
    forget();
    let result = w.label(join, &[64])[0];
    if w.miss(1) == 1 { w.mix(result, x) } else { result }
}

/// `s = (s + z) % d`, where `z` is negative on some trips. The guard then stays failed.
pub fn of_mixed_signs(w: &Writer) -> Value {
    let ty = Int { width: 64, signed: true };
    let [seed, any] = w.arguments(64);
    let d = if w.dice.one_in(2) { w.constant(64, 1_000_003) } else { w.op("sshr", any, 40) };
    let is_product = w.dice.one_in(2);
    Loop::counting(w, Int::unsigned(64)).chain(w, w.constant(64, 0), |i, sum| {
        let data = w.op("sshr", w.op("rotl", seed, i), 34);
        let z = if is_product { w.mul(data, w.add(i, 70_000)) } else { w.rem(ty, data, d) };
        w.rem(ty, w.add(sum, z), d)
    })
}
