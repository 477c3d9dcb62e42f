//! Kind `sweep`, in three steps that together cover every field.
//!
//! 1. The totals and the verdict follow from the summaries of the ranges.
//! 2. The witness and the failure are real.
//! 3. Each summary is true, and the ranges that must hold the first witness and failure do.
//!
//! Only step 3 is costly, and it looks at each range alone. So shards can share it out.

use std::ops::Range;

use rayon::prelude::*;

use crate::batch::Batches;
use crate::certificate::{Certificate, assigning, no_failure};
use crate::function::Function;
use crate::json;
use crate::plan::{Coverage, Progress};
use crate::problem::{Problem, cost, replaced};
use crate::proved::Proved;
use crate::rejection::{Rejection, ensure, same};
use crate::statement::{Kind, Pair, Recorded, Summary, Sweep};
use crate::tally::Tally;

/// Checks a certificate, recomputing the ranges that `pick` chooses out of their number.
pub(crate) fn check(
    certificate: &Certificate,
    pick: &dyn Fn(usize) -> Vec<usize>,
    progress: &Progress,
) -> Result<(Proved, Coverage), Rejection> {
    let (claim, problem) = validate(&certificate.bytes)?;
    let function = Function::new(&claim.function, &problem, &certificate.folder)?;
    check_witnesses(&claim, &function)?;

    let (ranges, picked) = (ranges(&problem), pick(claim.ranges.len()));
    let cores = picked
        .iter()
        .map(|&at| ranges[at].end - ranges[at].start)
        .sum();
    progress.start(cores);
    let batches = Batches::new(&function);
    let rejection = picked.par_iter().find_map_first(|&at| {
        let tally = match &batches {
            Some(batches) => batches.tally(ranges[at].clone(), progress),
            None => Tally::of(&function, ranges[at].clone(), progress),
        };
        check_range(&claim, &function, at, tally).err()
    });
    rejection.map_or(Ok(()), Err)?;

    let coverage = Coverage {
        ranges: ranges.len(),
        recomputed: picked.len(),
        share: cores as f64 / problem.cores.count() as f64,
    };
    Ok((proved(&claim, &problem)?, coverage))
}

/// The ranks of the cores in each range.
pub(crate) fn ranges(problem: &Problem) -> Vec<Range<u64>> {
    let cores = problem.cores.count();
    let length = 4096 * cores.div_ceil(1 << 24);
    let range = |at| at * length..cores.min((at + 1) * length);
    (0..cores.div_ceil(length)).map(range).collect()
}

/// Parses a certificate, and takes step 1.
pub(crate) fn validate(bytes: &[u8]) -> Result<(Sweep, Problem), Rejection> {
    let claim: Sweep = json::parse(bytes)?;
    let problem = Problem::new(claim.w, claim.t, claim.domain)?;
    claim.function.validate()?;
    same("states", &claim.states, &problem.states.count())?;
    same("pairs", &claim.pairs, &problem.pairs)?;

    let ranges = ranges(&problem);
    let (given, due) = (claim.ranges.len(), ranges.len());
    ensure!(
        given == due,
        False,
        "`ranges` has {given} summaries for {due} ranges"
    );
    let mut total = Summary::default();
    for (at, (summary, cores)) in claim.ranges.iter().zip(ranges).enumerate() {
        // Every core has the same number of pairs.
        let pairs = problem.pairs / problem.cores.count() * (cores.end - cores.start);
        let counted: u128 = summary
            .histogram
            .iter()
            .map(|&count| u128::from(count))
            .sum();
        ensure!(
            counted == pairs.into(),
            False,
            "`ranges[{at}].histogram` counts {counted} pairs, but the range has {pairs}"
        );
        ensure!(
            summary.histogram.last() != Some(&0) && summary.cost() <= problem.w,
            Malformed,
            "`ranges[{at}].histogram` ends in a zero, or goes past a cost of w"
        );
        ensure!(
            summary.failing_states <= summary.states,
            False,
            "`ranges[{at}]` has more failing states than states"
        );
        total.add(summary);
    }

    let cost = total.cost() as u64;
    total.histogram.resize(problem.w + 1, 0);
    same("ranges[*].states", &total.states, &problem.states.count())?;
    same(
        "failing_states",
        &claim.failing_states,
        &total.failing_states,
    )?;
    same("histogram", &claim.histogram, &total.histogram)?;
    same("switching_cost", &claim.switching_cost, &cost)?;
    let full = no_failure(claim.failing_states, claim.failure.as_ref())?;
    same("fully_assigning", &claim.fully_assigning, &full)?;
    ensure!(
        claim.witness.is_none() == (problem.pairs == 0),
        False,
        "`witness` must be null just when there is no pair"
    );
    let holds = full && claim.max_cost.is_none_or(|most| cost <= most);
    same("verdict", &claim.verdict, &Recorded::when(holds))?;
    Ok((claim, problem))
}

/// Step 2.
fn check_witnesses(claim: &Sweep, function: &Function) -> Result<(), Rejection> {
    if let Some(Pair { from, to }) = &claim.witness {
        let a = function.confirm("witness.from", from)?;
        let b = function.confirm("witness.to", to)?;
        ensure!(
            replaced(&a, &b) == 1,
            False,
            "the states of `witness` are not adjacent"
        );
        let cost = cost(&from.assignment, &to.assignment) as u64;
        ensure!(
            cost == claim.switching_cost,
            False,
            "`witness` has cost {cost}, which is not `switching_cost`"
        );
    }
    function.confirm_failure(claim.failure.as_ref())
}

/// Step 3, for one range.
fn check_range(
    claim: &Sweep,
    function: &Function,
    at: usize,
    tally: Tally,
) -> Result<(), Rejection> {
    same(&format!("ranges[{at}]"), &claim.ranges[at], &tally.summary)?;
    let is_first = |test: &dyn Fn(&Summary) -> bool| claim.ranges.iter().position(test) == Some(at);
    if is_first(&|range| range.failing_states > 0) {
        let first = tally.failure.map(|state| function.assigned(&state));
        same("failure", &claim.failure, &first)?;
    }
    if is_first(&|range| range.histogram.len() as u64 > claim.switching_cost) {
        let ends = tally.witness;
        let ends = ends.map(|ends| ends.map(|state| function.assigned(&state)));
        let first = ends.map(|[from, to]| Pair { from, to });
        same("witness", &claim.witness, &first)?;
    }
    Ok(())
}

fn proved(claim: &Sweep, problem: &Problem) -> Result<Proved, Rejection> {
    let (name, cost) = (claim.function.validate()?, claim.switching_cost);
    let mut summary = format!("{name} at {problem}: switching cost {cost}");
    if let Some(most) = claim.max_cost {
        let side = if cost <= most { "within" } else { "over" };
        summary += &format!(", {side} the bound of {most}");
    }
    summary += &assigning(claim.failing_states);
    Ok(Proved {
        holds: claim.verdict == Recorded::Holds,
        function: Some(claim.function.clone()),
        pairs: Some(claim.pairs),
        switching_cost: Some(cost as u32),
        upper: claim.fully_assigning.then_some(cost as u32),
        ..Proved::about(Kind::Sweep, problem, summary)
    })
}
