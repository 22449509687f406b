//! Builds `n % 95` with `cranelift-frontend` and runs it through `RemoptModule<JITModule>`.

use cranelift_codegen::ir::{AbiParam, InstBuilder, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use remopt::RemoptModule;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut module = RemoptModule::new(JITModule::new(JITBuilder::new(default_libcall_names())?));

    let mut ctx = module.make_context();
    ctx.func.signature.params.push(AbiParam::new(types::I32));
    ctx.func.signature.returns.push(AbiParam::new(types::I32));
    let mut scratch = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut ctx.func, &mut scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.seal_block(entry);
    let n = builder.block_params(entry)[0];
    let buckets = builder.ins().iconst(types::I32, 95);
    let bucket = builder.ins().urem(n, buckets);
    builder.ins().return_(&[bucket]);
    builder.finalize(module.target_config());

    let id = module.declare_anonymous_function(&ctx.func.signature)?;
    module.define_function(id, &mut ctx)?;
    module.finalize_definitions()?;
    print!("{}", module.last_report());

    #[allow(unsafe_code)]
    // SAFETY: the function was just compiled with this signature, in the host's calling convention.
    let bucket: extern "C" fn(u32) -> u32 =
        unsafe { std::mem::transmute(module.get_finalized_function(id)) };
    println!("1000 % 95 = {}", bucket(1000));
    assert_eq!((module.last_report().rewritten(), bucket(1000)), (1, 1000 % 95));
    Ok(())
}

#[test]
fn the_example_runs() {
    main().unwrap();
}
