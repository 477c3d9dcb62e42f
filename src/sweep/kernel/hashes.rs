//! A construction's hash values, worked out once and shared by all threads.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::function::random_permutation::preference;
use crate::function::rounds::{Schedule, Side};
use crate::function::{Construction, Rule};
use crate::run::Run;
use crate::{Problem, Result};

/// Hardly any state needs a later round than this.
const MAX_CACHED_ROUNDS: u64 = 1 << 12;
/// The most elements, or pairs, that a kernel takes on. Sorting them cannot be interrupted.
pub(super) const MAX_SORTED: u64 = 1 << 22;

pub(super) enum Hashes<'a> {
    Sorted,
    /// Each worker's n elements, best first.
    Preference(Vec<u32>),
    /// Every (worker, task), in the order in which they meet.
    Greedy(Vec<(u32, u32)>),
    Rounds(Rounds<'a>),
}

impl<'a> Hashes<'a> {
    /// The values and their size, if they can be had in `budget` bytes before the run stops.
    pub fn new(construction: &'a Construction, budget: u64, run: &Run) -> Option<(Self, u64)> {
        let problem = construction.problem();
        let (w, n) = (u64::from(problem.w()), problem.elements());
        match &construction.rule {
            Rule::Sorted => Some((Self::Sorted, 0)),
            // Its rows come from a tree of merges, and not from offers.
            Rule::Network => None,
            &Rule::Preference { seed } => {
                let bytes = (4 * w + 16) * n;
                let orders = (bytes <= budget).then(|| orders(problem, seed, run))??;
                Some((Self::Preference(orders), bytes))
            }
            &Rule::Greedy(greedy) => {
                let count = w * u64::from(problem.t());
                let priority = |worker, task| greedy.priority(worker)(task);
                (count <= MAX_SORTED && 24 * count <= budget)
                    .then(|| (Self::Greedy(pairs(problem, priority)), 24 * count))
            }
            Rule::Rounds(schedule) => {
                let each = Round::bytes(problem);
                let cached = schedule.rounds().min(MAX_CACHED_ROUNDS).min(budget / each);
                let rounds = Rounds {
                    schedule: &**schedule,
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

fn pairs(problem: Problem, priority: impl Fn(u32, u32) -> u64) -> Vec<(u32, u32)> {
    let mut pairs = Vec::with_capacity(problem.workers() * problem.t() as usize);
    for worker in 0..problem.w() {
        pairs.extend((1..=problem.t()).map(|task| (worker, task)));
    }
    pairs.sort_by_cached_key(|&(worker, task)| priority(worker, task));
    pairs
}

pub(super) struct Rounds<'a> {
    schedule: &'a dyn Schedule,
    problem: Problem,
    pub count: u64,
    /// See [`Schedule::sure_rounds`].
    pub sure: u64,
    cache: Vec<OnceLock<Round>>,
}

impl Rounds<'_> {
    /// Fails if the round has yet to be worked out, which can take long, and the run is stopped.
    #[inline]
    pub fn get(&self, round: u64, run: &Run) -> Result<Cow<'_, Round>> {
        let cached = self.cache.get(round as usize);
        if let Some(known) = cached.and_then(OnceLock::get) {
            return Ok(Cow::Borrowed(known));
        }
        run.proceed()?;
        let work_out = || Round::new(self.schedule, round, self.problem);
        Ok(match cached {
            Some(cached) => Cow::Borrowed(cached.get_or_init(work_out)),
            None => Cow::Owned(work_out()),
        })
    }
}

/// The bin of each worker and of each element.
///
/// Bins can far outnumber workers, so those with a worker are numbered below w, and all others are w.
#[derive(Clone)]
pub(super) struct Round {
    pub workers: Vec<u32>,
    pub elements: Vec<u32>,
}

impl Round {
    pub fn bytes(problem: Problem) -> u64 {
        4 * (u64::from(problem.w()) + problem.elements()) + 128
    }

    #[cold]
    fn new(schedule: &dyn Schedule, round: u64, problem: Problem) -> Self {
        let place = |side, count: u64| {
            let mut bins = vec![0; count as usize];
            schedule.place(round, side, &Vec::from_iter(0..count), &mut bins);
            bins
        };
        let mut workers = place(Side::Workers, problem.w().into());
        let mut elements = place(Side::Elements, problem.elements());
        let mut staffed = workers.clone();
        staffed.sort_unstable();
        staffed.dedup();
        for bin in workers.iter_mut().chain(&mut elements) {
            *bin = staffed
                .binary_search(bin)
                .map_or(problem.w(), |at| at as u32);
        }
        Self { workers, elements }
    }
}
