//! Steps through a function: control flow, calls and traps.

use cranelift_codegen::entity::EntityRef;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, BlockArg, BlockCall, Inst, InstructionData, Opcode};

use super::access::{View, is_big_endian};
use super::effects::{Effect, Event};
use super::integers;
use super::library::Library;
use super::program::{Halt, Kind, Program, Step, fits};
use super::run::{Limits, Run, Stop};
use super::world::World;

/// How many values from outside a run keeps, to say what its input was.
const MAX_GIVEN: usize = 8;

pub struct Machine<'a> {
    program: &'a Program,
    library: Library<'a>,
    values: Vec<u128>,
    /// Holds an instruction's operands, and then the arguments of the block that it goes to.
    buffer: Vec<u128>,
    /// For each instruction, the latest run that executed it, and how many events came before.
    visits: Vec<(u64, usize)>,
    runs: u64,
    run: Run,
    view: View,
    pinned: Option<u128>,
}

enum Next {
    Step,
    Block(Block),
    End,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self {
            program,
            library: Library::new(&program.func),
            values: vec![0; program.func.dfg.num_values()],
            buffer: Vec::new(),
            visits: vec![(0, 0); program.func.dfg.num_insts()],
            runs: 0,
            run: Run::default(),
            view: View::default(),
            pinned: None,
        }
    }

    pub fn run(&mut self, arguments: &[u128], world: &mut World, limits: Limits) -> Run {
        (self.runs, self.view, self.pinned) = (self.runs + 1, View::default(), None);
        self.buffer.clear();
        self.buffer.extend(arguments);
        self.run.stop = match self.program.func.layout.entry_block() {
            Some(entry) => self.run_from(entry, world, limits),
            None => Stop::Limit,
        };
        std::mem::take(&mut self.run)
    }

    /// How many events the latest run had when it first came to `inst`, if it did.
    pub fn events_before(&self, inst: Inst) -> Option<usize> {
        self.visits.get(inst.index()).filter(|visit| visit.0 == self.runs).map(|visit| visit.1)
    }

    fn run_from(&mut self, mut block: Block, world: &mut World, limits: Limits) -> Stop {
        let program = self.program;
        loop {
            for (parameter, &bits) in program.func.dfg.block_params(block).iter().zip(&self.buffer)
            {
                self.values[parameter.index()] = bits;
            }
            for step in &program.blocks[block] {
                if self.run.steps >= limits.steps || self.run.events.len() >= limits.events {
                    return Stop::Limit;
                }
                self.run.steps += step.cost;
                let visit = &mut self.visits[step.inst.index()];
                if visit.0 != self.runs {
                    self.run.is_novel |= visit.0 == 0;
                    *visit = (self.runs, self.run.events.len());
                }
                match self.execute(step, world) {
                    Ok(Next::Step) => {}
                    Ok(Next::Block(next)) => block = next,
                    Ok(Next::End) => return Stop::Ended,
                    Err(Halt::Unsupported) => return Stop::Unsupported(step.inst),
                    Err(Halt::Trap(code)) => {
                        self.record(step, Effect::Trap(code));
                        return Stop::Ended;
                    }
                }
            }
        }
    }

    fn execute(&mut self, step: &Step, world: &mut World) -> Result<Next, Halt> {
        let operand = |index: usize| match step.operands.get(index) {
            Some(value) => self.values[value.index()],
            None => 0,
        };
        let [x, y, z] = [operand(0), operand(1), operand(2)];
        let result = match (step.kind, &step.data) {
            (Kind::Unsupported, _) => return Err(Halt::Unsupported),
            (Kind::Constant(bits), _) => bits,
            (_, InstructionData::Jump { destination, .. }) => return Ok(self.go(*destination)),
            (_, InstructionData::Brif { blocks, .. }) => {
                return Ok(self.go(blocks[usize::from(x == 0)]));
            }
            (Kind::Integer(width), InstructionData::IntCompare { cond, .. }) => {
                integers::holds(*cond, width, x, y).into()
            }
            (Kind::Integer(width), _) => match step.opcode {
                Opcode::Udiv | Opcode::Sdiv | Opcode::Urem | Opcode::Srem => {
                    integers::divide(step.opcode, width, x, y).map_err(Halt::Trap)?
                }
                Opcode::Isplit => {
                    self.assign(step, &[x, x >> (width / 2)]);
                    return Ok(Next::Step);
                }
                opcode => match integers::compute(opcode, width, [x, y, z]) {
                    Some(result) => result,
                    None => return self.execute_other(step, world),
                },
            },
            _ => return self.execute_other(step, world),
        };
        let (value, all) = step.results[0];
        self.values[value.index()] = result & all;
        Ok(Next::Step)
    }

    fn execute_other(&mut self, step: &Step, world: &mut World) -> Result<Next, Halt> {
        let (dfg, opcode) = (&self.program.func.dfg, step.opcode);
        self.buffer.clear();
        self.buffer.extend(step.operands.iter().map(|value| self.values[value.index()]));
        match step.data {
            InstructionData::BranchTable { table, .. } => {
                let table = &dfg.jump_tables[table];
                let target = table.as_slice().get(self.buffer[0] as usize);
                return Ok(self.go(target.copied().unwrap_or(table.default_block())));
            }
            InstructionData::Trap { code, .. } => return Err(Halt::Trap(code)),
            InstructionData::CondTrap { code, .. } => {
                if (self.buffer[0] == 0) == (opcode == Opcode::Trapz) {
                    return Err(Halt::Trap(code));
                }
            }
            _ => match opcode {
                Opcode::Nop => {}
                // The library loses the upper half of an `i128` that becomes a vector.
                Opcode::Bitcast if !step.data.memflags_data(dfg).is_some_and(is_big_endian) => {
                    self.assign(step, &[self.buffer[0]]);
                }
                Opcode::StackSwitch => return Err(Halt::Unsupported),
                Opcode::Return => {
                    self.record(step, Effect::Return(self.buffer.clone()));
                    return Ok(Next::End);
                }
                Opcode::GetPinnedReg => {
                    let pinned = self.pinned.unwrap_or_else(|| world.choices(u64::MAX).u128(..));
                    self.receive(step, &[pinned]);
                }
                Opcode::SetPinnedReg
                | Opcode::Fence
                | Opcode::Debugtrap
                | Opcode::SequencePoint => {
                    self.pinned = self.buffer.first().copied().or(self.pinned);
                    self.record(step, Effect::Other(opcode, self.buffer.clone()));
                    if opcode == Opcode::Fence {
                        self.view.synchronize(world);
                    }
                }
                _ if opcode.is_call() => return self.call(step, world),
                _ if opcode.can_load() || opcode.can_store() => {
                    let (result, effect) = self.view.access(dfg, step, &self.buffer, world)?;
                    self.receive(step, result.as_slice());
                    effect.into_iter().for_each(|effect| self.record(step, effect));
                }
                _ => {
                    let results = self.library.compute(step, &self.buffer)?;
                    self.assign(step, &results);
                }
            },
        }
        Ok(Next::Step)
    }

    /// No callee runs, since the pass assumes nothing about any. The world says what each returns,
    /// and one `try_call` in four throws.
    fn call(&mut self, step: &Step, world: &mut World) -> Result<Next, Halt> {
        let dfg = &self.program.func.dfg;
        let effect = match step.kind {
            Kind::Division(opcode) => {
                let (n, d) = match self.buffer[..] {
                    [a, b, c, d] => (a | b << 64, c | d << 64),
                    _ => (self.buffer[0], self.buffer[1]),
                };
                let result = integers::divide(opcode, 128, n, d).map_err(Halt::Trap)?;
                self.assign(step, &[result, result >> 64]);
                return Ok(Next::Step);
            }
            Kind::Call(address) => Effect::Call(address, self.buffer.clone()),
            _ => Effect::Call(self.buffer[0], self.buffer[1..].to_vec()),
        };
        self.record(step, effect);
        if step.opcode.is_return() {
            self.record(step, Effect::Return(Vec::new()));
            return Ok(Next::End);
        }
        self.view.synchronize(world);
        let mut rng = world.choices(self.run.events.len() as u64);
        let signature = dfg.call_signature(step.inst).ok_or(Halt::Unsupported)?;
        let types = dfg.signatures[signature].returns.iter().map(|result| result.value_type);
        if !types.clone().all(fits) {
            return Err(Halt::Unsupported);
        }
        let results: Vec<u128> = types.map(|ty| world.value(&mut rng, ty)).collect();
        let Some(table) = step.data.exception_table() else {
            self.receive(step, &results);
            return Ok(Next::Step);
        };
        self.run.steps += results.len() as u64;
        let table = &dfg.exception_tables[table];
        let target = match rng.u8(..4) {
            0 => table.all_branches()[rng.usize(..table.all_branches().len())],
            _ => *table.normal_return(),
        };
        // A payload of 32 bits suits pointers of either size.
        let payload = world.value(&mut rng, I32);
        Ok(self.go_with(target, |argument| match argument {
            BlockArg::TryCallRet(index) => results[index as usize],
            _ => payload,
        }))
    }

    fn go(&mut self, target: BlockCall) -> Next {
        self.go_with(target, |_| 0)
    }

    /// `from_callee` gives the arguments that are not values of this function.
    fn go_with(&mut self, target: BlockCall, from_callee: impl Fn(BlockArg) -> u128) -> Next {
        let pool = &self.program.func.dfg.value_lists;
        self.buffer.clear();
        for argument in target.args(pool) {
            self.buffer.push(match argument {
                BlockArg::Value(value) => self.values[value.index()],
                other => from_callee(other),
            });
        }
        Next::Block(target.block(pool))
    }

    fn assign(&mut self, step: &Step, results: &[u128]) {
        for (&(value, all), bits) in step.results.iter().zip(results) {
            self.values[value.index()] = bits & all;
        }
    }

    /// Assigns results that came from outside.
    fn receive(&mut self, step: &Step, results: &[u128]) {
        self.assign(step, results);
        for &(value, _) in step.results.iter().take(MAX_GIVEN - self.run.given.len()) {
            self.run.given.push((value, self.values[value.index()]));
        }
    }

    fn record(&mut self, step: &Step, effect: Effect) {
        self.run.events.push(Event { inst: step.inst, effect });
    }
}
