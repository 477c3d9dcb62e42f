//! Annealing, which knows nothing of the function: change a pair a little, and seldom keep a loss.

use fastrand::Rng;
use itertools::Itertools;

use super::{Adjacent, Found, Search};
use crate::Result;
use crate::job::Job;

/// A step that loses one moved worker is taken once in this many times.
const RELUCTANCE: u32 = 50;
/// Each batch starts a program anew, so an attempt has only this many.
const BATCHES: u64 = 48;

impl Search<'_> {
    /// Evaluates `start`, and then about `pairs` more.
    pub(super) fn anneal(
        &self,
        start: Adjacent,
        pairs: u64,
        random: &mut Rng,
        found: &mut Found,
    ) -> Result<()> {
        let (function, run, problem) = (self.function, self.run, self.function.problem());
        let size = match function.at_hand {
            Some(_) => 1,
            None => (pairs / BATCHES).clamp(1, self.batch),
        };
        let (mut batch, mut current, mut cost) = (vec![start.clone()], start, 0);
        for _ in 0..(pairs / size).max(1) {
            let costs = found.try_all(function, &batch, run)?;
            let best = costs.iter().position_max().unwrap_or(0);
            if (costs[best]..cost).all(|_| random.u32(..RELUCTANCE) == 0) {
                (current, cost) = (batch.swap_remove(best), costs[best]);
                self.show(cost);
            }
            if self.settled(found) {
                break;
            }
            run.proceed()?;
            // In a batch there is room to look far off too, for a state that fails.
            let next = |place| match place % 8 {
                7 => Adjacent::lopsided(problem, random),
                _ => current.near(problem, 1 << (place as u32 % 4), random),
            };
            batch = (0..size).map(next).collect();
        }
        Ok(())
    }
}
