//! Gathers the faults of a whole campaign, so that a common one does not hide a rare one.

use std::collections::BTreeMap;

/// How many characters of a fault's first line tell its kind.
const KIND_LENGTH: usize = 44;

/// For each kind of fault, its count and its shortest account.
#[derive(Default)]
pub struct Findings(BTreeMap<String, (usize, String)>);

impl Findings {
    /// `evidence` is what it takes to repeat the fault.
    pub fn add(&mut self, fault: &str, evidence: &str) {
        let first_line = fault.chars().take_while(|&each| each != '\n');
        let kind = first_line.filter(|each| !each.is_numeric()).take(KIND_LENGTH).collect();
        let account = format!("{fault}\n{evidence}");
        let (count, shortest) = self.0.entry(kind).or_insert((0, account.clone()));
        *count += 1;
        if account.len() < shortest.len() {
            *shortest = account;
        }
    }

    #[track_caller]
    pub fn assert_none(&self) {
        let each =
            self.0.values().map(|(count, account)| format!("FAULT, {count} times: {account}"));
        assert!(self.0.is_empty(), "\n{}", each.collect::<Vec<_>>().join("\n"));
    }
}
