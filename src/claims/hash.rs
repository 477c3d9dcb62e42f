//! One k-bin hash, over all hash functions and all inputs.

use itertools::{Itertools, iproduct};

use super::cases::{Cases, Fold};
use super::claim::{Claim, PAPER};
use super::scope::{Range, Scope};
use super::single_round::{Hash, Played};
use crate::Result;
use crate::function::rounds::Unmatched;
use crate::problem::Ratio;

/// The constant in Lemma 11's O(1).
pub(super) const ROUND_COST_BOUND: u32 = 4;

pub(super) const DIFFERENCE_SCORE: Claim = Claim {
    id: "difference-score",
    source: "Lemma 12",
    statement: "A k-bin hash never raises the difference score of two inputs, so it is composition-friendly.",
    range: binned(4, 4, 3),
    cases: "cases of hash function and pair of inputs",
    steps: |range| hashes(range) * inputs(range) * (inputs(range) + 200.0),
    check: difference_score,
    ..PAPER
};

pub(super) const ROUND_COST: Claim = Claim {
    id: "round-cost",
    source: "Lemma 11",
    statement: "Between inputs at unit distance, the matches of a k-bin hash differ by O(1).",
    note: Some(
        "The proof's constant is 4: two items change, and each trades one match for another. \
         That counts the matches of both inputs. At most 2 workers move: see two-a-round.",
    ),
    cases: "cases of hash function and unit pair",
    figures: &[("constant", Fold::Greatest)],
    steps: |range| inputs(range) * (inputs(range) + 300.0 * hashes(range)),
    check: round_cost,
    ..DIFFERENCE_SCORE
};

pub(super) const COMPOSITION: Claim = Claim {
    id: "composition",
    source: "Lemma 13",
    statement: "Two hashes in a row are composition-friendly, and cost at most the sum of their costs.",
    range: binned(3, 4, 2),
    cases: "cases of two hash functions and a unit pair",
    figures: &[("greatest_change", Fold::Greatest)],
    steps: |range| inputs(range) * (inputs(range) + 50.0 * hashes(range).powi(2)),
    check: composition,
    ..PAPER
};

pub(super) const ACTIVE_BINS: Claim = Claim {
    id: "active-bins",
    source: "proof of Lemma 7",
    statement: "With at least k workers and as many tasks, the expected number of active bins is at least k / 4.",
    note: Some(
        "The lemma also takes at most 1.1 k workers, as the case with just k workers has for each k. This step does not need that.",
    ),
    range: binned(5, 0, 4),
    cases: "cases of k and input size, each over all hash functions",
    figures: &[("least_share", Fold::Least)],
    steps: |range| {
        50.0 * f64::from(range.w).powi(2)
            * f64::from(range.bins.min(range.w)).powi(2 * range.w as i32)
    },
    check: active_bins,
    ..PAPER
};

const fn binned(w: u32, t: u32, bins: u32) -> Range {
    Range {
        bins,
        ..Range::to(w, t)
    }
}

fn hashes(range: Range) -> f64 {
    (1..=range.bins)
        .map(|k| f64::from(k).powi((range.w + range.t) as i32))
        .sum()
}

fn inputs(range: Range) -> f64 {
    f64::from(range.w + range.t).exp2()
}

/// Refuses a range in which the unit pairs and this many tables of outcomes do not fit.
fn require(scope: &Scope, tables: f64) -> Result<()> {
    let bytes = inputs(scope.range)
        * (tables * size_of::<Played>() as f64 + 8.0 * f64::from(scope.range.w * scope.range.t));
    scope.run.require(
        bytes as u64,
        &format!("hashing every input of {}", scope.range),
    )
}

fn unit_pairs(scope: &Scope) -> Result<Vec<(usize, usize)>> {
    let Range { w, t, .. } = scope.range;
    let balanced = (0..1usize << (w + t))
        .filter(|input| 2 * (input >> w).count_ones() == input.count_ones())
        .collect_vec();
    let mut pairs = Vec::new();
    for (place, &second) in balanced.iter().enumerate() {
        scope.run.proceed()?;
        pairs.extend(
            balanced[..place]
                .iter()
                .filter(|&first| (first ^ second).count_ones() <= 2)
                .map(|&first| (first, second)),
        );
    }
    Ok(pairs)
}

