//! Whether the pass is worth a try, from counts alone.

use super::record::Site;

/// The rough latency in seconds of a hardware divide, and of Cranelift's sequence for a constant.
const DIVIDE_SECONDS: f64 = 4e-9;
const SEQUENCE_SECONDS: f64 = 2e-9;

/// Below this share of the time, even free divides would hardly show.
const NEGLIGIBLE: f64 = 0.02;
/// From this share up, faster divides stand out from the noise.
const SUBSTANTIAL: f64 = 0.2;

pub fn verdict(sites: &[Site], seconds: f64) -> String {
    if sites.is_empty() {
        return "The program never divides in this run, so the pass cannot help it.".into();
    }
    let cost = |site: &Site| {
        let each = if site.constant_divisor { SEQUENCE_SECONDS } else { DIVIDE_SECONDS };
        site.executions as f64 * each
    };
    let total: f64 = sites.iter().map(cost).sum();
    let rewritten =
        sites.iter().filter(|site| site.rewritten).fold(0.0, |sum, site| sum + cost(site));
    let share = (total / seconds).min(1.0);
    let estimate = match share {
        ..0.01 => "By a rough estimate, divides take under 1% of its time".into(),
        0.9.. => "By a rough estimate, divides take nearly all of its time".into(),
        _ => format!("By a rough estimate, divides take {:.0}% of its time", 100.0 * share),
    };
    if share < NEGLIGIBLE {
        return format!("The program hardly divides, so the pass will not help it. {estimate}.");
    }
    let prospect = match share * rewritten / total {
        ..NEGLIGIBLE => "The pass rewrites too little of this program to show, so expect no gain",
        ..SUBSTANTIAL => "The pass can help this program a little at most",
        _ => "The pass is likely to help this program",
    };
    format!(
        "{prospect}. {estimate}, and the pass rewrites {:.0}% of that. `run compare` measures it.",
        100.0 * rewritten / total
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_verdict_follows_the_rate_and_what_is_rewritten() {
        for (executions, rewritten, expected) in [
            (1_000, true, "hardly divides"),
            (20_000_000, true, "a little at most"),
            (200_000_000, true, "likely to help"),
            (200_000_000, false, "expect no gain"),
        ] {
            let verdict = verdict(&[Site { executions, rewritten, ..Site::default() }], 1.0);
            assert!(verdict.contains(expected) && verdict.contains("estimate"), "{verdict}");
        }
        assert!(verdict(&[], 1.0).contains("never divides"));
    }
}
