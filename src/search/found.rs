//! The evidence so far. A pair gets here only by being put to the function itself.

use itertools::Itertools;

use super::Adjacent;
use crate::function::Assigner;
use crate::job::Tally;
use crate::problem::{is_full, tasks_of};
use crate::run::Run;
use crate::{Assigned, Pair, Result};

#[derive(Default)]
pub(crate) struct Found {
    /// The first pair of the greatest cost.
    pub witness: Option<Pair>,
    /// The first state that is not fully assigned.
    pub failure: Option<Assigned>,
    /// Whether a stop cut the work short.
    pub stopped: bool,
    /// Whether an outside function is to be asked again for a sample of the next batch.
    pub recheck: bool,
}

impl Tally for Found {
    fn append(&mut self, later: Self) {
        later.witness.into_iter().for_each(|pair| self.offer(pair));
        self.failure = self.failure.take().or(later.failure);
        self.stopped |= later.stopped;
    }
}

impl Found {
    pub fn cost(&self) -> u32 {
        self.witness.as_ref().map_or(0, Pair::cost)
    }

    pub fn shown(&self) -> Vec<&Assigned> {
        let sides = self.witness.iter().flat_map(|pair| [&pair.from, &pair.to]);
        sides.chain(&self.failure).collect()
    }

    fn offer(&mut self, pair: Pair) {
        if self.witness.is_none() || pair.cost() > self.cost() {
            self.witness = Some(pair);
        }
    }

    /// With `spread`, even our own functions are asked on every thread.
    fn assign(
        &mut self,
        function: &Assigner,
        states: Vec<Vec<u32>>,
        spread: bool,
        run: &Run,
    ) -> Result<Vec<Assigned>> {
        let all: Vec<Assigned> = match function.at_hand.as_ref().filter(|_| !spread) {
            Some(own) => {
                let assigned = |tasks: &Vec<u32>| own.assigned_within(tasks, run);
                states.iter().map(assigned).try_collect()?
            }
            None => {
                let answers = match std::mem::take(&mut self.recheck) {
                    true => function.assign_all(&states, run)?,
                    false => function.assign_once(&states, run)?,
                };
                let assigned = |(tasks, assignment)| Assigned { tasks, assignment };
                states.into_iter().zip(answers).map(assigned).collect()
            }
        };
        if self.failure.is_none() {
            let mut scratch = Vec::new();
            let fails = |one: &&Assigned| !is_full(&one.tasks, &one.assignment, &mut scratch);
            self.failure = all.iter().find(fails).cloned();
        }
        Ok(all)
    }

    /// Evaluates `pairs`, keeps what is worth keeping, and returns their costs.
    pub fn try_all(
        &mut self,
        function: &Assigner,
        pairs: &[Adjacent],
        run: &Run,
    ) -> Result<Vec<u32>> {
        let states = pairs.iter().flat_map(Adjacent::states).collect();
        let assigned = self.assign(function, states, pairs.len() > 1, run)?;
        let keep = |(from, to)| {
            let pair = Pair { from, to };
            let cost = pair.cost();
            self.offer(pair);
            cost
        };
        Ok(assigned.into_iter().tuples().map(keep).collect())
    }

    /// Tries what chance would not: the worst pair of `sorted`, and the first and last states.
    pub(super) fn open(&mut self, function: &Assigner, run: &Run) -> Result<()> {
        let (problem, t) = (function.problem(), function.problem().t());
        if problem.additions() > 1 {
            self.try_all(function, &[Adjacent::staircase(problem)], run)?;
        }
        let (least, step) = (problem.states().least(), !problem.domain().repeats());
        let offsets = || (0..problem.w()).map(|place| place * u32::from(step));
        let first = offsets().map(|offset| least + offset).collect_vec();
        let last = offsets().rev().map(|offset| t - offset).collect();
        self.assign(function, vec![tasks_of(&first).to_vec(), last], false, run)
            .map(drop)
    }
}
