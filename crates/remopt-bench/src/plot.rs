//! The paper's plot: the time of an LCG step against the divisor, for every contestant.

use std::path::Path;

use anyhow::{Context as _, Result};
use cranelift_codegen::settings::OptLevel;
use remopt::Strategy;

use crate::case::{Case, Loop, signed, unsigned};
use crate::codegen::Target;
use crate::contest::{Contestant, measure};
use crate::svg::{Anchor, BOLD, PLAIN, Svg};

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
    let mut svg = Svg::new(800.0, 640.0);
    for (index, (contestant, colour)) in contestants.iter().zip(COLOURS).enumerate() {
        let name = match contestant {
            Contestant::Remopt(Strategy::Direct) => "remopt, direct",
            Contestant::Remopt(_) | Contestant::Hoisting => "remopt",
            Contestant::Stock => "stock Cranelift",
            Contestant::C { compiler, .. } => compiler,
        };
        svg.legend((LEFT + 148.0 * index as f64, 18.0), colour, 3.0, name);
    }
    for (ty, top) in [(unsigned(32), 65.0), (signed(32), 370.0)] {
        let cases = Case::all(&[Loop::Lcg], &[ty], &DIVISORS.collect::<Vec<_>>());
        let title = format!(
            "{ty}: x = ({} * x + 27961) % d, in nanoseconds per step",
            cases[0].lcg_multiplier()
        );
        panel(&mut svg, &title, top, &measure(&cases, &contestants, &*isa)?);
    }
    path.parent().map(std::fs::create_dir_all).transpose()?;
    std::fs::write(path, svg.finish())
        .with_context(|| format!("cannot write {}", path.display()))?;
    println!("\nThe plot is in {}.", path.display());
    Ok(())
}

/// `times` has a row for each divisor and a column for each contestant.
fn panel(svg: &mut Svg, title: &str, top: f64, times: &[Vec<Option<f64>>]) {
    let slowest =
        times.iter().flatten().flatten().fold(1.0, |most: f64, &time| most.max(time)).ceil();
    let x = |divisor: u128| LEFT + WIDTH * divisor as f64 / *DIVISORS.end() as f64;
    let y = |time: f64| top + HEIGHT * (1.0 - time / slowest);
    svg.text((LEFT, top - 12.0), Anchor::Start, BOLD, title);
    for time in 0..=slowest as u32 {
        let y = y(time.into());
        svg.line(&[(LEFT, y), (LEFT + WIDTH, y)], "#ddd", 1.0);
        svg.text((LEFT - 8.0, y + 4.0), Anchor::End, PLAIN, &time.to_string());
    }
    for divisor in (0..=*DIVISORS.end()).step_by(8) {
        svg.text((x(divisor), top + HEIGHT + 18.0), Anchor::Middle, PLAIN, &divisor.to_string());
    }
    svg.text((LEFT + WIDTH / 2.0, top + HEIGHT + 38.0), Anchor::Middle, PLAIN, "divisor d");
    for (column, colour) in COLOURS.iter().enumerate().take(times[0].len()).rev() {
        let point = |(divisor, row): (u128, &Vec<Option<f64>>)| Some((x(divisor), y(row[column]?)));
        let points: Vec<_> = DIVISORS.zip(times).filter_map(point).collect();
        svg.line(&points, colour, if column == 0 { 2.5 } else { 1.5 });
    }
}
