//! The atlas as a picture.

use std::fmt::{self, Write};

use super::grid::{Grid, interval, papers_bound, source, value};
use crate::atlas::{Cell, Evidence};

const CELL_WIDTH: usize = 46;
const CELL_HEIGHT: usize = 32;
/// The margins hold the title and the axes, and on the right the thresholds.
const LEFT: usize = 58;
const TOP: usize = 88;
const RIGHT: usize = 332;
const LEAST_WIDTH: usize = 440;
/// One hue, darker for a greater cost. The last shade serves all greater costs.
const SHADES: [&str; 6] = [
    "#f1f5fb", "#d6e4f5", "#a6c6ea", "#6fa3db", "#1f5aa6", "#0d3268",
];
const INK: &str = "#1b1f24";
const FAINT: &str = "#59636e";
const FROM_LEFT: &str = " text-anchor='start'";

fn tooltip(w: u32, from: &Option<Evidence>, network: Option<u32>) -> String {
    let name = source(w, from, network).unwrap_or("trivial".into());
    let name = name.replace('&', "&amp;");
    name.replace('<', "&lt;").replace('>', "&gt;")
}

fn label(out: &mut String, (x, y): (usize, usize), style: &str, text: &str) -> fmt::Result {
    writeln!(out, "<text x='{x}' y='{y}'{style}>{text}</text>")
}

/// The height of the text in the row for w workers.
fn baseline(w: usize) -> usize {
    TOP + w * CELL_HEIGHT - 11
}

pub(super) fn draw(grid: &Grid, out: &mut String) -> fmt::Result {
    let rows = grid.cells.len() / grid.columns;
    let (right, bottom) = (LEFT + grid.columns * CELL_WIDTH, TOP + rows * CELL_HEIGHT);
    let (width, height) = (LEAST_WIDTH.max(right + RIGHT), bottom + 40);
    let size = format!("width='{width}' height='{height}'");
    writeln!(
        out,
        "<svg xmlns='http://www.w3.org/2000/svg' {size} viewBox='0 0 {width} {height}' \
         font-family='sans-serif' font-size='14' text-anchor='middle' fill='{INK}'>"
    )?;
    // Its own background keeps it readable on a dark page.
    writeln!(out, "<rect {size} rx='6' fill='white'/>")?;
    let title = format!(" font-size='16' font-weight='bold'{FROM_LEFT}");
    label(out, (16, 28), &title, "The least switching cost, s(w, t)")?;

    writeln!(out, "<g font-size='12' fill='{FAINT}'>")?;
    label(out, (LEFT.midpoint(right), TOP - 30), "", "tasks, t")?;
    let middle = TOP.midpoint(bottom);
    let upright = format!(" transform='rotate(-90 24 {middle})'");
    label(out, (24, middle), &upright, "workers, w")?;
    for t in 1..=grid.columns {
        let x = LEFT + t * CELL_WIDTH - CELL_WIDTH / 2;
        label(out, (x, TOP - 9), "", &t.to_string())?;
    }
    for w in 1..=rows {
        label(out, (LEFT - 14, baseline(w) - 1), "", &w.to_string())?;
    }
    let (exact, cells) = (grid.exact(), grid.cells.len());
    let key = format!("Filled: exact ({exact} of {cells}). Outlined: the interval that is proved.");
    label(out, (16, bottom + 24), FROM_LEFT, &key)?;
    let (proved, paper) = (right + 28, right + 144);
    let heading = "the least t at which cost w is forced";
    label(out, (proved, TOP - 30), FROM_LEFT, heading)?;
    label(out, (proved, TOP - 9), FROM_LEFT, "proved here")?;
    label(out, (paper, TOP - 9), FROM_LEFT, "the paper's upper bound")?;
    writeln!(out, "</g>")?;

    for cell in &grid.cells {
        draw_cell(cell, out)?;
    }
    for threshold in &grid.thresholds {
        let y = baseline(threshold.w as usize);
        let below = tooltip(threshold.w, &threshold.lower_from, threshold.lower_network);
        let above = match threshold.upper {
            Some(_) => tooltip(threshold.w, &threshold.upper_from, None),
            None => "none".into(),
        };
        write!(
            out,
            "<g><title>from below: {below}; from above: {above}</title>"
        )?;
        label(out, (proved, y), FROM_LEFT, &interval(threshold))?;
        label(out, (paper, y), FROM_LEFT, &papers_bound(threshold.w))?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}

fn draw_cell(cell: &Cell, out: &mut String) -> fmt::Result {
    let (w, t, lower, upper) = (cell.w as usize, cell.t as usize, cell.lower, cell.upper);
    let below = tooltip(cell.w, &cell.lower_from, None);
    let above = tooltip(cell.w, &cell.upper_from, cell.upper_network);
    write!(
        out,
        "<g><title>s({w}, {t}): at least {lower} ({below}), at most {upper} ({above})</title>"
    )?;
    let shade = SHADES[(lower as usize).min(SHADES.len() - 1)];
    let outlined = format!("fill='white' stroke='{FAINT}' stroke-dasharray='3 2'");
    let (paint, ink) = match lower {
        _ if !cell.is_exact() => (outlined, INK),
        0..4 => (format!("fill='{shade}'"), INK),
        _ => (format!("fill='{shade}'"), "white"),
    };
    let (x, y) = (LEFT + (t - 1) * CELL_WIDTH, TOP + (w - 1) * CELL_HEIGHT);
    let size = format!("width='{}' height='{}'", CELL_WIDTH - 3, CELL_HEIGHT - 3);
    let corner = format!("x='{}' y='{}'", x + 1, y + 1);
    write!(out, "<rect {corner} {size} rx='3' {paint}/>")?;
    let (at, text) = ((x + CELL_WIDTH / 2, baseline(w)), value(cell));
    let style = format!(" fill='{ink}'");
    label(out, at, &style, &text.replace('-', "\u{2013}"))?;
    writeln!(out, "</g>")
}
