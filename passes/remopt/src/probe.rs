//! A recipe as a function of its own, so that `remopt-jit --verify` can run what the pass emits.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, Signature, Type, UserFuncName};
use cranelift_codegen::isa::CallConv;
use remopt_core::recipe::Recipe;

use crate::emit::{Emitter, Operands};
use crate::flow::Flow;
use crate::sites::division;

/// `name(numerator, factor, addend, divisor)`, returning the recipe's result and then its quotient
/// if it has one. `in_loop` builds constants as they are built in an aarch64 loop. Not part of the
/// stable interface.
#[doc(hidden)]
pub fn probe(name: &str, ty: Type, recipe: &Recipe, in_loop: bool) -> Function {
    let mut signature = Signature::new(CallConv::Fast);
    signature.params = vec![AbiParam::new(ty); 4];
    let mut func = Function::with_name_signature(UserFuncName::testcase(name), signature);
    let entry = func.dfg.make_block();
    func.layout.append_block(entry);
    let [numerator, factor, addend, divisor] =
        [ty; 4].map(|ty| func.dfg.append_block_param(entry, ty));
    let mut cursor = FuncCursor::new(&mut func).at_bottom(entry);
    let placeholder = cursor.ins().urem(numerator, divisor);
    let inst = cursor.func.dfg.value_def(placeholder).unwrap_inst();
    let site = division(&func, inst).expect("it is a remainder");

    let flow = Flow::new(&func);
    let mut emitter = Emitter::new(&flow);
    let operands = Operands {
        factor: Some(factor),
        addend: Some(addend),
        hoisted: Some((divisor, inst)),
        never_negative: false,
        in_loop,
    };
    let outputs = [recipe.result].into_iter().chain(recipe.quotient);
    let results: Vec<_> = outputs
        .map(|output| emitter.emit(&mut func, &site, &operands, recipe, output)[&output])
        .collect();
    func.signature.returns =
        results.iter().map(|&result| AbiParam::new(func.dfg.value_type(result))).collect();
    func.layout.remove_inst(inst);
    FuncCursor::new(&mut func).at_bottom(entry).ins().return_(&results);
    func
}
