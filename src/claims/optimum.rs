//! The earlier bounds on s(w, t), from swept tables and checked proofs.

use wta_check::optimum::{Formula, check_compressed};

use super::cases::{Cases, Fold};
use super::claim::{Claim, PAPER};
use super::scope::{Range, Scope, sweep_steps};
use crate::optimum::{self, Bounds, HAS_SOLVER};
use crate::{Domain, Error, Problem, Result};

/// That no function on the sets of 5 out of 8 tasks costs 3. Checking it is 40 times faster than
/// finding it again.
pub(super) const PROOF: &[u8] =
    include_bytes!("../../certificates/optimum/proof-c297a558ff45c52a.lrat.xz");
const PROOF_MEMORY: u64 = 32 << 20;

pub(super) const TWO_NEEDED: Claim = Claim {
    id: "cost-two-needed",
    source: "Section 1, citing Su et al.",
    statement: "Every function costs at least 2.",
    note: Some(
        "The paper names no sizes; these are the ones with w >= 2 and t >= 3, below which sorted costs less.",
    ),
    range: Range::to(6, 6),
    cases: "sizes, each by a checked proof",
    certified: false,
    steps: |range| steps(range, |w| 1e5 * w * w),
    check: |scope| needed(scope, 2, (2, 3)),
    ..PAPER
};

pub(super) const TWO_SUFFICES: Claim = Claim {
    id: "cost-two-suffices",
    statement: "Some function costs at most 2, for w <= 6 and t <= 4.",
    note: None,
    range: Range::NONE,
    cases: "sizes, which is all of them, each by a swept table or by sorted",
    check: |scope| suffices(scope, 2, Range::to(6, 4)),
    ..TWO_NEEDED
};

pub(super) const THREE_NEEDED: Claim = Claim {
    id: "cost-three-needed",
    source: "Section 1, citing Su, Wein",
    statement: "Every function costs at least 3, for w >= 3 and t >= 5.",
    note: None,
    steps: |range| steps(range, |w| 1e6 * w.exp2()),
    check: |scope| needed(scope, 3, (3, 5)),
    ..TWO_NEEDED
};

pub(super) const FOUR_NEEDED: Claim = Claim {
    id: "cost-four-needed",
    source: THREE_NEEDED.source,
    statement: "If t is large enough, namely a tower of height w - 1, every function costs at least 4.",
    side_condition: Some("It needs w >= 4, since no cost exceeds w."),
    note: Some(
        "The paper does not give the tower's entries, and the figures are for twos. \
         At w = 4 that tower is too low: it is 16, and s(4, 16) = 3. So the entries must be larger there, \
         and this project does not know which t is enough. cost-four-forced confirms the statement for every w >= 5.",
    ),
    figures: &[("w4_tasks", Fold::Sum), ("w5_tasks", Fold::Sum)],
    check: |scope| {
        let tower = |w| (1..w).fold(1u64, |above, _| 1 << above);
        let mut cases = scope.cases();
        cases.put("w4_tasks", tower(4));
        cases.put("w5_tasks", tower(5));
        Ok(cases)
    },
    ..PAPER
};

pub(super) const FOUR_FORCED: Claim = Claim {
    id: "cost-four-forced",
    source: THREE_NEEDED.source,
    statement: "For w >= 5, if t is a tower of height w - 1, every function costs at least 4.",
    note: Some(
        "One more task, or one more worker and task, never lowers s(w, t). So s(5, 8) >= 4 carries over to every w >= 5 \
         with t >= w + 3, and any such tower is above that.",
    ),
    cases: "proof, checked in full, that cost 3 fails at w = 5, t = 8",
    certified: false,
    check: |scope| four_forced(scope, PROOF),
    ..PAPER
};

/// A search sweeps its problem many times, and `solving` adds the solver's steps for each w.
fn steps(range: Range, solving: fn(f64) -> f64) -> f64 {
    range.steps(Domain::Multisets, |problem| {
        100.0 * sweep_steps(problem) + solving(problem.w().into())
    })
}

/// Makes a case of whether a function within `cost` exists just if one is `expected`.
fn decide(
    scope: &Scope,
    problem: Problem,
    cost: u32,
    expected: bool,
    cases: &mut Cases,
) -> Result<()> {
    let mut bounds = Bounds::trivial(problem);
    optimum::narrow(&mut bounds, Some(cost), 0, scope.run)?;
    let exists = bounds.suffices(cost).ok_or(Error::Stopped)?;
    cases.case(exists == expected, || {
        let (w, t, lower, upper) = (problem.w(), problem.t(), bounds.lower(), bounds.upper());
        format!("s({w}, {t}) is from {lower} to {upper}; `optimum` writes the evidence")
    });
    Ok(())
}

/// From the size `(w, t)` on.
pub(super) fn needed(scope: &Scope, cost: u32, (w, t): (u32, u32)) -> Result<Cases> {
    if !HAS_SOLVER {
        let mut cases = scope.cases();
        cases.note = Some("This build lacks the SAT solver.".into());
        return Ok(cases);
    }
    let sizes = scope.range.sizes(Domain::Multisets);
    let sizes = sizes.filter(|problem| problem.w() >= w && problem.t() >= t);
    scope.in_turn(sizes, |problem, cases| {
        decide(scope, problem, cost - 1, false, cases)
    })
}

pub(super) fn suffices(scope: &Scope, cost: u32, range: Range) -> Result<Cases> {
    scope.in_turn(range.sizes(Domain::Multisets), |problem, cases| {
        decide(scope, problem, cost, true, cases)
    })
}

/// A proof that does not check refutes nothing, so it is an error.
pub(super) fn four_forced(scope: &Scope, proof: &[u8]) -> Result<Cases> {
    let mut cases = scope.cases();
    if let Err(refusal) = scope.run.require(PROOF_MEMORY, "Checking the proof") {
        cases.note = Some(format!("{refusal}."));
        return Ok(cases);
    }
    let question = optimum::question(Problem::new(5, 8, Domain::Sets)?, None, 3);
    Formula::new(&question)
        .and_then(|formula| check_compressed(&formula, proof))
        .map_err(|fault| Error::Internal(format!("the proof of s(5, 8) >= 4 fails: {fault}")))?;
    cases.count = 1;
    Ok(cases)
}
