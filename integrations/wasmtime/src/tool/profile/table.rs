//! The hottest sites, in aligned columns.

use super::record::Site;

const HEADINGS: [&str; 7] =
    ["Executions", "Share", "Divisor changes", "Offset", "Expression", "Function", "The pass"];
/// The columns before this one hold numbers.
const FIRST_TEXT_COLUMN: usize = 4;
const LONGEST_NAME: usize = 48;

pub fn render(sites: &[Site], all_executions: u64) -> String {
    let mut rows = vec![HEADINGS.map(String::from)];
    rows.extend(sites.iter().map(|site| {
        [
            site.executions.to_string(),
            format!("{:.1}%", 100.0 * site.executions as f64 / all_executions as f64),
            if site.constant_divisor { "-".into() } else { site.divisor_changes.to_string() },
            format!("{:#x}", site.offset),
            site.expression.clone(),
            shorten(&site.function),
            site.outcome.clone(),
        ]
    }));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..HEADINGS.len()).filter_map(width).collect();
    let line = |row: &[String; 7]| {
        let cell = |(column, text): (usize, &String)| match column {
            ..FIRST_TEXT_COLUMN => format!("{text:>0$}  ", widths[column]),
            _ => format!("{text:<0$}  ", widths[column]),
        };
        row.iter().enumerate().map(cell).collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// The templates and parameters of a C++ name can fill a screen.
fn shorten(name: &str) -> String {
    if name.chars().count() <= LONGEST_NAME {
        return name.into();
    }
    let (mut short, mut depth) = (String::new(), 0_u32);
    for character in name.chars() {
        if matches!(character, '>' | ')' | ']') {
            depth = depth.saturating_sub(1);
        }
        if depth == 0 {
            short.push(character);
        }
        depth += u32::from(matches!(character, '<' | '(' | '['));
    }
    match short.chars().count().saturating_sub(LONGEST_NAME) {
        0 => short,
        excess => format!("...{}", short.chars().skip(excess + 3).collect::<String>()),
    }
}
