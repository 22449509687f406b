//! The pass's work and its new code stay linear on functions that repeat one construct many times.

mod costly;
mod flow;
mod template;
mod values;
mod work;

use std::hint::black_box;

use cranelift_codegen::ir::Function;
use remopt::{Pass, Site};
use remopt_jit::compile::Options;
use remopt_jit::target::Target;

use self::template::{Case, function};
use self::work::Profile;
use crate::support::{assert_contains, isa, run_pass, setting};

const GROWTH: usize = 4;
/// Linear work grows 4 times, or a little more where the first copies fit within a budget and so
/// cost less. Quadratic work grows 16 times.
const MAX_GROWTH: f64 = 4.75;
/// For one function of the pass, which may run only once a budget is used up.
const MAX_GROWTH_OF_PART: f64 = 8.0;
/// The most instructions that the pass may add for each site. A 128-bit divide takes about 60.
const MAX_NEW_CODE: usize = 80;

fn sizes() -> [usize; 2] {
    let few = setting("REMOPT_COPIES", 100) as usize;
    [few, few * GROWTH]
}

/// The default options, and then every loop hoisted and the edits checked.
fn passes() -> [Pass; 2] {
    let pass = |target: Target| Pass::new(&*isa(&target, &Options::default()));
    [pass(Target::x86_64()), pass(Target::aarch64()).hoist(true).check_edits(true)]
}

fn size(func: &Function) -> usize {
    func.layout.blocks().map(|block| func.layout.block_insts(block).count()).sum()
}

/// Lets the pass remember the sequences for a few copies. The fixed cost of choosing them would
/// hide growth.
fn warmed(mut pass: Pass, body: &str) -> Pass {
    pass.run(&mut function(body, 8));
    pass
}

fn count(funcs: &[Function; 2], pass: &Pass, work: impl Fn(&mut Pass, &mut Function)) {
    for func in funcs {
        let (mut pass, mut func) = (pass.clone(), func.clone());
        work::counted(&mut || work(&mut pass, &mut func));
    }
}

fn run(pass: &mut Pass, func: &mut Function) {
    run_pass(pass, func);
}

/// What grows too fast. The total would hide a small quadratic term at sizes that callgrind can
/// run, so each function that spends an instruction on every pair of copies is held to a bound too.
fn too_steep(small: &Profile, large: &Profile) -> Vec<String> {
    let pairs = sizes()[1].pow(2) as u64;
    let total = |profile: &Profile| profile.values().sum();
    // What the C library's allocator does and copies depends on what came before.
    let is_rust = |name: &str| name.contains("::");
    let busy = large.iter().filter(|&(name, &cost)| cost > pairs && is_rust(name));
    let parts = busy.map(|(name, &cost)| {
        (name.as_str(), small.get(name).copied().unwrap_or(0), cost, MAX_GROWTH_OF_PART)
    });
    parts
        .chain([("the total", total(small), total(large), MAX_GROWTH)])
        .filter(|&(_, small, large, bound)| large as f64 > bound * small as f64)
        .map(|(name, small, large, _)| format!("{name} grows from {small} to {large}"))
        .collect()
}

fn assert_linear(cases: &[Case]) {
    let job = || {
        for (_, body) in cases {
            let funcs = sizes().map(|copies| function(body, copies));
            for pass in passes() {
                count(&funcs, &warmed(pass, body), run);
            }
        }
    };
    let Some(profiles) = work::instructions(job) else { return };
    assert_eq!(profiles.len(), 4 * cases.len());
    let runs = cases.iter().flat_map(|(name, _)| ["", ", with check_edits"].map(|how| (name, how)));
    let mut faults = String::new();
    for ((name, how), pair) in runs.zip(profiles.chunks(2)) {
        for fault in too_steep(&pair[0], &pair[1]) {
            faults += &format!("{name}{how}: {fault}\n");
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn work_is_linear_in_control_flow() {
    assert_linear(flow::CASES);
}

#[test]
fn work_is_linear_in_values() {
    assert_linear(values::CASES);
}

#[test]
#[ignore = "takes about a minute"]
fn work_is_linear_in_costly_cases() {
    assert_linear(costly::CASES);
}

/// The control: a few instructions for each pair of sites, beside the pass's own work.
#[test]
fn a_little_quadratic_work_is_noticed() {
    #[inline(never)]
    fn compare_all_pairs(sites: &[Site]) {
        for site in sites {
            let same = sites.iter().filter(|other| black_box(other.value()) == site.value());
            assert_eq!(same.count(), 1);
        }
    }
    let job = || {
        let body = "<v#0 = iadd v0, v1  v#1 = urem v#0, v2  store v#1, v8> return v0";
        let funcs = sizes().map(|copies| function(body, copies));
        let [pass, _] = passes();
        let pass = warmed(pass, body);
        count(&funcs, &pass, run);
        count(&funcs, &pass, |pass, func| compare_all_pairs(pass.run(func).sites()));
    };
    let Some(profiles) = work::instructions(job) else { return };
    assert_eq!(too_steep(&profiles[0], &profiles[1]), [""; 0]);
    assert_contains(&too_steep(&profiles[2], &profiles[3]).concat(), &["compare_all_pairs"]);
}

/// This also shows that the cases are valid, and that the pass has work to do on them.
#[test]
fn new_code_is_bounded_for_each_site() {
    let ([_, mut pass], flags) = (passes(), Options::default().flags(&[]).unwrap());
    let (cases, copies) = ([flow::CASES, values::CASES, costly::CASES].concat(), sizes()[1]);
    let mut rewritten_throughout = 0;
    for (name, body) in &cases {
        let mut func = function(body, copies);
        cranelift_codegen::verify_function(&func, &flags).unwrap_or_else(|e| panic!("{name}: {e}"));
        let (before, report) = (size(&func), run_pass(&mut pass, &mut func));
        let sites = report.rewritten() + report.rewritten_quotients();
        let new = size(&func).saturating_sub(before);
        assert!(new <= MAX_NEW_CODE * sites, "{name}: {new} instructions for {sites} sites");
        rewritten_throughout += usize::from(sites >= copies);
    }
    // The others have few sites, or exhaust a budget on purpose.
    assert!(rewritten_throughout >= cases.len() * 3 / 4, "{rewritten_throughout}");
}
