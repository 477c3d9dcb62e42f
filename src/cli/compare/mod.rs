//! `compare`.

mod formats;
mod plot;
mod ranges;
mod survey;

use std::io::{self, Write};
use std::path::PathBuf;

use itertools::Itertools;

use crate::cli::flags::function::Tuning;
use crate::cli::flags::resources::Resources;
use crate::cli::output::{self, Output, headline, printed};
use crate::format::atomic;
use crate::function::AlgoName;
use crate::{Domain, Error, Result, Verdict};
use formats::{Comparison, Format};
use ranges::{List, Tasks};

const EXAMPLES: &str = "\
A LIST has numbers and ranges, with both ends included: 2..8,12 or 10..50+10 or 4..4096x2.

Examples:
  wta-verify compare --w 2..7 --t 10 --seeds 0..9
  wta-verify compare --w 4 --t 5..12 --algo sorted --exec 'python3 mine.py' --out costs.csv
  wta-verify compare --w 4..1024x2 --t 4w --algo sorted,balls-to-bins --sample --out costs.svg";

/// Put functions side by side over sizes and seeds, as a table, CSV, JSON or a plot
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = EXAMPLES, next_help_heading = "Functions")]
pub(crate) struct Args {
    /// The numbers of workers [default: those of the tables]
    #[arg(long, value_name = "LIST", value_parser = ranges::list::<u32>, requires = "t")]
    w: Option<List<u32>>,
    /// The numbers of tasks, or a multiple of w such as 4w
    #[arg(long, value_name = "LIST", value_parser = ranges::tasks, requires = "w")]
    t: Option<Tasks>,
    /// Which collections of tasks are states [default: multisets, or what a table shows]
    #[arg(long, value_enum)]
    domain: Option<Domain>,
    /// Built-in constructions [default: all, if no function is named]
    #[arg(long, value_enum, value_name = "NAMES", value_delimiter = ',')]
    algo: Vec<AlgoName>,
    /// The seeds of random-permutation and balls-to-bins
    #[arg(long, alias = "seed", value_name = "LIST", default_value = "0", value_parser = ranges::list::<u64>)]
    seeds: List<u64>,
    /// A table, at its own size; may be repeated
    #[arg(long, value_name = "FILE")]
    table: Vec<PathBuf>,
    /// A shell command, run at each size; may be repeated
    #[arg(long, value_name = "COMMAND")]
    exec: Vec<String>,
    #[command(flatten)]
    tuning: Tuning,
    /// Draw this many pairs [1000] and climb from the worst, at any size; the costs are then lower bounds
    #[arg(long, value_name = "PAIRS", num_args = 0..=1, default_missing_value = "1000", value_parser = clap::value_parser!(u32).range(1..))]
    sample: Option<u32>,
    #[command(flatten)]
    output: Output,
    /// Print the result as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Also write NAME.csv, NAME.json or the plot NAME.svg; may be repeated
    #[arg(long, short, value_name = "FILE")]
    out: Vec<PathBuf>,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn run(args: &Args) -> Result<Verdict> {
    args.tuning
        .check(&args.algos(), !args.table.is_empty(), !args.exec.is_empty())?;
    let formats: Vec<Format> = args.out.iter().map(|path| Format::of(path)).try_collect()?;
    for path in &args.out {
        if path.exists()
            && args
                .table
                .iter()
                .any(|table| atomic::same_file(table, path))
        {
            return Err(Error::Input(format!(
                "--out would overwrite the table {}",
                path.display()
            )));
        }
        atomic::probe(path)?;
    }
    let run = args.resources.start(args.output)?;

    let mut rows = Vec::new();
    let complete = match args.measure(&mut rows, formats.contains(&Format::Svg), &run) {
        Err(Error::Stopped) => false,
        measured => measured.map(|()| true)?,
    };
    rows.sort_by_key(|row| (row.w, row.t));
    let comparison = Comparison {
        complete,
        sampled_pairs: args.sample,
        rows,
    };

    if args.csv {
        printed(io::stdout().write_all(&comparison.render(Format::Csv)?))?;
    } else {
        args.output
            .emit(&comparison, |text| comparison.for_people(text))?;
    }
    if complete {
        args.out
            .iter()
            .zip(formats)
            .try_for_each(|(path, format)| atomic::write(path, &comparison.render(format)?))?;
    }
    let (verdict, remark) = match (
        comparison.rows.iter().any(|row| row.failure.is_some()),
        complete,
    ) {
        (false, true) => return Ok(Verdict::Holds),
        (true, true) => (Verdict::Violated, "not every function is fully assigning"),
        (true, false) => (
            Verdict::Violated,
            "not every function is fully assigning; the run was also stopped, and wrote no file",
        ),
        (false, false) => (
            Verdict::Inconclusive,
            "stopped with rows still to come, so no file is written",
        ),
    };
    if !args.output.quiet {
        output::to_stderr(format_args!("{} {remark}", headline(verdict)));
    }
    Ok(verdict)
}
