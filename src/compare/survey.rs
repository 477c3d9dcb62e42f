//! Which functions are measured at which sizes, and the loop over them.

use std::path::PathBuf;
use std::sync::Arc;

use itertools::{Itertools, iproduct};

use super::files::FileType;
use super::measurement::{Comparison, Costs, Measurement};
use super::sample;
use crate::format::table::Hints;
use crate::format::{Source, atomic, shown};
use crate::function::program::Program;
use crate::function::{Algo, Assigner, Plan};
use crate::run::Run;
use crate::{Domain, Error, Problem, Result, sweep};

const MOST_SIZES: usize = 100_000;
/// A row, and its witness for each worker, once they are JSON values.
const ROW_BYTES: u64 = 4096;
const WITNESS_BYTES: u64 = 512;

/// The numbers of tasks to try.
#[derive(Clone, Debug, PartialEq)]
pub enum Tasks {
    /// Each of these, with each number of workers.
    Listed(Vec<u32>),
    /// This many for each worker.
    PerWorker(u32),
}

/// What to compare.
pub struct Survey {
    /// The numbers of workers and of tasks, ascending. Without them, the tables set the sizes.
    pub sizes: Option<(Vec<u32>, Tasks)>,
    /// Without it, what the tables show, or multisets.
    pub domain: Option<Domain>,
    /// Each is measured at every size.
    pub algos: Vec<Algo>,
    /// These replace the seed of each construction that has one.
    pub seeds: Vec<u64>,
    /// Each is measured at its own size.
    pub tables: Vec<PathBuf>,
    /// How to read the tables.
    pub hints: Hints,
    /// Each is run at every size.
    pub programs: Vec<Program>,
    /// How many pairs to draw, in place of checking them all. Not 0.
    pub sample: Option<u32>,
    /// The effort of each search, if it is not to be the number of pairs drawn.
    pub effort: Option<u64>,
    /// The files that [`Self::save`] writes: CSV, JSON or SVG, by their extensions.
    pub out: Vec<PathBuf>,
}

fn label(algo: &Algo) -> String {
    let name = algo.name();
    let Algo::BallsToBins { plan, .. } = algo else {
        return name.to_owned();
    };
    match plan {
        Plan::C(1) => name.to_owned(),
        Plan::C(c) => format!("{name} (c = {c})"),
        Plan::Bins(bins) => format!("{name} (bins {})", bins.iter().format(",")),
    }
}

impl Survey {
    /// Measures every function at every size. A stop is no error: it keeps the finished rows.
    pub fn compare(&self, run: &Run) -> Result<Comparison> {
        for path in &self.out {
            FileType::of(path)?;
            for table in &self.tables {
                atomic::spare(Some(table), Some(path))?;
            }
            atomic::probe(path)?;
        }
        let mut rows = Vec::new();
        let complete = match self.measure(&mut rows, run) {
            Err(Error::Stopped) => false,
            measured => measured.map(|()| true)?,
        };
        rows.sort_by_key(|row| (row.w, row.t));
        Ok(Comparison {
            complete,
            sampled_pairs: self.sample,
            rows,
        })
    }

    /// Writes the files, unless the comparison was cut short.
    pub fn save(&self, comparison: &Comparison) -> Result<()> {
        let mut paths = self.out.iter().filter(|_| comparison.complete);
        paths.try_for_each(|path| atomic::write(path, &FileType::of(path)?.render(comparison)?))
    }

    fn measure(&self, rows: &mut Vec<Measurement>, run: &Run) -> Result<()> {
        let mut sizes = self.sizes()?;
        let mut hints = self.hints.clone();
        (hints.w, hints.t) = sizes.iter().copied().exactly_one().ok().unzip();
        hints.domain = self.domain;
        // One at a time, so that each has all the memory.
        for path in &self.tables {
            let table = Source::Table(path.clone(), hints.clone()).open(run)?;
            let (problem, name) = (table.problem(), path.to_string_lossy());
            let domains = rows.iter().map(|row| row.domain).chain([problem.domain()]);
            if let Err(Some((earlier, own))) = { domains }.all_equal_value() {
                let path = shown(path);
                let clash = format!("{path} is on {own}, and the table before it on {earlier}");
                return Err(Error::Input(clash));
            }
            rows.push(self.row(&name, None, problem, [(None, Ok(table))], run)?);
        }

        let of_tables = rows.iter().map(|row| (row.w, row.t)).collect_vec();
        if sizes.is_empty() {
            sizes = of_tables.iter().copied().sorted().dedup().collect();
        }
        let domain = self.domain.or(rows.first().map(|row| row.domain));
        let problems = self.problems(&sizes, domain.unwrap_or_default(), run)?;
        #[cfg(feature = "plot")]
        if self
            .out
            .iter()
            .any(|path| matches!(FileType::of(path), Ok(FileType::Svg)))
        {
            let sizes = problems.iter().map(|problem| (problem.w(), problem.t()));
            super::plot::panels(&sizes.chain(of_tables).collect_vec())?;
        }

        for problem in problems {
            for algo in &self.algos {
                let tries = algo.seed().map_or(1, |_| self.seeds.len());
                let seeded = self.seeds.iter().take(tries).map(|&seed| {
                    let algo = algo.with_seed(seed);
                    (algo.seed(), Source::Algo(algo, problem).open(run))
                });
                rows.push(self.row(&label(algo), Some(algo), problem, seeded, run)?);
            }
            for program in &self.programs {
                let function = Assigner::outside(Arc::new(program.clone()), problem);
                rows.push(self.row(
                    &program.command,
                    None,
                    problem,
                    [(None, Ok(function))],
                    run,
                )?);
            }
        }
        Ok(())
    }

