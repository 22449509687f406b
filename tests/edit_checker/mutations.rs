//! Spoils the pass's real output for `tests/clif` and `tests/faults`, one effect at a time.

use std::collections::BTreeMap;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{
    Function, Inst, InstBuilder, InstructionData, MemFlagsData, Opcode, StackSlotData,
    StackSlotKind, TrapCode, types,
};
use fastrand::Rng;
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use super::cases::functions;
use crate::support::{LEVELS, isa};

const SEEDS: u64 = 6;
/// How many instructions of one function each mutation is tried on.
const TRIES: usize = 4;

/// Returns `None` where it does not apply.
type Mutation = fn(&mut Function, Inst) -> Option<()>;
const MUTATIONS: [(&str, Mutation); 6] = [
    ("drop", drop_it),
    ("swap", swap),
    ("copy", copy),
    ("recode", recode),
    ("invert", invert),
    ("reroute", reroute),
];

fn opcode(func: &Function, inst: Inst) -> Opcode {
    func.dfg.insts[inst].opcode()
}

fn is_effect(opcode: Opcode) -> bool {
    opcode.can_load() || opcode.can_store() || opcode.can_trap() || opcode.is_call()
}

fn drop_it(func: &mut Function, inst: Inst) -> Option<()> {
    (!func.dfg.has_results(inst) && !opcode(func, inst).is_terminator())
        .then(|| func.layout.remove_inst(inst))
}

/// Moves a store or trap below the next effect, which is original and no divide.
fn swap(func: &mut Function, inst: Inst) -> Option<()> {
    let later = std::iter::successors(Some(inst), |&it| func.layout.next_inst(it));
    let next = later.skip(1).find(|&it| is_effect(opcode(func, it)))?;
    let is_plain = opcode(func, next).can_store() || opcode(func, next) == Opcode::Trapz;
    let below = func.layout.next_inst(next).filter(|_| is_plain)?;
    drop_it(func, inst)?;
    func.layout.insert_inst(inst, below);
    Some(())
}

/// Repeats a load or store. A load's first use then reads the copy.
fn copy(func: &mut Function, inst: Inst) -> Option<()> {
    func.dfg.insts[inst].memflags()?;
    let copy = func.dfg.clone_inst(inst);
    func.layout.insert_inst(copy, inst);
    if let (&[old], &[new]) = (func.dfg.inst_results(inst), func.dfg.inst_results(copy)) {
        let uses = |&user: &Inst| func.dfg.inst_values(user).any(|value| value == old);
        let user = reachable(func).into_iter().find(uses)?;
        func.dfg.map_inst_values(user, |value| if value == old { new } else { value });
    }
    Some(())
}

fn recode(func: &mut Function, inst: Inst) -> Option<()> {
    func.dfg.insts[inst].trap_code_mut().map(|code| *code = TrapCode::unwrap_user(77))
}

fn invert(func: &mut Function, inst: Inst) -> Option<()> {
    let InstructionData::CondTrap { opcode, .. } = &mut func.dfg.insts[inst] else { return None };
    *opcode = if *opcode == Opcode::Trapz { Opcode::Trapnz } else { Opcode::Trapz };
    Some(())
}

fn reroute(func: &mut Function, inst: Inst) -> Option<()> {
    let dfg = &mut func.dfg;
    let InstructionData::Brif { blocks, .. } = &mut dfg.insts[inst] else { return None };
    let [yes, no] = blocks.map(|call| call.block(&dfg.value_lists));
    (yes != no).then(|| blocks.reverse())
}

fn reachable(func: &Function) -> Vec<Inst> {
    let tree = DominatorTree::with_function(func, &ControlFlowGraph::with_function(func));
    tree.cfg_rpo().flat_map(|&block| func.layout.block_insts(block)).collect()
}

/// Puts stores and traps among the instructions, since the cases have few of their own.
fn sprinkle(func: &mut Function, rng: &mut Rng) {
    let slot = func.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3));
    for inst in reachable(func) {
        if rng.u8(..4) == 0 {
            let mut cursor = FuncCursor::new(func).at_inst(inst);
            let address = cursor.ins().stack_addr(types::I64, slot, 0);
            match rng.bool() {
                true => cursor.ins().store(MemFlagsData::trusted(), address, address, 0),
                false => cursor.ins().trapz(address, TrapCode::unwrap_user(5)),
            };
        }
    }
}

type Checker = fn(&Function, &Function) -> Result<(), String>;

/// Each function with what a round of the pass makes of it, and the checker that accepts that.
fn edited(seed: u64) -> Vec<(Function, Function, Checker)> {
    let mut rng = Rng::with_seed(seed);
    let opt_level = Some(LEVELS[seed as usize % LEVELS.len()]);
    let options = Options { hoist: Some(true), opt_level, ..Options::default() };
    let target = &Target::or_both(&[])[seed as usize / LEVELS.len() % 2];
    let mut pass = options.pass(&*isa(target, &options)).check_edits(false);
    let mut all = Vec::new();
    for mut before in functions() {
        if rng.bool() {
            sprinkle(&mut before, &mut rng);
        }
        let mut after = before.clone();
        while remopt::fold(&mut after) {
            all.push((
                std::mem::replace(&mut before, after.clone()),
                after.clone(),
                remopt::check_folds as Checker,
            ));
        }
        pass.run(&mut after);
        all.push((before, after, |before, after| remopt::check_edits(before, after, None)));
    }
    for (before, after, check) in &all {
        if let Err(why) = check(before, after) {
            panic!("{why}\n{before}\nbecame\n{after}");
        }
    }
    all
}

#[test]
fn spoiled_edits_are_rejected() {
    let mut counts: BTreeMap<_, (usize, usize)> = BTreeMap::new();
    for seed in 0..SEEDS {
        let mut rng = Rng::with_seed(seed);
        for (before, after, check) in edited(seed) {
            let mut targets = reachable(&after);
            targets.retain(|&it| is_effect(opcode(&after, it)) || opcode(&after, it).is_branch());
            rng.shuffle(&mut targets);
            for (name, mutate) in MUTATIONS {
                let mutant = |&inst: &Inst| {
                    let mut mutant = after.clone();
                    mutate(&mut mutant, inst).map(|()| (inst, mutant))
                };
                for (inst, mutant) in targets.iter().filter_map(mutant).take(TRIES) {
                    let is_new = before.layout.inst_block(inst).is_none();
                    let is_rejected = check(&before, &mutant).is_err();
                    // A new trap may be redundant, or its need not plain. A copy of a guess is
                    // another guess, and which side of a guard is right is a matter of arithmetic.
                    let may_pass = is_new && !["recode", "invert"].contains(&name);
                    assert!(is_rejected || may_pass, "{name} {inst}\n{before}\nbecame\n{mutant}");
                    let (rejected, tried) = counts.entry((name, is_new)).or_default();
                    (*rejected, *tried) = (*rejected + usize::from(is_rejected), *tried + 1);
                }
            }
        }
    }
    println!("rejected and tried, by mutation and by whether the effect is new: {counts:?}");
    for (name, _) in MUTATIONS {
        assert!(counts[&(name, false)].1 > 100, "{name} is seldom tried: {counts:?}");
    }
    for name in ["drop", "swap"] {
        let (rejected, tried) = counts[&(name, true)];
        assert!(2 * rejected > tried, "{name} is seldom caught on new traps: {counts:?}");
    }
}
