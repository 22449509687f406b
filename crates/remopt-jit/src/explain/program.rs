//! A function that computes an expression, for the pass to work on.

use remopt_core::arith::bits::mask;

use super::expression::{Divisor, Expression, Numerator, Operator};

/// The numerator is `v10`, the divisor `v11` and the result `v12`. The function loops a
/// thousand times where the divisor is invariant, or the numerator is made from the previous result.
pub fn clif(expression: &Expression) -> String {
    let Expression { ty: int, numerator, operator, divisor, test } = *expression;
    let (ty, sign) = (format!("i{}", int.width), if int.signed { 's' } else { 'u' });
    let constant = |value: u32, bits: u128| match int.width {
        128 => format!(
            "v{value}0 = iconst.i64 {:#x} v{value}1 = iconst.i64 {:#x} v{value} = iconcat v{value}0, v{value}1",
            bits as u64,
            bits >> 64
        ),
        _ => format!("v{value} = iconst.{ty} {bits:#x}"),
    };
    let is_chain = expression.is_chain();
    let masked = |to: u32, from: u32, bits: u32| {
        format!("{} v{to} = band v{from}, v{}", constant(to + 20, mask(bits)), to + 20)
    };
    let ahead = match divisor {
        Divisor::Constant(bits) => constant(11, bits),
        Divisor::Invariant if is_chain && numerator == Numerator::Sum => {
            masked(11, 1, int.width - 2)
        }
        Divisor::Invariant => "v11 -> v1".into(),
        Divisor::Narrow => "v13 = ireduce.i64 v1 v11 = uextend.i128 v13".into(),
        Divisor::Shifted => format!(
            "{} v14 = {} v11 = ishl v13, v14",
            constant(13, 1),
            if int.width == 128 { "ireduce.i64 v1" } else { "band v1, v1" }
        ),
        Divisor::Either(a, b) => {
            format!("{} {} v11 = select v1, v13, v14", constant(13, a), constant(14, b))
        }
    };
    let numerator_code = match (numerator, divisor) {
        (Numerator::Product, _) if !is_chain => "v10 = imul v0, v2".into(),
        (Numerator::Sum, _) if !is_chain => "v10 = iadd v0, v2".into(),
        (Numerator::Product, _) => {
            format!("{} v10 = imul v3, v15", masked(15, 2, int.width / 2 - 1))
        }
        (Numerator::Sum, Divisor::Constant(_)) => {
            format!("v28 = load.{ty} v4 {} v10 = iadd v3, v15", masked(15, 28, int.width - 2))
        }
        (Numerator::Affine { scale, offset }, _) => {
            let x = if is_chain { "v3" } else { "v0" };
            let bits = |value: i128| value as u128 & mask(int.width);
            let scaled = match scale {
                1 => format!("v29 -> {x}"),
                _ => format!("{} v29 = imul {x}, v28", constant(28, bits(scale))),
            };
            match offset {
                0 => format!("{scaled} v10 -> v29"),
                _ => format!("{scaled} {} v10 = iadd v29, v15", constant(15, bits(offset))),
            }
        }
        (Numerator::Sum, _) => "v15 = icmp ult v2, v11 trapz v15, user1 v10 = iadd v3, v2".into(),
        (Numerator::Multiple, Divisor::Constant(bits)) => {
            let room = (int.width - 1).saturating_sub(int.magnitude(bits).ilog2() + 1).max(1);
            format!("{} v10 = imul v15, v11", masked(15, 0, room))
        }
        _ => "v10 -> v0".into(),
    };
    let remainder = format!("v12 = {sign}rem v10, v11");
    let division = match operator {
        Operator::Quotient => format!("v12 = {sign}div v10, v11"),
        Operator::Both => format!("{remainder} v16 = {sign}div v10, v11"),
        Operator::Floored if let (true, Divisor::Constant(bits)) = (int.signed, divisor) => {
            format!(
                "v16 = srem v10, v11 {} {} v19 = icmp slt v16, v17 v20 = iadd v16, v18 v12 = select v19, v20, v16",
                constant(17, 0),
                constant(18, int.magnitude(bits))
            )
        }
        _ => remainder,
    };
    let (returns, results, comparison) = match test {
        Some((cond, bits)) => (
            "i8".into(),
            "v22",
            format!("{} v22 = icmp {} v12, v21", constant(21, bits), cond.name()),
        ),
        None if operator == Operator::Both => (format!("{ty}, {ty}"), "v12, v16", String::new()),
        None => (ty.clone(), "v12", String::new()),
    };
    let body = format!("{numerator_code} {division} {comparison}");
    if !is_chain && !expression.has_invariant_divisor() {
        let mut values = vec!["v0"];
        values.extend((!matches!(divisor, Divisor::Constant(_))).then_some("v1"));
        values.extend(matches!(numerator, Numerator::Product | Numerator::Sum).then_some("v2"));
        let types = vec![ty.as_str(); values.len()].join(", ");
        let parameters = values.join(&format!(": {ty}, ")) + ": " + &ty;
        return format!(
            "function %explain({types}) -> {returns} {{ block0({parameters}): {ahead} {body} return {results} }}"
        );
    }
    let stores: String = results
        .split(", ")
        .zip([0, 16])
        .map(|(value, at)| format!("store {value}, v4+{at} "))
        .collect();
    let (start, load) =
        (constant(23, (numerator == Numerator::Product).into()), format!("v0 = load.{ty} v4"));
    format!(
        "function %explain(i64, {ty}, {ty}) {{
        block0(v6: i64, v1: {ty}, v2: {ty}): {ahead} {start} v5 = iconst.i32 1000 jump block1(v23, v6, v5)
        block1(v3: {ty}, v4: i64, v7: i32): {} {body} {stores}
            v24 = iconst.i64 32 v25 = iadd v4, v24 v27 = iconst.i32 1 v26 = isub v7, v27
            brif v26, block1({}, v25, v26), block2
        block2: return }}",
        if is_chain { "" } else { &load },
        if is_chain { "v12" } else { "v3" },
    )
}
