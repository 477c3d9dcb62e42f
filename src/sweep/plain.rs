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
    /// The slots whose state belongs to the core and is not fully assigned.
    failing: Vec<usize>,
    owned: u64,
}

impl<'a> Plain<'a> {
    /// The rows, one evaluation's scratch, and the witnesses in flight.
    pub fn bytes(problem: Problem) -> u64 {
        u64::from(problem.w()) * (4 * problem.slots() + 160) + 8 * problem.slots()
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

    /// Leaves the rest undone once `give_up` says so.
    fn load(&mut self, core: &[u32], give_up: impl Fn() -> bool) {
        let problem = self.function.problem();
        self.rows
            .resize(problem.workers() * problem.slots() as usize, 0);
        self.failing.clear();
        self.owned = 0;
        let (mut rows, mut scratch) = (
            self.rows.chunks_mut(problem.workers()).enumerate(),
            Vec::new(),
        );
        problem.around(core, |state| {
            let Some((slot, row)) = rows.next().filter(|_| !give_up()) else {
                return;
            };
            self.function.assign_into(tasks_of(state), row);
            if state[1..] == *core {
                self.owned += 1;
                if !is_full(tasks_of(state), row, &mut scratch) {
                    self.failing.push(slot);
                }
            }
        });
    }

    fn assigned(&self, core: &[u32], slot: usize) -> Assigned {
        let (mut tasks, mut at) = (Vec::new(), 0);
        self.function.problem().around(core, |state| {
            if at == slot {
                tasks = tasks_of(state).to_vec();
            }
            at += 1;
        });
        self.function.assigned(&tasks)
    }

    /// The first failing state that belongs to the core of this rank.
    pub fn failure(&mut self, rank: u64) -> Option<Assigned> {
        let core = self.function.problem().cores().unrank(rank);
        self.load(&core, || false);
        self.failing.first().map(|&slot| self.assigned(&core, slot))
    }

    /// The first pair of this cost around the core of this rank.
    pub fn witness(&mut self, rank: u64, moved: u32) -> Option<Pair> {
        let problem = self.function.problem();
        let core = problem.cores().unrank(rank);
        self.load(&core, || false);
        let rows = self.rows.chunks(problem.workers()).enumerate();
        rows.clone().find_map(|(a, from)| {
            let (b, _) = rows
                .clone()
                .skip(a + 1)
                .find(|(_, to)| cost(from, to) == moved)?;
            Some(Pair {
                from: self.assigned(&core, a),
                to: self.assigned(&core, b),
            })
        })
    }
}

impl Scanner for Plain<'_> {
    fn scan(&mut self, cores: Range<u64>, seen: &mut Sightings) -> Result<Summary> {
        let (problem, mut summary) = (self.function.problem(), Summary::default());
        let w = problem.workers();
        problem
            .cores()
            .try_each(cores, |rank, core| -> Result<()> {
                self.load(core, || self.run.stopped());
                summary.states += self.owned;
                summary.failing_states += self.failing.len() as u64;
                if !self.failing.is_empty() {
                    seen.failure.get_or_insert(rank);
                }
                for (a, from) in self.rows.chunks_exact(w).enumerate() {
                    self.run.proceed()?;
                    let later = &self.rows[(a + 1) * w..];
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
