//! What the `wasmtime` command has made public. Add to this file, and never loosen it.

use std::process::Command;

const COMPONENT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/component.wat");

fn succeeds(setting: Option<&str>, arguments: &[&str]) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wasmtime"));
    command.env_remove("REMOPT").envs(setting.map(|words| ("REMOPT", words)));
    let output = command.args(arguments).output().unwrap();
    assert!(output.status.success(), "{setting:?}: {output:?}");
    output.stdout
}

#[test]
fn every_word_of_the_variable_is_accepted() {
    let words = ["", "on", "off", " off ", "self-check", "hoist", "no-hoist"];
    let lists = ["self-check,hoist", "on, no-hoist ,self-check", "hoist,no-hoist,"];
    for setting in words.into_iter().chain(lists).map(Some).chain([None]) {
        let arguments = ["run", "-Ccache=n", "--invoke", "weekday(4000000000)", COMPONENT];
        assert_eq!(succeeds(setting, &arguments), b"3\n");
    }
}

#[test]
fn every_subcommand_is_built_in() {
    for subcommand in ["run", "compile", "config", "settings"] {
        let usage = String::from_utf8(succeeds(None, &[subcommand, "--help"])).unwrap();
        assert!(usage.contains(&format!("Usage: wasmtime {subcommand}")), "{usage}");
    }
}
