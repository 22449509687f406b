//! What a run did, and how two runs differ.

use bytes::Bytes;
use wasmtime::Result;
use wasmtime_wasi::p2::pipe::MemoryOutputPipe;

use crate::args::GuestArgs;
use crate::guest::{Ending, Guest, wasi_context};
use crate::replay::make_repeatable;

/// All of a run that must not change.
pub struct Behaviour {
    pub ending: Ending,
    pub stdout: Bytes,
    pub stderr: Bytes,
}

impl Behaviour {
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.ending != other.ending {
            return Some(format!("{} became {}", self.ending, other.ending));
        }
        first_difference("standard output", &self.stdout, &other.stdout)
            .or_else(|| first_difference("standard error", &self.stderr, &other.stderr))
    }
}

fn first_difference(stream: &str, expected: &[u8], found: &[u8]) -> Option<String> {
    if expected == found {
        return None;
    }
    let same = expected.iter().zip(found).take_while(|(a, b)| a == b).count();
    let line = expected[..same].iter().filter(|&&byte| byte == b'\n').count();
    let show = |output: &[u8]| -> String {
        let text = output.split(|&byte| byte == b'\n').nth(line).unwrap_or_default();
        String::from_utf8_lossy(text).chars().take(200).collect()
    };
    Some(format!("in line {} of {stream}, {:?} became {:?}", line + 1, show(expected), show(found)))
}

/// Runs `guest` once, and returns what it did and how many seconds that took.
pub fn observe(guest: &Guest, args: &GuestArgs) -> Result<(Behaviour, f64)> {
    let (stdout, stderr) = (MemoryOutputPipe::new(usize::MAX), MemoryOutputPipe::new(usize::MAX));
    let mut wasi = wasi_context(args)?;
    make_repeatable(&mut wasi);
    let run = guest.run(wasi.stdout(stdout.clone()).stderr(stderr.clone()));
    let behaviour =
        Behaviour { ending: run.ending?, stdout: stdout.contents(), stderr: stderr.contents() };
    Ok((behaviour, run.time.as_secs_f64()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn behaviour(status: i32, stdout: &'static str, stderr: &'static str) -> Behaviour {
        Behaviour { ending: Ending::Exit(status), stdout: stdout.into(), stderr: stderr.into() }
    }

    #[test]
    fn every_part_of_a_run_is_compared() {
        let difference = |other: Behaviour| behaviour(0, "a\nbc\n", "e").difference(&other);
        assert_eq!(difference(behaviour(0, "a\nbc\n", "e")), None);
        for (other, expected) in [
            (behaviour(3, "a\nbc\n", "e"), "exit status 0 became exit status 3"),
            (behaviour(0, "a\nbd\n", "e"), r#"in line 2 of standard output, "bc" became "bd""#),
            (behaviour(0, "a\nbc\nd", "e"), r#"in line 3 of standard output, "" became "d""#),
            (behaviour(0, "a\nbc\n", ""), r#"in line 1 of standard error, "e" became """#),
        ] {
            assert_eq!(difference(other).as_deref(), Some(expected));
        }
    }
}
