//! The paper's union bound in numbers. `docs/reference/claims.md` derives it.

use super::count::{Count, Worked, number};
use super::scope::Scope;
use super::stages::rounds;
use crate::bounds::{network, trivial};
use crate::function::schedule;
use crate::statement::Domain;

/// Each (k, j) such that a stage with k >= 2 bins may be handed j > k workers.
fn handed(w: u64) -> Vec<(u64, u64)> {
    let (mut pairs, mut before) = (Vec::new(), w);
    for stage in schedule::balls_to_bins(0, w, w, 1) {
        let k = stage.bins;
        pairs.extend((k + 1..=before).filter(|_| k >= 2).map(|j| (k, j)));
        before = k;
    }
    pairs
}

/// Whether S = k / 4 - (j - k - 1) is positive, and S^2 / j >= k / 70.4.
fn constant_follows((k, j): (u64, u64)) -> bool {
    22 * (5 * k + 4).saturating_sub(4 * j).pow(2) >= 5 * j * k
}

/// At no size up to (1024, 1024) is the sum so near 1 that rounding could change the answer.
fn least_c(w: u64, n: u64) -> u64 {
    let ln = |x: u64| (x as f64).ln();
    let ln_choose = |of: u64, j: u64| (1..=j).map(|i| ln(of - j + i) - ln(i)).sum::<f64>();
    let term = |(k, j): (u64, u64)| (ln_choose(w, j) + ln_choose(n, j), k as f64 / 70.4);
    let terms = Vec::from_iter(handed(w).into_iter().map(term));
    let succeeds = |&c: &u64| {
        let length = schedule::balls_to_bins(0, w, n, c)[0].rounds;
        let chance = |(inputs, rate): &(f64, f64)| (inputs - rate * length as f64).exp();
        length >= w.min(2) && terms.iter().map(chance).sum::<f64>() < 1.0
    };
    (1..).find(succeeds).expect("the sum tends to 0")
}

/// Lemma 7's constant holds for the stages as they are rounded. The figures are at (w, t) itself.
pub(super) fn union_bound(Scope { w, t, .. }: Scope) -> Worked {
    let case = |stage| Count::case(!constant_follows(stage));
    let count: Count = (1..=w).flat_map(handed).map(case).sum();
    let c = least_c(w, w * t);
    let bound = 2 * rounds(w, w * t, c);
    let informative = bound < trivial((w, t, Domain::Multisets)).1;
    count.with([
        ("least_c", number(c)),
        ("cost_bound", number(bound)),
        ("network_bound", number(network(w, t))),
        ("informative", number(informative.into())),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_constant_does_not_follow_for_a_stage_that_is_handed_too_many() {
        assert!(constant_follows((100, 111)));
        assert!(!constant_follows((100, 115)) && !constant_follows((100, 200)));
    }
}
