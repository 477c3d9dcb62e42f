//! The atlas as text and as Markdown.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use itertools::Itertools;

use super::facts::Cell;
use crate::cli::show::counted;

pub(super) struct Grid {
    /// Row by row.
    pub cells: Vec<Cell>,
    pub columns: usize,
}

/// `3`, or `3-4`.
pub(super) fn value(cell: &Cell) -> String {
    if cell.is_exact() {
        cell.lower.to_string()
    } else {
        format!("{}-{}", cell.lower, cell.upper)
    }
}

/// A file's name, with nothing that a terminal or an XML parser would act on.
pub(super) fn printable(name: &str) -> String {
    let shown = |c: char| {
        if "\\'\"".contains(c) {
            c.to_string()
        } else {
            c.escape_debug().to_string()
        }
    };
    name.chars().map(shown).collect()
}

fn markdown_text(name: &str) -> String {
    let special = |c: char| c.is_ascii_punctuation() && !"-./".contains(c);
    printable(name)
        .chars()
        .flat_map(|c| special(c).then_some('\\').into_iter().chain([c]))
        .collect()
}

/// `(3, 5-10) (4, 6)`.
fn places(cells: &[&Cell]) -> String {
    let runs = cells
        .chunk_by(|a, b| a.w == b.w && a.t + 1 == b.t)
        .map(|run| match run {
            [first, .., last] => format!("({}, {}-{})", first.w, first.t, last.t),
            _ => format!("({}, {})", run[0].w, run[0].t),
        });
    runs.format(" ").to_string()
}

impl Grid {
    pub fn exact(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_exact()).count()
    }

    /// Each bound that is not trivial, with its certificate and the cells that rest on it.
    fn evidence(&self) -> impl Iterator<Item = (String, &str, String)> {
        let mut served = BTreeMap::<_, Vec<&Cell>>::new();
        for cell in &self.cells {
            let sides = [
                (cell.lower, &cell.lower_from),
                (cell.upper, &cell.upper_from),
            ];
            for (side, (bound, from)) in sides.into_iter().enumerate() {
                if let Some(from) = from {
                    served
                        .entry((side, bound, from.w, from.t, &from.certificate))
                        .or_default()
                        .push(cell);
                }
            }
        }
        served
            .into_iter()
            .map(|((side, bound, _, _, certificate), cells)| {
                (
                    format!("{} {bound}", ["at least", "at most"][side]),
                    certificate.as_str(),
                    places(&cells),
                )
            })
    }

    pub fn text(&self, text: &mut String, certificates: usize) -> fmt::Result {
        let (exact, cells) = (self.exact(), self.cells.len());
        let source = counted(certificates as u64, "checked certificate");
        writeln!(
            text,
            "s(w, t) from {source}: {exact} of {cells} cells are exact\n"
        )?;
        let width = self
            .cells
            .iter()
            .map(|cell| value(cell).len())
            .fold(3, usize::max)
            + 2;
        write!(text, "w \\ t")?;
        (1..=self.columns).try_for_each(|t| write!(text, "{t:>width$}"))?;
        for row in self.cells.chunks(self.columns) {
            write!(text, "\n{:>5}", row[0].w)?;
            row.iter()
                .try_for_each(|cell| write!(text, "{:>width$}", value(cell)))?;
        }
        writeln!(text, "\n")?;
        for (bound, certificate, cells) in self.evidence() {
            writeln!(text, "{bound} at {cells}\n    {}", printable(certificate))?;
        }
        writeln!(text, "Every other bound is trivial.")
    }

    pub fn markdown(&self, text: &mut String) -> fmt::Result {
        writeln!(text, "| w \\ t | {} |", (1..=self.columns).format(" | "))?;
        writeln!(text, "|---|{}", ":-:|".repeat(self.columns))?;
        for row in self.cells.chunks(self.columns) {
            writeln!(
                text,
                "| **{}** | {} |",
                row[0].w,
                row.iter().map(value).format(" | ")
            )?;
        }
        writeln!(text, "\n| bound | at (w, t) | certificate |\n|---|---|---|")?;
        for (bound, certificate, cells) in self.evidence() {
            writeln!(
                text,
                "| {bound} | {cells} | {} |",
                markdown_text(certificate)
            )?;
        }
        writeln!(text, "\nEvery other bound is trivial.")
    }
}
