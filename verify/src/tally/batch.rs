//! The pass of `literal.rs` for many cores at once, each in its own lane.
//!
//! A fact such as "worker 3 is idle" becomes the set of lanes in which it is true, and a number
//! becomes such a set for each of its binary digits. One `&` then takes a step for every core.

use std::ops::Range;

use super::counts::Tally;
use super::lanes::Lanes;
use crate::function::{Bins, Function};

/// With fewer cores, most of the work would be on empty lanes.
const LEAST_CORES: u64 = 32;

/// The tally of a batch of cores, or `None` if this way does not suit it.
pub(super) fn tally(function: &Function, cores: Range<u64>) -> Option<Tally> {
    let problem = function.problem;
    let bins = (cores.end - cores.start >= LEAST_CORES).then(|| function.bins())??;
    let (w, t, copies) = (problem.w, problem.t as usize, bins.copies);

    // Where each worker takes part, and each element is there, in the core alone.
    let (mut workers, mut elements) = (vec![Lanes::NONE; w], vec![Lanes::NONE; t * copies]);
    let (mut used, mut core) = (Lanes::NONE, problem.cores.unrank(cores.start));
    for lane in 0..(cores.end - cores.start) as usize {
        used.insert(lane);
        let (tasks, mut copy) = (crate::problem::tasks_of(&core), 0);
        for (at, &task) in tasks.iter().enumerate() {
            copy = if at > 0 && tasks[at - 1] == task {
                copy + 1
            } else {
                0
            };
            workers[at].insert(lane);
            elements[(task as usize - 1) * copies + copy].insert(lane);
        }
        problem.cores.advance(&mut core);
    }

    // For each number that can be added: the lanes where that gives a state, and its assignment.
    let mut rows: Vec<(Lanes, Vec<Lanes>)> = Vec::new();
    let (mut tally, mut failing) = (Tally::default(), Lanes::NONE);
    // A state is counted where the core has no smaller number than the added one.
    let mut counted = used;
    for number in problem.domain.least() as usize..=t {
        let (mut idle, mut left) = (workers.clone(), elements.clone());
        // A core has a 0 just when worker w - 1 takes no part.
        let mut in_core = !workers[w - 2];
        if number > 0 {
            let copies = &mut left[(number - 1) * copies..][..copies];
            in_core = copies[0];
            for one_more in [&mut idle[..], copies] {
                one_more.rotate_right(1);
                one_more[0] = used;
            }
        }
        let states = if problem.domain.repeats() {
            used
        } else {
            used & !in_core
        };
        idle.iter_mut().for_each(|idle| *idle = *idle & states);
        rows.push((states, assign(bins, &mut idle, left, digits(t))));

        let unserved = idle.iter().fold(Lanes::NONE, |any, &idle| any | idle);
        if unserved.any() && !bins.complete {
            return None;
        }
        tally.summary.states += (counted & states).count();
        tally.summary.failing_states += (counted & unserved).count();
        failing = failing | (counted & unserved);
        counted = counted & !in_core;
    }

    let costs = compare(&rows, w);
    tally.summary.histogram = costs.iter().map(|&(pairs, _)| pairs).collect();
    let rank = |lanes: Lanes| Some(cores.start + lanes.first()?);
    tally.witness = costs.last().and_then(|&(_, lanes)| rank(lanes));
    tally.failure = rank(failing);
    Some(tally)
}

/// How many binary digits a number has.
fn digits(number: usize) -> usize {
    number.ilog2() as usize + 1
}

/// Goes through the bins. In each, the first `idle` worker takes the first element that is `left`.
/// Returns the digits of each worker's task.
fn assign(bins: &Bins, idle: &mut [Lanes], mut left: Vec<Lanes>, digits: usize) -> Vec<Lanes> {
    let mut row = vec![Lanes::NONE; idle.len() * digits];
    // These only save time: most workers and elements are soon gone from every lane.
    let mut is_idle: Vec<bool> = idle.iter().map(|lanes| lanes.any()).collect();
    let mut is_left: Vec<bool> = left.iter().map(|lanes| lanes.any()).collect();
    for (workers, elements) in &bins.list {
        let mut has_a_first = Lanes::NONE;
        for &worker in workers {
            if !is_idle[worker] {
                continue;
            }
            let mut seeking = idle[worker] & !has_a_first;
            has_a_first = has_a_first | seeking;
            for &element in elements {
                if !is_left[element] || !(seeking & left[element]).any() {
                    continue;
                }
                let taken = seeking & left[element];
                seeking = seeking ^ taken;
                idle[worker] = idle[worker] ^ taken;
                left[element] = left[element] ^ taken;
                is_left[element] = left[element].any();
                let mut task = element / bins.copies + 1;
                while task != 0 {
                    let digit = &mut row[worker * digits + task.trailing_zeros() as usize];
                    *digit = *digit | taken;
                    task &= task - 1;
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

/// For each cost up to the greatest: how many pairs have it, and in which lanes.
fn compare(rows: &[(Lanes, Vec<Lanes>)], w: usize) -> Vec<(u64, Lanes)> {
    let mut costs = Vec::new();
    let mut cost = vec![Lanes::NONE; digits(w)];
    for (at, (a_exists, a)) in rows.iter().enumerate() {
        for (b_exists, b) in &rows[..at] {
            cost.fill(Lanes::NONE);
            let tasks = a.chunks_exact(a.len() / w).zip(b.chunks_exact(b.len() / w));
            for (worker, (a, b)) in tasks.enumerate() {
                // Add 1 to the cost in the lanes where the two tasks differ in some digit.
                let mut carry = a
                    .iter()
                    .zip(b)
                    .fold(Lanes::NONE, |any, (&a, &b)| any | (a ^ b));
                for digit in &mut cost[..digits(worker + 1)] {
                    (*digit, carry) = (*digit ^ carry, *digit & carry);
                }
            }
            let (mut uncounted, mut value) = (*a_exists & *b_exists, 0);
            while uncounted.any() {
                let mut equal = uncounted;
                for (place, &digit) in cost.iter().enumerate() {
                    equal = equal
                        & if (value >> place) & 1 == 1 {
                            digit
                        } else {
                            !digit
                        };
                }
                if value == costs.len() {
                    costs.push((0, Lanes::NONE));
                }
                let (pairs, lanes) = &mut costs[value];
                (*pairs, *lanes) = (*pairs + equal.count(), *lanes | equal);
                (uncounted, value) = (uncounted ^ equal, value + 1);
            }
        }
    }
    costs
}
