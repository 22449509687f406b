//! The reciprocal of the direct method, and the condition under which it is exact.

use std::io::{self, Write};

use num_bigint::BigUint;
use remopt_core::question::Question;

/// Prints it for an `F` of twice the width, and for the least `F`. At 128 bits these numbers exceed
/// machine words. A run-time divisor has none.
pub fn write(question: &Question, out: &mut impl Write) -> io::Result<()> {
    let ty = question.ty;
    let Some(d) = question.divisor.as_constant().map(|bits| ty.magnitude(bits)) else {
        return Ok(());
    };
    let (low, high) = question.range.ends(ty.signed);
    let largest = ty.magnitude(low).max(high);
    writeln!(
        out,
        "\nThe fraction of n / |d| is kept in F bits. N = {largest} is the largest |n|."
    )?;
    if d.is_power_of_two() {
        return writeln!(
            out,
            "\nd is a power of two, so the least F is {} and the reciprocal is c = 1: a mask is exact.",
            d.ilog2()
        );
    }
    let fraction = |bits: u32| {
        let m = BigUint::from(1u8) << bits;
        let c = &m / d + 1u8;
        let e = &c * d - &m;
        (&e * largest, m, c, e)
    };
    let exact = |&bits: &u32| matches!(fraction(bits), (error, m, ..) if error < m);
    let least = (1..2 * ty.width).find(exact).unwrap_or(2 * ty.width);
    for (bits, title) in [(2 * ty.width, "twice the width"), (least, "the least F that is exact")] {
        let (error, m, c, e) = fraction(bits);
        writeln!(
            out,
            "\nF = {bits}, {title}:\n  reciprocal  c = ceil(2^F / d) = {c}\n  excess      e = c*d - 2^F = {e}"
        )?;
        writeln!(out, "  exact, as   e*N = {error} < 2^F = {m}")?;
    }
    Ok(())
}
