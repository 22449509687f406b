//! The `; run:` and `; print:` comments.

use cranelift_reader::RunCommand;

use super::{Source, code};
use crate::error::{InputError, contain};

pub struct RunLine {
    pub line: usize,
    /// The position of the function to call.
    pub function: usize,
    pub command: RunCommand,
    /// This is a bare `; run`, which expects any result but zero.
    pub bare: bool,
    /// The name that the line calls, if no function has it.
    pub unknown_name: Option<String>,
}

/// The command in a comment, if it holds one. `; run the loop twice` is prose.
pub(super) fn command(comment: &str) -> Option<&str> {
    let text = comment.trim_start_matches(|c: char| c == ';' || c.is_whitespace()).trim_end();
    let rest = text.strip_prefix("run").or_else(|| text.strip_prefix("print"))?.trim_start();
    (rest.is_empty() || rest.starts_with(':')).then_some(text)
}

/// A line calls the function that it names, or else the one above it, as in Cranelift's own tests.
pub fn run_lines(source: &Source) -> Vec<Result<RunLine, InputError>> {
    let names: Vec<String> =
        source.functions.iter().map(|item| item.func.name.to_string()).collect();
    let parse = |line: usize, text: &str| {
        let above = source.functions.partition_point(|item| item.line <= line).saturating_sub(1);
        let called =
            text.split_once(':').map(|(_, call)| call.split('(').next().unwrap_or_default().trim());
        let named = called.and_then(|called| {
            [above].into_iter().chain(0..names.len()).find(|&index| names[index] == called)
        });
        let function = named.unwrap_or(above);
        let signature = &source.functions[function].func.signature;
        let parsed = contain(|| {
            cranelift_reader::parse_run_command(text, signature).map_err(|error| error.message)
        });
        let command = parsed
            .flatten()
            .and_then(|command| command.ok_or_else(|| "expected `run:` or `print:`".into()));
        let command = command.map_err(|why| {
            source.error(line, format_args!("{why}, for {}{signature}", names[function]))
        })?;
        let unknown_name =
            called.filter(|_| named.is_none() && names[above].starts_with('%')).map(String::from);
        Ok(RunLine { line, function, command, bare: text == "run", unknown_name })
    };
    let comments = (1..)
        .zip(source.text.lines())
        .map(|(line, content)| (line, &content[code(content).len()..]));
    comments.filter_map(|(line, comment)| Some(parse(line, command(comment)?))).collect()
}
