//! The log of the pass's decisions.
//!
//! At the level `debug` the log has each site's outcome, and at `trace` every decision that led to
//! it. Most lines start with their subject: a value, which for a site is its result, or a loop.
//!
//! A message may read only what is already computed. It must not query the facts, because their
//! answers can depend on the order of the queries, and logging would then change the code.

/// Logs why a matcher or a proposal gives up, and returns `None`.
macro_rules! decline {
    ($($message:tt)+) => {{
        log::trace!($($message)+);
        return None;
    }};
}

pub(crate) use decline;
