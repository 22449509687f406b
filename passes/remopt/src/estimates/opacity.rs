//! Whether looking into a value is likely to be a waste of compile time. Most divides in large
//! programs are of the difference of two pointers, or by the size of a table.
//!
//! ```text
//!     v3 = isub v2, v1          ; of two loaded pointers, so no range or shape would be found
//!     v4 = sdiv v3, 24
//! ```
//!
//! Such a value is *opaque*, and its site is planned for any value of its type.

use cranelift_codegen::ir::{Opcode, Value};

use super::store::Estimates;
use crate::facts::Point;
use crate::facts::rules::rule;
use crate::ir::insts::{defining, definition};

/// The least alignment of an object that holds a pointer or an `int`.
const POINTER_ALIGNMENT: u128 = 4;

impl Estimates<'_> {
    /// Whether the value comes straight from memory or a call, or is a difference of such values or
    /// of parameters, and no condition compares it with a constant.
    pub fn is_opaque_numerator(&self, value: Value, point: Point) -> bool {
        let value = self.facts.source(value);
        self.has_opaque_origin(value)
            && !self.facts.relations(point).iter().flat_map(|each| each.both_ways()).any(
                |relation| {
                    let is_of_value = |side: Value| {
                        side == value
                            || definition(self.func, side).is_some_and(|(_, [a, _])| a == value)
                    };
                    is_of_value(relation.left)
                        && relation.right.is_none_or(|right| self.facts.constant(right).is_some())
                },
            )
    }

    /// Whether the value has such an origin, perhaps shifted right, and is compared with nothing
    /// but zero.
    pub fn is_opaque_divisor(&self, value: Value, point: Point) -> bool {
        let value = self.facts.source(value);
        let origin = match definition(self.func, value) {
            Some((Opcode::Sshr | Opcode::Ushr, [shifted, _])) => self.facts.source(shifted),
            _ => value,
        };
        self.has_opaque_origin(origin)
            && self.facts.relations(point).iter().all(|relation| {
                relation.right.is_none_or(|right| right != value && relation.left != value)
            })
    }

    /// Whether `numerator / size` looks like `end - begin` for two pointers to objects of that size.
    pub fn is_count_of_objects(&self, numerator: Value, size: u128) -> bool {
        let Some((Opcode::Isub, [end, begin])) = definition(self.func, numerator) else {
            return false;
        };
        size.is_multiple_of(POINTER_ALIGNMENT)
            && !size.is_power_of_two()
            && self.has_opaque_origin(numerator)
            // `loaded - bias` is more likely data, and dividing it may be the loop's bottleneck.
            && (self.is_loaded(begin) || !self.is_loaded(end))
    }

    pub fn is_loaded(&self, value: Value) -> bool {
        defining(self.func, self.facts.source(value)).is_some_and(|data| data.opcode().can_load())
    }

    fn has_opaque_origin(&self, value: Value) -> bool {
        let has_no_rule = |value: Value| rule(self.func, self.facts.source(value)).is_none();
        match definition(self.func, value) {
            Some((Opcode::Isub, [a, b])) => has_no_rule(a) && has_no_rule(b),
            _ => defining(self.func, value).is_some() && has_no_rule(value),
        }
    }
}
