//! From the flags of `compare` to its rows.

use clap::ValueEnum;
use itertools::Itertools;

use super::Args;
use crate::cli::compare::plot;
use crate::cli::compare::ranges::{List, Tasks};
use crate::compare::Row;
use crate::format::Source;
use crate::format::table::Hints;
use crate::function::{Algo, AlgoName, Function, Oracle, Plan};
use crate::run::Run;
use crate::{Construction, Domain, Error, Problem, Result};

const MOST_SIZES: usize = 100_000;
/// A row, and its witness for each worker, once they are JSON values.
const ROW_BYTES: u64 = 4096;
const WITNESS_BYTES: u64 = 512;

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
    pub(super) fn algos(&self) -> Vec<AlgoName> {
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
    pub(super) fn measure(&self, rows: &mut Vec<Row>, plotted: bool, run: &Run) -> Result<()> {
        let mut sizes = self.sizes()?;
        let (w, t) = sizes.iter().copied().exactly_one().ok().unzip();
        let mut domain = self.domain;
        // One at a time, so that each has all the memory.
        for path in self.table.iter().unique() {
            let hints = Hints {
                w,
                t,
                domain: self.domain,
                ..self.tuning.reading.hints()
            };
            let table = Source::Table(path.clone(), hints).load(run)?;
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
                        Oracle::Program(self.tuning.running.program(command), problem),
                    ))],
                    self.sample,
                    run,
                )?);
            }
        }
        Ok(())
    }
}
