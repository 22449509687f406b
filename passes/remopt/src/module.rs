//! The pass as a wrapper around a module.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{CodegenError, Context, ir};
use cranelift_module::{
    DataDescription, DataId, FuncId, FuncOrDataId, Linkage, Module, ModuleDeclarations,
    ModuleReloc, ModuleResult,
};

use crate::library::LibraryCall;
use crate::pass::Pass;
use crate::report::Report;

/// A [`Module`] that runs the pass on each function as it is defined.
///
/// It dereferences to the inner module, so methods such as `JITModule::finalize_definitions` are at
/// hand. Those that consume the module, such as `ObjectModule::finish`, follow [`Self::into_inner`].
///
/// ```
/// use cranelift_jit::{JITBuilder, JITModule};
/// use remopt::RemoptModule;
///
/// let builder = JITBuilder::new(cranelift_module::default_libcall_names())?;
/// let mut module = RemoptModule::new(JITModule::new(builder));
/// // Declare and define functions as usual.
/// module.finalize_definitions()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct RemoptModule<M> {
    inner: M,
    pass: Pass,
    last_report: Report,
}

impl<M: Module> RemoptModule<M> {
    /// Wraps `inner`, with the default options.
    pub fn new(inner: M) -> Self {
        let pass = Pass::new(inner.isa());
        Self::with_pass(inner, pass)
    }

    /// Wraps `inner`, with a pass that was made for `inner.isa()`.
    pub fn with_pass(inner: M, pass: Pass) -> Self {
        Self { inner, pass, last_report: Report::default() }
    }

    /// The report on the function that was defined last.
    pub fn last_report(&self) -> &Report {
        &self.last_report
    }

    /// The inner module.
    pub fn into_inner(self) -> M {
        self.inner
    }
}

impl<M> std::ops::Deref for RemoptModule<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.inner
    }
}

impl<M> std::ops::DerefMut for RemoptModule<M> {
    fn deref_mut(&mut self) -> &mut M {
        &mut self.inner
    }
}

// `define_function` keeps its default, which calls `define_function_with_control_plane` on this
// wrapper. Forwarding it would skip the pass.
impl<M: Module> Module for RemoptModule<M> {
    fn define_function_with_control_plane(
        &mut self,
        func: FuncId,
        ctx: &mut Context,
        ctrl_plane: &mut ControlPlane,
    ) -> ModuleResult<()> {
        // A front end may declare these at any time.
        for (name, call) in LibraryCall::NAMES {
            if self.pass.library.trusts_names
                && let Some(FuncOrDataId::Func(id)) = self.inner.get_name(name)
            {
                self.pass.library.declare(ir::UserExternalName::new(0, id.as_u32()), call);
            }
        }
        // The pass relies on valid input, and a fault is best reported on the code as it was written.
        if self.isa().flags().enable_verifier() && self.pass.may_edit(&ctx.func) {
            cranelift_codegen::verify_function(&ctx.func, self.isa())
                .map_err(CodegenError::from)?;
        }
        self.last_report = self.pass.run(&mut ctx.func);
        self.inner.define_function_with_control_plane(func, ctx, ctrl_plane)
    }

    fn isa(&self) -> &dyn TargetIsa {
        self.inner.isa()
    }

    fn declarations(&self) -> &ModuleDeclarations {
        self.inner.declarations()
    }

    fn declare_function(
        &mut self,
        name: &str,
        linkage: Linkage,
        signature: &ir::Signature,
    ) -> ModuleResult<FuncId> {
        self.inner.declare_function(name, linkage, signature)
    }

    fn declare_anonymous_function(&mut self, signature: &ir::Signature) -> ModuleResult<FuncId> {
        self.inner.declare_anonymous_function(signature)
    }

    fn declare_data(
        &mut self,
        name: &str,
        linkage: Linkage,
        writable: bool,
        tls: bool,
    ) -> ModuleResult<DataId> {
        self.inner.declare_data(name, linkage, writable, tls)
    }

    fn declare_anonymous_data(&mut self, writable: bool, tls: bool) -> ModuleResult<DataId> {
        self.inner.declare_anonymous_data(writable, tls)
    }

    fn declare_func_in_func(&mut self, func_id: FuncId, func: &mut ir::Function) -> ir::FuncRef {
        self.inner.declare_func_in_func(func_id, func)
    }

    fn declare_data_in_func(&self, data: DataId, func: &mut ir::Function) -> ir::GlobalValue {
        self.inner.declare_data_in_func(data, func)
    }

    fn define_function_bytes(
        &mut self,
        func_id: FuncId,
        alignment: u64,
        bytes: &[u8],
        relocs: &[ModuleReloc],
    ) -> ModuleResult<()> {
        self.inner.define_function_bytes(func_id, alignment, bytes, relocs)
    }

    fn define_data(&mut self, data_id: DataId, data: &DataDescription) -> ModuleResult<()> {
        self.inner.define_data(data_id, data)
    }
}
