//! What the stages leave unassigned. The paper promises only that most seeds leave nobody, at a
//! large enough c, so every row here that has cases is the project's.

use super::cases::{Cases, EXCEPTIONS, Fold};
use super::claim::{Claim, OWN_DISPERSER, OWN_SEEDS, PAPER};
use super::scope::{Balanced, Range, Scope, input_steps, state_steps};
use crate::format::grouped;
use crate::function::balls_to_bins::BallsToBins;
use crate::function::disperser::Disperser;
use crate::function::rounds::{Schedule, Unmatched};
use crate::{Domain, Problem, Result};

pub(super) const HALVING: Claim = Claim {
    id: "halving",
    statement: "With these seeds and c = 1, a stage of balls-to-bins with k bins leaves at most k workers, \
                from any input of up to 1.1 k workers, or of as many as the stage before may leave.",
    note: Some(
        "The exceptions are the larger inputs, which arise because this project rounds the bins up. \
         A failure says nothing against the paper, which speaks only of the others, of most seeds, and of a large c.",
    ),
    range: Range::seeded(11, 12, 1),
    cases: "cases of stage and input",
    figures: &[EXCEPTIONS],
    steps: |range| range.steps(Domain::Sets, input_steps),
    check: halving,
    ..OWN_SEEDS
};

fn halving(scope: &Scope) -> Result<Cases> {
    let mut cases = scope.each_size(Domain::Sets, |problem, cases| {
        (0..scope.range.seeds).try_for_each(|seed| halve(scope, problem, seed, cases))
    })?;
    let within = grouped(cases.count - cases.counted(EXCEPTIONS.0).unwrap_or(0));
    if cases.count > 0 {
        cases.note = Some(format!("{within} of the cases have at most 1.1 k workers."));
        let all = grouped(cases.count);
        cases.gist = Some(format!("{all} cases, {within} as the paper assumes"));
    }
    Ok(cases)
}

fn halve(scope: &Scope, problem: Problem, seed: u32, cases: &mut Cases) -> Result<()> {
    let schedule = BallsToBins::paper(problem, seed.into(), 1)?;
    let (length, mut handed) = (schedule.rounds_per_stage, problem.w());
    for (stage, &k) in (1..).zip(&schedule.stages) {
        let place = || format!("at {problem} with seed {seed}, stage {stage} has k = {k}");
        let as_written = 11 * k / 10;
        let play = |input: Balanced, unmatched: &mut Unmatched| {
            let rounds = (stage - 1) * length..stage * length;
            scope.subject.play(unmatched, &schedule, rounds, k as usize);
            let (size, left) = (input.workers.len(), unmatched.workers.len());
            cases.case(left <= k as usize, || {
                format!("{} and leaves {left} workers of {input}", place())
            });
            if size > as_written as usize {
                cases.except(|| format!("{} and can be handed {size} workers", place()));
            }
        };
        let most = as_written.max(handed).min(problem.w());
        scope.each_input(problem, k + 1..=most, play)?;
        handed = k;
    }
    Ok(())
}

pub(super) const LAST_ROUND: Claim = Claim {
    id: "last-round",
    statement: "With these seeds and c = 1, balls-to-bins is fully assigning.",
    note: Some(
        "The paper promises this of most seeds at a large c, so an unlucky seed says nothing against it. \
         The exceptions are the states with w = 1, where log w is 0 and this project plays one stage.",
    ),
    range: Range::seeded(6, 8, 1),
    cases: "states",
    figures: &[
        ("last_round", Fold::Greatest),
        ("rounds", Fold::Greatest),
        EXCEPTIONS,
    ],
    steps: |range| range.steps(Domain::Multisets, |problem| state_steps(problem, 1.0)),
    check: last_round,
    ..OWN_SEEDS
};

pub(super) const EXPLICIT_ASSIGNS: Claim = Claim {
    id: "explicit-assigns",
    source: OWN_DISPERSER.source,
    statement: "Over this project's disperser, the explicit algorithm is fully assigning.",
    note: Some(
        "The paper repeats stage 0, as it does every stage. This project plays it twice, \
         or once at w = 1, and the exceptions are the states that need its last round.",
    ),
    range: Range::to(6, 8),
    check: explicit_assigns,
    ..LAST_ROUND
};

/// `is_exception` is given the number of rounds that a state took.
fn play_states(
    scope: &Scope,
    problem: Problem,
    schedule: &dyn Schedule,
    name: &str,
    is_exception: impl Fn(u64) -> bool,
    cases: &mut Cases,
) -> Result<()> {
    let (subject, rounds) = (scope.subject, schedule.rounds());
    cases.put("rounds", rounds);
    scope.each_state(problem, |tasks| {
        let workers = (0..problem.w().into()).collect();
        let mut unmatched = Unmatched::new(workers, (subject.elements)(problem, tasks));
        let played = subject.play(&mut unmatched, schedule, 0..rounds, 0);
        cases.case(unmatched.workers.is_empty(), || {
            format!("at {problem}, {name} leaves a worker idle on {tasks:?}")
        });
        cases.put("last_round", played);
        if is_exception(played) {
            cases.except(|| format!("at {problem}, the state {tasks:?} ends in round {played}"));
        }
    })
}

fn last_round(scope: &Scope) -> Result<Cases> {
    scope.each_size(Domain::Multisets, |problem, cases| {
        (0..scope.range.seeds).try_for_each(|seed| {
            let schedule = BallsToBins::paper(problem, seed.into(), 1)?;
            let (name, alone) = (format!("seed {seed}"), |_| problem.w() == 1);
            play_states(scope, problem, &schedule, &name, alone, cases)
        })
    })
}

fn explicit_assigns(scope: &Scope) -> Result<Cases> {
    scope.each_size(Domain::Multisets, |problem, cases| {
        let schedule = Disperser::new(problem)?;
        let all_played = |played| played == schedule.rounds();
        play_states(scope, problem, &schedule, "disperser", all_played, cases)
    })
}

pub(super) const FAILURE_PROBABILITY: Claim = Claim {
    id: "failure-probability",
    source: "Lemmas 7, 9; Proposition 6",
    statement: "A round fails with probability 2^-Omega(k). At a large enough c, a stage fails to be k-halving, \
                and the algorithm to be fully assigning, with probability 1 / poly(n).",
    note: Some(
        "No finite range and no seed can confirm a rate of growth. The proof of Lemma 7 does name its constants: \
         a round fails with probability at most exp(-k / 70.4). active-bins checks its first step, \
         and union-bound works out the c and the cost that follow at a given size.",
    ),
    ..PAPER
};
