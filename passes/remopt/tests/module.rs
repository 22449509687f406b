//! `RemoptModule` around an `ObjectModule`. The `jit` example tests it around a `JITModule`.

#![cfg(feature = "module")]

use cranelift_codegen::ir::{AbiParam, InstBuilder, Type, UserExternalName, types};
use cranelift_codegen::settings::{self, Flags};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{Linkage, Module, ModuleResult, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use remopt::{LibraryCall, Pass, RemoptModule};

fn module() -> RemoptModule<ObjectModule> {
    let isa = cranelift_native::builder().unwrap().finish(Flags::new(settings::builder())).unwrap();
    RemoptModule::new(ObjectModule::new(
        ObjectBuilder::new(isa, "test", default_libcall_names()).unwrap(),
    ))
}

/// `bucket(n) = n % 95`, with the divisor in a variable that is read in another block.
fn define_bucket(module: &mut impl Module, divisor_type: Type) -> Box<ModuleResult<()>> {
    let mut ctx = module.make_context();
    ctx.func.signature.params.push(AbiParam::new(types::I32));
    ctx.func.signature.returns.push(AbiParam::new(types::I32));
    let mut scratch = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut ctx.func, &mut scratch);
    let (entry, body, divisor) =
        (builder.create_block(), builder.create_block(), builder.declare_var(divisor_type));
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let (n, constant) = (builder.block_params(entry)[0], builder.ins().iconst(divisor_type, 95));
    builder.def_var(divisor, constant);
    builder.ins().jump(body, &[]);
    builder.switch_to_block(body);
    let d = builder.use_var(divisor);
    let bucket = builder.ins().urem(n, d);
    builder.ins().return_(&[bucket]);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    let id = module.declare_function("bucket", Linkage::Export, &ctx.func.signature).unwrap();
    Box::new(module.define_function(id, &mut ctx))
}

#[test]
fn an_object_file_links_and_computes_the_remainder() {
    let mut module = module();
    define_bucket(&mut module, types::I32).unwrap();
    assert_eq!(module.last_report().rewritten(), 1);

    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    let main = "unsigned bucket(unsigned); int main(void) { return bucket(4294967295u); }";
    std::fs::write(folder.join("bucket.o"), module.into_inner().finish().emit().unwrap()).unwrap();
    std::fs::write(folder.join("main.c"), main).unwrap();
    let linked = std::process::Command::new("cc")
        .args(["main.c", "bucket.o", "-o", "bucket"])
        .current_dir(folder)
        .status();
    assert!(linked.unwrap().success());
    assert_eq!(std::process::Command::new(folder.join("bucket")).status().unwrap().code(), Some(5));
}

/// Defines a function that calls `name` with four words, and returns how many sites it has.
fn sites_in_a_caller_of(name: &str, configure: impl Fn(Pass) -> Pass) -> usize {
    let inner = module().into_inner();
    let pass = configure(Pass::new(inner.isa()).check_edits(true));
    let mut module = RemoptModule::with_pass(inner, pass);
    let mut ctx = module.make_context();
    ctx.func.signature.params.extend([AbiParam::new(types::I64); 4]);
    ctx.func.signature.returns.extend([AbiParam::new(types::I64); 2]);
    let callee = module.declare_function(name, Linkage::Import, &ctx.func.signature).unwrap();
    let callee = module.declare_func_in_func(callee, &mut ctx.func);
    let mut scratch = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut ctx.func, &mut scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let words = builder.block_params(entry).to_vec();
    let call = builder.ins().call(callee, &words);
    let results = builder.inst_results(call).to_vec();
    builder.ins().return_(&results);
    builder.seal_all_blocks();
    builder.finalize(module.target_config());
    let id = module.declare_function("caller", Linkage::Export, &ctx.func.signature).unwrap();
    module.define_function(id, &mut ctx).unwrap();
    module.last_report().rewritten()
}

#[test]
fn a_library_call_is_a_site_by_its_declared_name_or_by_the_embedders_word() {
    assert_eq!(sites_in_a_caller_of("__umodti3", |pass| pass), 0);
    assert_eq!(sites_in_a_caller_of("__umodti3", |pass| pass.library_calls(true)), 1);
    assert_eq!(sites_in_a_caller_of("wide_rem", |pass| pass.library_calls(true)), 0);
    for (index, sites) in [(0, 1), (1, 0)] {
        let name = || UserExternalName::new(0, index);
        let declare = |pass: Pass| pass.library_call(name(), LibraryCall::Modti3);
        assert_eq!(sites_in_a_caller_of("wide_rem", declare), sites);
    }
}

#[test]
fn an_invalid_function_is_refused_as_it_would_be_without_the_pass() {
    let error = define_bucket(&mut module(), types::I64).unwrap_err();
    assert!(format!("{error:?}").contains("has type i64, expected i32"), "{error:?}");
}
