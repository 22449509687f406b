//! The `; run:` and `; print:` comments.
//!
//! Cranelift's runner executes the files that say `test run`. It calls the function above a line,
//! whatever name the line gives, and wherever it accepts a line, its reading holds here too.
//! Elsewhere a line calls the function that it names.

use std::collections::HashMap;

use cranelift_reader::RunCommand;

use super::source::Source;
use super::text::{after_run_word, comment};
use crate::error::{InputError, contain};

pub struct RunLine {
    pub line: usize,
    /// The position of the function to call.
    pub function: usize,
    pub command: RunCommand,
    /// This is a bare `; run`, which expects any result but zero.
    pub bare: bool,
}

#[derive(Default)]
pub struct RunLines {
    pub lines: Vec<RunLine>,
    /// On the lines that do not do what they seem to say.
    pub warnings: Vec<InputError>,
    pub errors: Vec<InputError>,
}

pub fn run_lines(source: &Source) -> RunLines {
    let names: Vec<String> =
        source.functions.iter().map(|item| item.func.name.to_string()).collect();
    let first_named: HashMap<&str, usize> =
        names.iter().enumerate().rev().map(|(index, name)| (name.as_str(), index)).collect();
    let test_run = source.header.test_run;
    let mut found = RunLines::default();
    for (line, text) in (1..).zip(source.text.lines().map(comment)) {
        let Some(rest) = after_run_word(text) else { continue };
        let called =
            rest.strip_prefix(':').map(|call| call.split('(').next().unwrap_or_default().trim());
        // Such as `; run the loop twice`.
        let is_prose = called.is_none() && !rest.is_empty() && !rest.starts_with(';');
        let mut warn = |why: &str| found.warnings.push(source.error(line, why));

        let above = source.functions.partition_point(|item| item.line <= line).checked_sub(1);
        let as_cranelift = above
            .filter(|_| test_run)
            .and_then(|above| Some((above, parse(source, above, text).ok()?)));
        let (function, command) = match as_cranelift {
            Some(reading) => reading,
            None if is_prose => continue,
            None if test_run && above.is_none() => {
                warn("under `test run` a line ahead of the first function is not executed");
                continue;
            }
            None => {
                let above = above.unwrap_or(0);
                let other = called.filter(|&name| name != names[above]);
                let function =
                    other.and_then(|name| first_named.get(name).copied()).unwrap_or(above);
                match parse(source, function, text) {
                    Ok(command) => (function, command),
                    Err(why) => {
                        found.errors.push(source.error(line, why));
                        continue;
                    }
                }
            }
        };
        let actual = &names[function];
        match called.filter(|&name| name != actual && actual.starts_with('%')) {
            Some(name) if first_named.contains_key(name) => warn(&format!(
                "under `test run` a line calls the function above it, so this calls {actual}, not {name}"
            )),
            Some(name) => warn(&format!("no function is named {name}, so this calls {actual}")),
            None => {}
        }
        found.lines.push(RunLine { line, function, command, bare: called.is_none() });
    }
    found
}

fn parse(source: &Source, function: usize, text: &str) -> Result<RunCommand, String> {
    let func = &source.functions[function].func;
    contain(|| {
        cranelift_reader::parse_run_command(text, &func.signature).map_err(|error| error.message)
    })
    .flatten()
    .and_then(|command| command.ok_or_else(|| "expected `run:` or `print:`".into()))
    .map_err(|why| format!("{why}, for {}{}", func.name, func.signature))
}
