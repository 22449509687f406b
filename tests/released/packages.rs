//! The names by which Cargo knows the crates, their features and their programs.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::root;

#[test]
fn the_manifests_keep_their_features_and_targets() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version", "1"]).current_dir(root());
    let metadata: Value = serde_json::from_slice(&cargo.output().unwrap().stdout).unwrap();
    let named = |list: &Value, name: &str| -> Vec<Value> {
        list.as_array().unwrap().iter().filter(|each| each["name"] == name).cloned().collect()
    };
    let package = |name| named(&metadata["packages"], name).pop().expect(name);
    let [pass, core, divisor, command] =
        ["remopt", "remopt-core", "remopt-divisor", "remopt-jit"].map(package);

    for (package, feature) in [(&pass, "module"), (&core, "check"), (&divisor, "simd")] {
        assert!(package["features"][feature].is_array(), "{feature}");
    }
    assert!(pass["features"]["default"].as_array().unwrap().contains(&json!("module")));
    assert_eq!(named(&pass["dependencies"], "cranelift-module")[0]["optional"], true);
    let [codegen] = &named(&pass["dependencies"], "cranelift-codegen")[..] else {
        panic!("{pass}")
    };
    assert_eq!(codegen["uses_default_features"], false, "the pass enables no back end");

    // Without `simd` the crate is `no_std`, and it never has a dependency.
    assert!(divisor["features"]["default"].as_array().is_none_or(Vec::is_empty));
    assert!(divisor["dependencies"].as_array().unwrap().iter().all(|each| each["kind"] == "dev"));

    assert_eq!(command["default_run"], "remopt-jit");
    assert_eq!(named(&command["targets"], "remopt-jit")[0]["kind"], json!(["bin"]));
    assert_eq!(named(&pass["targets"], "jit")[0]["kind"], json!(["example"]));
}
