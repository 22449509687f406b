//! The order of the phases.
//!
//! A *round* analyses the function and makes one kind of edit. Most functions take one, which
//! rewrites their divides. Others first have leftovers folded or loops copied, and then start from
//! fresh facts.

use cranelift_codegen::ir::Function;

use crate::audit::Audit;
use crate::decide::{self, Planner};
use crate::facts::Facts;
use crate::ir::{Copies, Structure, Uses};
use crate::library::Library;
use crate::options::Options;
use crate::report::Report;
use crate::{check, emit, find};

/// How often leftovers are folded. One fold can bring others near a divide.
const MAX_FOLDS: u32 = 2;

enum Round {
    /// With the sites that went with their blocks.
    Folded(Report),
    Copied(Copies),
    Rewritten(Report),
}

/// What the earlier rounds did.
#[derive(Default)]
struct Done {
    folds: u32,
    copies: Copies,
}

pub(crate) fn run(
    func: &mut Function,
    mut options: Options,
    library: &Library,
    planner: &mut Planner,
) -> Report {
    let mut audit = Audit::new(func, options.check_edits);
    let calls_library = library.is_known_to(func);
    if calls_library {
        let callees = library.lower(func);
        if options.prefers_library() {
            options.callees = callees;
        }
        // The checker would refuse the loss of a call, so it starts from the divides.
        audit.check(func, |_, _| Ok(()));
    }
    let (mut done, mut dead) = (Done::default(), Report::default());
    let mut report = loop {
        match round(func, &options, planner, &done) {
            Round::Folded(sites) => {
                audit.check(func, check::compare_folds);
                dead.append(sites);
                done.folds += 1;
            }
            Round::Copied(copies) => {
                audit.check(func, check::compare_versions);
                done.copies = copies;
            }
            Round::Rewritten(report) => break report,
        }
    };
    let failure =
        audit.finish(func, |before, after| check::compare(before, after, options.self_check()));
    report.append(dead);
    report.note_divides(func);
    report.merge_copies(&done.copies);
    if let Some((original, fault)) = failure {
        log::warn!("{}: left as it was: {fault}", func.name);
        *func = original;
        report.reject(fault);
        report.note_divides(func);
    } else if calls_library {
        emit::call_library(func, &options);
    }
    report
}

fn round(func: &mut Function, options: &Options, planner: &mut Planner, done: &Done) -> Round {
    let Done { folds, copies } = done;
    let is_first = *folds == 0 && copies.is_empty();
    let change = if copies.is_empty() { "leftovers are folded" } else { "loops have copies" };
    match is_first {
        true => log::trace!("{}: deciding", func.name),
        false => log::trace!("{}: deciding again, now that {change}", func.name),
    }
    let (structure, uses) = views(func);
    let may_show_equalities = !options.must_hide_equalities(&uses);
    let facts = Facts::new(func, &structure, &uses, may_show_equalities);
    let may_fold = may_show_equalities && *folds < MAX_FOLDS && copies.is_empty();
    if may_fold && let Some(leftovers) = find::leftovers(&facts) {
        let dead = decide::dead_sites(&facts, &leftovers);
        emit::fold_leftovers(func, &structure, &leftovers);
        return Round::Folded(dead);
    }
    let (edits, report) = decide::decide(&facts, find::divisions(&facts), options, planner, copies);
    if !edits.versions.is_empty() {
        return Round::Copied(emit::version_loops(func, &edits.versions, options));
    }
    emit::apply(func, &structure, &uses, &edits, options);
    Round::Rewritten(report)
}

fn views(func: &mut Function) -> (Structure, Uses) {
    let structure = Structure::new(func);
    let uses = Uses::new(func, &structure).unwrap_or_else(|| {
        emit::shorten_aliases(&mut func.dfg);
        Uses::new(func, &structure).expect("no long chain is left")
    });
    (structure, uses)
}

/// One round of folds alone, for the tests of their checker. It tells whether there were any. Not
/// part of the stable interface.
#[doc(hidden)]
pub fn fold(func: &mut Function) -> bool {
    let (structure, uses) = views(func);
    let leftovers = find::leftovers(&Facts::new(func, &structure, &uses, true));
    leftovers.map(|it| emit::fold_leftovers(func, &structure, &it)).is_some()
}
