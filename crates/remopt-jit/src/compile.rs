//! The options that shape code, and the call into Cranelift.

use std::fmt;

use anyhow::{Result, anyhow};
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{Function, Inst, Opcode, Type};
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
    /// `None` leaves it to the pass.
    pub hoist: Option<bool>,
    pub self_check: bool,
    pub constant_time: bool,
    pub library_calls: bool,
    /// Overrides the file's `set opt_level`.
    pub opt_level: Option<OptLevel>,
}

impl Options {
    /// The pass always checks its edits, so callers must look at [`remopt::Report::rejection`].
    pub fn pass(&self, isa: &dyn TargetIsa) -> Pass {
        let pass = Pass::new(isa)
            .check_edits(true)
            .self_check(self.self_check)
            .constant_time(self.constant_time)
            .library_calls(self.library_calls)
            .strategy(self.strategy)
            .tune(self.tune);
        match self.hoist {
            Some(hoist) => pass.hoist(hoist),
            None => pass,
        }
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
    context.set_disasm(crate::disassemble::may_need_text(isa));
    compile_in(context, isa)
}

/// The same for code that is never listed, which is quicker.
pub(crate) fn compile_without_text(func: Function, isa: &dyn TargetIsa) -> Result<Context> {
    compile_in(Context::for_function(func), isa)
}

fn compile_in(mut context: Context, isa: &dyn TargetIsa) -> Result<Context> {
    let compiled = contain(|| {
        context.compile(isa, &mut ControlPlane::default()).map(drop).map_err(|error| error.inner)
    });
    let message = match compiled {
        Ok(Ok(())) => return Ok(context),
        Ok(Err(CodegenError::Verifier(errors))) => errors.to_string().trim().to_owned(),
        Ok(Err(error)) => error.to_string(),
        Err(panic) => panic,
    };
    Err(NoLowering::quoted_in(&message, &context.func).map_or_else(|| anyhow!(message), Into::into))
}

/// The back end has no rule for an instruction.
#[derive(Clone, Copy, Debug)]
pub struct NoLowering {
    pub inst: Inst,
    pub opcode: Opcode,
    /// The controlling type, which is invalid for an instruction without one.
    pub ty: Type,
}

impl NoLowering {
    /// Cranelift tells which instruction it is only by quoting it.
    fn quoted_in(message: &str, func: &Function) -> Option<Self> {
        let quoted = message.split_once("implemented in ISLE")?.1.split('`').nth(1)?;
        let mut all = func.layout.blocks().flat_map(|block| func.layout.block_insts(block));
        let inst = all.find(|&inst| func.dfg.display_inst(inst).to_string() == quoted)?;
        Some(Self { inst, opcode: func.dfg.insts[inst].opcode(), ty: func.dfg.ctrl_typevar(inst) })
    }
}

impl fmt::Display for NoLowering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Cranelift does not implement {}", self.opcode)?;
        if self.ty.is_invalid() { Ok(()) } else { write!(f, ".{}", self.ty) }
    }
}

impl std::error::Error for NoLowering {}
