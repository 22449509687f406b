//! Says on standard error what is going on, once the work has taken a while.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

const FIRST_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_PAUSE: Duration = Duration::from_secs(16);

/// Prints whole lines, so that it suits a log and can share a terminal with the running program.
pub struct Progress {
    step: Arc<Mutex<String>>,
    /// Dropping this ends the thread.
    _alive: Sender<()>,
}

impl Progress {
    pub fn start(subject: &str) -> Self {
        Self::after(FIRST_PAUSE, subject)
    }

    /// For work whose results show the progress, unless one is long in coming.
    pub fn start_patiently(subject: &str) -> Self {
        Self::after(LONGEST_PAUSE, subject)
    }

    fn after(mut pause: Duration, subject: &str) -> Self {
        let step = Arc::new(Mutex::new(String::from("starting")));
        let (alive, ended) = mpsc::channel();
        let (subject, current, start) = (subject.to_owned(), step.clone(), Instant::now());
        thread::spawn(move || {
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let seconds = start.elapsed().as_secs();
                eprintln!("[{seconds:>3} s] {subject}: {}", current.lock().unwrap());
                pause = LONGEST_PAUSE.min(2 * pause);
            }
        });
        Self { step, _alive: alive }
    }

    pub fn step(&self, step: impl Into<String>) {
        *self.step.lock().unwrap() = step.into();
    }
}
