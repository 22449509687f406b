//! `remopt-jit patch-cranelift`: gives a project's Cranelift the hook of `remopt::install_hook!`.

mod copy;
mod edits;
mod lock;

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::console::{Console, Status};
use copy::Files;
pub use lock::LINES;
use lock::{CODEGEN, Lock, Locked};

/// The error is one of writing the output.
pub fn patch_cranelift(project: &Path, console: &mut Console) -> io::Result<()> {
    match write_copies(project, console) {
        Ok((lock, versions)) => instruct(&lock, &versions, &mut console.out),
        Err(error) => {
            console.fail(Status::BadInput, format_args!("{error:#}"));
            Ok(())
        }
    }
}

/// Writes nothing until every copy is known to be possible.
fn write_copies(project: &Path, console: &mut Console) -> Result<(Lock, Vec<Locked>)> {
    let lock = Lock::find(project)?;
    let mut versions = Vec::new();
    for version in lock.versions()? {
        match version {
            Ok(version) => versions.push(version),
            Err(why) => console.warning(why),
        }
    }
    if versions.is_empty() {
        bail!("there is no {CODEGEN} to patch, so nothing was changed");
    }
    if versions.len() > 1 {
        console.warning(
            "the project has several lines of Cranelift, and a hook serves only its own; \
             `cargo tree --invert cranelift-codegen@VERSION` shows who uses one",
        );
    }

    let mut missing = Vec::new();
    for locked in &versions {
        let files = Files::patched(&lock, &locked.version)?;
        let folder = lock.folder().join(folder_of(locked));
        if folder.exists() {
            ensure!(
                Files::read(&folder)? == files,
                "{} holds something else; move it away, and run this again",
                folder.display()
            );
        } else {
            missing.push((files, folder));
        }
    }
    for (files, folder) in missing {
        files.write(&folder).with_context(|| format!("cannot write {}", folder.display()))?;
    }
    Ok((lock, versions))
}

fn folder_of(locked: &Locked) -> String {
    format!("patched/{CODEGEN}-{}", locked.version)
}

fn instruct(lock: &Lock, versions: &[Locked], out: &mut impl Write) -> io::Result<()> {
    let (mut patches, mut dependencies, mut calls) = (String::new(), String::new(), String::new());
    for locked in versions {
        let (line, folder) = (locked.line, folder_of(locked));
        writeln!(out, "{} has the hook.", lock.folder().join(&folder).display())?;

        // The keys of a table must differ, so several lines are told apart by their numbers.
        let suffix = if versions.len() > 1 { format!("_{line}") } else { String::new() };
        let package = if line == *LINES.start() {
            "remopt".into()
        } else {
            format!("remopt-cranelift-{line}")
        };
        patches += &entry(&format!("{CODEGEN}{suffix}"), CODEGEN, &format!("path = \"{folder}\""));
        dependencies += &entry(&format!("remopt{suffix}"), &package, "git = \"URL of remopt\"");
        calls += &format!("remopt{suffix}::install_hook!();\n");
    }
    write!(
        out,
        "\nAdd to {}:\n\n[patch.crates-io]\n{patches}\n\
         Add to your program's manifest:\n\n[dependencies]\n{dependencies}\n\
         Call this before anything is compiled:\n\n{calls}",
        lock.folder().join("Cargo.toml").display()
    )
}

/// A line of a manifest that names `package` by `key`.
fn entry(key: &str, package: &str, source: &str) -> String {
    let renamed = if key == package { String::new() } else { format!("package = \"{package}\", ") };
    format!("{key} = {{ {renamed}{source} }}\n")
}
