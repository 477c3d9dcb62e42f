//! Solving one case.
//!
//! A case nearly always fails already on a *focus*: the states in which only two or three chosen
//! tasks repeat. A solver that is shown just those is done many times sooner.

use std::sync::atomic::Ordering::Relaxed;

use wta_check::optimum::{Formula, Topic};

use super::cover::Case;
use super::solver::{IfItFits, Leash, Solver};
use crate::optimum::cases::RefutedCase;

/// The foci that are tried first, by the places of their tasks among the steadiest. A second copy
/// is hardest to fit in for a task that otherwise stays with one worker.
const FOCI: [&[usize]; 5] = [&[0, 1], &[1, 2], &[2, 3], &[0, 1, 2], &[0, 1, 2, 3]];

pub(super) enum Solved {
    Refuted(RefutedCase),
    /// By variable. Only those that say who holds what are filled in.
    Model(Vec<bool>),
}

fn repeated(state: &[u32]) -> impl Iterator<Item = u32> {
    let twos = state.windows(2).filter(|two| two[0] == two[1]);
    twos.map(|two| two[0])
}

pub(super) fn solve(formula: &Formula, case: &Case, leash: &Leash) -> IfItFits<Solved> {
    let has_repeats = formula
        .holds()
        .keys()
        .any(|state| repeated(state).next().is_some());
    let tasks = |places: &[usize]| -> Option<Vec<u32>> {
        places
            .iter()
            .map(|&place| case.steadiest.get(place).copied())
            .collect()
    };
    let foci = FOCI.into_iter().filter_map(tasks).filter(|_| has_repeats);
    let mut model = vec![false; formula.variables() as usize + 1];
    for focus in foci.map(Some).chain([None]) {
        // `unsat` does not look hard for models, which are the local search's job.
        let mut solver = Solver::new("unsat", formula, leash)?;
        let in_focus = |state: &Vec<u32>| {
            let focus = focus.as_ref();
            focus.is_none_or(|focus| repeated(state).all(|task| focus.contains(&task)))
        };
        for &literal in &case.supposed {
            solver.suppose(literal);
        }
        for (topic, clauses) in formula.sections() {
            let wanted = match topic {
                Topic::States(states) => states.iter().all(in_focus),
                Topic::Tightness | Topic::Workers => true,
                // These clauses have only the anchor's variables.
                Topic::Shuffle => case.supposed.is_empty(),
            };
            if wanted {
                solver.feed(clauses);
            }
        }
        match solver.solve()? {
            None => return Ok(None),
            Some(false) => {
                let refuted = solver.into_steps()?.map(|steps| RefutedCase {
                    supposed: case.supposed.clone(),
                    work: leash.work.load(Relaxed),
                    steps,
                });
                return Ok(refuted.map(Solved::Refuted));
            }
            Some(true) => {
                for &variable in formula
                    .holds()
                    .values()
                    .flat_map(|holds| holds.values())
                    .flatten()
                {
                    model[variable as usize] = solver.is_true(variable) == Some(true);
                }
            }
        }
    }
    Ok(Some(Solved::Model(model)))
}
