//! Inputs on which the pass or the command once failed, with their right values as run lines.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use cranelift_codegen::ir::Function;
use remopt_jit::compile::Options;
use remopt_jit::exec::{Image, Loaded};
use remopt_jit::target::Target;

use crate::support::{
    assert_contains, isa, parse, piped, remopt_jit, root, run_pass, runnable_targets,
};

/// The first function of a file, before and after the pass has rewritten its one remainder.
fn before_and_after(name: &str) -> [Function; 2] {
    let text = std::fs::read_to_string(root().join("tests/faults").join(name)).unwrap();
    let (before, options) = (parse(&text).remove(0), Options::default());
    let mut after = before.clone();
    let report = run_pass(&mut options.pass(&*isa(&Target::native(), &options)), &mut after);
    assert_eq!(report.rewritten(), 1, "{report}");
    [before, after]
}

#[test]
fn each_file_gives_its_right_values() {
    let files: Vec<_> =
        remopt_jit::input::files(&root().join("tests/faults")).into_iter().collect();
    assert!(!files.is_empty());
    for path in files.into_iter().map(Result::unwrap) {
        for target in runnable_targets().iter().map(ToString::to_string) {
            for options in ["", "--hoist", "--hoist --self-check", "--no-hoist --opt-level none"] {
                let mut arguments = vec!["--run", "--target", &target, path.to_str().unwrap()];
                arguments.extend(options.split_whitespace());
                assert_contains(&remopt_jit(&arguments).success(), &["passed"]);
            }
        }
    }
}

/// The nest is a remainder by -1 that leads the group, but its own operand is 6.
#[test]
fn a_quotient_by_minus_one_overflows_beside_a_nest_of_remainders() {
    let text = "function %lost(i32) -> i32 {
        block0(v0: i32):
            v1 = iconst.i32 6
            v2 = iconst.i32 -1
            v3 = srem v0, v1
            v4 = srem v3, v2
            v5 = sdiv v0, v2
            v6 = iadd v4, v5
            return v6
        }
        ; run: %lost(0x80000000) == 0x80000000";
    for target in runnable_targets().iter().map(ToString::to_string) {
        for level in ["none", "speed"] {
            piped(&["--run", "--target", &target, "--opt-level", level], text)
                .fails(1, &["trap int_ovf"]);
        }
    }
}

#[test]
fn each_file_compiles_for_every_back_end() {
    let others = ["riscv64gc-unknown-linux-gnu", "s390x-unknown-linux-gnu", "pulley64", "pulley32"];
    for name in ["pulley-negation", "floored-by-a-branch"] {
        let path = format!("tests/faults/{name}.clif");
        for options in ["", "--self-check", "--constant-time", "--opt-level none"] {
            let mut arguments = vec!["--emit", "summary", &path];
            arguments.extend(others.iter().flat_map(|target| ["--target", target]));
            arguments.extend(options.split_whitespace());
            assert_contains(&remopt_jit(&arguments).success(), &["compiled"]);
        }
    }
}

#[test]
fn a_remainder_stays_below_a_divisor_that_another_thread_changes() {
    let [_, after] = before_and_after("divisor-loaded-twice.clif");
    assert_eq!(after.to_string().matches("load").count(), 2, "one in each version\n{after}");

    let mut image = Image::new(isa(&Target::native(), &Options::default()));
    let entry = image.define_callable(after).unwrap();
    let code = Loaded::new(&image).unwrap();
    let (memory, is_done) =
        ([10, 0].map(|n: u32| AtomicU32::new(n.to_le())), AtomicBool::new(false));
    let out_of_range: u128 = std::thread::scope(|scope| {
        scope.spawn(|| {
            for divisor in
                [1000u32, 10].iter().cycle().take_while(|_| !is_done.load(Ordering::Relaxed))
            {
                memory[0].store(divisor.to_le(), Ordering::Relaxed);
            }
        });
        let counts = code.call(entry, &[memory.as_ptr() as u128, 10_000].repeat(2000));
        is_done.store(true, Ordering::Relaxed);
        counts.iter().sum()
    });
    assert_eq!(out_of_range, 0);
}

#[test]
fn shared_operands_of_a_divisor_are_computed_once() {
    let [before, after] = before_and_after("set-up-grows.clif");
    let count = |func: &Function| func.to_string().matches("bitselect").count();
    // Once for the divisor in each version of the loop, and once for the guess at it.
    assert!(count(&after) <= 3 * count(&before), "{after}");
}

#[test]
fn no_divide_by_a_constant_outlives_its_rewrite() {
    let path = "tests/faults/twin-of-a-tested-remainder.clif";
    let clif = remopt_jit(&["--constant-time", "--emit", "clif", path]).success();
    assert!(!clif.contains("v4 = udiv"), "{clif}");
}
