//! The range of a row: its sizes, seeds and constructions, and the limit on its work.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::iproduct;

use crate::function::Function;
use crate::order::binomial;
use crate::plan::Progress;
use crate::problem::{Problem, count_pairs};
use crate::rejection::{Rejection, ensure, reject};
use crate::statement::{Domain, FunctionName, Summary};
use crate::tally::Tally;

/// The limit on each parameter of a row's range.
pub const MAX_PARAMETER: u64 = 1024;

/// Each row estimates its steps before it starts. An estimate only ever rejects.
const MAX_STEPS: f64 = 1e12;

/// A parameter that the row does not have is 1.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub w: u64,
    pub t: u64,
    pub bins: u64,
    pub seeds: u64,
}

impl Scope {
    pub(super) fn new(
        range: &BTreeMap<String, u64>,
        parameters: &[&str],
    ) -> Result<Self, Rejection> {
        let is_valid = |name: &&str| matches!(range.get(*name), Some(1..=MAX_PARAMETER));
        ensure!(
            range.len() == parameters.len() && parameters.iter().all(is_valid),
            Malformed,
            "this `range` must have just {parameters:?}, each from 1 to {MAX_PARAMETER}"
        );
        let [w, t, bins, seeds] =
            ["w", "t", "bins", "seeds"].map(|name| *range.get(name).unwrap_or(&1));
        Ok(Self { w, t, bins, seeds })
    }

    /// Every (w', t') up to (w, t), unless their `steps` for each seed add up to too many.
    pub(super) fn sizes(
        self,
        domain: Domain,
        steps: impl Fn(u64, u64) -> f64,
    ) -> Result<Vec<(u64, u64)>, Rejection> {
        let sizes = iproduct!(1..=self.w, 1..=self.t).filter(|(w, t)| domain.repeats() || w <= t);
        afford(sizes.clone().map(|(w, t)| steps(w, t) * self.seeds as f64))?;
        Ok(sizes.collect())
    }

    /// The sizes, for a row that goes over the adjacent pairs of each.
    pub(super) fn swept_sizes(self, domain: Domain) -> Result<Vec<(u64, u64)>, Rejection> {
        self.sizes(domain, |w, t| pairs(w, t, domain))
    }

    /// `sorted`, `disperser`, and the two random constructions for each seed.
    pub(super) fn constructions(self) -> Vec<FunctionName> {
        let permutation = |seed| named("random-permutation", Some(seed), None);
        let seeded = (0..self.seeds).flat_map(|seed| [permutation(seed), balls_to_bins(seed)]);
        [sorted(), explicit(0)].into_iter().chain(seeded).collect()
    }
}

/// Rejects a row as soon as its estimated steps pass the limit.
pub(super) fn afford(steps: impl IntoIterator<Item = f64>) -> Result<(), Rejection> {
    let mut total = 0.0;
    for more in steps {
        total += more;
        if total > MAX_STEPS {
            reject!(
                TooLarge,
                "the range is past the limit of {MAX_STEPS:e} steps"
            );
        }
    }
    Ok(())
}

/// C(n, k), for estimates.
pub(super) fn choose(n: u64, k: u64) -> f64 {
    binomial(n, k).unwrap_or(u64::MAX) as f64
}

/// The number of adjacent pairs, for estimates.
pub(super) fn pairs(w: u64, t: u64, domain: Domain) -> f64 {
    count_pairs(w, t, domain).unwrap_or(u64::MAX) as f64
}

pub(super) fn named(algo: &str, seed: Option<u64>, c: Option<u64>) -> FunctionName {
    FunctionName {
        algo: Some(algo.into()),
        seed,
        c,
        ..FunctionName::default()
    }
}

pub(super) fn sorted() -> FunctionName {
    named("sorted", None, None)
}

pub(super) fn balls_to_bins(seed: u64) -> FunctionName {
    named("balls-to-bins", Some(seed), Some(1))
}

/// `disperser`, in the form of [`balls_to_bins`].
pub(super) fn explicit(_seed: u64) -> FunctionName {
    named("disperser", None, None)
}

pub(super) fn build<'a>(
    name: &FunctionName,
    problem: &'a Problem,
) -> Result<Function<'a>, Rejection> {
    // A construction has no attachment, so no folder is read.
    Ok(Function::new(name, problem, Path::new(""))?.tabulated())
}

pub(super) fn sweep(function: &Function) -> Summary {
    let cores = 0..function.problem.cores.count();
    Tally::of(function, cores, &Progress::default()).summary
}
