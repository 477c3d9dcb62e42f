//! The report of `compare`.

use std::fmt::{self, Write};

use itertools::Itertools;
use serde::Serialize;

use super::show::counted;
use super::style::{BOLD, MARKED};
use super::{Remark, Reported};
use crate::Verdict;
use crate::compare::{Comparison, Measurement, abridged};
use crate::function::Ask;
use crate::function::program::Program;

const WIDTH: usize = 80;
/// With less room than `random-permutation` takes, names go on lines of their own.
const LEAST_NAME: usize = 18;
/// The name of the function goes after the first two.
const TITLES: [&str; 7] = ["w", "t", "worst", "mean", "best", "best seed", "trivial"];

/// Functions side by side.
#[must_use]
pub struct Compared {
    /// The rows.
    pub comparison: Comparison,
    /// One of the programs. All are asked again in the same way.
    pub(crate) program: Option<Program>,
}

impl Reported for Compared {
    fn verdict(&self) -> Verdict {
        self.comparison.verdict()
    }

    fn fields(&self) -> impl Serialize {
        &self.comparison
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        table(text, &self.comparison)?;
        let was_run = self
            .comparison
            .rows
            .iter()
            .any(|row| row.memoryless == Some("sampled"));
        match self.program.as_ref().filter(|_| was_run) {
            Some(program) => writeln!(text, "\nprograms: {}", program.sampled()),
            None => Ok(()),
        }
    }

    fn remarks(&self) -> Vec<Remark> {
        let finding = match (self.verdict(), self.comparison.complete) {
            (Verdict::Violated, true) => "not every function is fully assigning",
            (Verdict::Violated, false) => {
                "not every function is fully assigning; stopped, so no file is written"
            }
            (_, false) => "stopped with rows still to come, so no file is written",
            (_, true) => return Vec::new(),
        };
        vec![Remark::Finding(finding.into())]
    }
}

fn cells(row: &Measurement) -> [String; 7] {
    let (at_least, about) = if row.is_swept() {
        ("", "")
    } else {
        (">= ", "~")
    };
    let cost = |cost| format!("{at_least}{cost}");
    let cells = [
        Some(row.w.to_string()),
        Some(row.t.to_string()),
        row.worst.map(cost),
        row.mean.map(|mean| format!("{about}{mean:.3}")),
        row.best.map(cost),
        row.best_seed.map(|seed| seed.to_string()),
        Some(row.trivial_bound.to_string()),
    ];
    cells.map(|cell| cell.unwrap_or_else(|| "-".to_owned()))
}

fn table(text: &mut String, comparison: &Comparison) -> fmt::Result {
    let (rows, sampled) = (&comparison.rows, comparison.sampled_pairs);
    let Some(domain) = rows.first().map(|row| row.domain) else {
        return Ok(());
    };
    match sampled.map(|pairs| counted(pairs.into(), "random pair")) {
        Some(pairs) => writeln!(
            text,
            "sampled on {domain}: costs marked >= are lower bounds,\n  from {pairs} and a search for worse ones"
        )?,
        None => writeln!(text, "exact on {domain}: every pair was checked")?,
    }

    let lines = rows.iter().map(cells);
    let (lines, titles) = (lines.collect_vec(), TITLES.map(String::from));
    let widest = |column: usize| lines.iter().map(move |line| line[column].len());
    let widths: [usize; 7] =
        std::array::from_fn(|column| widest(column).fold(TITLES[column].len(), usize::max));
    let room = WIDTH.saturating_sub(widths.iter().sum::<usize>() + 2 * 8);
    let lengths = rows
        .iter()
        .map(|row| abridged(&row.function, WIDTH).chars().count());
    let longest = lengths.fold("function".len(), usize::max);
    let name_width = (room >= longest.min(LEAST_NAME)).then_some(longest.min(room));
    let aligned = |name: &str, line: &[String; 7]| {
        let cells = line.iter().zip(widths);
        let mut cells = cells
            .map(|(cell, width)| format!("{cell:>width$}"))
            .collect_vec();
        let Some(width) = name_width else {
            return format!("{}\n  {}", abridged(name, WIDTH - 2), cells.join("  "));
        };
        cells.insert(2, format!("{:<width$}", abridged(name, width)));
        cells.join("  ")
    };

    writeln!(text, "\n  {BOLD}{}{BOLD:#}", aligned("function", &titles))?;
    for (row, line) in rows.iter().zip(&lines) {
        writeln!(text, "  {}", aligned(&row.function, line))?;
        let which = match (row.failing_seeds, row.seeds) {
            (0, _) => continue,
            (_, 1) => String::new(),
            (failing, seeds) => format!(" for {failing} of {seeds} seeds"),
        };
        writeln!(text, "      {MARKED}^ not fully assigning{which}{MARKED:#}")?;
    }
    Ok(())
}
