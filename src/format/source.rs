//! Where a function comes from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::table::{self, Hints};
use crate::function::{Algo, Ask, Assigner, Function, Whole};
use crate::run::Run;
use crate::{Assigned, Construction, Problem, Result};

/// A function as a user names it, before anything is built, read or started. A table shows its own size.
#[derive(Clone)]
pub enum Source<'a, Size = Problem> {
    /// A built-in construction.
    Algo(Algo, Size),
    /// A file, and how to read it.
    Table(PathBuf, Hints),
    /// A program, or a function of the caller's.
    Outside(Arc<dyn Ask + 'a>, Size),
}

impl<Size> Source<'_, Size> {
    /// The file that is read, which no output may replace.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Table(path, _) => Some(path),
            Self::Algo(..) | Self::Outside(..) => None,
        }
    }

    /// The shell command, if it is a program.
    pub(crate) fn command(&self) -> Option<&str> {
        match self {
            Self::Outside(function, _) => function.command(),
            Self::Algo(..) | Self::Table(..) => None,
        }
    }

    /// The construction, if it is one.
    pub fn algo(&self) -> Option<&Algo> {
        match self {
            Self::Algo(algo, _) => Some(algo),
            Self::Table(..) | Self::Outside(..) => None,
        }
    }
}

impl<'a> Source<'a> {
    pub(crate) fn open(&self, run: &Run) -> Result<Assigner<'a>> {
        Ok(match self {
            Self::Algo(algo, problem) => {
                let construction = Construction::new(*problem, algo.clone())?;
                Assigner::at_hand(Function::Construction(construction))
            }
            Self::Table(path, hints) => {
                let loaded = table::read(path, Hints::clone(hints), run)?;
                loaded.notes.iter().for_each(|note| run.progress.note(note));
                Assigner::at_hand(Function::Table(loaded.table))
            }
            Self::Outside(function, problem) => Assigner::outside(Arc::clone(function), *problem),
        })
    }

    /// The whole function, refused at once if it is too large to enumerate.
    pub(crate) fn load(&self, run: &Run) -> Result<Whole<'a>> {
        if let Self::Algo(_, problem) = self {
            // Before the construction is built, which can take long at a size that is refused anyway.
            problem.counts()?;
        }
        self.open(run)?.whole(run)
    }
}

/// One assignment, at any size, and the names of the tasks if they have any. `tasks` makes the state, given those names.
pub fn assign(
    source: &Source,
    tasks: impl FnOnce(&[String]) -> Result<Vec<u32>>,
    run: &Run,
) -> Result<(Assigned, Vec<String>)> {
    let function = source.open(run)?;
    let names = (function.at_hand.as_ref()).map_or(Vec::new(), |own| own.names().to_vec());
    let tasks = function.problem().state(&tasks(&names)?)?;
    let assignment = function
        .assign_all(std::slice::from_ref(&tasks), run)?
        .concat();
    Ok((Assigned { tasks, assignment }, names))
}
