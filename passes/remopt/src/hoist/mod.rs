//! Remainders by a divisor that is invariant in a loop: the reciprocal is computed ahead of the
//! outermost such loop, where it cannot trap, and the site keeps the trap on zero.

mod invariant;
mod preheader;

use std::collections::HashMap;
use std::sync::Arc;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, TrapCode, Value};
use remopt_core::question::Want;
use remopt_core::runtime;
use remopt_core::table::CostTable;

use self::invariant::Invariant;
use self::preheader::Entries;
use crate::emit::{Emitter, Operands};
use crate::flow::Flow;
use crate::ranges::Ranges;
use crate::report::{Method, Outcome, Plan, Reason, Report};
use crate::sites::{Division, Form, Sites};

struct Hoist<'a> {
    division: &'a Division,
    header: Block,
    divisor: Invariant,
    may_be_zero: bool,
}

pub(crate) fn rewrite(func: &mut Function, table: &CostTable) -> Report {
    let mut report = Report::default();
    let flow = Flow::new(func);
    let mut ranges = Ranges::new(func, &flow);
    let sites = Sites::find(func, &flow, &mut ranges);
    let mut hoists = Vec::new();
    let mut entries: HashMap<Block, Entries> = HashMap::new();
    for division in sites.reachable.iter().filter(|division| division.form == Form::Remainder) {
        let range = ranges.of(division.divisor);
        let mut leave = |reason: Reason| {
            report.sites.push(division.report(func, None, Outcome::Left(reason), Vec::new()))
        };
        match invariant::outermost(func, &flow, division) {
            _ if range.as_constant().is_some() => {}
            _ if division.ty.width > 64 => leave(Reason::TooWide),
            None => leave(Reason::NotInvariant),
            Some((header, divisor)) => {
                entries.entry(header).or_insert_with(|| Entries::find(func, &flow, header));
                hoists.push(Hoist { division, header, divisor, may_be_zero: range.contains(0) });
            }
        }
    }

    let mut jumps: HashMap<Block, Inst> = HashMap::new();
    for &Hoist { header, .. } in &hoists {
        jumps.entry(header).or_insert_with(|| entries[&header].single_jump(func));
    }

    // The preheaders are new blocks, which the first analysis does not know.
    let flow = Flow::new(func);
    let mut emitter = Emitter::new(&flow);
    let mut divisors: HashMap<(Block, &Invariant), Value> = HashMap::new();
    for Hoist { division, header, divisor, may_be_zero } in &hoists {
        let jump = jumps[header];
        let srcloc = func.srcloc(division.inst);
        let mut cursor = FuncCursor::new(func).with_srcloc(srcloc).at_inst(jump);
        let divisor =
            *divisors.entry((*header, divisor)).or_insert_with(|| divisor.insert(&mut cursor));
        if *may_be_zero {
            cursor.at_inst(division.inst).ins().trapz(divisor, TrapCode::INTEGER_DIVISION_BY_ZERO);
        }

        let plan = |want: Want| Plan {
            want,
            question: None,
            candidate: Arc::new(runtime::plan(division.ty, want, table)),
            stock: Some(runtime::stock_cost(division.ty, want, table)),
        };
        let operands = Operands { hoisted: Some((divisor, jump)), ..Operands::default() };
        let only_tested = !division.tests.is_empty() && !sites.is_used_as_value(division);
        let plans: Vec<Plan>;
        if only_tested
            && division.tests.iter().all(|test| runtime::has_test(division.ty, test.want))
        {
            plans = division.tests.iter().map(|test| plan(test.want)).collect();
            emitter.replace_tests(func, division, &operands, &plans);
        } else {
            plans = vec![plan(Want::Remainder)];
            emitter.replace_value(func, division, &operands, &plans[0].candidate.recipe);
        }
        func.layout.remove_inst(division.inst);
        report.sites.push(division.report(
            func,
            None,
            Outcome::Rewritten(Method(plans[0].candidate.method)),
            plans,
        ));
    }
    report
}
