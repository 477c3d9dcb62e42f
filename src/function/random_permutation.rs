//! `random-permutation`: workers choose in turn, each by its own order of preference.

use super::draw::draw;

/// The key by which `worker` ranks elements: least first.
pub(crate) fn preference(seed: u64, worker: usize) -> impl Fn(u64) -> (u64, u64) {
    let draw = draw(seed, 0, worker as u64);
    move |element| (draw(element), element)
}

/// Reorders `elements` so that the i-th is the one that worker i takes.
pub(crate) fn choose<K: Ord, P: Fn(u64) -> K>(
    elements: &mut [u64],
    preference: impl Fn(usize) -> P,
) {
    for worker in 0..elements.len() {
        let key = preference(worker);
        if let Some(best) = (worker..elements.len()).min_by_key(|&place| key(elements[place])) {
            elements.swap(worker, best);
        }
    }
}
