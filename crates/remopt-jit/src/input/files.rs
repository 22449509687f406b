//! The files that a path on the command line stands for.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::error::InputError;

/// The path itself, or the `.clif` files under it in name order.
pub fn files(path: &Path) -> Vec<Result<PathBuf, InputError>> {
    if path == "-" || !path.is_dir() {
        return vec![Ok(path.into())];
    }
    let mut found = Vec::new();
    for entry in WalkDir::new(path).sort_by_file_name() {
        match entry.map(walkdir::DirEntry::into_path) {
            Ok(file)
                if file.extension().is_some_and(|end| end.eq_ignore_ascii_case("clif"))
                    && !file.is_dir() =>
            {
                found.push(Ok(file))
            }
            Ok(_) => {}
            Err(error) => found.push(Err(InputError::new(
                &error.path().unwrap_or(path).to_string_lossy(),
                &error,
            ))),
        }
    }
    if found.is_empty() {
        found.push(Err(InputError::new(&path.to_string_lossy(), "the folder holds no .clif file")));
    }
    found
}
