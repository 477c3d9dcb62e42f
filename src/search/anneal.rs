//! Annealing, which suits any function: change a pair a little, and seldom keep a loss.

use itertools::Itertools;

use super::design::Work;
use super::{Adjacent, Found, Search};
use crate::job::Job;
use crate::{Problem, Result};

/// Each batch starts a program anew, so an attempt has only this many.
const BATCHES: u64 = 48;

/// Whether to go from a pair of `cost` to one of `next`. With more workers a gain is rarer, so a loss must be too.
fn accepts(problem: Problem, cost: u32, next: u32, work: &mut Work) -> bool {
    let odds = (problem.w().min(100).pow(2) / 2).max(20);
    (next..cost).all(|_| work.random.u32(..odds) == 0)
}

impl Search<'_> {
    /// Evaluates `start`, and then pairs near it until the work is done.
    pub(super) fn anneal(&self, start: Adjacent, work: &mut Work, found: &mut Found) -> Result<()> {
        let (function, problem) = (self.function, self.function.problem());
        let size = match function.at_hand {
            Some(_) => 1,
            None => (work.steps / self.price / BATCHES).clamp(1, self.batch) as u32,
        };
        let (mut batch, mut current, mut cost) = (vec![start.clone()], start, 0);
        loop {
            let costs = found.try_all(function, &batch, work.run)?;
            let best = costs.iter().position_max().unwrap_or(0);
            if accepts(problem, cost, costs[best], work) {
                (current, cost) = (batch.swap_remove(best), costs[best]);
                self.show(cost);
            }
            work.spend(self.price * costs.len() as u64);
            if work.steps < self.price || self.settled(found) {
                return Ok(());
            }
            work.run.proceed()?;
            // In a batch there is room to look far off too, for a state that fails.
            let next = |place: u32| match place % 8 {
                7 => Adjacent::lopsided(problem, &mut work.random),
                _ => current.near(problem, 1 << (place % 4), &mut work.random),
            };
            batch = (0..size).map(next).collect();
        }
    }

    /// [`Self::anneal`] by a table of bins. The construction gets each record, and each pair that the table lacks.
    pub(super) fn anneal_by(
        &self,
        bins: &super::Bins,
        work: &mut Work,
        found: &mut Found,
    ) -> Result<()> {
        let (problem, mut player) = (bins.problem, bins.player());
        let (mut current, mut cost) = (Adjacent::draw(problem, &mut work.random), 0);
        while work.steps > 0 && !self.settled(found) {
            work.run.proceed()?;
            work.spend(200 + 80 * u64::from(problem.w()));
            let next = current.near(problem, 1, &mut work.random);
            let next_cost = match player.cost(&next.states()) {
                Some(cost) if cost <= found.cost() => cost,
                _ => {
                    work.spend(self.price);
                    found.try_all(self.function, std::slice::from_ref(&next), work.run)?[0]
                }
            };
            if accepts(problem, cost, next_cost, work) {
                (current, cost) = (next, next_cost);
                self.show(cost);
            }
        }
        Ok(())
    }
}
