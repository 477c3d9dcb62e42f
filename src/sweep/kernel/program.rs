//! A construction's hash values, tabulated on first use and shared by all threads.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::side::{Group, ones};
use crate::Problem;
use crate::function::random_permutation::preference;
use crate::function::rounds::{Schedule, Side};
use crate::function::{Construction, Rule};
use crate::run::Run;

/// Hardly any state needs a later round than this.
const MAX_CACHED_ROUNDS: u64 = 1 << 12;

pub(super) enum Program<'a> {
    Sorted,
    /// Each worker's n elements, best first.
    Preference(Vec<u32>),
    Rounds(Rounds<'a>),
}

impl<'a> Program<'a> {
    /// The program and its size, if it can be had in `budget` bytes before the run stops.
    pub fn new(construction: &'a Construction, budget: u64, run: &'a Run) -> Option<(Self, u64)> {
        let problem = construction.problem();
        let (w, n) = (u64::from(problem.w()), problem.elements());
        match &construction.rule {
            Rule::Sorted => Some((Self::Sorted, 0)),
            &Rule::Preference { seed } => {
                let bytes = (4 * w + 16) * n;
                let orders = (bytes <= budget).then(|| orders(problem, seed, run))??;
                Some((Self::Preference(orders), bytes))
            }
            Rule::Greedy(_) => None,
            Rule::Rounds(schedule) => {
                let each = Round::bytes(problem);
                let cached = schedule.rounds().min(MAX_CACHED_ROUNDS).min(budget / each);
                let rounds = Rounds {
                    schedule: &**schedule,
                    run,
                    problem,
                    count: schedule.rounds(),
                    sure: schedule.sure_rounds(),
                    cache: (0..cached).map(|_| OnceLock::new()).collect(),
                };
                Some((Self::Rounds(rounds), cached * each))
            }
        }
    }
}

fn orders(problem: Problem, seed: u64, run: &Run) -> Option<Vec<u32>> {
    let mut orders = Vec::with_capacity(problem.workers() * problem.elements() as usize);
    for worker in 0..problem.workers() {
        run.proceed().ok()?;
        let mut keys: Vec<_> = (0..problem.elements())
            .map(preference(seed, worker))
            .collect();
        keys.sort_unstable();
        orders.extend(keys.iter().map(|&(_, element)| element as u32));
    }
    Some(orders)
}

pub(super) struct Rounds<'a> {
    schedule: &'a dyn Schedule,
    run: &'a Run,
    problem: Problem,
    pub count: u64,
    /// See [`Schedule::sure_rounds`].
    pub sure: u64,
    cache: Vec<OnceLock<Round>>,
}

impl Rounds<'_> {
    /// `None` if the round has yet to be worked out, which can take long, and the run is stopped.
    #[inline]
    pub fn get(&self, round: u64) -> Option<Cow<'_, Round>> {
        let cached = self.cache.get(round as usize);
        if let Some(known) = cached.and_then(OnceLock::get) {
            return Some(Cow::Borrowed(known));
        }
        self.run.proceed().ok()?;
        let work_out = || Round::new(self.schedule, round, self.problem);
        Some(match cached {
            Some(cached) => Cow::Borrowed(cached.get_or_init(work_out)),
            None => Cow::Owned(work_out()),
        })
    }
}

/// Who shares a bin with each worker. Its size does not depend on the number of bins.
#[derive(Clone)]
pub(super) struct Round {
    groups: Vec<Group>,
    /// Each worker's bin.
    bins: Vec<Bin>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Bin {
    /// Its workers in this worker's word: all of them, unless w is over 64.
    pub mates: u64,
    /// Where its groups of workers start, where its groups of elements start, and where those end.
    bounds: [u32; 3],
}

impl Round {
    pub fn bytes(problem: Problem) -> u64 {
        40 * u64::from(problem.w()) + 16 * problem.elements() + 128
    }

    #[cold]
    fn new(schedule: &dyn Schedule, round: u64, problem: Problem) -> Self {
        let mut groups = Vec::new();
        let mut bins = vec![Bin::default(); problem.workers()];
        let [workers, elements] = [
            (Side::Workers, problem.w().into()),
            (Side::Elements, problem.elements()),
        ]
        .map(|(side, count)| {
            let (items, mut bins): (Vec<u64>, _) = ((0..count).collect(), vec![0; count as usize]);
            schedule.place(round, side, &items, &mut bins);
            let mut by_bin: Vec<(u32, u32)> = bins.into_iter().zip(0..).collect();
            by_bin.sort_unstable();
            by_bin
        });
        for mates in workers.chunk_by(|a, b| a.0 == b.0) {
            let bin = mates[0].0;
            let elements = &elements[elements.partition_point(|item| item.0 < bin)
                ..elements.partition_point(|item| item.0 <= bin)];
            let [first, second] = [mates, elements].map(|items| {
                let start = groups.len() as u32;
                groups.extend(
                    items
                        .chunk_by(|a, b| a.1 / 64 == b.1 / 64)
                        .map(|items| Group {
                            word: items[0].1 as usize / 64,
                            members: items.iter().map(|item| 1 << (item.1 % 64)).sum(),
                        }),
                );
                start
            });
            for group in &groups[first as usize..second as usize] {
                for bit in ones(group.members) {
                    bins[64 * group.word + bit] = Bin {
                        mates: group.members,
                        bounds: [first, second, groups.len() as u32],
                    };
                }
            }
        }
        groups.shrink_to_fit();
        Self { groups, bins }
    }

    #[inline(always)]
    pub fn bin_of(&self, worker: usize) -> Bin {
        self.bins[worker]
    }

    /// The workers and the elements in a bin.
    #[inline(always)]
    pub fn groups(&self, bin: Bin) -> (&[Group], &[Group]) {
        let [workers, elements, end] = bin.bounds;
        (
            &self.groups[workers as usize..elements as usize],
            &self.groups[elements as usize..end as usize],
        )
    }
}
