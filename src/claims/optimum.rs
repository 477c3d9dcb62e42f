//! The earlier bounds on s(w, t), from swept tables and checked proofs.

use super::record::Record;
use super::scope::{Range, Scope};
use super::{Claim, PLAIN};
use crate::optimum::{self, Bounds, HAS_SOLVER};
use crate::{Domain, Error, Problem, Result};

pub(super) const TWO_NEEDED: Claim = Claim {
    id: "cost-two-needed",
    source: "Section 1, citing Su, Su, Dornhaus and Lynch",
    statement: "Every function costs at least 2, for w >= 2 and t >= 3.",
    note: Some("This row is not in the claims certificate: `optimum` certifies each size."),
    range: Range::to(6, 6),
    cases: "sizes of those, each by a checked proof",
    certified: false,
    steps: |range| {
        range.steps(Domain::Multisets, |problem| {
            1e5 * f64::from(problem.w()).powi(2)
        })
    },
    check: |scope| needed(scope, 2, (2, 3)),
    ..PLAIN
};

pub(super) const TWO_SUFFICES: Claim = Claim {
    id: "cost-two-suffices",
    statement: "Some function costs at most 2, for w <= 6 and t <= 4.",
    range: Range::NONE,
    cases: "sizes, which is all of them, each by a swept table or by sorted",
    check: |scope| suffices(scope, 2, Range::to(6, 4)),
    ..TWO_NEEDED
};

pub(super) const THREE_NEEDED: Claim = Claim {
    id: "cost-three-needed",
    source: "Section 1, citing Su and Wein",
    statement: "Every function costs at least 3, for w >= 3 and t >= 5.",
    steps: |range| {
        range.steps(Domain::Multisets, |problem| {
            1e6 * f64::from(problem.w()).exp2()
        })
    },
    check: |scope| needed(scope, 3, (3, 5)),
    ..TWO_NEEDED
};

/// Makes a case of whether a function within `cost` exists just if one is `expected`.
fn decide(
    scope: &Scope,
    problem: Problem,
    cost: u32,
    expected: bool,
    record: &mut Record,
) -> Result<()> {
    let mut bounds = Bounds::trivial(problem);
    optimum::narrow(&mut bounds, Some(cost), 0, scope.run)?;
    let exists = bounds.suffices(cost).ok_or(Error::Stopped)?;
    record.case(exists == expected, || {
        let (w, t) = (problem.w(), problem.t());
        format!(
            "s({w}, {t}) is from {} to {}; `optimum --w {w} --t {t}` writes the evidence",
            bounds.lower(),
            bounds.upper()
        )
    });
    Ok(())
}

/// From the size `(w, t)` on.
pub(super) fn needed(scope: &Scope, cost: u32, (w, t): (u32, u32)) -> Result<Record> {
    if !HAS_SOLVER {
        let note = Some(
            "A lower bound needs the SAT solver, and this build lacks the `sat` feature.".into(),
        );
        return Ok(Record {
            note,
            ..scope.record()
        });
    }
    let sizes = scope
        .range
        .sizes(Domain::Multisets)
        .filter(|problem| problem.w() >= w && problem.t() >= t);
    scope.in_turn(sizes, |problem, record| {
        decide(scope, problem, cost - 1, false, record)
    })
}

pub(super) fn suffices(scope: &Scope, cost: u32, range: Range) -> Result<Record> {
    scope.in_turn(range.sizes(Domain::Multisets), |problem, record| {
        decide(scope, problem, cost, true, record)
    })
}