fn difference_score(scope: &Scope) -> Result<Cases> {
    require(scope, scope.run.threads() as f64)?;
    scope.each(0..hashes(scope.range) as u64, |number, cases| {
        let hash = Hash::nth(number, scope.range);
        let outcomes = hash.outcomes(scope);
        for (second, &later) in outcomes.iter().enumerate() {
            if second % 32 == 0 {
                scope.run.proceed()?;
            }
            for (first, &earlier) in outcomes[..second].iter().enumerate() {
                let score = earlier.score(later);
                cases.case(score <= (first ^ second).count_ones(), || {
                    let pair = hash.name((first, second));
                    format!("with {hash}, {pair} give outputs of score {score}")
                });
            }
        }
        Ok(())
    })
}

fn round_cost(scope: &Scope) -> Result<Cases> {
    require(scope, scope.run.threads() as f64)?;
    let pairs = unit_pairs(scope)?;
    scope.each(0..hashes(scope.range) as u64, |number, cases| {
        let hash = Hash::nth(number, scope.range);
        let (outcomes, mut greatest) = (hash.outcomes(scope), 0);
        for &(first, second) in &pairs {
            let change = outcomes[first].change(outcomes[second]);
            cases.case(change <= ROUND_COST_BOUND, || {
                let pair = hash.name((first, second));
                format!("with {hash}, {pair} differ by {change} matches")
            });
            greatest = greatest.max(change);
        }
        cases.put("constant", u64::from(greatest));
        Ok(())
    })
}

fn composition(scope: &Scope) -> Result<Cases> {
    require(scope, hashes(scope.range))?;
    let pairs = unit_pairs(scope)?;
    let tabulate = |number| {
        let hash = Hash::nth(number, scope.range);
        let outcomes = hash.outcomes(scope);
        let cost = pairs
            .iter()
            .map(|&(first, second)| outcomes[first].change(outcomes[second]))
            .max()
            .unwrap_or(0);
        scope.run.proceed().map(|()| (hash, outcomes, cost))
    };
    let tables: Vec<_> = (0..hashes(scope.range) as u64)
        .map(tabulate)
        .try_collect()?;
    scope.each(0..tables.len() * tables.len(), |number, cases| {
        let (hash, early, early_cost) = &tables[number / tables.len()];
        let (next, late, late_cost) = &tables[number % tables.len()];
        let both = |input: usize| {
            let Played { output, matches } = late[early[input].output];
            let matches = matches | early[input].matches;
            Played { output, matches }
        };
        let mut greatest = 0;
        for &pair in &pairs {
            let (first, second) = (both(pair.0), both(pair.1));
            let (score, change) = (first.score(second), first.change(second));
            cases.case(score <= 2 && change <= early_cost + late_cost, || {
                let hashes = format!("{hash} (cost {early_cost}), then {next} (cost {late_cost})");
                let pair = hash.name(pair);
                format!("with {hashes}, {pair} differ by {change} matches and end at score {score}")
            });
            greatest = greatest.max(change);
        }
        cases.put("greatest_change", u64::from(greatest));
        Ok(())
    })
}

fn active_bins(scope: &Scope) -> Result<Cases> {
    let all = iproduct!(1..=scope.range.bins, 1..=scope.range.w)
        .filter(|(k, size)| k <= size)
        .collect_vec();
    scope.each(all, |(k, size), cases| {
        let (hashes, mut matches, mut unmatched) =
            (u64::from(k).pow(2 * size), 0, Unmatched::default());
        for number in 0..hashes {
            if number % 4096 == 0 {
                scope.run.proceed()?;
            }
            unmatched.workers.splice(.., 0..size.into());
            unmatched.elements.clone_from(&unmatched.workers);
            (scope.subject.round)(
                &mut unmatched,
                &Hash::numbered(number, k, size, size),
                0,
                &mut |_, _| matches += 1,
            );
        }
        let share = Ratio::new(matches, hashes * u64::from(k));
        cases.case(share >= Ratio::new(1, 4), || {
            format!("with {size} workers in {k} bins, the expected share of active bins is {share}")
        });
        cases.put("least_share", share);
        Ok(())
    })
}
