//! The pass of `tally.rs` for a batch of cores at once, each in its own lane.
//!
//! A fact such as "worker 3 is idle" becomes the set of lanes in which it is true, and a number
//! becomes such a set for each of its binary digits. One `&` then takes a step for every core.

mod lanes;
mod network;
#[cfg(test)]
mod tests;

use std::iter::zip;
use std::mem::take;
use std::ops::Range;

use itertools::Itertools;
use rayon::prelude::*;

use crate::function::{Bin, Function};
use crate::plan::Progress;
use crate::problem::tasks_of;
use crate::tally::Tally;
use lanes::{LANES, Lanes, NONE};
use network::Network;

/// A construction, ready to be evaluated in lanes.
pub(crate) struct Batches<'a> {
    function: &'a Function<'a>,
    /// `network` has none, and its own way.
    bins: Option<Vec<Bin>>,
    /// How many elements each task has.
    copies: usize,
}

impl<'a> Batches<'a> {
    /// `None` for a table, and where most lanes would be empty or a batch would take over 64 MiB.
    pub(crate) fn new(function: &'a Function<'a>) -> Option<Self> {
        let (problem, w, t) = (
            function.problem,
            function.problem.w,
            function.problem.t as usize,
        );
        let suits = problem.pairs > 0 && problem.cores.count() >= 32 && w * t <= 1 << 16;
        let construction = function.construction().filter(|_| suits)?;
        Some(Self {
            function,
            bins: match construction.is_network() {
                true => None,
                false => Some(construction.bins(w, t)?),
            },
            copies: construction.copies as usize,
        })
    }

    /// What [`Tally::of`] finds. That names the failure and the witness, once their cores are known.
    pub(crate) fn tally(&self, cores: Range<u64>, progress: &Progress) -> Tally {
        let start = |batch| cores.end.min(cores.start + batch * LANES);
        let found = (0..(cores.end - cores.start).div_ceil(LANES))
            .into_par_iter()
            .map(|batch| self.batch(start(batch)..start(batch + 1), progress))
            .reduce(Tally::default, Tally::followed_by);
        let literal = |core| Tally::of(self.function, core..core + 1, &Progress::default());
        Tally {
            summary: found.summary,
            failure: found.failure.and_then(|core| literal(core).failure),
            witness: found.witness.and_then(|core| literal(core).witness),
        }
    }

    /// The tally of one batch, with the ranks of their cores for the failure and the witness.
    fn batch(&self, cores: Range<u64>, progress: &Progress) -> Tally<u64, u64> {
        let (problem, copies) = (self.function.problem, self.copies);
        let (w, t) = (problem.w, problem.t as usize);

        // Where each worker takes part, and each element is there, in the core alone.
        let (mut workers, mut elements) = (vec![NONE; w], vec![NONE; t * copies]);
        let (mut used, mut core) = (NONE, problem.cores.unrank(cores.start));
        for lane in 0..(cores.end - cores.start) as usize {
            used.insert(lane);
            // The next copy of the same task, or else the first of a later one.
            let mut next = 0;
            for (worker, &task) in tasks_of(&core).iter().enumerate() {
                let element = next.max((task as usize - 1) * copies);
                workers[worker].insert(lane);
                elements[element].insert(lane);
                next = element + 1;
            }
            problem.cores.advance(&mut core);
        }

        let digits = digits(t);
        let network = Network {
            w,
            digits,
            copies,
            used,
        };
        let mut lists = match self.bins {
            Some(_) => Vec::new(),
            None => network.lists(1, &elements),
        };

        // For each number that can be added: the lanes where that gives a state, and its assignment.
        let (mut rows, mut tally) = (Vec::new(), Tally::default());
        // A state is counted where the core has no smaller number than the added one.
        let (mut counted, mut failing) = (used, NONE);
        let no_repeat = if problem.domain.repeats() { NONE } else { used };
        for number in problem.domain.least() as usize..=t {
            let (mut idle, mut left) = (workers.clone(), elements.clone());
            // A core has a 0 just when it has no task for the last worker but one.
            let mut in_core = !workers[w - 2];
            if number > 0 {
                let copies = &mut left[(number - 1) * copies..][..copies];
                in_core = copies[0];
                for one_more in [&mut idle[..], copies] {
                    one_more.rotate_right(1);
                    one_more[0] = used;
                }
            }
            let states = used & !(in_core & no_repeat);
            idle.iter_mut().for_each(|idle| *idle = *idle & states);
            rows.extend(states.any().then(|| match &self.bins {
                Some(bins) => (states, self.assign(bins, &mut idle, left)),
                None => (states, network.assign(&mut idle, take(&mut lists[number]))),
            }));
            // Workers take only elements of the state, so it is full unless one is still idle.
            let unserved = counted & idle.iter().fold(NONE, |any, &idle| any | idle);
            tally.summary.states += (counted & states).count();
            tally.summary.failing_states += unserved.count();
            (counted, failing) = (counted & !in_core, failing | unserved);
        }

        let costs = compare(&rows, w);
        tally.summary.histogram = costs.iter().map(|&(pairs, _)| pairs).collect();
        let rank = |lanes: Lanes| Some(cores.start + lanes.first()?);
        tally.witness = costs.last().and_then(|&(_, lanes)| rank(lanes));
        tally.failure = rank(failing);
        progress.advance(cores.end - cores.start);
        tally
    }

