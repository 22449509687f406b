//! `--run`: executes the run lines on the rewritten code.

use std::collections::{HashMap, HashSet};
use std::io;
use std::time::Duration;

use anyhow::{Result, bail};
use cranelift_codegen::data_value::{DataValue, DisplayDataValues};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_reader::{Comparison, RunCommand};

use crate::compile::Options;
use crate::console::{Console, Status, counted};
use crate::error::{InputError, printable};
use crate::exec::{
    Entry, Failure, Image, Process, check_runnable, define_library_call, from_slot, to_slot,
};
use crate::input::Source;
use crate::input::run_lines::{RunLine, RunLines, run_lines};
use crate::rejection;
use crate::target::Target;

/// Overrides the settings that ask for a linker or a runtime. None of them changes a result.
const LOADABLE: [&str; 4] = [
    "is_pic=false",
    "use_colocated_libcalls=false",
    "libcall_call_conv=isa_default",
    "probestack_strategy=inline",
];

/// `named` are the targets on the command line.
pub fn run(
    source: &Source,
    named: &[Target],
    options: &Options,
    limit: Duration,
    console: &mut Console,
) -> io::Result<()> {
    let RunLines { lines, warnings, errors } = run_lines(source);
    errors.into_iter().for_each(|error| console.bad_input(error));
    warnings.iter().for_each(|warning| console.warning(warning));
    if lines.is_empty() {
        console.warning(InputError::new(&source.name, "there is no `; run:` line to execute"));
        return Ok(());
    }
    let targets = if named.is_empty() { &[Target::native()] } else { named };
    for target in targets.iter().map(Target::as_run_here) {
        match configurations(source, &target, !named.is_empty(), options, console) {
            Err(why) => console.bad_input(InputError::new(
                &source.name,
                format_args!("cannot run on {target}: {why:#}"),
            )),
            Ok(all) => {
                for (label, isa) in all {
                    Runner { source, lines: &lines, target: &target, label, options, limit }
                        .run(isa, console)?;
                }
            }
        }
    }
    Ok(())
}

/// One configuration for each of the file's `target` lines that is for this architecture and that
/// this machine can run. A file without such a line runs on the target's own features.
fn configurations(
    source: &Source,
    target: &Target,
    named: bool,
    options: &Options,
    console: &mut Console,
) -> Result<Vec<(String, OwnedTargetIsa)>> {
    let header = &source.header;
    let isa = |settings: &[String], features: Option<&[String]>| {
        let isa = target
            .isa(options.flags(&[settings, &LOADABLE.map(String::from)].concat())?, features)?;
        check_runnable(target, &*isa).map(|()| isa)
    };
    let own: Vec<_> = header
        .targets
        .iter()
        .filter(|line| line.triple.architecture == target.triple.architecture)
        .collect();
    if own.is_empty() {
        if let (false, Some(first)) = (named, header.targets.first()) {
            bail!(
                "the file's `target` lines are for other architectures; choose one, as in --target {}, or override them with --target native",
                first.triple.architecture
            );
        }
        return Ok(vec![(target.to_string(), isa(&header.settings, None)?)]);
    }
    let (mut all, mut skipped) = (Vec::new(), Vec::new());
    for line in &own {
        let label = if own.len() == 1 {
            target.to_string()
        } else {
            format!("{target}, as line {} sets it", line.line)
        };
        match isa(&line.settings, Some(&line.features)) {
            Ok(isa) => all.push((label, isa)),
            Err(why) => skipped.push((line.line, why)),
        }
    }
    if all.is_empty() {
        return Err(skipped.swap_remove(0).1);
    }
    skipped.iter().for_each(|(line, why)| {
        console.warning(source.error(*line, format_args!("this target is skipped: {why}")))
    });
    Ok(all)
}

struct Runner<'a> {
    source: &'a Source,
    lines: &'a [RunLine],
    target: &'a Target,
    label: String,
    options: &'a Options,
    limit: Duration,
}

