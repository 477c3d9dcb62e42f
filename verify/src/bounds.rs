//! The rules that bound the least switching cost with no table or proof. docs/reference/atlas.md lists them.

use crate::problem::count_pairs;
use crate::statement::Domain;

/// A number of workers, a number of tasks, and a domain that has a state at that size.
pub(crate) type Size = (u64, u64, Domain);

/// The trivial bounds, lower and upper.
///
/// The two states of a pair differ, so some worker moves, and there are only w to move. When they
/// hold the tasks in order, idle workers last, a step shifts each boundary between two tasks by at
/// most one worker.
pub(crate) fn trivial((w, t, domain): Size) -> (u64, u64) {
    if count_pairs(w, t, domain) == Some(0) {
        return (0, 0);
    }
    let boundaries = match domain {
        Domain::Sets | Domain::Multisets => t - 1,
        Domain::UpTo => t,
    };
    (1, w.min(boundaries))
}

/// What `network` costs at most, on any domain: 2 lg w lg t + 1. Lean proves it, as `Wta.upperBound`
/// and `Wta.growth`.
pub(crate) fn network(w: u64, t: u64) -> u64 {
    let lg = |n: u64| u64::from(n.next_power_of_two().ilog2());
    2 * lg(w) * lg(t) + 1
}

/// Whether a function for `larger` yields one for `smaller` that costs no more.
///
/// Leaving out states never raises the cost: that covers fewer tasks, and a narrower domain. On
/// sets and multisets one can also drop a worker and a task together. Add the last task to every
/// state, and hand its holder whatever the last worker holds. That holder's new entry changes only
/// when its old one or the last worker's does. Dropping a worker alone is not known to be safe.
pub(crate) fn costs_no_more(smaller: Size, larger: Size) -> bool {
    use Domain::{Multisets, Sets, UpTo};
    let fewer_workers = larger.0.checked_sub(smaller.0);
    let fewer_tasks = larger.1.checked_sub(smaller.1);
    let Some((workers, tasks)) = fewer_workers.zip(fewer_tasks) else {
        return false;
    };
    match (smaller.2, larger.2) {
        (Sets, Sets | Multisets | UpTo) | (Multisets, Multisets | UpTo) => workers <= tasks,
        (UpTo, UpTo) => workers == 0,
        (Multisets | UpTo, Sets) | (UpTo, Multisets) => false,
    }
}
