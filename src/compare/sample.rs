//! One function at a size that may be too large to sweep.

use fastrand::Rng;
use itertools::Itertools;

use super::measurement::Costs;
use crate::function::Assigner;
use crate::run::Run;
use crate::search::{self, Adjacent, Found};
use crate::sweep::Sweep;
use crate::{Error, Result};

/// The steps of a sweep that one unit of effort pays for.
const SWEEP_STEPS: u64 = 1 << 24;
/// How many times fewer it pays for where no vector kernel suits the function.
const SCALAR_SLOWDOWN: u64 = 64;

/// Whether a sweep would take about as long as a search with this `effort`, or less. Work is
/// counted, never timed, so that every run decides alike.
pub(super) fn is_cheap(function: &Assigner, effort: u64, run: &Run) -> Result<bool> {
    let (Some(own), Ok(counts)) = (&function.at_hand, function.problem().counts()) else {
        return Ok(false);
    };
    // Each state around a core is evaluated, and compared with each other.
    let (additions, w) = (own.problem().additions(), u64::from(own.problem().w()));
    let cores = SWEEP_STEPS.saturating_mul(effort) / additions / (w * w + additions);
    if cores < counts.cores {
        return Ok(false);
    }
    match Sweep::new(own, run) {
        Err(Error::Limit(_)) => Ok(false),
        sweep => Ok(sweep?.kernel() != "scalar" || cores / SCALAR_SLOWDOWN >= counts.cores),
    }
}

/// The mean cost of `pairs` random pairs: the same ones for every function and seed, on every run.
fn mean(function: &Assigner, pairs: u64, found: &mut Found, run: &Run) -> Result<f64> {
    let (batch, mut random) = (search::batch_size(function, run)?, Rng::with_seed(0));
    let mut total = 0;
    found.recheck = true;
    for done in (0..pairs).step_by(batch as usize) {
        let draw = |_| Adjacent::draw(function.problem(), &mut random);
        let drawn = (done..pairs.min(done + batch)).map(draw).collect_vec();
        let costs = found.try_all(function, &drawn, run)?;
        total += costs.into_iter().map(u64::from).sum::<u64>();
        run.progress.advance(drawn.len() as u64);
        if found.failure.is_some() {
            break;
        }
    }
    Ok(total as f64 / pairs as f64)
}

/// Draws `pairs` pairs for the mean, and searches for the worst.
pub(super) fn estimate(function: &Assigner, pairs: u32, effort: u64, run: &Run) -> Result<Costs> {
    let (mut found, mut costs) = (Found::default(), Costs::default());
    if function.problem().additions() > 1 {
        run.progress.begin("pairs", 0, pairs.into());
        let drawn = mean(function, pairs.into(), &mut found, run);
        run.progress.end();
        costs.mean = drawn?;
    }
    let (found, _) = search::explore(function, Some(effort), found, run)?;
    if found.stopped && found.failure.is_none() {
        return Err(Error::Stopped);
    }
    (costs.witness, costs.failure) = (found.witness, found.failure);
    costs.sampled = function.confirm(&costs.shown(), costs.failure.is_some(), run)?;
    Ok(costs)
}
