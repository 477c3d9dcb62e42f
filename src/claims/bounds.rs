//! The upper bounds. The paper's have unnamed constants; with this project's rounds they are numbers.

use itertools::{Itertools, iproduct};

use super::basics::outcome;
use super::cases::{Cases, Fold, INFORMATIVE};
use super::claim::{Claim, OWN_DISPERSER, OWN_SEEDS, PAPER};
use super::hash::ROUND_COST_BOUND;
use super::scope::{Range, Scope, sweep_steps};
use crate::function::balls_to_bins::BallsToBins;
use crate::function::rounds::Schedule;
use crate::function::{Algo, Plan, Rule};
use crate::problem::Ratio;
use crate::{Construction, Domain, Error, Problem, Result};

/// The most workers that a round adds to the cost.
pub(super) const WORKERS_A_ROUND: u64 = 2;
pub(super) const DOMAINS: [Domain; 3] = [Domain::Sets, Domain::Multisets, Domain::UpTo];

pub(super) const ASYMPTOTIC: Claim = Claim {
    id: "asymptotic-bounds",
    source: "Theorems 1, 2 and 4",
    statement: "Some function costs O(log w log(wt)), an explicit one costs polylog(wt), \
                and some embedding has distortion O(log n log k).",
    note: Some(
        "No finite range can confirm a rate of growth. Lean proves all three with the construction network, \
         whose cost is at most 2 lg w lg t + 1; Proposition 10 follows from Wta.roundsOfBins. \
         The paper's own proof of Theorem 2 rests on a cited disperser, which this project does not build.",
    ),
    certified: false,
    ..PAPER
};

pub(super) const UPPER_BOUND: Claim = Claim {
    id: "upper-bound",
    statement: "With these seeds and c = 1, balls-to-bins is fully assigning, and costs at most 4 for each of its rounds.",
    note: Some("The 4 counts matches on both sides of a pair. two-a-round has the tight bound."),
    range: Range::seeded(6, 8, 1),
    cases: "sizes and seeds, each swept whole",
    figures: &[
        ("greatest_cost", Fold::Greatest),
        ("least_bound", Fold::Least),
        INFORMATIVE,
    ],
    steps: |range| range.steps(Domain::Multisets, sweep_steps),
    check: |scope| within_bound(scope, Domain::Multisets, scope.range.balls_to_bins()),
    ..OWN_SEEDS
};

pub(super) const UPPER_BOUND_UP_TO: Claim = Claim {
    id: "upper-bound-up-to",
    statement: "The statement of upper-bound also holds when the number of tasks varies.",
    steps: |range| range.steps(Domain::UpTo, sweep_steps),
    check: |scope| within_bound(scope, Domain::UpTo, scope.range.balls_to_bins()),
    ..UPPER_BOUND
};

pub(super) const EXPLICIT_BOUND: Claim = Claim {
    id: "explicit-bound",
    source: OWN_DISPERSER.source,
    statement: "Over this project's disperser, the explicit algorithm is fully assigning, and costs at most 4 for each of its rounds.",
    note: Some(
        "This disperser has at least w rounds at every size, so the bound never beats the trivial one. \
         The paper's polylogarithmic bound rests on the disperser that it cites.",
    ),
    range: Range::to(6, 8),
    cases: "sizes, each swept whole",
    check: |scope| within_bound(scope, Domain::Multisets, [Algo::Disperser]),
    ..UPPER_BOUND
};

pub(super) const EXPLICIT_BOUND_UP_TO: Claim = Claim {
    id: "explicit-bound-up-to",
    statement: "The statement of explicit-bound also holds when the number of tasks varies.",
    steps: UPPER_BOUND_UP_TO.steps,
    check: |scope| within_bound(scope, Domain::UpTo, [Algo::Disperser]),
    ..EXPLICIT_BOUND
};

