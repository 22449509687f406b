//! The `test`, `set`, `target`, `feature` and `; options:` lines ahead of the first function.

use target_lexicon::Triple;

use super::limits;
use super::text::{Fault, code, comment};
use crate::compile::Options;
use crate::target::Target;

#[derive(Clone, Debug, Default)]
pub struct Header {
    /// The lines as they were written, with their comments.
    pub text: String,
    /// The words of all `set` lines.
    pub settings: Vec<String>,
    pub targets: Vec<TargetLine>,
    /// There is a `test run` line, so Cranelift's own runner executes the file.
    pub test_run: bool,
    /// The line and the text of each `; options:` comment.
    pub options: Vec<(usize, String)>,
}

#[derive(Clone, Debug)]
pub struct TargetLine {
    pub line: usize,
    pub triple: Triple,
    pub features: Vec<String>,
    /// The words of the `set` lines above this one.
    pub settings: Vec<String>,
}

/// More would take quadratic memory, and Cranelift's own tests have a few dozen.
const MOST_WORDS: usize = 1000;

impl Header {
    pub(super) fn parse(text: &str) -> Result<Self, Fault> {
        let mut header = Self::default();
        for (line, content) in (1..).zip(text.split_inclusive('\n')) {
            let words: Vec<String> = code(content).split_whitespace().map(String::from).collect();
            match words.first().map(String::as_str) {
                None | Some("test" | "feature") => Ok(()),
                Some("set" | "target")
                    if header.settings.len() + header.targets.len() + words.len() > MOST_WORDS =>
                {
                    Err(format!(
                        "the header is beyond the limit of {MOST_WORDS} settings and targets"
                    ))
                }
                Some("set") => header.set(&words[1..]),
                Some("target") => header.target(line, &words[1..]),
                Some(_) => break,
            }
            .map_err(|why| (line, why))?;
            header.test_run |= words == ["test", "run"];
            header
                .options
                .extend(comment(content).strip_prefix("options:").map(|text| (line, text.into())));
            header.text.push_str(content);
        }
        Ok(header)
    }

    fn set(&mut self, words: &[String]) -> Result<(), String> {
        Options::default().flags(words).map_err(|error| error.to_string())?;
        words.iter().try_for_each(|word| limits::check_setting(word))?;
        self.settings.extend_from_slice(words);
        Ok(())
    }

    fn target(&mut self, line: usize, words: &[String]) -> Result<(), String> {
        let (name, features) = words.split_first().ok_or("expected a target, such as x86_64")?;
        let triple = name.parse().map_err(|error| format!("unknown target: {error}"))?;
        // A line for a back end that is not compiled in is never chosen, so it needs no more checks.
        if let Ok(target) = name.parse::<Target>() {
            let isa = Options::default()
                .flags(&self.settings)
                .and_then(|flags| target.isa(flags, Some(features)));
            isa.map_err(|error| error.to_string())?;
        }
        self.targets.push(TargetLine {
            line,
            triple,
            features: features.to_vec(),
            settings: self.settings.clone(),
        });
        Ok(())
    }

    /// Adds a setting for every target.
    pub(super) fn add_setting(&mut self, word: &str) {
        let per_target = self.targets.iter_mut().map(|target| &mut target.settings);
        per_target.chain([&mut self.settings]).for_each(|settings| settings.push(word.into()));
    }

    /// The lines with their directives turned into comments.
    pub fn as_comments(&self) -> String {
        let comment = |line: &str| {
            if code(line).trim().is_empty() { line.into() } else { format!("; {line}") }
        };
        self.text.split_inclusive('\n').map(comment).collect()
    }
}
