//! A comparison as a terminal table, CSV and JSON.

use std::fmt::{self, Write};
use std::path::Path;

use itertools::Itertools;
use serde::Serialize;

use super::plot;
use crate::cli::output::{BOLD, MARKED};
use crate::cli::show::counted;
use crate::compare::Row;
use crate::format::to_json;
use crate::{Error, Result};

/// The terminal and the plot show no more of a name than this many characters.
const NAME_LENGTH: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Csv,
    Json,
    Svg,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        match path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .to_str()
        {
            Some("csv") => Ok(Self::Csv),
            Some("json") => Ok(Self::Json),
            Some("svg") => Ok(Self::Svg),
            _ => Err(Error::Input(format!(
                "--out {}: the name must end in .csv, .json or .svg",
                path.display()
            ))),
        }
    }
}

#[derive(Serialize)]
pub(super) struct Comparison {
    pub complete: bool,
    pub sampled_pairs: Option<u32>,
    pub rows: Vec<Row>,
}

/// A name on one short line, without what a terminal would obey or XML forbids. Commands and paths
/// mostly differ at their ends, so the middle goes.
pub(super) fn shown(name: &str) -> String {
    let mut characters = name
        .chars()
        .map(|c| {
            if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') {
                ' '
            } else {
                c
            }
        })
        .collect_vec();
    if characters.len() > NAME_LENGTH {
        characters.splice(
            NAME_LENGTH / 3..=characters.len() - (NAME_LENGTH - NAME_LENGTH / 3),
            ['…'],
        );
    }
    characters.into_iter().collect()
}

/// A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text.
fn inert(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

fn or(value: Option<impl ToString>, absent: &str) -> String {
    value.map_or_else(|| absent.to_owned(), |value| value.to_string())
}

impl Comparison {
    pub fn render(&self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Csv => self
                .csv()
                .map_err(|cause| Error::Internal(cause.to_string())),
            Format::Json => to_json(self),
            Format::Svg => plot::svg(self).map(String::into_bytes),
        }
    }

    fn csv(&self) -> csv::Result<Vec<u8>> {
        // Quoted, so that a spreadsheet that splits at semicolons cannot find a formula inside a command.
        let mut out = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(b"function,w,t,domain,cost_is,worst,mean,best,best_seed,trivial_bound,fully_assigning,seeds,failing_seeds\n".to_vec());
        for row in &self.rows {
            let mean = row.mean.map(|mean| format!("{mean:.6}"));
            let costs = (
                row.cost_is,
                row.worst,
                mean,
                row.best,
                row.best_seed,
                row.trivial_bound,
            );
            out.serialize((
                inert(&row.function),
                row.w,
                row.t,
                row.domain,
                costs,
                row.fully_assigning,
                row.seeds,
                row.failing_seeds,
            ))?;
        }
        Ok(out.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }

    pub fn for_people(&self, text: &mut String) -> fmt::Result {
        let Some(first) = self.rows.first() else {
            return Ok(());
        };
        let (at_least, about) = if self.sampled_pairs.is_some() {
            (">= ", "~")
        } else {
            ("", "")
        };
        match self.sampled_pairs {
            Some(pairs) => writeln!(
                text,
                "sampled on {}: worst and best are lower bounds, from {} and as many climbing",
                first.domain,
                counted(pairs.into(), "random pair")
            )?,
            None => writeln!(text, "exact on {}: every pair was checked", first.domain)?,
        }

        let cells = |row: &Row| {
            let cost = |cost: Option<u32>| or(cost.map(|cost| format!("{at_least}{cost}")), "-");
            let mean = or(row.mean.map(|mean| format!("{about}{mean:.3}")), "-");
            [
                row.w.to_string(),
                row.t.to_string(),
                shown(&row.function),
                cost(row.worst),
                mean,
                cost(row.best),
                or(row.best_seed, "-"),
                row.trivial_bound.to_string(),
            ]
        };
        let titles = [
            "w",
            "t",
            "function",
            "worst",
            "mean",
            "best",
            "best seed",
            "trivial",
        ]
        .map(String::from);
        let lines = self.rows.iter().map(cells).collect_vec();
        let widths: [usize; 8] = std::array::from_fn(|column| {
            lines
                .iter()
                .chain([&titles])
                .map(|line| line[column].chars().count())
                .max()
                .unwrap_or(0)
        });
        let aligned = |line: &[String; 8]| {
            let cell = |(column, (cell, width)): (usize, (&String, usize))| {
                if column == 2 {
                    format!("{cell:<width$}")
                } else {
                    format!("{cell:>width$}")
                }
            };
            line.iter().zip(widths).enumerate().map(cell).join("  ")
        };

        writeln!(text, "\n  {BOLD}{}{BOLD:#}", aligned(&titles))?;
        for (row, line) in self.rows.iter().zip(&lines) {
            write!(text, "  {}", aligned(line))?;
            match (row.failing_seeds, row.seeds) {
                (0, _) => writeln!(text)?,
                (_, 1) => writeln!(text, "  {MARKED}not fully assigning{MARKED:#}")?,
                (failing, seeds) => writeln!(
                    text,
                    "  {MARKED}not fully assigning for {failing} of {seeds} seeds{MARKED:#}"
                )?,
            }
        }
        Ok(())
    }
}
