//! Checks one function for one target, and says what was found.

use std::fmt::Display;
use std::io;

use cranelift_codegen::ir::{Function, Inst};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::verify_function;
use remopt::{Outcome, Plan, Report, Site};

use super::progress::Progress;
use super::recipes::{Finding, Recipes};
use super::whole::{self, Agreement, Verdict};
use super::wording;
use crate::console::{Console, Status};
use crate::error::{contain, printable};
use crate::input::{Item, Source};
use crate::target::Target;

#[derive(Default)]
pub(super) struct Tally {
    // Rewrites. A function that is wrong as a whole counts as one that is wrong.
    pub proved: usize,
    pub only_tested: usize,
    pub wrong: usize,
    // Edited functions.
    pub compared: usize,
    pub not_run: usize,
    // Sites.
    pub unreached: usize,
}

pub(super) struct Check<'a> {
    pub source: &'a Source,
    pub item: &'a Item,
    pub target: &'a Target,
    pub isa: &'a OwnedTargetIsa,
    /// Whether this machine can run the target's code.
    pub runnable: bool,
    pub progress: &'a Progress,
    pub console: &'a mut Console,
    pub tally: &'a mut Tally,
}

impl Check<'_> {
    /// `edited` and `report` are what the pass made of the function, and `run_lines` holds the
    /// arguments of its run lines.
    pub fn run(
        mut self,
        edited: &Function,
        report: &Report,
        run_lines: &[Vec<u128>],
        recipes: &mut Recipes,
    ) -> io::Result<()> {
        if let Some(why) = self.fault_in_edits(edited, report) {
            self.wrong(self.item.line, &self.subject(), why);
            return Ok(());
        }
        if *edited == self.item.func {
            return Ok(());
        }
        let all = report.sites().iter().chain(report.quotients());
        let sites: Vec<&Site> =
            all.filter(|site| matches!(site.outcome(), Outcome::Rewritten(_))).collect();
        let insts: Vec<Inst> = sites.iter().map(|site| site.inst()).collect();
        self.progress.describe(self.subject());
        let verdict = whole::compare(&self.item.func, edited, run_lines, &insts);
        let mut unreached = match &verdict {
            Verdict::Agree(agreement) => agreement.unreached.clone(),
            _ => insts,
        };
        unreached.sort_unstable();

        let Tally { proved, only_tested, wrong, .. } = *self.tally;
        for site in sites {
            let is_reached = unreached.binary_search(&site.inst()).is_err();
            if site.plans().is_empty() {
                self.without_recipe(site, is_reached)?;
            }
            for plan in site.plans() {
                self.recipe(site, plan, is_reached, recipes)?;
            }
        }
        match verdict {
            Verdict::Agree(agreement) => self.agreement(&agreement),
            Verdict::NotRun(why) => {
                self.tally.unreached += unreached.len();
                self.not_run(why)
            }
            Verdict::Differ { inst, how } => {
                // A proof rests on what the pass found, so none counts in a wrong function.
                (self.tally.proved, self.tally.only_tested) = (proved, only_tested);
                self.tally.compared += 1;
                let is_counted = self.tally.wrong > wrong;
                self.wrong(self.item.line_of(inst), &self.subject(), how);
                // A wrong recipe is the same fault.
                self.tally.wrong -= usize::from(is_counted);
                Ok(())
            }
        }
    }

    fn fault_in_edits(&self, edited: &Function, report: &Report) -> Option<String> {
        if let Some(why) = report.rejection() {
            return Some(format!("its edits failed their check: {why}"));
        }
        let errors = |func: &Function| {
            let verified =
                contain(|| verify_function(func, &**self.isa).map_err(|e| e.to_string()));
            verified.flatten().err()
        };
        // The input may need settings that `isa` lacks, such as a pinned register.
        let errors = errors(edited).filter(|_| errors(&self.item.func).is_none())?;
        Some(format!("the rewrite is not valid CLIF: {errors}"))
    }

    fn recipe(
        &mut self,
        site: &Site,
        plan: &Plan,
        is_reached: bool,
        recipes: &mut Recipes,
    ) -> io::Result<()> {
        let line = self.item.line_of(site.inst());
        let what =
            format!("{}: {} by {}", self.subject(), site.expression(Some(plan)), plan.candidate);
        self.progress.describe(&what);
        match recipes.examine(plan, self.target, self.isa, self.runnable, self.progress) {
            Ok(Finding::Right { proved, tested }) => {
                self.tally.proved += usize::from(proved);
                self.tally.only_tested += usize::from(!proved && (tested.is_some() || is_reached));
                return self.say(line, &what, wording::recipe(plan, proved, tested, self.target));
            }
            Ok(Finding::Wrong(how)) => self.wrong(line, &what, how),
            Err(why) => {
                let error = self.source.error(line, format_args!("cannot check {what}: {why:#}"));
                self.progress.suspend(|| self.console.bad_input(error));
            }
        }
        Ok(())
    }

    fn without_recipe(&mut self, site: &Site, is_reached: bool) -> io::Result<()> {
        self.tally.only_tested += usize::from(is_reached);
        let what = format!("{}: {} by {}", self.subject(), site.expression(None), site.outcome());
        let how = if is_reached { "only tested" } else { "not confirmed" };
        let how = format!("no recipe to prove; {how} by running the whole function");
        self.say(self.item.line_of(site.inst()), &what, how)
    }

    fn agreement(&mut self, agreement: &Agreement) -> io::Result<()> {
        self.tally.unreached += agreement.unreached.len();
        if agreement.compared == 0 {
            return self.not_run(wording::why_nothing_ran(agreement, self.item));
        }
        self.tally.compared += 1;
        let what = format!("{}: the whole function", self.subject());
        self.say(self.item.line, &what, wording::agreement(agreement, self.item))
    }

    fn not_run(&mut self, why: impl Display) -> io::Result<()> {
        self.tally.not_run += 1;
        let what = format!("{}: the whole function", self.subject());
        self.say(self.item.line, &what, format_args!("not run: {why}"))
    }

    fn subject(&self) -> String {
        format!("{} on {}", self.item.func.name, self.target)
    }

    fn say(&mut self, line: usize, what: &str, how: impl Display) -> io::Result<()> {
        let file = printable(&self.source.name);
        self.progress
            .suspend(|| self.console.result(format_args!("{file}:{line}: {what}\n    {how}")))
    }

    fn wrong(&mut self, line: usize, what: &str, how: impl Display) {
        self.tally.wrong += 1;
        let error = self.source.error(line, format_args!("{what} is wrong: {how}"));
        self.progress.suspend(|| self.console.fail(Status::WrongResult, error));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Options;

    /// The pass is right, so only a rewrite that is spoiled afterwards gets this far.
    #[test]
    fn a_wrong_function_counts_as_wrong_although_its_recipe_is_proved() {
        let text = "function %f(i8) -> i8 {
            block0(v0: i8): v1 = iconst.i8 7  v2 = urem v0, v1  return v2 }";
        let source = Source::parse("spoiled.clif", text.as_bytes()).unwrap();
        let (item, target, options) = (&source.functions[0], Target::x86_64(), Options::default());
        let isa = options.isa(&target, &[]).unwrap();
        let mut edited = item.func.clone();
        let report = options.pass(&*isa).run(&mut edited);
        let check = |edited: &Function| {
            let (mut console, mut tally) = (Console::new(true), Tally::default());
            let check = Check {
                source: &source,
                item,
                target: &target,
                isa: &isa,
                runnable: false,
                progress: &Progress::hidden(),
                console: &mut console,
                tally: &mut tally,
            };
            check.run(edited, &report, &[], &mut Recipes::default()).unwrap();
            (console.status, tally.proved, tally.wrong)
        };
        assert_eq!(check(&edited), (Status::Success, 1, 0));

        let entry = edited.layout.entry_block().unwrap();
        let (exit, numerator) = (edited.layout.last_inst(entry), edited.dfg.block_params(entry)[0]);
        edited.dfg.inst_args_mut(exit.unwrap())[0] = numerator;
        assert_eq!(check(&edited), (Status::WrongResult, 0, 1));
    }
}
