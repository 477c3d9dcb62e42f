//! `random-permutation`: workers choose in turn, each by its own order of preference.

use std::convert::Infallible;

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
    let Ok(()) = try_choose(elements, preference, |_| Ok::<_, Infallible>(()));
}

/// [`choose`], which tells `spend` of the draws it makes, and stops if that fails.
pub(super) fn try_choose<K: Ord, P: Fn(u64) -> K, E>(
    elements: &mut [u64],
    preference: impl Fn(usize) -> P,
    mut spend: impl FnMut(usize) -> Result<(), E>,
) -> Result<(), E> {
    for worker in 0..elements.len() {
        spend(elements.len() - worker)?;
        let key = preference(worker);
        if let Some(best) = (worker..elements.len()).min_by_key(|&place| key(elements[place])) {
            elements.swap(worker, best);
        }
    }
    Ok(())
}
