//! States, cores and pairs, and their order.
//!
//! A state is written as w ascending numbers, with a 0 in front for each task that it lacks. A
//! *core* is w - 1 numbers, written in the same way. The states *around* a core are the core plus
//! one number. Two states are adjacent just when they are around a common core, and then they have
//! only one. Pairs are ordered by core, then by the smaller added number, then by the larger.

use std::fmt;

use crate::order::{Order, binomial};
use crate::rejection::{Rejection, ensure, reject};
use crate::statement::Domain;

pub(crate) const MAX_SIZE: u64 = 1 << 20;
const MAX_PAIRS: u64 = 10_u64.pow(18);

impl Domain {
    /// Whether a state may have several copies of a task.
    pub(crate) fn repeats(self) -> bool {
        match self {
            Self::Multisets | Self::UpTo => true,
            Self::Sets => false,
        }
    }

    /// The least number in a state: 0 if it may lack tasks.
    pub(crate) fn least(self) -> u32 {
        match self {
            Self::Multisets | Self::Sets => 1,
            Self::UpTo => 0,
        }
    }
}

/// A size and a domain, within the limits.
#[derive(Clone)]
pub(crate) struct Problem {
    pub w: usize,
    pub t: u32,
    pub domain: Domain,
    pub states: Order,
    pub cores: Order,
    /// The number of pairs, by the closed form.
    pub pairs: u64,
}

impl Problem {
    pub(crate) fn new(w: u64, t: u64, domain: Domain) -> Result<Self, Rejection> {
        ensure!(
            w >= 1 && t >= 1,
            Malformed,
            "`w` and `t` must be at least 1"
        );
        ensure!(
            w <= MAX_SIZE && t <= MAX_SIZE,
            TooLarge,
            "w = {w}, t = {t} is past the limit of {MAX_SIZE} for each"
        );
        let repeats = domain.repeats();
        ensure!(
            repeats || w <= t,
            Malformed,
            "there is no set of {w} out of {t} tasks"
        );
        let Some(pairs @ ..=MAX_PAIRS) = count_pairs(w, t, domain) else {
            reject!(
                TooLarge,
                "w = {w}, t = {t} on {domain} is past the limit of 10^18 pairs"
            );
        };
        // Adjacency connects the states, so the limit on pairs bounds states and cores too.
        let (w, t, least) = (w as usize, t as u32, domain.least());
        let states = Order::new(w, least, t, repeats);
        let cores = Order::new(w - 1, least, t, repeats);
        Ok(Self {
            w,
            t,
            domain,
            states,
            cores,
            pairs,
        })
    }

    /// The size of a table with a row for each state. It saturates.
    pub(crate) fn entries(&self) -> u64 {
        self.states.count().saturating_mul(self.w as u64)
    }

    /// The numbers that can be added to a core, in ascending order.
    pub(crate) fn additions(&self, core: &[u32]) -> impl Iterator<Item = u32> {
        let least = self.domain.least();
        let repeats = self.domain.repeats();
        (least..=self.t).filter(move |number| repeats || core.binary_search(number).is_err())
    }

    /// The state with these tasks, which must be ascending and without zeros, if there is one.
    pub(crate) fn state_of(&self, tasks: &[u32]) -> Option<Vec<u32>> {
        let mut state = vec![0; self.w.checked_sub(tasks.len())?];
        state.extend(tasks);
        (!tasks.contains(&0) && self.states.contains(&state)).then_some(state)
    }
}

/// The closed form for the number of adjacent pairs, if that fits in 64 bits.
pub(crate) fn count_pairs(w: u64, t: u64, domain: Domain) -> Option<u64> {
    let (groups, pairs_in_each) = match domain {
        Domain::Multisets => (binomial(t + w - 2, w - 1), binomial(t, 2)),
        Domain::Sets => (binomial(t, w + 1), binomial(w + 1, 2)),
        Domain::UpTo => (binomial(t + w - 1, w - 1), binomial(t + 1, 2)),
    };
    groups?.checked_mul(pairs_in_each?)
}

/// Writes the state that is `core` plus `number`.
pub(crate) fn add(core: &[u32], number: u32, state: &mut [u32]) {
    let at = core.partition_point(|&other| other < number);
    state[..at].copy_from_slice(&core[..at]);
    state[at] = number;
    state[at + 1..].copy_from_slice(&core[at..]);
}

/// A state without its zeros.
pub(crate) fn tasks_of(state: &[u32]) -> &[u32] {
    &state[state.partition_point(|&number| number == 0)..]
}

/// How many numbers of the state `a` are not in the state `b`, with multiplicity. It is 1 just when
/// they are adjacent.
pub(crate) fn replaced(a: &[u32], b: &[u32]) -> usize {
    let mut rest = b.iter().peekable();
    let missing = a.iter().filter(|&number| {
        while rest.next_if(|&other| other < number).is_some() {}
        rest.next_if_eq(&number).is_none()
    });
    missing.count()
}

/// Whether the first workers hold exactly the tasks of the state, and the others are idle.
pub(crate) fn is_full(state: &[u32], assignment: &[u32]) -> bool {
    let tasks = tasks_of(state);
    let (busy, idle) = assignment.split_at(tasks.len());
    let mut held = busy.to_vec();
    held.sort_unstable();
    held == tasks && idle.iter().all(|&task| task == 0)
}

/// The number of workers whose entry differs.
pub(crate) fn cost(a: &[u32], b: &[u32]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

impl fmt::Display for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Multisets => "multisets",
            Self::Sets => "sets",
            Self::UpTo => "up-to",
        })
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "w = {}, t = {}, {}", self.w, self.t, self.domain)
    }
}
