//! The result of a sweep, and the checks that stand between a tally and a verdict.

use serde::Serialize;

use super::summary::{Findings, Summary, range_length};
use crate::job::Coverage;
use crate::problem::binomial;
use crate::{Assigned, Domain, Error, Pair, Problem, Result, Verdict};

/// What checking every state and every adjacent pair found.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[must_use = "a violation is a report, not an error: look at its `verdict`"]
pub struct Report {
    /// The number of workers.
    pub w: u32,
    /// The number of tasks.
    pub t: u32,
    /// Which states there are.
    pub domain: Domain,
    /// How many states were checked.
    pub states: u64,
    /// How many unordered adjacent pairs were checked.
    pub pairs: u64,
    /// Whether every state is fully assigned.
    pub fully_assigning: bool,
    /// How many states are not.
    pub failing_states: u64,
    /// The first of them.
    pub failure: Option<Assigned>,
    /// The most workers that move between adjacent states; 0 where there is no pair.
    pub switching_cost: u32,
    /// How many pairs have each cost from 0 to w.
    pub histogram: Vec<u64>,
    /// The first pair that has the switching cost.
    pub witness: Option<Pair>,
    /// The bound that was asked for.
    pub max_cost: Option<u32>,
    /// [`Verdict::Holds`] when the function is fully assigning and within `max_cost`.
    pub verdict: Verdict,
    #[serde(skip)]
    pub(crate) ranges: Vec<Summary>,
    #[serde(skip)]
    pub(crate) problem: Problem,
}

impl Report {
    /// The only way to [`Verdict::Holds`]: the findings must cover exactly what the closed forms count.
    pub(crate) fn whole(
        problem: Problem,
        findings: Findings,
        max_cost: Option<u32>,
    ) -> Result<Self> {
        let counts = problem.counts()?;
        let (length, per_core) = (range_length(counts.cores), binomial(problem.additions(), 2));
        let expected = (0..counts.cores.div_ceil(length))
            .map(|range| (range, length.min(counts.cores - range * length) * per_core));
        let ranges_full = findings
            .ranges
            .iter()
            .map(|(&range, summary)| (range, summary.pairs()))
            .eq(expected);
        let report = Self::new(problem, findings, max_cost, Verdict::Holds)?;
        if (report.states, report.pairs) != (counts.states, counts.pairs) || !ranges_full {
            return Err(Error::Internal(format!(
                "{} states and {} pairs were visited, which does not match the {} and {} of {problem} range by range",
                report.states, report.pairs, counts.states, counts.pairs
            )));
        }
        Ok(report)
    }

    /// The report on findings that may be of less than the whole.
    pub(crate) fn covering(
        coverage: Coverage,
        problem: Problem,
        findings: Findings,
        max_cost: Option<u32>,
    ) -> Result<Self> {
        let unless_violated = match coverage {
            Coverage::Whole => return Self::whole(problem, findings, max_cost),
            Coverage::Part(_) => Verdict::Part,
            Coverage::Settled | Coverage::Stopped(_) | Coverage::FailedFast(_) => {
                Verdict::Inconclusive
            }
        };
        Ok(Self {
            // Unseen states may fail.
            fully_assigning: false,
            ..Self::new(problem, findings, max_cost, unless_violated)?
        })
    }

    fn new(
        problem: Problem,
        findings: Findings,
        max_cost: Option<u32>,
        unless_violated: Verdict,
    ) -> Result<Self> {
        let total = findings.total();
        let (worst, pairs) = (total.worst(), total.pairs());
        if findings.witness.as_ref().map(Pair::cost) != worst || worst > Some(problem.w()) {
            return Err(Error::Internal(
                "the witness does not have the histogram's greatest cost".into(),
            ));
        }
        if findings
            .failure
            .as_ref()
            .and_then(Assigned::fault)
            .is_some()
            != (total.failing_states > 0)
        {
            return Err(Error::Internal(
                "the count of failing states disagrees with the example".into(),
            ));
        }
        let verdict = if findings.violated(max_cost) {
            Verdict::Violated
        } else {
            unless_violated
        };
        let mut histogram = total.histogram;
        histogram.resize(problem.workers() + 1, 0);
        Ok(Self {
            w: problem.w(),
            t: problem.t(),
            domain: problem.domain(),
            states: total.states,
            pairs,
            fully_assigning: total.failing_states == 0,
            failing_states: total.failing_states,
            failure: findings.failure,
            switching_cost: worst.unwrap_or(0),
            histogram,
            witness: findings.witness,
            max_cost,
            verdict,
            ranges: findings.ranges.into_values().collect(),
            problem,
        })
    }
}
