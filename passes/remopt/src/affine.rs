//! Reads a numerator as `a * x + y + b`, the step of an LCG or a rolling hash.

use cranelift_codegen::ir::{Function, Opcode, Value};
use remopt_core::bits::{IntType, mask};
use remopt_core::question::Affine;

use crate::ranges::Ranges;
use crate::sites::{Sites, definition};

/// Enough for `((x << 5) - x + y) + b`.
const MOST_DEPTH: u32 = 4;

pub(crate) struct Parts {
    pub affine: Affine,
    pub factor: Value,
    pub addend: Option<Value>,
}

/// A sum of multiples of values, modulo 2^128 and so modulo the site's width.
#[derive(Default)]
struct Sum {
    terms: Vec<(Value, u128)>,
    offset: u128,
}

/// The parts, if the numerator provably does not wrap. Only instructions with one use are looked
/// through, because only those disappear. A written-out remainder is not, because its own rewrite
/// removes the values that it is made of.
pub(crate) fn parts(
    func: &Function,
    sites: &Sites,
    ranges: &mut Ranges<'_>,
    numerator: Value,
    ty: IntType,
) -> Option<Parts> {
    (1..=MOST_DEPTH).rev().find_map(|depth| {
        let Sum { terms, offset } = expand(func, sites, ranges, numerator, depth);
        let is_one = |multiple: u128| multiple & mask(ty.width) == 1;
        let (factor, scale, addend) = match terms[..] {
            [(factor, scale)] => (factor, scale, None),
            [(factor, scale), (addend, one)] if is_one(one) => (factor, scale, Some(addend)),
            [(addend, one), (factor, scale)] if is_one(one) => (factor, scale, Some(addend)),
            _ => return None,
        };
        let affine = Affine::new(
            ty,
            scale,
            ranges.of(factor),
            addend.map(|value| ranges.of(value)),
            offset,
        )?;
        (!is_one(scale)).then_some(Parts { affine, factor, addend })
    })
}

fn expand(func: &Function, sites: &Sites, ranges: &mut Ranges<'_>, root: Value, depth: u32) -> Sum {
    let width = u128::from(func.dfg.value_type(root).bits());
    let mut sum = Sum::default();
    let mut pending = vec![(root, 1u128, depth)];
    while let Some((value, multiple, depth)) = pending.pop() {
        if let Some(constant) = ranges.constant(value) {
            sum.offset = sum.offset.wrapping_add(constant.wrapping_mul(multiple));
            continue;
        }
        let mut expand_to = |value: Value, factor: u128| {
            pending.push((value, multiple.wrapping_mul(factor), depth - 1))
        };
        let transparent = depth > 0 && sites.uses[value] == 1 && !sites.is_remainder(value);
        match definition(func, value).filter(|_| transparent) {
            Some((opcode @ (Opcode::Iadd | Opcode::Isub), [a, b])) => {
                expand_to(b, if opcode == Opcode::Isub { u128::MAX } else { 1 });
                expand_to(a, 1);
            }
            Some((Opcode::Imul, [a, b])) if let Some(factor) = ranges.constant(b) => {
                expand_to(a, factor)
            }
            Some((Opcode::Imul, [a, b])) if let Some(factor) = ranges.constant(a) => {
                expand_to(b, factor)
            }
            Some((Opcode::Ishl, [a, b])) if let Some(amount) = ranges.constant(b) => {
                expand_to(a, 1 << (amount % width))
            }
            _ => match sum.terms.iter_mut().find(|(term, _)| *term == value) {
                Some((_, total)) => *total = total.wrapping_add(multiple),
                None => sum.terms.push((value, multiple)),
            },
        }
    }
    sum
}
