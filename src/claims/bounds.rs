//! The two upper-bound theorems, with their constants made explicit.

use super::basics::outcome;
use super::hash::ROUND_COST_BOUND;
use super::record::{Fold, INFORMATIVE, Record};
use super::scope::{Range, Scope, sweep_steps};
use super::{Claim, PLAIN};
use crate::function::{Algo, Plan, Rule};
use crate::{Construction, Domain, Problem, Result, sweep};

pub(super) const UPPER_BOUND: Claim = Claim {
    id: "upper-bound",
    source: "Theorem 1, Proposition 10",
    statement: "balls-to-bins is fully assigning and costs O(log w log(wt)), namely at most 4 for each of its rounds.",
    side_condition: Some(
        "As written it needs w >= 2: at w = 1, log w is 0 and the cost is 1. Here w = 1 has one stage.",
    ),
    range: Range::seeded(6, 8, 1),
    cases: "sizes and seeds, each swept whole",
    figures: &[
        ("greatest_cost", Fold::Greatest),
        ("least_bound", Fold::Least),
        INFORMATIVE,
    ],
    steps: |range| range.steps(Domain::Multisets, sweep_steps),
    check: |scope| randomised(scope, Domain::Multisets),
    ..PLAIN
};

pub(super) const UPPER_BOUND_UP_TO: Claim = Claim {
    id: "upper-bound-up-to",
    source: "Section 1.1, after Theorem 2",
    statement: "The bound for balls-to-bins also holds when the number of tasks varies.",
    steps: |range| range.steps(Domain::UpTo, sweep_steps),
    check: |scope| randomised(scope, Domain::UpTo),
    ..UPPER_BOUND
};

pub(super) const EXPLICIT_BOUND: Claim = Claim {
    id: "explicit-bound",
    source: "Theorem 2",
    statement: "The explicit algorithm is fully assigning, and costs at most 4 for each of its rounds.",
    side_condition: None,
    note: Some(
        "This disperser has at least w rounds at every size, so the bound never beats the trivial one. \
         The polylogarithmic bound rests on the cited disperser, which has one bin at any size that can be swept.",
    ),
    range: Range::to(6, 8),
    cases: "sizes, each swept whole",
    check: |scope| within_bound(scope, Domain::Multisets, &[Algo::Disperser]),
    ..UPPER_BOUND
};

pub(super) const EXPLICIT_BOUND_UP_TO: Claim = Claim {
    id: "explicit-bound-up-to",
    source: UPPER_BOUND_UP_TO.source,
    statement: "The bound for the explicit algorithm also holds when the number of tasks varies.",
    note: Some("As for explicit-bound, it never beats the trivial one."),
    steps: UPPER_BOUND_UP_TO.steps,
    check: |scope| within_bound(scope, Domain::UpTo, &[Algo::Disperser]),
    ..EXPLICIT_BOUND
};

/// The cost that Lemmas 11 and 13 prove; w for a construction without rounds.
pub(super) fn proven_cost(problem: Problem, algo: &Algo) -> Result<u64> {
    Ok(match Construction::new(problem, algo.clone())?.rule {
        Rule::Rounds(schedule) => u64::from(ROUND_COST_BOUND) * schedule.rounds(),
        Rule::Sorted | Rule::Preference { .. } => problem.w().into(),
    })
}

fn within_bound(scope: &Scope, domain: Domain, algos: &[Algo]) -> Result<Record> {
    scope.in_turn(
        itertools::iproduct!(scope.range.sizes(domain), algos),
        |(problem, algo), record| {
            let report = sweep::verify(
                &(scope.subject.build)(problem, algo.clone())?,
                None,
                scope.run,
            )?;
            let (cost, bound) = (
                u64::from(report.switching_cost),
                proven_cost(problem, algo)?,
            );
            record.case(report.fully_assigning && cost <= bound, || {
                format!(
                    "{algo} at {problem} has the bound {bound}, and {}",
                    outcome(&report)
                )
            });
            record.put("greatest_cost", cost);
            record.put("least_bound", bound);
            record.put(
                INFORMATIVE.0,
                u64::from(bound < problem.trivial_bound().into()),
            );
            Ok(())
        },
    )
}

fn randomised(scope: &Scope, domain: Domain) -> Result<Record> {
    let mut record = within_bound(
        scope,
        domain,
        &scope.range.balls_to_bins().collect::<Vec<_>>(),
    )?;
    // The bound grows with w, so no w up to the bound at a smaller one can beat it.
    let mut w = 1;
    while let Some(bound) = Some(proven_cost(
        Problem::new(w, w + 1, domain)?,
        &Algo::BallsToBins {
            seed: 0,
            plan: Plan::C(1),
        },
    )?)
    .filter(|&bound| bound >= w.into())
    {
        w = bound as u32 + 1;
    }
    record.note = Some(format!(
        "With t = w + 1, the bound first beats the trivial one at w = {}.",
        indicatif::HumanCount(w.into())
    ));
    Ok(record)
}
