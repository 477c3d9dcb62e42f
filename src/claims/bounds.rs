//! The upper bounds. The paper's have unnamed constants; with this project's rounds they are numbers.

use itertools::{Itertools, iproduct};

use super::basics::outcome;
use super::cases::{Cases, Fold, INFORMATIVE};
use super::claim::{Claim, OWN_DISPERSER, OWN_SEEDS, PAPER};
use super::hash::ROUND_COST_BOUND;
use super::scope::{Range, Scope, sweep_steps};
use crate::function::{Algo, Rule};
use crate::{Construction, Domain, Problem, Result};

pub(super) const ASYMPTOTIC: Claim = Claim {
    id: "asymptotic-bounds",
    source: "Theorems 1, 2 and 4",
    statement: "Some function costs O(log w log(wt)), an explicit one costs polylog(wt), \
                and some embedding has distortion O(log n log k).",
    note: Some(
        "These, and Proposition 10, are rates of growth with unnamed constants, which no finite range can confirm or refute. \
         Theorem 2 and Lemma 17 are about the cited disperser, which this project does not build. \
         round-cost, difference-score, composition and embedding-upper check the finite steps in the proofs.",
    ),
    certified: false,
    ..PAPER
};

pub(super) const UPPER_BOUND: Claim = Claim {
    id: "upper-bound",
    statement: "With these seeds and c = 1, balls-to-bins is fully assigning, and costs at most 4 for each of its rounds.",
    note: Some("The bound is below the trivial one only once w and t are in the thousands."),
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

/// The cost that Lemmas 11 and 13 prove; w for a construction without rounds.
pub(super) fn proven_cost(problem: Problem, algo: &Algo) -> Result<u64> {
    Ok(match Construction::new(problem, algo.clone())?.rule {
        Rule::Rounds(schedule) => u64::from(ROUND_COST_BOUND) * schedule.rounds(),
        _ => problem.w().into(),
    })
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
