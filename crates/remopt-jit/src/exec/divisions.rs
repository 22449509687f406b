//! Stand-ins for the C runtime's 128-bit divisions, which rewritten code may still call.

use std::hash::BuildHasher;

use anyhow::{Result, anyhow};
use cranelift_codegen::ir::types::{I64, I128};
use cranelift_codegen::ir::{
    AbiParam, ExtFuncData, ExternalName, FuncRef, Function, Inst, InstructionData, Opcode,
    Signature, Type,
};
use rustc_hash::FxBuildHasher;

use super::image::Image;

/// The divide that a callee such as `%__umodti3` stands for.
pub(crate) fn division_named(name: &str) -> Option<Opcode> {
    match name {
        "%__udivti3" => Some(Opcode::Udiv),
        "%__umodti3" => Some(Opcode::Urem),
        "%__divti3" => Some(Opcode::Sdiv),
        "%__modti3" => Some(Opcode::Srem),
        _ => None,
    }
}

/// Lets each such callee that `func` still calls name a function of the image. There is one for
/// each signature.
pub fn define_divisions(func: &mut Function, image: &mut Image) -> Result<()> {
    let insts = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
    let callee_of = |inst: Inst| match func.dfg.insts[inst] {
        InstructionData::Call { func_ref, .. } => Some(func_ref),
        _ => None,
    };
    for callee in insts.filter_map(callee_of).collect::<Vec<FuncRef>>() {
        let ExtFuncData { name, signature, .. } = &func.dfg.ext_funcs[callee];
        let opcode = division_named(&name.display(None).to_string());
        let Some(text) = opcode.and_then(|it| definition(it, &func.dfg.signatures[*signature]))
        else {
            continue;
        };
        let name = format!("remopt_division_{:x}", FxBuildHasher.hash_one(&text));
        if image.units.iter().all(|unit| unit.name.strip_prefix('%') != Some(&name)) {
            let parsed = cranelift_reader::parse_functions(&format!("function %{name}{text}"));
            let mut stand_in = parsed.map_err(|error| anyhow!(error.message))?.remove(0);
            remopt::optimize(&mut stand_in, &*image.isa);
            image.define(stand_in)?;
        }
        func.dfg.ext_funcs[callee].name = ExternalName::testcase(name);
    }
    Ok(())
}

/// What follows the function's name. `None` if the signature is not that of a division.
fn definition(opcode: Opcode, signature: &Signature) -> Option<String> {
    let types = |all: &[AbiParam]| all.iter().map(|it| it.value_type).collect::<Vec<Type>>();
    let start = match types(&signature.params)[..] {
        [I128, I128] => "block0(v4: i128, v5: i128):",
        [I64, I64, I64, I64] => {
            "block0(v0: i64, v1: i64, v2: i64, v3: i64): v4 = iconcat v0, v1 v5 = iconcat v2, v3"
        }
        _ => return None,
    };
    let end = match types(&signature.returns)[..] {
        [I128] => "return v6",
        [I64, I64] => "v7, v8 = isplit v6 return v7, v8",
        _ => return None,
    };
    Some(format!("{signature} {{ {start} v6 = {opcode} v4, v5 {end} }}"))
}
