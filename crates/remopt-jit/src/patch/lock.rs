//! Which versions of `cranelift-codegen` a `Cargo.lock` holds.

use std::fs;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::error::InputError;

pub const CODEGEN: &str = "cranelift-codegen";

/// The lines that the pass has a package for, by their minor version. `remopt` is for the first.
pub const LINES: RangeInclusive<u16> = 135..=138;

pub struct Lock {
    pub path: PathBuf,
    pub text: String,
}

/// One `cranelift-codegen` in the lock file.
pub struct Locked {
    pub version: String,
    /// The minor version.
    pub line: u16,
}

impl Lock {
    /// The file at `path`, or else the nearest one in or above that folder, as in a workspace.
    pub fn find(path: &Path) -> Result<Self> {
        let start =
            path.canonicalize().with_context(|| format!("cannot read {}", path.display()))?;
        let is_named = start.is_file() && !start.ends_with("Cargo.toml");
        let above = start.ancestors().map(|folder| folder.join("Cargo.lock"));
        let path = (is_named.then(|| start.clone()).into_iter().chain(above))
            .find(|path| path.is_file())
            .with_context(|| {
                let start = start.display();
                format!("no Cargo.lock in or above {start}; `cargo generate-lockfile` writes one")
            })?;
        let text =
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Self { path, text })
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().expect("a file is in a folder")
    }

    /// Each version, or why it cannot be patched. Cargo writes every package as the lines
    /// `[[package]]`, `name`, `version` and, unless it comes from a path, `source`.
    pub fn versions(&self) -> Result<Vec<Result<Locked, InputError>>> {
        let lines: Vec<&str> = self.text.lines().collect();
        let field = |index: usize, key: &str| {
            lines.get(index)?.strip_prefix(key)?.strip_prefix(" = \"")?.strip_suffix('"')
        };
        let fault = |index: usize, why: &str| {
            InputError::at(&self.path.to_string_lossy(), &self.text, index + 1, why)
        };
        let locked = |name: usize| {
            let version = field(name + 1, "version").unwrap_or_default();
            let line = known_line(version).ok_or_else(|| {
                let (first, last) = LINES.into_inner();
                let why = format!("remopt knows {CODEGEN} 0.{first} to 0.{last}, not this version");
                fault(name + 1, &why)
            })?;
            if field(name + 2, "source").is_some_and(|source| source != CRATES_IO) {
                return Err(fault(name + 2, "only the published Cranelift can be patched"));
            }
            Ok(Locked { version: version.into(), line })
        };
        let found: Vec<_> = (1..lines.len())
            .filter(|&at| lines[at - 1] == "[[package]]" && field(at, "name") == Some(CODEGEN))
            .map(locked)
            .collect();
        if found.is_empty() {
            bail!("{} has no {CODEGEN}; add the crate that embeds it first", self.path.display());
        }
        Ok(found)
    }
}

/// How a lock file names the default registry, also where a mirror stands in for it.
const CRATES_IO: &str = "registry+https://github.com/rust-lang/crates.io-index";

fn known_line(version: &str) -> Option<u16> {
    let (minor, patch) = version.strip_prefix("0.")?.split_once('.')?;
    patch.parse::<u32>().ok()?;
    minor.parse().ok().filter(|minor| LINES.contains(minor))
}
