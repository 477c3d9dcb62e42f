//! `sorted`, the number of pairs, and the reduction from multisets to sets.

use itertools::{Itertools, iproduct};

use super::record::{EXCEPTIONS, Fold, Record};
use super::scope::{Range, Scope, state_steps, sweep_steps};
use super::{Claim, PLAIN};
use crate::function::{Algo, Function, Table};
use crate::{Domain, Problem, Report, Result, sweep};

/// What a sweep found, with its evidence.
pub(super) fn outcome(report: &Report) -> String {
    match (&report.failure, &report.witness) {
        (Some(failure), _) => format!(
            "it assigns {:?} to the state {:?}",
            failure.assignment, failure.tasks
        ),
        (_, Some(pair)) => format!(
            "it costs {}, from {:?} to {:?}",
            pair.cost(),
            pair.from.assignment,
            pair.to.assignment
        ),
        _ => "it costs 0".to_owned(),
    }
}

pub(super) const SORTED_COST: Claim = Claim {
    id: "sorted-cost",
    source: "Section 1",
    statement: "Assigning the workers to tasks in numerical order costs exactly min(t - 1, w).",
    range: Range::to(6, 8),
    cases: "sizes, each swept whole",
    steps: |range| range.steps(Domain::Multisets, sweep_steps),
    check: sorted_cost,
    ..PLAIN
};

fn sorted_cost(scope: &Scope) -> Result<Record> {
    scope.in_turn(scope.range.sizes(Domain::Multisets), |problem, record| {
        let report = sweep::verify(
            &(scope.subject.build)(problem, Algo::Sorted)?,
            None,
            scope.run,
        )?;
        let holds =
            report.fully_assigning && report.switching_cost == problem.w().min(problem.t() - 1);
        record.case(holds, || format!("at {problem}, {}", outcome(&report)));
        Ok(())
    })
}

pub(super) const PAIR_COUNTS: Claim = Claim {
    id: "pair-counts",
    source: "Section 2.1",
    statement: "There are C(w + 1, 2) C(t, w + 1) adjacent pairs of sets, which is over 2^t at w = t/2. \
                The closed forms for multisets and up-to are checked too.",
    side_condition: Some("Over 2^t needs w >= 3."),
    range: Range::to(6, 8),
    cases: "sizes and domains",
    figures: &[("pairs", Fold::Sum), EXCEPTIONS],
    steps: |range| 6.0 * range.steps(Domain::UpTo, sweep_steps),
    check: pair_counts,
    ..PLAIN
};

/// The states adjacent to `tasks`, counted by what is taken out and what is put in, and not by cores.
fn neighbours(problem: Problem, tasks: &[u32]) -> u64 {
    let up_to = problem.domain() == Domain::UpTo;
    let removed = tasks
        .iter()
        .copied()
        .dedup()
        .chain((up_to && tasks.len() < problem.workers()).then_some(0));
    let allowed = |&(removed, added): &(u32, u32)| {
        removed != added && !(problem.domain() == Domain::Sets && tasks.contains(&added))
    };
    iproduct!(removed, u32::from(!up_to)..=problem.t())
        .filter(allowed)
        .count() as u64
}

fn pair_counts(scope: &Scope) -> Result<Record> {
    let problems = [Domain::Multisets, Domain::Sets, Domain::UpTo]
        .into_iter()
        .flat_map(|domain| scope.range.sizes(domain));
    scope.each(problems.collect_vec(), |problem, record| {
        let mut ordered = 0;
        scope.each_state(problem, |tasks| ordered += neighbours(problem, tasks))?;
        let (pairs, closed_form) = (ordered / 2, (scope.subject.pairs)(problem)?);
        let few = problem.domain() == Domain::Sets
            && problem.t() == 2 * problem.w()
            && pairs <= 2u64.saturating_pow(problem.t());
        record.case(pairs == closed_form && !(few && problem.w() >= 3), || {
            format!("{problem} has {pairs} pairs; the closed form gives {closed_form}")
        });
        record.put("pairs", pairs);
        if few && problem.w() < 3 {
            record.except(|| format!("at {problem}, the number of pairs is {pairs}"));
        }
        Ok(())
    })
}

pub(super) const MULTISET_REDUCTION: Claim = Claim {
    id: "multiset-reduction",
    source: "Lemma 5",
    statement: "A function of cost s on sets of w t tasks gives one of cost s on multisets of t tasks.",
    side_condition: Some("The cost is at most s, as the proof says, and can be less."),
    range: Range::seeded(3, 4, 2),
    cases: "sizes and constructions",
    figures: &[EXCEPTIONS],
    steps: |range| {
        range.steps(Domain::Multisets, |problem| {
            4.0 * (state_steps(problem, 1.0) + widened(problem).map_or(f64::INFINITY, sweep_steps))
        })
    },
    check: multiset_reduction,
    ..PLAIN
};

fn widened(multisets: Problem) -> Result<Problem> {
    Problem::new(multisets.w(), multisets.w() * multisets.t(), Domain::Sets)
}

fn multiset_reduction(scope: &Scope) -> Result<Record> {
    scope.in_turn(scope.range.sizes(Domain::Multisets), |problem, record| {
        for algo in scope.range.constructions() {
            let on_sets = (scope.subject.build)(widened(problem)?, algo)?;
            let before = sweep::verify(&on_sets, None, scope.run)?;
            let table = Table::from_fn(problem, scope.run, |tasks, assignment| {
                let set = (scope.subject.elements)(problem, tasks)
                    .iter()
                    .map(|&element| element as u32 + 1)
                    .collect_vec();
                on_sets.assign_into(&set, assignment);
                assignment
                    .iter_mut()
                    .for_each(|task| *task = task.div_ceil(problem.w()));
            })?;
            let after = sweep::verify(&Function::Table(table), None, scope.run)?;
            let describe = || {
                format!(
                    "{on_sets} costs {} on sets; reduced to {problem}, {}",
                    before.switching_cost,
                    outcome(&after)
                )
            };
            record.case(
                (after.fully_assigning || !before.fully_assigning)
                    && after.switching_cost <= before.switching_cost,
                describe,
            );
            if after.switching_cost < before.switching_cost {
                record.except(describe);
            }
        }
        Ok(())
    })
}
