//! `sorted`, the number of pairs, and the reduction from multisets to sets.

use itertools::{Itertools, iproduct};

use super::cases::{Cases, EXCEPTIONS, Fold};
use super::claim::{Claim, PAPER};
use super::scope::{Range, Scope, state_steps, sweep_steps};
use crate::function::{Algo, Function, Table};
use crate::{Assigned, Domain, Problem, Report, Result};

/// What a sweep found, with its evidence.
pub(super) fn outcome(report: &Report) -> String {
    match (&report.failure, &report.witness) {
        (Some(Assigned { tasks, assignment }), _) => {
            format!("it assigns {assignment:?} to the state {tasks:?}")
        }
        (_, Some(pair)) => {
            let (from, to) = (&pair.from.assignment, &pair.to.assignment);
            format!("it costs {}, from {from:?} to {to:?}", pair.cost())
        }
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
    ..PAPER
};

fn sorted_cost(scope: &Scope) -> Result<Cases> {
    scope.in_turn(scope.range.sizes(Domain::Multisets), |problem, cases| {
        let report = scope.sweep(&(scope.subject.build)(problem, Algo::Sorted)?)?;
        let holds = report.fully_assigning && report.switching_cost == problem.trivial_bound();
        cases.case(holds, || format!("at {problem}, {}", outcome(&report)));
        Ok(())
    })
}

pub(super) const PAIR_COUNTS: Claim = Claim {
    id: "pair-counts",
    source: "Section 2.1",
    statement: "There are C(w + 1, 2) C(t, w + 1) adjacent pairs of sets.",
    side_condition: Some(
        "The remark that this exceeds 2^t at w = t/2 needs w >= 3. It is checked at those sizes in the range.",
    ),
    range: Range::to(6, 8),
    cases: "sizes and domains",
    figures: &[("pairs", Fold::Sum), EXCEPTIONS],
    steps: |range| 6.0 * range.steps(Domain::UpTo, sweep_steps),
    check: pair_counts,
    ..PAPER
};

/// The states adjacent to `tasks`, counted by what is taken out and what is put in, and not by cores.
fn neighbours(problem: Problem, tasks: &[u32]) -> u64 {
    // The task 0 stands for none.
    let (least, may_repeat) = (problem.states().least(), problem.domain().repeats());
    let none = (tasks.len() < problem.workers()).then_some(0);
    iproduct!(
        tasks.iter().copied().dedup().chain(none),
        least..=problem.t()
    )
    .filter(|(removed, added)| removed != added && (may_repeat || !tasks.contains(added)))
    .count() as u64
}

fn pair_counts(scope: &Scope) -> Result<Cases> {
    let problems = [Domain::Multisets, Domain::Sets, Domain::UpTo]
        .into_iter()
        .flat_map(|domain| scope.range.sizes(domain));
    let mut cases = scope.each(problems.collect_vec(), |problem, cases| {
        let mut ordered = 0;
        scope.each_state(problem, |tasks| ordered += neighbours(problem, tasks))?;
        let (pairs, closed_form) = (ordered / 2, (scope.subject.pairs)(problem)?);
        let is_half = !problem.domain().repeats() && problem.t() == 2 * problem.w();
        let few = is_half && pairs <= 2u64.saturating_pow(problem.t());
        cases.case(pairs == closed_form && !(few && problem.w() >= 3), || {
            format!("{problem} has {pairs} pairs; the closed form gives {closed_form}")
        });
        cases.put("pairs", pairs);
        if few && problem.w() < 3 {
            cases.except(|| format!("at {problem}, the number of pairs is {pairs}"));
        }
        Ok(())
    })?;
    cases.note = Some(format!(
        "{} of the cases are on sets. The others apply the same count to this project's formulas for multisets and up-to.",
        scope.range.sizes(Domain::Sets).count()
    ));
    Ok(cases)
}

pub(super) const MULTISET_REDUCTION: Claim = Claim {
    id: "multiset-reduction",
    source: "Lemma 5",
    statement: "A function of cost s on sets of w t tasks gives one of cost s on multisets of t tasks.",
    side_condition: Some("Read \"cost s\" as at most s, as the proof does: it can be less."),
    range: Range::seeded(3, 4, 2),
    cases: "sizes and constructions",
    figures: &[EXCEPTIONS],
    steps: |range| {
        range.steps(Domain::Multisets, |problem| {
            4.0 * (state_steps(problem, 1.0) + widened(problem).map_or(f64::INFINITY, sweep_steps))
        })
    },
    check: multiset_reduction,
    ..PAPER
};

fn widened(multisets: Problem) -> Result<Problem> {
    Problem::new(multisets.w(), multisets.w() * multisets.t(), Domain::Sets)
}

fn multiset_reduction(scope: &Scope) -> Result<Cases> {
    scope.in_turn(scope.range.sizes(Domain::Multisets), |problem, cases| {
        for algo in scope.range.constructions() {
            let on_sets = (scope.subject.build)(widened(problem)?, algo)?;
            let before = scope.sweep(&on_sets)?;
            let table = Table::from_fn(problem, scope.run, |tasks, assignment| {
                let elements = (scope.subject.elements)(problem, tasks);
                let set = elements.iter().map(|&element| element as u32 + 1);
                on_sets.assign_into(&set.collect_vec(), assignment);
                for task in assignment {
                    *task = task.div_ceil(problem.w());
                }
            })?;
            let after = scope.sweep(&Function::Table(table))?;
            let describe = || {
                let (cost, outcome) = (before.switching_cost, outcome(&after));
                format!("{on_sets} costs {cost} on sets; reduced to {problem}, {outcome}")
            };
            let stays_full = after.fully_assigning || !before.fully_assigning;
            cases.case(
                stays_full && after.switching_cost <= before.switching_cost,
                describe,
            );
            if after.switching_cost < before.switching_cost {
                cases.except(describe);
            }
        }
        Ok(())
    })
}
