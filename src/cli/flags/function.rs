//! The flags that name a function.

use std::path::PathBuf;
use std::sync::Arc;

use super::program::ProgramArgs;
use super::table::TableArgs;
use crate::cli::output::warn;
use crate::format::Source;
use crate::format::table::Hints;
use crate::function::{Algo, AlgoName, Plan};
use crate::{Domain, Error, Problem, Result};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Function")]
pub(crate) struct FunctionArgs {
    /// The number of workers
    #[arg(long)]
    pub w: Option<u32>,
    /// The number of tasks
    #[arg(long)]
    pub t: Option<u32>,
    /// Which collections of tasks are states [default: multisets, or what a table shows]
    #[arg(long, value_enum, hide_possible_values = false)]
    pub domain: Option<Domain>,
    /// A built-in construction
    #[arg(long, value_enum, value_name = "NAME", conflicts_with_all = ["table", "exec"])]
    algo: Option<AlgoName>,
    /// The seed of a construction that has random bits [default: 0]
    #[arg(long, value_name = "N", conflicts_with_all = ["table", "exec"])]
    seed: Option<u64>,
    /// A CSV or JSON file with the assignment of each state as a row; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "exec")]
    pub table: Option<PathBuf>,
    /// A shell command that reads a state on each line and writes its assignment
    #[arg(long, value_name = "COMMAND", value_hint = clap::ValueHint::CommandString)]
    exec: Option<String>,
    #[command(flatten)]
    tuning: Tuning,
}

/// The flags that each belong to one kind of function.
#[derive(clap::Args, Clone)]
pub(crate) struct Tuning {
    /// balls-to-bins plays c log n rounds a stage [default: 1]
    #[arg(long, value_name = "N", conflicts_with = "bins")]
    c: Option<u32>,
    /// The bins in each round of balls-to-bins, such as 6,4,3,2,1
    #[arg(long, value_name = "LIST", value_delimiter = ',', action = clap::ArgAction::Set)]
    bins: Option<Vec<u32>>,
    #[command(flatten)]
    pub reading: TableArgs,
    #[command(flatten)]
    pub running: ProgramArgs,
}

impl Tuning {
    /// Refuses a flag that none of the functions named would use.
    pub fn check(&self, algos: &[AlgoName], table: bool, exec: bool) -> Result<()> {
        let unused = if (self.c.is_some() || self.bins.is_some())
            && !algos.contains(&AlgoName::BallsToBins)
        {
            "--c and --bins apply only to --algo balls-to-bins"
        } else if let Some(flag) = self.reading.given().filter(|_| !table) {
            &format!("{flag} applies only to --table")
        } else if let Some(flag) = self.running.given().filter(|_| !exec) {
            &format!("{flag} applies only to --exec")
        } else {
            return Ok(());
        };
        Err(Error::Input(unused.into()))
    }

    /// A function without random bits is the same for every seed, so a loop over --algo may always pass one.
    pub fn algo(&self, name: AlgoName, seed: u64) -> Algo {
        let plan = self
            .bins
            .clone()
            .map_or(Plan::C(self.c.unwrap_or(1)), Plan::Bins);
        name.with(seed, plan)
    }
}

impl FunctionArgs {
    /// `domain` applies without `--domain`, except to a table, which shows its own.
    pub fn source(&self, domain: Domain) -> Result<Source<'static>> {
        let tuning = &self.tuning;
        tuning.check(
            self.algo.as_slice(),
            self.table.is_some(),
            self.exec.is_some(),
        )?;
        match (self.algo, &self.table, &self.exec) {
            (Some(name), ..) => {
                let algo = tuning.algo(name, self.seed.unwrap_or(0));
                if self.seed.is_some() && algo.seed().is_none() {
                    warn(format_args!(
                        "--seed has no effect: {algo} has no random bits"
                    ));
                }
                Ok(Source::Algo(algo, self.problem(domain)?))
            }
            (_, Some(path), _) => {
                let hints = Hints {
                    w: self.w,
                    t: self.t,
                    domain: self.domain,
                    ..tuning.reading.hints()
                };
                Ok(Source::Table(path.clone(), hints))
            }
            (.., Some(command)) => Ok(Source::Outside(
                Arc::new(tuning.running.program(command)),
                self.problem(domain)?,
            )),
            _ => Err(Error::Input(
                "name a function with --algo, --table or --exec".into(),
            )),
        }
    }

    fn problem(&self, domain: Domain) -> Result<Problem> {
        let (w, t) = self
            .w
            .zip(self.t)
            .ok_or_else(|| Error::Input("give the size with --w and --t".into()))?;
        Problem::new(w, t, self.domain.unwrap_or(domain))
    }
}
