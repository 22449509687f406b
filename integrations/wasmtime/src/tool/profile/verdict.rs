//! Whether the pass is worth a try, from counts and the pass's cost model.

use super::record::Site;

/// The rough latency in seconds of a hardware divide, and of Cranelift's sequence for a constant.
const DIVIDE_SECONDS: f64 = 4e-9;
const SEQUENCE_SECONDS: f64 = 2e-9;

/// Below this share of the time, even free divides would hardly show.
const NEGLIGIBLE: f64 = 0.02;

/// The clock of the core on which the two thresholds below were fitted.
const CYCLES_A_SECOND: f64 = 3e9;
/// Of the twelve libraries that tuning uses, those with less modelled saving gained 1% at most.
const SMALL_SAVING: f64 = 0.015;
/// Those with more gained 7% or more.
const CLEAR_SAVING: f64 = 0.1;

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
    let saved = |site: &Site| site.executions as f64 * f64::from(site.modelled_cycles_saved);
    let prospect = match sites.iter().map(saved).sum::<f64>() / CYCLES_A_SECOND / seconds {
        ..SMALL_SAVING => "The pass saves too little in this program to show, so expect no gain",
        ..CLEAR_SAVING => "The pass can help this program a little at most",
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
    fn the_verdict_follows_the_rate_and_the_modelled_saving() {
        for (executions, modelled_cycles_saved, expected) in [
            (1_000, 5.0, "hardly divides"),
            (20_000_000, 5.0, "a little at most"),
            (200_000_000, 5.0, "likely to help"),
            (200_000_000, 0.5, "a little at most"),
            (200_000_000, 0.0, "expect no gain"),
        ] {
            let site =
                Site { executions, rewritten: true, modelled_cycles_saved, ..Site::default() };
            let verdict = verdict(&[site], 1.0);
            assert!(verdict.contains(expected) && verdict.contains("estimate"), "{verdict}");
        }
        assert!(verdict(&[], 1.0).contains("never divides"));
    }
}
