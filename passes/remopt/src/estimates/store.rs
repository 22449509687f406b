//! The store of estimates. The sibling modules each add their queries to it.

use std::cell::RefCell;

use cranelift_codegen::ir::{Function, Inst, Value};

use crate::facts::{Facts, Sum};
use crate::ir::{Loop, Map};

pub(crate) struct Estimates<'a> {
    pub(super) facts: &'a Facts<'a>,
    pub(super) func: &'a Function,
    pub(super) cache: RefCell<Cache>,
}

#[derive(Default)]
pub(super) struct Cache {
    pub trips: Map<Loop, f32>,
    pub work: Map<Loop, Work>,
    /// The loads of each loop, with their addresses.
    pub loads: Map<Loop, Vec<(Inst, Sum)>>,
    /// Each argument of a branch with the parameter that receives it, sorted by argument.
    pub passed: Map<Inst, Vec<(Value, Value)>>,
}

/// About how many instructions one trip runs if every divide is rewritten, and how many divides.
#[derive(Clone, Copy, Default)]
pub(super) struct Work {
    pub insts: usize,
    pub divides: usize,
}

impl<'a> Estimates<'a> {
    pub fn new(facts: &'a Facts<'a>) -> Self {
        Self { facts, func: facts.func, cache: RefCell::default() }
    }

    /// Whether two values would be equal if memory never changed.
    pub fn likely_same(&self, a: Value, b: Value) -> bool {
        self.facts.computed_alike(a, b, &|a, b| self.facts.load_alike(a, b))
    }
}
