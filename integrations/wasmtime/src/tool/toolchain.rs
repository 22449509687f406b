//! Compiles the suite's C and C++, to Wasm and for the host.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use wasmtime::error::Context as _;
use wasmtime::{Result, bail, ensure};

const BUILD_FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../target/wasmtime/suite");

const WASI_PACKAGES: &str =
    "clang-22 lld-22 wasi-libc libclang-rt-22-dev-wasm32 libc++-22-dev-wasm32";

/// A compiler with its target.
pub struct Toolchain {
    program: String,
    flags: &'static [&'static str],
    /// What C++ needs beside `flags`, since `program` is the C driver.
    cpp_flags: &'static [&'static str],
    extension: &'static str,
    /// The Debian packages that provide it.
    packages: &'static str,
}

impl Toolchain {
    pub fn wasi() -> Result<Self> {
        Ok(Self {
            program: clang()?,
            // Newer versions prefer another name for the target, which older ones do not know.
            flags: &["--target=wasm32-wasi", "-Wno-deprecated"],
            cpp_flags: &["--driver-mode=g++", "-fno-exceptions"],
            extension: "wasm",
            packages: WASI_PACKAGES,
        })
    }

    pub fn native() -> Result<[Self; 2]> {
        ensure!(runs("gcc"), "no gcc found; install gcc and g++, or pass --no-native");
        let native = |program: String, extension: &'static str| Self {
            program,
            flags: &[],
            cpp_flags: &["-lstdc++", "-lm"],
            extension,
            packages: "gcc g++",
        };
        Ok([native(clang()?, "clang"), native("gcc".into(), "gcc")])
    }

    /// Compiles `source` unless this compiler has done so since it changed.
    pub fn compile(&self, source: &Path) -> Result<PathBuf> {
        let name = source.file_name().unwrap_or_default();
        let output = Path::new(BUILD_FOLDER).join(name).with_extension(self.extension);
        let mut command = Command::new(&self.program);
        command.args(["-O2", "-Wall"]).args(self.flags).arg(source).arg("-o").arg(&output);
        if source.extension().is_some_and(|extension| extension == "cpp") {
            command.args(self.cpp_flags);
        }
        let stamp = format!("{command:?}\n{}", fs::read_to_string(source)?);
        let stamp_file = output.with_added_extension("stamp");
        if output.exists() && fs::read_to_string(&stamp_file).is_ok_and(|old| old == stamp) {
            return Ok(output);
        }
        fs::create_dir_all(BUILD_FOLDER)
            .with_context(|| format!("cannot create {BUILD_FOLDER}"))?;
        ensure!(
            command.status()?.success(),
            "{} cannot compile {}; if it lacks a header, a library or a linker, install {}",
            self.program,
            source.display(),
            self.packages
        );
        fs::write(stamp_file, stamp)?;
        Ok(output)
    }
}

fn clang() -> Result<String> {
    if let Ok(named) = std::env::var("CLANG") {
        ensure!(runs(&named), "cannot run {named}, which CLANG names; correct or unset CLANG");
        return Ok(named);
    }
    match ["clang-22", "clang"].into_iter().find(|name| runs(name)) {
        Some(name) => Ok(name.into()),
        None => bail!("no clang found; install {WASI_PACKAGES}, or set CLANG"),
    }
}

fn runs(program: &str) -> bool {
    Command::new(program).arg("--version").output().is_ok_and(|output| output.status.success())
}
