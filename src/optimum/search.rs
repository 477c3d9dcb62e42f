//! The search from both sides, in rounds that each do twice the work of the last.
//!
//! Work is counted in steps and clauses, never in seconds, so a run that finishes is repeatable.

use wta_check::optimum::Question;

use super::bounds::Bounds;
use super::cases::{RefutedCase, Store};
#[cfg(feature = "solver")]
use super::solving::{Idle, Refuter};
use super::tables::Tables;
use super::target::attempt_bytes;
use crate::job::Shard;
use crate::run::Run;
use crate::{Error, Result};

/// Whether lower bounds can be searched for.
pub(crate) const HAS_SOLVER: bool = cfg!(feature = "solver");

/// An entry is a byte, and pairs are numbered in 32 bits.
const MAX_SIZE: u32 = 255;
const MAX_PAIRS: u64 = u32::MAX as u64;
/// Once the solver can do no more, nothing else would end the search for a table that does not
/// exist.
const LAST_ROUND_WITHOUT_SOLVER: u32 = 4;

/// What to search for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Search {
    /// The one cost to decide. Without it, the search goes on until the bounds meet.
    pub cost: Option<u32>,
    pub seed: u64,
    /// The share of the solver's cases to do.
    pub shard: Option<Shard>,
}

/// Why a search ended.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// It has its answer, or has done all that this shard or this build can do.
    Finished,
    /// The time limit or a signal came.
    Stopped,
    /// The solver needs more memory.
    #[cfg_attr(not(feature = "solver"), allow(dead_code))]
    OutOfMemory,
}

/// The cases that a shard has refuted.
pub(crate) type Share = Option<(Question, Vec<RefutedCase>)>;

/// [`Search::narrow`] with nothing kept.
pub(crate) fn narrow(bounds: &mut Bounds, cost: Option<u32>, seed: u64, run: &Run) -> Result<()> {
    let shard = None;
    Search { cost, seed, shard }
        .narrow(bounds, &mut (), run)
        .map(drop)
}

impl Search {
    fn in_doubt(self, bounds: &Bounds) -> impl Iterator<Item = u32> + use<> {
        let costs = bounds.lower()..bounds.upper();
        costs.filter(move |&cost| self.cost.is_none_or(|asked| cost == asked))
    }

    /// Refuses a search that is past the limits, or returns the bytes that it needs to start.
    pub fn admit(self, bounds: &Bounds, run: &Run) -> Result<u64> {
        let problem = bounds.problem;
        let pairs = problem.counts()?.pairs;
        if self.in_doubt(bounds).next().is_none() {
            return Ok(0);
        }
        if problem.w().max(problem.t()) > MAX_SIZE || pairs > MAX_PAIRS {
            return Err(Error::Limit(format!(
                "{problem} has {pairs} pairs; the search is limited to {MAX_SIZE} workers, {MAX_SIZE} tasks and {MAX_PAIRS} pairs"
            )));
        }
        let what = format!("a search over the {pairs} pairs of {problem}");
        let bytes = attempt_bytes(problem)?;
        run.require(bytes, &what).map(|()| bytes)
    }

    /// Narrows the bounds. However it ends, they keep what was proved by then.
    pub fn narrow(
        self,
        bounds: &mut Bounds,
        store: &mut dyn Store,
        run: &Run,
    ) -> Result<(End, Share)> {
        if self.admit(bounds, run)? == 0 {
            return Ok((End::Finished, None));
        }
        run.progress.begin("steps", 0, 0);
        let ended = self.rounds(bounds, store, run);
        run.progress.end();
        match ended {
            Err(Error::Stopped) if self.in_doubt(bounds).next().is_none() => {
                Ok((End::Finished, None))
            }
            Err(Error::Stopped) => Ok((End::Stopped, None)),
            other => other,
        }
    }

    #[cfg_attr(not(feature = "solver"), expect(unused_variables))]
    fn rounds(self, bounds: &mut Bounds, store: &mut dyn Store, run: &Run) -> Result<(End, Share)> {
        // Both searches keep their memory between turns, so each gets a fixed share.
        let room = attempt_bytes(bounds.problem)?.max(run.budget() / 8);
        let mut tables = Tables::new(bounds, self.seed, room, run);
        #[cfg(feature = "solver")]
        let mut refuter = Refuter::new(self.shard, store, run.budget().saturating_sub(room));
        loop {
            // Too low a cost fails within the first few states, so starting low wastes little.
            for cost in self.in_doubt(tables.bounds) {
                if tables.search(tables.bounds.problem, cost)?.is_met() {
                    break;
                }
            }
            #[cfg(feature = "solver")]
            while let Some(cost) = self.in_doubt(tables.bounds).next()
                && refuter.advance(&mut tables, cost)?
            {}
            if self.in_doubt(tables.bounds).next().is_none() {
                return Ok((End::Finished, None));
            }
            if tables.round >= LAST_ROUND_WITHOUT_SOLVER {
                #[cfg(not(feature = "solver"))]
                return Ok((End::Finished, None));
                #[cfg(feature = "solver")]
                match refuter.idle() {
                    Some(Idle::OutOfMemory) => return Ok((End::OutOfMemory, None)),
                    Some(Idle::ShareDone) => return Ok((End::Finished, refuter.into_share())),
                    None => {}
                }
            }
            tables.next_round();
        }
    }
}
