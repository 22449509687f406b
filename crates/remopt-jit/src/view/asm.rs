//! Stock Cranelift beside remopt, in 100 columns.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

use super::facts::{Cycles, FunctionFacts, SiteFacts};
use crate::console::counted;
use crate::disassemble::Listing;
use crate::error::printable;

const COLUMN: usize = 48;
const BOLD: Style = Style::new().bold();
const FAINT: Style = Style::new().dimmed();

pub fn write(facts: &FunctionFacts, out: &mut impl Write) -> io::Result<()> {
    let FunctionFacts { name, target, file, line, .. } = facts;
    writeln!(out, "{BOLD}{name} on {target}{BOLD:#}  {FAINT}{}:{line}{FAINT:#}", printable(file))?;
    for site in facts.divides() {
        let style =
            if site.outcome == "left" { AnsiColor::Yellow } else { AnsiColor::Green }.on_default();
        let subject = format!("  {} = {}:", site.value, site.expression);
        let gap =
            if subject.len() + site.description.len() < 2 * COLUMN { " " } else { "\n      " };
        writeln!(out, "{subject}{gap}{style}{}{style:#}", site.description)?;
        if let Some(cycles) = modelled_cycles(site) {
            writeln!(out, "      {FAINT}{cycles}{FAINT:#}")?;
        }
    }
    writeln!(out)?;
    let rows = columns(facts);
    writeln!(out, "{BOLD}{}{BOLD:#}\n{FAINT}{}{FAINT:#}", rows[0], rows[1])?;
    rows[2..].iter().try_for_each(|row| writeln!(out, "{row}"))?;
    writeln!(out)
}

/// A faster sequence can have more instructions, so the counts alone would mislead.
fn modelled_cycles(site: &SiteFacts) -> Option<String> {
    let after = site.remopt_cycles?;
    let change = |of: fn(Cycles) -> f64| match site.stock_cycles.map(of) {
        Some(before) if site.method.is_some() => format!("{before} -> {}", of(after)),
        _ => of(after).to_string(),
    };
    let (latency, throughput) = (change(|c| c.latency), change(|c| c.throughput));
    Some(format!("modelled cycles: latency {latency}, throughput {throughput}"))
}

/// The titles, a rule, and the two listings.
pub fn columns(facts: &FunctionFacts) -> Vec<String> {
    let column = |title: &str, listing: &Option<Listing>, error: &Option<String>| -> Vec<String> {
        let (size, lines) = match listing {
            Some(Listing { instructions, bytes, lines }) => {
                (format!("{}, {bytes} bytes", counted(*instructions, "instruction")), lines.clone())
            }
            None => (
                "does not compile".into(),
                error.iter().map(|why| format!("  {}", printable(why))).collect(),
            ),
        };
        [format!("{title}: {size}"), "-".repeat(COLUMN)]
            .into_iter()
            .chain(lines.iter().flat_map(|line| wrap(line)))
            .collect()
    };
    let (left, right) = (
        column("stock", &facts.stock, &facts.stock_error),
        column("remopt", &facts.remopt, &facts.remopt_error),
    );
    let cell = |lines: &[String], row: usize| lines.get(row).cloned().unwrap_or_default();
    let row = |row: usize| {
        format!("{:<COLUMN$} | {}", cell(&left, row), cell(&right, row)).trim_end().to_owned()
    };
    (0..left.len().max(right.len())).map(row).collect()
}

/// Breaks a line that is wider than its column, at a space where there is one.
fn wrap(line: &str) -> Vec<String> {
    const INDENT: &str = "         ";
    let (mut lines, mut rest) = (Vec::new(), line.to_owned());
    while let Some((limit, _)) = rest.char_indices().nth(COLUMN) {
        let end = rest[..limit].rfind(' ').filter(|&space| space > INDENT.len()).unwrap_or(limit);
        lines.push(rest[..end].to_owned());
        rest = format!("{INDENT}{}", rest[end..].trim_start());
    }
    lines.push(rest);
    lines
}
