//! Inputs on which the pass or the command once failed, with their right values as run lines.

use crate::support::{assert_contains, remopt_jit, root, runnable_targets};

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
