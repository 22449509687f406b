//! Reads an expression as a C or Rust programmer types it: text, tokens, a tree, and its meaning.

mod meaning;
mod polynomial;
#[cfg(test)]
mod tests;
mod tokens;
mod tree;
mod types;

pub use meaning::{Reading, parse};
