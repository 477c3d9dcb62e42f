//! An oracle for assignments: asked for a few states, or for all so that the kernels can read them.

use std::ops::Deref;
use std::sync::Arc;

use super::ask::Ask;
use super::recheck::{Answered, Sampled};
use super::{Draft, Function, Oracle, Table, local};
use crate::problem::tasks_of;
use crate::run::Run;
use crate::{Assigned, Error, Problem, Result};

/// A function from tasks to an assignment, at any size.
pub(crate) struct Assigner<'a> {
    pub oracle: Oracle<'a>,
    /// A construction or a table, which fast code may read directly.
    pub at_hand: Option<Arc<Function>>,
}

impl<'a> Assigner<'a> {
    pub fn at_hand(function: Function) -> Self {
        let function = Arc::new(function);
        let (own, scratch) = (Arc::clone(&function), function.scratch());
        let answer = move |tasks: &[u32], run: &Run| {
            let mut assignment = vec![0; own.problem().workers()];
            own.assign_within(tasks, &mut assignment, run)?;
            Ok(assignment)
        };
        let asked = Self::outside(local::built_in(scratch, answer), function.problem());
        Self {
            at_hand: Some(function),
            ..asked
        }
    }

    pub fn outside(function: Arc<dyn Ask + 'a>, protocol: Problem) -> Self {
        Self {
            oracle: Oracle { protocol, function },
            at_hand: None,
        }
    }

    pub fn problem(&self) -> Problem {
        self.oracle.protocol
    }

    /// The memory that the function itself holds.
    pub fn bytes(&self) -> u64 {
        self.at_hand.as_ref().map_or(0, |own| own.bytes())
    }

    /// An assignment for each of `states`, which must be ascending and valid. None is asked again, so
    /// [`Self::confirm`] whatever is reported.
    pub fn assign_once(&self, states: &[Vec<u32>], run: &Run) -> Result<Vec<Vec<u32>>> {
        self.oracle.answers(states, self.bytes(), run)
    }

    /// [`Self::assign_once`], with a sample asked again.
    pub fn assign_all(&self, states: &[Vec<u32>], run: &Run) -> Result<Vec<Vec<u32>>> {
        let answers = self.assign_once(states, run)?;
        let answered = Answered {
            count: states.len() as u64,
            state: &|number| states[number as usize].clone(),
            answer: &|number| answers[number as usize].clone(),
            shown: Vec::new(),
            shuffled: false,
            settled: false,
            held: 0,
        };
        self.hold_to(&answered, run)?;
        Ok(answers)
    }

    /// Asks again for the states that a result shows. See [`Answered::settled`].
    pub fn confirm(
        &self,
        shown: &[&Assigned],
        settled: bool,
        run: &Run,
    ) -> Result<Option<Sampled>> {
        let answered = Answered {
            count: shown.len() as u64,
            state: &|number| shown[number as usize].tasks.clone(),
            answer: &|number| shown[number as usize].assignment.clone(),
            shown: (0..shown.len() as u64).collect(),
            shuffled: false,
            settled,
            held: 0,
        };
        self.hold_to(&answered, run)
    }

    fn hold_to(&self, answered: &Answered, run: &Run) -> Result<Option<Sampled>> {
        let rechecked = self.oracle.recheck(answered, run)?;
        rechecked.map_err(|difference| Error::NotMemoryless {
            first: (answered.answer)(difference.number),
            tasks: difference.state,
            second: difference.second,
        })
    }

    /// The whole function, refused at once if it is too large to enumerate.
    pub fn whole(self, run: &Run) -> Result<Whole<'a>> {
        let (problem, states) = (self.problem(), self.problem().counts()?.states);
        let function = match &self.at_hand {
            Some(function) => Arc::clone(function),
            None => {
                let (mut draft, held) = (Draft::new(problem, run)?, Table::bytes_for(problem));
                let store = |rank, answer: &[u32]| draft.set(rank, answer, run);
                self.oracle.every(states, held, run, store)?;
                Arc::new(Function::Table(draft.into_table(run)?))
            }
        };
        Ok(Whole {
            function,
            origin: self,
        })
    }
}

/// A function whose every answer is at hand, with where they came from. [`Self::confirm`] it before
/// anything is reported.
pub(crate) struct Whole<'a> {
    function: Arc<Function>,
    origin: Assigner<'a>,
}

impl Deref for Whole<'_> {
    type Target = Function;

    fn deref(&self) -> &Function {
        &self.function
    }
}

impl Whole<'_> {
    /// Asks an outside function again for a sample, and for the states that a result shows. This
    /// comes after the work, so that a stop in the rechecks cannot hide a violation.
    pub fn confirm(
        &self,
        shown: &[&Assigned],
        settled: bool,
        run: &Run,
    ) -> Result<Option<Sampled>> {
        let Function::Table(table) = &*self.function else {
            return Ok(None);
        };
        let order = table.problem.states();
        let state = |rank| tasks_of(&order.unrank(rank)).to_vec();
        let ranks = shown.iter().map(|one| table.ranker.rank(&one.tasks));
        let answered = Answered {
            count: order.count(),
            state: &state,
            answer: &|rank| self.assigned(&state(rank)).assignment,
            shown: itertools::Itertools::unique(ranks).collect(),
            shuffled: false,
            settled,
            held: table.bytes(),
        };
        self.origin.hold_to(&answered, run)
    }
}
