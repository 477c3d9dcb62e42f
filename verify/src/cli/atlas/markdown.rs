//! The atlas as Markdown.

use std::fmt::{self, Write};

use itertools::Itertools;

use super::grid::{Grid, interval, papers_bound, value};

fn escaped(name: &str) -> String {
    let special = |c: char| c.is_ascii_punctuation() && !"-./".contains(c);
    let escape = |c| special(c).then_some('\\').into_iter().chain([c]);
    name.chars().flat_map(escape).collect()
}

pub(super) fn draw(grid: &Grid, out: &mut String) -> fmt::Result {
    writeln!(out, "| w \\ t | {} |", (1..=grid.columns).format(" | "))?;
    writeln!(out, "|---|{}", ":-:|".repeat(grid.columns))?;
    for row in grid.cells.chunks(grid.columns) {
        let values = row.iter().map(value).format(" | ");
        writeln!(out, "| **{}** | {values} |", row[0].w)?;
    }

    if !grid.thresholds.is_empty() {
        let heads = "| w | least t that forces cost w | the paper's upper bound |";
        writeln!(out, "\n{heads}\n|---|---|---|")?;
        for threshold in &grid.thresholds {
            let (w, proved) = (threshold.w, interval(threshold));
            writeln!(out, "| {w} | {proved} | {} |", papers_bound(w))?;
        }
    }

    writeln!(out, "\n| bound | at (w, t) | rests on |\n|---|---|---|")?;
    for support in grid.supports() {
        let (places, name) = (support.places.join(" "), escaped(&support.source));
        writeln!(out, "| {} | {places} | {name} |", support.bound)?;
    }
    writeln!(out, "\nEvery other bound is trivial.")
}
