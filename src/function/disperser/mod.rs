//! `disperser`: the paper's explicit algorithm. docs/reference/disperser.md defines it, and proves it fully assigning.

mod family;
mod field;

use std::sync::Arc;

pub(crate) use family::Family;

use super::rounds::{Schedule, Side};
use crate::{Problem, Result};

pub(crate) fn schedule(problem: Problem) -> Result<Arc<dyn Schedule>> {
    Ok(Arc::new(Disperser::new(problem)?))
}

#[derive(Debug)]
pub(crate) struct Stage {
    pub family: Family,
    pub first_round: u64,
}

#[derive(Debug)]
pub(crate) struct Disperser {
    /// The last is the closing round.
    pub stages: Vec<Stage>,
    rounds: u64,
}

impl Disperser {
    pub fn new(problem: Problem) -> Result<Self> {
        let bits = |count: u64| count.next_power_of_two().ilog2();
        let (mut stages, mut rounds) = (Vec::new(), 0);
        // Stage 0 is only known to leave at most one worker, so the paper plays it once more.
        for k in (0..bits(problem.w().into())).rev().chain([0]) {
            let family = Family::new(k, bits(problem.elements()))?;
            let length = family.seeds() * family.repeats();
            stages.push(Stage {
                family,
                first_round: rounds,
            });
            rounds += length;
        }
        Ok(Self { stages, rounds })
    }
}

impl Schedule for Disperser {
    fn rounds(&self) -> u64 {
        self.rounds
    }

    fn place(&self, round: u64, _: Side, items: &[u64], bins: &mut [u32]) {
        let stage = &self.stages[self
            .stages
            .partition_point(|stage| stage.first_round <= round)
            - 1];
        stage.family.place(round - stage.first_round, items, bins);
    }

    fn sure_rounds(&self) -> u64 {
        self.rounds
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Construction, Domain};

    #[test]
    fn small_sizes_end_with_a_round_for_each_worker() {
        let rounds = |w| {
            Disperser::new(Problem::new(w, 10, Domain::Multisets).unwrap())
                .unwrap()
                .rounds()
        };
        assert_eq!([1, 2, 3, 4, 6].map(rounds), [1, 2, 4, 4, 12 * 4 + 4]);
    }

    #[test]
    fn random_states_are_fully_assigned() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let (w, t) = (
                random.u32(1..300),
                (random.u32(..) >> random.u32(..32)).max(1),
            );
            let function =
                Construction::disperser(Problem::new(w, t, Domain::UpTo).unwrap()).unwrap();
            let mut tasks: Vec<u32> = (0..random.u32(..=w)).map(|_| random.u32(1..=t)).collect();
            tasks.sort_unstable();
            assert!(
                crate::problem::is_full(&tasks, &function.assign(&tasks).unwrap(), &mut Vec::new()),
                "w = {w}, t = {t}"
            );
        }
    }
}
