//! The step that every construction is made of: offering an element to a worker, on every lane at once.

use std::ops::Range;

use fearless_simd::Simd;

use crate::sweep::kernel::plane::Stack;

/// The positions of the set bits, ascending.
#[inline(always)]
pub(super) fn ones(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let least = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(least)
    })
}

/// The states of a stack of additions, part-way through being matched.
///
/// An element goes by its place among those that some lane has. The fields are borrowed so that
/// the compiler keeps their addresses and lengths in registers.
pub(super) struct Board<'a, S: Simd> {
    pub simd: S,
    /// For each worker and each element, the lanes in which it is unmatched.
    pub workers: &'a mut [Stack<S>],
    pub elements: &'a mut [Stack<S>],
    /// For each element, whether it may still be unmatched in a lane that is playing. Only a hint.
    pub live: &'a mut [bool],
    /// For each element, the code of its task.
    pub codes: &'a [u32],
    /// For each worker, the `bits` bits of the code that it has taken.
    pub entries: &'a mut [Stack<S>],
    pub bits: usize,
}

impl<S: Simd> Board<'_, S> {
    /// Writes the code of `element` as the entry of `worker`, in the `taken` lanes.
    #[inline(always)]
    fn note(&mut self, worker: usize, element: usize, taken: Stack<S>) {
        for bit in ones(self.codes[element]) {
            self.entries[worker * self.bits + bit] |= taken;
        }
    }

    /// In each lane where it is unmatched, `worker` takes the first of `elements` that is.
    #[inline(always)]
    pub fn serve(
        &mut self,
        worker: usize,
        elements: impl Iterator<Item = usize>,
        playing: Stack<S>,
    ) {
        let mut open = self.workers[worker];
        for element in elements {
            let unmatched = self.elements[element];
            let (taken, left) = (unmatched & open, unmatched & !open);
            self.live[element] = (left & playing).any();
            if taken.any() {
                self.elements[element] = left;
                open ^= taken;
                self.note(worker, element, taken);
            }
        }
        self.workers[worker] = open;
    }

    /// `worker` takes one of the `copies` of a task, wherever both are left. Drops the copies that no lane has.
    ///
    /// Copies are taken from the last down, so a lane has a copy left just when it has the first.
    #[inline(always)]
    pub fn take_copy(&mut self, worker: usize, copies: &mut Range<usize>) {
        if copies.start == copies.end {
            return;
        }
        let taken = self.workers[worker] & self.elements[copies.start];
        if !taken.any() {
            return;
        }
        self.workers[worker] ^= taken;
        self.note(worker, copies.start, taken);
        let mut open = taken;
        for copy in copies.clone().rev() {
            let unmatched = self.elements[copy];
            let left = unmatched & !open;
            self.elements[copy] = left;
            open &= !unmatched;
            copies.end -= usize::from(!left.any());
            if !open.any() {
                break;
            }
        }
    }

    /// In each lane, the first unmatched of `workers` takes the first unmatched of `elements`.
    #[inline(always)]
    pub fn meet(
        &mut self,
        workers: impl Iterator<Item = usize>,
        elements: impl Iterator<Item = usize> + Clone,
        playing: Stack<S>,
    ) {
        let mut open = !Stack::empty(self.simd);
        for worker in workers {
            for element in elements.clone() {
                let taken = self.workers[worker] & self.elements[element] & open;
                if taken.any() {
                    self.elements[element] ^= taken;
                    self.live[element] = (self.elements[element] & playing).any();
                    self.workers[worker] ^= taken;
                    open ^= taken;
                    self.note(worker, element, taken);
                }
            }
        }
    }

    /// [`Self::meet`] for many workers, most of whom come first in no lane.
    #[inline(always)]
    pub fn meet_crowd(
        &mut self,
        workers: impl Iterator<Item = usize>,
        elements: impl Iterator<Item = usize> + Clone,
        playing: Stack<S>,
    ) {
        let mut leaderless = playing;
        for worker in workers {
            if (self.workers[worker] & leaderless).any() {
                let behind = self.workers[worker] & !leaderless;
                self.workers[worker] ^= behind;
                leaderless ^= self.workers[worker];
                self.serve(worker, elements.clone(), playing);
                self.workers[worker] |= behind;
            }
        }
    }
}
