//! The search from both sides, in rounds that each do twice the work of the last.
//!
//! Work is counted in steps and conflicts, never in seconds, so a run that finishes is repeatable.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::target::{Target, attempt_bytes};
use super::{Bounds, HAS_SOLVER};
use crate::run::Run;
use crate::{Error, Problem, Result};

/// An entry is a byte, and pairs are numbered in 32 bits.
const MAX_SIZE: u32 = 255;
const MAX_PAIRS: u64 = u32::MAX as u64;
/// Without a solver nothing else would end the search for a table that does not exist.
const ROUNDS_WITHOUT_SOLVER: u32 = 5;
/// Later rounds repeat this one, which takes about a day.
const LAST_ROUND: u32 = 16;

pub(super) struct Search<'a> {
    pub bounds: &'a mut Bounds,
    pub run: &'a Run,
    pub round: u32,
    seed: u64,
    targets: HashMap<(Problem, u32), Target>,
}

/// The costs that are still in doubt: all between the bounds, or just the one that was asked about.
fn in_doubt(bounds: &Bounds, asked: Option<u32>) -> impl Iterator<Item = u32> + use<> {
    (bounds.lower()..bounds.upper()).filter(move |&cost| asked.is_none_or(|asked| cost == asked))
}

/// Refuses a search that is past the limits.
pub(crate) fn admit(bounds: &Bounds, cost: Option<u32>, run: &Run) -> Result<()> {
    let problem = bounds.problem;
    let pairs = problem.counts()?.pairs;
    if in_doubt(bounds, cost).next().is_none() {
        return Ok(());
    }
    if problem.w().max(problem.t()) > MAX_SIZE || pairs > MAX_PAIRS {
        return Err(Error::Limit(format!(
            "{problem} has {pairs} pairs; the search is limited to {MAX_SIZE} workers, {MAX_SIZE} tasks and {MAX_PAIRS} pairs"
        )));
    }
    run.require(
        attempt_bytes(problem)?,
        &format!("a search over the {pairs} pairs of {problem}"),
    )
}

/// Narrows the bounds until they meet, or until they tell whether `cost` suffices. If the run is
/// stopped first they keep what was proved by then, and that is not an error.
pub(crate) fn narrow(bounds: &mut Bounds, cost: Option<u32>, seed: u64, run: &Run) -> Result<()> {
    admit(bounds, cost, run)?;
    run.progress.begin("steps", 0, 0);
    let outcome = Search {
        bounds,
        run,
        round: 0,
        seed,
        targets: HashMap::new(),
    }
    .rounds(cost);
    run.progress.end();
    match outcome {
        Err(Error::Stopped) => Ok(()),
        other => other,
    }
}

impl Search<'_> {
    fn rounds(mut self, asked: Option<u32>) -> Result<()> {
        #[cfg(feature = "solver")]
        let mut refuter = super::refute::Refuter::default();
        while HAS_SOLVER || self.round < ROUNDS_WITHOUT_SOLVER {
            // Too low a cost fails within the first few states, so starting low wastes little.
            for cost in in_doubt(self.bounds, asked) {
                if self.search(self.bounds.problem, cost)?.is_met() {
                    break;
                }
            }
            #[cfg(feature = "solver")]
            while let Some(cost) = in_doubt(self.bounds, asked).next()
                && refuter.advance(&mut self, cost)?
            {}
            if in_doubt(self.bounds, asked).next().is_none() {
                break;
            }
            self.round = LAST_ROUND.min(self.round + 1);
            let open = self.bounds.lower()..self.bounds.upper();
            self.targets.retain(|(_, cost), target| {
                target.searched = false;
                open.contains(cost)
            });
        }
        Ok(())
    }

    pub fn remark(&self, doing: std::fmt::Arguments) {
        let (lower, upper) = (self.bounds.lower(), self.bounds.upper());
        self.run
            .progress
            .remark(&format!(" proved {lower} to {upper}; {doing}"));
    }

    pub fn target(&mut self, problem: Problem, cost: u32) -> Result<&mut Target> {
        Ok(match self.targets.entry((problem, cost)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Target::new(problem, cost)?),
        })
    }

    /// Looks for a table, at most once a round. One for the problem itself lowers the upper bound.
    pub fn search(&mut self, problem: Problem, cost: u32) -> Result<&mut Target> {
        self.remark(format_args!("looking for cost {cost} at {problem}"));
        let (round, seed, run, own) = (self.round, self.seed, self.run, self.bounds.problem);
        let target = self.target(problem, cost)?;
        if !target.is_met()
            && !target.searched
            && let Some(rows) = target.search(round, seed, run)?
            && problem == own
        {
            let table = target.table(&rows, run)?;
            if !self.bounds.offer_table(table, cost, run)? {
                return Err(Error::Internal(format!(
                    "the table for {problem} is not within cost {cost}"
                )));
            }
        }
        self.target(problem, cost)
    }
}
