//! Finds the diamonds that choose floored results, by following each case of the signs through them.
//!
//! ```text
//!     v4 = icmp slt v3, 0                 ; v3 is the remainder, and v2 the quotient
//!     brif v4, block1, block2(v2, v3)     ; taken where r < 0
//! block1:
//!     jump block2(v2 - 1, v3 + 7)         ; so block2 gets the floored quotient and remainder
//! ```

use cranelift_codegen::ir::{Inst, Opcode, Value};

use super::diamonds::{Diamond, Way, destination};
use super::divide::Divide;
use super::division::Rounded;
use super::forms::Form;
use super::signs::{Evaluation, MAX_USERS};
use crate::facts::Facts;
use crate::ir::arguments;
use crate::ir::insts::{only_result, width};

/// How many branches are tried for one divide. This only bounds work.
const MAX_BRANCHES: usize = 8;

pub(super) struct Choice {
    pub diamond: Diamond,
    /// One for each chosen parameter.
    pub results: Vec<Rounded>,
}

/// No two of the diamonds overlap, and `root` dominates them all.
pub(super) fn find(
    facts: &Facts<'_>,
    root: Divide,
    evaluation: &mut Evaluation<'_>,
    is_taken: &dyn Fn(Inst) -> bool,
) -> Vec<Choice> {
    let func = facts.func;
    // The first branch may test the numerator alone, as in `n < 0 && n % 7 != 0`.
    let following = func.layout.last_inst(facts.block(root.inst));
    let users = evaluation.known.iter().flat_map(|known| facts.users(known.value, MAX_USERS));
    let is_branch = |&inst: &Inst| func.dfg.insts[inst].opcode() == Opcode::Brif;
    let mut branches: Vec<Inst> =
        following.into_iter().chain(users).filter(is_branch).take(MAX_BRANCHES).collect();
    branches.sort_by(|&a, &b| facts.dominance_order(a, b));
    branches.dedup();

    let mut all: Vec<Choice> = Vec::new();
    for branch in branches {
        if all.iter().all(|earlier| !earlier.diamond.holds(func, branch))
            && evaluation.admits(func.dfg.inst_args(branch)[0])
            && facts.dominates(root.inst, branch)
            && let Some((diamond, results)) = Diamond::find(facts, branch, |diamond| {
                let is_free = !diamond.insts(func).any(is_taken);
                is_free.then(|| results(facts, evaluation, diamond))?
            })
        {
            all.push(Choice { diamond, results });
        }
    }
    all
}

/// What the diamond passes for each chosen parameter, if all are floored results.
fn results(
    facts: &Facts<'_>,
    evaluation: &mut Evaluation<'_>,
    diamond: &Diamond,
) -> Option<Vec<Rounded>> {
    let func = facts.func;
    // The ways will go, so nothing in them may be a part of another division.
    for inst in diamond.insts(func) {
        let mut operands = func.dfg.inst_args(inst).iter();
        if !operands.all(|&it| diamond.defines(func, it) || evaluation.admits(it)) {
            return None;
        }
        if let Some(divide) = Divide::of(func, inst) {
            evaluation.admits(divide.result);
            evaluation.position(divide.result)?;
        }
    }
    let walk = |case: usize| walk(facts, evaluation, diamond, case);
    let passed = [walk(0)?, walk(1)?, walk(2)?, walk(3)?, walk(4)?];
    let branches = diamond.insts(func).filter(|&inst| func.dfg.insts[inst].opcode().is_branch());
    let conditions: Vec<Value> = branches.flat_map(|it| func.dfg.inst_args(it)).copied().collect();
    let result = |&parameter: &usize| {
        let argument = |&exit: &Way| arguments(func, destination(func, exit)).nth(parameter)?;
        // Only what a divide has a part in is the pass's to replace.
        let mut inputs = diamond.exits.iter().filter_map(argument).chain(conditions.clone());
        inputs.find(|&input| evaluation.follows_divide(input))?;
        let form = |case: usize| passed[case][parameter];
        let forms = [form(0)?, form(1)?, form(2)?, form(3)?, form(4)?];
        evaluation.rounded(forms, width(func, argument(&diamond.exits[0])?))
    };
    diamond.chosen.iter().map(result).collect()
}

/// The arguments that reach the join in one case, if that decides each branch.
fn walk(
    facts: &Facts<'_>,
    evaluation: &Evaluation<'_>,
    diamond: &Diamond,
    case: usize,
) -> Option<Vec<Option<Form>>> {
    let (func, mut branch) = (facts.func, diamond.branch);
    let form = |local: &[(Value, Form)], value: Value| {
        let value = func.dfg.resolve_aliases(value);
        let found = local.iter().find(|&&(each, _)| each == value);
        found.map(|&(_, form)| form).or_else(|| evaluation.form(value, case))
    };
    let mut local: Vec<(Value, Form)> = Vec::new();
    loop {
        let way: Way = match func.dfg.inst_args(branch) {
            [condition] => (branch, u32::from(!form(&local, *condition)?.is_set()?)),
            _ => (branch, 0),
        };
        let call = destination(func, way);
        let passed: Vec<_> = arguments(func, call).map(|each| form(&local, each?)).collect();
        if diamond.exits.contains(&way) {
            return Some(passed);
        }
        let block = call.block(&func.dfg.value_lists);
        let parameters = func.dfg.block_params(block).iter().zip(passed);
        local.extend(parameters.filter_map(|(&parameter, form)| Some((parameter, form?))));
        for result in func.layout.block_insts(block).filter_map(|inst| only_result(func, inst)) {
            let found = evaluation.cases[case].evaluate(func, result, |it| form(&local, it));
            local.extend(found.map(|form| (result, form)));
        }
        branch = func.layout.last_inst(block)?;
    }
}
