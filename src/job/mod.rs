//! Work that can be cut anywhere: spread over threads, stopped, resumed and sharded.

mod estimate;
mod shard;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

pub(crate) use estimate::{Estimate, spread};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
pub(crate) use shard::{Array, Shard};

use crate::run::Run;
use crate::{Error, Result};

/// What a stretch of units comes to.
pub(crate) trait Tally: Default + Send {
    /// Adds the stretch that follows this one. The sum must not depend on where the cuts fell.
    fn append(&mut self, later: Self);
}

/// A pass over units 0..n of about equal cost.
pub(crate) trait Job: Sync {
    type Tally: Tally;

    /// Whether its workers report progress themselves, as they must where one chunk can take long.
    const REPORTS: bool = false;

    fn units(&self) -> u64;

    /// What progress is counted in, and how many of those a unit is.
    fn measure(&self) -> (&'static str, u64);

    /// Where the chunk that begins at `start` ends. A chunk should take milliseconds.
    fn chunk_end(&self, start: u64) -> u64;

    /// The most threads that the memory allows.
    fn threads(&self) -> usize {
        usize::MAX
    }

    /// The memory that the pass takes, beside the program's own.
    fn bytes(&self) -> u64;

    /// One thread's share: it is given ascending chunks, and may give up with [`Error::Stopped`].
    fn worker(&self) -> impl FnMut(Range<u64>) -> Result<Self::Tally>;

    /// Whether the rest of the pass is not needed.
    fn settled(&self, _tally: &Self::Tally) -> bool {
        false
    }
}

/// All the work before unit `next`. Folding chunks in order keeps progress this simple.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Prefix<T> {
    pub next: u64,
    pub tally: T,
}

/// How much of a job a tally covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coverage {
    /// Every unit.
    Whole,
    /// The job ended early by its own choice, having found what it sought.
    Settled,
    /// All of one shard.
    Part(Shard),
    /// This share of the job, or of its shard.
    Stopped(f64),
    /// This share, at which it met a violation and was told to go no further.
    FailedFast(f64),
}

/// A share of the work. It is rounded down, so that unfinished work never reads as 100%.
pub(crate) fn percent(share: f64) -> String {
    format!("{:.2}%", (share * 1e4).floor() / 100.0)
}

struct Ledger<T, F> {
    done: Prefix<T>,
    claimed: u64,
    /// Finished chunks that wait for an earlier one, by where they start.
    waiting: BTreeMap<u64, Prefix<T>>,
    grown: F,
}

/// Works from `done` towards `end`, and returns how far it came: short of `end` if the run was
/// stopped or the job settled. `grown` sees the prefix each time it grows, and says whether to go on.
pub(crate) fn drive<J: Job>(
    job: &J,
    done: Prefix<J::Tally>,
    end: u64,
    run: &Run,
    grown: impl FnMut(&Prefix<J::Tally>) -> Result<bool> + Send,
) -> Result<Prefix<J::Tally>> {
    let halted = AtomicBool::new(job.settled(&done.tally));
    let ledger = Mutex::new(Ledger {
        claimed: done.next,
        done,
        waiting: BTreeMap::new(),
        grown,
    });
    let lock = || ledger.lock().unwrap_or_else(PoisonError::into_inner);
    let claim = || {
        let mut ledger = lock();
        let start = ledger.claimed;
        (start < end && !halted.load(Ordering::Relaxed) && !run.stopped()).then(|| {
            ledger.claimed = job.chunk_end(start).min(end);
            start..ledger.claimed
        })
    };
    let work = |_| -> Result<()> {
        // Made on first use, so that a thread with nothing to do allocates nothing.
        let mut worker = None;
        while let Some(chunk) = claim() {
            let tally = worker.get_or_insert_with(|| job.worker())(chunk.clone())?;
            if !J::REPORTS {
                run.progress
                    .advance((chunk.end - chunk.start) * job.measure().1);
            }
            let Ledger {
                done,
                waiting,
                grown,
                ..
            } = &mut *lock();
            waiting.insert(
                chunk.start,
                Prefix {
                    next: chunk.end,
                    tally,
                },
            );
            while !halted.load(Ordering::Relaxed)
                && let Some(later) = waiting.remove(&done.next)
            {
                done.next = later.next;
                done.tally.append(later.tally);
                halted.fetch_or(!grown(done)? || job.settled(&done.tally), Ordering::Relaxed);
            }
        }
        Ok(())
    };
    run.install(|| {
        (0..run.threads().min(job.threads()))
            .into_par_iter()
            .with_max_len(1)
            .try_for_each(|thread| match work(thread) {
                Ok(()) | Err(Error::Stopped) => Ok(()),
                Err(error) => {
                    halted.store(true, Ordering::Relaxed);
                    Err(error)
                }
            })
    })?;
    Ok(ledger
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .done)
}

/// The whole job, or [`Error::Stopped`].
pub(crate) fn complete<J: Job>(job: &J, run: &Run) -> Result<J::Tally> {
    let (unit, weight) = job.measure();
    run.progress.begin(unit, 0, job.units() * weight);
    let done = drive(job, Prefix::default(), job.units(), run, |_| Ok(true));
    run.progress.end();
    let done = done?;
    if done.next == job.units() || job.settled(&done.tally) {
        Ok(done.tally)
    } else {
        Err(Error::Stopped)
    }
}
