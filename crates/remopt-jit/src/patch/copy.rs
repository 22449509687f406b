//! Fetches a published `cranelift-codegen`, and writes its patched copy.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use walkdir::WalkDir;

use super::edits::EDITS;
use super::lock::{CODEGEN, Lock};

/// The files of a package, by their paths inside it.
#[derive(PartialEq)]
pub struct Files(BTreeMap<PathBuf, Vec<u8>>);

impl Files {
    pub fn patched(lock: &Lock, version: &str) -> Result<Self> {
        let published =
            fetch(lock, version).with_context(|| format!("cannot fetch {CODEGEN} {version}"))?;
        let mut files = Self::read(&published)?;
        for edit in EDITS {
            let unknown =
                || format!("{} of {CODEGEN} {version} is not as remopt knows it", edit.file);
            let bytes = files.0.get_mut(Path::new(edit.file)).with_context(unknown)?;
            *bytes = edit.apply(str::from_utf8(bytes)?).with_context(unknown)?.into_bytes();
        }
        Ok(files)
    }

    /// Hidden files are left out. They are Cargo's notes on a download, and not part of the source.
    pub fn read(folder: &Path) -> Result<Self> {
        let mut files = BTreeMap::new();
        for entry in WalkDir::new(folder) {
            let entry = entry?;
            let path = entry.path();
            if entry.file_type().is_file() && !entry.file_name().to_string_lossy().starts_with('.')
            {
                let bytes =
                    fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
                files.insert(path.strip_prefix(folder)?.into(), bytes);
            }
        }
        Ok(Self(files))
    }

    /// The folder appears whole, or not at all.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let parent = folder.parent().context("it has no parent")?;
        fs::create_dir_all(parent)?;
        let scratch = tempfile::tempdir_in(parent)?;
        let draft = scratch.path().join("draft");
        for (path, bytes) in &self.0 {
            let path = draft.join(path);
            fs::create_dir_all(path.parent().expect("it is inside the draft"))?;
            fs::write(path, bytes)?;
        }
        Ok(fs::rename(draft, folder)?)
    }
}

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    manifest_path: PathBuf,
}

/// Has Cargo download the package, and returns its folder. The project's own manifest may name a
/// copy that is not there yet, so Cargo is asked about a new project. That has the same lock file
/// and working directory, and so the same checksums, mirrors and vendored sources.
fn fetch(lock: &Lock, version: &str) -> Result<PathBuf> {
    let project = tempfile::tempdir()?;
    let manifest = project.path().join("Cargo.toml");
    let text = format!(
        r#"package = {{ name = "remopt-fetch", edition = "2021" }}
lib.path = "lib.rs"
workspace = {{}}
dependencies.{CODEGEN} = {{ version = "={version}", default-features = false }}
"#
    );
    fs::write(&manifest, text)?;
    fs::write(project.path().join("Cargo.lock"), &lock.text)?;

    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["metadata", "--quiet", "--format-version", "1", "--manifest-path"])
        .arg(manifest)
        .current_dir(lock.folder())
        .stdin(Stdio::null())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
    let Metadata { packages } = serde_json::from_slice(&output.stdout)?;
    let package = packages.into_iter().find(|package| package.name == CODEGEN);
    Ok(package.context("Cargo does not list it")?.manifest_path.with_file_name(""))
}
