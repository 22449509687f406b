//! Times runs, and holds each to what the first one did.

use wasmtime::{Error, Result, bail};

use crate::args::GuestArgs;
use crate::behaviour::{Behaviour, observe};
use crate::failure::WrongResult;
use crate::guest::Guest;
use crate::paired;
use crate::written::{self, Files};

/// One placement of a program, without and with the pass.
pub struct Pair {
    pub stock: Guest,
    pub remopt: Guest,
}

pub struct Referee<'a> {
    args: &'a GuestArgs,
    pub expected: Behaviour,
    pub first_seconds: f64,
    /// What the first run wrote.
    files: Files,
}

impl<'a> Referee<'a> {
    pub fn new(args: &'a GuestArgs, stock: &Guest) -> Result<Self> {
        let ((expected, first_seconds), files) =
            written::during(&args.host_folders(), || observe(stock, args))?;
        Ok(Self { args, expected, first_seconds, files })
    }

    /// Checks the files that two stock runs write alike, and returns how many there are. That leaves
    /// out logs that grow, and whatever another process happens to write.
    pub fn check_files(&self, pair: &Pair) -> Result<usize> {
        if self.files.is_empty() {
            return Ok(0);
        }
        let (_, mut files) = written::during(&self.args.host_folders(), || self.time_stock(pair))?;
        files.retain(|path, hash| self.files.get(path) == Some(hash));
        self.time_remopt(pair)?;
        let Some(path) = written::first_changed(&files) else { return Ok(files.len()) };
        let difference = format!("{} has other contents", path.display());
        self.time_stock(pair)?;
        if written::first_changed(&files).is_some() {
            return Err(self.unrepeatable(&difference));
        }
        Err(self.wrong_result(&difference))
    }

    /// The seconds without and with the pass, one run after the other.
    pub fn time_in_turn(&self, pair: &Pair, stock_first: bool) -> Result<[f64; 2]> {
        if stock_first {
            return Ok([self.time_stock(pair)?, self.time_remopt(pair)?]);
        }
        let remopt = self.time_remopt(pair)?;
        Ok([self.time_stock(pair)?, remopt])
    }

    /// The CPU seconds without and with the pass, both runs at once.
    pub fn time_paired(&self, pair: &Pair) -> Result<[f64; 2]> {
        let runs =
            paired::on_one_core([&pair.stock, &pair.remopt], |guest| observe(guest, self.args))?;
        if let Some(difference) =
            runs.iter().find_map(|((run, _), _)| self.expected.difference(run))
        {
            // The pass is to blame only if the difference shows in a run on its own.
            self.time_in_turn(pair, true)?;
            bail!(
                "two copies of {} disturb each other: {difference}. Leave out --paired",
                self.args.file().display()
            );
        }
        Ok(runs.map(|(_, seconds)| seconds))
    }

    fn time_stock(&self, pair: &Pair) -> Result<f64> {
        let (found, seconds) = observe(&pair.stock, self.args)?;
        let Some(difference) = self.expected.difference(&found) else { return Ok(seconds) };
        Err(self.unrepeatable(&difference))
    }

    fn time_remopt(&self, pair: &Pair) -> Result<f64> {
        let (found, seconds) = observe(&pair.remopt, self.args)?;
        let Some(difference) = self.expected.difference(&found) else { return Ok(seconds) };
        // The pass is to blame only if the program repeats itself without it.
        self.time_stock(pair)?;
        Err(self.wrong_result(&difference))
    }

    fn unrepeatable(&self, difference: &str) -> Error {
        Error::msg(format!(
            "two runs of {} in stock Wasmtime differ, so there is nothing to compare with: \
             {difference}. Make it repeatable, so that it reads no file that it has changed, or \
             check a single run with `run profile --self-check`",
            self.args.file().display()
        ))
    }

    fn wrong_result(&self, difference: &str) -> Error {
        let file = self.args.file().display();
        Error::new(WrongResult(format!(
            "the pass changed what {file} does: {difference}. Use --self-check to find the site"
        )))
    }
}

#[cfg(test)]
mod tests {
    use wasmtime::{Engine, Module};

    use super::*;

    /// Writes one byte to the file `out` of its first folder, and exits with `status`.
    fn writer(byte: char, status: i32) -> Guest {
        let text = format!(
            r#"(module
            (import "wasi_snapshot_preview1" "path_open"
                (func $open (param i32 i32 i32 i32 i32 i64 i64 i32 i32) (result i32)))
            (import "wasi_snapshot_preview1" "fd_write"
                (func $write (param i32 i32 i32 i32) (result i32)))
            (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
            (memory (export "memory") 1)
            (data (i32.const 0) "out{byte}\03\00\00\00\01")
            (func (export "_start")
                (drop (call $open (i32.const 3) (i32.const 0) (i32.const 0) (i32.const 3)
                    (i32.const 1) (i64.const 64) (i64.const 0) (i32.const 0) (i32.const 16)))
                (drop (call $write (i32.load (i32.const 16)) (i32.const 4) (i32.const 1)
                    (i32.const 20)))
                (call $exit (i32.const {status}))))"#
        );
        Guest::link(&Module::new(&Engine::default(), text).unwrap(), "test").unwrap()
    }

    #[test]
    fn a_changed_file_or_status_is_blamed_on_the_pass() {
        let folder = std::env::temp_dir().join(format!("remopt-referee-{}", std::process::id()));
        std::fs::create_dir_all(&folder).unwrap();
        let folders = vec![folder.display().to_string()];
        let args = GuestArgs { folders, command: vec!["test".into()], ..GuestArgs::default() };
        let referee = Referee::new(&args, &writer('a', 0)).unwrap();
        let pair = |byte, status| Pair { stock: writer('a', 0), remopt: writer(byte, status) };

        assert_eq!(referee.check_files(&pair('a', 0)).unwrap(), 1);
        for (error, expected) in [
            (referee.check_files(&pair('b', 0)).unwrap_err(), "out has other contents"),
            (referee.time_in_turn(&pair('a', 1), true).unwrap_err(), "became exit status 1"),
            #[cfg(target_os = "linux")]
            (referee.time_paired(&pair('a', 1)).unwrap_err(), "became exit status 1"),
        ] {
            assert!(error.is::<WrongResult>() && error.to_string().contains(expected), "{error}");
        }
        std::fs::remove_dir_all(folder).unwrap();
    }
}
