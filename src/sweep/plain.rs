//! One core at a time, without vector code.
//!
//! It evaluates again what a kernel found, and sweeps the shapes that the kernels cannot hold.

use std::ops::Range;

use super::summary::Summary;
use super::{Scanner, Sightings};
use crate::function::Function;
use crate::problem::{cost, is_full, tasks_of};
use crate::run::Run;
use crate::{Assigned, Pair, Problem, Result};

pub(super) struct Plain<'a> {
    function: &'a Function,
    run: &'a Run,
    /// The assignments around the loaded core.
    rows: Vec<u32>,
    /// The additions whose state belongs to the core and is not fully assigned.
    failing: Vec<usize>,
    owned: u64,
}

impl<'a> Plain<'a> {
    /// The rows, one evaluation's scratch, and the witnesses in flight.
    pub fn bytes(problem: Problem) -> u64 {
        u64::from(problem.w()) * (4 * problem.additions() + 160) + 8 * problem.additions()
    }

    pub fn new(function: &'a Function, run: &'a Run) -> Self {
        Self {
            function,
            run,
            rows: Vec::new(),
            failing: Vec::new(),
            owned: 0,
        }
    }

    fn load(&mut self, core: &[u32]) -> Result<()> {
        let problem = self.function.problem();
        self.rows
            .resize(problem.workers() * problem.additions() as usize, 0);
        self.failing.clear();
        self.owned = 0;
        let (mut addition, mut scratch) = (0, Vec::new());
        problem.try_around(core, |state| {
            let row = &mut self.rows[addition * problem.workers()..][..problem.workers()];
            self.run.proceed()?;
            self.function
                .assign_within(tasks_of(state), row, self.run)?;
            if state[1..] == *core {
                self.owned += 1;
                if !is_full(tasks_of(state), row, &mut scratch) {
                    self.failing.push(addition);
                }
            }
            addition += 1;
            Ok(())
        })
    }

    /// A state around the loaded `core`, with its row.
    fn assigned(&self, core: &[u32], addition: usize) -> Assigned {
        let (problem, mut tasks, mut at) = (self.function.problem(), Vec::new(), 0);
        problem.around(core, |state| {
            if at == addition {
                tasks = tasks_of(state).to_vec();
            }
            at += 1;
        });
        let assignment = self.rows[addition * problem.workers()..][..problem.workers()].to_vec();
        Assigned { tasks, assignment }
    }

    /// The first failing state that belongs to the core of this rank.
    pub fn failure(&mut self, rank: u64) -> Result<Option<Assigned>> {
        let core = self.function.problem().cores().unrank(rank);
        self.load(&core)?;
        Ok(self
            .failing
            .first()
            .map(|&addition| self.assigned(&core, addition)))
    }

    /// The first pair of this cost around the core of this rank.
    pub fn witness(&mut self, rank: u64, moved: u32) -> Result<Option<Pair>> {
        let problem = self.function.problem();
        let core = problem.cores().unrank(rank);
        self.load(&core)?;
        let rows = self.rows.chunks(problem.workers()).enumerate();
        for (a, from) in rows.clone() {
            self.run.proceed()?;
            if let Some((b, _)) = rows
                .clone()
                .skip(a + 1)
                .find(|(_, to)| cost(from, to) == moved)
            {
                let [from, to] = [a, b].map(|addition| self.assigned(&core, addition));
                return Ok(Some(Pair { from, to }));
            }
        }
        Ok(None)
    }
}

impl Scanner for Plain<'_> {
    fn scan(&mut self, cores: Range<u64>, seen: &mut Sightings) -> Result<Summary> {
        let (problem, mut summary) = (self.function.problem(), Summary::default());
        let w = problem.workers();
        problem
            .cores()
            .try_each(cores, |rank, core| -> Result<()> {
                self.load(core)?;
                summary.states += self.owned;
                summary.failing_states += self.failing.len() as u64;
                if !self.failing.is_empty() {
                    seen.failure.get_or_insert(rank);
                }
                for (a, from) in self.rows.chunks_exact(w).enumerate() {
                    self.run.proceed()?;
                    let later = &self.rows[(a + 1) * w..];
                    self.run.progress.advance((later.len() / w) as u64);
                    if let [task] = from {
                        // One worker has one core and a huge t, where this form vectorises.
                        let moved = later.iter().filter(|&other| other != task).count();
                        summary.count(0, (later.len() - moved) as u64);
                        summary.count(1, moved as u64);
                    } else {
                        later
                            .chunks_exact(w)
                            .for_each(|to| summary.count(cost(from, to) as usize, 1));
                    }
                }
                if let Some(worst) = seen.beaten_by(&summary) {
                    seen.worst = Some((worst, rank));
                }
                Ok(())
            })?;
        Ok(summary)
    }
}
