//! One line for each site, and totals for each target.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::facts::FunctionFacts;
use crate::console::counted;
use crate::error::printable;

pub fn write(facts: &FunctionFacts, out: &mut impl Write) -> io::Result<()> {
    let FunctionFacts { file, name, target, .. } = facts;
    if facts.divides().is_empty() {
        writeln!(out, "{}:{}: {name} on {target}: no site", printable(file), facts.line)?;
    }
    for site in facts.divides() {
        writeln!(
            out,
            "{}:{}: {name} on {target}: {} = {}: {}",
            printable(file),
            site.line,
            site.value,
            site.expression,
            site.description
        )?;
    }
    Ok(())
}

/// In the order of the targets.
#[derive(Default)]
pub struct Totals(Vec<TargetTotals>);

#[derive(Default)]
struct TargetTotals {
    target: String,
    functions: usize,
    /// By method, or by the reason for having none.
    sites: BTreeMap<(bool, String), usize>,
}

impl Totals {
    pub fn count(&mut self, facts: &FunctionFacts) {
        let index =
            self.0.iter().position(|totals| totals.target == facts.target).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(TargetTotals { target: facts.target.clone(), ..TargetTotals::default() });
        }
        self.0[index].functions += usize::from(facts.fault.is_none());
        for site in facts.divides() {
            let key = (site.outcome == "left", site.method.unwrap_or(&site.description).to_owned());
            *self.0[index].sites.entry(key).or_default() += 1;
        }
    }

    pub fn has_sites(&self) -> bool {
        self.0.iter().any(|totals| !totals.sites.is_empty())
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        for TargetTotals { target, functions, sites } in &self.0 {
            let rewritten: usize =
                sites.iter().filter(|((left, _), _)| !left).map(|(_, count)| count).sum();
            let all = counted(sites.values().sum::<usize>(), "site");
            writeln!(
                out,
                "\n{target}: {} compiled, {all}, {rewritten} rewritten",
                counted(functions, "function")
            )?;
            sites.iter().try_for_each(|((_, what), count)| writeln!(out, "{count:>7}  {what}"))?;
        }
        Ok(())
    }
}
