//! Functions: the built-in constructions, tables, closures and programs, and how all are asked.
//!
//! Each lies behind [`Ask`]. An [`Oracle`] joins one to a protocol, and asks, times and rechecks
//! it. A [`Function`] has every answer at hand, which is what the kernels read.

pub(crate) mod ask;
mod assigner;
pub(crate) mod balls_to_bins;
mod construction;
pub(crate) mod disperser;
mod draw;
mod greedy;
pub(crate) mod local;
pub(crate) mod network;
mod oracle;
pub(crate) mod owners;
pub(crate) mod program;
pub(crate) mod protocol;
pub(crate) mod random_permutation;
pub(crate) mod recheck;
pub(crate) mod rounds;
pub(crate) mod table;

use std::fmt;

pub(crate) use ask::Ask;
pub(crate) use assigner::{Assigner, Whole};
pub use construction::AlgoName;
pub use construction::Construction;
pub(crate) use construction::{Algo, Plan, Rule};
pub(crate) use oracle::Oracle;
pub(crate) use recheck::Sampled;
pub(crate) use table::{Draft, Table};

use crate::run::Run;
use crate::{Assigned, Problem, Result};

/// A function whose every answer is at hand.
#[derive(Debug)]
pub enum Function {
    Construction(Construction),
    Table(Table),
}

impl Function {
    pub fn problem(&self) -> Problem {
        match self {
            Self::Construction(construction) => construction.problem(),
            Self::Table(table) => table.problem,
        }
    }

    /// `tasks` must be an ascending state, without leading zeros.
    pub fn assign_into(&self, tasks: &[u32], assignment: &mut [u32]) {
        match self {
            Self::Construction(construction) => construction.assign_into(tasks, assignment),
            Self::Table(table) => table.get(table.ranker.rank(tasks), assignment),
        }
    }

    /// [`Self::assign_into`], which a stop ends even in the middle of one large state.
    pub fn assign_within(&self, tasks: &[u32], assignment: &mut [u32], run: &Run) -> Result<()> {
        match self {
            Self::Construction(construction) => construction.assign_within(tasks, assignment, run),
            Self::Table(_) => {
                self.assign_into(tasks, assignment);
                Ok(())
            }
        }
    }

    pub fn assigned_within(&self, tasks: &[u32], run: &Run) -> Result<Assigned> {
        let mut assignment = vec![0; self.problem().workers()];
        self.assign_within(tasks, &mut assignment, run)?;
        Ok(Assigned {
            tasks: tasks.to_vec(),
            assignment,
        })
    }

    pub fn assigned(&self, tasks: &[u32]) -> Assigned {
        let mut assignment = vec![0; self.problem().workers()];
        self.assign_into(tasks, &mut assignment);
        Assigned {
            tasks: tasks.to_vec(),
            assignment,
        }
    }

    /// What the user calls tasks 1..=t, or nothing if they go by number.
    pub fn names(&self) -> &[String] {
        match self {
            Self::Construction(_) => &[],
            Self::Table(table) => &table.names,
        }
    }

    /// The memory of one evaluation.
    pub fn scratch(&self) -> u64 {
        match self {
            Self::Construction(construction) => construction.bytes(),
            Self::Table(_) => 0,
        }
    }

    /// The memory that the function itself holds.
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Construction(_) => 0,
            Self::Table(table) => table.bytes(),
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Construction(construction) => construction.algo.fmt(f),
            Self::Table(_) => f.write_str("the given function"),
        }
    }
}
