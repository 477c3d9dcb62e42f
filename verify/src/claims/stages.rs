//! Stages and whole schedules: what they leave unmatched, and what they cost.

use itertools::Itertools;
use rayon::prelude::*;

use super::count::{Count, Worked, number, whole};
use super::scope::{Scope, balls_to_bins, build, choose, explicit, sweep};
use crate::fraction::Fraction;
use crate::function::schedule::{self, Stage};
use crate::function::{Construction, Element, Matching};
use crate::problem::Problem;
use crate::statement::{Domain, FunctionName};

/// The rounds of the paper's schedule, for w workers and n elements.
pub(super) fn rounds(w: u64, n: u64, c: u64) -> u64 {
    let stages = schedule::balls_to_bins(0, w, n, c);
    stages.iter().map(|stage| stage.rounds).sum()
}

/// How many of these ascending workers are unmatched after `play`.
pub(super) fn left_after(
    workers: &[u64],
    elements: &[u64],
    play: impl FnOnce(&mut Matching),
) -> u64 {
    let mut assignment = vec![0; workers.last().map_or(0, |&last| last as usize + 1)];
    let workers = workers.iter().map(|&worker| worker as usize).collect();
    let elements = elements
        .iter()
        .map(|&number| Element { number, task: 1 })
        .collect();
    let mut matching = Matching::new(workers, elements, &mut assignment);
    play(&mut matching);
    matching.left() as u64
}

/// Plays a stage on each balanced input of one size. `case` judges how many workers are left.
pub(super) fn on_inputs(
    stage: &Stage,
    (w, t): (u64, u64),
    size: u64,
    case: impl Fn(u64) -> Count + Sync,
) -> Count {
    let cases = |elements: Vec<u64>| {
        let left = |workers: Vec<u64>| {
            left_after(&workers, &elements, |matching| _ = stage.play(matching))
        };
        (0..w)
            .combinations(size as usize)
            .map(left)
            .map(&case)
            .sum::<Count>()
    };
    (0..t)
        .combinations(size as usize)
        .par_bridge()
        .map(cases)
        .sum()
}

/// A stage of k bins takes whatever the stage before may leave, or 1.1 k workers, down to k.
pub(super) fn halving(scope: Scope) -> Worked {
    // Each stage, by its place in the schedule, with each size of input.
    let inputs = |w: u64, stages: &[Stage]| {
        let mut inputs = Vec::new();
        for (at, &Stage { bins: k, .. }) in stages.iter().enumerate() {
            let before = if at == 0 { w } else { stages[at - 1].bins };
            inputs.extend((k + 1..=before.max(11 * k / 10)).map(|size| (at, size)));
        }
        inputs
    };
    let steps = |w, t| {
        let inputs = inputs(w, &schedule::balls_to_bins(0, w, t, 1));
        inputs
            .iter()
            .map(|&(_, size)| choose(w, size) * choose(t, size))
            .sum()
    };
    let mut count = Count::default();
    for (w, t) in scope.sizes(Domain::Sets, steps)? {
        for seed in 0..scope.seeds {
            let stages = schedule::balls_to_bins(seed, w, t, 1);
            for (at, size) in inputs(w, &stages) {
                let k = stages[at].bins;
                let case = |left| Count::case(left > k).marked_if(size > 11 * k / 10);
                count += on_inputs(&stages[at], (w, t), size, case);
            }
        }
    }
    count.with([("exceptions", number(count.marked))])
}

/// `balls-to-bins` leaves no worker idle. `exceptions` counts the states with w = 1.
pub(super) fn last_round(scope: Scope) -> Worked {
    assigns(scope, balls_to_bins, |w, _| w == 1)
}

/// `disperser` leaves no worker idle. `exceptions` counts the states that play every round.
pub(super) fn explicit_assigns(scope: Scope) -> Worked {
    assigns(scope, explicit, |_, all_played| all_played)
}

/// `is_exception` is given w, and whether every round was played.
fn assigns(
    scope: Scope,
    name: fn(u64) -> FunctionName,
    is_exception: fn(u64, bool) -> bool,
) -> Worked {
    let (mut count, mut most_rounds) = (Count::default(), 0);
    for (w, t) in scope.sizes(Domain::Multisets, |w, t| choose(t + w - 1, w))? {
        let states = Problem::new(w, t, Domain::Multisets)?.states;
        for seed in 0..scope.seeds {
            let construction = Construction::new(&name(seed), w, t, Domain::Multisets)?;
            let rounds = construction.rounds();
            let case = |rank| {
                let mut assignment = vec![0; w as usize];
                let played = construction.assign(&states.unrank(rank), &mut assignment);
                let case = Count::case(assignment.contains(&0));
                case.marked_if(is_exception(w, played == rounds))
                    .measuring(Fraction(played, 1))
            };
            count += (0..states.count()).into_par_iter().map(case).sum();
            most_rounds = most_rounds.max(rounds);
        }
    }
    count.with([
        ("last_round", whole(count.greatest)),
        ("rounds", number(most_rounds)),
        ("exceptions", number(count.marked)),
    ])
}

/// The function is fully assigning, and costs at most 4 for each round.
pub(super) fn bound(scope: Scope, name: fn(u64) -> FunctionName, domain: Domain) -> Worked {
    let (mut count, mut least_bound) = (Count::default(), u64::MAX);
    for (w, t) in scope.swept_sizes(domain)? {
        let problem = Problem::new(w, t, domain)?;
        let (_, trivial) = crate::bounds::trivial((w, t, domain));
        for name in (0..scope.seeds).map(name) {
            let bound = 4 * Construction::new(&name, w, t, domain)?.rounds();
            let found = sweep(&build(&name, &problem)?);
            let cost = found.cost() as u64;
            let case = Count::case(found.failing_states > 0 || cost > bound);
            count += case.marked_if(bound < trivial).measuring(Fraction(cost, 1));
            least_bound = least_bound.min(bound);
        }
    }
    count.with([
        ("greatest_cost", whole(count.greatest)),
        ("least_bound", number(least_bound)),
        ("informative", number(count.marked)),
    ])
}
