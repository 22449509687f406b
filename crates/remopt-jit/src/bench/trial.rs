//! Races the two versions of each run line, with one child process for each placement.

use std::io;
use std::time::Duration;

use anyhow::Result;
use cranelift_codegen::ir::Signature;
use cranelift_reader::RunCommand;

use super::times::Times;
use crate::compile::Options;
use crate::console::{Console, Status};
use crate::error::{InputError, printable};
use crate::exec::{Entry, Failure, Process, to_slot};
use crate::input::Source;
use crate::input::run_lines::RunLine;
use crate::load::{Loader, Program, loaders};
use crate::measure::race::{PLACEMENTS, Race};
use crate::target::Target;

/// The nanoseconds that one timing lasts at least. Reading the clock takes about 30, and a longer
/// timing is more likely to be interrupted.
const MIN_TIMING: f64 = 200_000.0;
/// The nanoseconds that the rounds of one line should take in all.
const BUDGET: f64 = 500_000_000.0;
const MIN_ROUNDS: usize = 3;

/// `named` are the targets on the command line.
pub fn bench(
    source: &Source,
    lines: &[RunLine],
    named: &[Target],
    options: &Options,
    limit: Duration,
    console: &mut Console,
) -> io::Result<()> {
    if let Some(target) = named.iter().find(|target| !target.is_host()) {
        let why = format!("cannot time {target}: --bench takes only this machine's code");
        console.bad_input(InputError::new(&source.name, why));
        return Ok(());
    }
    for loader in loaders(source, named, options, console) {
        console.result(format_args!(
            "{} ({}): the time of a call, and the speed-up with its 95% interval over {} placements",
            printable(&source.name),
            loader.label,
            PLACEMENTS.len()
        ))?;
        for line in lines {
            let (RunCommand::Print(call) | RunCommand::Run(call, ..)) = &line.command;
            let arguments: Vec<u128> = call.args.iter().map(to_slot).collect();
            let shown: Vec<String> = call.args.iter().map(ToString::to_string).collect();
            match (Trial { loader: &loader, line, arguments, limit }).run(options, console) {
                Ok(finding) => console.result(format_args!(
                    "  line {}: {}({}): {finding}",
                    line.line,
                    source.functions[line.function].func.name,
                    shown.join(", ")
                ))?,
                Err(Fault::BadInput(error)) => console.bad_input(error),
                Err(Fault::Wrong(why)) => console.fail(
                    Status::WrongResult,
                    source.error(line.line, format_args!("on {}: {why}", loader.label)),
                ),
            }
        }
    }
    Ok(())
}

enum Fault {
    BadInput(InputError),
    Wrong(String),
}

/// The timing of one run line.
struct Trial<'a> {
    loader: &'a Loader<'a>,
    line: &'a RunLine,
    arguments: Vec<u128>,
    limit: Duration,
}

/// A process that is ready to time calls.
struct Rival {
    process: Process,
    timer: Entry,
    arguments: Vec<u128>,
}

/// The function as one compiler made it.
struct Version {
    results: Vec<u128>,
    placements: Vec<Rival>,
}

impl Trial<'_> {
    fn run(&self, options: &Options, console: &mut Console) -> Result<String, Fault> {
        let remopt = self.version(Some(options), console)?;
        let mut rivals = remopt.placements;
        match self.version(None, console) {
            Ok(stock) if stock.results == remopt.results => rivals.extend(stock.placements),
            Ok(_) => {
                return Err(Fault::Wrong("stock Cranelift's code gives another result".into()));
            }
            Err(Fault::Wrong(why)) => {
                return Err(Fault::Wrong(format!("in stock Cranelift's code: {why}")));
            }
            // A 128-bit divide is the usual cause, and remopt's own time is still worth having.
            Err(Fault::BadInput(mut error)) => {
                error.message.insert_str(0, "without remopt, ");
                console.warning(error);
            }
        }
        rivals.push(self.empty_call().map_err(|why| self.bad_input(&why))?);

        let mut calls = 1;
        let mut first = self.time(&mut rivals[0], calls)?;
        while first < MIN_TIMING {
            calls *= 2;
            // The lesser of two, so that one interruption cannot end the search early.
            first = self.time(&mut rivals[0], calls)?.min(self.time(&mut rivals[0], calls)?);
        }
        let rounds = (BUDGET / (first * rivals.len() as f64)) as usize;
        let mut race = Race::new(rivals.len());
        let mut per_call = |index: usize| Ok(self.time(&mut rivals[index], calls)? / calls as f64);
        race.run(MIN_ROUNDS, &mut per_call)?;
        if !Times::new(&race.best).is_too_short() {
            race.run(rounds.saturating_sub(MIN_ROUNDS), &mut per_call)?;
        }
        Ok(Times::new(&race.best).finding())
    }

    /// Without options, the code is stock Cranelift's.
    fn version(&self, options: Option<&Options>, console: &mut Console) -> Result<Version, Fault> {
        let Program { mut image, entries, functions } =
            self.loader.compile(&[self.line], options, console).map_err(Fault::BadInput)?;
        let (entry, name) = &entries[&self.line.function];
        let mut process = self.loader.start(image.clone()).map_err(|why| self.bad_input(&why))?;
        let results =
            process.call(*entry, &self.arguments, self.limit).map_err(|why| self.fault(why))?;
        let signature = &self.loader.source.functions[self.line.function].func.signature;
        let timer = image.timer(name, signature).map_err(|why| self.bad_input(&why))?;
        let rival = |offset| {
            let process = self.loader.start(image.placed(&functions, offset));
            let process = process.map_err(|why| self.bad_input(&why))?;
            Ok(Rival { process, timer, arguments: self.arguments.clone() })
        };
        Ok(Version {
            results,
            placements: PLACEMENTS.into_iter().map(rival).collect::<Result<_, _>>()?,
        })
    }

    /// Shows what calling alone costs.
    fn empty_call(&self) -> Result<Rival> {
        let (mut image, convention) = (self.loader.image(), self.loader.isa.default_call_conv());
        image.define_text(&format!("function %empty() {convention} {{ block0: return }}"))?;
        let timer = image.timer("%empty", &Signature::new(convention))?;
        Ok(Rival { process: self.loader.start(image)?, timer, arguments: Vec::new() })
    }

    fn time(&self, rival: &mut Rival, calls: u128) -> Result<f64, Fault> {
        let arguments = [&[calls], &rival.arguments[..]].concat();
        let reply = rival.process.call(rival.timer, &arguments, self.limit);
        Ok(reply.map_err(|why| self.fault(why))?[0] as f64)
    }

    fn bad_input(&self, why: &anyhow::Error) -> Fault {
        Fault::BadInput(self.loader.cannot_run(self.line.line, why))
    }

    fn fault(&self, failure: Failure) -> Fault {
        match failure {
            Failure::Setup(why) => self.bad_input(&why),
            other => Fault::Wrong(other.to_string()),
        }
    }
}
