//! `--run`: executes the run lines on the rewritten code.

use std::io;
use std::time::Duration;

use cranelift_codegen::data_value::{DataValue, DisplayDataValues};
use cranelift_reader::{Comparison, RunCommand};

use crate::compile::Options;
use crate::console::{Console, Status, counted};
use crate::error::printable;
use crate::exec::{Failure, from_slot, to_slot};
use crate::input::Source;
use crate::input::run_lines::RunLine;
use crate::load::{Loader, Program, loaders};
use crate::target::Target;

/// `lines` is not empty, and `named` are the targets on the command line.
pub fn run(
    source: &Source,
    lines: &[RunLine],
    named: &[Target],
    options: &Options,
    limit: Duration,
    console: &mut Console,
) -> io::Result<()> {
    let runner = Runner { source, lines, options, limit };
    loaders(source, named, options, console)
        .iter()
        .try_for_each(|loader| runner.run(loader, console))
}

struct Runner<'a> {
    source: &'a Source,
    lines: &'a [RunLine],
    options: &'a Options,
    limit: Duration,
}

impl Runner<'_> {
    fn run(&self, loader: &Loader<'_>, console: &mut Console) -> io::Result<()> {
        let program = loader.compile(&Vec::from_iter(self.lines), Some(self.options), console);
        let started = program.and_then(|Program { image, entries, .. }| {
            let process =
                loader.start(image).map_err(|why| loader.cannot_run(self.lines[0].line, &why))?;
            Ok((process, entries))
        });
        let (mut process, entries) = match started {
            Ok(started) => started,
            Err(error) => {
                console.bad_input(error);
                return Ok(());
            }
        };
        let (mut passed, mut failed) = (0, 0);
        for line in self.lines {
            let (RunCommand::Print(call) | RunCommand::Run(call, ..)) = &line.command;
            let arguments: Vec<u128> = call.args.iter().map(to_slot).collect();
            let fault = match process.call(entries[&line.function].0, &arguments, self.limit) {
                Ok(results) => self.judge(line, &results, console)?,
                Err(Failure::Setup(why)) => {
                    console.bad_input(loader.cannot_run(line.line, &why));
                    return Ok(());
                }
                Err(failure) => Some(failure.to_string()),
            };
            *if fault.is_some() { &mut failed } else { &mut passed } += 1;
            if let Some(fault) = fault {
                console.fail(
                    Status::WrongResult,
                    self.source.error(line.line, format_args!("on {}: {fault}", loader.label)),
                );
            }
        }
        let failures = if failed == 0 { String::new() } else { format!(", {failed} failed") };
        console.result(format_args!(
            "{} ({}): {} passed{failures}",
            printable(&self.source.name),
            loader.label,
            counted(passed, "run line")
        ))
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
