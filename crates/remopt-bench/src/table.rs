//! Results as Markdown tables.

use crate::case::Case;

/// A ratio under this is a loss, and one above it may be noise.
const LEVEL: f64 = 0.95;

/// One case: our time, stock Cranelift's, and that of the faster C compiler.
pub struct Outcome {
    pub case: Case,
    pub ours: f64,
    pub stock: Option<f64>,
    pub c: Option<f64>,
}

impl Outcome {
    pub fn over_stock(&self) -> Option<f64> {
        Some(self.stock? / self.ours)
    }

    pub fn over_c(&self) -> Option<f64> {
        Some(self.c? / self.ours)
    }

    pub fn is_behind(&self) -> bool {
        [self.over_stock(), self.over_c()].into_iter().flatten().any(|ratio| ratio < LEVEL)
    }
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

/// A row for each group, then the cases that are behind, or every case.
pub fn print(title: &str, unit: &str, groups: &[(String, Vec<Outcome>)], every_case: bool) {
    heading(title, &["Cases", "Over stock", "Worst", "Over C", "Worst"]);
    let mut listed: Vec<(&str, &Outcome)> = Vec::new();
    for (name, outcomes) in groups.iter().filter(|(_, outcomes)| !outcomes.is_empty()) {
        let cells = |ratio: fn(&Outcome) -> Option<f64>| {
            let ratios = || outcomes.iter().filter_map(ratio);
            format!("{} | {}", figure(geometric_mean(ratios())), figure(ratios().reduce(f64::min)))
        };
        println!("| {name} | {} | {} |", cells(Outcome::over_stock), cells(Outcome::over_c));
        let shown = outcomes.iter().filter(|outcome| every_case || outcome.is_behind());
        listed.extend(shown.map(|outcome| (name.as_str(), outcome)));
    }
    if !listed.is_empty() {
        let title = if every_case { "Every case".into() } else { format!("Cases under {LEVEL}") };
        heading(&title, &["Case", unit, "Over stock", "Over C", "Row"]);
    }
    for (row, outcome) in listed {
        let (stock, c) = (figure(outcome.over_stock()), figure(outcome.over_c()));
        println!("| {} | {:.2} | {stock} | {c} | {row} |", outcome.case, outcome.ours);
    }
}
