//! One problem at one cost, and how far the search for its table has come.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::assignments::Assignments;
use super::grow::{Attempt, BYTES_PER_PAIR};
use super::layers::Layers;
use crate::function::Table;
use crate::run::Run;
use crate::{Problem, Result};

/// The attempts of round 0, and the steps that each may spend on a repair. They double in turn.
const ATTEMPTS: u64 = 8;
const PATIENCE: u64 = 1 << 13;

/// The memory of one attempt, with its share of the layers and of the finished table.
pub(super) fn attempt_bytes(problem: Problem) -> Result<u64> {
    let counts = problem.counts()?;
    let states = counts
        .states
        .saturating_mul(128 + 4 * u64::from(problem.w()));
    Ok(counts
        .pairs
        .saturating_mul(BYTES_PER_PAIR)
        .saturating_add(states))
}

pub(super) struct Target {
    pub layers: Layers,
    pub cost: u32,
    /// So many states, in the order of growth, are known to have rows within the cost.
    pub reached: usize,
    /// Assignments for the first layers, from the solver.
    pub start: Assignments,
    /// Whether this round has had its search.
    pub searched: bool,
    /// Attempts so far, so that no two have one seed.
    attempts: u64,
}

impl Target {
    pub fn new(problem: Problem, cost: u32, run: &Run) -> Result<Self> {
        let (layers, start) = (
            Layers::new(problem, run)?,
            Assignments::new(problem.workers()),
        );
        Ok(Self {
            layers,
            cost,
            reached: 0,
            start,
            searched: false,
            attempts: 0,
        })
    }

    pub fn is_met(&self) -> bool {
        self.reached == self.layers.states()
    }

    /// Makes a round of attempts. The first to succeed by number wins, not the first by the clock,
    /// so the result does not depend on the threads. They take at most `room` bytes together.
    pub fn search(
        &mut self,
        round: u32,
        seed: u64,
        room: u64,
        run: &Run,
    ) -> Result<Option<Assignments>> {
        let (count, patience) = (ATTEMPTS << (round / 2), PATIENCE << round.div_ceil(2));
        let (next, end) = (
            AtomicU64::new(self.attempts),
            AtomicU64::new(self.attempts + count),
        );
        let (cold, seed) = (
            Assignments::new(self.start.w),
            fastrand::Rng::with_seed(seed).u64(..),
        );
        let work = |_| {
            let mut reached = 0;
            loop {
                let number = next.fetch_add(1, Relaxed);
                let wanted = |steps| {
                    run.progress.advance(steps);
                    number < end.load(Relaxed) && !run.stopped()
                };
                if !wanted(0) {
                    return (reached, None);
                }
                // The solver's rows may be a dead end, so only half of the attempts start from
                // them.
                let start = if number.is_multiple_of(2) {
                    &self.start
                } else {
                    &cold
                };
                let attempt =
                    Attempt::new(&self.layers, self.cost as u8, seed.wrapping_add(number));
                match attempt.grow(start, patience, wanted) {
                    Ok(rows) => {
                        end.fetch_min(number, Relaxed);
                        return (rows.len(), Some((number, rows)));
                    }
                    Err(done) => reached = reached.max(done),
                }
            }
        };
        let fit = room / attempt_bytes(self.layers.problem)?;
        let threads = fit.clamp(1, run.threads() as u64);
        let (reached, found): (Vec<_>, Vec<_>) =
            run.install(|| (0..threads).into_par_iter().map(work).unzip());

        self.reached = reached.into_iter().fold(self.reached, usize::max);
        self.attempts += count;
        self.searched = true;
        match found
            .into_iter()
            .flatten()
            .min_by_key(|&(number, _)| number)
        {
            Some((_, rows)) => Ok(Some(rows)),
            None => run.proceed().map(|()| None),
        }
    }

    /// `rows` must have every state.
    pub fn table(&self, rows: &Assignments, run: &Run) -> Result<Table> {
        Table::from_fn(self.layers.problem, run, |tasks, assignment| {
            for (entry, &task) in assignment
                .iter_mut()
                .zip(rows.row(self.layers.place(tasks)))
            {
                *entry = task.into();
            }
        })
    }
}
