//! The suite's speed-ups as an SVG bar chart.

use crate::speed_up::{SpeedUp, geometric_mean};
use crate::svg::{Anchor, BOLD, Font, PLAIN, Svg};

const OVER_STOCK: &str = "#0072b2";
const OVER_NATIVE: &str = "#e69f00";
/// The left edge, top edge and width of the plotting area.
const LEFT: f64 = 140.0;
const TOP: f64 = 72.0;
const WIDTH: f64 = 600.0;
const ROW_HEIGHT: f64 = 28.0;
const BAR_WIDTH: f64 = 11.0;

pub struct Row {
    pub name: String,
    pub over_stock: SpeedUp,
    pub over_native: Option<f64>,
}

impl Row {
    pub fn mean(rows: &[Self]) -> Self {
        let over_stock: Vec<f64> = rows.iter().map(|row| row.over_stock.ratio).collect();
        let over_native: Option<Vec<f64>> = rows.iter().map(|row| row.over_native).collect();
        Self {
            name: "geometric mean".into(),
            over_stock: SpeedUp { ratio: geometric_mean(&over_stock), interval: None },
            over_native: over_native.as_deref().map(geometric_mean),
        }
    }

    /// Where the first bar ends, with its whisker.
    fn reach(&self) -> f64 {
        self.over_stock.interval.map_or(self.over_stock.ratio, |(_, high)| high)
    }
}

/// Draws the best row first, and the mean last.
pub fn draw(mut rows: Vec<Row>) -> String {
    rows.sort_by(|a, b| b.over_stock.ratio.total_cmp(&a.over_stock.ratio));
    rows.push(Row::mean(&rows));
    let longest = rows.iter().flat_map(|row| row.over_native.into_iter().chain([row.reach()]));
    let halves = (2.0 * longest.fold(1.0, f64::max)).ceil();
    let x = |ratio: f64| LEFT + WIDTH * 2.0 * ratio / halves;
    let bottom = TOP + ROW_HEIGHT * rows.len() as f64;

    let mut svg = Svg::new(800.0, bottom + 52.0);
    let title = "Speed-up from remopt on division-bound programs in Wasmtime";
    svg.text((LEFT, 24.0), Anchor::Start, Font { size: 16, ..BOLD }, title);
    svg.legend((LEFT, 50.0), OVER_STOCK, BAR_WIDTH, "over stock Wasmtime, with 95% interval");
    if rows[0].over_native.is_some() {
        svg.legend(
            (LEFT + 330.0, 50.0),
            OVER_NATIVE,
            BAR_WIDTH,
            "over the faster of clang and gcc",
        );
    }
    for half in 0..=halves as u32 {
        let (ratio, colour) = (f64::from(half) / 2.0, if half == 2 { "#444" } else { "#ddd" });
        svg.line(&[(x(ratio), TOP), (x(ratio), bottom)], colour, 1.0);
        svg.text((x(ratio), bottom + 18.0), Anchor::Middle, PLAIN, &ratio.to_string());
    }
    let axis = "times as fast (1 is no change)";
    svg.text((LEFT + WIDTH / 2.0, bottom + 40.0), Anchor::Middle, PLAIN, axis);
    for (index, row) in rows.iter().enumerate() {
        let top = TOP + ROW_HEIGHT * index as f64;
        let font = if index + 1 == rows.len() { BOLD } else { PLAIN };
        svg.text((LEFT - 8.0, top + 18.0), Anchor::End, font, &row.name);
        let mut bar = |y: f64, colour: &str, ratio: f64, reach: f64| {
            svg.line(&[(LEFT, y), (x(ratio), y)], colour, BAR_WIDTH);
            let small = Font { size: 11, ..PLAIN };
            svg.text((x(reach) + 4.0, y + 4.0), Anchor::Start, small, &format!("{ratio:.2}"));
        };
        bar(top + 8.0, OVER_STOCK, row.over_stock.ratio, row.reach());
        if let Some(ratio) = row.over_native {
            bar(top + 8.0 + BAR_WIDTH, OVER_NATIVE, ratio, ratio);
        }
        if let Some((low, high)) = row.over_stock.interval {
            svg.line(&[(x(low), top + 8.0), (x(high), top + 8.0)], "black", 1.0);
        }
    }
    svg.finish()
}
