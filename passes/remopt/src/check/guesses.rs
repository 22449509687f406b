//! Keeps what a copied load gives away from the original's uses, until it has been compared.
//!
//! ```text
//!     v5 = load v0                ; a copy, ahead of the loop
//!     v6 = umax v5, 1             ; the guess
//!     ...
//!     v1 = load v0                ; the original
//!     v7 = icmp ne v1, v6
//!     brif v7, block8, block9     ; block8 divides by v1
//! block9:
//!     jump block7(v8)             ; v8 may be computed from v6, which equals v1 here
//! ```
//!
//! Another thread may store between the two loads. Without the comparison, one use of `v1` could
//! then see the old value and another the new.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Inst, InstructionData, Value};

use super::insts::{Checked, Map, Set, edges, fault, is_divide, quote};
use super::pair::Pair;
use super::regions::{Guard, Region, Step};

/// How a value depends on a copied load.
#[derive(Clone, Copy, PartialEq)]
struct Taint {
    copy: Inst,
    /// The number of the guess through which alone it does, if there is one.
    guess: Option<Value>,
}

pub(super) fn confine(pair: &Pair<'_>, regions: &[Region], copies: &[Inst]) -> Checked {
    if copies.is_empty() {
        return Ok(());
    }
    let func = pair.after.func;
    let source = |&copy: &Inst| (func.dfg.first_result(copy), Taint { copy, guess: None });
    let mut flow = Flow {
        pair,
        compared: Map::default(),
        guesses: Set::default(),
        taints: copies.iter().map(source).collect(),
        has_changed: true,
    };
    for step in regions.iter().flat_map(|region| &region.steps) {
        if let Step::Guard(guard) = step
            && let Some(guess) = compared_guess(pair, guard)
        {
            flow.compared.insert(guard.fast, guess);
            flow.guesses.insert(guess);
        }
    }
    // Only new parameters carry a taint around a loop, so few sweeps are needed.
    while std::mem::take(&mut flow.has_changed) {
        for &block in pair.after.tree.cfg_rpo() {
            func.layout.block_insts(block).try_for_each(|inst| flow.visit(inst))?;
        }
    }
    Ok(())
}

/// The number of the value that the guard compares with the divisor of its divide.
fn compared_guess(pair: &Pair<'_>, guard: &Guard) -> Option<Value> {
    let dfg = &pair.after.func.dfg;
    let divide = guard.cold.iter().find(|&&it| is_divide(dfg.insts[it].opcode()))?;
    let divisor = dfg.inst_args(*divide)[1];
    guard.failures.iter().find_map(|&failure| match dfg.insts[dfg.value_def(failure).inst()?] {
        InstructionData::IntCompare { cond: IntCC::NotEqual, args: [a, b], .. } => {
            let sides = [(a, b), (b, a)].into_iter().find(|&(it, _)| pair.are_equal(it, divisor));
            sides.map(|(_, guess)| pair.values.number(guess))
        }
        _ => None,
    })
}

struct Flow<'a> {
    pair: &'a Pair<'a>,
    /// The guess that is known to be right at each guard's fast jump.
    compared: Map<Inst, Value>,
    guesses: Set<Value>,
    taints: Map<Value, Taint>,
    has_changed: bool,
}

impl Flow<'_> {
    fn visit(&mut self, inst: Inst) -> Checked {
        let (before, func) = (self.pair.before, self.pair.after.func);
        for &operand in func.dfg.inst_args(inst) {
            let Some(taint) = self.taint(operand) else { continue };
            if before.has_inst(inst) {
                return self.escapes(inst, taint);
            }
            func.dfg.inst_results(inst).iter().for_each(|&result| self.spread(result, taint));
        }
        for edge in edges(func, inst) {
            let originals = if before.has_block(edge.to) {
                before.func.dfg.num_block_params(edge.to)
            } else {
                0
            };
            for (index, argument) in edge.args.iter().enumerate() {
                let Some(taint) = argument.as_value().and_then(|it| self.taint(it)) else {
                    continue;
                };
                if index < originals {
                    return self.escapes(inst, taint);
                }
                if taint.guess.is_none_or(|guess| self.compared.get(&inst) != Some(&guess)) {
                    self.spread(func.dfg.block_params(edge.to)[index], taint);
                }
            }
        }
        Ok(())
    }

    fn taint(&self, value: Value) -> Option<Taint> {
        let taint = *self.taints.get(&self.pair.after.func.dfg.resolve_aliases(value))?;
        let guess = Some(self.pair.values.number(value)).filter(|it| self.guesses.contains(it));
        Some(Taint { guess: guess.or(taint.guess), ..taint })
    }

    fn spread(&mut self, value: Value, taint: Taint) {
        let old = self.taints.get(&value).copied();
        let new = old.map_or(taint, |old| Taint {
            guess: old.guess.filter(|_| old.guess == taint.guess),
            ..old
        });
        self.has_changed |= old != Some(new);
        self.taints.insert(value, new);
    }

    fn escapes(&self, user: Inst, taint: Taint) -> Checked {
        let func = self.pair.after.func;
        let user = quote(func, user);
        let what =
            format_args!("is a copy that reaches {user} without a comparison with the original");
        fault(func, taint.copy, what)
    }
}
