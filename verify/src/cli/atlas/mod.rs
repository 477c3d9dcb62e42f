//! The atlas of a folder, shared by `wta-check --atlas` and `wta-verify atlas`.

mod grid;
mod markdown;
mod svg;
mod text;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use itertools::iproduct;
use serde_json::json;

use super::print::{self, fail, wrap};
use super::watch::{Outcome, Watch, trusted_keys};
use crate::atlas::Atlas;
use crate::files::certificates_in;
use crate::plan::Plan;
use crate::rejection::printable;
use grid::Grid;

/// How the atlas is printed.
#[allow(missing_docs)]
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Markdown,
    Svg,
    #[value(skip)]
    Json,
}

impl Format {
    /// The format that a file's extension stands for.
    pub fn of_file(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("md" | "markdown") => Self::Markdown,
            Some("svg") => Self::Svg,
            Some("json") => Self::Json,
            _ => Self::Text,
        }
    }
}

// The command that takes these must have a flag `json`. A doc comment would replace its own.
#[allow(missing_docs)]
#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The certificates, at any depth
    folder: PathBuf,
    /// The rows: 1 to so many workers [default: 10]
    #[arg(long, short, default_value_t = 10, hide_default_value = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=255))]
    w: u32,
    /// The columns: 1 to so many tasks [default: 10]
    #[arg(long, short, default_value_t = 10, hide_default_value = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=255))]
    t: u32,
    /// Reject any signer not in this file of public keys
    #[arg(long, value_name = "KEYS")]
    trust: Option<PathBuf>,
    /// Print text, markdown or svg
    #[arg(long, value_enum, conflicts_with = "json", hide_possible_values = true)]
    format: Option<Format>,
}

/// An atlas, ready to print.
#[must_use]
pub struct Drawn {
    /// All of it.
    pub text: String,
    /// A message for each certificate that is rejected, and so left out.
    pub rejected: Vec<String>,
}

impl Args {
    /// Checks the folder in full and draws its atlas, in `format` unless the flags name one. It is
    /// `None` if the watch stopped first.
    pub fn draw(&self, format: Format, watch: &Watch) -> Result<Option<Drawn>, String> {
        let trusted = trusted_keys(self.trust.as_deref())?;
        let folder = printable(&self.folder.to_string_lossy());
        let paths = certificates_in(&self.folder).map_err(|cause| format!("{folder}: {cause}"))?;
        let (certificates, listed) = (paths.len(), paths.into_iter().map(|path| (path, None)));

        let (mut atlas, mut rejected, mut stopped) = (Atlas::default(), Vec::new(), false);
        watch.check(listed.collect(), trusted, Plan::Full, |path, outcome| {
            let name = path.to_string_lossy().into_owned();
            match outcome {
                Outcome::Checked { proved, .. } => atlas.learn(&name, &proved),
                Outcome::Rejected(rejection) => rejected.push((name, rejection.to_string())),
                Outcome::Stopped => stopped = true,
            }
        })?;
        if stopped {
            return Ok(None);
        }
        let cells = iproduct!(1..=self.w, 1..=self.t).map(|(w, t)| atlas.cell(w, t));
        let thresholds = (2..=self.w).map(|w| atlas.threshold(w));
        let grid = Grid {
            cells: cells.collect::<Result<_, _>>()?,
            columns: self.t as usize,
            thresholds: thresholds.collect::<Result<_, _>>()?,
        };

        let mut text = String::new();
        match self.format.unwrap_or(format) {
            Format::Text => text::draw(&grid, certificates - rejected.len(), &mut text),
            Format::Markdown => markdown::draw(&grid, &mut text),
            Format::Svg => svg::draw(&grid, &mut text),
            Format::Json => {
                text = as_json(&grid, certificates, &rejected);
                Ok(())
            }
        }
        .map_err(|cause| cause.to_string())?;
        let message = |(name, reason): &(String, String)| {
            wrap(
                "error: ",
                &format!("{} is rejected: {reason}", printable(name)),
            )
        };
        let rejected = rejected.iter().map(message).collect();
        Ok(Some(Drawn { text, rejected }))
    }
}

fn as_json(grid: &Grid, certificates: usize, rejected: &[(String, String)]) -> String {
    let entry = |(name, reason): &(String, String)| json!({"certificate": name, "reason": reason});
    print::json(&json!({
        "verdict": if rejected.is_empty() { "holds" } else { "violated" },
        "certificates": certificates,
        "rejected": rejected.iter().map(entry).collect::<Vec<_>>(),
        "exact": grid.exact(),
        "cells": grid.cells,
        "thresholds": grid.thresholds,
    })) + "\n"
}

/// Prints the atlas, and returns the exit status. `threads` is 0 for every core.
#[must_use = "this is the exit status"]
pub fn run(args: &Args, json: bool, threads: usize) -> u8 {
    let watch = Watch {
        threads,
        stop: &|| false,
        bar: true,
    };
    let drawn = match args.draw(if json { Format::Json } else { Format::Text }, &watch) {
        Ok(drawn) => drawn.expect("nothing stops the check"),
        Err(message) => return fail(&message),
    };
    for message in &drawn.rejected {
        let _ = writeln!(io::stderr(), "error: {message}");
    }
    let status = u8::from(!drawn.rejected.is_empty());
    let written = io::stdout().write_all(drawn.text.as_bytes());
    print::judge(written).map_or_else(|message| fail(&message), |()| status)
}
