//! `remopt-jit patch-cranelift`. The patched copy is built and run in integrations/embedders.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::support::{Output, assert_contains, remopt_jit, root};

const CRATES_IO: &str = "registry+https://github.com/rust-lang/crates.io-index";

struct Project(TempDir);

impl Project {
    fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A project whose vendored Cranelifts have only the lines that the patch looks for.
    fn vendoring(versions: &[&str]) -> Self {
        let (project, mut lock) = (Self::empty(), String::from("version = 4\n"));
        let config = "source.crates-io.replace-with = 'mock'\nsource.mock.directory = 'vendor'";
        project.write(".cargo/config.toml", config);
        for version in versions {
            let package = format!("name = \"cranelift-codegen\"\nversion = \"{version}\"\n");
            lock += &format!("\n[[package]]\n{package}source = \"{CRATES_IO}\"\n");
            for (file, text) in [
                ("Cargo.toml", &*format!("[package]\n{package}")),
                (".cargo-checksum.json", r#"{"files": {}}"#),
                ("src/lib.rs", ""),
                ("src/context.rs", "\n            self.optimize(isa, ctrl_plane)?;\n"),
                ("src/incremental_cache.rs", "\n        let cache_key_hash = {\n"),
            ] {
                project.write(&format!("vendor/{version}/{file}"), text);
            }
        }
        project.write("Cargo.lock", &lock);
        project
    }

    fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    fn write(&self, file: &str, text: &str) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), text).unwrap();
    }

    fn patch(&self, from: &str) -> Output {
        remopt_jit(&["patch-cranelift", self.path(from).to_str().unwrap()])
    }

    #[track_caller]
    fn is_refused(&self, parts: &[&str]) {
        assert_eq!(self.patch("").fails(2, parts).stdout, "");
        assert!(!self.path("patched").exists());
    }
}

#[test]
fn the_published_source_of_the_line_under_test_takes_the_patch() {
    let (project, lock) =
        (Project::empty(), fs::read_to_string(root().join("Cargo.lock")).unwrap());
    project.write("Cargo.lock", &lock);
    let version = cranelift_codegen::VERSION.split('-').next().unwrap();
    let copy = format!("patched/cranelift-codegen-{version}");

    let entry = format!("[patch.crates-io]\ncranelift-codegen = {{ path = \"{copy}\" }}\n");
    assert_contains(&project.patch("").success(), &[&entry, "\nremopt::install_hook!();\n"]);
    assert_contains(&project.read(&format!("{copy}/src/context.rs")), &["fn set_before_compile"]);
    assert_eq!(project.read("Cargo.lock"), lock);
}

#[test]
fn it_names_the_package_for_the_line_from_anywhere_in_a_workspace() {
    for (version, entry) in [
        ("0.135.1", "\nremopt = { git"),
        ("0.138.0", "\nremopt = { package = \"remopt-cranelift-138\", git"),
    ] {
        let project = Project::vendoring(&[version]);
        project.write("member/Cargo.toml", "");
        for from in ["member", "member/Cargo.toml", "Cargo.lock"] {
            assert_contains(&project.patch(from).success(), &[entry]);
        }
    }
}

#[test]
fn each_of_several_lines_gets_its_own_keys() {
    let output = Project::vendoring(&["0.127.0", "0.135.1", "0.136.2"]).patch("");
    assert_contains(&output.stderr, &["0.127.0", "several lines"]);
    assert_contains(
        &output.success(),
        &[
            "cranelift-codegen_135 = { package = \"cranelift-codegen\", path",
            "patched/cranelift-codegen-0.136.2\" }",
            "remopt_135 = { package = \"remopt\", git",
            "remopt_136::install_hook!();",
        ],
    );
}

#[test]
fn a_copy_in_use_is_written_again_if_missing_and_never_overwritten() {
    let (project, file) =
        (Project::vendoring(&["0.136.2"]), "patched/cranelift-codegen-0.136.2/src/lib.rs");
    // Once the patch is in use, the lock file names no source.
    project.write("Cargo.lock", project.read("Cargo.lock").split("source").next().unwrap());
    project.patch("").success();
    assert_eq!(project.read(file), "");

    project.write(file, "// Mine.");
    project.patch("").fails(2, &["cranelift-codegen-0.136.2 holds something else"]);
    assert_eq!(project.read(file), "// Mine.");
}

#[test]
fn what_it_does_not_know_changes_nothing() {
    for version in ["0.134.9", "0.999.0", "1.135.0", "0.136.0-rc.1"] {
        Project::vendoring(&[version]).is_refused(&[
            "Cargo.lock:5:",
            version,
            "nothing was changed",
        ]);
    }
    Project::empty().is_refused(&["no Cargo.lock in or above"]);
    Project::vendoring(&[]).is_refused(&["has no cranelift-codegen"]);

    let forked = Project::vendoring(&["0.136.2"]);
    forked.write("Cargo.lock", &forked.read("Cargo.lock").replace(CRATES_IO, "git+file:///fork"));
    forked.is_refused(&["Cargo.lock:6: only the published Cranelift"]);

    let changed = Project::vendoring(&["0.135.1", "0.136.2"]);
    changed.write("vendor/0.136.2/src/incremental_cache.rs", "");
    changed.is_refused(&["src/incremental_cache.rs of cranelift-codegen 0.136.2 is not as"]);

    fs::remove_dir_all(changed.path("vendor/0.135.1")).unwrap();
    changed.is_refused(&["cannot fetch cranelift-codegen 0.135.1"]);
}
