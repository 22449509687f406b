//! The report as a pull-request comment: a table of sites, with the listings folded under it.

use std::io::{self, Write};

use super::asm;
use super::document::{Document, left_out};
use super::facts::{Cycles, FunctionFacts};
use crate::choices::FileOptions;
use crate::console::counted;
use crate::disassemble::Listing;
use crate::error::printable;

/// GitHub refuses a comment of over 65,536 characters, so listings stop short of that.
const MOST_CHARACTERS: usize = 60_000;

pub fn write(document: &Document<'_>, out: &mut impl Write) -> io::Result<()> {
    let Document { functions, errors, file_options, functions_left_out, .. } = *document;
    let mut report = String::from("## remopt\n\n");
    for error in errors {
        let place = error.line.map_or_else(String::new, |line| format!(":{line}"));
        report += &format!(
            "**Error** in {}: {}\n\n",
            code(&format!("{}{place}", error.file)),
            code(&error.message)
        );
    }
    for FileOptions { file, line, options } in file_options {
        report += &format!("{} sets {}.\n\n", code(&format!("{file}:{line}")), code(options));
    }
    report += &match functions.iter().all(|facts| facts.divides().is_empty()) {
        true => "No remainder sites.\n".into(),
        false => table(functions),
    };
    report.extend(left_out(functions_left_out).map(|note| format!("\n{note}\n")));
    let mut omitted = 0;
    for facts in functions {
        let fold = fold(facts);
        if report.len() + fold.len() <= MOST_CHARACTERS { report += &fold } else { omitted += 1 }
    }
    if omitted > 0 {
        report += &format!(
            "\n{} left out to fit a comment; `--emit asm` shows all.\n",
            counted(omitted, "listing")
        );
    }
    out.write_all(report.as_bytes())
}

fn table(functions: &[FunctionFacts]) -> String {
    let mut table = String::from(
        "| Function | Target | Site | Method | Instructions | Latency | Throughput |\n|---|---|---|---|---|---|---|\n",
    );
    for facts in functions {
        let count =
            |listing: &Option<Listing>| listing.as_ref().map(|listing| listing.instructions as f64);
        let instructions = change(count(&facts.stock), count(&facts.remopt));
        for site in facts.divides() {
            let cycles = |of: fn(Cycles) -> f64| {
                change(site.stock_cycles.map(of), site.remopt_cycles.map(of))
            };
            let place =
                format!("{} {}", code(&facts.name), code(&format!("{}:{}", facts.file, site.line)));
            let cells = [
                place,
                code(&facts.target),
                code(&site.expression),
                site.description.clone(),
                instructions.clone(),
                cycles(|c| c.latency),
                cycles(|c| c.throughput),
            ];
            table += &format!("| {} |\n", cells.map(|cell| cell.replace('|', "\\|")).join(" | "));
        }
    }
    table
        + "\nStock Cranelift → remopt. Instructions count the whole function; latency and throughput are the site's estimated cycles.\n"
}

fn change(before: Option<f64>, after: Option<f64>) -> String {
    let show = |value: Option<f64>| value.map_or_else(|| "n/a".into(), |value| value.to_string());
    if before == after { show(after) } else { format!("{} → {}", show(before), show(after)) }
}

fn fold(facts: &FunctionFacts) -> String {
    let listing = asm::columns(facts).join("\n");
    let fence = backticks(&listing, 3);
    let title = html(&format!("{} on {}, {}", facts.name, facts.target, facts.file));
    format!(
        "\n<details><summary><code>{title}</code></summary>\n\n{fence}text\n{listing}\n{fence}\n\n</details>\n"
    )
}

/// A run of backticks longer than any in `text`.
fn backticks(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}

/// A code span, in which nothing is markup, a mention or a link.
fn code(text: &str) -> String {
    // A backslash before a pipe would undo the escape that keeps the pipe inside its table cell.
    let text = printable(text).replace("\\|", "\\ |");
    let ticks = backticks(&text, 1);
    let pad = if ticks.len() > 1 { " " } else { "" };
    format!("{ticks}{pad}{text}{pad}{ticks}")
}

fn html(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
