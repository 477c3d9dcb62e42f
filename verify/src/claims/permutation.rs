//! The random-permutation algorithm, over every way to give the workers their preferences.

use itertools::Itertools;
use rayon::prelude::*;

use super::count::{Count, Worked, fraction, number};
use super::scope::{Scope, pairs};
use crate::fraction::Fraction;
use crate::rejection::Rejection;
use crate::statement::Domain::Sets;

/// One size. A set of tasks is a bit mask; the limit on steps keeps t below 16.
struct Size {
    w: usize,
    t: u64,
    /// (t!)^w.
    ways: u64,
    states: Vec<u32>,
    /// The adjacent pairs, as places in `states`.
    pairs: Vec<(usize, usize)>,
}

impl Size {
    /// The sizes that have a pair, and so a case.
    fn all(scope: Scope) -> Result<Vec<Self>, Rejection> {
        let ways = |w, t| (1..=t).map(|i| i as f64).product::<f64>().powi(w as i32);
        let steps = |w, t| {
            if w < t {
                ways(w, t) * pairs(w, t, Sets)
            } else {
                0.0
            }
        };
        let size = |(w, t): (u64, u64)| {
            let states = (0..1 << t)
                .filter(|set: &u32| set.count_ones() == w as u32)
                .collect_vec();
            let adjacent = |&(a, b): &(usize, usize)| (states[a] ^ states[b]).count_ones() == 2;
            let pairs = (0..states.len())
                .tuple_combinations()
                .filter(adjacent)
                .collect();
            let ways = (1..=t).product::<u64>().pow(w as u32);
            Self {
                w: w as usize,
                t,
                ways,
                states,
                pairs,
            }
        };
        Ok(scope
            .sizes(Sets, steps)?
            .into_iter()
            .filter(|(w, t)| w < t)
            .map(size)
            .collect())
    }

    /// Under the preferences with this number: for each state, the task that each worker takes.
    fn choices(&self, mut way: u64) -> Vec<Vec<u32>> {
        let mut left = self.states.clone();
        let mut choices = vec![Vec::new(); left.len()];
        for _worker in 0..self.w {
            // The digits of `way`, in the bases t, t - 1, ..., 1, pick the worker's order.
            let mut unplaced = (0..self.t).map(|task| 1 << task).collect_vec();
            let mut order = Vec::new();
            for base in (1..=self.t).rev() {
                order.push(unplaced.remove((way % base) as usize));
                way /= base;
            }
            for (left, choices) in left.iter_mut().zip(&mut choices) {
                let best = order.iter().find(|&task| *left & task != 0);
                let best = *best.expect("a task is left for every worker");
                *left ^= best;
                choices.push(best);
            }
        }
        choices
    }
}

/// After any number of workers have chosen, the tasks left differ by at most one.
pub(super) fn remainders(scope: Scope) -> Worked {
    let mut count = Count::default();
    for size in Size::all(scope)? {
        let cases = |way| {
            let (choices, mut count) = (size.choices(way), Count::default());
            for &(a, b) in &size.pairs {
                let (mut left_a, mut left_b) = (size.states[a], size.states[b]);
                for (task_a, task_b) in choices[a].iter().zip(&choices[b]) {
                    (left_a, left_b) = (left_a ^ task_a, left_b ^ task_b);
                    count += Count::case((left_a & !left_b).count_ones() >= 2);
                }
            }
            count
        };
        count += (0..size.ways).into_par_iter().map(cases).sum();
    }
    count.with([])
}

/// Worker i, from 1, moves with chance at most 2 / (w - i + 1).
pub(super) fn move_chance(scope: Scope) -> Worked {
    let mut count = Count::default();
    for size in Size::all(scope)? {
        let cases = size.pairs.iter().cartesian_product(0..size.w).collect_vec();
        let zeros = || vec![0_u64; cases.len()];
        let add_way = |mut moves: Vec<u64>, way| {
            let choices = size.choices(way);
            for (moves, &(&(a, b), worker)) in moves.iter_mut().zip(&cases) {
                *moves += u64::from(choices[a][worker] != choices[b][worker]);
            }
            moves
        };
        let add = |a: Vec<u64>, b: Vec<u64>| a.iter().zip(b).map(|(a, b)| a + b).collect();
        let moves = (0..size.ways)
            .into_par_iter()
            .fold(zeros, add_way)
            .reduce(zeros, add);
        for (moves, (_, worker)) in moves.into_iter().zip(cases) {
            let (chance, choosing) = (Fraction(moves, size.ways), (size.w - worker) as u64);
            let case = Count::case(chance > Fraction(2, choosing));
            count += if choosing > 2 {
                case.marked_if(true).measuring(chance)
            } else {
                case
            };
        }
    }
    count.with([
        ("informative", number(count.marked)),
        ("greatest_chance", fraction(count.greatest)),
    ])
}
