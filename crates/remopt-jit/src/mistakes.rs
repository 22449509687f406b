//! Guesses what was meant by a first argument that is no file.

use std::path::Path;

use clap::Command;

use crate::error::printable;
use crate::explain::parse::parse;

/// The least Jaro similarity for a suggestion. It lets a word of five letters have two swapped or
/// one wrong.
const MIN_SIMILARITY: f64 = 0.8;

/// An error that says what to type instead, if `path` looks like an expression, a subcommand or an
/// option without its dashes.
pub fn misplaced_argument(path: &Path, command: &Command) -> Option<String> {
    let word = path.to_str().filter(|&word| word != "-" && path.symlink_metadata().is_err())?;
    // A name with only a `/` is more likely to be a path than a quotient.
    let meant = if word.contains(['%', ' ']) && parse(word).is_ok() {
        format!("explain '{}'", printable(word))
    } else if word.contains(['.', '/', '\\']) {
        return None;
    } else {
        let subcommands = command.get_subcommands().filter(|each| !each.is_hide_set());
        let subcommands = subcommands.map(|each| ("", each.get_name()));
        let options = command.get_arguments().filter_map(|each| Some(("--", each.get_long()?)));
        let similarity = |name: &str| strsim::jaro(&word.to_lowercase(), name);
        let (dashes, name) = subcommands
            .chain(options)
            .filter(|(_, name)| similarity(name) >= MIN_SIMILARITY)
            .max_by(|a, b| similarity(a.1).total_cmp(&similarity(b.1)))?;
        format!("{dashes}{name}")
    };
    Some(format!(
        "{}: no such file or subcommand; did you mean `remopt-jit {meant}`?",
        printable(word)
    ))
}
