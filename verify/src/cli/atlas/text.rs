//! The atlas for a terminal.

use std::fmt::{self, Write};

use super::grid::{Grid, interval, papers_bound, value};
use crate::cli::print::{COLUMNS, counted, fill};

const CORNER: &str = "w \\ t";

pub(super) fn draw(grid: &Grid, certificates: usize, out: &mut String) -> fmt::Result {
    let (exact, cells) = (grid.exact(), grid.cells.len());
    let source = counted(certificates, "checked certificate");
    writeln!(
        out,
        "s(w, t) from {source}: {exact} of {cells} cells are exact\n"
    )?;

    let widths = grid.cells.iter().map(|cell| value(cell).len());
    let width = widths.fold(3, usize::max) + 2;
    let fitting = (COLUMNS - CORNER.len()) / width;
    for first in (0..grid.columns).step_by(fitting) {
        let columns = first..grid.columns.min(first + fitting);
        write!(out, "{CORNER}")?;
        for column in columns.clone() {
            write!(out, "{:>width$}", column + 1)?;
        }
        for row in grid.cells.chunks(grid.columns) {
            write!(out, "\n{:>5}", row[0].w)?;
            for cell in &row[columns.clone()] {
                write!(out, "{:>width$}", value(cell))?;
            }
        }
        writeln!(out, "\n")?;
    }

    if !grid.thresholds.is_empty() {
        writeln!(out, "The least t at which cost w is forced\n")?;
        writeln!(out, "    w  {:<18}the paper's upper bound", "proved here")?;
        for threshold in &grid.thresholds {
            let (w, proved) = (threshold.w, interval(threshold));
            writeln!(out, "{w:>5}  {proved:<18}{}", papers_bound(w))?;
        }
        writeln!(out)?;
    }

    for support in grid.supports() {
        let opening = format!("{} at ", support.bound);
        let places = fill(&opening, support.places.iter().map(String::as_str));
        writeln!(out, "{opening}{places}\n    {}", support.source)?;
    }
    writeln!(out, "Every other bound is trivial.")
}
