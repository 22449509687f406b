//! What the views that print at the end have gathered. The field names are those of `--emit json`.

use super::facts::FunctionFacts;
use crate::choices::FileOptions;
use crate::console::counted;
use crate::error::InputError;

#[derive(serde::Serialize)]
pub struct Document<'a> {
    pub remopt_version: &'a str,
    pub cranelift_version: &'a str,
    pub functions: &'a [FunctionFacts],
    pub functions_left_out: usize,
    pub file_options: &'a [FileOptions],
    pub errors: &'a [InputError],
}

/// The sentence on the functions that are not shown, if there are any.
pub fn left_out(count: usize) -> Option<String> {
    (count > 0).then(|| {
        format!("Left out: {} without a site, which `--all` shows.", counted(count, "function"))
    })
}
