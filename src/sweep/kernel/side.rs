//! The workers, or the elements, that each lane has yet to match.

use fearless_simd::Simd;

use super::plane::Plane;

/// The items of one word of a bit set that lie in some bin.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub word: usize,
    pub members: u64,
}

/// The positions of the set bits, ascending.
#[inline(always)]
pub(super) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let least = bits.trailing_zeros() as usize;
        (bits != 0).then(|| {
            bits &= bits - 1;
            least
        })
    })
}

/// Most items are in no lane, or soon matched in all, so bit sets say which planes are worth a visit.
/// Walking those, unlike a list, gives branches and addresses that never wait for vector results.
pub(super) struct Side<S: Simd> {
    planes: Vec<Plane<S>>,
    /// The items that some lane started with. The planes of the others hold nothing meaningful.
    pub present: Vec<u64>,
    /// Those of them that may still matter.
    pub live: Vec<u64>,
}

/// Copies of neighbouring tasks are w apart. The skew keeps them out of each other's cache sets.
#[inline(always)]
fn skewed(item: usize) -> usize {
    item + item / 32
}

impl<S: Simd> Side<S> {
    pub fn new(simd: S, items: usize) -> Self {
        let words = vec![0; items.div_ceil(64)];
        Self {
            planes: vec![Plane::empty(simd); skewed(items)],
            present: words.clone(),
            live: words,
        }
    }

    #[inline(always)]
    pub fn insert(&mut self, item: usize, lanes: Plane<S>) {
        self.planes[skewed(item)] = lanes;
        self.present[item / 64] |= 1 << (item % 64);
    }

    /// The lanes in which `item` is unmatched.
    #[inline(always)]
    pub fn unmatched(&mut self, item: usize) -> &mut Plane<S> {
        &mut self.planes[skewed(item)]
    }

    /// The lanes in which anything is unmatched.
    #[inline(always)]
    pub fn union(&self, simd: S) -> Plane<S> {
        let mut all = Plane::empty(simd);
        for (word, &present) in self.present.iter().enumerate() {
            for bit in ones(present) {
                all |= self.planes[skewed(64 * word + bit)];
            }
        }
        all
    }
}
