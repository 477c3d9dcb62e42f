//! Building a bad pair on purpose, from what is known of a construction.
//!
//! A design is only a proposal, and what it assumes may be wrong: its cost is what the construction
//! itself then makes of it.

mod chain;
mod merges;
mod turns;

use fastrand::Rng;

use super::Adjacent;
use crate::function::{Algo, Plan, Rule};
use crate::run::Run;
use crate::{Construction, Problem, Result};

/// With fewer workers, annealing does as well.
const LEAST_WORKERS: u32 = 24;

/// What one attempt works with.
pub(super) struct Work<'a> {
    /// How many are left.
    pub steps: u64,
    pub random: Rng,
    pub run: &'a Run,
}

impl Work<'_> {
    pub fn spend(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps);
    }
}

pub(super) trait Designer: Sync {
    /// A pair, from about the steps that are left or fewer. It spends at least one.
    fn design(&self, work: &mut Work) -> Result<Option<Adjacent>>;

    /// The memory that all attempts share, and that of each.
    fn bytes(&self) -> (u64, u64);
}

/// The designer for `construction`, if it has one at this size that fits in `room` bytes.
pub(super) fn designer(
    construction: &Construction,
    room: u64,
    run: &Run,
) -> Result<Option<Box<dyn Designer>>> {
    let problem = construction.problem();
    let fits = |(shared, each): (u64, u64)| problem.w() >= LEAST_WORKERS && shared + each <= room;
    Ok(match (&construction.algo, &construction.rule) {
        (Algo::Network, _) => {
            let merges = merges::Merges(problem);
            (problem.t() >= 4 && fits(merges.bytes())).then(|| Box::new(merges) as _)
        }
        (&Algo::RandomPermutation { seed }, _) => Pool::of(problem, turns::MOST_WORKERS)
            .filter(|&pool| fits(turns::bytes(pool)))
            .map(|pool| Box::new(turns::Turns::new(pool, seed)) as _),
        (
            Algo::Greedy { .. }
            | Algo::BallsToBins {
                plan: Plan::C(_), ..
            },
            rule,
        ) => {
            let alike = matches!(rule, Rule::Greedy(_));
            let cast =
                Pool::of(problem, chain::MOST_WORKERS).map(|pool| chain::Cast::new(pool, alike));
            match cast.filter(|cast| fits(cast.bytes())) {
                Some(cast) => Some(Box::new(chain::Chains::new(rule, cast, run)?) as _),
                None => None,
            }
        }
        _ => None,
    })
}

/// The elements that a design may use: the first few copies of the first tasks.
#[derive(Clone, Copy)]
struct Pool {
    problem: Problem,
    tasks: u32,
    copies: u32,
}

impl Pool {
    /// `None` where the tables would be too large, as they are if tasks have many copies.
    fn of(problem: Problem, most_workers: u32) -> Option<Self> {
        let w = problem.w();
        let tasks = problem.t().min((4 * w).max(2048));
        (w <= most_workers && w <= 4 * tasks).then(|| Self {
            problem,
            tasks,
            copies: (4 + 4 * w / tasks).min(problem.copies() as u32),
        })
    }

    fn len(self) -> u64 {
        u64::from(self.tasks * self.copies)
    }

    /// The first `copies` elements of each of `tasks`, which count from 0.
    fn elements(self, tasks: std::ops::Range<u32>, copies: u32) -> Vec<u64> {
        let first = |task| u64::from(task) * self.problem.copies();
        Vec::from_iter(tasks.flat_map(|task| first(task)..first(task) + u64::from(copies)))
    }
}
