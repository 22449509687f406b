//! Proves the winner, as far as that can be done while a person waits.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use remopt_core::check::{Verdict, check_divisor, divisors};
use remopt_core::question::{Question, Shape};
use remopt_core::recipe::Recipe;

use crate::verify::extent;

pub struct Proof {
    /// A clause that follows the winner's name.
    pub text: String,
    pub is_wrong: bool,
}

/// A proof can take seconds for each divisor, so it runs on a thread that is left behind at `limit`.
pub fn prove(question: &Question, recipe: &Recipe, limit: Duration) -> Proof {
    let all = divisors(question).0;
    let (count, is_constant) = (all.len(), question.divisor.as_constant().is_some());
    // These take milliseconds. Waiting for them makes the page the same on a busy machine.
    let is_quick = is_constant && (question.ty.width <= 64 || !question.want.has_quotient());
    let deadline = Instant::now() + limit;
    let (sender, verdicts) = mpsc::channel();
    let (asked, recipe) = (*question, recipe.clone());
    std::thread::spawn(move || {
        all.into_iter().all(|divisor| sender.send(check_divisor(&asked, &recipe, divisor)).is_ok())
    });

    let not_wrong = |text: String| Proof { text, is_wrong: false };
    for proved in 0..count {
        let verdict = match is_quick {
            true => verdicts.recv().map_err(Into::into),
            false => verdicts.recv_timeout(deadline.saturating_duration_since(Instant::now())),
        };
        match verdict {
            Ok(Verdict::Proved) => {}
            Ok(Verdict::Wrong(found)) => {
                let [n, d] = [found.numerator, found.divisor].map(|bits| question.ty.show(bits));
                return Proof { text: format!("which is WRONG for {n} by {d}"), is_wrong: true };
            }
            Err(mpsc::RecvTimeoutError::Timeout) => return not_wrong(unfinished(proved, count)),
            Ok(Verdict::Undecided) | Err(_) => {
                return not_wrong("which the checker cannot decide".into());
            }
        }
    }
    not_wrong(match question.shape {
        Shape::Plain if is_constant => "which the checker proves for every numerator".into(),
        _ => format!("which is {}", extent(question)),
    })
}

fn unfinished(proved: usize, count: usize) -> String {
    let progress = match proved {
        0 => "takes too long to prove here".into(),
        _ => format!("there was time to prove for only {proved} of {count} divisors"),
    };
    format!("which {progress} (`--verify` has no time limit)")
}
