//! `random-permutation`: each worker in turn takes the remaining element that it likes best.

use itertools::Itertools;
use rayon::prelude::*;

use super::draw::draws;
use super::rounds::Element;

/// Below this many workers, looking at every remaining element is fast enough.
const MANY_WORKERS: u64 = 64;
const MAX_LISTED: u64 = 1 << 25;

pub(super) struct Preferences {
    seed: u64,
    /// For each worker, all n elements from best to worst. Empty unless that saves time.
    lists: Vec<Vec<u32>>,
}

/// The worker likes best the element for which this is least.
fn dislike(seed: u64, worker: u64) -> impl Fn(u64) -> (u64, u64) {
    let draw = draws(seed, 0, worker);
    move |element| (draw(element), element)
}

impl Preferences {
    pub(super) fn new(seed: u64, w: u64, n: u64) -> Self {
        let (lists, fits) = (Vec::new(), n.saturating_mul(w) <= MAX_LISTED);
        let mut preferences = Self { seed, lists };
        if w >= MANY_WORKERS && n <= w * w / 16 && fits {
            let list = |i| {
                preferences
                    .best_first(i, n as usize)
                    .map(|e| e as u32)
                    .collect()
            };
            preferences.lists = (0..w).into_par_iter().map(list).collect();
        }
        preferences
    }

    /// All n elements, in the order that this worker likes them.
    pub(super) fn best_first(&self, worker: u64, n: usize) -> impl Iterator<Item = usize> {
        let dislike = dislike(self.seed, worker);
        (0..n).sorted_by_cached_key(move |&element| dislike(element as u64))
    }

    pub(super) fn choose(&self, mut elements: Vec<Element>, assignment: &mut [u32]) {
        let busy = &mut assignment[..elements.len()];
        if let Some(list) = self.lists.first() {
            // The task of each element that remains, and 0 for the others.
            let mut remaining = vec![0; list.len()];
            for element in elements {
                remaining[element.number as usize] = element.task;
            }
            for (task, list) in busy.iter_mut().zip(&self.lists) {
                if let Some(&best) = list.iter().find(|&&e| remaining[e as usize] != 0) {
                    *task = std::mem::take(&mut remaining[best as usize]);
                }
            }
        } else {
            for (worker, task) in (0..).zip(busy) {
                let dislike = dislike(self.seed, worker);
                if let Some(best) = (0..elements.len()).min_by_key(|&i| dislike(elements[i].number))
                {
                    *task = elements.swap_remove(best).task;
                }
            }
        }
    }
}
