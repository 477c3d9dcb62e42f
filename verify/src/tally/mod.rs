//! The pass over a range of cores. `literal.rs` defines it, and `batch.rs` is a faster way.

mod batch;
mod counts;
mod lanes;
mod literal;
#[cfg(test)]
mod tests;

use std::ops::Range;

use rayon::prelude::*;

use crate::function::Function;
use crate::plan::Progress;
pub(crate) use counts::Tally;
use lanes::LANES;
pub(crate) use literal::Around;

impl Tally {
    /// The tally of the cores with these ranks. `progress` advances by one for each.
    pub(crate) fn of(function: &Function, cores: Range<u64>, progress: &Progress) -> Self {
        let problem = function.problem;
        // Without pairs there is one state, and it belongs to the last core. Skipping the other
        // cores saves assigning that state around each of them.
        let start = match problem.pairs {
            0 => cores.start.max(problem.cores.count() - 1),
            _ => cores.start,
        };
        let size = LANES as u64;
        let of_batch = |number| {
            let first = start + number * size;
            let ranks = first..cores.end.min(first + size);
            let fast = batch::tally(function, ranks.clone());
            let fast = fast.inspect(|_| progress.advance(ranks.end - first));
            fast.unwrap_or_else(|| Self::literally(function, ranks, progress))
        };
        // rayon's `reduce` keeps the order.
        let batches = (0..cores.end.saturating_sub(start).div_ceil(size)).into_par_iter();
        batches
            .map(of_batch)
            .reduce(Self::default, Self::followed_by)
    }

    fn literally(function: &Function, cores: Range<u64>, progress: &Progress) -> Self {
        let of_core = |rank| Around::core(function, rank).tally(rank);
        let tallies = cores.into_par_iter().map(of_core);
        let tallies = tallies.inspect(|_| progress.advance(1));
        tallies.reduce(Self::default, Self::followed_by)
    }
}
