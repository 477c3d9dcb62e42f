//! A comparison as CSV, JSON or SVG.

use std::path::Path;

use super::measurement::Comparison;
use crate::format::{shown, to_json};
use crate::{Error, Result};

const HEADER: &str = "function,w,t,domain,cost_is,worst,mean,best,best_seed,trivial_bound,\
                      fully_assigning,seeds,failing_seeds\n";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FileType {
    Csv,
    Json,
    #[cfg(feature = "plot")]
    Svg,
}

impl FileType {
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("csv") => Ok(Self::Csv),
            Some("json") => Ok(Self::Json),
            #[cfg(feature = "plot")]
            Some("svg") => Ok(Self::Svg),
            _ => Err(Error::Input(format!(
                "‹out = {}›: the name must end in .csv, .json or .svg",
                shown(path)
            ))),
        }
    }

    pub fn render(self, comparison: &Comparison) -> Result<Vec<u8>> {
        match self {
            Self::Csv => comparison.csv(|name| name.to_owned()),
            Self::Json => to_json(comparison),
            #[cfg(feature = "plot")]
            Self::Svg => comparison.svg().map(String::into_bytes),
        }
    }
}

/// A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text.
fn inert(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}

impl Comparison {
    /// The plot.
    #[cfg(feature = "plot")]
    pub fn svg(&self) -> Result<String> {
        super::plot::svg(self)
    }

    /// The rows as CSV, with each function's name passed through `named`.
    pub fn csv(&self, named: impl Fn(&str) -> String) -> Result<Vec<u8>> {
        // Quoted, so that a spreadsheet that splits at semicolons cannot find a formula inside a command.
        let mut out = csv::WriterBuilder::new()
            .quote_style(csv::QuoteStyle::NonNumeric)
            .from_writer(Vec::from(HEADER));
        for row in &self.rows {
            let mean = row.mean.map(|mean| format!("{mean:.6}"));
            let measured = (inert(&named(&row.function)), row.w, row.t, row.domain);
            let costs = (row.cost_is, row.worst, mean, row.best, row.best_seed);
            let seeds = (row.fully_assigning, row.seeds, row.failing_seeds);
            out.serialize((measured, costs, row.trivial_bound, seeds))
                .map_err(|cause| Error::Internal(cause.to_string()))?;
        }
        out.into_inner()
            .map_err(|cause| Error::Internal(cause.to_string()))
    }
}
