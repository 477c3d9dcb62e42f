//! Asking a Rust function for every state.

use rayon::prelude::*;

use super::Assign;
use crate::function::{Draft, Table, retest};
use crate::problem::tasks_of;
use crate::run::Run;
use crate::{Assigned, Error, Problem, Result};

/// Entries that one thread works out at a time.
const BLOCK_ENTRIES: u64 = 1 << 12;

fn ask(problem: Problem, function: &dyn Assign, tasks: &[u32]) -> Result<Vec<u32>> {
    let mut answer = retest::caught(tasks, || function.assign(tasks))?;
    if !retest::is_well_formed(problem, tasks.len(), answer.len()) {
        return Err(Error::Input(format!(
            "the answer for the state {tasks:?} has {}, and w is {}",
            retest::entries(answer.len()),
            problem.w()
        )));
    }
    answer.resize(problem.workers(), 0);
    Ok(answer)
}

/// Blocks are taken in order, so an error is that of the first state at any thread count.
pub(super) fn table(problem: Problem, function: &dyn Assign, run: &Run) -> Result<Table> {
    let mut draft = Draft::new(problem, run)?;
    let (states, rows) = (
        problem.states().count(),
        BLOCK_ENTRIES.div_ceil(problem.w().into()),
    );
    let block = |start: u64| {
        let mut entries = Vec::new();
        problem
            .states()
            .try_each(start..states.min(start + rows), |_, state| {
                ask(problem, function, tasks_of(state)).map(|answer| entries.extend(answer))
            })?;
        Ok(entries)
    };
    let wave = 8 * run.threads() as u64;
    for first in (0..states).step_by((wave * rows) as usize) {
        let starts: Vec<u64> = (first..states)
            .step_by(rows as usize)
            .take(wave as usize)
            .collect();
        let blocks: Vec<Result<Vec<u32>>> =
            run.install(|| starts.par_iter().map(|&start| block(start)).collect());
        for (start, entries) in starts.into_iter().zip(blocks) {
            (start..)
                .zip(entries?.chunks(problem.workers()))
                .try_for_each(|(rank, answer)| draft.set(rank, answer, run))?;
        }
    }

    let table = draft.into_table(run)?;
    // On the caller's thread, which is a fresh one to a function that remembers by thread.
    for rank in retest::passes(states, problem.w(), retest::RECHECKS).concat() {
        let state = problem.states().unrank(rank);
        let tasks = tasks_of(&state);
        table.confirm(tasks, &ask(problem, function, tasks)?)?;
    }
    Ok(table)
}

/// Asks again, many times, for each of the states that a result shows.
pub(super) fn confirm(problem: Problem, function: &dyn Assign, shown: &[&Assigned]) -> Result<()> {
    for place in retest::whole_passes(shown.len() as u64, retest::RECHECKS).concat() {
        let Assigned { tasks, assignment } = shown[place as usize];
        retest::agree(tasks, assignment, &ask(problem, function, tasks)?)?;
    }
    Ok(())
}
