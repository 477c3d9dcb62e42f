//! `atlas`.

mod facts;
mod grid;
mod svg;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use itertools::iproduct;
use rayon::prelude::*;
use serde_json::json;
use wta_check::{Proved, Rejection, TrustedKeys};

use crate::cli::flags::resources::Resources;
use crate::cli::output::{self, Output, printed};
use crate::format::atomic;
use crate::format::to_json;
use crate::run::Run;
use crate::{Error, Result, Verdict};
use facts::Facts;
use grid::Grid;

const EXAMPLES: &str = "\
Examples:
  wta-verify atlas certificates --trust certificates/trusted-keys
  wta-verify atlas certificates --w 16 --t 20 --format markdown
  wta-verify atlas certificates --format svg --out atlas.svg";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Markdown,
    Svg,
}

/// Check a folder's certificates, and print what they prove of s(w, t) as a grid
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The certificates, at any depth
    folder: PathBuf,
    /// The rows: 1 to so many workers
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=255))]
    w: u32,
    /// The columns: 1 to so many tasks
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..=255))]
    t: u32,
    /// Reject any certificate whose signer is not in this file of public keys
    #[arg(long, value_name = "KEYS")]
    trust: Option<PathBuf>,
    /// How to print the grid
    #[arg(long, value_enum, default_value = "text", conflicts_with = "json")]
    format: Format,
    /// Write to this file, unless a certificate is rejected [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let run = args.resources.start(args.output)?;
    args.out.as_deref().map(atomic::probe).transpose()?;
    let read_keys = |path: &Path| TrustedKeys::read(path).map_err(Error::io("read", path));
    let keys = args.trust.as_deref().map(read_keys).transpose()?;
    let paths = wta_check::certificates_in(&args.folder)
        .map_err(|cause| Error::Input(format!("{}: {cause}", args.folder.display())))?;

    let (mut facts, mut rejected, certificates) = (Facts::default(), Vec::new(), paths.len());
    for (path, outcome) in check_all(paths, keys, &run)? {
        match outcome {
            Ok(proved) => facts.learn(path, &proved),
            Err(rejection) => {
                let name = path.to_string_lossy();
                output::error(format_args!(
                    "{} is rejected: {rejection}",
                    grid::printable(&name)
                ));
                rejected.push(json!({"certificate": name, "reason": rejection.to_string()}));
            }
        }
    }
    let cells = iproduct!(1..=args.w, 1..=args.t).map(|(w, t)| facts.cell(w, t));
    let grid = Grid {
        cells: cells.collect::<Result<_>>()?,
        columns: args.t as usize,
    };
    let verdict = if rejected.is_empty() {
        Verdict::Holds
    } else {
        Verdict::Violated
    };

    let mut text = String::new();
    let bytes = if args.output.json {
        to_json(&json!({
            "verdict": verdict, "certificates": certificates, "rejected": rejected,
            "exact": grid.exact(), "cells": grid.cells,
        }))?
    } else {
        match args.format {
            Format::Text => grid.text(&mut text, certificates - rejected.len()),
            Format::Markdown => grid.markdown(&mut text),
            Format::Svg => grid.svg(&mut text),
        }
        .map_err(|cause| Error::Internal(cause.to_string()))?;
        text.into_bytes()
    };
    match &args.out {
        Some(path) if verdict == Verdict::Holds => atomic::write(path, &bytes)?,
        None if args.output.json || !args.output.quiet => printed(io::stdout().write_all(&bytes))?,
        _ => {}
    }
    Ok(verdict)
}

type Checked = Vec<(PathBuf, Result<Proved, Rejection>)>;

/// The checker cannot be interrupted, so it runs on a thread that a stop leaves behind.
fn check_all(paths: Vec<PathBuf>, keys: Option<TrustedKeys>, run: &Run) -> Result<Checked> {
    let ((sender, receiver), shared) = (channel(), run.clone());
    run.progress.begin("certificates", 0, paths.len() as u64);
    std::thread::spawn(move || {
        let check = |path: PathBuf| {
            let outcome = wta_check::check(&path, keys.as_ref());
            shared.progress.advance(1);
            (path, outcome)
        };
        sender.send(shared.install(|| paths.into_par_iter().with_max_len(1).map(check).collect()))
    });
    let checked = loop {
        match receiver.recv_timeout(Duration::from_millis(50)) {
            Ok(checked) => break Ok(checked),
            Err(RecvTimeoutError::Timeout) if run.stopped() => break Err(Error::Stopped),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                break Err(Error::Internal("the checker failed".into()));
            }
        }
    };
    run.progress.end();
    checked
}