    /// `seeded` has the function for each seed.
    fn row(
        &self,
        name: &str,
        algo: Option<&Algo>,
        problem: Problem,
        seeded: impl IntoIterator<Item = (Option<u64>, Result<Assigner<'static>>)>,
        run: &Run,
    ) -> Result<Measurement> {
        let costs = seeded.into_iter().map(|(seed, function)| {
            run.proceed()?;
            let (function, effort) = (function?, self.effort.or(self.sample.map(u64::from)));
            let costs = match self.sample.zip(effort) {
                Some((pairs, effort)) if !sample::is_cheap(&function, effort, run)? => {
                    sample::estimate(&function, pairs, effort, run)?
                }
                _ => exact(function, run)?,
            };
            Ok((seed, costs))
        });
        Measurement::new(name, problem, algo, costs)
    }

    /// The sizes asked for, by w and then t.
    fn sizes(&self) -> Result<Vec<(u32, u32)>> {
        match &self.sizes {
            Some((ws, Tasks::Listed(ts))) if ws.len() * ts.len() > MOST_SIZES => Err(Error::Limit(
                format!("a comparison may have at most {MOST_SIZES} sizes"),
            )),
            Some((ws, Tasks::Listed(ts))) => Ok(iproduct!(ws.clone(), ts.clone()).collect()),
            Some((ws, Tasks::PerWorker(factor))) => {
                let size = |&w: &u32| match w.checked_mul(*factor) {
                    Some(t) => Ok((w, t)),
                    None => Err(Error::Limit(format!(
                        "at w = {w}, t = {factor}w is past the limit of {}",
                        u32::MAX
                    ))),
                };
                ws.iter().map(size).collect()
            }
            None if self.tables.is_empty() => {
                Err(Error::Input("give the sizes with ‹w› and ‹t›".into()))
            }
            None => Ok(Vec::new()),
        }
    }

    /// Refuses now what would be refused in the middle of the work.
    fn problems(&self, sizes: &[(u32, u32)], domain: Domain, run: &Run) -> Result<Vec<Problem>> {
        let has_states = |&&(w, t): &&(u32, u32)| domain.repeats() || w <= t;
        let kept = sizes.iter().filter(has_states).count();
        if (1..sizes.len()).contains(&kept) {
            let remark = "sizes with t < w are left out: they have no sets";
            run.progress.note(remark);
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
                "{refusal}; ‹sample› gives a lower bound at any size"
            )));
        }
        let bytes = |problem: &Problem| ROW_BYTES + WITNESS_BYTES * u64::from(problem.w());
        let functions = (self.algos.len() + self.programs.len()) as u64;
        let bytes = functions * problems.iter().map(bytes).sum::<u64>();
        run.require(bytes, "a result of this many rows")?;
        Ok(problems)
    }
}

/// Checks every pair.
fn exact(function: Assigner, run: &Run) -> Result<Costs> {
    let function = function.whole(run)?;
    let report = sweep::verify(&function, None, run)?;
    let moved = (0..).zip(&report.histogram);
    let moved = moved.map(|(cost, &pairs)| f64::from(cost) * pairs as f64);
    let mut costs = Costs {
        sampled: None,
        swept: true,
        mean: moved.sum::<f64>() / report.pairs.max(1) as f64,
        witness: report.witness,
        failure: report.failure,
    };
    costs.sampled = function.confirm(&costs.shown(), costs.failure.is_some(), run)?;
    Ok(costs)
}
