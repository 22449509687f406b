//! Finds the files that a run writes in its folders.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{DefaultHasher, Hasher};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use wasmtime::Result;

/// A folder may be a whole disk, so the search ends after this many entries, nearest first.
const MOST_ENTRIES: usize = 50_000;

/// File times are coarse, so two writes may have the same one unless they are this far apart.
const FILE_TIME_STEP: Duration = Duration::from_millis(20);

/// Files, each with a hash of its contents.
pub type Files = BTreeMap<PathBuf, u64>;

/// Does `work`, and also returns the files under `folders` that changed meanwhile.
pub fn during<T>(folders: &[&str], work: impl FnOnce() -> Result<T>) -> Result<(T, Files)> {
    let before = times(folders);
    if !before.is_empty() {
        thread::sleep(FILE_TIME_STEP);
    }
    let result = work()?;
    let changed = times(folders).into_iter().filter(|(path, time)| before.get(path) != Some(time));
    Ok((result, changed.filter_map(|(path, _)| hash(&path).map(|hash| (path, hash))).collect()))
}

/// The first of `files` that now has other contents.
pub fn first_changed(files: &Files) -> Option<&Path> {
    files.iter().find(|&(path, &old)| hash(path) != Some(old)).map(|(path, _)| path.as_path())
}

fn hash(path: &Path) -> Option<u64> {
    let mut file = BufReader::new(fs::File::open(path).ok()?);
    let mut hasher = DefaultHasher::new();
    loop {
        let chunk = file.fill_buf().ok()?;
        if chunk.is_empty() {
            return Some(hasher.finish());
        }
        hasher.write(chunk);
        let length = chunk.len();
        file.consume(length);
    }
}

/// When each regular file was last written. Links are not followed.
fn times(folders: &[&str]) -> BTreeMap<PathBuf, SystemTime> {
    let mut waiting: VecDeque<PathBuf> = folders.iter().map(PathBuf::from).collect();
    let (mut times, mut room) = (BTreeMap::new(), MOST_ENTRIES);
    while let Some(folder) = waiting.pop_front() {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(room) {
            room -= 1;
            match entry.metadata() {
                Ok(data) if data.is_dir() => waiting.push_back(entry.path()),
                Ok(data) if data.is_file() => {
                    times.extend(data.modified().map(|time| (entry.path(), time)));
                }
                _ => {}
            }
        }
    }
    times
}
