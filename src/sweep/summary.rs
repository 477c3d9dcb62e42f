//! Partial results of a sweep, which add up.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::job::Tally;
use crate::{Assigned, Pair};

/// How many cores make one of the ranges that a certificate summarises.
pub(super) fn range_length(cores: u64) -> u64 {
    4096 * cores.div_ceil(1 << 24)
}

/// The states that belong to some cores, and the pairs around those cores.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub states: u64,
    pub failing_states: u64,
    /// Pairs by cost, without trailing zeros.
    pub histogram: Vec<u64>,
}

impl Summary {
    // Sums saturate because parts come from files; a saturated total fails the count check.
    pub fn count(&mut self, cost: usize, pairs: u64) {
        if pairs > 0 {
            if self.histogram.len() <= cost {
                self.histogram.resize(cost + 1, 0);
            }
            self.histogram[cost] = self.histogram[cost].saturating_add(pairs);
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.states = self.states.saturating_add(other.states);
        self.failing_states = self.failing_states.saturating_add(other.failing_states);
        for (cost, &pairs) in other.histogram.iter().enumerate() {
            self.count(cost, pairs);
        }
    }

    pub fn pairs(&self) -> u64 {
        self.histogram
            .iter()
            .fold(0, |sum, &pairs| sum.saturating_add(pairs))
    }

    /// `None` where there is no pair.
    pub fn worst(&self) -> Option<u32> {
        self.histogram.len().checked_sub(1).map(|cost| cost as u32)
    }
}

/// What a stretch of cores comes to.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Findings {
    /// By range number.
    pub ranges: BTreeMap<u64, Summary>,
    /// The first pair of the greatest cost.
    pub witness: Option<Pair>,
    /// The first state that is not fully assigned.
    pub failure: Option<Assigned>,
}

impl Findings {
    pub fn total(&self) -> Summary {
        self.ranges
            .values()
            .fold(Summary::default(), |mut total, range| {
                total.add(range);
                total
            })
    }

    /// Whether a state fails, or a pair costs more than `max_cost`.
    pub fn violated(&self, max_cost: Option<u32>) -> bool {
        self.failure.is_some()
            || self
                .witness
                .as_ref()
                .zip(max_cost)
                .is_some_and(|(pair, most)| pair.cost() > most)
    }

    /// The assignments that a report shows.
    pub fn shown(&self) -> Vec<&Assigned> {
        self.witness
            .iter()
            .flat_map(|pair| [&pair.from, &pair.to])
            .chain(&self.failure)
            .collect()
    }
}

impl Tally for Findings {
    fn append(&mut self, later: Self) {
        for (number, summary) in &later.ranges {
            self.ranges.entry(*number).or_default().add(summary);
        }
        if later.witness.as_ref().map(Pair::cost) > self.witness.as_ref().map(Pair::cost) {
            self.witness = later.witness;
        }
        self.failure = self.failure.take().or(later.failure);
    }
}
