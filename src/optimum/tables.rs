//! The search for tables, for the problem itself and for smaller ones.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fmt::Display;

use super::bounds::Bounds;
use super::target::Target;
use crate::run::Run;
use crate::{Error, Problem, Result};

/// The work stops doubling at this round, which takes about a day.
const LAST_ROUND: u32 = 16;

pub(super) struct Tables<'a> {
    pub bounds: &'a mut Bounds,
    pub run: &'a Run,
    pub round: u32,
    /// The bytes that the attempts may take together.
    room: u64,
    seed: u64,
    targets: HashMap<(Problem, u32), Target>,
}

impl<'a> Tables<'a> {
    pub fn new(bounds: &'a mut Bounds, seed: u64, room: u64, run: &'a Run) -> Self {
        Self {
            bounds,
            run,
            round: 0,
            room,
            seed,
            targets: HashMap::new(),
        }
    }

    pub fn next_round(&mut self) {
        self.round = LAST_ROUND.min(self.round + 1);
        let open = self.bounds.lower()..self.bounds.upper();
        self.targets.retain(|(_, cost), target| {
            target.searched = false;
            open.contains(cost)
        });
    }

    /// The status line has about 55 columns for this.
    pub fn remark(&self, problem: Problem, cost: u32, doing: impl Display) {
        let (lower, upper) = (self.bounds.lower(), self.bounds.upper());
        let (w, t) = (problem.w(), problem.t());
        let remark = format!(" proved {lower} to {upper}; cost {cost} at ({w}, {t}): {doing}");
        self.run.progress.remark(&remark);
    }

    pub fn target(&mut self, problem: Problem, cost: u32) -> Result<&mut Target> {
        Ok(match self.targets.entry((problem, cost)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Target::new(problem, cost, self.run)?),
        })
    }

    /// Looks for a table, at most once a round. One for the problem itself lowers the upper bound.
    pub fn search(&mut self, problem: Problem, cost: u32) -> Result<&mut Target> {
        self.remark(problem, cost, "tables");
        let (round, seed, room) = (self.round, self.seed, self.room);
        let (run, own) = (self.run, self.bounds.problem);
        let target = self.target(problem, cost)?;
        if !target.is_met()
            && !target.searched
            && let Some(rows) = target.search(round, seed, room, run)?
            && problem == own
        {
            let table = target.table(&rows, run)?;
            if !self.bounds.offer_table(table, cost, run)? {
                return Err(Error::Internal(format!(
                    "the table for {problem} is not within cost {cost}"
                )));
            }
        }
        self.target(problem, cost)
    }
}
