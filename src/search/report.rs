//! The two bounds, and the verdict that follows from them.

use serde::Serialize;

use super::Found;
use crate::function::{Algo, network};
use crate::{Assigned, Domain, Error, Pair, Problem, Result, Verdict};

/// What is proved of a function without evaluating it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Theorem {
    /// No pair costs more.
    pub upper: u32,
    pub reason: &'static str,
    /// Whether it is fully assigning by construction.
    pub full: bool,
}

impl Theorem {
    pub fn of(problem: Problem, algo: Option<&Algo>) -> Self {
        let own = match algo {
            _ if problem.additions() < 2 => Some((0, "there is no pair")),
            Some(Algo::Sorted) if !problem.domain().has_idle() => {
                Some((problem.t() - 1, "t - 1, proved for sorted"))
            }
            Some(Algo::Network) => Some((
                network::cost_bound(problem),
                "2 lg w lg t + 1, proved for network",
            )),
            _ => None,
        };
        let (upper, reason) = own
            .filter(|&(bound, _)| bound < problem.w())
            .unwrap_or((problem.w(), "w, the number of workers"));
        let full = matches!(
            algo,
            Some(
                Algo::Sorted | Algo::RandomPermutation { .. } | Algo::Greedy { .. } | Algo::Network
            )
        );
        Self {
            upper,
            reason,
            full,
        }
    }
}

/// What a search for the worst pair found. The switching cost is from `lower` to `upper`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[must_use = "a violation is a report, not an error: look at its `verdict`"]
pub struct SearchReport {
    /// The number of workers.
    pub w: u32,
    /// The number of tasks.
    pub t: u32,
    /// Which states there are.
    pub domain: Domain,
    /// The cost of `witness`; 0 where there is no pair.
    pub lower: u32,
    /// A proved bound on the cost of every pair.
    pub upper: u32,
    /// The worst pair found.
    pub witness: Option<Pair>,
    /// A state that is not fully assigned, if one was met.
    pub failure: Option<Assigned>,
    /// The bound that was asked for.
    pub max_cost: Option<u32>,
    /// [`Verdict::Holds`] only by a theorem, so never for a function of the caller's.
    pub verdict: Verdict,
    #[serde(skip)]
    pub(crate) effort: u64,
    #[serde(skip)]
    pub(crate) stopped: bool,
    #[serde(skip)]
    pub(crate) theorem: Theorem,
    #[serde(skip)]
    pub(crate) problem: Problem,
    #[serde(skip)]
    pub(crate) algo: Option<Algo>,
}

impl SearchReport {
    pub(super) fn new(
        problem: Problem,
        algo: Option<&Algo>,
        found: Found,
        effort: u64,
        max_cost: Option<u32>,
    ) -> Result<Self> {
        let (theorem, lower) = (Theorem::of(problem, algo), found.cost());
        let is_state = |one: &&Assigned| {
            problem
                .state(&one.tasks)
                .is_ok_and(|tasks| tasks == one.tasks)
        };
        if !found.shown().iter().all(is_state) {
            return Err(Error::Internal("the search left the domain".into()));
        }
        if lower > theorem.upper || (theorem.full && found.failure.is_some()) {
            let fault = "the search found what a theorem rules out";
            return Err(Error::Internal(fault.into()));
        }
        let verdict = if found.failure.is_some() || max_cost.is_some_and(|most| lower > most) {
            Verdict::Violated
        } else if theorem.full && theorem.upper <= max_cost.unwrap_or(lower) {
            Verdict::Holds
        } else {
            Verdict::Inconclusive
        };
        Ok(Self {
            w: problem.w(),
            t: problem.t(),
            domain: problem.domain(),
            lower,
            upper: theorem.upper,
            witness: found.witness,
            failure: found.failure,
            max_cost,
            verdict,
            effort,
            stopped: found.stopped,
            theorem,
            problem,
            algo: algo.cloned(),
        })
    }
}

#[cfg(test)]
#[test]
fn a_pair_above_the_theorem_is_never_reported() {
    let problem = Problem::new(2, 2, Domain::Multisets).unwrap();
    let [from, to] = [[1, 1], [2, 2]].map(|tasks| Assigned {
        tasks: tasks.to_vec(),
        assignment: tasks.to_vec(),
    });
    let found = Found {
        witness: Some(Pair { from, to }),
        ..Found::default()
    };
    let report = SearchReport::new(problem, Some(&Algo::Sorted), found, 1, Some(2));
    assert!(matches!(report, Err(Error::Internal(_))));
}
