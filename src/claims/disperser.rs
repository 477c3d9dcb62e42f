//! The property of this project's disperser, and what a chain makes of it.

use itertools::{Itertools, iproduct};

use super::cases::{Cases, Fold};
use super::claim::{Claim, OWN_DISPERSER};
use super::scope::{Range, Scope, input_steps};
use crate::function::disperser::{Disperser, Family};
use crate::problem::Ratio;
use crate::problem::binomial;
use crate::{Domain, Problem, Result};

const MAX_EXHAUSTED_SETS: u64 = 1_000_000;

pub(super) const PROPERTY: Claim = Claim {
    id: "disperser-property",
    statement: "This project's family is a (k, 1/4)-strong disperser: every 2^k numbers reach 3/4 of the pairs of a bin and a seed.",
    note: Some("Families with over 10^6 sets are left to disperser-collisions."),
    range: Range::to(16, 64),
    cases: "sets, by exhaustion",
    figures: &[("least_share", Fold::Least)],
    check: property,
    ..OWN_DISPERSER
};

pub(super) const COLLISIONS: Claim = Claim {
    id: "disperser-collisions",
    statement: "In this project's family, no two numbers collide on so many seeds that the (k, 1/4) property could fail.",
    range: Range::to(128, 256),
    cases: "families, each over all pairs of numbers",
    figures: &[("greatest_rate", Fold::Greatest)],
    check: collisions,
    ..OWN_DISPERSER
};

pub(super) const CHAIN_MATCHES: Claim = Claim {
    id: "chain-matches",
    statement: "On every input of 2^k or more workers, a chain of this project's disperser makes at least M/4 matches.",
    note: Some(
        "The paper proves this of its own disperser. With the 2 bins of w <= 32, it is one match.",
    ),
    range: Range::to(9, 11),
    cases: "cases of stage and input",
    figures: &[("fewest_matches", Fold::Least)],
    steps: |range| 8.0 * range.steps(Domain::Sets, input_steps),
    check: chain_matches,
    ..OWN_DISPERSER
};

/// Each (k, n) with several bins.
fn families(range: Range) -> impl Iterator<Item = (u32, u32)> {
    iproduct!(2..u32::BITS, 3..=range.t.ilog2()).filter(move |&(k, n)| 1 << k < range.w && k < n)
}

/// By number and then seed, the bin.
fn tabulate(scope: &Scope, family: &Family, n: u32) -> Vec<Vec<u8>> {
    let numbers = (0..1 << n).collect_vec();
    let (mut table, mut bins) = (vec![Vec::new(); numbers.len()], vec![0; numbers.len()]);
    for round in 0..family.seeds() {
        (scope.subject.place)(family, round, &numbers, &mut bins);
        // A range ends at w = 1024, which has 64 bins.
        table
            .iter_mut()
            .zip(&bins)
            .for_each(|(row, &bin)| row.push(bin as u8));
    }
    table
}

fn property(scope: &Scope) -> Result<Cases> {
    let feasible =
        families(scope.range).filter(|&(k, n)| binomial(1 << n, 1 << k) <= MAX_EXHAUSTED_SETS);
    scope.each(feasible.collect_vec(), |(k, n), cases| {
        let family = Family::new(k, n)?;
        let (table, all) = (tabulate(scope, &family, n), family.bins() * family.seeds());
        let mut fewest = u64::MAX;
        scope.each_state(Problem::new(1 << k, 1 << n, Domain::Sets)?, |set| {
            let occupied = |seed: usize| {
                let bins = set.iter().map(|&number| table[number as usize - 1][seed]);
                u64::from(bins.fold(0u64, |mask, bin| mask | 1 << bin).count_ones())
            };
            let reached: u64 = (0..family.seeds() as usize).map(occupied).sum();
            cases.case(4 * reached >= 3 * all, || {
                let set = set.iter().map(|number| number - 1).collect_vec();
                format!("at k = {k}, n = {n}, the numbers {set:?} reach {reached} of {all} pairs")
            });
            fewest = fewest.min(reached);
        })?;
        cases.put("least_share", Ratio::new(fewest, all));
        Ok(())
    })
}

fn collisions(scope: &Scope) -> Result<Cases> {
    scope.each(families(scope.range).collect_vec(), |(k, n), cases| {
        let family = Family::new(k, n)?;
        let table = tabulate(scope, &family, n);
        let mut worst = (0, 0, 0);
        for (x, y) in (0..table.len()).tuple_combinations() {
            scope.run.proceed()?;
            let shared = table[x].iter().zip(&table[y]).filter(|(a, b)| a == b);
            worst = worst.max((shared.count() as u64, x, y));
        }
        let ((most, x, y), seeds) = (worst, family.seeds());
        cases.case(family.disperses_with(most), || {
            format!("at k = {k}, n = {n}, {x} and {y} collide on {most} of {seeds} seeds")
        });
        cases.put("greatest_rate", Ratio::new(most, family.seeds()));
        Ok(())
    })
}

fn chain_matches(scope: &Scope) -> Result<Cases> {
    scope.each_size(Domain::Sets, |problem, cases| {
        let schedule = Disperser::new(problem)?;
        for stage in schedule.stages.iter().filter(|stage| stage.family.k >= 2) {
            let (family, first) = (&stage.family, stage.first_round);
            scope.each_input(problem, 1 << family.k..=problem.w(), |input, unmatched| {
                scope
                    .subject
                    .play(unmatched, &schedule, first..first + family.seeds(), 0);
                let matches = (input.workers.len() - unmatched.workers.len()) as u64;
                cases.case(4 * matches >= family.bins(), || {
                    let chain = format!("the chain of k = {}", family.k);
                    format!("at {problem}, {chain} makes {matches} matches on {input}")
                });
                cases.put("fewest_matches", matches);
            })?;
        }
        Ok(())
    })
}
