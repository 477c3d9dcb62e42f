//! The functions that a certificate can name. Workers, tasks and rounds count from 0 in here.

mod permutation;
mod rounds;

use std::path::Path;

use rayon::prelude::*;

use crate::problem::{Problem, tasks_of};
use crate::rejection::{Rejection, ensure, reject};
use crate::statement::{Assigned, Domain, FunctionName};
use crate::table::{self, Table};
use permutation::Preferences;

const MAX_C: u64 = 1024;
const MAX_ROUNDS: usize = 1 << 20;

/// A function is worth evaluating ahead, once for each state, up to this many entries.
const MAX_TABULATED: u64 = 1 << 26;

/// Gives `(a, b, c)` a random value for each `c`: this is `draw(seed, a, b, c)`.
fn draws(seed: u64, a: u64, b: u64) -> impl Fn(u64) -> u64 {
    let prefix = mix(mix(mix(seed) ^ a) ^ b);
    move |c| mix(prefix ^ c)
}

/// SplitMix64.
fn mix(z: u64) -> u64 {
    let z = z.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// One copy of a task.
#[derive(Clone, Copy)]
struct Element {
    number: u64,
    /// From 1, as in an assignment.
    task: u32,
}

enum Rule {
    Sorted,
    RandomPermutation(Preferences),
    /// Each stage is a number of bins, and how many rounds use it.
    BallsToBins {
        seed: u64,
        stages: Vec<(u64, u64)>,
    },
    Table(Table),
}

/// A function on the states of one problem.
pub(crate) struct Function<'a> {
    pub problem: &'a Problem,
    rule: Rule,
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
                (Some("sorted"), None, None, None, None) => "sorted".into(),
                (Some("random-permutation"), Some(seed), None, None, None) => {
                    format!("random-permutation (seed {seed})")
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
        let (w, n) = (problem.w as u64, copies(problem) * u64::from(problem.t));
        let seed = name.seed.unwrap_or(0);
        let rule = if let Some(attachment) = &name.table {
            Rule::Table(Table::read(folder, attachment, problem)?)
        } else if let Some(bins) = &name.bins {
            let stages = bins.iter().map(|&k| (k, 1)).collect();
            Rule::BallsToBins { seed, stages }
        } else if let Some(c) = name.c {
            let stages = rounds::schedule(w, n, c);
            Rule::BallsToBins { seed, stages }
        } else if name.seed.is_some() {
            Rule::RandomPermutation(Preferences::new(seed, w, n))
        } else {
            Rule::Sorted
        };
        Ok(Self { problem, rule })
    }

    /// The function that a table gives.
    pub(crate) fn from_table(problem: &'a Problem, table: Table) -> Self {
        let rule = Rule::Table(table);
        Self { problem, rule }
    }

    /// Writes the assignment of a state, which must be one of the problem's.
    pub(crate) fn assign(&self, state: &[u32], assignment: &mut [u32]) {
        let tasks = tasks_of(state);
        assignment.fill(0);
        match &self.rule {
            Rule::Table(table) => {
                assignment.copy_from_slice(table.row(self.problem.states.rank(state)));
            }
            Rule::Sorted => assignment[..tasks.len()].copy_from_slice(tasks),
            Rule::RandomPermutation(preferences) => {
                preferences.choose(self.elements(tasks), assignment);
            }
            Rule::BallsToBins { seed, stages } => {
                rounds::balls_to_bins(*seed, stages, self.elements(tasks), assignment);
            }
        }
    }

    /// A state with its assignment, as a certificate shows them.
    pub(crate) fn assigned(&self, state: &[u32]) -> Assigned {
        let mut assignment = vec![0; self.problem.w];
        self.assign(state, &mut assignment);
        let tasks = tasks_of(state).to_vec();
        Assigned { tasks, assignment }
    }

    /// The same function, evaluated ahead if it is small, for a pass that meets each state often.
    pub(crate) fn tabulated(self) -> Self {
        let Problem { w, states, .. } = self.problem;
        let size = states.count().saturating_mul(*w as u64);
        if size > MAX_TABULATED || matches!(self.rule, Rule::Table(_) | Rule::Sorted) {
            return self;
        }
        let mut entries = vec![0; size as usize];
        let rows = entries.par_chunks_mut(*w).enumerate();
        rows.for_each(|(rank, row)| self.assign(&states.unrank(rank as u64), row));
        Self::from_table(self.problem, Table { w: *w, entries })
    }

    /// The elements of a state, ascending: copy j of task x is x w + j, or just x on sets.
    fn elements(&self, tasks: &[u32]) -> Vec<Element> {
        let mut elements = Vec::with_capacity(tasks.len());
        for run in tasks.chunk_by(|a, b| a == b) {
            let first = u64::from(run[0] - 1) * copies(self.problem);
            elements.extend(
                (first..)
                    .zip(run)
                    .map(|(number, &task)| Element { number, task }),
            );
        }
        elements
    }
}

/// How many elements each task has.
fn copies(problem: &Problem) -> u64 {
    match problem.domain {
        Domain::Sets => 1,
        Domain::Multisets | Domain::UpTo => problem.w as u64,
    }
}
