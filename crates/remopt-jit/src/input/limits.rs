//! Limits on the input. Cranelift's reader allocates a table entry for every number below the
//! highest that an entity has, so numbers are checked before it sees them.

use super::text::{Fault, code, words};

pub(super) const MOST_BYTES: u64 = 64 << 20;
const MOST_VALUE: u64 = 4_000_000;
const MOST_OTHER: u64 = 99_999;
/// On the tables of all functions of a file together, in units of one value's entry.
const MOST_ENTRIES: u64 = 32_000_000;

/// Each kind's prefix, its highest number, and the size of its entry.
const KINDS: [(&str, u64, u64); 8] = [
    ("v", MOST_VALUE, 1),
    ("block", MOST_OTHER, 4),
    ("ss", MOST_OTHER, 4),
    ("dss", MOST_OTHER, 4),
    ("dt", MOST_OTHER, 4),
    ("gv", MOST_OTHER, 8),
    ("sig", MOST_OTHER, 8),
    ("fn", MOST_OTHER, 8),
];

/// The number of an entity such as `v12`, saturating.
pub(super) fn entity_number(word: &str, prefix: &str) -> Option<u64> {
    let digits = word
        .strip_prefix(prefix)
        .filter(|rest| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit()))?;
    Some(digits.parse().unwrap_or(u64::MAX))
}

pub(super) fn check_entities(text: &str) -> Result<(), Fault> {
    let (mut highest, mut entries) = ([0; KINDS.len()], 0);
    for (line, content) in (1..).zip(text.lines()) {
        for (_, word) in words(code(content)) {
            // The reader begins a new word where a number ends, as in `1v5`.
            let tail = |prefix: &str| entity_number(&word[word.rfind(prefix)?..], prefix);
            let glued = word.starts_with(|c: char| c.is_ascii_digit());
            if word == "function" {
                highest = [0; KINDS.len()];
            }
            for (&(prefix, most, size), highest) in KINDS.iter().zip(&mut highest) {
                let Some(number) = (if glued { tail(prefix) } else { entity_number(word, prefix) })
                else {
                    continue;
                };
                if number > most {
                    return Err((line, format!("{word} is beyond the limit of {prefix}{most}")));
                }
                entries += number.saturating_sub(*highest) * size;
                *highest = number.max(*highest);
            }
            if entries > MOST_ENTRIES {
                return Err((
                    line,
                    format!(
                        "the entity numbers of this file's functions add up beyond the limit of {MOST_ENTRIES}; split the file"
                    ),
                ));
            }
        }
    }
    Ok(())
}

/// Refuses the settings that make Cranelift emit padding of a size that grows as a power of two.
pub(super) fn check_setting(word: &str) -> Result<(), String> {
    const MOST_EXPONENT: u8 = 16;
    match word.split_once('=') {
        Some((name @ ("bb_padding_log2_minus_one" | "log2_min_function_alignment"), value))
            if value.parse::<u8>().is_ok_and(|exponent| exponent > MOST_EXPONENT) =>
        {
            Err(format!("{name} is beyond the limit of {MOST_EXPONENT}"))
        }
        _ => Ok(()),
    }
}
