//! What every outside function is held to as it is asked: answers of the right length, and the
//! same answer when asked again.

use super::Table;
use super::draw::draw;
use crate::problem::tasks_of;
use crate::{Domain, Error, Problem, Result};

/// One state in this many is asked again, but no fewer than [`LEAST_SAMPLE`].
const SHARE: u64 = 100;
const LEAST_SAMPLE: u64 = 256;
/// Bounds the memory of a sample.
const MOST_ENTRIES: u64 = 1 << 16;
const MOST_PASSES: u64 = 8;

/// Whether an answer of this length is well formed. Idle workers at the end may go unlisted.
pub(crate) fn is_well_formed(problem: Problem, tasks: usize, entries: usize) -> bool {
    entries == problem.workers() || (problem.domain() == Domain::UpTo && entries == tasks)
}

/// `1 entry`, `2 entries`.
pub(crate) fn entries(count: usize) -> String {
    format!("{count} {}", if count == 1 { "entry" } else { "entries" })
}

/// Places in 0..`count` to ask again, as passes that should each start afresh.
///
/// A few states have few orders, and a function with memory may answer alike in some of them, so
/// they get several passes. The choice is fixed, so that a gate gives the same verdict each time.
pub(crate) fn passes(count: u64, w: u32) -> Vec<Vec<u64>> {
    let size = (count / SHARE)
        .max(LEAST_SAMPLE)
        .min((MOST_ENTRIES / u64::from(w)).max(2))
        .min(count);
    let pass = |pass: u64| {
        let (pick, order) = (draw(pass, 3, 0), draw(pass, 3, 1));
        let start =
            |stretch: u64| (u128::from(stretch) * u128::from(count) / u128::from(size)) as u64;
        let mut places: Vec<u64> = (0..size)
            .map(|stretch| start(stretch) + pick(stretch) % (start(stretch + 1) - start(stretch)))
            .collect();
        places.sort_by_key(|&place| order(place));
        if pass == 0 && places.is_sorted() {
            places.reverse();
        }
        places
    };
    (0..(LEAST_SAMPLE / 2 / count.max(1)).clamp(1, MOST_PASSES))
        .map(pass)
        .collect()
}

/// [`passes`] over the states of a problem.
pub(crate) fn states(problem: Problem) -> Vec<Vec<Vec<u32>>> {
    let order = problem.states();
    let states = |ranks: Vec<u64>| {
        ranks
            .into_iter()
            .map(|rank| tasks_of(&order.unrank(rank)).to_vec())
            .collect()
    };
    passes(order.count(), problem.w())
        .into_iter()
        .map(states)
        .collect()
}

pub(crate) fn agree(tasks: &[u32], first: &[u32], second: &[u32]) -> Result<()> {
    if first == second {
        return Ok(());
    }
    Err(Error::NotMemoryless {
        tasks: tasks.to_vec(),
        first: first.to_vec(),
        second: second.to_vec(),
    })
}

impl Table {
    /// Holds a second answer to the stored one.
    pub(crate) fn confirm(&self, tasks: &[u32], second: &[u32]) -> Result<()> {
        let mut first = vec![0; self.problem.workers()];
        self.get(self.ranker.rank(tasks), &mut first);
        agree(tasks, &first, second)
    }
}
