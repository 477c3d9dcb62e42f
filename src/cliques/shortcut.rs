//! The constructions at up to eight workers, on a row of sets at once.
//!
//! The sets of a row differ only in their least task. Each has a lane, and the loops over lanes
//! have no branches, so they compile to the vector instructions that every processor has.

use std::array::from_fn;
use std::convert::Infallible;

use crate::Problem;
use crate::function::random_permutation::preference;
use crate::function::rounds::{Schedule, Side};
use crate::function::{Function, Rule, network};

/// 8 workers fit in a byte, and their 8! colours in a code.
pub(super) const FEW_WORKERS: usize = 8;
pub(super) const LANES: usize = 16;
/// Hardly any set of so few workers needs a later round.
const ROUNDS: u64 = 32;
/// Ranks must fit in 15 bits. Few searches with two workers or more can go further.
const MOST_RANKS: u32 = 30_000;

/// A set of workers, as bits, in each lane.
type Workers = [u8; LANES];

/// Each table has a row of t entries, and of spare ones for the lanes past a row's end.
pub(super) enum Shortcut {
    Sorted,
    Network,
    /// For each worker, how many tasks it prefers to each.
    Preference(Vec<Vec<i16>>),
    /// For each worker and task, how many pairs come before theirs.
    Greedy(Vec<Vec<i16>>),
    /// For each of the first rounds, the workers in each task's bin.
    Rounds {
        mates: Vec<Vec<u8>>,
        sure_rounds: u64,
    },
}

impl Shortcut {
    /// The tables, and the scratch to make them.
    pub fn bytes(problem: Problem) -> u64 {
        (u64::from(problem.t()) + LANES as u64) * (ROUNDS + 24 * u64::from(problem.w()))
    }

    pub fn new(function: &Function, budget: u64) -> Option<Self> {
        let (Function::Construction(construction), problem) = (function, function.problem()) else {
            return None;
        };
        if !(2..=FEW_WORKERS).contains(&problem.workers())
            || problem.t() > MOST_RANKS
            || Self::bytes(problem) > budget
        {
            return None;
        }
        let t = problem.t() as usize;
        let elements: Vec<u64> = (0..u64::from(problem.t()))
            .map(|task| task * problem.copies())
            .collect();
        Some(match &construction.rule {
            Rule::Sorted => Self::Sorted,
            Rule::Network => Self::Network,
            &Rule::Preference { seed } => {
                let row = |worker| ranks(elements.iter().copied().map(preference(seed, worker)), t);
                Self::Preference((0..problem.workers()).flat_map(row).collect())
            }
            Rule::Greedy(_) if problem.w() * problem.t() > MOST_RANKS => return None,
            Rule::Greedy(greedy) => {
                let row = |worker| (1..=problem.t()).map(greedy.priority(worker));
                Self::Greedy(ranks((0..problem.w()).flat_map(row), t))
            }
            Rule::Rounds(schedule) => Self::Rounds {
                mates: (0..schedule.rounds().min(ROUNDS))
                    .map(|round| mates(&elements, &**schedule, round, problem.w()))
                    .collect(),
                sure_rounds: schedule.sure_rounds(),
            },
        })
    }

    /// The codes of `set` and the sets after it in its row, unless the tables leave one of the first `used` open.
    pub fn codes(&self, set: &[u32], used: usize) -> Option<[u16; LANES]> {
        match set.len() {
            2 => self.codes_of::<2>(set, used),
            3 => self.codes_of::<3>(set, used),
            4 => self.codes_of::<4>(set, used),
            5 => self.codes_of::<5>(set, used),
            6 => self.codes_of::<6>(set, used),
            7 => self.codes_of::<7>(set, used),
            _ => self.codes_of::<8>(set, used),
        }
    }

    fn codes_of<const W: usize>(&self, set: &[u32], used: usize) -> Option<[u16; LANES]> {
        let set: &[u32; W] = set.try_into().ok()?;
        let takers: [Workers; W] = match self {
            Self::Sorted => from_fn(|place| [1 << place; LANES]),
            Self::Network => merge(set, used),
            Self::Preference(ranks) => choose(ranks, set)?,
            Self::Greedy(ranks) => pair_off(ranks, set)?,
            Self::Rounds { mates, sure_rounds } => play(mates, *sure_rounds, set, used)?,
        };
        let mut codes = [0; LANES];
        for (place, taker) in takers.iter().enumerate() {
            let mut lesser = [0u8; LANES];
            for later in &takers[place + 1..] {
                lesser = from_fn(|lane| lesser[lane] + u8::from(later[lane] < taker[lane]));
            }
            codes = from_fn(|lane| codes[lane] * (W - place) as u16 + u16::from(lesser[lane]));
        }
        Some(codes)
    }
}

/// How many keys come before each, the earlier first among equals, in rows of `t`.
fn ranks<K: Ord>(keys: impl Iterator<Item = K>, t: usize) -> Vec<Vec<i16>> {
    let mut order: Vec<(K, usize)> = keys.zip(0..).collect();
    order.sort_unstable();
    let mut ranks = vec![vec![0; t + LANES]; order.len() / t];
    for (rank, (_, at)) in (0..).zip(order) {
        ranks[at / t][at % t] = rank;
    }
    ranks
}

fn mates(elements: &[u64], schedule: &dyn Schedule, round: u64, w: u32) -> Vec<u8> {
    let (mut worker_bins, mut element_bins) = (vec![0; w as usize], vec![0; elements.len()]);
    schedule.place(
        round,
        Side::Workers,
        &Vec::from_iter(0..w.into()),
        &mut worker_bins,
    );
    schedule.place(round, Side::Elements, elements, &mut element_bins);
    let sharing = |bin: &u32| {
        worker_bins
            .iter()
            .rev()
            .fold(0, |bits, other| bits << 1 | u8::from(other == bin))
    };
    element_bins.iter().map(sharing).chain([0; LANES]).collect()
}

