//! The pass over a range of cores: assign the states around each core, and compare every two.

use std::ops::Range;

use rayon::prelude::*;

use crate::function::Function;
use crate::plan::Progress;
use crate::problem::{add, cost, is_full};
use crate::statement::Summary;

/// What a pass finds.
#[derive(Default, PartialEq)]
pub(crate) struct Tally<State = Vec<u32>, Pair = [Vec<u32>; 2]> {
    pub summary: Summary,
    /// The first state that is not fully assigned.
    pub failure: Option<State>,
    /// The first pair of the greatest cost.
    pub witness: Option<Pair>,
}

impl Summary {
    /// Adds the counts of another range. Saturating keeps forged counts from wrapping round to
    /// the true totals, which are far below 2^64.
    pub(crate) fn add(&mut self, other: &Self) {
        self.states = self.states.saturating_add(other.states);
        self.failing_states = self.failing_states.saturating_add(other.failing_states);
        let length = self.histogram.len().max(other.histogram.len());
        self.histogram.resize(length, 0);
        for (sum, &count) in self.histogram.iter_mut().zip(&other.histogram) {
            *sum = sum.saturating_add(count);
        }
    }

    /// The greatest cost of a pair, or 0 if there is no pair.
    pub(crate) fn cost(&self) -> usize {
        self.histogram.len().saturating_sub(1)
    }
}

impl Tally {
    /// The tally of the cores with these ranks. `progress` advances by one for each.
    pub(crate) fn of(function: &Function, cores: Range<u64>, progress: &Progress) -> Self {
        let problem = function.problem;
        // Without pairs there is one state, and it belongs to the last core. Skipping the other
        // cores saves assigning that state around each of them.
        let skipped = if problem.pairs == 0 {
            problem.cores.count() - 1
        } else {
            0
        };
        (cores.start.max(skipped)..cores.end)
            .into_par_iter()
            .fold(Self::default, |mut tally, rank| {
                tally.visit(function, &problem.cores.unrank(rank));
                progress.advance(1);
                tally
            })
            .reduce(Self::default, Self::followed_by)
    }

    fn visit(&mut self, function: &Function, core: &[u32]) {
        let w = function.problem.w;
        let additions: Vec<u32> = function.problem.additions(core).collect();
        let mut rows = vec![0; additions.len() * w];
        let mut state = vec![0; w];
        for (&number, row) in additions.iter().zip(rows.chunks_exact_mut(w)) {
            add(core, number, &mut state);
            function.assign(&state, row);
            // A state is counted at the core left when its first number is dropped.
            if number == state[0] {
                self.summary.states += 1;
                if !is_full(&state, row) {
                    self.summary.failing_states += 1;
                    self.failure.get_or_insert_with(|| state.clone());
                }
            }
        }

        let histogram = &mut self.summary.histogram;
        for (a, from) in rows.chunks_exact(w).enumerate() {
            for (b, to) in rows.chunks_exact(w).enumerate().skip(a + 1) {
                let cost = cost(from, to);
                if cost >= histogram.len() {
                    histogram.resize(cost + 1, 0);
                    self.witness = Some([a, b].map(|end| {
                        add(core, additions[end], &mut state);
                        state.clone()
                    }));
                }
                histogram[cost] += 1;
            }
        }
    }
}

impl<State, Pair> Tally<State, Pair> {
    /// Joins the tallies of two consecutive ranges. rayon's `reduce` keeps them in order.
    pub(crate) fn followed_by(mut self, later: Self) -> Self {
        if later.summary.histogram.len() > self.summary.histogram.len() {
            self.witness = later.witness;
        }
        self.failure = self.failure.or(later.failure);
        self.summary.add(&later.summary);
        self
    }
}
