//! The paper's plot: the time of an LCG step against the divisor, for every contestant.

use std::path::Path;

use anyhow::{Context as _, Result};
use cranelift_codegen::settings::OptLevel;
use remopt::Strategy;

use crate::case::{Case, Loop, signed, unsigned};
use crate::codegen::Target;
use crate::contest::{Contestant, measure};

const DIVISORS: std::ops::RangeInclusive<u128> = 3..=64;
const COLOURS: [&str; 5] = ["#0072b2", "#56b4e9", "#000000", "#d55e00", "#e69f00"];
/// The left edge, width and height of a panel's plotting area.
const LEFT: f64 = 60.0;
const WIDTH: f64 = 720.0;
const HEIGHT: f64 = 220.0;

pub fn draw(path: &Path) -> Result<()> {
    let isa = Target::Native.isa(OptLevel::Speed)?;
    let contestants = [
        vec![
            Contestant::Remopt(Strategy::Auto),
            Contestant::Remopt(Strategy::Direct),
            Contestant::Stock,
        ],
        Contestant::c(false),
    ]
    .concat();
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 800 640' font-family='sans-serif' font-size='13'>\n\
         <rect width='800' height='640' fill='white'/>\n",
    );
    for (index, (contestant, colour)) in contestants.iter().zip(COLOURS).enumerate() {
        let name = match contestant {
            Contestant::Remopt(Strategy::Direct) => "remopt, direct",
            Contestant::Remopt(_) | Contestant::Hoisting => "remopt",
            Contestant::Stock => "stock Cranelift",
            Contestant::C { compiler, .. } => compiler,
        };
        let x = LEFT + 148.0 * index as f64;
        svg += &format!(
            "<path d='M{x} 18h24' stroke='{colour}' stroke-width='3'/><text x='{}' y='22'>{name}</text>\n",
            x + 30.0
        );
    }
    for (ty, top) in [(unsigned(32), 65.0), (signed(32), 370.0)] {
        let cases = Case::all(&[Loop::Lcg], &[ty], &DIVISORS.collect::<Vec<_>>());
        let title = format!(
            "{ty}: x = ({} * x + 27961) % d, in nanoseconds per step",
            cases[0].lcg_multiplier()
        );
        svg += &panel(&title, top, &measure(&cases, &contestants, &*isa)?);
    }
    path.parent().map(std::fs::create_dir_all).transpose()?;
    std::fs::write(path, svg + "</svg>\n")
        .with_context(|| format!("cannot write {}", path.display()))?;
    println!("\nThe plot is in {}.", path.display());
    Ok(())
}

/// `times` has a row for each divisor and a column for each contestant.
fn panel(title: &str, top: f64, times: &[Vec<Option<f64>>]) -> String {
    let slowest =
        times.iter().flatten().flatten().fold(1.0, |most: f64, &time| most.max(time)).ceil();
    let x = |divisor: u128| LEFT + WIDTH * divisor as f64 / *DIVISORS.end() as f64;
    let y = |time: f64| top + HEIGHT * (1.0 - time / slowest);
    let mut svg =
        format!("<text x='{LEFT}' y='{}' font-weight='bold'>{title}</text>\n", top - 12.0);
    for time in 0..=slowest as u32 {
        let y = y(time.into());
        svg += &format!(
            "<path d='M{LEFT} {y:.1}h{WIDTH}' stroke='#ddd'/><text x='{}' y='{:.1}' text-anchor='end'>{time}</text>\n",
            LEFT - 8.0,
            y + 4.0
        );
    }
    for divisor in (0..=*DIVISORS.end()).step_by(8) {
        svg += &format!(
            "<text x='{}' y='{}' text-anchor='middle'>{divisor}</text>\n",
            x(divisor),
            top + HEIGHT + 18.0
        );
    }
    svg += &format!(
        "<text x='{}' y='{}' text-anchor='middle'>divisor d</text>\n",
        LEFT + WIDTH / 2.0,
        top + HEIGHT + 38.0
    );
    for (column, colour) in COLOURS.iter().enumerate().take(times[0].len()).rev() {
        let point = |(divisor, row): (u128, &Vec<Option<f64>>)| {
            Some(format!("{:.1},{:.1} ", x(divisor), y(row[column]?)))
        };
        let points: String = DIVISORS.zip(times).filter_map(point).collect();
        svg += &format!(
            "<polyline points='{}' fill='none' stroke='{colour}' stroke-width='{}'/>\n",
            points.trim_end(),
            if column == 0 { 2.5 } else { 1.5 }
        );
    }
    svg
}
