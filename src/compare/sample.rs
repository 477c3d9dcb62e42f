//! A search for a bad pair, where there are too many to try. What it finds is a lower bound.

use std::cmp::Reverse;

use fastrand::Rng;
use itertools::Itertools;

use super::measurement::Costs;
use super::pairs::Adjacent;
use crate::function::{Assigner, Function};
use crate::problem::{is_full, tasks_of};
use crate::run::Run;
use crate::sweep::{Findings, Sweep};
use crate::{Assigned, Error, Pair, Result, job};

/// How many of the worst pairs the climb goes on from.
const LEADERS: usize = 4;
/// Few, because each one starts a program anew.
const CLIMBS: u32 = 32;
/// A core, two states and two assignments, and as much again in passing.
const BYTES_PER_WORKER: u64 = 40;
const PAIR_BYTES: u64 = 512;
const BATCH_BYTES: u64 = 32 << 20;
/// The steps of probing that go with each pair drawn. Work is counted, never timed, so that every
/// run finds the same.
const PROBE_STEPS: u64 = 1 << 24;
/// How many times fewer steps are allowed where no vector kernel suits the function.
const SCALAR_SLOWDOWN: u64 = 64;

struct Climb<'a> {
    oracle: &'a Assigner<'a>,
    run: &'a Run,
    /// Worst first.
    leaders: Vec<(Adjacent, Pair)>,
    failure: Option<Assigned>,
}

impl Climb<'_> {
    /// With `recheck`, a program is asked again for some of its answers, in many fresh processes.
    fn assign(&mut self, states: Vec<Vec<u32>>, recheck: bool) -> Result<Vec<Assigned>> {
        let answers = if recheck {
            self.oracle.assign_all(&states, self.run)?
        } else {
            self.oracle.assign_once(&states, self.run)?
        };
        let assigned = |(tasks, assignment)| Assigned { tasks, assignment };
        let all = states.into_iter().zip(answers).map(assigned).collect_vec();
        let mut scratch = Vec::new();
        let fails = |one: &&Assigned| !is_full(&one.tasks, &one.assignment, &mut scratch);
        self.failure = self.failure.iter().chain(&all).find(fails).cloned();
        Ok(all)
    }

    /// Returns the sum of the costs.
    fn try_all(&mut self, batch: Vec<Adjacent>, recheck: bool) -> Result<u64> {
        let assigned = self.assign(batch.iter().flat_map(Adjacent::states).collect(), recheck)?;
        let pairs = assigned.into_iter().tuples();
        let pairs = pairs.map(|(from, to)| Pair { from, to });
        let mut tried = batch.into_iter().zip(pairs).collect_vec();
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
        let sizes = |size: u32| {
            let starts = (0..pairs).step_by(size as usize);
            starts.map(move |done| size.min(pairs - done) as usize)
        };
        let mut total = 0;
        for (number, size) in sizes(batch).enumerate() {
            if self.failure.is_some() {
                break;
            }
            let drawn = (0..size).map(|_| Adjacent::draw(problem, &mut random));
            total += self.try_all(drawn.collect(), number == 0)?;
        }
        for size in sizes(pairs.div_ceil(CLIMBS).min(batch)) {
            if self.failure.is_some() {
                break;
            }
            let leaders = self.leaders.iter().cycle().take(size);
            let near = leaders.map(|(leader, _)| leader.near(problem, &mut random));
            self.try_all(near.collect(), false)?;
        }
        Ok(total as f64 / f64::from(pairs))
    }
}

/// Sweeps batches of cores from all over, as `--fail-fast` does, or every core if there are few.
/// A sweep tries pairs far faster than they can be drawn, but only within its limits on size.
fn probe(function: &Function, drawn: u32, run: &Run) -> Result<Findings> {
    let sweep = match Sweep::new(function, run) {
        Err(Error::Limit(_)) => return Ok(Findings::default()),
        planned => planned?,
    };
    let problem = function.problem();
    let (counts, additions, w) = (
        problem.counts()?,
        problem.additions(),
        u64::from(problem.w()),
    );
    let slowdown = if sweep.kernel() == "scalar" {
        SCALAR_SLOWDOWN
    } else {
        1
    };
    // Each state around a core is evaluated, and compared with each other.
    let cores = PROBE_STEPS / slowdown * u64::from(drawn) / additions / (w * w + additions);
    if cores >= counts.cores {
        return job::complete(&sweep, run);
    }
    let pairs = cores * (counts.pairs / counts.cores);
    let (findings, _) = sweep.probe(0..counts.cores, pairs, |found| found.failure.is_some())?;
    run.proceed().map(|()| findings)
}

/// `pairs` must not be 0.
pub(super) fn search(oracle: &Assigner, pairs: u32, run: &Run) -> Result<Costs> {
    let problem = oracle.problem();
    // What the function holds throughout, and what it takes to evaluate one state.
    let scratch = oracle.at_hand.as_ref().map_or(0, |own| own.scratch());
    let held = oracle.bytes();
    let each = PAIR_BYTES + BYTES_PER_WORKER * u64::from(problem.w());
    let least = held + (LEADERS as u64 + 2) * each + 2 * scratch;
    run.require(least, &format!("sampling {problem}"))?;
    let mut climb = Climb {
        oracle,
        run,
        leaders: Vec::new(),
        failure: None,
    };
    let mut costs = Costs::default();
    if problem.additions() < 2 {
        climb.assign(vec![tasks_of(&problem.states().unrank(0)).to_vec()], true)?;
    } else {
        let fitting = (run.budget() - held) / 4 / (each + 2 * scratch);
        let batch = (BATCH_BYTES / each).min(fitting).max(1) as u32;
        run.progress.begin("pairs", 0, 2 * u64::from(pairs));
        let mean = climb.explore(pairs, batch);
        run.progress.end();
        costs.mean = mean?;
    }
    costs.failure = climb.failure;
    costs.witness = climb.leaders.into_iter().next().map(|(_, pair)| pair);
    if let (Some(function), Some(climbed), None) = (&oracle.at_hand, &costs.witness, &costs.failure)
    {
        let probed = probe(function, pairs, run)?;
        let worse = probed.witness.filter(|pair| pair.cost() > climbed.cost());
        (costs.witness, costs.failure) = (worse.or(costs.witness), probed.failure);
    }
    costs.sampled = oracle.confirm(&costs.shown(), costs.failure.is_some(), run)?;
    Ok(costs)
}
