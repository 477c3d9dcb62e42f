//! Clauses that only a function in normal form satisfies.
//!
//! Renaming the tasks, or the workers, changes no cost and maps the states that a question keeps
//! onto themselves. So if any function is within the bound, then so is the one reached like this:
//!
//! 1. Rename the tasks to make the *anchor* as tight as possible, and of all the renamings that do,
//!    take the one that gives the anchor the greatest *pattern*. Neither notion names a worker.
//! 2. Rename the workers so that they hold the *origin* in ascending order, and so that those who
//!    share a task there are in descending order of what they hold in the states nearby.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::cnf::Literal;
use super::formula::{Formula, State, Topic};
use crate::problem::{Problem, replaced};
use crate::rejection::Rejection;

/// Comparing fewer shuffles, or fewer states, only leaves clauses out. So many digits are enough
/// for every shuffle up to w = 6.
const COMPARED_DIGITS: usize = 600_000;
const NEARBY_STATES: usize = 40;

/// Each order of `tasks` but the given one, starting with those that move the fewest.
fn shuffles(tasks: &[u32]) -> impl Iterator<Item = Vec<u32>> {
    let moved = (2..=tasks.len()).flat_map(|moved| (0..tasks.len()).combinations(moved));
    moved.flat_map(move |places| {
        let sources = places.clone().into_iter().permutations(places.len());
        sources.filter_map(move |sources| {
            let mut shuffled = tasks.to_vec();
            for (&place, source) in places.iter().zip(sources) {
                shuffled[place] = (source != place).then(|| tasks[source])?;
            }
            Some(shuffled)
        })
    })
}

impl Formula {
    pub(super) fn break_symmetry(
        &mut self,
        problem: &Problem,
        cost: usize,
    ) -> Result<(), Rejection> {
        if problem.w < problem.t as usize {
            self.order_tasks(problem, cost)?;
        }
        // On `up-to` the last workers are the idle ones, so workers cannot be renamed.
        if problem.domain.least() == 1 {
            self.order_workers(problem);
        }
        self.cnf.within_limit()
    }

    /// Step 1. A *group* is w + 1 different tasks, with the pairs among the states that lack one of
    /// them. These have no repeats, so every question keeps them. The anchor is tasks 1 to w + 1.
    fn order_tasks(&mut self, problem: &Problem, cost: usize) -> Result<(), Rejection> {
        let anchor = (1..=problem.w as u32 + 1).collect_vec();
        self.begin(Topic::Tightness);
        let tightest = self.tightness(&anchor, cost)?;
        for group in (1..=problem.t).combinations(anchor.len()).skip(1) {
            for (other, &own) in self.tightness(&group, cost)?.into_iter().zip(&tightest) {
                self.cnf.clause(&[-other, own]);
            }
        }

        // Shuffling the anchor's own tasks leaves it as tight, so no shuffle has a greater pattern.
        let pattern = self.pattern(&anchor);
        for names in shuffles(&anchor).take(COMPARED_DIGITS / pattern.len()) {
            let shuffled = self.pattern(&names);
            self.begin(Topic::Shuffle);
            self.cnf.no_less(pattern.iter().copied().zip(shuffled));
            self.cnf.within_limit()?;
        }
        Ok(())
    }

    /// For each n: "at least n of the group's pairs hand over as many tasks as the cost allows".
    fn tightness(&mut self, group: &[u32], cost: usize) -> Result<Vec<Literal>, Rejection> {
        let mut tight = Vec::new();
        for handed_over in self.pairs_of(group) {
            tight.push(self.cnf.count(&handed_over, cost - 1)[cost - 1]);
            self.cnf.within_limit()?;
        }
        // Counting takes the square of the pairs, so a large group is compared only this far.
        Ok(self.cnf.count(&tight, tight.len().min(64)))
    }

    /// The pattern that the anchor has once the tasks `names` are renamed 1, 2, ...: which tasks
    /// each of its pairs hands over.
    fn pattern(&self, names: &[u32]) -> Vec<Literal> {
        self.pairs_of(names).concat()
    }

    /// The `handed_over` variables of each pair in a group, in an order that follows the list's.
    fn pairs_of(&self, group: &[u32]) -> Vec<Vec<Literal>> {
        let without = |task: u32| -> State {
            let tasks: BTreeSet<u32> = group.iter().copied().collect();
            tasks.into_iter().filter(|&other| other != task).collect()
        };
        let mut pairs = Vec::new();
        for (place, &b) in group.iter().enumerate().rev() {
            for &a in group[place + 1..].iter().rev() {
                // Lacking the greater task makes the lesser state.
                let handed_over = &self.handed_over[&[without(a.max(b)), without(a.min(b))]];
                let core = group.iter().filter(|&&task| task != a && task != b);
                pairs.push(core.map(|task| handed_over[task]).collect());
            }
        }
        pairs
    }

    /// Step 2. The origin has the fewest repeats of any state, so it is kept if any state is.
    fn order_workers(&mut self, problem: &Problem) {
        self.begin(Topic::Workers);
        let origin = (0..problem.w as u32)
            .map(|n| n % problem.t + 1)
            .sorted()
            .collect_vec();
        for (worker, task) in origin.iter().enumerate() {
            self.cnf.clause(&[self.holds[&origin][task][worker]]);
        }
        let states = self
            .holds
            .keys()
            .sorted_by_key(|state| replaced(state, &origin));
        let nearby = states
            .take(NEARBY_STATES)
            .flat_map(|state| self.holds[state].values());
        for worker in (1..problem.w).filter(|&worker| origin[worker - 1] == origin[worker]) {
            self.cnf.no_less(
                nearby
                    .clone()
                    .map(|holders| (holders[worker - 1], holders[worker])),
            );
        }
    }
}
