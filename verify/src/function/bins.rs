//! Every construction but `network` in one form, for `batch/`: a list of bins that serves all states.

use itertools::{Itertools, iproduct};

use super::construction::{Construction, Rule};
use super::greedy::place;

/// Workers and elements. The first idle worker takes the first element that is left.
pub(crate) type Bin = (Vec<usize>, Vec<usize>);

/// The most workers and elements in a list, all bins together.
const MAX_ENTRIES: u64 = 1 << 23;

impl Construction {
    /// The bins in the order of play, unless there are too many.
    pub(crate) fn bins(&self, w: usize, t: usize) -> Option<Vec<Bin>> {
        let copies = self.copies as usize;
        let (n, rounds) = (t * copies, self.rounds().max(w as u64));
        if rounds.saturating_mul((w + n) as u64) > MAX_ENTRIES {
            return None;
        }
        Some(match &self.rule {
            Rule::Network { .. } => return None,
            Rule::Sorted => (0..w).map(|i| (vec![i], (0..n).collect())).collect(),
            Rule::RandomPermutation(preferences) => (0..w)
                .map(|i| (vec![i], preferences.best_first(i as u64, n).collect()))
                .collect(),
            &Rule::Greedy { seed } => iproduct!(0..w, 0..t)
                .sorted_by_cached_key(|&(i, x)| place(seed, i)(x as u32 + 1))
                .map(|(i, x)| (vec![i], (x * copies..(x + 1) * copies).collect()))
                .collect(),
            // The bins of a round share no worker and no element, so their order does not matter.
            Rule::Rounds(stages) => stages
                .iter()
                .flat_map(|stage| iproduct!([stage], 0..stage.rounds))
                .flat_map(|(stage, round)| {
                    let [workers, mut elements] = [(1, w), (2, n)].map(|(side, count)| {
                        (0..count).into_group_map_by(|&x| stage.hash(round, side)(x as u64))
                    });
                    let bin = move |(bin, workers)| Some((workers, elements.remove(&bin)?));
                    workers.into_iter().filter_map(bin)
                })
                .collect(),
        })
    }
}
