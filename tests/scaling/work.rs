//! Counts the machine instructions that a piece of a test executes, which unlike its time does not
//! depend on what else the machine is doing.

use std::collections::BTreeMap;
use std::process::Command;

use crate::support::skip;

/// The instructions executed in each function, without those of its callees.
pub type Profile = BTreeMap<String, u64>;

/// Cranelift's verifier, which `check_edits` calls, looks at all of a block's parameters for each
/// of its instructions.
const NOT_COUNTED: &str = "cranelift_codegen::verifier::Verifier::run";
const UNDER_VALGRIND: &str = "REMOPT_UNDER_VALGRIND";

/// Callgrind counts within this function, and writes a file each time that it returns.
#[inline(never)]
pub fn counted(work: &mut dyn FnMut()) {
    work();
    // Keeps the call from becoming a jump.
    std::hint::black_box(());
}

/// Runs the current test again under callgrind, where it calls `job`. Returns a profile for each
/// call of [`counted`], or `None` in that second process and where valgrind is missing.
pub fn instructions(job: impl FnOnce()) -> Option<Vec<Profile>> {
    if std::env::var_os(UNDER_VALGRIND).is_some() {
        job();
        return None;
    }
    let folder = tempfile::tempdir().unwrap();
    let function = std::any::type_name_of_val(&counted);
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--quiet", "--callgrind-out-file=counts"])
        .args(["--compress-strings=no", "--compress-pos=no", "--separate-recs=1"])
        .args([format!("--toggle-collect={function}"), format!("--dump-after={function}")])
        .args([format!("--toggle-collect={NOT_COUNTED}"), format!("--zero-before={function}")])
        .arg(std::env::current_exe().unwrap())
        .args(["--include-ignored", "--exact", std::thread::current().name().unwrap()])
        .env(UNDER_VALGRIND, "1")
        .current_dir(&folder)
        .output();
    let Ok(output) = output else {
        skip("valgrind is missing");
        return None;
    };
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success(), "{stdout}{stderr}");
    let dump =
        |number: usize| std::fs::read_to_string(folder.path().join(format!("counts.{number}")));
    Some((1..).map_while(|number| dump(number).ok()).map(|text| parse(&text)).collect())
}

/// A line of two numbers is a source line and its cost, in the function that was last named. After
/// `calls=` it is the cost of a callee, which has its own lines.
fn parse(dump: &str) -> Profile {
    let (mut profile, mut function, mut previous) = (Profile::new(), "", "");
    for line in dump.lines() {
        if let Some(name) = line.strip_prefix("fn=") {
            function = name;
        } else if line.starts_with(|c: char| c.is_ascii_digit())
            && !previous.starts_with("calls=")
            && let Some((_, cost)) = line.split_once(' ')
        {
            *profile.entry(function.into()).or_default() += cost.parse::<u64>().unwrap();
        }
        previous = line;
    }
    assert!(!profile.is_empty(), "nothing was counted");
    profile
}
