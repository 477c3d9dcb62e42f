//! `balls-to-bins`: rounds of seeded random hashing.

use super::draw::draw;
use super::rounds::{Schedule, Side};
use crate::{Error, Problem, Result};

const MAX_C: u32 = 1024;
const MAX_LISTED_ROUNDS: usize = 1 << 20;

/// Stages of equally many rounds. A list of rounds is stages of one round each.
#[derive(Clone, Debug)]
pub(crate) struct BallsToBins {
    seed: u64,
    /// The number of bins in each stage.
    pub stages: Vec<u32>,
    pub rounds_per_stage: u64,
}

impl BallsToBins {
    /// The paper's schedule: each stage has 1.1 times fewer bins, down to one.
    pub fn paper(problem: Problem, seed: u64, c: u32) -> Result<Self> {
        if !(1..=MAX_C).contains(&c) {
            return Err(Error::Input(format!(
                "c must be from 1 to {MAX_C}, not {c}"
            )));
        }
        let mut stages = Vec::new();
        // Fixed point, so that every implementation rounds alike.
        let mut x = u64::from(problem.w()) << 32;
        while stages.last() != Some(&1) {
            x = x * 10 / 11;
            stages.push(x.div_ceil(1 << 32) as u32);
        }
        let log_n = problem.elements().next_power_of_two().ilog2().max(1);
        Ok(Self {
            seed,
            stages,
            rounds_per_stage: u64::from(c * log_n),
        })
    }

    pub fn listed(seed: u64, bins: &[u32]) -> Result<Self> {
        if !(1..=MAX_LISTED_ROUNDS).contains(&bins.len()) {
            return Err(Error::Input(format!(
                "bins must list from 1 to {MAX_LISTED_ROUNDS} rounds, not {}",
                bins.len()
            )));
        }
        if let Some(round) = bins.iter().position(|&k| k == 0) {
            return Err(Error::Input(format!(
                "round {} of the list of bins has 0 bins; it needs at least 1",
                round + 1
            )));
        }
        Ok(Self {
            seed,
            stages: bins.to_vec(),
            rounds_per_stage: 1,
        })
    }
}

impl Schedule for BallsToBins {
    fn rounds(&self) -> u64 {
        self.stages.len() as u64 * self.rounds_per_stage
    }

    fn place(&self, round: u64, side: Side, items: &[u64], bins: &mut [u32]) {
        let k = u64::from(self.stages[(round / self.rounds_per_stage) as usize]);
        let draw = draw(self.seed, if side == Side::Workers { 1 } else { 2 }, round);
        for (bin, &item) in bins.iter_mut().zip(items) {
            *bin = (draw(item) % k) as u32;
        }
    }

    fn sure_rounds(&self) -> u64 {
        self.stages
            .iter()
            .rposition(|&k| k == 1)
            .map_or(0, |stage| (stage as u64 + 1) * self.rounds_per_stage)
    }
}
