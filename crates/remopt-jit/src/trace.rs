//! `--trace`: prints the pass's log of its decisions.

use std::io::{self, Write};

use log::{LevelFilter, Log, Metadata, Record};

struct Printer;

impl Log for Printer {
    /// Cranelift logs too, and at far greater length.
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("remopt::")
    }

    fn log(&self, record: &Record<'_>) {
        if self.enabled(record.metadata()) {
            // A failure of standard error has nowhere to be reported.
            let _ = writeln!(io::stderr(), "{}", record.args());
        }
    }

    fn flush(&self) {}
}

pub fn start() {
    if log::set_logger(&Printer).is_ok() {
        log::set_max_level(LevelFilter::Trace);
    }
}
