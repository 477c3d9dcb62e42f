//! Functions side by side, over sizes and seeds.

mod pairs;
mod sample;

use serde::Serialize;

use crate::function::Oracle;
use crate::run::Run;
use crate::{Assigned, Domain, Pair, Problem, Result, sweep};

/// What one function comes to at one size.
enum Outcome {
    /// Its costs are not kept: leaving workers idle is an easy way to move few.
    Failing(Assigned),
    Costs {
        witness: Option<Pair>,
        mean: f64,
    },
}

fn measure(oracle: Oracle, sample: Option<u32>, run: &Run) -> Result<Outcome> {
    if let Some(pairs) = sample {
        return sample::search(&oracle, pairs, run);
    }
    let report = sweep::verify(&oracle.whole(run)?, None, run)?;
    let total: f64 = (0..)
        .zip(&report.histogram)
        .map(|(cost, &pairs)| f64::from(cost) * pairs as f64)
        .sum();
    Ok(report.failure.map_or(
        Outcome::Costs {
            witness: report.witness,
            mean: total / report.pairs.max(1) as f64,
        },
        Outcome::Failing,
    ))
}

/// One function at one size, over its seeds. Only seeds that are fully assigning have a share in the costs.
#[derive(Debug, Serialize)]
pub(crate) struct Row {
    pub function: String,
    pub w: u32,
    pub t: u32,
    pub domain: Domain,
    /// `exact` or `lower bound`.
    pub cost_is: &'static str,
    /// The greatest switching cost of any seed.
    pub worst: Option<u32>,
    /// Over pairs and seeds; an estimate, if sampled.
    pub mean: Option<f64>,
    /// The least switching cost of any seed.
    pub best: Option<u32>,
    pub best_seed: Option<u64>,
    pub trivial_bound: u32,
    /// `None` if a sample found nothing wrong, which settles nothing.
    pub fully_assigning: Option<bool>,
    /// 1 for a function that takes no seed.
    pub seeds: u64,
    pub failing_seeds: u64,
    /// The seed of the witness.
    pub worst_seed: Option<u64>,
    pub witness: Option<Pair>,
    /// The seed of the failure.
    pub failing_seed: Option<u64>,
    pub failure: Option<Assigned>,
}

impl Row {
    /// `seeded` is the function for each seed. With `sample`, that many pairs are drawn for each.
    pub fn measure(
        function: &str,
        problem: Problem,
        seeded: impl IntoIterator<Item = Result<(Option<u64>, Oracle)>>,
        sample: Option<u32>,
        run: &Run,
    ) -> Result<Self> {
        let mut row = Self {
            function: function.to_owned(),
            w: problem.w(),
            t: problem.t(),
            domain: problem.domain(),
            cost_is: if sample.is_some() {
                "lower bound"
            } else {
                "exact"
            },
            worst: None,
            mean: None,
            best: None,
            best_seed: None,
            trivial_bound: problem.trivial_bound(),
            fully_assigning: sample.is_none().then_some(true),
            seeds: 0,
            failing_seeds: 0,
            worst_seed: None,
            witness: None,
            failing_seed: None,
            failure: None,
        };
        for seeded in seeded {
            let (seed, oracle) = seeded?;
            run.proceed()?;
            row.add(seed, measure(oracle, sample, run)?);
        }
        row.mean = row
            .mean
            .map(|sum| sum / (row.seeds - row.failing_seeds) as f64);
        Ok(row)
    }

    fn add(&mut self, seed: Option<u64>, outcome: Outcome) {
        self.seeds += 1;
        match outcome {
            Outcome::Failing(failure) => {
                self.failing_seeds += 1;
                if self.failure.is_none() {
                    (self.fully_assigning, self.failing_seed, self.failure) =
                        (Some(false), seed, Some(failure));
                }
            }
            Outcome::Costs { witness, mean } => {
                let cost = witness.as_ref().map_or(0, Pair::cost);
                *self.mean.get_or_insert(0.0) += mean;
                if self.best.is_none_or(|best| cost < best) {
                    (self.best, self.best_seed) = (Some(cost), seed);
                }
                if Some(cost) > self.worst {
                    (self.worst, self.worst_seed, self.witness) = (Some(cost), seed, witness);
                }
            }
        }
    }
}
