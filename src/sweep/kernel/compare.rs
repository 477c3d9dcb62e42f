//! The cost of every pair of rows, on every lane at once.

use fearless_simd::Simd;

use super::plane::{Counter, Plane};
use crate::Result;
use crate::run::Run;
use crate::sweep::Summary;

/// Costs below this are counted in registers. Higher ones are rare, and take the slow road.
const SMALL: usize = 8;
/// Rows that stay in the first-level cache while all the later ones pass by.
const TILE_BYTES: usize = 16 << 10;

/// The rows around a batch's cores: for each slot, B planes a worker.
pub(super) struct Rows<'a, S: Simd, const B: usize> {
    pub simd: S,
    pub planes: &'a [Plane<S>],
    /// Planes from one row to the next.
    pub pitch: usize,
    pub workers: usize,
    /// The lanes that have a core. The others are empty in every plane.
    pub used: Plane<S>,
}

#[inline(always)]
fn moved<S: Simd, const B: usize>(from: &[Plane<S>; B], to: &[Plane<S>; B]) -> Plane<S> {
    let mut moved = from[0] ^ to[0];
    for bit in 1..B {
        moved |= from[bit] ^ to[bit];
    }
    moved
}

/// Adds two planes to `sum`, and returns the carry.
#[inline(always)]
fn add<S: Simd>(sum: &mut Plane<S>, a: Plane<S>, b: Plane<S>) -> Plane<S> {
    let carry = (a & b) | (*sum & (a | b));
    *sum ^= a ^ b;
    carry
}

/// Adds one plane to `sum`, and returns the carry.
#[inline(always)]
fn increment<S: Simd>(sum: &mut Plane<S>, a: Plane<S>) -> Plane<S> {
    let carry = *sum & a;
    *sum ^= a;
    carry
}

/// Those of `lanes` in which the binary number in `digits` is `value`.
#[inline(always)]
fn equal<S: Simd>(mut lanes: Plane<S>, digits: &[Plane<S>], value: usize) -> Plane<S> {
    for (bit, &digit) in digits.iter().enumerate() {
        lanes &= if value >> bit & 1 == 1 { digit } else { !digit };
    }
    lanes
}

impl<'a, S: Simd, const B: usize> Rows<'a, S, B> {
    #[inline(always)]
    fn row(&self, slot: usize) -> &'a [[Plane<S>; B]] {
        self.planes[slot * self.pitch..][..self.workers * B]
            .as_chunks()
            .0
    }

    /// The cost modulo 8, and the lanes where it is 8 or more.
    #[inline(always)]
    fn small_cost(
        &self,
        from: &[[Plane<S>; B]],
        to: &[[Plane<S>; B]],
    ) -> ([Plane<S>; 3], Plane<S>) {
        let [mut ones, mut twos, mut fours, mut large] = [Plane::empty(self.simd); 4];
        let ((from, from_rest), (to, to_rest)) = (from.as_chunks::<4>(), to.as_chunks::<4>());
        for (a, b) in from.iter().zip(to) {
            let low = add(&mut ones, moved(&a[0], &b[0]), moved(&a[1], &b[1]));
            let high = add(&mut ones, moved(&a[2], &b[2]), moved(&a[3], &b[3]));
            large |= increment(&mut fours, add(&mut twos, low, high));
        }
        for (a, b) in from_rest.iter().zip(to_rest) {
            large |= increment(
                &mut fours,
                increment(&mut twos, increment(&mut ones, moved(a, b))),
            );
        }
        ([ones, twos, fours], large)
    }

    /// The cost in binary, however large.
    #[inline(always)]
    fn exact_cost(&self, a: usize, b: usize, digits: &mut Vec<Plane<S>>) {
        digits.clear();
        digits.resize(self.workers.ilog2() as usize + 1, Plane::empty(self.simd));
        for (from, to) in self.row(a).iter().zip(self.row(b)) {
            let mut carry = moved(from, to);
            for digit in digits.iter_mut() {
                carry = increment(digit, carry);
            }
        }
    }

    /// Adds every pair to the summary's histogram.
    #[inline(always)]
    pub fn count(&self, summary: &mut Summary, run: &Run) -> Result<()> {
        // At index m, the lanes whose cost has all the bits of m: cheaper to count than each cost.
        let mut having = [Counter::new(self.simd); SMALL];
        let mut digits = Vec::new();
        let slots = self.planes.len() / self.pitch;
        let mut small_pairs = self.used.count(self.simd) * (slots * (slots - 1) / 2) as u64;
        let tile = (TILE_BYTES / (self.workers * size_of::<[Plane<S>; B]>())).max(1);
        for first in (0..slots).step_by(tile) {
            run.proceed()?;
            for b in first + 1..slots {
                for a in first..b.min(first + tile) {
                    let ([mut ones, mut twos, mut fours], large) =
                        self.small_cost(self.row(a), self.row(b));
                    if large.any() {
                        self.exact_cost(a, b, &mut digits);
                        small_pairs -= self.count_large(large, &digits, summary);
                        (ones, twos, fours) = (ones & !large, twos & !large, fours & !large);
                    }
                    having[1].add(ones);
                    having[2].add(twos);
                    having[3].add(ones & twos);
                    having[4].add(fours);
                    if self.workers > 4 {
                        having[5].add(fours & ones);
                        having[6].add(fours & twos);
                        having[7].add(fours & ones & twos);
                    }
                }
            }
        }
        let mut exactly = [0; SMALL];
        for cost in (0..SMALL).rev() {
            let higher: u64 = (cost + 1..SMALL)
                .filter(|other| other & cost == cost)
                .map(|other| exactly[other])
                .sum();
            exactly[cost] = if cost == 0 {
                small_pairs
            } else {
                having[cost].total()
            } - higher;
            summary.count(cost, exactly[cost]);
        }
        Ok(())
    }

    /// Adds the `large` lanes to the histogram, and returns how many they are.
    #[inline(always)]
    fn count_large(&self, mut large: Plane<S>, digits: &[Plane<S>], summary: &mut Summary) -> u64 {
        let total = large.count(self.simd);
        for cost in SMALL..=self.workers {
            let lanes = equal(large, digits, cost);
            summary.count(cost, lanes.count(self.simd));
            large ^= lanes;
            if !large.any() {
                break;
            }
        }
        total
    }

    /// The lanes that have a pair of this cost.
    #[inline(always)]
    pub fn locate(&self, cost: u32, run: &Run) -> Result<Plane<S>> {
        let (mut lanes, mut digits) = (Plane::empty(self.simd), Vec::new());
        for a in 1..self.planes.len() / self.pitch {
            run.proceed()?;
            for b in 0..a {
                self.exact_cost(a, b, &mut digits);
                lanes |= equal(self.used, &digits, cost as usize);
            }
        }
        Ok(lanes)
    }
}