impl Runner<'_> {
    fn run(&self, isa: OwnedTargetIsa, console: &mut Console) -> io::Result<()> {
        let (mut process, entries) = match self.load(isa, console) {
            Ok(loaded) => loaded,
            Err(error) => {
                console.bad_input(error);
                return Ok(());
            }
        };
        let (mut passed, mut failed) = (0, 0);
        for line in self.lines {
            let (RunCommand::Print(call) | RunCommand::Run(call, ..)) = &line.command;
            let arguments: Vec<u128> = call.args.iter().map(to_slot).collect();
            let fault = match process.call(entries[&line.function], &arguments, self.limit) {
                Ok(results) => self.judge(line, &results, console)?,
                Err(Failure::Setup(why)) => {
                    console.bad_input(self.cannot_run(line.line, &why));
                    return Ok(());
                }
                Err(failure) => Some(failure.to_string()),
            };
            *if fault.is_some() { &mut failed } else { &mut passed } += 1;
            if let Some(fault) = fault {
                console.fail(
                    Status::WrongResult,
                    self.source.error(line.line, format_args!("on {}: {fault}", self.label)),
                );
            }
        }
        let failures = if failed == 0 { String::new() } else { format!(", {failed} failed") };
        console.result(format_args!(
            "{} ({}): {} passed{failures}",
            printable(&self.source.name),
            self.label,
            counted(passed, "run line")
        ))
    }

    fn cannot_run(&self, line: usize, why: &anyhow::Error) -> InputError {
        self.source.error(line, format_args!("cannot run on {}: {why:#}", self.label))
    }

    /// Rewrites and compiles the functions that the run lines reach.
    fn load(
        &self,
        isa: OwnedTargetIsa,
        console: &mut Console,
    ) -> Result<(Process, HashMap<usize, Entry>), InputError> {
        let functions = &self.source.functions;
        let by_name: HashMap<String, usize> = functions
            .iter()
            .enumerate()
            .rev()
            .map(|(index, item)| (item.func.name.to_string(), index))
            .collect();
        let mut pass = self.options.pass(&*isa);
        let mut image = Image::new(isa);
        let called: HashSet<usize> = self.lines.iter().map(|line| line.function).collect();
        let mut pending: Vec<usize> = self.lines.iter().rev().map(|line| line.function).collect();
        let (mut entries, mut defined) = (HashMap::new(), HashSet::new());
        while let Some(index) = pending.pop() {
            if !defined.insert(index) {
                continue;
            }
            let mut func = functions[index].func.clone();
            // Calls go to the first function of a name, and a run line to the one above it.
            if by_name[&func.name.to_string()] != index {
                func.name = cranelift_codegen::ir::UserFuncName::testcase(format!(
                    "remopt_namesake_{index}"
                ));
            }
            let report = pass.run(&mut func);
            rejection::report(
                self.source,
                &functions[index],
                &self.label,
                report.rejection(),
                console,
            );
            let define = || -> Result<Vec<String>> {
                if called.contains(&index) {
                    entries.insert(index, image.entry(&func.name.to_string(), &func.signature)?);
                }
                image.define(func)
            };
            let callees = define()
                .map_err(|why| self.cannot_run(functions[index].line_of_error(&why), &why))?;
            pending.extend(callees.iter().filter_map(|name| by_name.get(name)));
        }
        for name in image.undefined() {
            define_library_call(&name, self.target, &mut image)
                .map_err(|why| self.cannot_run(self.lines[0].line, &why))?;
        }
        let process = Process::new(self.target, image)
            .map_err(|why| self.cannot_run(self.lines[0].line, &why))?;
        Ok((process, entries))
    }

    /// Prints the results of a `print` line, and returns what is wrong with those of a `run` line.
    fn judge(
        &self,
        line: &RunLine,
        slots: &[u128],
        console: &mut Console,
    ) -> io::Result<Option<String>> {
        let func = &self.source.functions[line.function].func;
        let typed = slots.iter().zip(&func.signature.returns);
        let actual: Vec<DataValue> =
            typed.map(|(&slot, result)| from_slot(slot, result.value_type)).collect();
        let shown = DisplayDataValues(&actual);
        Ok(match &line.command {
            RunCommand::Print(call) => {
                let arguments: Vec<String> = call.args.iter().map(ToString::to_string).collect();
                console.result(format_args!(
                    "{}({}) -> {shown}",
                    func.name,
                    arguments.join(", ")
                ))?;
                None
            }
            RunCommand::Run(..) if line.bare => {
                (slots == [0]).then(|| "got 0, expected any other value".into())
            }
            RunCommand::Run(_, comparison, expected) => {
                let equal = expected.iter().map(to_slot).eq(slots.iter().copied());
                let other = if *comparison == Comparison::Equals { "" } else { "anything but " };
                (equal != other.is_empty()).then(|| {
                    format!("got {shown}, expected {other}{}", DisplayDataValues(expected))
                })
            }
        })
    }
}
