//! The options of the pass, as the command line and a file's `; options:` comments give them.

use clap::{Args, Parser, ValueEnum};
use cranelift_codegen::settings::OptLevel;
use remopt::{Strategy, Tune};
use target_lexicon::Architecture;

use crate::compile::Options;
use crate::error::InputError;
use crate::input::Source;
use crate::target::Target;

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Comment {
    #[command(flatten)]
    choices: Choices,
}

// What was not said stays unset, so that a flag can be told from a default.
#[derive(Clone, Copy, Default, PartialEq, Args)]
pub struct Choices {
    /// Which sequences to choose among [default: auto]
    #[arg(long, global = true)]
    strategy: Option<StrategyName>,

    /// Cranelift's optimisation level, for both columns [default: the file's own, or speed]
    #[arg(long, global = true, value_name = "LEVEL")]
    opt_level: Option<LevelName>,

    /// The core to choose sequences for; sapphire-rapids is x86_64, and the others aarch64
    /// [default: generic]
    #[arg(long, global = true, value_name = "CORE")]
    tune: Option<CoreName>,

    /// Rewrite every site whose divisor is invariant in a loop [default: decide for each loop]
    #[arg(long, global = true, overrides_with = "no_hoist")]
    hoist: bool,

    /// Never prepare a divisor ahead of a loop
    #[arg(long, global = true)]
    no_hoist: bool,

    /// Keep each divide beside its rewrite, and trap where they differ; for --run or --emit clif
    #[arg(long, global = true)]
    self_check: bool,

    /// Keep numerators secret: add no branch or divide that depends on one, and replace every
    /// divide by a constant. Each site that still divides gets a warning; with --self-check, each file
    #[arg(long, global = true)]
    constant_time: bool,

    /// Take calls of __udivti3, __umodti3, __divti3 and __modti3 for the 128-bit divides that they name
    #[arg(long, global = true)]
    library_calls: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum StrategyName {
    /// The cheapest on the target
    Auto,
    /// The paper's direct remainder and LKK test wherever they are exact
    Direct,
    /// The classic lowering
    Quotient,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
#[value(rename_all = "snake_case")]
enum LevelName {
    None,
    Speed,
    SpeedAndSize,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum CoreName {
    Generic,
    CortexA57,
    NeoverseN1,
    NeoverseV2,
    AppleM1,
    SapphireRapids,
}

/// The options that a file set for itself. The field names are those of `--emit json`.
#[derive(Clone, serde::Serialize)]
pub struct FileOptions {
    pub file: String,
    pub line: usize,
    /// Such as `--hoist --strategy direct`, without those that a flag overrides.
    pub options: String,
}

impl Choices {
    /// Fills what is unset from the file's comments, and returns what was taken from them and a
    /// warning for each option that is not understood. The first mention of an option holds.
    pub fn complete_from(&mut self, source: &Source) -> (Vec<FileOptions>, Vec<InputError>) {
        let (mut obeyed, mut warnings) = (Vec::new(), Vec::new());
        for (line, text) in &source.header.options {
            let words: Vec<&str> = text.split_whitespace().collect();
            let mut taken: Vec<&str> = Vec::new();
            for option in words.chunk_by(|_, next| !next.starts_with("--")) {
                match Comment::try_parse_from(option) {
                    Ok(Comment { choices }) if self.or(choices) == *self => {}
                    Ok(Comment { choices }) => {
                        *self = self.or(choices);
                        taken.extend(option);
                    }
                    Err(error) => {
                        let why = match error.kind() {
                            clap::error::ErrorKind::InvalidValue => "see --help for its values",
                            _ => "it is not an option of the pass",
                        };
                        warnings.push(source.error(
                            *line,
                            format_args!("`{}` is ignored: {why}", option.join(" ")),
                        ));
                    }
                }
            }
            if !taken.is_empty() {
                obeyed.push(FileOptions {
                    file: source.name.clone(),
                    line: *line,
                    options: taken.join(" "),
                });
            }
        }
        (obeyed, warnings)
    }

    fn or(self, other: Self) -> Self {
        let hoist = self.hoisting().or(other.hoisting());
        Self {
            strategy: self.strategy.or(other.strategy),
            opt_level: self.opt_level.or(other.opt_level),
            tune: self.tune.or(other.tune),
            hoist: hoist == Some(true),
            no_hoist: hoist == Some(false),
            self_check: self.self_check || other.self_check,
            constant_time: self.constant_time || other.constant_time,
            library_calls: self.library_calls || other.library_calls,
        }
    }

    /// A warning if `--tune` names a core on which none of `targets` runs.
    pub fn idle_tune(self, targets: &[Target]) -> Option<String> {
        let core = self.tune?;
        let own = match core {
            CoreName::Generic => return None,
            CoreName::SapphireRapids => "x86_64",
            CoreName::CortexA57
            | CoreName::NeoverseN1
            | CoreName::NeoverseV2
            | CoreName::AppleM1 => "aarch64",
        };
        let is_own = |target: &Target| match target.triple.architecture {
            Architecture::Aarch64(_) => own == "aarch64",
            other => other.to_string().starts_with(own),
        };
        let names: Vec<String> = targets.iter().map(Target::to_string).collect();
        let core = core.to_possible_value().filter(|_| !targets.iter().any(is_own))?;
        Some(format!(
            "--tune {} has no effect on {}, since that core is for --target {own}",
            core.get_name(),
            names.join(" or ")
        ))
    }

    fn hoisting(self) -> Option<bool> {
        (self.hoist || self.no_hoist).then_some(self.hoist)
    }

    pub fn options(self) -> Options {
        Options {
            strategy: match self.strategy {
                None | Some(StrategyName::Auto) => Strategy::Auto,
                Some(StrategyName::Direct) => Strategy::Direct,
                Some(StrategyName::Quotient) => Strategy::Quotient,
            },
            opt_level: self.opt_level.map(|level| match level {
                LevelName::None => OptLevel::None,
                LevelName::Speed => OptLevel::Speed,
                LevelName::SpeedAndSize => OptLevel::SpeedAndSize,
            }),
            tune: match self.tune {
                None | Some(CoreName::Generic) => Tune::Generic,
                Some(CoreName::CortexA57) => Tune::CortexA57,
                Some(CoreName::NeoverseN1) => Tune::NeoverseN1,
                Some(CoreName::NeoverseV2) => Tune::NeoverseV2,
                Some(CoreName::AppleM1) => Tune::AppleM1,
                Some(CoreName::SapphireRapids) => Tune::SapphireRapids,
            },
            hoist: self.hoisting(),
            self_check: self.self_check,
            constant_time: self.constant_time,
            library_calls: self.library_calls,
        }
    }
}
