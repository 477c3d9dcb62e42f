//! What a pass over some cores finds.

use crate::statement::Summary;

#[derive(Default, PartialEq)]
pub(crate) struct Tally {
    pub summary: Summary,
    /// The rank of the first core with a state that is not fully assigned.
    pub failure: Option<u64>,
    /// The rank of the first core with a pair of the greatest cost.
    pub witness: Option<u64>,
}

impl Tally {
    /// Joins the tallies of two consecutive ranges.
    pub(super) fn followed_by(mut self, later: Self) -> Self {
        if later.summary.histogram.len() > self.summary.histogram.len() {
            self.witness = later.witness;
        }
        self.failure = self.failure.or(later.failure);
        self.summary.add(&later.summary);
        self
    }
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
