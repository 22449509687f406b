//! Runs a function and its rewrite on the same inputs, and compares what they do.

use cranelift_codegen::ir::{Function, Inst, Type};
use fastrand::Rng;

use super::inputs::{Inputs, SAMPLE};
use super::interpreter::{Limits, Machine, Program, Run, Stop, World, fits};
use super::values::{Values, show};
use crate::console::counted;

// A step is about one instruction. Counting them bounds the time, and gives the same answer on
// every machine.

/// Each input earns this much. A run may be long while the long runs so far have cost less.
const STEPS_PER_INPUT: u64 = 1024;
/// For the original: in a short run, besides twice its size; in a long one; and on a run line.
const SHORT_RUN: u64 = 200;
const LONG_RUN: u64 = 20_000;
const RUN_LINE: u64 = 1_000_000;
/// After this many steps, further run lines get short runs.
const MAX_RUN_LINES: u64 = 8_000_000;
/// No input is begun after this many steps: of a sample, and of all that there are.
const MAX_SAMPLE: u64 = 8_000_000;
const MAX_EVERY: u64 = 400_000_000;
/// Between two steps of the original, the rewrite executes no instruction more often than this.
/// Its longest loop finds the 128 bits of a quotient.
const MAX_REPEATS: u64 = 256;
/// For one run of the rewrite.
const MAX_REWRITE_RUN: u64 = 50_000_000;
/// How many inputs the search keeps, each with its memory.
const MAX_NOVEL: usize = 256;

/// The two functions agreed as far as they ran.
#[derive(Clone, Debug, Default)]
pub struct Agreement {
    pub inputs: usize,
    /// On how many of those both returned or trapped. On the others, the effects up to the point
    /// where they were stopped agree.
    pub ended: usize,
    /// How many results, traps and other effects were compared in all.
    pub compared: usize,
    /// The parameters took every value.
    pub is_exhaustive: bool,
    /// The runs depended on made-up memory or callees.
    pub used_world: bool,
    /// The sites that no run executed ahead of something that was compared.
    pub unreached: Vec<Inst>,
    /// An instruction of the original that cannot be interpreted, and stopped a run.
    pub unsupported: Option<Inst>,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Agree(Agreement),
    /// `inst` is where the original does what the rewrite does not. `how` names the input.
    Differ {
        inst: Inst,
        how: String,
    },
    /// Holds the reason.
    NotRun(String),
}

/// Compares two valid functions of one signature. `run_lines` holds arguments to try first, and
/// `sites` the instructions of `before` that were rewritten.
pub fn compare(
    before: &Function,
    after: &Function,
    run_lines: &[Vec<u128>],
    sites: &[Inst],
) -> Verdict {
    let types: Vec<Type> = before.signature.params.iter().map(|param| param.value_type).collect();
    if let Some(ty) = types.iter().find(|&&ty| !fits(ty)) {
        return Verdict::NotRun(format!("it has a parameter of type {ty}"));
    }
    let mut programs = [before, after].map(Program::new);
    programs[0].define_library_calls(after);
    programs[1].define_library_calls(before);
    let values = Values::new(&programs[0].func);
    let mut pair = Pair {
        programs: &programs,
        machines: programs.each_ref().map(Machine::new),
        values: &values,
        rng: Rng::with_seed(2),
        novel: Vec::new(),
        steps: 0,
        found: Agreement { unreached: sites.to_vec(), ..Agreement::default() },
    };
    match pair.try_all(run_lines, Inputs::new(&types, &values)) {
        Ok(()) => Verdict::Agree(pair.found),
        Err(verdict) => verdict,
    }
}

