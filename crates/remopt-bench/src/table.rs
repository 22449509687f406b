//! Results as Markdown tables.

use crate::case::Case;

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub cases: bool,
    pub only: &'a str,
}

impl View<'_> {
    pub fn select(self, mut cases: Vec<Case>) -> Vec<Case> {
        cases.retain(|case| format!("{case} ").contains(self.only));
        cases
    }
}

/// One case: our time, stock Cranelift's, and that of the faster C compiler.
pub struct Outcome {
    pub case: Case,
    pub ours: f64,
    pub stock: Option<f64>,
    pub c: Option<f64>,
}

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn geometric_mean(ratios: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = ratios.into_iter().map(f64::ln).collect();
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

pub fn figure(value: Option<f64>) -> String {
    value.map_or_else(|| "n/a".into(), |value| format!("{value:.2}"))
}

/// A row for each group, then the cases that are behind, or all if the view asks for them.
pub fn print(title: &str, unit: &str, groups: &[(String, Vec<Outcome>)], view: View<'_>) {
    heading(title, &["Cases", "Over stock", "Worst", "Over C", "Worst"]);
    for (name, outcomes) in groups.iter().filter(|(_, outcomes)| !outcomes.is_empty()) {
        let cells = |theirs: fn(&Outcome) -> Option<f64>| {
            let ratios =
                || outcomes.iter().filter_map(|outcome| Some(theirs(outcome)? / outcome.ours));
            format!("{} | {}", figure(geometric_mean(ratios())), figure(ratios().reduce(f64::min)))
        };
        println!(
            "| {name} | {} | {} |",
            cells(|outcome| outcome.stock),
            cells(|outcome| outcome.c)
        );
    }
    let behind = |outcome: &&Outcome| {
        [outcome.stock, outcome.c].into_iter().flatten().any(|theirs| theirs < 0.95 * outcome.ours)
    };
    let listed: Vec<&Outcome> = groups
        .iter()
        .flat_map(|(_, outcomes)| outcomes)
        .filter(|outcome| view.cases || behind(outcome))
        .collect();
    if !listed.is_empty() {
        heading(
            if view.cases { "Every case" } else { "Cases under 0.95" },
            &["Case", unit, "Over stock", "Over C"],
        );
    }
    for Outcome { case, ours, stock, c } in listed {
        println!(
            "| {case} | {ours:.2} | {} | {} |",
            figure(stock.map(|time| time / ours)),
            figure(c.map(|time| time / ours))
        );
    }
}
