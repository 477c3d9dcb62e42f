//! The flags that name a function.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::output::Output;
use super::resources::seconds;
pub(super) use crate::function::Oracle;
use crate::function::exec::Program;
use crate::function::reader::{self, Hints};
use crate::function::{Algo, Function, Plan};
use crate::run::Run;
use crate::{Construction, Domain, Error, Problem, Result};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum AlgoName {
    Sorted,
    RandomPermutation,
    BallsToBins,
    Disperser,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Function")]
pub(super) struct FunctionArgs {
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
    /// The seed of random-permutation or balls-to-bins [default: 0]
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
pub(super) struct Tuning {
    /// balls-to-bins plays c log n rounds a stage [default: 1]
    #[arg(long, value_name = "N", conflicts_with = "bins")]
    c: Option<u32>,
    /// The bins in each round of balls-to-bins, such as 6,4,3,2,1
    #[arg(long, value_name = "LIST", value_delimiter = ',', action = clap::ArgAction::Set)]
    bins: Option<Vec<u32>>,
    /// Pass over the first N lines of the table, for a title or header that looks like a row
    #[arg(long, value_name = "N")]
    skip_lines: Option<u32>,
    /// How long the command may go without reading or answering [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    exec_timeout: Option<Duration>,
}

impl Tuning {
    /// Refuses a flag that none of the functions named would use.
    pub fn check(&self, algos: &[AlgoName], table: bool, exec: bool) -> Result<()> {
        let unused = if (self.c.is_some() || self.bins.is_some())
            && !algos.contains(&AlgoName::BallsToBins)
        {
            "--c and --bins apply only to --algo balls-to-bins"
        } else if self.skip_lines.is_some() && !table {
            "--skip-lines applies only to --table"
        } else if self.exec_timeout.is_some() && !exec {
            "--exec-timeout applies only to --exec"
        } else {
            return Ok(());
        };
        Err(Error::Input(unused.into()))
    }

    /// A function without random bits is the same for every seed, so a loop over --algo may always pass one.
    pub fn algo(&self, name: AlgoName, seed: u64) -> Algo {
        match name {
            AlgoName::Sorted => Algo::Sorted,
            AlgoName::RandomPermutation => Algo::RandomPermutation { seed },
            AlgoName::BallsToBins => Algo::BallsToBins {
                seed,
                plan: self
                    .bins
                    .clone()
                    .map_or(Plan::C(self.c.unwrap_or(1)), Plan::Bins),
            },
            AlgoName::Disperser => Algo::Disperser,
        }
    }

    pub fn program(&self, command: &str) -> Program {
        Program {
            command: command.to_owned(),
            timeout: self.exec_timeout.unwrap_or(Duration::from_secs(60)),
        }
    }

    pub fn table(&self, path: &Path, hints: Hints, run: &Run, output: Output) -> Result<Function> {
        let loaded = reader::read(
            path,
            Hints {
                skip_lines: self.skip_lines.unwrap_or(0).into(),
                ..hints
            },
            run,
        )?;
        loaded.notes.iter().for_each(|note| output.note(note));
        Ok(Function::Table(loaded.table))
    }
}

impl FunctionArgs {
    /// The whole function, refused at once if it is too large to enumerate. `domain` applies without
    /// `--domain`, except to a table, which shows its own.
    pub fn load(&self, domain: Domain, run: &Run, output: Output) -> Result<Function> {
        if self.algo.is_some() {
            // Before the construction is built, which can take long at a size that is refused anyway.
            self.problem(domain)?.counts()?;
        }
        self.oracle(domain, run, output)?.whole(run)
    }

    pub fn oracle(&self, domain: Domain, run: &Run, output: Output) -> Result<Oracle> {
        self.tuning.check(
            self.algo.as_slice(),
            self.table.is_some(),
            self.exec.is_some(),
        )?;
        match (self.algo, &self.table, &self.exec) {
            (Some(name), ..) => {
                let algo = self.tuning.algo(name, self.seed.unwrap_or(0));
                Ok(Oracle::AtHand(Function::Construction(Construction::new(
                    self.problem(domain)?,
                    algo,
                )?)))
            }
            (_, Some(path), _) => {
                let hints = Hints {
                    w: self.w,
                    t: self.t,
                    domain: self.domain,
                    ..Hints::default()
                };
                self.tuning
                    .table(path, hints, run, output)
                    .map(Oracle::AtHand)
            }
            (.., Some(command)) => Ok(Oracle::Program(
                self.tuning.program(command),
                self.problem(domain)?,
            )),
            _ => Err(Error::Input(
                "name a function with --algo, --table or --exec".into(),
            )),
        }
    }

    /// For `--exec`: the problem, and the seconds and bytes that [`Self::load`] would take, from a short trial.
    pub fn estimate(&self, domain: Domain, run: &Run) -> Result<Option<(Problem, f64, u64)>> {
        let Some(command) = &self.exec else {
            return Ok(None);
        };
        self.tuning.check(&[], false, true)?;
        let problem = self.problem(domain)?;
        self.tuning
            .program(command)
            .estimate(problem, run)
            .map(|(seconds, bytes)| Some((problem, seconds, bytes)))
    }

    fn problem(&self, domain: Domain) -> Result<Problem> {
        let (w, t) = self
            .w
            .zip(self.t)
            .ok_or_else(|| Error::Input("give the size with --w and --t".into()))?;
        Problem::new(w, t, self.domain.unwrap_or(domain))
    }
}
