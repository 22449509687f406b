//! Runs a WASI command with and without the pass, checks that the two agree, and times them.

use std::time::Duration;

use bytes::Bytes;
use remopt_wasmtime::optimizer::Options;
use wasmtime::{Result, bail};
use wasmtime_wasi::p2::pipe::MemoryOutputPipe;

use crate::args::{EffortArgs, GuestArgs};
use crate::failure::WrongResult;
use crate::guest::{Ending, Guest, wasi_context};
use crate::placement::PLACEMENTS;
use crate::program::Program;
use crate::progress::Progress;
use crate::replay::make_repeatable;
use crate::speed_up::SpeedUp;

/// A module of more bytes than this compiles slowly, and has many loops to even each other out.
const LARGE_MODULE: usize = 2_000_000;
const TIMING_BUDGET: Duration = Duration::from_secs(6);

/// All of a run that must not change.
pub struct Behaviour {
    pub ending: Ending,
    pub stdout: Bytes,
    pub stderr: Bytes,
}

impl Behaviour {
    fn difference(&self, other: &Self) -> Option<String> {
        if self.ending != other.ending {
            return Some(format!("{} became {}", self.ending, other.ending));
        }
        first_difference("standard output", &self.stdout, &other.stdout)
            .or_else(|| first_difference("standard error", &self.stderr, &other.stderr))
    }
}

fn first_difference(stream: &str, expected: &[u8], found: &[u8]) -> Option<String> {
    if expected == found {
        return None;
    }
    let same = expected.iter().zip(found).take_while(|(a, b)| a == b).count();
    let line = expected[..same].iter().filter(|&&byte| byte == b'\n').count();
    let show = |output: &[u8]| -> String {
        let text = output.split(|&byte| byte == b'\n').nth(line).unwrap_or_default();
        String::from_utf8_lossy(text).chars().take(200).collect()
    };
    Some(format!("in line {} of {stream}, {:?} became {:?}", line + 1, show(expected), show(found)))
}

pub struct Contest {
    pub behaviour: Behaviour,
    pub rewritten: usize,
    pub rounds: u32,
    /// The best time in seconds at each placement.
    pub stock: Vec<f64>,
    pub remopt: Vec<f64>,
}

impl Contest {
    pub fn hold(
        args: &GuestArgs,
        options: Options,
        effort: EffortArgs,
        progress: &Progress,
    ) -> Result<Self> {
        let program = Program::read(args.file())?;
        // A wrong folder should not have to wait for the compiler.
        wasi_context(args)?;
        let placements = effort.placements.unwrap_or(match program.wasm.len() {
            _ if effort.quick => 3,
            0..=LARGE_MODULE => PLACEMENTS,
            _ => PLACEMENTS / 2,
        });
        let (mut stock, mut remopt, mut rewritten) = (Vec::new(), Vec::new(), 0);
        for placement in 0..placements {
            progress.step(format!("compiling placement {} of {placements}", placement + 1));
            stock.push(Guest::link(&program.build(None, placement)?.module, &program.name)?);
            let build = program.build(Some(options), placement)?;
            remopt.push(Guest::link(&build.module, &program.name)?);
            rewritten = build.rewritten;
        }

        progress.step("running in stock Wasmtime");
        let (expected, first_time) = observe(&stock[0], args)?;
        let referee = Referee { args, expected };
        let rounds = effort.rounds.unwrap_or_else(|| {
            let fitting = TIMING_BUDGET.as_secs_f64() / (first_time * f64::from(2 * placements));
            if effort.quick { 1 } else { (fitting as u32).clamp(2, 30) }
        });
        let mut best = [vec![f64::MAX; stock.len()], vec![f64::MAX; stock.len()]];
        for round in 0..rounds as usize {
            for (index, (stock, remopt)) in stock.iter().zip(&remopt).enumerate() {
                progress.step(format!(
                    "timing round {} of {rounds}, placement {} of {placements}",
                    round + 1,
                    index + 1
                ));
                // The two take turns to go first, so that a drifting machine favours neither.
                for turn in 0..2 {
                    let side = (round + index + turn) % 2;
                    let time = match side {
                        0 => referee.time_stock(stock)?,
                        _ => referee.time_remopt(remopt, stock)?,
                    };
                    best[side][index] = time.min(best[side][index]);
                }
            }
        }
        let [stock, remopt] = best;
        Ok(Self { behaviour: referee.expected, rewritten, rounds, stock, remopt })
    }

    pub fn speed_up(&self) -> SpeedUp {
        SpeedUp::new(&self.stock, &self.remopt)
    }
}

/// Times runs, and holds each to what the first one did.
struct Referee<'a> {
    args: &'a GuestArgs,
    expected: Behaviour,
}

impl Referee<'_> {
    fn time_stock(&self, stock: &Guest) -> Result<f64> {
        let (found, time) = observe(stock, self.args)?;
        if let Some(difference) = self.expected.difference(&found) {
            bail!(
                "two runs of {} in stock Wasmtime differ, so there is nothing to compare with: \
                 {difference}. Make it repeatable, so that it reads no file that it has changed, \
                 or check a single run with `run profile --self-check`",
                self.args.file().display()
            );
        }
        Ok(time)
    }

    fn time_remopt(&self, remopt: &Guest, stock: &Guest) -> Result<f64> {
        let (found, time) = observe(remopt, self.args)?;
        let Some(difference) = self.expected.difference(&found) else { return Ok(time) };
        // The pass is to blame only if the program repeats itself without it.
        self.time_stock(stock)?;
        let file = self.args.file().display();
        Err(WrongResult(format!(
            "the pass changed what {file} does: {difference}. Use --self-check to find the site"
        ))
        .into())
    }
}

/// Runs `guest` once, and returns what it did and how many seconds that took.
fn observe(guest: &Guest, args: &GuestArgs) -> Result<(Behaviour, f64)> {
    let (stdout, stderr) = (MemoryOutputPipe::new(usize::MAX), MemoryOutputPipe::new(usize::MAX));
    let mut wasi = wasi_context(args)?;
    make_repeatable(&mut wasi);
    let run = guest.run(wasi.stdout(stdout.clone()).stderr(stderr.clone()));
    let behaviour =
        Behaviour { ending: run.ending?, stdout: stdout.contents(), stderr: stderr.contents() };
    Ok((behaviour, run.time.as_secs_f64()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn behaviour(status: i32, stdout: &'static str, stderr: &'static str) -> Behaviour {
        Behaviour { ending: Ending::Exit(status), stdout: stdout.into(), stderr: stderr.into() }
    }

    #[test]
    fn every_part_of_a_run_is_compared() {
        let difference = |other: Behaviour| behaviour(0, "a\nbc\n", "e").difference(&other);
        assert_eq!(difference(behaviour(0, "a\nbc\n", "e")), None);
        for (other, expected) in [
            (behaviour(3, "a\nbc\n", "e"), "exit status 0 became exit status 3"),
            (behaviour(0, "a\nbd\n", "e"), r#"in line 2 of standard output, "bc" became "bd""#),
            (behaviour(0, "a\nbc\nd", "e"), r#"in line 3 of standard output, "" became "d""#),
            (behaviour(0, "a\nbc\n", ""), r#"in line 1 of standard error, "e" became """#),
        ] {
            assert_eq!(difference(other).as_deref(), Some(expected));
        }
    }
}
