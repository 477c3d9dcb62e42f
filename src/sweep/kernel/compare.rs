//! The cost of every pair of rows, on every lane at once.

use fearless_simd::Simd;

use super::plane::{Counter, Lanes, Vector};
use crate::Result;
use crate::run::Run;
use crate::sweep::Summary;

/// Costs below this are counted in registers. Higher ones are rare, and are counted one by one.
const SMALL: usize = 8;
/// Rows that stay in the first-level cache while all the later ones pass by.
const TILE_BYTES: usize = 16 << 10;

const PAIRS_BETWEEN_REPORTS: u64 = 1 << 26;

type RowPlanes<'a, S, const B: usize> = &'a [[Vector<S>; B]];

/// Pairs of rows, spread over N vectors.
trait Pairs<S: Simd, const N: usize>: Copy {
    /// The lanes in which the two rows give `worker` different entries.
    fn moved(self, worker: usize) -> Lanes<S, N>;
}

/// One pair.
impl<S: Simd, const B: usize> Pairs<S, 1> for [RowPlanes<'_, S, B>; 2] {
    #[inline(always)]
    fn moved(self, worker: usize) -> Vector<S> {
        let (from, to) = (&self[0][worker], &self[1][worker]);
        let mut moved = from[0] ^ to[0];
        for bit in 1..B {
            moved |= from[bit] ^ to[bit];
        }
        moved
    }
}

/// A square: two rows against two others. Loads limit the speed, and here each serves two pairs.
impl<S: Simd, const B: usize> Pairs<S, 4> for [RowPlanes<'_, S, B>; 4] {
    #[inline(always)]
    fn moved(self, worker: usize) -> Lanes<S, 4> {
        let [a, b, c, d] = [
            &self[0][worker],
            &self[1][worker],
            &self[2][worker],
            &self[3][worker],
        ];
        let mut moved = square(a[0], b[0], c[0], d[0]);
        for bit in 1..B {
            moved |= square(a[bit], b[bit], c[bit], d[bit]);
        }
        moved
    }
}

#[inline(always)]
fn square<S: Simd>(a: Vector<S>, b: Vector<S>, c: Vector<S>, d: Vector<S>) -> Lanes<S, 4> {
    Lanes([(a ^ c).0[0], (a ^ d).0[0], (b ^ c).0[0], (b ^ d).0[0]])
}

/// Adds two bits to `sum`, and returns the carry.
#[inline(always)]
fn add<S: Simd, const N: usize>(
    sum: &mut Lanes<S, N>,
    a: Lanes<S, N>,
    b: Lanes<S, N>,
) -> Lanes<S, N> {
    let carry = (a & b) | (*sum & (a | b));
    *sum ^= a ^ b;
    carry
}

/// Adds one bit to `sum`, and returns the carry.
#[inline(always)]
fn increment<S: Simd, const N: usize>(sum: &mut Lanes<S, N>, a: Lanes<S, N>) -> Lanes<S, N> {
    let carry = *sum & a;
    *sum ^= a;
    carry
}

/// Those of `lanes` in which the binary number in `digits` is `value`.
#[inline(always)]
fn equal<S: Simd, const N: usize>(
    mut lanes: Lanes<S, N>,
    digits: &[Lanes<S, N>],
    value: usize,
) -> Lanes<S, N> {
    for (bit, &digit) in digits.iter().enumerate() {
        lanes &= if value >> bit & 1 == 1 { digit } else { !digit };
    }
    lanes
}

/// One part of the [`Rows`](super::rows::Rows), with B known to the compiler.
pub(super) struct Around<'a, S: Simd, const B: usize> {
    pub simd: S,
    pub planes: &'a [Vector<S>],
    /// Vectors from one row to the next.
    pub pitch: usize,
    pub workers: usize,
    /// The lanes that have a core.
    pub used: Vector<S>,
}

