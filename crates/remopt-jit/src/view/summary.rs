//! One line for each site, and totals for each target.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::facts::{FunctionFacts, SiteFacts};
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
    sites: Tally,
    quotients: Tally,
}

/// Counts by method, or by the reason for having none.
#[derive(Default)]
struct Tally(BTreeMap<(bool, String), usize>);

impl Tally {
    fn count(&mut self, sites: &[SiteFacts]) {
        for site in sites {
            let key = (site.outcome == "left", site.method.unwrap_or(&site.description).to_owned());
            *self.0.entry(key).or_default() += 1;
        }
    }

    fn write(&self, noun: &str, out: &mut impl Write) -> io::Result<()> {
        let rewritten: usize =
            self.0.iter().filter(|((left, _), _)| !left).map(|(_, count)| count).sum();
        writeln!(out, "{}, {rewritten} rewritten", counted(self.0.values().sum::<usize>(), noun))?;
        self.0.iter().try_for_each(|((_, what), count)| writeln!(out, "{count:>7}  {what}"))
    }
}

impl Totals {
    pub fn count(&mut self, facts: &FunctionFacts) {
        let index =
            self.0.iter().position(|totals| totals.target == facts.target).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(TargetTotals { target: facts.target.clone(), ..TargetTotals::default() });
        }
        self.0[index].functions += usize::from(facts.fault.is_none());
        self.0[index].sites.count(&facts.sites);
        self.0[index].quotients.count(&facts.quotients);
    }

    pub fn has_sites(&self) -> bool {
        self.0.iter().any(|totals| !totals.sites.0.is_empty() || !totals.quotients.0.is_empty())
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        for TargetTotals { target, functions, sites, quotients } in &self.0 {
            write!(out, "\n{target}: {} compiled, ", counted(functions, "function"))?;
            sites.write("site", out)?;
            if !quotients.0.is_empty() {
                write!(out, "{target}: besides those, ")?;
                quotients.write("quotient", out)?;
            }
        }
        Ok(())
    }
}
