//! Compiles the functions that run lines reach, for each configuration that can run here.

use std::collections::{HashMap, HashSet};

use anyhow::{Context as _, Result, bail};
use cranelift_codegen::isa::OwnedTargetIsa;

use crate::compile::Options;
use crate::console::Console;
use crate::error::InputError;
use crate::exec::{Entry, Image, Process, check_runnable, define_divisions, define_library_call};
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

/// One file on one target, with one choice of features.
pub struct Loader<'a> {
    pub source: &'a Source,
    pub target: Target,
    pub label: String,
    pub isa: OwnedTargetIsa,
}

pub struct Program {
    pub image: Image,
    /// The entry and the name of each function that a line calls, by its position in the file.
    pub entries: HashMap<usize, (Entry, String)>,
    /// The names of all the file's functions that are in the image.
    pub functions: Vec<String>,
}

/// The file's run lines. What is wrong with them is reported, and so is having none.
pub fn lines_to_run(source: &Source, console: &mut Console) -> Vec<RunLine> {
    let RunLines { lines, warnings, errors } = run_lines(source);
    errors.into_iter().for_each(|error| console.bad_input(error));
    warnings.iter().for_each(|warning| console.warning(warning));
    if lines.is_empty() {
        console.warning(InputError::new(&source.name, "there is no `; run:` line to execute"));
    }
    lines
}

/// `named` are the targets on the command line. Those that cannot run are reported.
pub fn loaders<'a>(
    source: &'a Source,
    named: &[Target],
    options: &Options,
    console: &mut Console,
) -> Vec<Loader<'a>> {
    let targets = if named.is_empty() { &[Target::native()] } else { named };
    let mut loaders = Vec::new();
    for target in targets.iter().map(Target::as_run_here) {
        let loader = |(label, isa)| Loader { source, target: target.clone(), label, isa };
        match configurations(source, &target, !named.is_empty(), options, console) {
            Ok(all) => loaders.extend(all.into_iter().map(loader)),
            Err(why) => console.bad_input(InputError::new(
                &source.name,
                format_args!("cannot run on {target}: {why:#}"),
            )),
        }
    }
    loaders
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
        check_runnable(target, &isa).map(|()| isa)
    };
    let own: Vec<_> = header.targets.iter().filter(|line| target.is_for(&line.triple)).collect();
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

impl Loader<'_> {
    pub fn image(&self) -> Image {
        Image::new(self.isa.clone())
    }

    /// `lines` is not empty. Without options the pass does not run.
    pub fn compile(
        &self,
        lines: &[&RunLine],
        options: Option<&Options>,
        console: &mut Console,
    ) -> Result<Program, InputError> {
        let functions = &self.source.functions;
        let by_name: HashMap<String, usize> = functions
            .iter()
            .enumerate()
            .rev()
            .map(|(index, item)| (item.func.name.to_string(), index))
            .collect();
        let mut pass = options.map(|options| options.pass(&*self.isa));
        let mut image = self.image();
        let called: HashSet<usize> = lines.iter().map(|line| line.function).collect();
        let mut pending: Vec<usize> = lines.iter().rev().map(|line| line.function).collect();
        let (mut entries, mut defined, mut names) = (HashMap::new(), HashSet::new(), Vec::new());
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
            if let Some(report) = pass.as_mut().map(|pass| pass.run(&mut func)) {
                let (item, rejection) = (&functions[index], report.rejection());
                rejection::report(self.source, item, &self.label, rejection, console);
            }
            let name = func.name.to_string();
            names.push(name.clone());
            let define = || -> Result<Vec<String>> {
                if called.contains(&index) {
                    entries.insert(index, (image.entry(&name, &func.signature)?, name));
                }
                if options.is_some_and(|options| options.library_calls) {
                    define_divisions(&mut func, &mut image)?;
                }
                image.define(func)
            };
            let callees = define()
                .map_err(|why| self.cannot_run(functions[index].line_of_error(&why), &why))?;
            pending.extend(callees.iter().filter_map(|name| by_name.get(name)));
        }
        for name in image.undefined() {
            define_library_call(&name, &self.target, &mut image)
                .map_err(|why| self.cannot_run(lines[0].line, &why))?;
        }
        Ok(Program { image, entries, functions: names })
    }

    pub fn start(&self, image: Image) -> Result<Process> {
        let program = std::env::current_exe().context("cannot find this program")?;
        Process::new(&self.target, image, program)
    }

    pub fn cannot_run(&self, line: usize, why: &anyhow::Error) -> InputError {
        self.source.error(line, format_args!("cannot run on {}: {why:#}", self.label))
    }
}
