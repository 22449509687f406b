//! The checker shares nothing with the pass, and the folders of the pass import one way.

use crate::support::root;

/// Each may import those before it.
const PHASES: [&str; 6] = ["ir", "facts", "estimates", "find", "decide", "emit"];

/// The names that follow `prefix` in the folder's code, also in a list, each with its file.
fn named_after(prefix: &str, folder: &str) -> Vec<(String, String)> {
    let mut all = Vec::new();
    let files = walkdir::WalkDir::new(root().join("passes/remopt/src").join(folder));
    for file in files.into_iter().flatten().filter(|entry| entry.file_type().is_file()) {
        let text = std::fs::read_to_string(file.path()).unwrap();
        let code: String = text.lines().flat_map(|line| line.split("//").next()).collect();
        for rest in code.split(prefix).skip(1) {
            let is_list = rest.starts_with('{');
            let names = rest.split(';').next().unwrap().split(|c: char| !c.is_alphanumeric());
            let names = names.take(if is_list { usize::MAX } else { 1 });
            all.extend(names.map(|name| (name.to_owned(), file.path().display().to_string())));
        }
    }
    all
}

#[test]
fn the_checker_imports_nothing_from_the_pass() {
    assert!(!named_after("cranelift_codegen::", "check").is_empty());
    for prefix in ["crate::", "super::super", "remopt_core"] {
        assert_eq!(named_after(prefix, "check"), [], "these follow `{prefix}`");
    }
    let module = std::fs::read_to_string(root().join("passes/remopt/src/check/mod.rs")).unwrap();
    assert!(!module.contains("super::"));
}

#[test]
fn each_phase_imports_only_earlier_ones() {
    assert!(named_after("crate::", "emit").iter().any(|(name, _)| name == "decide"));
    for (index, phase) in PHASES.iter().enumerate() {
        let imports = ["crate::", "super::super::"].map(|prefix| named_after(prefix, phase));
        for (name, file) in imports.concat() {
            let is_later = PHASES[index + 1..].contains(&&*name) || name == "check";
            // An estimate may choose among right answers, but no edit may rest on one.
            let is_estimate = *phase == "emit" && name == "estimates";
            assert!(!is_later && !is_estimate, "{file} imports {name}");
        }
    }
}
