//! From paths and bytes to verified functions.

mod decode;
mod files;
pub mod header;
mod item;
mod legacy;
mod limits;
pub mod run_lines;
mod source;
pub(crate) mod text;

pub use files::files;
pub use item::Item;
pub use source::Source;
