//! The paper's union bound in numbers, for this project's stages. docs/reference/claims.md derives it.

use itertools::Itertools;

use super::bounds::WORKERS_A_ROUND;
use super::cases::{Cases, Fold, INFORMATIVE};
use super::claim::{Claim, OWN_SEEDS};
use super::scope::{Range, Scope};
use crate::format::grouped;
use crate::function::balls_to_bins::BallsToBins;
use crate::function::network;
use crate::function::rounds::Schedule;
use crate::{Domain, Problem, Result};

/// A round of k bins fails with probability at most exp(-k / 70.4). This is 70.4 in tenths.
const TENTHS: u32 = 704;

pub(super) const UNION_BOUND: Claim = Claim {
    id: "union-bound",
    source: "own rounding of Lemma 9",
    statement: "A round of k bins leaves more than k workers with probability at most exp(-k / 70.4), as in the proof of Lemma 7, \
                in every stage of balls-to-bins. At exactly w workers and t tasks, the union bound over all stages and inputs \
                is below 1 from c = least_c on. So some hash functions are fully assigning, and cost at most cost_bound.",
    note: Some("This is about random hash functions, not about any one seed."),
    range: Range::to(1024, 1024),
    cases: "cases of w, stage and input size",
    figures: &[
        ("least_c", Fold::Least),
        ("cost_bound", Fold::Least),
        ("network_bound", Fold::Least),
        INFORMATIVE,
    ],
    steps: |range| 1e4 * f64::from(range.w),
    check: |scope| union_bound(scope, TENTHS),
    ..OWN_SEEDS
};

/// The bins of each stage that can fail, with each size of input that it must bring down.
/// One bin makes a match in every round, so the last stage is not among them.
fn risks(problem: Problem) -> Result<Vec<(u32, u32)>> {
    let stages = BallsToBins::paper(problem, 0, 1)?.stages;
    let steps = [problem.w()].into_iter().chain(stages).tuple_windows();
    Ok(steps
        .filter(|&(_, k)| k > 1)
        .flat_map(|(handed, k)| (k + 1..=handed).map(move |size| (k, size)))
        .collect())
}

fn least_c(problem: Problem) -> Result<u32> {
    let (w, n) = (f64::from(problem.w()), problem.elements() as f64);
    // Entry j is the logarithm of C(w, j) C(n, j).
    let mut inputs = vec![0.0];
    for j in 0..problem.workers() {
        let taken = j as f64;
        inputs.push(inputs[j] + ((w - taken) * (n - taken) / (taken + 1.0).powi(2)).ln());
    }
    let risks = risks(problem)?;
    let mut c = 1;
    loop {
        let rounds = BallsToBins::paper(problem, 0, c)?.rounds_per_stage as f64;
        let chance = |&(k, size): &(u32, u32)| {
            (inputs[size as usize] - rounds * f64::from(10 * k) / f64::from(TENTHS)).exp()
        };
        // The last stage needs a round for each of the two workers that it may be handed.
        if rounds >= w.min(2.0) && risks.iter().map(chance).sum::<f64>() < 1.0 {
            return Ok(c);
        }
        c += 1;
    }
}

/// The cases check that McDiarmid's inequality gives exp(-10 k / `tenths`).
pub(super) fn union_bound(scope: &Scope, tenths: u32) -> Result<Cases> {
    let Range { w, t, .. } = scope.range;
    let mut cases = scope.in_turn(1..=w, |w, cases| {
        for (k, size) in risks(Problem::new(w, t, Domain::Multisets)?)? {
            // In quarters: how far below k / 4 the matches must fall for the round to fail.
            let gap = u64::from(k.saturating_sub(4 * (size - k - 1)));
            let holds = gap * gap * u64::from(tenths) >= u64::from(160 * k * size);
            cases.case(holds, || {
                format!("at w = {w}, the constant does not follow for {size} workers in {k} bins")
            });
        }
        Ok(())
    })?;
    let problem = Problem::new(w, t, Domain::Multisets)?;
    let (c, network) = (least_c(problem)?, network::cost_bound(problem));
    let bound = WORKERS_A_ROUND * BallsToBins::paper(problem, 0, c)?.rounds();
    cases.put("least_c", u64::from(c));
    cases.put("cost_bound", bound);
    cases.put("network_bound", u64::from(network));
    let informative = bound < problem.trivial_bound().into();
    cases.put(INFORMATIVE.0, u64::from(informative));
    let bound = grouped(bound);
    cases.gist = Some(format!("c = {c}, cost <= {bound}; network <= {network}"));
    Ok(cases)
}
