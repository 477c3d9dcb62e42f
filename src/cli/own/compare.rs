//! `compare`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::ValueEnum;
use itertools::Itertools;

use super::formats::{Comparison, Format};
use super::plot;
use super::ranges::{self, List, Tasks};
use crate::certificate::atomic;
use crate::cli::function::{AlgoName, Oracle, Tuning};
use crate::cli::output::{self, Output, headline, printed};
use crate::cli::resources::Resources;
use crate::compare::Row;
use crate::function::reader::Hints;
use crate::function::{Algo, Function, Plan};
use crate::run::Run;
use crate::{Construction, Domain, Error, Problem, Result, Verdict};

const MOST_SIZES: usize = 100_000;
/// A row, and its witness for each worker, once they are JSON values.
const ROW_BYTES: u64 = 4096;
const WITNESS_BYTES: u64 = 512;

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
pub(in crate::cli) struct Args {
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

fn label(algo: &Algo) -> String {
    match algo {
        Algo::BallsToBins {
            plan: Plan::C(c), ..
        } if *c != 1 => format!("{} (c = {c})", algo.name()),
        Algo::BallsToBins {
            plan: Plan::Bins(bins),
            ..
        } => format!("{} (bins {})", algo.name(), bins.iter().format(",")),
        _ => algo.name().to_owned(),
    }
}

impl Args {
    fn algos(&self) -> Vec<AlgoName> {
        let none_named = self.algo.is_empty() && self.table.is_empty() && self.exec.is_empty();
        AlgoName::value_variants()
            .iter()
            .copied()
            .filter(|name| none_named || self.algo.contains(name))
            .collect()
    }

    /// The sizes asked for, by w and then t.
    fn sizes(&self) -> Result<Vec<(u32, u32)>> {
        match self.w.as_ref().zip(self.t.as_ref()) {
            Some((List(ws), Tasks::Listed(List(ts)))) if ws.len() * ts.len() > MOST_SIZES => Err(
                Error::Limit(format!("a comparison may have at most {MOST_SIZES} sizes")),
            ),
            Some((List(ws), Tasks::Listed(List(ts)))) => Ok(ws
                .iter()
                .copied()
                .cartesian_product(ts.iter().copied())
                .collect()),
            Some((List(ws), &Tasks::PerWorker(factor))) => {
                let too_large = |w| {
                    Error::Limit(format!(
                        "at w = {w}, t = {factor}w is past the limit of {}",
                        u32::MAX
                    ))
                };
                ws.iter()
                    .map(|&w| Ok((w, w.checked_mul(factor).ok_or_else(|| too_large(w))?)))
                    .collect()
            }
            None if self.table.is_empty() => {
                Err(Error::Input("give the sizes with --w and --t".into()))
            }
            None => Ok(Vec::new()),
        }
    }

    /// Refuses now what would be refused in the middle of the work.
    fn problems(&self, sizes: &[(u32, u32)], domain: Domain, run: &Run) -> Result<Vec<Problem>> {
        let has_states = |&&(w, t): &&(u32, u32)| domain != Domain::Sets || w <= t;
        let kept = sizes.iter().filter(has_states).count();
        if (1..sizes.len()).contains(&kept) {
            self.output
                .note("sizes with t < w are left out: they have no sets");
        }
        let problems: Vec<_> = sizes
            .iter()
            .filter(|size| kept == 0 || has_states(size))
            .map(|&(w, t)| Problem::new(w, t, domain))
            .try_collect()?;
        if self.sample.is_none()
            && let Some(refusal) = problems.iter().find_map(|problem| problem.counts().err())
        {
            return Err(Error::Limit(format!(
                "{refusal}; --sample gives a lower bound at any size"
            )));
        }
        let functions = (self.algos().len() + self.exec.len()) as u64;
        run.require(
            functions
                * problems
                    .iter()
                    .map(|problem| ROW_BYTES + WITNESS_BYTES * u64::from(problem.w()))
                    .sum::<u64>(),
            "a result of this many rows",
        )?;
        Ok(problems)
    }

    /// Adds rows as they are finished, so that a stop keeps them.
    fn measure(&self, rows: &mut Vec<Row>, plotted: bool, run: &Run) -> Result<()> {
        let mut sizes = self.sizes()?;
        let (w, t) = sizes.iter().copied().exactly_one().ok().unzip();
        let mut domain = self.domain;
        // One at a time, so that each has all the memory.
        for path in self.table.iter().unique() {
            let table = self.tuning.table(
                path,
                Hints {
                    w,
                    t,
                    domain: self.domain,
                    ..Hints::default()
                },
                run,
                self.output,
            )?;
            let problem = table.problem();
            if let Some(other) = domain
                .replace(problem.domain())
                .filter(|&other| other != problem.domain())
            {
                return Err(Error::Input(format!(
                    "{} is on {}, and the table before it on {other}",
                    path.display(),
                    problem.domain()
                )));
            }
            rows.push(Row::measure(
                &path.to_string_lossy(),
                problem,
                [Ok((None, Oracle::AtHand(table)))],
                self.sample,
                run,
            )?);
        }
        let of_tables = rows.iter().map(|row| (row.w, row.t)).collect_vec();
        if sizes.is_empty() {
            sizes = of_tables.iter().copied().sorted().dedup().collect();
        }
        let problems = self.problems(&sizes, domain.unwrap_or_default(), run)?;
        if plotted {
            plot::panels(
                &problems
                    .iter()
                    .map(|problem| (problem.w(), problem.t()))
                    .chain(of_tables)
                    .collect_vec(),
            )?;
        }

        for problem in problems {
            for name in self.algos() {
                let takes_seed =
                    matches!(name, AlgoName::RandomPermutation | AlgoName::BallsToBins);
                let seeded = self
                    .seeds
                    .0
                    .iter()
                    .take(if takes_seed { usize::MAX } else { 1 })
                    .map(|&seed| {
                        let construction =
                            Construction::new(problem, self.tuning.algo(name, seed))?;
                        Ok((
                            takes_seed.then_some(seed),
                            Oracle::AtHand(Function::Construction(construction)),
                        ))
                    });
                rows.push(Row::measure(
                    &label(&self.tuning.algo(name, 0)),
                    problem,
                    seeded,
                    self.sample,
                    run,
                )?);
            }
            for command in self.exec.iter().unique() {
                rows.push(Row::measure(
                    command,
                    problem,
                    [Ok((
                        None,
                        Oracle::Program(self.tuning.program(command), problem),
                    ))],
                    self.sample,
                    run,
                )?);
            }
        }
        Ok(())
    }
}

pub(super) fn run(args: &Args) -> Result<Verdict> {
    args.tuning
        .check(&args.algos(), !args.table.is_empty(), !args.exec.is_empty())?;
    let formats: Vec<Format> = args.out.iter().map(|path| Format::of(path)).try_collect()?;
    for path in &args.out {
        if args.table.iter().any(|table| {
            table
                .canonicalize()
                .is_ok_and(|table| path.canonicalize().is_ok_and(|path| path == table))
        }) {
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
