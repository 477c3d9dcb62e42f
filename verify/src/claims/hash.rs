//! One round, over every way to put the workers and the elements into bins.

use itertools::Itertools;
use rayon::prelude::*;

use super::count::{Count, Worked, fraction, whole};
use super::scope::{Scope, afford, choose};
use super::stages::left_after;
use crate::fraction::Fraction;
use crate::rejection::{Rejection, ensure};

/// An input is a bit mask: the w workers, and above them the t elements.
type Input = u32;
const MAX_BITS: u64 = 20;

/// What is left of an input, and the matches as a bit for each (worker, element).
type Played = (Input, u128);

/// A hash: for each worker, all the workers and elements in its bin.
struct Hash {
    shares_bin: Vec<Input>,
    t: u32,
}

impl Hash {
    /// Every hash, if the row can afford `steps` for each.
    fn all(scope: Scope, steps: f64) -> Result<impl ParallelIterator<Item = Self>, Rejection> {
        let Scope { w, t, bins, .. } = scope;
        ensure!(
            w + t <= MAX_BITS,
            TooLarge,
            "w + t is past the limit of {MAX_BITS}"
        );
        afford([Self::count(scope) * steps])?;
        let with_bins = move |k: u64| {
            (0..k.pow((w + t) as u32)).into_par_iter().map(move |way| {
                let bin = digits(way, k, w + t);
                let like = |worker: usize| {
                    bin.iter()
                        .positions(|&b| b == bin[worker])
                        .map(|i| 1 << i)
                        .sum()
                };
                Self {
                    shares_bin: (0..w as usize).map(like).collect(),
                    t: t as u32,
                }
            })
        };
        Ok((1..=bins).into_par_iter().flat_map(with_bins))
    }

    fn count(Scope { w, t, bins, .. }: Scope) -> f64 {
        (1..=bins).map(|k| (k as f64).powi((w + t) as i32)).sum()
    }

    /// In each bin, the least worker takes the least element.
    fn play(&self, input: Input) -> Played {
        let (w, mut output, mut matches) = (self.shares_bin.len() as u32, input, 0);
        for (worker, shares_bin) in (0..).zip(&self.shares_bin) {
            let bin = input & shares_bin;
            if bin.trailing_zeros() == worker && bin >> w != 0 {
                let element = (bin >> w).trailing_zeros();
                output ^= 1 << worker | 1 << (w + element);
                matches |= 1 << (worker * self.t + element);
            }
        }
        (output, matches)
    }

    /// The change on each of these pairs.
    fn changes(&self, pairs: &[[Input; 2]]) -> impl Iterator<Item = u32> {
        pairs
            .iter()
            .map(|&[a, b]| (self.play(a).1 ^ self.play(b).1).count_ones())
    }
}

/// The lowest `length` digits of a number in base k.
fn digits(mut number: u64, k: u64, length: u64) -> Vec<u64> {
    let next = |_| {
        let digit = number % k;
        number /= k;
        digit
    };
    (0..length).map(next).collect()
}

fn score(a: Input, b: Input) -> u32 {
    (a ^ b).count_ones()
}

/// Pairs of balanced inputs that differ in two bits. Their score cannot be 1.
fn unit_pairs(Scope { w, t, .. }: Scope) -> Vec<[Input; 2]> {
    let is_balanced = |input: &Input| input.count_ones() == 2 * (input >> w).count_ones();
    let flips = (0..w + t)
        .tuple_combinations()
        .map(|(i, j)| 1 << i | 1 << j)
        .collect_vec();
    let pairs = (0..1 << (w + t))
        .filter(is_balanced)
        .cartesian_product(&flips)
        .map(|(a, flip)| [a, a ^ flip]);
    pairs.filter(|[a, b]| a < b && is_balanced(b)).collect()
}

/// A round never raises the score.
pub(super) fn difference_score(scope: Scope) -> Worked {
    let hashes = Hash::all(scope, 4_f64.powi((scope.w + scope.t) as i32) / 2.0)?;
    let cases = |hash: Hash| {
        let outputs = (0..1 << (scope.w + scope.t))
            .map(|input| hash.play(input).0)
            .collect_vec();
        let mut count = Count::default();
        for (b, &output_b) in (0..).zip(&outputs) {
            let raised = (0..b)
                .zip(&outputs)
                .filter(|&(a, &output_a)| score(output_a, output_b) > score(a, b));
            count.failures += raised.count() as u64;
            count.cases += u64::from(b);
        }
        count
    };
    hashes.map(cases).sum::<Count>().with([])
}

/// A round changes at most 4 matches on a unit pair.
pub(super) fn round_cost(scope: Scope) -> Worked {
    let hashes = Hash::all(scope, choose(scope.w + scope.t, scope.w))?;
    let pairs = unit_pairs(scope);
    let case = |change: u32| Count::case(change > 4).measuring(Fraction(change.into(), 1));
    let count: Count = hashes
        .map(|hash| hash.changes(&pairs).map(case).sum::<Count>())
        .sum();
    count.with([("constant", whole(count.greatest))])
}

/// Two rounds keep the score within 2, and change no more than the two can on their own.
pub(super) fn composition(scope: Scope) -> Worked {
    let hashes = Hash::all(
        scope,
        Hash::count(scope) * choose(scope.w + scope.t, scope.w),
    )?;
    let pairs = unit_pairs(scope);
    let hashes: Vec<(u32, Hash)> = hashes
        .map(|hash| (hash.changes(&pairs).max().unwrap_or(0), hash))
        .collect();
    let cases = |(first_cost, first): &(u32, Hash)| {
        let mut count = Count::default();
        for pair in &pairs {
            let halfway = pair.map(|input| first.play(input));
            for (second_cost, second) in &hashes {
                let [a, b] = halfway.map(|(input, earlier)| {
                    let (output, later) = second.play(input);
                    (output, earlier | later)
                });
                let change = (a.1 ^ b.1).count_ones();
                let fails = score(a.0, b.0) > 2 || change > first_cost + second_cost;
                count += Count::case(fails).measuring(Fraction(change.into(), 1));
            }
        }
        count
    };
    let count: Count = hashes.par_iter().map(cases).sum();
    count.with([("greatest_change", whole(count.greatest))])
}

/// With j >= k workers and as many elements, a round of k bins makes k / 4 matches on average.
pub(super) fn active_bins(scope: Scope) -> Worked {
    let cases = (1..=scope.bins).flat_map(|k| (k..=scope.w).map(move |j| (k, j)));
    afford(cases.clone().map(|(k, j)| (k as f64).powi(2 * j as i32)))?;
    let case = |(k, j): (u64, u64)| {
        let (ways, all) = (k.pow(2 * j as u32), (0..j).collect_vec());
        let matches = |way| {
            let bin = digits(way, k, 2 * j);
            j - left_after(&all, &all, |matching| {
                matching.round(k, |i| bin[i as usize], |e| bin[(j + e) as usize])
            })
        };
        let share = Fraction((0..ways).into_par_iter().map(matches).sum(), ways * k);
        Count::case(share < Fraction(1, 4)).measuring(share)
    };
    let count: Count = cases.map(case).sum();
    count.with([("least_share", fraction(count.least))])
}
