//! One core, by the definitions: assign the states around it, and compare every two.

use super::counts::Tally;
use crate::function::Function;
use crate::problem::{add, cost, is_full};
use crate::statement::Summary;

/// What the states around a core have.
#[derive(Default)]
pub(crate) struct Around {
    summary: Summary,
    /// The first state that is not fully assigned.
    pub failure: Option<Vec<u32>>,
    /// The first pair of the greatest cost.
    pub witness: Option<[Vec<u32>; 2]>,
}

impl Around {
    pub(crate) fn core(function: &Function, rank: u64) -> Self {
        let (w, core) = (function.problem.w, function.problem.cores.unrank(rank));
        let additions: Vec<u32> = function.problem.additions(&core).collect();
        let mut found = Self::default();
        let mut rows = vec![0; additions.len() * w];
        let mut state = vec![0; w];
        for (&number, row) in additions.iter().zip(rows.chunks_exact_mut(w)) {
            add(&core, number, &mut state);
            function.assign(&state, row);
            // A state is counted at the core left when its first number is dropped.
            if number == state[0] {
                found.summary.states += 1;
                if !is_full(&state, row) {
                    found.summary.failing_states += 1;
                    found.failure.get_or_insert_with(|| state.clone());
                }
            }
        }

        let (histogram, mut witness) = (&mut found.summary.histogram, None);
        for (a, from) in rows.chunks_exact(w).enumerate() {
            for (b, to) in rows.chunks_exact(w).enumerate().skip(a + 1) {
                let cost = cost(from, to);
                if cost >= histogram.len() {
                    histogram.resize(cost + 1, 0);
                    witness = Some([a, b]);
                }
                histogram[cost] += 1;
            }
        }
        let mut end = |at: usize| {
            add(&core, additions[at], &mut state);
            state.clone()
        };
        found.witness = witness.map(|[a, b]| [end(a), end(b)]);
        found
    }

    pub(super) fn tally(self, rank: u64) -> Tally {
        Tally {
            summary: self.summary,
            failure: self.failure.map(|_| rank),
            witness: self.witness.map(|_| rank),
        }
    }
}
