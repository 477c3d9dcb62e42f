//! A function that answers for the states it is asked about, at any size.

use rayon::prelude::*;

use super::Function;
use super::program::Program;
use crate::run::Run;
use crate::{Problem, Result};

pub(crate) enum Oracle {
    AtHand(Function),
    Program(Program, Problem),
}

impl Oracle {
    pub fn problem(&self) -> Problem {
        match self {
            Self::AtHand(function) => function.problem(),
            Self::Program(_, problem) => *problem,
        }
    }

    /// An assignment for each of `states`, which must be ascending and valid. The answers need not
    /// be full. A program is started anew for each call, so ask in large batches.
    pub fn assign_all(&self, states: &[Vec<u32>], run: &Run) -> Result<Vec<Vec<u32>>> {
        match self {
            Self::AtHand(function) => run.install(|| {
                states
                    .par_iter()
                    .map(|tasks| run.proceed().map(|()| function.assigned(tasks).assignment))
                    .collect()
            }),
            Self::Program(program, problem) => program.answers(*problem, states, run),
        }
    }

    /// The whole function, refused at once if it is too large to enumerate.
    pub fn whole(self, run: &Run) -> Result<Function> {
        self.problem().counts()?;
        match self {
            Self::AtHand(function) => Ok(function),
            Self::Program(program, problem) => program.table(problem, run).map(Function::Table),
        }
    }
}
