//! Says which inputs of a function are secret, in a way that survives into its machine code.
//!
//! An argument or a load is secret unless a divisor or an address depends on it. Each secret input
//! becomes a load with the trap code [`SECRET`], whose offset Cranelift records:
//!
//! ```text
//! block0(v0: i32, v1: i32):        block1(v3: i64):
//!     v2 = urem v0, v1                 v4 = load.i32 user77 v3
//!                                      v5 = load.i32 v3+16
//!                                      jump block0(v4, v5)
//! ```

use std::collections::{HashMap, HashSet};

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    AbiParam, BlockArg, Function, Inst, InstBuilder, MemFlagsData, Opcode, TrapCode, Value,
    ValueDef, types,
};

pub const SECRET: TrapCode = TrapCode::unwrap_user(77);

pub fn instructions(func: &Function) -> Vec<Inst> {
    func.layout.blocks().flat_map(|block| func.layout.block_insts(block)).collect()
}

pub fn is_divide(func: &Function, inst: Inst) -> bool {
    let opcode = func.dfg.insts[inst].opcode();
    matches!(opcode, Opcode::Udiv | Opcode::Sdiv | Opcode::Urem | Opcode::Srem)
}

/// The values that a divisor, an address or one of `also` is computed from.
pub fn public_values(func: &Function, also: Vec<Value>) -> HashSet<Value> {
    let (dfg, all) = (&func.dfg, instructions(func));
    let opcode = |inst: Inst| dfg.insts[inst].opcode();
    let root = |&inst: &Inst| match opcode(inst) {
        _ if is_divide(func, inst) => Some(dfg.inst_args(inst)[1]),
        other if other.can_load() || other.can_store() => dfg.inst_args(inst).last().copied(),
        _ => None,
    };
    let mut pending: Vec<Value> = all.iter().filter_map(root).chain(also).collect();
    let mut public = HashSet::new();
    while let Some(value) = pending.pop().map(|value| dfg.resolve_aliases(value)) {
        if !public.insert(value) {
            continue;
        }
        match dfg.value_def(value) {
            // Cranelift may forward a store to a load.
            ValueDef::Result(load, _) if opcode(load).can_load() => {
                let stores = all.iter().filter(|&&inst| opcode(inst).can_store());
                let operands = stores.map(|&store| dfg.inst_args(store));
                let same_place = operands.filter(|each| each[1..] == *dfg.inst_args(load));
                pending.extend(same_place.map(|each| each[0]));
            }
            ValueDef::Result(inst, _) => pending.extend(dfg.inst_args(inst)),
            ValueDef::Param(block, index) => {
                let edges = all.iter().flat_map(|&inst| {
                    dfg.insts[inst].branch_destination(&dfg.jump_tables, &dfg.exception_tables)
                });
                let entering = edges.filter(|edge| edge.block(&dfg.value_lists) == block);
                pending.extend(
                    entering.filter_map(|edge| edge.args(&dfg.value_lists).nth(index)?.as_value()),
                );
            }
            ValueDef::Union(..) => unreachable!("only the optimiser makes unions"),
        }
    }
    public
}

/// Marks the secret loads, and makes the function load its arguments.
pub fn mark(func: &mut Function, is_public: impl Fn(Value) -> bool) {
    let (body, entry) = (func.layout.entry_block().unwrap(), func.dfg.make_block());
    func.layout.insert_block(entry, body);
    func.signature.params = vec![AbiParam::new(types::I64)];
    let pointer = func.dfg.append_block_param(entry, types::I64);
    // The parameter for which each new load stands.
    let (mut arguments, mut parameters) = (Vec::new(), HashMap::new());
    for (index, parameter) in (0..).zip(func.dfg.block_params(body).to_vec()) {
        let (ty, flags) = (func.dfg.value_type(parameter), MemFlagsData::new());
        let value =
            FuncCursor::new(func).at_bottom(entry).ins().load(ty, flags, pointer, 16 * index);
        arguments.push(BlockArg::from(value));
        parameters.insert(value, parameter);
    }
    FuncCursor::new(func).at_bottom(entry).ins().jump(body, &arguments);

    for inst in instructions(func) {
        let Some(flags) = func.dfg.insts[inst].memflags_data(&func.dfg) else { continue };
        let is_secret = |value: &Value| !is_public(*parameters.get(value).unwrap_or(value));
        let code = func.dfg.inst_results(inst).iter().any(is_secret).then_some(SECRET);
        let flags = flags.with_trap_code(code);
        *func.dfg.insts[inst].memflags_mut().unwrap() = func.dfg.mem_flags.insert(flags).unwrap();
        if code.is_some() && func.dfg.ctrl_typevar(inst) == types::I128 {
            load_by_words(func, inst, flags);
        }
    }
}

/// Pulley has no 128-bit load with a trap code.
fn load_by_words(func: &mut Function, load: Inst, flags: MemFlagsData) {
    let address = func.dfg.inst_args(load)[0];
    let offset = func.dfg.insts[load].load_store_offset().unwrap();
    let mut cursor = FuncCursor::new(func).at_inst(load);
    let [low, high] =
        [0, 8].map(|word| cursor.ins().load(types::I64, flags, address, offset + word));
    func.replace(load).iconcat(low, high);
}
