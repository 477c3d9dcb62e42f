//! What every outside function is held to as it is asked: answers of the right length, and the
//! same answer when asked again.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::Table;
use super::draw::draw;
use crate::{Error, Problem, Result};

/// How often a function is asked again. If it has two behaviours, and each process picks one by the
/// toss of a coin, all of these agree with the first process in one run of 2^14 = 16,384.
pub(crate) const RECHECKS: u32 = 14;
/// The first pass takes one state in this many, but no fewer than [`LEAST_SAMPLE`].
const SHARE: u64 = 100;
const LEAST_SAMPLE: u64 = 256;
/// The later passes are there for their fresh start, and so are short.
const LATER_SAMPLE: u64 = 32;
/// Bounds the time of a pass where answers are long.
const MOST_ENTRIES: u64 = 1 << 16;

/// Whether an answer of this length is well formed. Idle workers at the end may go unlisted.
pub(crate) fn is_well_formed(problem: Problem, tasks: usize, entries: usize) -> bool {
    entries == problem.workers() || (problem.domain().has_idle() && entries == tasks)
}

/// What a Rust function answers for `state`, or its panic as an error.
pub(crate) fn caught(state: &[u32], answer: impl FnOnce() -> Vec<u32>) -> Result<Vec<u32>> {
    // Nothing is made of the function's answers after a panic, so a broken state does no harm.
    catch_unwind(AssertUnwindSafe(answer)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        Error::Panicked {
            tasks: state.to_vec(),
            message: text.unwrap_or("no message").to_owned(),
        }
    })
}

/// `1 entry`, `2 entries`.
pub(crate) fn entries(count: usize) -> String {
    format!("{count} {}", if count == 1 { "entry" } else { "entries" })
}

/// Puts `items` in an order that `salt` fixes.
pub(crate) fn shuffle<T: Copy + Into<u64>>(items: &mut [T], salt: u64) {
    let order = draw(salt, 3, 1);
    items.sort_by_key(|&item| order(item.into()));
}

/// `size` places spread over 0..`count`, shuffled.
fn pass(number: u32, count: u64, size: u64) -> Vec<u64> {
    let pick = draw(number.into(), 3, 0);
    let start = |stretch: u64| (u128::from(stretch) * u128::from(count) / u128::from(size)) as u64;
    let mut places: Vec<u64> = (0..size)
        .map(|stretch| start(stretch) + pick(stretch) % (start(stretch + 1) - start(stretch)))
        .collect();
    shuffle(&mut places, number.into());
    if number == 0 && places.is_sorted() {
        places.reverse();
    }
    places
}

/// Places in 0..`count` to ask again, as `rechecks` passes that should each start afresh. An answer
/// has `width` entries. The choice is fixed, so that a gate asks the same questions each time.
pub(crate) fn passes(count: u64, width: u32, rechecks: u32) -> Vec<Vec<u64>> {
    let most = (MOST_ENTRIES / u64::from(width)).max(2).min(count);
    let size = |number| match number {
        0 => (count / SHARE).max(LEAST_SAMPLE),
        _ => LATER_SAMPLE,
    };
    (0..rechecks)
        .map(|number| pass(number, count, size(number).min(most)))
        .filter(|pass| !pass.is_empty())
        .collect()
}

/// [`passes`] that each have every place.
pub(crate) fn whole_passes(count: u64, rechecks: u32) -> Vec<Vec<u64>> {
    (0..rechecks)
        .map(|number| pass(number, count, count))
        .filter(|pass| !pass.is_empty())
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
