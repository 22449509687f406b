//! Compiles a program with counters, runs it once, and reports.

use std::cmp::Reverse;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex};

use anstream::{print, println};
use remopt_wasmtime::optimizer::Settings;
use wasmtime::error::Context as _;
use wasmtime::{Module, Result};

use super::counter::Counter;
use super::decision::{Decision, decide};
use super::record::{Profile, Site};
use super::table;
use super::verdict::verdict;
use crate::args::ProfileArgs;
use crate::divides::{self, Divide};
use crate::functions::Functions;
use crate::guest::{Ending, Guest, wasi_context};
use crate::program::Program;
use crate::progress::Progress;

struct Probe {
    divide: Divide,
    decision: Decision,
    counter: &'static Counter,
}

pub fn run(args: &ProfileArgs) -> Result<()> {
    let program = Program::read(args.guest.file())?;
    let mut wasi = wasi_context(&args.guest)?;
    let settings = args.pass.settings();
    let progress = Progress::start(&program.name);
    progress.step("compiling");
    let (module, probes) = compile_with_probes(&program, settings)?;
    let guest = Guest::link(&module, &program.name)?;
    // A long run should not end in a path that cannot be written.
    let json = args.json.as_deref().map(create).transpose()?;
    progress.step("running");
    let run = guest.run(wasi.inherit_stdio());
    drop(progress);

    let ending = run.ending.as_ref().cloned();
    let ending = ending.unwrap_or_else(|_| Ending::Trap("the self-check failed".into()));
    let (exit_status, trap) = match &ending {
        Ending::Exit(status) => (Some(*status), None),
        Ending::Trap(cause) => (None, Some(cause.clone())),
    };
    let sites = sites(probes, &Functions::read(&program.wasm)?);
    let seconds = run.time.as_secs_f64();
    let profile = Profile {
        file: program.name,
        exit_status,
        trap,
        seconds,
        executions: sites.iter().map(|site| site.executions).sum(),
        verdict: verdict(&sites, seconds),
        sites,
    };
    if let Some(mut file) = json {
        let text = serde_json::to_string_pretty(&profile)?;
        writeln!(file, "{text}").context("cannot write the JSON")?;
    }
    print(&profile, &ending, args.top, settings.options.self_check && run.ending.is_ok());
    Ok(run.ending.map(drop)?)
}

fn create(path: &Path) -> Result<File> {
    File::create(path).with_context(|| format!("cannot write the JSON to {}", path.display()))
}

/// The code is stock Wasmtime's, whose time the verdict is about, unless it is to check the pass.
fn compile_with_probes(program: &Program, settings: Settings) -> Result<(Module, Vec<Probe>)> {
    let probes = Arc::new(Mutex::new(Vec::new()));
    let found = probes.clone();
    let module = program.compile_with_pass(settings, move |optimizer, func, isa| {
        let divides = divides::find(func);
        if divides.is_empty() {
            return;
        }
        for (decision, divide) in decide(optimizer, func, isa, &divides).into_iter().zip(divides) {
            let counter = Counter::insert(func, &divide);
            found.lock().unwrap().push(Probe { divide, decision, counter });
        }
        if settings.options.self_check {
            optimizer.run(func, isa);
        }
    })?;
    Ok((module, std::mem::take(&mut probes.lock().unwrap())))
}

fn sites(probes: Vec<Probe>, functions: &Functions) -> Vec<Site> {
    let site = |Probe { divide, decision, counter }: Probe| {
        let function_index = functions.index_at(divide.offset);
        Site {
            function: functions.name(function_index),
            function_index,
            offset: divide.offset,
            expression: divide.to_string(),
            constant_divisor: divide.constant.is_some(),
            executions: counter.executions(),
            divisor_changes: counter.divisor_changes(),
            rewritten: decision.is_rewritten,
            outcome: decision.text,
            modelled_cycles_saved: decision.cycles_saved,
        }
    };
    let executed = probes.into_iter().filter(|probe| probe.counter.executions() > 0);
    let mut sites: Vec<Site> = executed.map(site).collect();
    sites.sort_by_key(|site| (Reverse(site.executions), site.offset));
    sites
}

fn print(profile: &Profile, ending: &Ending, top: usize, passed_self_check: bool) {
    let Profile { file, seconds, executions, sites, verdict, .. } = profile;
    println!("\n{file} ended with {ending} after {seconds:.3} s, counting included.");
    if *ending != Ending::Exit(0) {
        println!("If it stopped early, check its arguments, and name its folders with --dir.");
    }
    if passed_self_check {
        println!("The self-check passed.");
    }
    let rate = *executions as f64 / seconds / 1e6;
    println!(
        "Divides: {executions}, or {rate:.1} million a second. Sites that ran: {}.",
        sites.len()
    );
    let hottest = &sites[..top.min(sites.len())];
    if !hottest.is_empty() {
        print!("\n{}", table::render(hottest, *executions));
    }
    println!("\n{verdict}");
}
