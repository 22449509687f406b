//! Writes SVG. The Wasmtime tool compiles this same file for its chart, so it uses nothing but `std`.

/// From the left and from the top.
pub type Point = (f64, f64);

/// Which part of a text stands at its point.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub struct Font {
    pub size: u32,
    pub is_bold: bool,
}

pub const PLAIN: Font = Font { size: 13, is_bold: false };
pub const BOLD: Font = Font { is_bold: true, ..PLAIN };

pub struct Svg(String);

impl Svg {
    /// The background is white, so that the text can be read on a dark page too.
    pub fn new(width: f64, height: f64) -> Self {
        Self(format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='sans-serif'>\n\
             <rect width='{width}' height='{height}' fill='white'/>\n"
        ))
    }

    pub fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.0 += &format!(
            "<polyline points='{}' fill='none' stroke='{colour}' stroke-width='{width}'/>\n",
            points.join(" ")
        );
    }

    /// The point is on the text's baseline.
    pub fn text(&mut self, (x, y): Point, anchor: Anchor, font: Font, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let weight = if font.is_bold { " font-weight='bold'" } else { "" };
        self.0 += &format!(
            "<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}' font-size='{}'{weight}>{}</text>\n",
            font.size,
            text.replace('&', "&amp;").replace('<', "&lt;")
        );
    }

    /// A sample of a line, with its name to the right.
    pub fn legend(&mut self, (x, y): Point, colour: &str, width: f64, name: &str) {
        self.line(&[(x, y), (x + 22.0, y)], colour, width);
        self.text((x + 28.0, y + 4.0), Anchor::Start, PLAIN, name);
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_become_markup() {
        let mut svg = Svg::new(10.0, 10.0);
        svg.text((1.0, 2.0), Anchor::End, BOLD, "a < b && c");
        assert!(svg.finish().ends_with(">a &lt; b &amp;&amp; c</text>\n</svg>\n"));
    }
}
