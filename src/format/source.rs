//! Where a function comes from.

use std::path::{Path, PathBuf};

use super::table::{self, Hints};
use crate::function::program::Program;
use crate::function::{Algo, Function, Oracle};
use crate::run::Run;
use crate::{Assigned, Construction, Problem, Result};

/// A function as a user names it, before anything is built, read or started.
#[derive(Clone, Debug)]
pub enum Source {
    Algo(Algo, Problem),
    Table(PathBuf, Hints),
    Program(Program, Problem),
}

impl Source {
    /// The file that is read, which no output may replace.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Table(path, _) => Some(path),
            Self::Algo(..) | Self::Program(..) => None,
        }
    }

    pub fn program(&self) -> Option<&Program> {
        match self {
            Self::Program(program, _) => Some(program),
            Self::Algo(..) | Self::Table(..) => None,
        }
    }

    pub fn oracle(&self, run: &Run) -> Result<Oracle> {
        Ok(match self {
            Self::Algo(algo, problem) => Oracle::AtHand(Function::Construction(Construction::new(
                *problem,
                algo.clone(),
            )?)),
            Self::Table(path, hints) => {
                let loaded = table::read(path, Hints::clone(hints), run)?;
                loaded.notes.iter().for_each(|note| run.progress.note(note));
                Oracle::AtHand(Function::Table(loaded.table))
            }
            Self::Program(program, problem) => Oracle::Program(program.clone(), *problem),
        })
    }

    /// The whole function, refused at once if it is too large to enumerate.
    pub fn load(&self, run: &Run) -> Result<Function> {
        if let Self::Algo(_, problem) = self {
            // Before the construction is built, which can take long at a size that is refused anyway.
            problem.counts()?;
        }
        self.oracle(run)?.whole(run)
    }
}

/// One assignment, at any size, and the names of the tasks if they have any. `tasks` makes the state, given those names.
pub fn assign(
    source: &Source,
    tasks: impl FnOnce(&[String]) -> Result<Vec<u32>>,
    run: &Run,
) -> Result<(Assigned, Vec<String>)> {
    let oracle = source.oracle(run)?;
    let names = match &oracle {
        Oracle::AtHand(function) => function.names().to_vec(),
        Oracle::Program(..) => Vec::new(),
    };
    let tasks = oracle.problem().state(&tasks(&names)?)?;
    let assignment = oracle
        .assign_all(std::slice::from_ref(&tasks), run)?
        .concat();
    Ok((Assigned { tasks, assignment }, names))
}
