//! The disperser's property, and what a chain makes of it.

use itertools::{Itertools, iproduct};

use super::record::{Fold, Record};
use super::scope::{Range, Scope, input_steps};
use super::{Claim, PLAIN};
use crate::function::disperser::{Disperser, Family};
use crate::problem::Ratio;
use crate::problem::binomial;
use crate::{Domain, Problem, Result};

const MAX_EXHAUSTED_SETS: u64 = 1_000_000;

pub(super) const PROPERTY: Claim = Claim {
    id: "disperser-property",
    source: "Definition 15",
    statement: "Every 2^k numbers reach 3/4 of the pairs of a bin and a seed: the family is a (k, 1/4)-strong disperser.",
    note: Some(
        "This is the project's disperser, not the cited one. Families with over 10^6 sets are left to disperser-collisions.",
    ),
    range: Range::to(16, 64),
    cases: "sets, by exhaustion",
    figures: &[("least_share", Fold::Least)],
    check: property,
    ..PLAIN
};

pub(super) const COLLISIONS: Claim = Claim {
    id: "disperser-collisions",
    source: "Definition 15",
    statement: "No two numbers collide on so many seeds that the (k, 1/4) property could fail.",
    range: Range::to(128, 256),
    cases: "families, each over all pairs of numbers",
    figures: &[("greatest_rate", Fold::Greatest)],
    check: collisions,
    ..PLAIN
};

pub(super) const CHAIN_MATCHES: Claim = Claim {
    id: "chain-matches",
    source: "Lemma 17",
    statement: "On every input of 2^k or more workers, a chain makes at least M/4 matches.",
    note: Some("With the 2 bins of these sizes, that is one match."),
    range: Range::to(9, 11),
    cases: "cases of stage and input",
    figures: &[("fewest_matches", Fold::Least)],
    steps: |range| 8.0 * range.steps(Domain::Sets, input_steps),
    check: chain_matches,
    ..PLAIN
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

fn property(scope: &Scope) -> Result<Record> {
    let feasible =
        families(scope.range).filter(|&(k, n)| binomial(1 << n, 1 << k) <= MAX_EXHAUSTED_SETS);
    scope.each(feasible.collect_vec(), |(k, n), record| {
        let family = Family::new(k, n)?;
        let (table, all, mut fewest) = (
            tabulate(scope, &family, n),
            family.bins() * family.seeds(),
            u64::MAX,
        );
        scope.each_state(Problem::new(1 << k, 1 << n, Domain::Sets)?, |set| {
            let occupied = |seed| {
                set.iter()
                    .fold(0u64, |bins, &number| {
                        bins | 1u64 << table[number as usize - 1][seed]
                    })
                    .count_ones()
            };
            let reached = u64::from((0..family.seeds() as usize).map(occupied).sum::<u32>());
            record.case(4 * reached >= 3 * all, || {
                format!(
                    "at k = {k}, n = {n}, the numbers {:?} reach {reached} of {all} pairs",
                    set.iter().map(|number| number - 1).collect_vec()
                )
            });
            fewest = fewest.min(reached);
        })?;
        record.put("least_share", Ratio::new(fewest, all));
        Ok(())
    })
}

fn collisions(scope: &Scope) -> Result<Record> {
    scope.each(families(scope.range).collect_vec(), |(k, n), record| {
        let family = Family::new(k, n)?;
        let table = tabulate(scope, &family, n);
        let shared = |(x, y): (usize, usize)| {
            (
                table[x]
                    .iter()
                    .zip(&table[y])
                    .filter(|(a, b)| a == b)
                    .count() as u64,
                x,
                y,
            )
        };
        let (most, x, y) = (0..table.len())
            .tuple_combinations()
            .map(shared)
            .max()
            .unwrap_or_default();
        record.case(family.disperses_with(most), || {
            format!(
                "at k = {k}, n = {n}, the numbers {x} and {y} collide on {most} of {} seeds",
                family.seeds()
            )
        });
        record.put("greatest_rate", Ratio::new(most, family.seeds()));
        Ok(())
    })
}

fn chain_matches(scope: &Scope) -> Result<Record> {
    scope.each_size(Domain::Sets, |problem, record| {
        let schedule = Disperser::new(problem)?;
        for stage in schedule.stages.iter().filter(|stage| stage.family.k >= 2) {
            let (family, first) = (&stage.family, stage.first_round);
            scope.each_input(problem, 1 << family.k..=problem.w(), |input, unmatched| {
                scope
                    .subject
                    .play(unmatched, &schedule, first..first + family.seeds(), 0);
                let matches = (input.workers.len() - unmatched.workers.len()) as u64;
                record.case(4 * matches >= family.bins(), || {
                    format!(
                        "at {problem}, the chain of k = {} makes {matches} matches on {input}",
                        family.k
                    )
                });
                record.put("fewest_matches", matches);
            })?;
        }
        Ok(())
    })
}
