//! Numbers the values of both functions so that equal numbers mean equal values.
//!
//! ```text
//! before                      after
//! v2 = iadd v0, v1            v2 = iadd v0, v1
//! v3 = iadd v0, v1            v3 -> v2               ; checked: it is the same computation
//! v4 = urem v3, v1            v4 -> v8               ; trusted: it is a divide's result
//! v5 = icmp eq v4, v0         v5 -> v9               ; trusted: it is computed from one
//! ```
//!
//! A value's number is the first value that is known to equal it. Two are equal if one is an alias
//! of the other or hands it on, or if one pure operation computes them from equal operands.

use cranelift_codegen::entity::{EntitySet, SecondaryMap};
use cranelift_codegen::ir::{Function, Inst, Type, Value};
use cranelift_codegen::packed_option::PackedOption;

use super::expression::{evaluate, operands};
use super::insts::{Checked, Map, Shape, fault, is_divide, is_pure, opcode};
use super::side::Side;

/// An operation, the numbers of its operands, and the position and type of one result.
type Computation = (Shape, [Option<Value>; 3], usize, Type);

pub(super) struct Values<'a> {
    after: &'a Function,
    numbers: SecondaryMap<Value, PackedOption<Value>>,
    computations: Map<Computation, Value>,
    /// By number.
    constants: Map<Value, u128>,
    /// The values of the original that pure instructions compute from a divide's result.
    derived: EntitySet<Value>,
}

impl<'a> Values<'a> {
    /// Fails if an original value is changed that no divide has a part in.
    pub fn new(before: &Side<'_>, after: &Side<'a>) -> Checked<Self> {
        let mut this = Self {
            after: after.func,
            numbers: SecondaryMap::new(),
            computations: Map::default(),
            constants: Map::default(),
            derived: EntitySet::new(),
        };
        this.number_all(after);
        before.insts().try_for_each(|inst| this.check_original(before, inst))?;
        Ok(this)
    }

    /// The number of a value of either function.
    pub fn number(&self, value: Value) -> Value {
        let value = self.after.dfg.resolve_aliases(value);
        self.numbers[value].expand().unwrap_or(value)
    }

    pub fn constant(&self, value: Value) -> Option<u128> {
        self.constants.get(&self.number(value)).copied()
    }

    /// `source` is a value of the original that hands on no other.
    pub fn is_derived(&self, source: Value) -> bool {
        self.derived.contains(source)
    }

    fn number_all(&mut self, after: &Side<'_>) {
        let func = after.func;
        for &block in &after.blocks {
            for &parameter in func.dfg.block_params(block) {
                self.numbers[parameter] = self.number(after.source(parameter)).into();
            }
            for inst in func.layout.block_insts(block) {
                for &result in func.dfg.inst_results(inst) {
                    let is_pure = is_pure(opcode(func, inst));
                    let number = if is_pure { self.compute(func, inst, result) } else { result };
                    self.numbers[result] = number.into();
                }
            }
        }
    }

    fn check_original(&mut self, before: &Side<'_>, inst: Inst) -> Checked {
        let (func, opcode) = (before.func, opcode(before.func, inst));
        if is_divide(opcode) {
            self.derived.insert(func.dfg.first_result(inst));
        }
        if !is_pure(opcode) {
            return Ok(());
        }
        let is_derived =
            func.dfg.inst_args(inst).iter().any(|&it| self.is_derived(before.source(it)));
        for &result in func.dfg.inst_results(inst) {
            if is_derived {
                self.derived.insert(result);
            }
            let now = self.after.dfg.resolve_aliases(result);
            match self.numbers[now].expand() {
                // It was removed, and the verifier has shown that nothing uses it.
                None => self.numbers[now] = self.compute(func, inst, result).into(),
                Some(_) if is_derived => {}
                Some(number) => {
                    let computation = self.computation(func, inst, result);
                    if self.computations.get(&computation) != Some(&number) {
                        return fault(func, inst, "is replaced, though it depends on no divide");
                    }
                }
            }
        }
        Ok(())
    }

    fn computation(&self, func: &Function, inst: Inst, result: Value) -> Computation {
        let arguments = func.dfg.inst_args(inst);
        (
            Shape::of(func, inst),
            [0, 1, 2].map(|index| arguments.get(index).map(|&it| self.number(it))),
            func.dfg.value_def(result).num(),
            func.dfg.value_type(result),
        )
    }

    /// Finds the number of a result of a pure instruction.
    fn compute(&mut self, func: &Function, inst: Inst, result: Value) -> Value {
        let (computation, own) = (self.computation(func, inst, result), self.number(result));
        let number = *self.computations.entry(computation).or_insert(own);
        if let Some(bits) = self.fold(func, result) {
            self.constants.insert(number, bits);
        }
        number
    }

    fn fold(&self, func: &Function, value: Value) -> Option<u128> {
        let mut bits = [0; 3];
        for (bits, &operand) in bits.iter_mut().zip(operands(func, value)?) {
            *bits = self.constant(operand)?;
        }
        evaluate(func, value, bits)
    }
}
