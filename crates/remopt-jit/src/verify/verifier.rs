//! Takes each function of a file through the checks, and counts the findings.

use std::io;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_reader::RunCommand;

use super::function::{Check, Tally};
use super::progress::Progress;
use super::recipes::Recipes;
use crate::compile::Options;
use crate::console::{Console, Status, counted};
use crate::error::InputError;
use crate::exec::{check_runnable, to_slot};
use crate::input::Source;
use crate::input::run_lines::run_lines;
use crate::target::Target;

pub(crate) struct Verifier {
    targets: Vec<Target>,
    /// The user chose the targets, so one that cannot run is an error.
    named: bool,
    warned: Vec<Target>,
    recipes: Recipes,
    tally: Tally,
}

impl Verifier {
    pub fn new(named: &[Target]) -> Self {
        Self {
            targets: Target::or_both(named).iter().map(Target::as_run_here).collect(),
            named: !named.is_empty(),
            warned: Vec::new(),
            recipes: Recipes::default(),
            tally: Tally::default(),
        }
    }

    /// The source is file `number` of `count`.
    pub fn add(
        &mut self,
        source: &Source,
        (number, count): (usize, usize),
        options: &Options,
        console: &mut Console,
    ) -> io::Result<()> {
        let progress = Progress::new(
            format!("verifying file {number} of {count}"),
            source.functions.len() * self.targets.len(),
        );
        let mut arguments = vec![Vec::new(); source.functions.len()];
        for line in run_lines(source).lines {
            let (RunCommand::Print(call) | RunCommand::Run(call, ..)) = &line.command;
            arguments[line.function].push(call.args.iter().map(to_slot).collect());
        }
        for target in self.targets.clone() {
            // Of the file's settings only the level shapes a recipe's code.
            let level = source.header.settings.iter().filter(|word| word.starts_with("opt_level="));
            let isa = match options.isa(&target, &level.cloned().collect::<Vec<_>>()) {
                Ok(isa) => isa,
                Err(why) => {
                    progress.suspend(|| console.bad_input(InputError::new(&source.name, why)));
                    continue;
                }
            };
            let runnable = progress.suspend(|| self.is_runnable(&target, &isa, console));
            let mut pass = options.pass(&*isa);
            for (item, arguments) in source.functions.iter().zip(&arguments) {
                let mut edited = item.func.clone();
                let report = pass.run(&mut edited);
                let check = Check {
                    source,
                    item,
                    target: &target,
                    isa: &isa,
                    runnable,
                    progress: &progress,
                    console,
                    tally: &mut self.tally,
                };
                check.run(&edited, &report, arguments, &mut self.recipes)?;
                progress.finish_function();
            }
        }
        Ok(())
    }

    fn is_runnable(
        &mut self,
        target: &Target,
        isa: &OwnedTargetIsa,
        console: &mut Console,
    ) -> bool {
        let Err(why) = check_runnable(target, isa) else { return true };
        if !self.warned.contains(target) {
            self.warned.push(target.clone());
            let message = format!("machine code for {target} cannot run here: {why}");
            if self.named {
                console.fail(Status::BadInput, message)
            } else {
                console.warning(message)
            }
        }
        false
    }

    pub fn finish(self, console: &mut Console) -> io::Result<()> {
        let Tally { proved, only_tested, wrong, compared, not_run, unreached } = self.tally;
        if compared + not_run > 0 {
            console.result(format_args!(
                "{} run before and after, {not_run} not run, {} never reached",
                counted(compared, "edited function"),
                counted(unreached, "site")
            ))?;
        }
        console.result(format_args!(
            "{} proved, {only_tested} only tested, {wrong} wrong",
            counted(proved, "rewrite")
        ))
    }
}
