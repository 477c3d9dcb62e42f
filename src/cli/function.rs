//! The flags that name a function.

use super::output::Output;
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
    /// Which collections of tasks are states [default: multisets]
    #[arg(long, value_enum, hide_possible_values = false)]
    pub domain: Option<Domain>,
    /// A built-in construction
    #[arg(long, value_enum, value_name = "NAME")]
    algo: Option<AlgoName>,
    /// The seed of random-permutation or balls-to-bins [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// balls-to-bins plays c log n rounds a stage [default: 1]
    #[arg(long, value_name = "N", conflicts_with = "bins")]
    c: Option<u32>,
    /// The bins in each round of balls-to-bins, such as 6,4,3,2,1
    #[arg(long, value_name = "LIST", value_delimiter = ',', action = clap::ArgAction::Set)]
    bins: Option<Vec<u32>>,
}

/// A function that answers for the states it is asked about, at any size.
pub(super) struct Oracle(Function);

impl Oracle {
    pub fn problem(&self) -> Problem {
        self.0.problem()
    }

    /// An assignment for each of `states`, which must be ascending and valid. The answers need not be full.
    pub fn assign_all(&self, states: &[Vec<u32>], run: &Run) -> Result<Vec<Vec<u32>>> {
        use rayon::prelude::*;
        run.install(|| {
            states
                .par_iter()
                .map(|tasks| run.proceed().map(|()| self.0.assigned(tasks).assignment))
                .collect()
        })
    }
}

impl FunctionArgs {
    /// The whole function, refused at once if it is too large to enumerate. `domain` applies without `--domain`.
    pub fn load(&self, domain: Domain, _run: &Run, _output: Output) -> Result<Function> {
        let (problem, algo) = (self.problem(domain)?, self.algo()?);
        problem.counts()?;
        Construction::new(problem, algo).map(Function::Construction)
    }

    pub fn oracle(&self, domain: Domain, _run: &Run, _output: Output) -> Result<Oracle> {
        Ok(Oracle(Function::Construction(Construction::new(
            self.problem(domain)?,
            self.algo()?,
        )?)))
    }

    fn problem(&self, domain: Domain) -> Result<Problem> {
        let (w, t) = self
            .w
            .zip(self.t)
            .ok_or_else(|| Error::Input("give the size with --w and --t".into()))?;
        Problem::new(w, t, self.domain.unwrap_or(domain))
    }

    fn algo(&self) -> Result<Algo> {
        let name = self
            .algo
            .ok_or_else(|| Error::Input("name a function with --algo".into()))?;
        if name != AlgoName::BallsToBins && (self.c.is_some() || self.bins.is_some()) {
            return Err(Error::Input(
                "--c and --bins apply only to --algo balls-to-bins".into(),
            ));
        }
        // A function without random bits is the same for every seed, so a loop over --algo may always pass one.
        let seed = self.seed.unwrap_or(0);
        Ok(match name {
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
        })
    }
}
