//! `run compare`: one program with and without the pass.

use anstream::println;
use wasmtime::Result;

use crate::args::CompareArgs;
use crate::contest::Contest;
use crate::guest::Ending;
use crate::progress::Progress;
use crate::speed_up::{Change, geometric_mean};

/// A run of fewer seconds than this is mostly the start of the instance.
const SHORTEST_RUN: f64 = 0.002;

pub fn run(args: &CompareArgs) -> Result<()> {
    let settings = args.pass.settings();
    let progress = Progress::start(&args.guest.command[0]);
    let contest = Contest::hold(&args.guest, settings, args.effort, &progress)?;
    drop(progress);

    let behaviour = &contest.behaviour;
    println!(
        "Output and exit status are the same with and without the pass: {} bytes, and {}.",
        behaviour.stdout.len() + behaviour.stderr.len(),
        behaviour.ending
    );
    if contest.files > 0 {
        println!("So are the files that it writes: {}.", contest.files);
    }
    if behaviour.ending != Ending::Exit(0) {
        let stderr = String::from_utf8_lossy(&behaviour.stderr);
        let said = stderr.lines().last().map_or_else(String::new, |line| format!(" with {line:?}"));
        println!("The program failed{said}. Check its arguments, and name its folders with --dir.");
    }
    println!("Sites rewritten: {}", contest.rewritten);
    for (label, times) in [("Stock:", &contest.stock), ("With the pass:", &contest.remopt)] {
        let least = times.iter().copied().fold(f64::MAX, f64::min);
        let most = times.iter().copied().fold(0.0, f64::max);
        let [mean, least, most] = [geometric_mean(times), least, most].map(|time| 1e3 * time);
        println!("{label:<16} {mean:.2} ms ({least:.2} to {most:.2} by placement)");
    }
    let speed_up = contest.speed_up();
    let spread = if speed_up.interval.is_some() { "95% interval" } else { "no spread" };
    let digits = if args.effort.paired { 3 } else { 2 };
    println!(
        "Speed-up:        {speed_up:.digits$}; {spread}; placements: {}, runs of each: {}",
        contest.stock.len(),
        contest.rounds
    );
    let verdict = match speed_up.change() {
        _ if contest.rewritten == 0 => "The pass rewrote nothing, so any difference is noise.",
        _ if settings.options.self_check => "The self-check passed. Its cost is in these times.",
        _ if geometric_mean(&contest.stock) < SHORTEST_RUN => {
            "The run is too short to tell a gain from noise. Give the program more work."
        }
        _ if speed_up.interval.is_none() => "One placement cannot tell a gain from noise.",
        Change::Faster => "The program is faster with the pass.",
        Change::Slower => "The program is slower with the pass.",
        Change::WithinNoise => "Any difference is within the noise.",
    };
    println!("{verdict}");
    Ok(())
}