struct Pair<'a> {
    programs: &'a [Program; 2],
    machines: [Machine<'a>; 2],
    values: &'a Values,
    rng: Rng,
    /// The inputs on which the original came to new code.
    novel: Vec<(Vec<u128>, World<'a>)>,
    steps: u64,
    found: Agreement,
}

impl<'a> Pair<'a> {
    fn try_all(&mut self, run_lines: &[Vec<u128>], mut inputs: Inputs) -> Result<(), Verdict> {
        for arguments in run_lines {
            let limit = if self.steps < MAX_RUN_LINES { RUN_LINE } else { self.short_run() };
            self.try_in_new_world(arguments, limit)?;
        }
        self.sweep(&mut inputs)?;
        if inputs.every.is_none() || self.found.used_world {
            self.search(&mut inputs)?;
        }
        Ok(())
    }

    /// Tries every input, or a sample.
    fn sweep(&mut self, inputs: &mut Inputs) -> Result<(), Verdict> {
        self.steps = 0;
        let (count, max_steps) = inputs.every.map_or((SAMPLE, MAX_SAMPLE), |all| (all, MAX_EVERY));
        let (mut number, mut in_long_runs) = (0, 0);
        // A few inputs are repeated in other worlds, as a sample of those.
        while (number < count && self.steps < max_steps)
            || (number < SAMPLE && self.found.used_world && self.steps < MAX_SAMPLE)
        {
            let is_long = in_long_runs < STEPS_PER_INPUT * (number + SAMPLE / 4) as u64;
            let (start, limit) = (self.steps, self.short_run() + LONG_RUN * u64::from(is_long));
            self.try_in_new_world(&inputs.get(number), limit)?;
            if is_long {
                in_long_runs += self.steps - start;
            }
            number += 1;
        }
        self.found.is_exhaustive = inputs.every.is_some() && number >= count;
        Ok(())
    }

    /// Looks for the sites that are still unreached. Real code has them behind many tests of what
    /// it loads, so this varies the inputs that came to new code, the latest ones most often.
    fn search(&mut self, inputs: &mut Inputs) -> Result<(), Verdict> {
        self.steps = 0;
        for _ in 0..4 * SAMPLE {
            if self.found.unreached.is_empty() || self.novel.is_empty() || self.steps > MAX_SAMPLE {
                break;
            }
            let rng = &mut self.rng;
            let (arguments, world) = &self.novel[near_end(rng, self.novel.len() - 1)];
            let (mut arguments, mut kept) = (arguments.clone(), world.decisions());
            if kept == 0 || rng.u8(..4) == 0 {
                inputs.change_one(&mut arguments);
            } else {
                kept = near_end(rng, kept - 1);
            }
            self.steps += world.decisions() as u64;
            let world = world.fork(kept, rng.u64(..));
            self.try_one(&arguments, world, self.short_run())?;
        }
        Ok(())
    }

    fn short_run(&self) -> u64 {
        SHORT_RUN + 2 * self.programs[0].size
    }

    fn try_in_new_world(&mut self, arguments: &[u128], steps: u64) -> Result<(), Verdict> {
        let world = World::new(self.values, self.rng.u64(..));
        self.try_one(arguments, world, steps)
    }

    fn try_one(
        &mut self,
        arguments: &[u128],
        mut world: World<'a>,
        steps: u64,
    ) -> Result<(), Verdict> {
        let old = self.machines[0].run(arguments, &mut world, Limits { steps, events: usize::MAX });
        let enough = (old.steps + 1).saturating_mul(self.programs[1].size * MAX_REPEATS);
        let limits = Limits { steps: enough.min(MAX_REWRITE_RUN), events: old.events.len() };
        let new = self.machines[1].run(arguments, &mut world, limits);
        self.steps +=
            old.steps + new.steps + (arguments.len() + self.found.unreached.len() / 8) as u64;

        let pairs = old.events.iter().zip(&new.events);
        let agreed = pairs.take_while(|(old, new)| old.effect == new.effect).count();
        if agreed < old.events.len() {
            let instead = match new.events.get(agreed) {
                Some(event) => Some(event.describe(&self.programs[1].func)),
                None if new.steps >= enough => Some("goes on without end".into()),
                None => None,
            };
            if let Some(instead) = instead {
                return Err(self.difference(arguments, &old, agreed, &instead));
            }
        }

        let (found, machine) = (&mut self.found, &self.machines[0]);
        found.inputs += 1;
        found.ended += usize::from(old.stop == Stop::Ended && agreed == old.events.len());
        found.compared += agreed;
        found.used_world |= world.was_asked;
        found.unreached.retain(|&site| machine.events_before(site).is_none_or(|at| at >= agreed));
        if let Stop::Unsupported(inst) = old.stop {
            found.unsupported.get_or_insert(inst);
        }
        if old.is_novel && !found.unreached.is_empty() {
            self.novel.drain(..self.novel.len().saturating_sub(MAX_NOVEL));
            self.novel.push((arguments.to_vec(), world));
        }
        Ok(())
    }

    /// The two differ after `agreed` events.
    fn difference(&self, arguments: &[u128], old: &Run, agreed: usize, instead: &str) -> Verdict {
        let func = &self.programs[0].func;
        let typed = func.signature.params.iter().zip(arguments);
        let arguments: Vec<String> =
            typed.map(|(param, &bits)| show(param.value_type, bits)).collect();
        let mut how = format!("for {}({})", func.name, arguments.join(", "));
        let given = old
            .given
            .iter()
            .map(|&(value, bits)| format!("{value} = {}", show(func.dfg.value_type(value), bits)));
        if !old.given.is_empty() {
            let given = given.collect::<Vec<_>>().join(", ");
            how += &format!(", where loads and calls first give {given},");
        }
        if agreed > 0 {
            how += &format!(" after {} in common,", counted(agreed, "effect"));
        }
        let event = &old.events[agreed];
        how += &format!(" the original {} but the rewrite {instead}", event.describe(func));
        Verdict::Differ { inst: event.inst, how }
    }
}

/// A number up to `last`, and often close to it.
fn near_end(rng: &mut Rng, last: usize) -> usize {
    let reach = last >> rng.u32(..5);
    last - rng.usize(..=reach)
}