impl<'a, S: Simd, const B: usize> Around<'a, S, B> {
    #[inline(always)]
    fn row(&self, addition: usize) -> RowPlanes<'a, S, B> {
        &self.planes[addition * self.pitch..].as_chunks().0[..self.workers]
    }

    /// The cost modulo 8, and whether it is 8 or more in any lane.
    #[inline(always)]
    fn small_cost<const N: usize>(&self, pairs: impl Pairs<S, N>) -> ([Lanes<S, N>; 3], bool) {
        let [mut ones, mut twos, mut fours] = [Lanes::empty(self.simd); 3];
        let mut large = Vector::empty(self.simd);
        let mut worker = self.workers;
        if worker % 2 == 1 {
            worker -= 1;
            ones = pairs.moved(worker);
        }
        while worker >= 2 {
            worker -= 2;
            let carry = add(&mut ones, pairs.moved(worker), pairs.moved(worker + 1));
            large |= increment(&mut fours, increment(&mut twos, carry)).folded();
        }
        ([ones, twos, fours], large.any())
    }

    /// The cost in binary, however large.
    #[inline(always)]
    fn exact_cost<const N: usize>(&self, pairs: impl Pairs<S, N>, digits: &mut Vec<Lanes<S, N>>) {
        digits.clear();
        digits.resize(self.workers.ilog2() as usize + 1, Lanes::empty(self.simd));
        for worker in 0..self.workers {
            let mut carry = pairs.moved(worker);
            for digit in digits.iter_mut() {
                carry = increment(digit, carry);
            }
        }
    }

    /// Adds the pairs of small cost to `having`, and the others to `summary`.
    #[inline(always)]
    fn tally<const N: usize>(
        &self,
        pairs: impl Pairs<S, N>,
        having: &mut [Counter<S>; SMALL],
        digits: &mut Vec<Lanes<S, N>>,
        summary: &mut Summary,
    ) {
        let ([mut ones, mut twos, mut fours], any_large) = self.small_cost(pairs);
        if any_large {
            self.exact_cost(pairs, digits);
            let mut large = digits[3];
            for &digit in &digits[4..] {
                large |= digit;
            }
            (ones, twos, fours) = (digits[0] & !large, digits[1] & !large, digits[2] & !large);
            for cost in SMALL..=self.workers {
                let lanes = equal(large, digits, cost);
                summary.count(cost, lanes.count(self.simd));
                large ^= lanes;
                if !large.any() {
                    break;
                }
            }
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

    /// Adds every pair to the summary's histogram.
    #[inline(always)]
    pub fn count(&self, summary: &mut Summary, run: &Run) -> Result<()> {
        // At index m, the lanes whose cost has all the bits of m.
        let mut having = [Counter::new(self.simd); SMALL];
        let (mut digits, mut square_digits) = (Vec::new(), Vec::new());
        let (additions, before) = (self.planes.len() / self.pitch, summary.pairs());
        // Rows are taken two at a time. A square compares two rows with two others.
        let tile = (TILE_BYTES / (2 * self.workers * size_of::<[Vector<S>; B]>())).max(1);
        let cores = self.used.count(self.simd);
        let (all, mut told) = (cores * (additions * (additions - 1) / 2) as u64, 0);
        for first in (0..additions / 2).step_by(tile) {
            run.proceed()?;
            let left = (additions - 2 * first) as u64;
            let done = all - cores * (left * (left - 1) / 2);
            if done - told > PAIRS_BETWEEN_REPORTS {
                run.progress.advance(done - told);
                told = done;
            }
            for b in first + 1..additions / 2 {
                for a in first..b.min(first + tile) {
                    let rows = [
                        self.row(2 * a),
                        self.row(2 * a + 1),
                        self.row(2 * b),
                        self.row(2 * b + 1),
                    ];
                    self.tally(rows, &mut having, &mut square_digits, summary);
                }
            }
        }
        // Still to compare: the two rows of each couple, and an odd last row with all the others.
        let couples = (0..additions / 2).map(|couple| (2 * couple, 2 * couple + 1));
        let odd = (0..additions % 2 * (additions - 1)).map(|addition| (addition, additions - 1));
        for (a, b) in couples.chain(odd) {
            self.tally(
                [self.row(a), self.row(b)],
                &mut having,
                &mut digits,
                summary,
            );
        }

        run.progress.advance(all - told);

        // Inclusion-exclusion, from the highest cost down. Every small cost has all the bits of 0.
        let mut exactly = [all - (summary.pairs() - before); SMALL];
        for cost in (0..SMALL).rev() {
            if cost > 0 {
                exactly[cost] = having[cost].total();
            }
            for higher in (cost + 1..SMALL).filter(|higher| higher & cost == cost) {
                exactly[cost] -= exactly[higher];
            }
            summary.count(cost, exactly[cost]);
        }
        Ok(())
    }

    /// Some of the lanes that have a pair of this cost, and among them the first.
    #[inline(always)]
    pub fn locate(&self, cost: u32, run: &Run) -> Result<Vector<S>> {
        let (mut lanes, mut digits) = (Vector::empty(self.simd), Vec::new());
        for a in 1..self.planes.len() / self.pitch {
            run.proceed()?;
            for b in 0..a {
                self.exact_cost([self.row(a), self.row(b)], &mut digits);
                lanes |= equal(self.used, &digits, cost as usize);
            }
            if *lanes.word(0) & 1 == 1 {
                break;
            }
        }
        Ok(lanes)
    }
}
