//! What the stages leave unassigned.

use super::record::{EXCEPTIONS, Fold, Record};
use super::scope::{Range, Scope, input_steps, state_steps};
use super::{Claim, PLAIN};
use crate::function::balls_to_bins::BallsToBins;
use crate::function::disperser::Disperser;
use crate::function::rounds::{Schedule, Unmatched};
use crate::{Domain, Problem, Result};

pub(super) const HALVING: Claim = Claim {
    id: "halving",
    source: "Lemma 9",
    statement: "For these seeds, each stage of balls-to-bins is k-halving on every input (W, T), reachable or not.",
    side_condition: Some(
        "Bins are rounded up, so a stage can be handed more than 1.1 k workers. Those inputs are checked too; \
         below k = 10 they are the only ones that have more than k.",
    ),
    note: Some(
        "The paper promises this for most seeds at a large c, so an unlucky seed would refute only this row.",
    ),
    range: Range::seeded(11, 12, 1),
    cases: "cases of stage and input",
    figures: &[EXCEPTIONS],
    steps: |range| range.steps(Domain::Sets, input_steps),
    check: halving,
    ..PLAIN
};

fn halving(scope: &Scope) -> Result<Record> {
    scope.each_size(Domain::Sets, |problem, record| {
        for seed in 0..scope.range.seeds {
            let schedule = BallsToBins::paper(problem, seed.into(), 1)?;
            let (length, mut handed) = (schedule.rounds_per_stage, problem.w());
            for (stage, &k) in (0..).zip(&schedule.stages) {
                let as_written = 11 * k / 10;
                scope.each_input(
                    problem,
                    k + 1..=as_written.max(handed).min(problem.w()),
                    |input, unmatched| {
                        scope.subject.play(
                            unmatched,
                            &schedule,
                            stage * length..(stage + 1) * length,
                            k as usize,
                        );
                        let place = || {
                            format!(
                                "at {problem} with seed {seed}, stage {} has k = {k}",
                                stage + 1
                            )
                        };
                        record.case(unmatched.workers.len() <= k as usize, || {
                            format!(
                                "{} and leaves {} workers of {input}",
                                place(),
                                unmatched.workers.len()
                            )
                        });
                        if input.workers.len() > as_written as usize {
                            record.except(|| {
                                format!(
                                    "{} and can be handed {} workers",
                                    place(),
                                    input.workers.len()
                                )
                            });
                        }
                    },
                )?;
                handed = k;
            }
        }
        Ok(())
    })
}

pub(super) const LAST_ROUND: Claim = Claim {
    id: "last-round",
    source: "Proposition 6",
    statement: "For these seeds, balls-to-bins is fully assigning.",
    side_condition: Some(
        "Halving leaves up to one worker after the last stage, not none: a further round with one bin must match it. \
         At w = 1 the paper has no stage at all, and one is added.",
    ),
    note: HALVING.note,
    range: Range::seeded(6, 8, 1),
    cases: "states",
    figures: &[
        ("last_round", Fold::Greatest),
        ("rounds", Fold::Greatest),
        EXCEPTIONS,
    ],
    steps: |range| range.steps(Domain::Multisets, |problem| state_steps(problem, 1.0)),
    check: last_round,
    ..PLAIN
};

pub(super) const EXPLICIT_ASSIGNS: Claim = Claim {
    id: "explicit-assigns",
    source: "Section 4",
    statement: "The explicit algorithm is fully assigning.",
    side_condition: Some(
        "The last stage is only shown to leave 2^0 = 1 worker, and w = 1 has no stage. A closing round is added.",
    ),
    note: None,
    range: Range::to(6, 8),
    check: explicit_assigns,
    ..LAST_ROUND
};

/// `needs_more` says, from the rounds that a state took, whether the paper's own rounds fall short.
fn play_states(
    scope: &Scope,
    problem: Problem,
    schedule: &dyn Schedule,
    name: &str,
    needs_more: impl Fn(u64) -> bool,
    record: &mut Record,
) -> Result<()> {
    record.put("rounds", schedule.rounds());
    scope.each_state(problem, |tasks| {
        let mut unmatched = Unmatched::new((0..problem.w().into()).collect(), (scope.subject.elements)(problem, tasks));
        let played = scope.subject.play(&mut unmatched, schedule, 0..schedule.rounds(), 0);
        record.case(unmatched.workers.is_empty(), || format!("at {problem}, {name} leaves a worker idle on {tasks:?}"));
        record.put("last_round", played);
        if needs_more(played) {
            record.except(|| format!("at {problem}, the state {tasks:?} needs round {played}, which the paper's argument does not provide"));
        }
    })
}

fn last_round(scope: &Scope) -> Result<Record> {
    scope.each_size(Domain::Multisets, |problem, record| {
        (0..scope.range.seeds).try_for_each(|seed| {
            play_states(
                scope,
                problem,
                &BallsToBins::paper(problem, seed.into(), 1)?,
                &format!("seed {seed}"),
                |_| problem.w() == 1,
                record,
            )
        })
    })
}

fn explicit_assigns(scope: &Scope) -> Result<Record> {
    scope.each_size(Domain::Multisets, |problem, record| {
        let schedule = Disperser::new(problem)?;
        play_states(
            scope,
            problem,
            &schedule,
            "disperser",
            |played| played == schedule.rounds(),
            record,
        )
    })
}

pub(super) const FAILURE_PROBABILITY: Claim = Claim {
    id: "failure-probability",
    source: "Lemmas 7 and 9, Proposition 6",
    statement: "A round fails with probability 2^-Omega(k), and the algorithm with probability 1 / poly(n).",
    note: Some(
        "These are rates of growth with unnamed constants, which no finite range can confirm or refute. \
         active-bins, halving and last-round check what is finite in them.",
    ),
    ..PLAIN
};
