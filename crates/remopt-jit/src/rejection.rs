//! Tells the user that a function's edits failed their check, which is a bug in the pass.

use std::fmt::Display;

use crate::console::{Console, Status};
use crate::input::{Item, Source};

/// `why` is the pass's [`remopt::Report::rejection`].
pub fn report(
    source: &Source,
    item: &Item,
    target: impl Display,
    why: Option<&str>,
    console: &mut Console,
) {
    let Some(why) = why else { return };
    let name = &item.func.name;
    let message =
        format!("{name} on {target} is left as it was: its edits failed their check: {why}");
    console.fail(Status::WrongResult, source.error(item.line, message));
}
