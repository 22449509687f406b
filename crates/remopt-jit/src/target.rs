//! What `--target` means.

use std::fmt;
use std::str::FromStr;

use anyhow::{Result, anyhow};
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_reader::Location;
use target_lexicon::{Architecture, Triple};

use crate::error::contain;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    name: String,
    pub triple: Triple,
    /// The words after the name, such as `has_zbb`.
    features: Vec<String>,
}

impl Target {
    pub fn native() -> Self {
        Self { name: "native".into(), triple: Triple::host(), features: Vec::new() }
    }

    pub fn x86_64() -> Self {
        "x86_64".parse().expect("the back end is compiled in")
    }

    pub fn aarch64() -> Self {
        "aarch64".parse().expect("the back end is compiled in")
    }

    /// The targets that the user named, or else x86_64 and aarch64.
    pub fn or_both(named: &[Self]) -> Vec<Self> {
        if named.is_empty() { vec![Self::x86_64(), Self::aarch64()] } else { named.to_vec() }
    }

    /// Whether the processor is of the host's kind, so that code needs no emulator.
    pub fn is_host(&self) -> bool {
        self.is_for(&Triple::host())
    }

    /// Whether `triple` names the same kind of processor. `riscv64gc` is `riscv64` to Cranelift.
    pub fn is_for(&self, triple: &Triple) -> bool {
        match (self.triple.architecture, triple.architecture) {
            (Architecture::Riscv64(_), Architecture::Riscv64(_)) => true,
            (own, other) => own == other,
        }
    }

    pub fn is_pulley(&self) -> bool {
        use Architecture::{Pulley32, Pulley32be, Pulley64, Pulley64be};
        matches!(self.triple.architecture, Pulley32 | Pulley32be | Pulley64 | Pulley64be)
    }

    /// The same processor under the system that runs its code here: the host's, or else Linux. A CLIF
    /// function names its own calling convention, so only the calls into and out of the file change.
    pub fn as_run_here(&self) -> Self {
        let linux = Triple { architecture: self.triple.architecture, ..Self::x86_64().triple };
        let system = if self.is_host() { Triple::host() } else { linux };
        // With pointers of another size the code itself would change.
        let is_alike = system.pointer_width() == self.triple.pointer_width();
        Self { triple: if is_alike { system } else { self.triple.clone() }, ..self.clone() }
    }

    /// `features` are those of a file's `target` line. Without them `native` has the host's, x86_64
    /// has x86-64-v3, and the rest have their baseline. The target's own features come on top.
    pub fn isa(&self, flags: Flags, features: Option<&[String]>) -> Result<OwnedTargetIsa> {
        let mut builder = isa::lookup(self.triple.clone())?;
        match features {
            Some(features) => set_all(&mut builder, features)?,
            None if self.name.split(' ').next() == Some("native") => {
                cranelift_native::infer_native_flags(&mut builder).map_err(|why| anyhow!(why))?
            }
            None if self.triple.architecture == Architecture::X86_64 => {
                builder.enable("x86-64-v3")?
            }
            None => {}
        }
        set_all(&mut builder, &self.features)?;
        Ok(builder.finish(flags)?)
    }
}

/// Applies words such as `has_avx` and `opt_level=speed`.
pub(crate) fn set_all(builder: &mut dyn Configurable, words: &[String]) -> Result<()> {
    cranelift_reader::parse_options(words.iter().map(String::as_str), builder, Location::default())
        .map_err(|error| anyhow!(cranelift_reader::ParseError::from(error).message))
}

impl FromStr for Target {
    type Err = String;

    /// Reads what may follow `target` in a CLIF file: a name, and then features.
    fn from_str(text: &str) -> Result<Self, String> {
        let words: Vec<String> = text.split_whitespace().map(String::from).collect();
        let name = words.first().map_or("", String::as_str);
        let triple = match name {
            "native" => Ok(Triple::host()),
            "x86_64" | "aarch64" | "riscv64" | "s390x" => {
                format!("{name}-unknown-linux-gnu").parse()
            }
            _ => name.parse::<Triple>(),
        };
        let supported = triple
            .ok()
            .filter(|triple| contain(|| isa::lookup(triple.clone()).is_ok()) == Ok(true));
        let triple = supported.ok_or(
            "use x86_64, aarch64, riscv64, s390x, pulley64, native, or a triple for one of them",
        )?;
        let target = Self { name: words.join(" "), triple, features: words[1..].into() };
        if !target.features.is_empty() {
            target.isa(Flags::new(settings::builder()), None).map_err(|why| why.to_string())?;
        }
        Ok(target)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name)
    }
}
