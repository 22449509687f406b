//! Runs a WASI command with and without the pass, checks that the two agree, and times them.

use std::time::Duration;

use remopt_wasmtime::optimizer::Settings;
use wasmtime::Result;

use crate::args::{EffortArgs, GuestArgs};
use crate::behaviour::Behaviour;
use crate::guest::{Guest, wasi_context};
use crate::placement::PLACEMENTS;
use crate::program::Program;
use crate::progress::Progress;
use crate::referee::{Pair, Referee};
use crate::speed_up::SpeedUp;

/// A module of more bytes than this compiles slowly, and has many loops to even each other out.
const LARGE_MODULE: usize = 2_000_000;
const TIMING_BUDGET: Duration = Duration::from_secs(6);

pub struct Contest {
    pub behaviour: Behaviour,
    /// How many files the program wrote, the same with and without the pass.
    pub files: usize,
    pub rewritten: usize,
    pub rounds: u32,
    /// The best time in seconds at each placement.
    pub stock: Vec<f64>,
    pub remopt: Vec<f64>,
}

impl Contest {
    pub fn hold(
        args: &GuestArgs,
        settings: Settings,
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
        let (mut pairs, mut rewritten) = (Vec::new(), 0);
        for placement in 0..placements {
            progress.step(format!("compiling placement {} of {placements}", placement + 1));
            let stock = Guest::link(&program.build(None, placement)?.module, &program.name)?;
            let build = program.build(Some(settings), placement)?;
            pairs.push(Pair { stock, remopt: Guest::link(&build.module, &program.name)? });
            rewritten = build.rewritten;
        }

        progress.step("running in stock Wasmtime");
        let referee = Referee::new(args, &pairs[0].stock)?;
        progress.step("comparing the files that it writes");
        let files = referee.check_files(&pairs[0])?;
        let rounds = effort.rounds.unwrap_or_else(|| {
            let round = referee.first_seconds * f64::from(2 * placements);
            let fitting = (TIMING_BUDGET.as_secs_f64() / round) as u32;
            if effort.quick { 1 } else { fitting.clamp(2, 30) }
        });
        let mut best = vec![[f64::INFINITY; 2]; pairs.len()];
        for round in 0..rounds as usize {
            for (index, (pair, best)) in pairs.iter().zip(&mut best).enumerate() {
                progress.step(format!(
                    "timing round {} of {rounds}, placement {} of {placements}",
                    round + 1,
                    index + 1
                ));
                if effort.paired {
                    // The two times mean most beside each other, so they are kept together.
                    let times = referee.time_paired(pair)?;
                    if times[0] + times[1] < best[0] + best[1] {
                        *best = times;
                    }
                } else {
                    // The two take turns to go first, so that a drifting machine favours neither.
                    let times = referee.time_in_turn(pair, (round + index) % 2 == 0)?;
                    *best = [best[0].min(times[0]), best[1].min(times[1])];
                }
            }
        }
        let (stock, remopt) = best.into_iter().map(|[stock, remopt]| (stock, remopt)).unzip();
        Ok(Self { behaviour: referee.expected, files, rewritten, rounds, stock, remopt })
    }

    pub fn speed_up(&self) -> SpeedUp {
        SpeedUp::new(&self.stock, &self.remopt)
    }
}
