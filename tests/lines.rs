//! The lines of Cranelift: their packages, and what the line under test lowers itself.
//! `scripts/test-line` runs this on another line than the workspace's.

use std::path::Path;
use std::process::Command;

use cranelift_codegen::ir::{Function, Opcode};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::OptLevel;
use remopt_core::question::Line;
use remopt_jit::compile::{Options, compile};
use remopt_jit::disassemble::listing;
use remopt_jit::patch::LINES;
use remopt_jit::target::Target;
use serde_json::{Value, json};

use crate::support::{isa, parse, root, run_pass};

const DIVIDES: [Opcode; 4] = [Opcode::Udiv, Opcode::Sdiv, Opcode::Urem, Opcode::Srem];

/// Each divide at each width. `divisor` defines `v9` from `v1`, and has `TYPE` for its type.
fn sites(divisor: &str) -> impl Iterator<Item = Function> {
    ["i8", "i16", "i32", "i64"].into_iter().flat_map(move |ty| {
        DIVIDES.map(|divide| {
            let text = format!(
                "function %f(TYPE, TYPE) -> TYPE {{
                 block0(v0: TYPE, v1: TYPE): {divisor}  v10 = {divide} v0, v9  return v10 }}"
            );
            parse(&text.replace("TYPE", ty)).remove(0)
        })
    })
}

/// The count of machine instructions, or `None` if Cranelift's optimiser keeps the divide.
fn lowered(func: &Function, isa: &dyn TargetIsa) -> Option<usize> {
    let context = compile(func.clone(), isa).unwrap();
    let Function { stencil: optimised, .. } = &context.func;
    let mut insts = optimised.layout.blocks().flat_map(|block| optimised.layout.block_insts(block));
    let divides = insts.any(|inst| DIVIDES.contains(&optimised.dfg.insts[inst].opcode()));
    (!divides).then(|| listing(&context, isa).unwrap().instructions)
}

#[test]
fn the_model_knows_which_constant_divisors_cranelift_lowers() {
    let target = &Target::or_both(&[])[0];
    let modelled = |func: &Function, level| {
        let options = Options { opt_level: Some(level), ..Options::default() };
        let report = run_pass(&mut options.pass(&*isa(target, &options)), &mut func.clone());
        report.sites().iter().chain(report.quotients()).next().unwrap().plans()[0].stock.unwrap()
    };
    for divisor in [7, 10, 16, -3] {
        for func in sites(&format!("v9 = iconst.TYPE {divisor}")) {
            // Without the optimiser, the model is that of the hardware divider.
            assert_eq!(
                modelled(&func, OptLevel::Speed) != modelled(&func, OptLevel::None),
                lowered(&func, &*isa(target, &Options::default())).is_some(),
                "plan/stock.rs does not follow this line in\n{func}"
            );
        }
    }
}

/// The model takes these for hardware divides, so they are always rewritten.
#[test]
fn a_run_time_divisor_that_cranelift_lowers_gets_no_more_instructions() {
    let divisors = [
        "v2 = iconst.TYPE 1  v9 = ishl v2, v1",
        "v2 = iconst.TYPE 4  v3 = iconst.TYPE 32  v9 = select v1, v2, v3",
        "v2 = iconst.TYPE 7  v3 = iconst.TYPE 10  v9 = select v1, v2, v3",
    ];
    let mut compared = 0;
    for target in Target::or_both(&[]) {
        let options = Options::default();
        let isa = isa(&target, &options);
        for mut func in divisors.into_iter().flat_map(sites) {
            let Some(stock) = lowered(&func, &*isa) else { continue };
            run_pass(&mut options.pass(&*isa), &mut func);
            assert!(lowered(&func, &*isa).unwrap() <= stock, "{stock} on {target} for\n{func}");
            compared += 1;
        }
    }
    assert!(compared > 0);
}

#[test]
fn the_command_knows_the_line_under_test() {
    let Line(line) = Line::of(cranelift_codegen::VERSION);
    assert!(LINES.contains(&line), "add it to LINES in the command's patch/lock.rs");
}

/// The version, features and dependencies of a package, with `line` for Cranelift's version if given.
fn outline(folder: &Path, name: &str, line: Option<u16>) -> Value {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version", "1"]).current_dir(folder);
    let metadata: Value = serde_json::from_slice(&cargo.output().expect(name).stdout).expect(name);
    let packages = metadata["packages"].as_array().unwrap();
    let package = packages.iter().find(|package| package["name"] == name).expect(name);
    let mut dependencies = package["dependencies"].as_array().unwrap().clone();
    dependencies.retain(|each| each["kind"] != "dev");
    for dependency in &mut dependencies {
        if let Some(line) = line
            && dependency["name"].as_str().unwrap().starts_with("cranelift-")
        {
            dependency["req"] = format!("^0.{line}").into();
        }
    }
    json!([package["version"], package["edition"], package["features"], dependencies])
}

#[test]
fn each_later_line_has_a_package_that_differs_only_in_cranelifts_version() {
    let pass = root().join("passes/remopt");
    for line in LINES.skip(1) {
        let name = format!("remopt-cranelift-{line}");
        let folder = pass.with_file_name(&name);
        assert_eq!(outline(&folder, &name, None), outline(&pass, "remopt", Some(line)), "{name}");
        let source = |folder: &Path| folder.join("src").canonicalize().unwrap();
        assert_eq!(source(&folder), source(&pass));
    }
}
