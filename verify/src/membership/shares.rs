//! The live backends' shares of the slots, for kinds `membership` and `fleet`.

use std::cmp::Reverse;
use std::iter::repeat_n;

use itertools::Itertools;

/// Each live backend in ascending order, its share rounded down, and the remainder of that division.
pub(crate) struct Shares(Vec<(u32, u64, u128)>);

impl Shares {
    /// `live` has each backend with its weight.
    pub fn new(slots: u64, live: impl Iterator<Item = (u32, u64)> + Clone) -> Self {
        let total: u128 = live.clone().map(|(_, weight)| u128::from(weight)).sum();
        let share = |(backend, weight)| {
            let part = u128::from(slots) * u128::from(weight);
            (backend, (part / total) as u64, part % total)
        };
        Self(live.map(share).collect())
    }

    /// The multiset that a construction assigns. Each backend has its share rounded down, and the
    /// slots left over go to the greatest remainders, the earlier backend first among equals.
    pub fn quotas(&self, slots: usize) -> Vec<u32> {
        let floors = self
            .0
            .iter()
            .flat_map(|&(backend, floor, _)| repeat_n(backend, floor as usize));
        let by_remainder = self.0.iter().sorted_by_key(|share| Reverse(share.2));
        let quotas = floors.chain(by_remainder.map(|share| share.0));
        quotas.take(slots).sorted().collect()
    }

    /// The state's imbalance, and its first backend that has it. `loads` goes by backend, from 0.
    pub fn imbalance(&self, loads: &[u64]) -> (u64, u32) {
        let off = |&(backend, floor, remainder): &(u32, u64, u128)| {
            let (load, ceiling) = (loads[backend as usize], floor + u64::from(remainder > 0));
            (load.abs_diff(load.clamp(floor, ceiling)), backend)
        };
        let first = self.0.iter().map(off).min_by_key(|&(off, _)| Reverse(off));
        first.expect("a backend is live")
    }
}
