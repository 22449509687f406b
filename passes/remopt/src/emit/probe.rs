//! A recipe as a function of its own, so that `remopt-jit --verify` can run what the pass emits.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    AbiParam, Function, InstBuilder, Signature, SourceLoc, Type, UserFuncName, Value,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use remopt_core::question::Question;
use remopt_core::recipe::{Input, Recipe};

use super::steps::{Place, Scope, Steps};
use crate::ir::Structure;
use crate::options::Options;

/// `name(numerator, factor, addend, divisor, scale)`, returning the recipe's result and then its
/// quotient if it has one. Not part of the stable interface.
#[doc(hidden)]
pub fn probe(name: &str, isa: &dyn TargetIsa, question: &Question, recipe: &Recipe) -> Function {
    const INPUTS: [Input; 5] =
        [Input::Numerator, Input::Factor, Input::Addend, Input::Divisor, Input::Scale];
    let ty = Type::int(question.ty.width as u16).expect("questions use Cranelift's widths");
    let mut signature = Signature::new(CallConv::Fast);
    signature.params = vec![AbiParam::new(ty); INPUTS.len()];
    let mut func = Function::with_name_signature(UserFuncName::testcase(name), signature);
    let entry = func.dfg.make_block();
    func.layout.append_block(entry);
    let parameters = INPUTS.map(|input| (input, func.dfg.append_block_param(entry, ty)));
    let end = FuncCursor::new(&mut func).at_bottom(entry).ins().return_(&[]);

    let structure = Structure::new(&func);
    let place = Place { before: end, scope: Scope::In(entry), srcloc: SourceLoc::default() };
    let input = |wanted: Input| {
        parameters.iter().find(|(input, _)| *input == wanted).expect("all are listed").1
    };
    let values = Steps::new(&structure, &Options::new(isa)).emit(
        &mut func,
        (question, recipe),
        &input,
        place,
        Some(place),
    );
    let results: Vec<Value> =
        [recipe.result].into_iter().chain(recipe.quotient).map(|output| values[output]).collect();
    func.signature.returns =
        results.iter().map(|&result| AbiParam::new(func.dfg.value_type(result))).collect();
    func.replace(end).return_(&results);
    func
}
