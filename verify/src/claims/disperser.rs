//! The families behind `disperser`.

use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use super::count::{Count, Worked, fraction, whole};
use super::scope::{Scope, choose};
use super::stages::on_inputs;
use crate::fraction::Fraction;
use crate::function::Family;
use crate::function::schedule::{Stage, ceil_log2};
use crate::statement::Domain;

/// Each stage k on n bits with 4 <= 2^k < w and 2^k < 2^n <= t, and for each number below 2^n its
/// bin under every seed. As w and t are at most 1024, these are small, with at most 64 bins.
fn families(scope: Scope) -> impl Iterator<Item = (Family, Vec<Vec<u64>>)> {
    let stages = iproduct!(2..ceil_log2(scope.w), 0..=scope.t.ilog2()).filter(|(k, n)| k < n);
    stages.map(|(k, n)| {
        let family = Family::new(k, n);
        let bins_of = |x| (0..family.seeds).map(|j| family.hash(j)(x)).collect();
        let bins = (0..1 << n).map(bins_of).collect();
        (family, bins)
    })
}

/// Any K numbers reach 3/4 of all pairs of a bin and a seed.
pub(super) fn property(scope: Scope) -> Worked {
    let mut count = Count::default();
    for (family, bins) in families(scope) {
        if choose(bins.len() as u64, family.size) > 1e6 {
            continue;
        }
        for set in bins.iter().combinations(family.size as usize) {
            let occupied =
                |seed: usize| set.iter().fold(0_u64, |mask, bins| mask | 1 << bins[seed]);
            let reached: u32 = (0..family.seeds as usize)
                .map(|seed| occupied(seed).count_ones())
                .sum();
            let share = Fraction(reached.into(), family.bins * family.seeds);
            count += Count::case(share < Fraction(3, 4)).measuring(share);
        }
    }
    count.with([("least_share", fraction(count.least))])
}

/// Two numbers share a bin on so few seeds that the property follows.
pub(super) fn collisions(scope: Scope) -> Worked {
    let case = |(family, bins): (Family, Vec<Vec<u64>>)| {
        let Family {
            size,
            seeds,
            rate: (g, h),
            ..
        } = family;
        let shared =
            |x: usize, y: usize| bins[x].iter().zip(&bins[y]).filter(|(a, b)| a == b).count();
        let all = (0..bins.len())
            .into_par_iter()
            .flat_map_iter(|y| (0..y).map(move |x| shared(x, y)));
        let most = all.max().unwrap_or(0) as u64;
        Count::case(h * (seeds + (size - 1) * most) > g * size * seeds)
            .measuring(Fraction(most, seeds))
    };
    let count: Count = families(scope).map(case).sum();
    count.with([("greatest_rate", fraction(count.greatest))])
}

/// A chain makes M / 4 matches on any balanced input of size K or more.
pub(super) fn chain_matches(scope: Scope) -> Worked {
    let inputs = |w| (2..ceil_log2(w)).flat_map(move |k| (1 << k..=w).map(move |size| (k, size)));
    let steps = |w, t| {
        inputs(w)
            .map(|(_, size)| choose(w, size) * choose(t, size))
            .sum()
    };
    let mut count = Count::default();
    for (w, t) in scope.sizes(Domain::Sets, steps)? {
        for (k, size) in inputs(w) {
            let chain = Stage::chain(Family::new(k, ceil_log2(t)));
            let case = |left| {
                let matches = size - left;
                Count::case(4 * matches < chain.bins).measuring(Fraction(matches, 1))
            };
            count += on_inputs(&chain, (w, t), size, case);
        }
    }
    count.with([("fewest_matches", whole(count.least))])
}
