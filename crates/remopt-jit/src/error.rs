//! Faults in the input, with their place.

use std::cell::Cell;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

/// How much of the offending line is shown.
const MOST_SHOWN: usize = 200;

#[derive(Clone, Debug, serde::Serialize)]
pub struct InputError {
    pub file: String,
    pub line: Option<usize>,
    pub message: String,
    #[serde(skip)]
    excerpt: Option<String>,
}

impl InputError {
    pub fn new(file: &str, message: impl fmt::Display) -> Self {
        Self { file: file.into(), line: None, message: message.to_string(), excerpt: None }
    }

    /// A fault on a line of `text`, counted from 1. One past the end means the last line.
    pub fn at(file: &str, text: &str, line: usize, message: impl fmt::Display) -> Self {
        let found = text.lines().take(line.max(1)).enumerate().last();
        let excerpt =
            found.map(|(_, text)| printable(text.trim()).chars().take(MOST_SHOWN).collect());
        Self { line: found.map(|(index, _)| index + 1), excerpt, ..Self::new(file, message) }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, message) = (printable(&self.file), printable(&self.message));
        match self.line.zip(self.excerpt.as_ref()) {
            Some((line, excerpt)) => write!(f, "{file}:{line}: {message}\n{line:>6} | {excerpt}"),
            None => write!(f, "{file}: {message}"),
        }
    }
}

impl std::error::Error for InputError {}

/// Text from the input, with nothing in it that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { if c.is_whitespace() { ' ' } else { '\u{fffd}' } } else { c })
        .collect()
}

thread_local! {
    static CONTAINING: Cell<bool> = const { Cell::new(false) };
}

/// Runs Cranelift code that panics on some inputs, and turns such a panic into a message.
pub fn contain<T>(call: impl FnOnce() -> T) -> Result<T, String> {
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CONTAINING.get() {
                usual(info);
            }
        }));
    });
    CONTAINING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(call));
    CONTAINING.set(false);
    result.map_err(|payload| {
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        format!("Cranelift cannot handle this: {}", text.unwrap_or("no reason given"))
    })
}
