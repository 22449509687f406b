//! Every file in `tests/clif` has a snapshot that shows each function's input, methods, modelled
//! cycles and listings. Other options get a snapshot of only what they change. The run lines pass.

#[allow(dead_code, reason = "the end-to-end tests use the rest")]
#[path = "../tests/support.rs"]
mod support;

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::{other_runnable_targets, remopt_jit, root, runnable_targets};

/// These cases rely on what Cranelift's optimiser leaves alone, so they are listed at every level.
const AT_EVERY_LEVEL: [&str; 7] = [
    "as-written",
    "behind-checks",
    "chains",
    "floored-quotients",
    "pairs",
    "remainder-128",
    "tests-in-loops",
];

/// The cases that are also listed for another back end: a snapshot's suffix, its target, and the case.
const ELSEWHERE: [(&str, &str, &str); 5] = [
    ("riscv64", "riscv64", "divisibility"),
    ("riscv64", "riscv64", "remainder-32"),
    ("riscv64-zbb", "riscv64 has_zba has_zbb", "divisibility"),
    ("s390x", "s390x", "divisibility"),
    ("s390x", "s390x", "remainder-32"),
];

fn file_names(folder: &Path) -> BTreeSet<String> {
    folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

/// Each case's name and path.
fn cases() -> Vec<(String, String)> {
    let case = |file: String| (file.trim_end_matches(".clif").into(), format!("tests/clif/{file}"));
    file_names(&root().join("tests/clif")).into_iter().map(case).collect()
}

fn run(path: &str, options: &[&str]) -> String {
    remopt_jit(&[&[path], options].concat()).success()
}

/// The command's output for one function on one target, from its heading on.
struct Listing {
    /// Where the function begins in its file.
    line: usize,
    text: String,
}

fn listings_of(path: &str, options: &[&str]) -> Vec<Listing> {
    let mut listings: Vec<Listing> = Vec::new();
    for row in run(path, &[options, &["--all"]].concat()).split_inclusive('\n') {
        assert!(row.trim_end().len() <= 100, "{path} is wider than 100 columns: {row}");
        if let Some((heading, line)) = row.trim_end().split_once(&format!("  {path}:")) {
            // Without its line number, a heading stays the same when a function is added above.
            listings.push(Listing { line: line.parse().unwrap(), text: format!("{heading}\n") });
        } else if let Some(listing) = listings.last_mut() {
            listing.text += row;
        }
    }
    listings
}

/// The function that begins at `line`, with the comment just above it.
fn input(source: &str, line: usize) -> String {
    let lines: Vec<&str> = source.lines().collect();
    let (above, rest) = lines.split_at(line - 1);
    let is_comment = |line: &&&str| line.starts_with(';') && !line.starts_with("; run");
    let comment = above.iter().rev().take_while(is_comment).count();
    let end = rest.iter().position(|&line| line == "}").expect("a function ends with a lone `}`");
    lines[above.len() - comment..=above.len() + end].join("\n")
}

/// Each function's input, followed by its listings.
fn page<'a>(source: &str, listings: impl IntoIterator<Item = &'a Listing>) -> String {
    let (mut page, mut shown) = (String::new(), None);
    for listing in listings {
        if shown.replace(listing.line) != Some(listing.line) {
            page += &format!("{}\n{}\n\n", "=".repeat(99), input(source, listing.line));
        }
        page += &listing.text;
    }
    page
}

/// The name and text of each snapshot of a case.
fn snapshots_of(name: &str, path: &str) -> Vec<(String, String)> {
    let source = std::fs::read_to_string(root().join(path)).unwrap();
    let options: String =
        source.split_inclusive('\n').filter(|line| line.starts_with("; options:")).collect();
    let auto = listings_of(path, &["--strategy", "auto"]);
    let mut snapshots = vec![(format!("{name}-auto"), options.clone() + &page(&source, &auto))];
    let mut add_changes = |suffix: &str, flags: &[&str]| {
        let listings = listings_of(path, flags);
        assert_eq!(listings.len(), auto.len(), "{name}");
        let changed = listings.iter().zip(&auto).filter(|(new, old)| new.text != old.text);
        let page = page(&source, changed.map(|(new, _)| new));
        if !page.is_empty() {
            let title = format!("What `{}` changes in {name}-auto.", flags.join(" "));
            snapshots.push((format!("{name}-{suffix}"), format!("{title}\n{options}{page}")));
        }
    };
    add_changes("direct", &["--strategy", "direct"]);
    if AT_EVERY_LEVEL.contains(&name) {
        add_changes("unoptimised", &["--opt-level", "none"]);
        let at = |level: &str| run(path, &["--opt-level", level]);
        assert_eq!(at("speed_and_size"), at("speed"), "{name}");
    }
    for (suffix, target, _) in ELSEWHERE.into_iter().filter(|&(.., case)| case == name) {
        let listings = listings_of(path, &["--target", target]);
        snapshots.push((format!("{name}-{suffix}"), page(&source, &listings)));
    }
    snapshots
}

#[test]
fn listings() {
    let mut snapshots: Vec<(String, String)> =
        cases().iter().flat_map(|(name, path)| snapshots_of(name, path)).collect();
    let markdown = run("demo.clif", &["--emit", "markdown", "--target", "x86_64"]);
    snapshots.push(("demo-markdown".into(), markdown));
    snapshots.push(("explain".into(), remopt_jit(&["explain", "u32 % 100 < 5"]).success()));

    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(root().join("snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let _bound = settings.bind_to_scope();
    let mut unused = file_names(&root().join("snapshots"));
    unused.retain(|file| file.ends_with(".snap"));
    for (name, text) in snapshots {
        unused.remove(&format!("{name}.snap"));
        insta::assert_snapshot!(name, text);
    }
    assert!(unused.is_empty(), "no case makes {unused:?}, so delete them");
}

#[test]
fn the_run_lines_of_every_case_pass() {
    for target in runnable_targets() {
        for (name, path) in cases().into_iter().chain([("demo".into(), "demo.clif".into())]) {
            for strategy in ["auto", "direct", "quotient"] {
                for level in ["none", "speed"] {
                    let report = run(
                        &path,
                        &[
                            "--run",
                            "--target",
                            &target.to_string(),
                            "--strategy",
                            strategy,
                            "--opt-level",
                            level,
                        ],
                    );
                    assert!(report.contains("passed"), "{name} has no run lines");
                }
            }
        }
    }
}

#[test]
fn the_run_lines_of_every_case_pass_on_the_other_back_ends() {
    for target in other_runnable_targets() {
        // Pulley has no `bxor.i128`, which that case's own code holds.
        let compiles =
            |(name, _): &(String, String)| !target.is_pulley() || name != "quotients-128";
        for (name, path) in cases().into_iter().filter(compiles) {
            let report = run(&path, &["--run", "--target", &target.to_string()]);
            assert!(report.contains("passed"), "{name} has no run lines");
        }
    }
}