pub(super) const TWO_A_ROUND: Claim = Claim {
    id: "two-a-round",
    source: "own constant for Lemma 11",
    statement: "On all three domains, rounds of bins move at most 2 workers a round, even if they leave some idle.",
    note: Some(
        "The functions are disperser, balls-to-bins with c = 1, and lists of one or two rounds. Only the lists have a bound below w here. \
         At t = w + 1, that of balls-to-bins first beats the trivial one at w = crossover.",
    ),
    range: Range {
        bins: 3,
        ..Range::seeded(5, 6, 1)
    },
    cases: "sizes, domains and functions, each swept whole",
    figures: &[
        ("greatest_per_round", Fold::Greatest),
        ("crossover", Fold::Least),
        INFORMATIVE,
    ],
    steps: |range| 6.0 * f64::from(range.bins + 1) * range.steps(Domain::UpTo, sweep_steps),
    check: |scope| a_round(scope, WORKERS_A_ROUND),
    ..OWN_SEEDS
};

/// The least w at which `bound` beats the trivial one, at t = w + 1.
pub(super) fn crossover(bound: impl Fn(Problem) -> Result<u64>) -> Result<u64> {
    let mut w = 1;
    while bound(Problem::new(w, w + 1, Domain::Multisets)?)? >= w.into() {
        w += 1;
    }
    Ok(w.into())
}

/// Each round moves at most `each` workers.
pub(super) fn a_round(scope: &Scope, each: u64) -> Result<Cases> {
    let range = scope.range;
    let list = |(seed, k, length)| Algo::BallsToBins {
        seed,
        plan: Plan::Bins(vec![k; length]),
    };
    let lists = iproduct!(0..u64::from(range.seeds), 1..=range.bins, 1..=2).map(list);
    let whole = range.balls_to_bins().chain([Algo::Disperser]);
    let algos = whole.chain(lists).collect_vec();
    let sizes = DOMAINS.into_iter().flat_map(|domain| range.sizes(domain));
    let mut cases = scope.in_turn(iproduct!(sizes, &algos), |(problem, algo), cases| {
        let report = scope.sweep(&(scope.subject.build)(problem, algo.clone())?)?;
        let (cost, rounds) = (u64::from(report.switching_cost), rounds(problem, algo)?);
        let bound = each * rounds;
        cases.case(cost <= bound, || {
            format!("{algo} at {problem} has the bound {bound}, and costs {cost}")
        });
        cases.put("greatest_per_round", Ratio::new(cost, rounds));
        let informative = problem.trivial_bound() > 0 && bound < problem.w().into();
        cases.put(INFORMATIVE.0, u64::from(informative));
        Ok(())
    })?;
    let first = crossover(|problem| Ok(each * BallsToBins::paper(problem, 0, 1)?.rounds()))?;
    cases.put("crossover", first);
    Ok(cases)
}

fn rounds(problem: Problem, algo: &Algo) -> Result<u64> {
    match Construction::new(problem, algo.clone())?.rule {
        Rule::Rounds(schedule) => Ok(schedule.rounds()),
        _ => Err(Error::Internal(format!("{algo} has no rounds"))),
    }
}

/// The cost that Lemmas 11 and 13 give as they are written.
pub(super) fn proven_cost(problem: Problem, algo: &Algo) -> Result<u64> {
    Ok(u64::from(ROUND_COST_BOUND) * rounds(problem, algo)?)
}

fn within_bound(
    scope: &Scope,
    domain: Domain,
    algos: impl IntoIterator<Item = Algo>,
) -> Result<Cases> {
    let algos = algos.into_iter().collect_vec();
    let all = iproduct!(scope.range.sizes(domain), &algos);
    scope.in_turn(all, |(problem, algo), cases| {
        let report = scope.sweep(&(scope.subject.build)(problem, algo.clone())?)?;
        let (cost, bound) = (
            u64::from(report.switching_cost),
            proven_cost(problem, algo)?,
        );
        cases.case(report.fully_assigning && cost <= bound, || {
            let outcome = outcome(&report);
            format!("{algo} at {problem} has the bound {bound}, and {outcome}")
        });
        cases.put("greatest_cost", cost);
        cases.put("least_bound", bound);
        let informative = bound < problem.trivial_bound().into();
        cases.put(INFORMATIVE.0, u64::from(informative));
        Ok(())
    })
}
