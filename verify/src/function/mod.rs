//! The functions that a certificate can name: a construction, or a stored table.

mod bins;
mod construction;
mod disperser;
mod draw;
mod greedy;
pub(crate) mod network;
mod permutation;
mod rounds;
pub(crate) mod schedule;

use std::path::Path;

use crate::problem::{Problem, is_full, tasks_of};
use crate::rejection::{Rejection, ensure, reject, same};
use crate::statement::{Assigned, Domain, FunctionName};
use crate::table::{self, Table};
pub(crate) use bins::Bin;
pub(crate) use construction::Construction;
pub(crate) use disperser::Family;
pub(crate) use rounds::{Element, Matching};

/// The constructions that [`FunctionName::validate`] knows.
#[cfg(feature = "cli")]
pub(crate) const ALGOS: [&str; 6] = [
    "sorted",
    "random-permutation",
    "balls-to-bins",
    "disperser",
    "greedy",
    "network",
];

const MAX_C: u64 = 1024;
const MAX_ROUNDS: usize = 1 << 20;

/// A function is worth evaluating ahead, once for each state, up to this many entries.
const MAX_TABULATED: u64 = 1 << 26;

enum Source {
    Construction(Construction),
    Table(Table),
}

/// A function on the states of one problem.
pub(crate) struct Function<'a> {
    pub problem: &'a Problem,
    source: Source,
}

impl FunctionName {
    /// Demands one of the documented forms, within the limits, and describes it.
    pub(crate) fn validate(&self) -> Result<String, Rejection> {
        Ok(
            match (
                self.algo.as_deref(),
                self.seed,
                self.c,
                &self.bins,
                &self.table,
            ) {
                (Some(algo @ ("sorted" | "disperser" | "network")), None, None, None, None) => {
                    algo.into()
                }
                (Some(algo @ ("random-permutation" | "greedy")), Some(seed), None, None, None) => {
                    format!("{algo} (seed {seed})")
                }
                (Some("balls-to-bins"), Some(seed), Some(c), None, None) => {
                    ensure!(c >= 1, Malformed, "`c` must be at least 1");
                    ensure!(c <= MAX_C, TooLarge, "c = {c} is past the limit of {MAX_C}");
                    format!("balls-to-bins (seed {seed}, c = {c})")
                }
                (Some("balls-to-bins"), Some(seed), None, Some(bins), None) => {
                    let rounds = bins.len();
                    ensure!(!bins.contains(&0), Malformed, "a round must have a bin");
                    ensure!(
                        rounds <= MAX_ROUNDS && bins.iter().all(|&k| k < 1 << 32),
                        TooLarge,
                        "`bins` is past the limit of {MAX_ROUNDS} rounds, each of under 2^32 bins"
                    );
                    format!("balls-to-bins (seed {seed}, {rounds} given rounds)")
                }
                (None, None, None, None, Some(attachment)) => {
                    attachment.validate(table::NAME.0, table::NAME.1)?;
                    attachment.file.clone()
                }
                _ => reject!(
                    Malformed,
                    "`function` is neither a table nor a known construction with just its parameters"
                ),
            },
        )
    }
}

impl<'a> Function<'a> {
    /// The function of this name. A table is read from `folder`.
    pub(crate) fn new(
        name: &FunctionName,
        problem: &'a Problem,
        folder: &Path,
    ) -> Result<Self, Rejection> {
        name.validate()?;
        let (w, t) = (problem.w as u64, problem.t.into());
        let source = match &name.table {
            Some(attachment) => Source::Table(Table::read(folder, attachment, problem)?),
            None => Source::Construction(Construction::new(name, w, t, problem.domain)?),
        };
        Ok(Self { problem, source })
    }

    /// The function of this name on `domain`, asked only about the states of `sets`.
    pub(crate) fn restricted(
        name: &FunctionName,
        domain: Domain,
        sets: &'a Problem,
        folder: &Path,
    ) -> Result<Self, Rejection> {
        let (w, t) = (sets.w as u64, sets.t.into());
        if name.table.is_none() {
            name.validate()?;
            let source = Source::Construction(Construction::new(name, w, t, domain)?);
            return Ok(Self {
                problem: sets,
                source,
            });
        }
        let problem = Problem::new(w, t, domain)?;
        let whole = Function::new(name, &problem, folder)?;
        Ok(Self::from_table(
            sets,
            Table::of(sets, |set, row| whole.assign(set, row)),
        ))
    }

    /// The function that a table gives.
    pub(crate) fn from_table(problem: &'a Problem, table: Table) -> Self {
        let source = Source::Table(table);
        Self { problem, source }
    }

    /// Writes the assignment of a state, which must be one of the problem's.
    pub(crate) fn assign(&self, state: &[u32], assignment: &mut [u32]) {
        match &self.source {
            Source::Construction(construction) => {
                construction.assign(tasks_of(state), assignment);
            }
            Source::Table(table) => {
                assignment.copy_from_slice(table.row(self.problem.states.rank(state)));
            }
        }
    }

    /// The construction, unless the function is a table.
    pub(crate) fn construction(&self) -> Option<&Construction> {
        match &self.source {
            Source::Construction(construction) => Some(construction),
            Source::Table(_) => None,
        }
    }

    /// A state with its assignment, as a certificate shows them.
    pub(crate) fn assigned(&self, state: &[u32]) -> Assigned {
        let mut assignment = vec![0; self.problem.w];
        self.assign(state, &mut assignment);
        let tasks = tasks_of(state).to_vec();
        Assigned { tasks, assignment }
    }

    /// Checks that a state is assigned as a certificate's `field` shows, and returns the state.
    pub(crate) fn confirm(&self, field: &str, shown: &Assigned) -> Result<Vec<u32>, Rejection> {
        let Some(state) = self.problem.state_of(&shown.tasks) else {
            reject!(False, "`{field}.tasks` is not a state of {}", self.problem);
        };
        let found = self.assigned(&state).assignment;
        same(&format!("{field}.assignment"), &shown.assignment, &found)?;
        Ok(state)
    }

    /// Checks that a certificate's `failure`, if it has one, is real.
    pub(crate) fn confirm_failure(&self, shown: Option<&Assigned>) -> Result<(), Rejection> {
        if let Some(shown) = shown {
            let state = self.confirm("failure", shown)?;
            ensure!(
                !is_full(&state, &shown.assignment),
                False,
                "`failure` is fully assigned"
            );
        }
        Ok(())
    }

    /// The same function, evaluated ahead if it is small, for a pass that meets each state often.
    pub(crate) fn tabulated(self) -> Self {
        if self.problem.entries() > MAX_TABULATED || matches!(self.source, Source::Table(_)) {
            return self;
        }
        let table = Table::of(self.problem, |state, row| self.assign(state, row));
        Self::from_table(self.problem, table)
    }
}
