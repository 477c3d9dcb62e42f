//! `compare`.

mod ranges;

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::ValueEnum;
use itertools::Itertools;

use self::ranges::List;
use crate::cli::flags::function::Tuning;
use crate::cli::flags::resources::Resources;
use crate::cli::output::{Output, printed, warn};
use crate::commands::{Reported, Survey, Tasks, compare};
use crate::format::printable;
use crate::function::AlgoName;
use crate::{Domain, Result, Verdict};

const EXAMPLES: &str = "\
A LIST has numbers and ranges, with both ends included: 2..8,12 or 10..50+10
(steps of 10) or 4..4096x2 (doubling).

Examples:
  wta-verify compare --w 2..7 --t 10 --seeds 0..9
  wta-verify compare --w 4 --t 5..12 --algo sorted --exec cat --out costs.csv
  wta-verify compare --w 32..256x2 --t 4w --sample 100 --out costs.svg";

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
    /// The seeds of the constructions that have random bits [default: 0]
    #[arg(long, alias = "seed", value_name = "LIST", value_parser = ranges::list::<u64>)]
    seeds: Option<List<u64>>,
    /// A table, at its own size; may be repeated
    #[arg(long, value_name = "FILE")]
    table: Vec<PathBuf>,
    /// A shell command, run at each size; may be repeated
    #[arg(long, value_name = "COMMAND")]
    exec: Vec<String>,
    #[command(flatten)]
    tuning: Tuning,
    /// Draw this many pairs [1000] and search for worse ones, at any size; costs are lower bounds where a sweep would be slow
    #[arg(long, value_name = "PAIRS", num_args = 0..=1, default_missing_value = "1000", value_parser = clap::value_parser!(u32).range(1..))]
    sample: Option<u32>,
    /// The effort of each search, as in `search` [default: PAIRS]
    #[arg(long, value_name = "N", requires = "sample", value_parser = clap::value_parser!(u64).range(1..))]
    effort: Option<u64>,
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

impl Args {
    fn survey(&self) -> Result<Survey> {
        let (has_table, has_program) = (!self.table.is_empty(), !self.exec.is_empty());
        let none_named = self.algo.is_empty() && !has_table && !has_program;
        let mut names = AlgoName::value_variants().to_vec();
        names.retain(|name| none_named || self.algo.contains(name));
        self.tuning.check(&names, has_table, has_program)?;
        let algos = names.iter().map(|&name| self.tuning.algo(name, 0));
        if self.seeds.is_some() && algos.clone().all(|algo| algo.seed().is_none()) {
            warn("--seeds has no effect: none of these functions takes a seed");
        }
        let sizes = self.w.clone().map(|List(ws)| ws).zip(self.t.clone());
        let is_several = |(ws, ts): &(Vec<u32>, Tasks)| {
            ws.len() > 1 || matches!(ts, Tasks::Listed(ts) if ts.len() > 1)
        };
        if names.is_empty() && !has_program && sizes.as_ref().is_some_and(is_several) {
            warn("--w and --t have no effect: a table is measured at its own size");
        }
        let program = |command: &String| self.tuning.running.program(command);
        Ok(Survey {
            sizes,
            domain: self.domain,
            algos: algos.collect(),
            seeds: self.seeds.clone().map_or(vec![0], |List(seeds)| seeds),
            tables: self.table.iter().unique().cloned().collect(),
            hints: self.tuning.reading.hints(),
            programs: self.exec.iter().unique().map(program).collect(),
            sample: self.sample,
            effort: self.effort,
            out: self.out.clone(),
        })
    }
}

pub(super) fn run(args: &Args) -> Result<Verdict> {
    let survey = args.survey()?;
    let report = compare(&survey, &args.resources.start(args.output)?)?;

    if args.csv {
        // A file or a pipe gets the names exactly.
        let on_terminal = io::stdout().is_terminal();
        let named = |name: &str| {
            if on_terminal {
                printable(name)
            } else {
                name.to_owned()
            }
        };
        printed(io::stdout().write_all(&report.comparison.csv(named)?))?;
    } else {
        args.output
            .emit(&report.fields(), |text| report.describe(text))?;
    }
    survey.save(&report.comparison)?;
    if !args.output.quiet {
        args.output.remarks(&report);
    }
    Ok(report.verdict())
}
