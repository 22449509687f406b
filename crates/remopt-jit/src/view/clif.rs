//! Prints a rewritten function among the comments that stood around the original.
//!
//! Comments on instructions are dropped, since the code that they describe may be gone.

use std::io::{self, Write};

use cranelift_codegen::ir::Function;

use crate::input::text::{after_run_word, code, comment};

/// `lines` are those of the input from the function's first up to the next function.
pub fn write(func: &Function, lines: &[&str], out: &mut impl Write) -> io::Result<()> {
    let has_code = |line: &&str| !code(line).trim().is_empty();
    let (original, below) =
        lines.split_at(lines.iter().rposition(has_code).map_or(0, |last| last + 1));
    let (closing, above) = original.split_last().unwrap_or((&"", &[]));
    let signature =
        above.iter().position(|line| code(line).contains('{')).map_or(0, |last| last + 1);
    let opening = signature + above[signature..].iter().take_while(|line| !has_code(line)).count();
    let (opening, body) = above.split_at(opening);

    let text = func.to_string();
    let (first, rest) = text.trim_end().split_once('\n').unwrap_or((&text, ""));
    writeln!(out, "{first}{}", opening.first().map_or_else(String::new, |line| trailing(line)))?;
    for line in opening.iter().skip(1).filter(|line| !whole_comment(line).is_empty()) {
        writeln!(out, "    {}", whole_comment(line))?;
    }
    writeln!(out, "{rest}{}", trailing(closing))?;
    for line in body.iter().filter(|line| after_run_word(comment(line)).is_some()) {
        writeln!(out, "{}", whole_comment(line))?;
    }
    below.iter().try_for_each(|line| writeln!(out, "{line}"))
}

/// The line's comment with its semicolons.
fn whole_comment(line: &str) -> &str {
    line[code(line).len()..].trim_end()
}

fn trailing(line: &str) -> String {
    match whole_comment(line) {
        "" => String::new(),
        comment => format!(" {comment}"),
    }
}
