//! Says how far a recipe or a whole function was checked.

use cranelift_codegen::ir::Inst;
use remopt::Plan;
use remopt_core::check::{Coverage, divisors};
use remopt_core::question::Question;

use super::machine::Tested;
use super::whole::Agreement;
use crate::console::counted;
use crate::input::Item;
use crate::target::Target;

/// How many lines of unreached sites are named for one function.
const MAX_LINES_NAMED: usize = 10;

pub(super) fn recipe(plan: &Plan, proved: bool, tested: Option<Tested>, target: &Target) -> String {
    let proof = if proved {
        extent(&plan.question)
    } else {
        "the checker cannot decide this recipe".into()
    };
    let place = match target {
        _ if target.is_host() => "on the host",
        _ if target.is_pulley() => "in the interpreter",
        _ => "under the emulator",
    };
    match tested {
        Some(Tested::Every(count)) => {
            format!("{proof}; machine code tested on all {count} {place}")
        }
        Some(Tested::Sampled(count)) => {
            format!("{proof}; machine code tested on {count} boundary and random values {place}")
        }
        None => format!("{proof}; machine code not run"),
    }
}

/// What a proof of the question covers.
pub(crate) fn extent(question: &Question) -> String {
    let (ty, (low, high)) = (question.ty, question.range.ends(question.ty.signed));
    let which = match divisors(question) {
        _ if question.divisor.as_constant().is_some() => String::new(),
        (_, Coverage::Every) => " and every divisor".into(),
        (all, Coverage::Sample) => format!(" and {} edge and random divisors", all.len()),
    };
    format!("proved for every numerator in {}..={}{which}", ty.show(low), ty.show(high))
}

pub(super) fn agreement(found: &Agreement, item: &Item) -> String {
    let which = if found.is_exhaustive {
        "every value of its parameters"
    } else {
        "edge and seeded values"
    };
    let world = if found.used_world { ", with seeded memory and callees" } else { "" };
    let mut parts = vec![
        format!("tested before and after on {which}{world}"),
        format!("{} of {} ended", found.ended, counted(found.inputs, "run")),
    ];
    parts.extend(found.unsupported.map(|inst| unsupported(inst, item)));
    parts.push(reach(&found.unreached, item));
    parts.join("; ")
}

pub(super) fn why_nothing_ran(found: &Agreement, item: &Item) -> String {
    match found.unsupported {
        Some(inst) => unsupported(inst, item),
        None => "no run came to a result or an effect".into(),
    }
}

fn unsupported(inst: Inst, item: &Item) -> String {
    let opcode = item.func.dfg.insts[inst].opcode();
    format!("the interpreter cannot execute the {opcode} on line {}", item.line_of(inst))
}

fn reach(unreached: &[Inst], item: &Item) -> String {
    if unreached.is_empty() {
        return "every site reached".into();
    }
    let mut lines: Vec<usize> = unreached.iter().map(|&site| item.line_of(site)).collect();
    lines.sort_unstable();
    lines.dedup();
    let named: Vec<String> = lines.iter().take(MAX_LINES_NAMED).map(usize::to_string).collect();
    format!(
        "{} never reached, on line{} {}{}",
        counted(unreached.len(), "site"),
        if lines.len() > 1 { "s" } else { "" },
        named.join(", "),
        if lines.len() > named.len() { " and others" } else { "" }
    )
}
