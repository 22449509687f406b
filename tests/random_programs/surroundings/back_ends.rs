//! Every back end of Cranelift, and what it takes to give each the same programs.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{ExternalName, Function, Inst, InstBuilder, Opcode};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::OptLevel;
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use crate::random_programs::growth::{divide_width, instructions};

/// A triple, and the features that it has beyond its baseline.
pub type BackEnd = (&'static str, &'static str);

pub const BACK_ENDS: [BackEnd; 7] = [
    ("x86_64", ""),
    ("x86_64", "x86-64-v3"),
    ("aarch64", ""),
    ("riscv64gc-unknown-linux-gnu", "has_v"),
    ("s390x-unknown-linux-gnu", ""),
    ("pulley64", ""),
    ("pulley32", ""),
];

/// What some of the surroundings need.
const SETTINGS: &str = "preserve_frame_pointers tls_model=elf_gd stack_switch_model=basic";

pub fn isa((triple, features): BackEnd, level: OptLevel) -> OwnedTargetIsa {
    let words = |text: &str| text.split_whitespace().map(String::from).collect::<Vec<_>>();
    let mut settings = words(SETTINGS);
    // With this setting s390x compiles nothing.
    settings.extend((!triple.starts_with("s390x")).then(|| "enable_pinned_reg".into()));
    let flags = Options { opt_level: Some(level), ..Options::default() }.flags(&settings);
    triple.parse::<Target>().unwrap().isa(flags.unwrap(), Some(&words(features))).unwrap()
}

/// The programs keep addresses in `i64`. This converts each where it is made and where it is used.
pub fn narrow_addresses(func: &mut Function) {
    use Opcode::*;
    for inst in instructions(func).collect::<Vec<_>>() {
        let mut cursor = FuncCursor::new(func).at_inst(inst);
        let used = match cursor.func.dfg.insts[inst].opcode() {
            StackAddr
            | FuncAddr
            | SymbolValue
            | GetExceptionHandlerAddress
            | GetFramePointer
            | GetStackPointer
            | GetReturnAddress => {
                let wide = cursor.func.dfg.first_result(inst);
                let narrow = cursor.func.dfg.replace_result(wide, I32);
                cursor.after_inst(inst).ins().with_result(wide).uextend(I64, narrow);
                continue;
            }
            CallIndirect | ReturnCallIndirect | TryCallIndirect => 0,
            opcode if opcode.can_load() => 0,
            opcode if opcode.can_store() => 1,
            _ => continue,
        };
        if let Some(&wide) = cursor.func.dfg.inst_args(inst).get(used) {
            let narrow = cursor.ins().ireduce(I32, wide);
            func.dfg.inst_args_mut(inst)[used] = narrow;
        }
    }
}

/// The function with a call for each 128-bit divide, which no back end compiles.
pub fn without_wide_divides(func: &Function) -> Function {
    let mut func = func.clone();
    let is_wide = |&inst: &Inst| divide_width(&func, inst) == Some(128);
    let is_divide = |name: &ExternalName| *name == ExternalName::testcase("udivide");
    let (callee, _) = func.dfg.ext_funcs.iter().find(|(_, each)| is_divide(&each.name)).unwrap();
    for inst in instructions(&func).filter(is_wide).collect::<Vec<_>>() {
        let (operands, result) = (func.dfg.inst_args(inst).to_vec(), func.dfg.first_result(inst));
        func.dfg.clear_results(inst);
        let mut cursor = FuncCursor::new(&mut func).at_inst(inst);
        cursor.remove_inst();
        cursor.ins().with_result(result).call(callee, &operands);
    }
    func
}