    /// Goes through the bins. In each, the first `idle` worker takes the first element that is
    /// `left`. Returns the binary digits of each worker's task.
    fn assign(&self, bins: &[Bin], idle: &mut [Lanes], mut left: Vec<Lanes>) -> Vec<Lanes> {
        let digits = digits(self.function.problem.t as usize);
        let mut row = vec![NONE; idle.len() * digits];
        // These only save time: most workers and elements are soon gone from every lane.
        let mut is_idle: Vec<bool> = idle.iter().map(|lanes| lanes.any()).collect();
        let mut is_left: Vec<bool> = left.iter().map(|lanes| lanes.any()).collect();
        for (workers, elements) in bins {
            let mut has_a_first = NONE;
            for &worker in workers {
                if !is_idle[worker] {
                    continue;
                }
                let mut seeking = idle[worker] & !has_a_first;
                has_a_first = has_a_first | seeking;
                for &element in elements {
                    if is_left[element] && (seeking & left[element]).any() {
                        let taken = seeking & left[element];
                        (seeking, idle[worker]) = (seeking ^ taken, idle[worker] ^ taken);
                        left[element] = left[element] ^ taken;
                        is_left[element] = left[element].any();
                        // Write the task's digits that are 1, lowest first.
                        let mut task = element / self.copies + 1;
                        while task != 0 {
                            let at = worker * digits + task.trailing_zeros() as usize;
                            (row[at], task) = (row[at] | taken, task & (task - 1));
                        }
                    }
                }
                is_idle[worker] = idle[worker].any();
                if !is_idle[worker] && !is_idle.contains(&true) {
                    return row;
                }
            }
        }
        row
    }
}

/// How many binary digits a number has.
fn digits(number: usize) -> usize {
    number.ilog2() as usize + 1
}

/// For each cost up to the greatest: how many pairs have it, and in which lanes.
fn compare(rows: &[(Lanes, Vec<Lanes>)], w: usize) -> Vec<(u64, Lanes)> {
    let (mut costs, mut cost) = (Vec::new(), vec![NONE; digits(w)]);
    for [(a_exists, a), (b_exists, b)] in rows.iter().array_combinations() {
        cost.fill(NONE);
        let tasks = zip(a.chunks_exact(a.len() / w), b.chunks_exact(a.len() / w));
        for (worker, (a, b)) in tasks.enumerate() {
            // Add 1 to the cost in the lanes where the two tasks differ in some digit.
            let mut carry = zip(a, b).fold(NONE, |any, (&a, &b)| any | (a ^ b));
            for digit in &mut cost[..digits(worker + 1)] {
                (*digit, carry) = (*digit ^ carry, *digit & carry);
            }
        }
        let (mut uncounted, mut value) = (*a_exists & *b_exists, 0);
        while uncounted.any() {
            let mut equal = uncounted;
            for (at, &digit) in cost.iter().enumerate() {
                equal = equal & if value & 1 << at == 0 { !digit } else { digit };
            }
            costs.resize(costs.len().max(value + 1), (0, NONE));
            costs[value] = (costs[value].0 + equal.count(), costs[value].1 | equal);
            (uncounted, value) = (uncounted ^ equal, value + 1);
        }
    }
    costs
}
