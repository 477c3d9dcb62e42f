//! Rounds of bins, and `balls-to-bins`, which draws the bins at random.

use super::construction::{Element, draws};

/// The paper's schedule: each stage's number of bins, and its number of rounds.
pub(super) fn schedule(w: u64, n: u64, c: u64) -> Vec<(u64, u64)> {
    let rounds = c * u64::from(n.next_power_of_two().ilog2().max(1));
    let mut stages = Vec::new();
    let mut x = w << 32;
    loop {
        x = 10 * x / 11;
        let k = x.div_ceil(1 << 32);
        stages.push((k, rounds));
        if k == 1 {
            return stages;
        }
    }
}

pub(super) fn balls_to_bins(
    seed: u64,
    stages: &[(u64, u64)],
    elements: Vec<Element>,
    assignment: &mut [u32],
) {
    let mut matching = Matching::new(elements, assignment);
    let bins = stages
        .iter()
        .flat_map(|&(k, rounds)| (0..rounds).map(move |_| k));
    for (round, k) in (0..).zip(bins) {
        if matching.is_complete() {
            break;
        }
        let (of_worker, of_element) = (draws(seed, 1, round), draws(seed, 2, round));
        matching.round(|i| of_worker(i) % k, |e| of_element(e) % k);
    }
}

/// An assignment in the making.
pub(super) struct Matching<'a> {
    /// The unmatched workers and elements, both ascending.
    workers: Vec<usize>,
    elements: Vec<Element>,
    assignment: &'a mut [u32],
    /// A hash table from a bin to its least worker, until that is matched. There may be 2^32 bins,
    /// which rules out an array.
    slots: Vec<Option<(u64, Option<usize>)>>,
}

impl<'a> Matching<'a> {
    /// `assignment` must be all idle. As many workers take part as there are elements.
    pub(super) fn new(elements: Vec<Element>, assignment: &'a mut [u32]) -> Self {
        let workers = (0..elements.len()).collect();
        Self {
            workers,
            elements,
            assignment,
            slots: Vec::new(),
        }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.workers.is_empty()
    }

    /// In each bin, the least unmatched worker takes the least unmatched element.
    pub(super) fn round(
        &mut self,
        of_worker: impl Fn(u64) -> u64,
        of_element: impl Fn(u64) -> u64,
    ) {
        let Self {
            workers,
            elements,
            assignment,
            slots,
        } = self;
        slots.clear();
        slots.resize((4 * workers.len()).next_power_of_two(), None);
        for &worker in workers.iter() {
            let bin = of_worker(worker as u64);
            slot(slots, bin).get_or_insert((bin, Some(worker)));
        }
        elements.retain(|element| {
            let bin = slot(slots, of_element(element.number));
            let worker = bin.as_mut().and_then(|(_, worker)| worker.take());
            if let Some(worker) = worker {
                assignment[worker] = element.task;
            }
            worker.is_none()
        });
        workers.retain(|&worker| assignment[worker] == 0);
    }
}

/// The slot that holds a bin, or else the empty slot where it would go.
fn slot<T>(slots: &mut [Option<(u64, T)>], bin: u64) -> &mut Option<(u64, T)> {
    let mask = slots.len() - 1;
    let mut at = bin as usize & mask;
    while slots[at].as_ref().is_some_and(|(other, _)| *other != bin) {
        at = (at + 1) & mask;
    }
    &mut slots[at]
}
