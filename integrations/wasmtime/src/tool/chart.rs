//! The suite's speed-ups as an SVG bar chart.

use crate::speed_up::{SpeedUp, geometric_mean};

const OVER_STOCK: &str = "#0072b2";
const OVER_NATIVE: &str = "#e69f00";
/// The left edge, top edge and width of the plotting area.
const LEFT: f64 = 140.0;
const TOP: f64 = 44.0;
const WIDTH: f64 = 600.0;
const ROW_HEIGHT: f64 = 28.0;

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

    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 800 {}' font-family='sans-serif' font-size='13'>\n\
         <rect width='100%' height='100%' fill='white'/>\n",
        bottom + 30.0
    );
    svg += &legend(LEFT, OVER_STOCK, "speed over stock Wasmtime, with 95% interval");
    if rows[0].over_native.is_some() {
        svg += &legend(LEFT + 360.0, OVER_NATIVE, "over the faster of clang and gcc");
    }
    for half in 0..=halves as u32 {
        let (ratio, colour) = (f64::from(half) / 2.0, if half == 2 { "#444" } else { "#ddd" });
        svg += &format!(
            "<path d='M{0:.1} {TOP}V{bottom}' stroke='{colour}'/><text x='{0:.1}' y='{1}' text-anchor='middle'>{ratio}</text>\n",
            x(ratio),
            bottom + 18.0
        );
    }
    for (index, row) in rows.iter().enumerate() {
        let top = TOP + ROW_HEIGHT * index as f64;
        let weight = if index + 1 == rows.len() { "bold" } else { "normal" };
        svg += &format!(
            "<text x='{}' y='{}' text-anchor='end' font-weight='{weight}'>{}</text>\n",
            LEFT - 8.0,
            top + 18.0,
            row.name
        );
        let bar = |y: f64, colour: &str, ratio: f64, reach: f64| {
            format!(
                "<path d='M{LEFT} {y}H{:.1}' stroke='{colour}' stroke-width='11'/><text x='{:.1}' y='{}' font-size='11'>{ratio:.2}</text>\n",
                x(ratio),
                x(reach) + 4.0,
                y + 4.0
            )
        };
        svg += &bar(top + 8.0, OVER_STOCK, row.over_stock.ratio, row.reach());
        if let Some((low, high)) = row.over_stock.interval {
            let (y, low, high) = (top + 8.0, x(low), x(high));
            svg += &format!("<path d='M{low:.1} {y}H{high:.1}' stroke='black'/>\n");
        }
        if let Some(ratio) = row.over_native {
            svg += &bar(top + 19.0, OVER_NATIVE, ratio, ratio);
        }
    }
    svg + "</svg>\n"
}

fn legend(x: f64, colour: &str, label: &str) -> String {
    format!(
        "<path d='M{x} 20h20' stroke='{colour}' stroke-width='11'/><text x='{}' y='24'>{label}</text>\n",
        x + 26.0
    )
}
