//! A line on the terminal that says how far the checks are. Elsewhere it prints nothing.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub struct Progress(ProgressBar);

impl Progress {
    /// The line goes when this is dropped.
    pub(crate) fn new(title: String, functions: usize) -> Self {
        let style = ProgressStyle::with_template("{spinner} {prefix} [{bar:16}] {wide_msg}")
            .expect("the template is valid");
        let bar = ProgressBar::new(functions as u64)
            .with_style(style)
            .with_prefix(title)
            .with_finish(ProgressFinish::AndClear);
        bar.tick();
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self(bar)
    }

    pub fn hidden() -> Self {
        Self(ProgressBar::hidden())
    }

    /// Says what is being checked now.
    pub(super) fn describe(&self, what: impl ToString) {
        self.0.set_message(what.to_string());
    }

    pub(super) fn finish_function(&self) {
        self.0.inc(1);
    }

    /// Takes the line away while `print` runs.
    pub(super) fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }
}
