//! Each setting of `REMOPT` runs a component, and has its own code and its own place in the cache.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

const COMPONENT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/component.wat");
const SETTINGS: [&str; 7] =
    ["off", "on", "self-check", "check-edits", "constant-time", "hoist", "no-hoist"];

fn wasmtime(setting: &str, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wasmtime"));
    command.env("REMOPT", setting).args(arguments).arg(COMPONENT).output().unwrap()
}

fn empty_folder(name: &str) -> String {
    let folder = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    fs::remove_dir_all(&folder).ok();
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// Counts the cached modules. The cache's other files have extensions.
fn entries(path: &Path) -> usize {
    match fs::read_dir(path) {
        Ok(children) => children.map(|child| entries(&child.unwrap().path())).sum(),
        Err(_) => usize::from(path.is_file() && path.extension().is_none()),
    }
}

#[test]
fn settings_do_not_share_cached_code() {
    let folder = empty_folder("cache");
    // The cache deletes any file in its folder that it does not know.
    let config = format!("{folder}.toml");
    fs::write(&config, format!("[cache]\ndirectory = '{folder}'\n")).unwrap();
    let option = format!("-Ccache-config={config}");
    for (earlier, setting) in SETTINGS.iter().chain(&SETTINGS).enumerate() {
        let output = wasmtime(setting, &["run", &option, "--invoke", "weekday(4000000000)"]);
        assert_eq!(output.stdout, b"3\n", "{output:?}");
        assert_eq!(entries(folder.as_ref()), SETTINGS.len().min(earlier + 1));
    }
}

#[test]
fn settings_change_the_code() {
    let file = format!("{}/component.cwasm", empty_folder("compile"));
    let compile = |setting| {
        let output = wasmtime(setting, &["compile", "-Ccache=n", "-o", &file]);
        assert!(output.status.success(), "{output:?}");
        fs::read(&file).unwrap()
    };
    assert_eq!(HashSet::from(["off", "on", "self-check"].map(compile)).len(), 3);
    assert!(compile("check-edits") == compile("on"));
    assert!(compile("") == compile("on"));
}

#[test]
fn an_unknown_setting_is_an_error() {
    let output = wasmtime("of", &["run"]);
    assert!(!output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).contains("REMOPT cannot be `of`"));
}
