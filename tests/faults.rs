//! Inputs on which the pass or the command once failed, with their right values as run lines.

use crate::support::{assert_contains, piped, remopt_jit, root, runnable_targets};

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
