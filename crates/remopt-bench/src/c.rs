//! The loops in C, and the compilers that build them.

use std::path::Path;
use std::process::Command;

use anyhow::{Context as _, Result, ensure};
use libloading::Library;

use crate::case::{Case, Known, LCG_INCREMENT, LCG_SEED, Loop, SMALL_SHIFT, Test, Wanted};
use crate::timing::Kernel;

pub const SCALAR: &[&str] = &["-fno-tree-vectorize", "-fno-tree-slp-vectorize"];

/// The first of the programs that is installed.
pub fn find_tool(names: &[&'static str]) -> Option<&'static str> {
    let found =
        names.iter().copied().find(|name| Command::new(name).arg("--version").output().is_ok());
    if found.is_none() {
        eprintln!("skipped: {} is not installed", names[0]);
    }
    found
}

pub fn clang() -> Option<&'static str> {
    find_tool(&["clang-22", "clang"])
}

/// clang and gcc, as far as they are installed.
pub fn compilers() -> Vec<&'static str> {
    clang().into_iter().chain(find_tool(&["gcc", "cc"])).collect()
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot start {program}"))?;
    ensure!(
        output.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?)
}

/// A shared library of kernels. It stays loaded, so they stay valid.
pub struct Built(&'static Library);

impl Built {
    pub fn new(compiler: &str, flags: &[&str], source: &str) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let (input, library) = (folder.path().join("loops.c"), folder.path().join("loops.so"));
        std::fs::write(&input, source)?;
        output(
            Command::new(compiler)
                .args(["-O3", "-march=native", "-shared", "-fPIC"])
                .args(flags)
                .arg(&input)
                .arg("-o")
                .arg(&library),
        )?;
        Ok(Self(Box::leak(Box::new(load(&library)?))))
    }

    pub fn kernel(&self, name: &str) -> Result<Kernel> {
        #[allow(unsafe_code)]
        // SAFETY: every function that the generated C exports has the kernels' signature.
        let symbol = unsafe { self.0.get::<Kernel>(name) }?;
        Ok(*symbol)
    }
}

fn load(library: &Path) -> Result<Library> {
    #[allow(unsafe_code)]
    // SAFETY: the library was just built from generated C, which has no initialisers.
    Ok(unsafe { Library::new(library) }?)
}

/// One function for each case, named `case0` and so on.
pub fn source(cases: &[Case]) -> String {
    let prelude =
        "#include <stdint.h>\ntypedef unsigned __int128 uint128_t;\ntypedef __int128 int128_t;\n"
            .to_owned();
    cases.iter().enumerate().fold(prelude, |text, (index, &case)| text + &function(case, index))
}

fn function(case: Case, index: usize) -> String {
    let bits = format!("uint{}_t", case.ty.width);
    let ty = if case.ty.signed { &bits[1..] } else { &bits };
    let literal = match (case.divisor >> 64, case.divisor as u64) {
        (0, low) => format!("({ty}){low}u"),
        (high, low) => format!("(({ty}){high}u << 64 | {low}u)"),
    };
    let step = |offset: usize| {
        let datum = format!("data[i + {offset}]");
        let d = match case.known {
            Known::Constant => literal.clone(),
            Known::WideInvariant => format!("(({ty})trips << 64 | divisor)"),
            Known::Varying if case.is_small => {
                format!("(data[i + {}] >> {SMALL_SHIFT} | 1)", offset ^ 1)
            }
            Known::Invariant => format!("({ty})divisor"),
            Known::Varying => format!("(data[i + {}] & {literal} | 1)", offset ^ 1),
        };
        let divide = |n: &str, wanted: Wanted| match wanted {
            Wanted::Remainder => format!("{n} % {d}"),
            Wanted::Quotient => format!("{n} / {d}"),
            Wanted::Pair => format!("{n} / {d} ^ {n} % {d}"),
            Wanted::WrittenOutPair => format!("{n} / {d} ^ ({n} - {n} / {d} * {d})"),
        };
        let test = |test: Test| {
            let (operator, constant) = test.comparison(case.divisor);
            format!("({datum} % {d} {operator} {constant})")
        };
        let add_if = |test: String| format!("if {test} found = x = ({bits})x + ({bits}){datum};");
        match case.kind {
            Loop::Chain(wanted) => {
                format!("x = {};", divide(&format!("({ty})(x ^ {datum})"), wanted))
            }
            Loop::Sum(wanted) => format!("x = ({bits})x + ({bits})({});", divide(&datum, wanted)),
            Loop::ShortSums => format!("x = ({bits})x + ({bits})({datum} % {d});"),
            Loop::Branch => add_if(test(Test::Zero)),
            Loop::HintedBranch => add_if(format!("(__builtin_expect({}, 0))", test(Test::Zero))),
            Loop::Count(which) => format!("x = ({bits})x + {};", test(which)),
            Loop::Pick(which) => format!("x = {} ? {datum} : x;", test(which)),
            Loop::Lcg => format!("x = {} % {d};", lcg_numerator(case, ty)),
            Loop::MulMod => format!("x = (uint128_t)(x ^ {datum}) * {datum} % {d};"),
            Loop::Digits => format!(
                "{ty} n = {datum}; volatile char *out = text; do {{ *out++ = n % {d}; x += n % {d}; }} while (n /= {d});"
            ),
        }
    };
    let unroll = case.steps();
    let steps: Vec<String> = (0..unroll).map(step).collect();
    let first = if case.kind == Loop::Lcg { LCG_SEED } else { 0 };
    format!(
        "uint64_t case{index}(const {ty} *data, uint64_t count, uint64_t divisor, uint64_t trips) {{
            {ty} x = {first};
            char text[128];
            volatile {ty} found;
            for (uint64_t i = 0; i < count; i += {unroll}) {{ {} }}
            return (uint128_t)({bits})x >> 64 ^ ({bits})x;
        }}\n",
        steps.join("\n")
    )
}

/// Signed overflow is undefined in C, so a step that can wrap is computed as unsigned.
fn lcg_numerator(case: Case, ty: &str) -> String {
    let multiplier = case.lcg_multiplier();
    let largest = case.divisor.max(LCG_SEED.into()) * u128::from(multiplier.unsigned_abs())
        + LCG_INCREMENT as u128;
    match largest >> (case.ty.width - 1) {
        0 => format!("({multiplier} * x + {LCG_INCREMENT})"),
        _ => format!("({ty})({multiplier} * (uint{}_t)x + {LCG_INCREMENT})", case.ty.width),
    }
}
