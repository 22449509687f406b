//! Hands the 128-bit divides that stay to the library, where the function called that before.
//!
//! ```text
//!                                       trapnz (v1 == 0), int_divz
//! v2 = urem.i128 v0, v1      =>         v2 = call %__umodti3(v0, v1)
//! ```
//!
//! This undoes `library`, and like that it lies outside what the edit checker sees.

use cranelift_codegen::ir::{FuncRef, Function, Inst, InstBuilder, Opcode, Value};

use super::aliases::change_to_alias;
use super::traps;
use super::writer::Writer;
use crate::decide::edits::Trap;
use crate::ir::insts::wide_divides;
use crate::options::Options;

pub(crate) fn call_library(func: &mut Function, options: &Options) {
    for divide in wide_divides(func) {
        if let Some(callee) = options.callees.get(func.dfg.insts[divide].opcode()) {
            call(func, divide, callee, options);
        }
    }
}

fn call(func: &mut Function, divide: Inst, callee: FuncRef, options: &Options) {
    traps::insert(func, Trap::ZeroDivisor(divide), options);
    if func.dfg.insts[divide].opcode() == Opcode::Sdiv {
        traps::insert(func, Trap::Overflow(divide), options);
    }
    let takes_words = func.dfg.signatures[func.dfg.ext_funcs[callee].signature].params.len() == 4;
    let (mut arguments, old) = (func.dfg.inst_args(divide).to_vec(), func.dfg.first_result(divide));
    let mut writer = Writer::before(func, options, divide);
    if takes_words {
        let words = |&whole: &Value| <[Value; 2]>::from(writer.ins().isplit(whole));
        arguments = arguments.iter().flat_map(words).collect();
    }
    let call = writer.ins().call(callee, &arguments);
    let new = match *writer.func.dfg.inst_results(call) {
        [low, high] => writer.ins().iconcat(low, high),
        _ => writer.func.dfg.first_result(call),
    };
    func.layout.remove_inst(divide);
    func.dfg.clear_results(divide);
    change_to_alias(func, old, new);
}
