//! A function that answers for the states it is asked about, at any size.

use rayon::prelude::*;

use super::Function;
use super::program::Program;
use crate::run::Run;
use crate::{Assigned, Problem, Result};

pub enum Oracle {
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
    /// be full. A program is started many times for each call, so ask in large batches.
    pub fn assign_all(&self, states: &[Vec<u32>], run: &Run) -> Result<Vec<Vec<u32>>> {
        let answers = self.assign_once(states, run)?;
        if let Self::Program(program, problem) = self {
            program.recheck(*problem, states, &answers, run)?;
        }
        Ok(answers)
    }

    /// [`Self::assign_all`] without asking a program again. [`Self::confirm`] whatever is reported.
    pub fn assign_once(&self, states: &[Vec<u32>], run: &Run) -> Result<Vec<Vec<u32>>> {
        match self {
            Self::AtHand(function) => {
                let assign = |tasks: &Vec<u32>| {
                    run.proceed()?;
                    Ok(function.assigned_within(tasks, run)?.assignment)
                };
                // Each evaluation has its own scratch, so a tight limit means fewer at a time.
                let at_once = match function {
                    Function::Construction(construction) => {
                        let (each, problem) = (construction.bytes().max(1), function.problem());
                        let held = 8 * u64::from(problem.w()) * states.len() as u64;
                        run.require(held + each, &format!("assigning at {problem}"))?;
                        ((run.budget() - held) / each) as usize
                    }
                    Function::Table(_) => usize::MAX,
                };
                let least = if at_once < run.threads() {
                    states.len().div_ceil(at_once)
                } else {
                    1
                };
                run.install(|| {
                    states
                        .par_iter()
                        .with_min_len(least.max(1))
                        .map(assign)
                        .collect()
                })
            }
            Self::Program(program, problem) => program.answers(*problem, states, run),
        }
    }

    /// Asks a program again for the states that a result shows.
    pub fn confirm(&self, shown: &[&Assigned], run: &Run) -> Result<()> {
        match self {
            Self::AtHand(_) => Ok(()),
            Self::Program(program, problem) => program.confirm(*problem, shown, run),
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
