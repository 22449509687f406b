//! The little of CLIF's syntax that is needed before Cranelift's reader sees a file.

/// A fault on a line, before the file's name is attached.
pub(super) type Fault = (usize, String);

/// A line without its comment.
pub(crate) fn code(line: &str) -> &str {
    let mut quoted = false;
    let starts_comment = |c: char| {
        quoted ^= c == '"';
        c == ';' && !quoted
    };
    line.split(starts_comment).next().unwrap_or_default()
}

/// The runs of letters, digits and underscores in `code`, with their offsets, except in names and strings.
pub(super) fn words(code: &str) -> impl Iterator<Item = (usize, &str)> {
    let (mut offset, mut quoted, mut named) = (0, false, false);
    code.split_inclusive(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter_map(
        move |piece| {
            let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let found = (!word.is_empty() && !quoted && !named).then_some((offset, word));
            offset += piece.len();
            quoted ^= piece.ends_with('"');
            named = piece.ends_with('%');
            found
        },
    )
}

/// The line's comment, without its semicolons and the space around it.
pub(crate) fn comment(line: &str) -> &str {
    line[code(line).len()..].trim_start_matches(|c: char| c == ';' || c.is_whitespace()).trim_end()
}

/// What follows `run` or `print`, if the comment begins with one of those words.
pub(crate) fn after_run_word(comment: &str) -> Option<&str> {
    let rest = comment.strip_prefix("run").or_else(|| comment.strip_prefix("print"))?;
    (!rest.starts_with(|c: char| c.is_alphanumeric() || c == '_')).then(|| rest.trim_start())
}
