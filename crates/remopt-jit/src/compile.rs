//! The options that shape code, and the call into Cranelift.

use anyhow::{Result, anyhow};
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable, Flags, OptLevel};
use cranelift_codegen::{CodegenError, Context};
use remopt::{Pass, Strategy, Tune};

use crate::error::contain;
use crate::target::{Target, set_all};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub strategy: Strategy,
    pub tune: Tune,
    pub hoist: bool,
    /// Overrides the file's `set opt_level`.
    pub opt_level: Option<OptLevel>,
}

impl Options {
    pub fn pass(&self, isa: &dyn TargetIsa) -> Pass {
        Pass::new(isa).strategy(self.strategy).tune(self.tune).hoist(self.hoist)
    }

    /// `settings` are the words of a file's `set` lines.
    pub fn flags(&self, settings: &[String]) -> Result<Flags> {
        let mut builder = settings::builder();
        builder.set("opt_level", "speed")?;
        // These accept signatures that would otherwise be refused, and change no other code.
        builder.enable("enable_llvm_abi_extensions")?;
        builder.enable("enable_multi_ret_implicit_sret")?;
        set_all(&mut builder, settings)?;
        // The disassembler tells code from data by where blocks start.
        builder.enable("machine_code_cfg_info")?;
        if let Some(level) = self.opt_level {
            builder.set("opt_level", &level.to_string())?;
        }
        Ok(Flags::new(builder))
    }

    pub fn isa(&self, target: &Target, settings: &[String]) -> Result<OwnedTargetIsa> {
        target.isa(self.flags(settings)?, None)
    }
}

/// The returned context holds the compiled code.
pub fn compile(func: Function, isa: &dyn TargetIsa) -> Result<Context> {
    let mut context = Context::for_function(func);
    context.set_disasm(!crate::disassemble::decodes(isa));
    let compiled = contain(|| {
        context.compile(isa, &mut ControlPlane::default()).map(drop).map_err(|error| error.inner)
    });
    match compiled.map_err(|panic| anyhow!(panic))? {
        Ok(()) => Ok(context),
        Err(CodegenError::Verifier(errors)) => Err(anyhow!(errors.to_string().trim().to_owned())),
        Err(error) => Err(error.into()),
    }
}
