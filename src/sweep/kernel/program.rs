//! A construction's hash values, tabulated on first use and shared by all threads.

use std::sync::OnceLock;

use crate::Problem;
use crate::function::random_permutation::preference;
use crate::function::rounds::{Schedule, Side};
use crate::function::{Construction, Rule};

/// Hardly any state needs a later round than this.
const MAX_CACHED_ROUNDS: u64 = 1 << 14;

pub(super) enum Program<'a> {
    Sorted,
    /// Each worker's n elements, best first.
    Preference(Vec<u32>),
    Rounds(Labels<'a>),
}

impl<'a> Program<'a> {
    /// The program and its size, if it can be had in `budget` bytes.
    pub fn new(construction: &'a Construction, budget: u64) -> Option<(Self, u64)> {
        let problem = construction.problem();
        let (w, n) = (u64::from(problem.w()), problem.elements());
        match &construction.rule {
            Rule::Sorted => Some((Self::Sorted, 0)),
            &Rule::Preference { seed } => {
                let bytes = (4 * w + 24) * n;
                (bytes <= budget).then(|| {
                    let mut orders = Vec::with_capacity((w * n) as usize);
                    for worker in 0..problem.workers() {
                        let mut keys: Vec<_> = (0..n).map(preference(seed, worker)).collect();
                        keys.sort_unstable();
                        orders.extend(keys.iter().map(|&(_, element)| element as u32));
                    }
                    (Self::Preference(orders), bytes)
                })
            }
            Rule::Rounds(schedule) => {
                let each = 2 * (w + n) + 64;
                let rounds = schedule.rounds().min(MAX_CACHED_ROUNDS).min(budget / each);
                let labels = Labels {
                    schedule: &**schedule,
                    problem,
                    rounds: schedule.rounds(),
                    sure_rounds: schedule.sure_rounds(),
                    cache: (0..rounds).map(|_| OnceLock::new()).collect(),
                };
                Some((Self::Rounds(labels), rounds * each))
            }
        }
    }
}

/// For each round, the bin of each worker and then of each element.
///
/// A bin is labelled by its least worker, or by w if it has none, so labels are small however many bins there are.
pub(super) struct Labels<'a> {
    schedule: &'a dyn Schedule,
    problem: Problem,
    pub rounds: u64,
    pub sure_rounds: u64,
    cache: Vec<OnceLock<Vec<u16>>>,
}

impl Labels<'_> {
    /// A round past the cache is worked out into `spare`.
    #[inline]
    pub fn of<'s>(&'s self, round: u64, spare: &'s mut Vec<u16>) -> &'s [u16] {
        if let Some(cached) = self.cache.get(round as usize) {
            return cached.get_or_init(|| self.work_out(round));
        }
        *spare = self.work_out(round);
        spare
    }

    #[cold]
    fn work_out(&self, round: u64) -> Vec<u16> {
        let (w, n) = (self.problem.workers(), self.problem.elements() as usize);
        let items: Vec<u64> = (0..w.max(n) as u64).collect();
        let mut bins = vec![0; w + n];
        self.schedule
            .place(round, Side::Workers, &items[..w], &mut bins[..w]);
        self.schedule
            .place(round, Side::Elements, &items[..n], &mut bins[w..]);
        let mut leaders: Vec<(u32, u16)> = bins[..w].iter().copied().zip(0..u16::MAX).collect();
        leaders.sort_unstable();
        let label =
            |&bin: &u32| match leaders.get(leaders.partition_point(|&(other, _)| other < bin)) {
                Some(&(found, worker)) if found == bin => worker,
                _ => w as u16,
            };
        bins.iter().map(label).collect()
    }
}