/// A table's entry for the task at each place of each lane's set.
#[inline(always)]
fn look_up<T: Copy, const W: usize>(table: &[T], set: &[u32; W]) -> Option<[[T; LANES]; W]> {
    let mut entries = [*table[set[0] as usize - 1..].first_chunk()?; W];
    for (entry, &task) in entries.iter_mut().zip(set).skip(1) {
        *entry = [table[task as usize - 1]; LANES];
    }
    Some(entries)
}

/// All bits if `condition` holds.
#[inline(always)]
fn mask(condition: bool) -> u8 {
    u8::from(condition).wrapping_neg()
}

/// The worker that takes each place.
///
/// The least task is alone until the merge at the highest bit in which it differs from the next task.
/// Its lower bits change nothing, so the lanes come in a few runs, and each run is assigned once.
fn merge<const W: usize>(set: &[u32; W], used: usize) -> [Workers; W] {
    let (mut takers, mut row, mut lane) = ([[0; LANES]; W], Vec::with_capacity(FEW_WORKERS), 0);
    while lane < used {
        let mut set = *set;
        set[0] += lane as u32;
        let mut assignment = set;
        let Ok(()) = network::arrange(&mut assignment, &mut row, &mut |_| Ok::<_, Infallible>(()));
        for (worker, task) in assignment.into_iter().enumerate() {
            let taker = &mut takers[set.iter().filter(|&&other| other < task).count()];
            *taker = from_fn(|at| if at < lane { taker[at] } else { 1 << worker });
        }
        let run = 1 << ((set[0] - 1) ^ (set[1] - 1)).ilog2();
        lane += (set[0].next_multiple_of(run) + 1 - set[0]) as usize;
    }
    takers
}

/// The worker that takes each place.
#[inline(always)]
fn choose<const W: usize>(ranks: &[Vec<i16>], set: &[u32; W]) -> Option<[Workers; W]> {
    let mut takers = [[0; LANES]; W];
    for (worker, ranks) in ranks.iter().enumerate() {
        let (mut ranks, mut best) = (look_up(ranks, set)?, [i16::MAX; LANES]);
        for (rank, taker) in ranks.iter_mut().zip(&takers) {
            *rank = from_fn(|lane| rank[lane] | (i16::from(taker[lane] != 0) * i16::MAX));
            best = from_fn(|lane| best[lane].min(rank[lane]));
        }
        for (rank, taker) in ranks.iter().zip(&mut takers) {
            *taker = from_fn(|lane| taker[lane] | mask(rank[lane] == best[lane]) & 1 << worker);
        }
    }
    Some(takers)
}

/// The worker that takes each place.
#[inline(always)]
fn pair_off<const W: usize>(tables: &[Vec<i16>], set: &[u32; W]) -> Option<[Workers; W]> {
    let mut ranks = [[[0; LANES]; W]; W];
    for (ranks, table) in ranks.iter_mut().zip(tables) {
        *ranks = look_up(table, set)?;
    }
    let (mut takers, mut busy) = ([[0; LANES]; W], [0; LANES]);
    for _ in 0..W {
        let mut best = [i16::MAX; LANES];
        for (worker, ranks) in ranks.iter_mut().enumerate() {
            for (rank, taker) in ranks.iter_mut().zip(&takers) {
                let gone: Workers = from_fn(|lane| taker[lane] | busy[lane] & 1 << worker);
                *rank = from_fn(|lane| rank[lane] | (i16::from(gone[lane] != 0) * i16::MAX));
                best = from_fn(|lane| best[lane].min(rank[lane]));
            }
        }
        for (worker, ranks) in ranks.iter().enumerate() {
            for (rank, taker) in ranks.iter().zip(&mut takers) {
                let first: Workers = from_fn(|lane| mask(rank[lane] == best[lane]) & 1 << worker);
                *taker = from_fn(|lane| taker[lane] | first[lane]);
                busy = from_fn(|lane| busy[lane] | first[lane]);
            }
        }
    }
    Some(takers)
}

/// The worker that takes each place.
#[inline(always)]
fn play<const W: usize>(
    mates: &[Vec<u8>],
    sure_rounds: u64,
    set: &[u32; W],
    used: usize,
) -> Option<[Workers; W]> {
    let mut idle: Workers = from_fn(|lane| mask((lane as u8) < used as u8) >> (8 - W));
    let mut takers = [[0; LANES]; W];
    for (round, mates) in (1..).zip(mates) {
        // The workers of the bins that no lesser element has used in this round.
        let mut open = idle;
        for (taker, mates) in takers.iter_mut().zip(look_up(mates, set)?) {
            let met: Workers = from_fn(|lane| mates[lane] & open[lane] & mask(taker[lane] == 0));
            let least: Workers = from_fn(|lane| met[lane] & met[lane].wrapping_neg());
            *taker = from_fn(|lane| taker[lane] | least[lane]);
            idle = from_fn(|lane| idle[lane] ^ least[lane]);
            open = from_fn(|lane| open[lane] ^ met[lane]);
        }
        // With one worker and one element left the outcome is known, and waiting for their bin takes longest.
        let waiting = if round < sure_rounds {
            idle.map(|idle| idle & idle.wrapping_sub(1))
        } else {
            idle
        };
        if waiting == [0; LANES] {
            for taker in &mut takers {
                *taker = from_fn(|lane| taker[lane] | idle[lane] & mask(taker[lane] == 0));
            }
            return Some(takers);
        }
    }
    None
}
