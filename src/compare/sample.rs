//! A search for a bad pair, where there are too many to try. What it finds is a lower bound.

use std::cmp::Reverse;

use fastrand::Rng;

use super::Outcome;
use super::pairs::Adjacent;
use crate::function::{Oracle, retest};
use crate::problem::{is_full, tasks_of};
use crate::run::Run;
use crate::{Assigned, Pair, Result};

/// How many of the worst pairs the climb goes on from.
const LEADERS: usize = 4;
/// Few, because each one starts a program anew.
const CLIMBS: u32 = 32;
/// A core, two states and two assignments, and as much again in passing.
const BYTES_PER_WORKER: u64 = 40;
const PAIR_BYTES: u64 = 512;
const BATCH_BYTES: u64 = 32 << 20;

struct Search<'a> {
    oracle: &'a Oracle,
    run: &'a Run,
    /// Worst first.
    leaders: Vec<(Adjacent, Pair)>,
    failure: Option<Assigned>,
}

impl Search<'_> {
    fn assign(&mut self, states: Vec<Vec<u32>>) -> Result<Vec<Assigned>> {
        let answers = self.oracle.assign_all(&states, self.run)?;
        let all: Vec<_> = states
            .into_iter()
            .zip(answers)
            .map(|(tasks, assignment)| Assigned { tasks, assignment })
            .collect();
        let mut scratch = Vec::new();
        self.failure = self.failure.take().or_else(|| {
            all.iter()
                .find(|one| !is_full(&one.tasks, &one.assignment, &mut scratch))
                .cloned()
        });
        Ok(all)
    }

    /// Returns the sum of the costs.
    fn try_all(&mut self, batch: Vec<Adjacent>) -> Result<u64> {
        let assigned = self.assign(batch.iter().flat_map(Adjacent::states).collect())?;
        let pairs =
            itertools::Itertools::tuples(assigned.into_iter()).map(|(from, to)| Pair { from, to });
        let mut tried: Vec<_> = batch.into_iter().zip(pairs).collect();
        let total = tried.iter().map(|(_, pair)| u64::from(pair.cost())).sum();
        self.run.progress.advance(tried.len() as u64);
        // The newcomers win ties, so that the climb can cross level ground.
        tried.append(&mut self.leaders);
        tried.sort_by_cached_key(|(_, pair)| Reverse(pair.cost()));
        tried.truncate(LEADERS);
        self.leaders = tried;
        Ok(total)
    }

    /// Draws `pairs` pairs, tries as many near the worst, and returns the mean cost of those drawn.
    fn explore(&mut self, pairs: u32, batch: u32) -> Result<f64> {
        let problem = self.oracle.problem();
        // The same pairs for every function and seed, on every run.
        let mut random = Rng::with_seed(0);
        let batches = |size: u32| {
            (0..pairs)
                .step_by(size as usize)
                .map(move |done| 0..size.min(pairs - done))
        };
        let mut total = 0;
        for batch in batches(batch) {
            if self.failure.is_none() {
                total += self.try_all(
                    batch
                        .map(|_| Adjacent::draw(problem, &mut random))
                        .collect(),
                )?;
            }
        }
        for batch in batches(pairs.div_ceil(CLIMBS).min(batch)) {
            if self.failure.is_none() {
                self.try_all(
                    self.leaders
                        .iter()
                        .cycle()
                        .take(batch.len())
                        .map(|(leader, _)| leader.near(problem, &mut random))
                        .collect(),
                )?;
            }
        }
        Ok(total as f64 / f64::from(pairs))
    }
}

/// `pairs` must not be 0.
pub(super) fn search(oracle: &Oracle, pairs: u32, run: &Run) -> Result<Outcome> {
    let problem = oracle.problem();
    let mut search = Search {
        oracle,
        run,
        leaders: Vec::new(),
        failure: None,
    };
    if problem.slots() < 2 {
        search.assign(vec![tasks_of(&problem.states().unrank(0)).to_vec()])?;
        return Ok(search.failure.map_or(
            Outcome::Costs {
                witness: None,
                mean: 0.0,
            },
            Outcome::Failing,
        ));
    }

    let each = PAIR_BYTES + BYTES_PER_WORKER * u64::from(problem.w());
    run.require((LEADERS as u64 + 2) * each, &format!("sampling {problem}"))?;
    let batch = (BATCH_BYTES.min(run.budget() / 4) / each).max(1) as u32;
    run.progress.begin("pairs", 0, 2 * u64::from(pairs));
    let mean = search.explore(pairs, batch);
    run.progress.end();
    let mean = mean?;
    if let Some(failure) = search.failure {
        return Ok(Outcome::Failing(failure));
    }

    let (_, witness) = search.leaders.swap_remove(0);
    let sides = [&witness.to, &witness.from];
    for (side, again) in sides
        .into_iter()
        .zip(search.assign(sides.map(|side| side.tasks.clone()).into())?)
    {
        retest::agree(&side.tasks, &side.assignment, &again.assignment)?;
    }
    Ok(Outcome::Costs {
        witness: Some(witness),
        mean,
    })
}
