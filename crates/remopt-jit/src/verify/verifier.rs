//! Takes each rewrite of a file through the checker and the machine, and counts the findings.

use std::collections::HashMap;
use std::io;

use cranelift_codegen::isa::OwnedTargetIsa;
use remopt::{Outcome, Plan};
use remopt_core::check::{Coverage, Verdict, check, divisors};
use remopt_core::question::Question;

use super::machine::{self, Subject, Tested};
use super::progress::Progress;
use crate::compile::Options;
use crate::console::{Console, Status, counted};
use crate::error::{InputError, printable};
use crate::exec::check_runnable;
use crate::input::Source;
use crate::target::Target;

#[derive(Clone)]
enum Finding {
    Right { proved: bool, tested: Option<Tested> },
    Wrong(String),
}

pub(crate) struct Verifier {
    targets: Vec<Target>,
    /// The user chose the targets, so one that cannot run is an error.
    named: bool,
    /// By the description of the code's settings. Real input repeats the same few sites.
    findings: HashMap<(String, Subject), Finding>,
    warned: Vec<Target>,
    proved: usize,
    only_tested: usize,
    wrong: usize,
}

impl Verifier {
    pub fn new(named: &[Target]) -> Self {
        let targets = Target::or_both(named).iter().map(Target::as_run_here).collect();
        Self {
            targets,
            named: !named.is_empty(),
            findings: HashMap::new(),
            warned: Vec::new(),
            proved: 0,
            only_tested: 0,
            wrong: 0,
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
            for item in &source.functions {
                let mut func = item.func.clone();
                let report = pass.run(&mut func);
                if let Err(errors) = cranelift_codegen::verify_function(&func, &*isa) {
                    self.wrong += 1;
                    let why = format_args!("the rewrite for {target} is not valid CLIF: {errors}");
                    progress.suspend(|| {
                        console.fail(Status::WrongResult, source.error(item.line, why))
                    });
                }
                let rewritten = report
                    .sites()
                    .iter()
                    .chain(report.quotients())
                    .filter(|site| matches!(site.outcome(), Outcome::Rewritten(_)));
                for (site, plan) in
                    rewritten.flat_map(|site| site.plans().iter().map(move |plan| (site, plan)))
                {
                    let line = item.line_of(site.inst());
                    let what = format!(
                        "{} on {target}: {} by {}",
                        item.func.name,
                        site.expression(Some(plan)),
                        plan.candidate
                    );
                    progress.describe(&what);
                    let finding = self.examine(plan, &target, &isa, runnable, &progress);
                    progress.suspend(|| match finding {
                        Ok(Finding::Right { proved, tested }) => {
                            self.proved += usize::from(proved);
                            self.only_tested += usize::from(!proved && tested.is_some());
                            let how = describe(plan, proved, tested, &target);
                            console.result(format_args!(
                                "{}:{line}: {what}\n    {how}",
                                printable(&source.name)
                            ))
                        }
                        Ok(Finding::Wrong(how)) => {
                            self.wrong += 1;
                            let why = format_args!("{what} is wrong: {how}");
                            console.fail(Status::WrongResult, source.error(line, why));
                            Ok(())
                        }
                        Err(why) => {
                            let why = format_args!("cannot check {what}: {why:#}");
                            console.bad_input(source.error(line, why));
                            Ok(())
                        }
                    })?;
                }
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
        let Err(why) = check_runnable(target, &**isa) else { return true };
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

    fn examine(
        &mut self,
        plan: &Plan,
        target: &Target,
        isa: &OwnedTargetIsa,
        runnable: bool,
        progress: &Progress,
    ) -> anyhow::Result<Finding> {
        let (ty, recipe) = (plan.question.ty, plan.candidate.recipe.clone());
        let subject = Subject { question: plan.question, recipe };
        let key = (format!("{target} {}", isa.flags().opt_level()), subject);
        if let Some(finding) = self.findings.get(&key) {
            return Ok(finding.clone());
        }
        let subject = &key.1;
        let verdict = check(&subject.question, &subject.recipe);
        let finding = match verdict {
            Verdict::Wrong(found) => Finding::Wrong(format!(
                "the recipe fails for the numerator {} and the divisor {}",
                ty.show(found.numerator),
                ty.show(found.divisor)
            )),
            _ => {
                match runnable
                    .then(|| machine::test(subject, target, isa, progress))
                    .transpose()?
                    .transpose()
                {
                    Ok(tested) => Finding::Right { proved: verdict == Verdict::Proved, tested },
                    Err([n, _, _, d, _]) => Finding::Wrong(format!(
                        "the machine code fails for {} {} {}",
                        ty.show(n),
                        plan.question.operator(),
                        ty.show(d)
                    )),
                }
            }
        };
        self.findings.insert(key, finding.clone());
        Ok(finding)
    }

    pub fn finish(self, console: &mut Console) -> io::Result<()> {
        let Self { proved, only_tested, wrong, .. } = self;
        console.result(format_args!(
            "{} proved, {only_tested} only tested, {wrong} wrong",
            counted(proved, "rewrite")
        ))
    }
}

fn describe(plan: &Plan, proved: bool, tested: Option<Tested>, target: &Target) -> String {
    let proof = if proved {
        extent(&plan.question)
    } else {
        "the checker cannot decide this recipe".into()
    };
    let place = if target.is_host() { "on the host" } else { "under the emulator" };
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
