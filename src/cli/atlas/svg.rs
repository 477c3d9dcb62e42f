//! The atlas as a picture.

use std::fmt::{self, Write};

use super::facts::{Cell, Evidence};
use super::grid::{Grid, printable, value};

const CELL_WIDTH: usize = 46;
const CELL_HEIGHT: usize = 32;
/// The margins hold the title and the axes.
const LEFT: usize = 58;
const TOP: usize = 88;
const LEAST_WIDTH: usize = 440;
/// One hue, darker for a greater cost. The last shade serves all greater costs.
const SHADES: [&str; 6] = [
    "#f1f5fb", "#d6e4f5", "#a6c6ea", "#6fa3db", "#1f5aa6", "#0d3268",
];
const INK: &str = "#1b1f24";
const FAINT: &str = "#59636e";

fn xml_text(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// What a viewer shows when the pointer rests on a cell.
fn tooltip(cell: &Cell) -> String {
    let source = |from: &Option<Evidence>| {
        from.as_ref()
            .map_or("trivial".into(), |from| xml_text(&from.certificate))
    };
    let (below, above) = (source(&cell.lower_from), source(&cell.upper_from));
    format!(
        "s({}, {}): at least {} ({below}), at most {} ({above})",
        cell.w, cell.t, cell.lower, cell.upper
    )
}

impl Grid {
    pub fn svg(&self, out: &mut String) -> fmt::Result {
        let rows = self.cells.len() / self.columns;
        let (right, bottom) = (LEFT + self.columns * CELL_WIDTH, TOP + rows * CELL_HEIGHT);
        let (width, height) = (LEAST_WIDTH.max(right + 18), bottom + 40);
        writeln!(
            out,
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' \
             font-family='sans-serif' font-size='14' text-anchor='middle' fill='{INK}'>"
        )?;
        // Its own background keeps it readable on a dark page.
        writeln!(
            out,
            "<rect width='{width}' height='{height}' rx='6' fill='white'/>"
        )?;
        writeln!(
            out,
            "<text x='16' y='28' font-size='16' font-weight='bold' text-anchor='start'>The least switching cost, s(w, t)</text>"
        )?;

        writeln!(out, "<g font-size='12' fill='{FAINT}'>")?;
        writeln!(
            out,
            "<text x='{}' y='{}'>tasks, t</text>",
            LEFT.midpoint(right),
            TOP - 30
        )?;
        writeln!(
            out,
            "<text transform='translate(24 {}) rotate(-90)'>workers, w</text>",
            TOP.midpoint(bottom)
        )?;
        for t in 1..=self.columns {
            writeln!(
                out,
                "<text x='{}' y='{}'>{t}</text>",
                LEFT + t * CELL_WIDTH - CELL_WIDTH / 2,
                TOP - 9
            )?;
        }
        for w in 1..=rows {
            writeln!(
                out,
                "<text x='{}' y='{}'>{w}</text>",
                LEFT - 14,
                TOP + w * CELL_HEIGHT - 12
            )?;
        }
        let (exact, cells) = (self.exact(), self.cells.len());
        writeln!(
            out,
            "<text x='16' y='{}' text-anchor='start'>Filled: exact ({exact} of {cells}). Outlined: the interval that is proved.</text>\n</g>",
            bottom + 24
        )?;

        for cell in &self.cells {
            let (x, y) = (
                LEFT + (cell.t as usize - 1) * CELL_WIDTH,
                TOP + (cell.w as usize - 1) * CELL_HEIGHT,
            );
            let shade = SHADES[(cell.lower as usize).min(SHADES.len() - 1)];
            let (paint, ink) = match cell.lower {
                _ if !cell.is_exact() => (
                    format!("fill='white' stroke='{FAINT}' stroke-dasharray='3 2'"),
                    INK,
                ),
                0..4 => (format!("fill='{shade}'"), INK),
                _ => (format!("fill='{shade}'"), "white"),
            };
            write!(out, "<g><title>{}</title>", tooltip(cell))?;
            write!(
                out,
                "<rect x='{}' y='{}' width='{}' height='{}' rx='3' {paint}/>",
                x + 1,
                y + 1,
                CELL_WIDTH - 3,
                CELL_HEIGHT - 3
            )?;
            let label = value(cell).replace('-', "\u{2013}");
            writeln!(
                out,
                "<text x='{}' y='{}' fill='{ink}'>{label}</text></g>",
                x + CELL_WIDTH / 2,
                y + 21
            )?;
        }
        writeln!(out, "</svg>")
    }
}
