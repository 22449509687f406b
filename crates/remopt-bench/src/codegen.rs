//! Cranelift as a user of the pass drives it: targets, compiling, loading and disassembling.

use anyhow::{Context as _, Result, anyhow, ensure};
use capstone::Capstone;
use capstone::arch::{self, BuildsCapstone, BuildsCapstoneSyntax};
use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable, Flags, OptLevel};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use crate::race::PLACEMENTS;
use crate::timing::Kernel;

const CACHE_LINE: u64 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Native,
    X86_64,
    Aarch64,
}

impl Target {
    pub fn triple(self) -> &'static str {
        match self {
            Self::Native if cfg!(target_arch = "aarch64") => Self::Aarch64.triple(),
            Self::Native | Self::X86_64 => "x86_64-unknown-linux-gnu",
            Self::Aarch64 => "aarch64-unknown-linux-gnu",
        }
    }

    /// The verifier is off, as in a release build of a JIT.
    pub fn isa(self, level: OptLevel) -> Result<OwnedTargetIsa> {
        let mut flags = settings::builder();
        flags.set("opt_level", &level.to_string())?;
        flags.set("enable_verifier", "false")?;
        flags.enable("preserve_frame_pointers")?;
        let mut builder = match self {
            Self::Native => cranelift_native::builder().map_err(|why| anyhow!(why))?,
            _ => isa::lookup_by_name(self.triple())?,
        };
        if self == Self::X86_64 {
            builder.enable("x86-64-v3")?;
        }
        Ok(builder.finish(Flags::new(flags))?)
    }
}

/// Machine code that runs at any address.
pub fn compile(func: Function, isa: &dyn TargetIsa) -> Result<Vec<u8>> {
    let mut context = Context::for_function(func);
    let code = context.compile(isa, &mut ControlPlane::default()).map_err(|error| error.inner)?;
    ensure!(code.buffer.relocs().is_empty(), "the code refers to another function");
    Ok(code.code_buffer().to_vec())
}

/// Each function of `clif` at each placement. The code stays mapped until the process ends.
pub fn load(functions: &[Vec<u8>]) -> Result<Vec<[Kernel; PLACEMENTS.len()]>> {
    let mut module = JITModule::new(JITBuilder::new(default_libcall_names())?);
    let signature = module.make_signature();
    let mut copies = Vec::new();
    for (code, offset) in functions.iter().flat_map(|code| PLACEMENTS.map(|at| (code, at))) {
        let id = module.declare_anonymous_function(&signature)?;
        module.define_function_bytes(
            id,
            CACHE_LINE,
            &[&vec![0; offset], &code[..]].concat(),
            &[],
        )?;
        copies.push((id, offset));
    }
    module.finalize_definitions()?;
    let kernel = |(id, offset)| {
        let entry = module.get_finalized_function(id).wrapping_add(offset);
        #[allow(unsafe_code)]
        // SAFETY: every function that `clif` writes has the kernels' signature.
        unsafe {
            std::mem::transmute::<*const u8, Kernel>(entry)
        }
    };
    Ok(copies.into_iter().map(kernel).collect::<Vec<_>>().as_chunks().0.to_vec())
}

/// Of the loops in the order in which they close, the one that long runs take. That is the first,
/// unless it is the copy that keeps the divider, and a later one multiplies instead.
pub fn long_running(loops: Vec<String>) -> Result<String> {
    let has = |body: &str, stems: &[&str]| {
        let mut mnemonics = body.lines().filter_map(|line| line.split(' ').next());
        mnemonics.any(|mnemonic| stems.iter().any(|stem| mnemonic.starts_with(stem)))
    };
    let divides = |body: &str| has(body, &["div", "idiv", "udiv", "sdiv", "rem", "dl", "ds"]);
    let multiplies = |body: &str| has(body, &["mul", "imul", "umul", "smul", "ml", "ms", "mg"]);
    let first = loops.first().context("the code has no loop")?;
    let hoisted = loops.iter().find(|body| divides(first) && !divides(body) && multiplies(body));
    Ok(hoisted.unwrap_or(first).clone())
}

/// The assembly of the loop that long runs take, with `.` as the target of each branch.
pub fn main_loop(code: &[u8], isa: &dyn TargetIsa) -> Result<String> {
    let capstone = match isa.name() {
        "aarch64" => Capstone::new().arm64().mode(arch::arm64::ArchMode::Arm).build(),
        _ => {
            let x86 = Capstone::new().x86().mode(arch::x86::ArchMode::Mode64);
            x86.syntax(arch::x86::ArchSyntax::Att).build()
        }
    };
    let capstone = capstone.map_err(|error| anyhow!("{error}"))?;
    let decoded = capstone.disasm_all(code, 0).map_err(|error| anyhow!("{error}"))?;
    let (mut lines, mut loops) = (Vec::<(u64, String)>::new(), Vec::new());
    for instruction in decoded.iter() {
        let (here, mnemonic) = (instruction.address(), instruction.mnemonic().unwrap_or_default());
        let operands = instruction.op_str().unwrap_or_default();
        let Some((tested, target)) = branch(mnemonic, operands) else {
            lines.push((here, format!("{mnemonic} {operands}\n")));
            continue;
        };
        lines.push((here, format!("{mnemonic} {tested}.\n")));
        if target < here {
            let body = lines.iter().filter(|line| line.0 >= target);
            loops.push(body.map(|line| line.1.as_str()).collect());
        }
    }
    long_running(loops)
}

/// The operands of a direct branch that precede its target, and the target.
fn branch<'a>(mnemonic: &str, operands: &'a str) -> Option<(&'a str, u64)> {
    let branches = mnemonic == "b"
        || ["j", "b.", "cbz", "cbnz", "tbz", "tbnz"]
            .iter()
            .any(|start| mnemonic.starts_with(start));
    let (tested, target) = operands.rsplit_once("0x").filter(|_| branches)?;
    Some((tested.trim_end_matches('#'), u64::from_str_radix(target, 16).ok()?))
}
