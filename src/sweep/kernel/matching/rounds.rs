//! Rounds of bins, on every lane at once.

use fearless_simd::Simd;

use super::{Matcher, Row};
use crate::sweep::kernel::choice::Choice;
use crate::sweep::kernel::plane::Plane;
use crate::sweep::kernel::program::{Round, Rounds};
use crate::sweep::kernel::side::{Group, ones};

/// A bin's elements, with a bit for each of the first 64 groups that has a live one.
/// Skipping the others by a bit, and not by a branch, saves a misprediction each.
#[derive(Clone, Copy)]
struct Elements<'a> {
    near: &'a [Group],
    occupied: u64,
    far: &'a [Group],
}

impl<'a> Elements<'a> {
    #[inline(always)]
    fn new(groups: &'a [Group], live: &[u64]) -> Self {
        let (near, far) = groups.split_at(groups.len().min(64));
        let occupied = near.iter().rev().fold(0, |bits, group| {
            bits << 1 | u64::from(group.members & live[group.word] != 0)
        });
        Self {
            near,
            occupied,
            far,
        }
    }
}

impl<S: Simd> Matcher<S> {
    /// A lane's last pair is by far the slowest to meet. Where it is sure to, the lane is parked,
    /// and one last bin of everything matches all the parked lanes.
    #[inline(always)]
    pub(super) fn in_rounds<const B: usize>(&mut self, rounds: &Rounds, row: &mut Row<S, B>) {
        let empty = Plane::empty(self.simd);
        for code in row.iter_mut() {
            *code = [empty; B];
        }
        self.workers.live.copy_from_slice(&self.workers.present);
        let mut playing = !empty;
        for round in 0..rounds.count {
            let (one, two) = self.census(playing);
            playing = if round < rounds.sure { two } else { one };
            if !playing.any() {
                break;
            }
            let Some(round) = rounds.get(round) else {
                return;
            };
            self.play(&round, playing, row);
        }

        let mut choice = Choice::<S, B>::new(self.simd, !playing);
        for word in 0..self.elements.present.len() {
            for bit in ones(self.elements.present[word]) {
                choice.offer(
                    self.codes[64 * word + bit],
                    self.elements.unmatched(64 * word + bit),
                );
            }
        }
        let mut served = !playing ^ choice.open;
        for (worker, code) in row.iter_mut().enumerate() {
            serve(
                self.workers.unmatched(worker),
                &mut served,
                &choice.code,
                code,
            );
        }
    }

    /// The `playing` lanes with at least one worker left, and with at least two. Drops the workers that none has.
    #[inline(always)]
    fn census(&mut self, playing: Plane<S>) -> (Plane<S>, Plane<S>) {
        let (mut one, mut two) = (Plane::empty(self.simd), Plane::empty(self.simd));
        for word in 0..self.waiting.len() {
            let mut live = 0;
            for bit in ones(self.workers.live[word]) {
                let wanting = *self.workers.unmatched(64 * word + bit) & playing;
                two |= one & wanting;
                one |= wanting;
                live |= u64::from(wanting.any()) << bit;
            }
            (self.workers.live[word], self.waiting[word]) = (live, live);
        }
        (one, two)
    }

    #[inline(always)]
    fn play<const B: usize>(&mut self, round: &Round, playing: Plane<S>, row: &mut Row<S, B>) {
        for word in 0..self.waiting.len() {
            let mut waiting = self.waiting[word];
            while let Some(bit) = ones(waiting).next() {
                let bin = round.bin_of(64 * word + bit);
                waiting &= !bin.mates;
                let (workers, elements) = round.groups(bin);
                let elements = Elements::new(elements, &self.elements.live);
                // The two arms do the same, but the first is compiled without the loops over groups.
                if workers.len() == 1 {
                    self.match_bin(
                        &[Group {
                            word,
                            members: bin.mates,
                        }],
                        elements,
                        playing,
                        row,
                    );
                } else {
                    for group in workers {
                        self.waiting[group.word] &= !group.members;
                    }
                    self.match_bin(workers, elements, playing, row);
                }
            }
        }
        for (live, spent) in self.elements.live.iter_mut().zip(&mut self.spent) {
            *live &= !std::mem::take(spent);
        }
    }

    #[inline(always)]
    fn match_bin<const B: usize>(
        &mut self,
        workers: &[Group],
        elements: Elements,
        playing: Plane<S>,
        row: &mut Row<S, B>,
    ) {
        if elements.occupied == 0 && elements.far.is_empty() {
            return;
        }
        let mut wanted = Plane::empty(self.simd);
        for group in workers {
            for bit in ones(group.members & self.workers.live[group.word]) {
                wanted |= *self.workers.unmatched(64 * group.word + bit) & playing;
            }
        }
        let mut choice = Choice::<S, B>::new(self.simd, wanted);
        for group in ones(elements.occupied) {
            self.offer(elements.near[group], &mut choice, playing);
        }
        for &group in elements.far {
            self.offer(group, &mut choice, playing);
        }
        let mut served = wanted ^ choice.open;
        for group in workers {
            for bit in ones(group.members & self.workers.live[group.word]) {
                let worker = 64 * group.word + bit;
                serve(
                    self.workers.unmatched(worker),
                    &mut served,
                    &choice.code,
                    &mut row[worker],
                );
            }
        }
    }

    #[inline(always)]
    fn offer<const B: usize>(
        &mut self,
        group: Group,
        choice: &mut Choice<S, B>,
        playing: Plane<S>,
    ) {
        let mut spent = 0;
        for bit in ones(group.members & self.elements.live[group.word]) {
            let element = 64 * group.word + bit;
            let left = choice.offer(self.codes[element], self.elements.unmatched(element));
            spent |= u64::from(!(left & playing).any()) << bit;
        }
        self.spent[group.word] |= spent;
    }
}

/// Gives a worker the chosen code in those `served` lanes that it is wanting in, and takes them out of both.
#[inline(always)]
fn serve<S: Simd, const B: usize>(
    wanting: &mut Plane<S>,
    served: &mut Plane<S>,
    chosen: &[Plane<S>; B],
    code: &mut [Plane<S>; B],
) {
    let taken = *wanting & *served;
    *wanting ^= taken;
    *served ^= taken;
    for bit in 0..B {
        code[bit] |= taken & chosen[bit];
    }
}
