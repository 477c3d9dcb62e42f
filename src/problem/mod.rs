//! Sizes, domains, states and cores.

mod count;
pub(crate) mod fleet;
mod order;
mod ratio;
mod sort;
mod state;

use std::fmt;

use serde::{Deserialize, Serialize};

pub(crate) use count::{Counts, binomial};
pub(crate) use order::{Jump, Order, Ranker};
pub(crate) use ratio::Ratio;
pub(crate) use sort::sort_into;
pub use state::{Assigned, Pair};
pub(crate) use state::{cost, is_full, tasks_of};

use crate::{Error, Result};

pub(crate) const MAX_WORKERS: u32 = 1 << 20;

/// Which collections of tasks are states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Domain {
    /// Exactly w tasks, repeats allowed
    #[default]
    Multisets,
    /// Exactly w distinct tasks
    Sets,
    /// At most w tasks, repeats allowed
    UpTo,
}

impl Domain {
    /// Whether a state may hold a task twice.
    pub(crate) fn repeats(self) -> bool {
        match self {
            Self::Multisets | Self::UpTo => true,
            Self::Sets => false,
        }
    }

    /// Whether a state may have fewer than w tasks, which leaves workers idle.
    pub(crate) fn has_idle(self) -> bool {
        match self {
            Self::Multisets | Self::Sets => false,
            Self::UpTo => true,
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Multisets => "multisets",
            Self::Sets => "sets",
            Self::UpTo => "up-to",
        })
    }
}

/// Workers 1..=w, tasks 1..=t, and a domain of states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Problem {
    w: u32,
    t: u32,
    domain: Domain,
}

impl Problem {
    /// Any size that has a state, with at most 2^20 workers. It need not be small enough to verify.
    pub fn new(w: u32, t: u32, domain: Domain) -> Result<Self> {
        if w == 0 || t == 0 {
            return Err(Error::Input(format!(
                "w and t must be at least 1, but w = {w} and t = {t}"
            )));
        }
        if !domain.repeats() && w > t {
            return Err(Error::Input(format!(
                "there is no set of w = {w} tasks out of t = {t}; on sets, t must be at least w"
            )));
        }
        let problem = Self { w, t, domain };
        if w > MAX_WORKERS {
            return Err(problem.too_large(&format!("w = {MAX_WORKERS}")));
        }
        Ok(problem)
    }

    /// The number of workers.
    pub fn w(self) -> u32 {
        self.w
    }

    /// The number of tasks.
    pub fn t(self) -> u32 {
        self.t
    }

    /// The domain.
    pub fn domain(self) -> Domain {
        self.domain
    }

    /// The length of an assignment.
    pub(crate) fn workers(self) -> usize {
        self.w as usize
    }

    /// How many elements one task has.
    pub(crate) fn copies(self) -> u64 {
        if self.domain.repeats() {
            self.w.into()
        } else {
            1
        }
    }

    /// The paper's n.
    pub(crate) fn elements(self) -> u64 {
        self.copies() * u64::from(self.t)
    }

    /// The elements of the ascending `tasks`, in ascending order.
    pub(crate) fn elements_of(self, tasks: &[u32]) -> impl Iterator<Item = u64> {
        tasks.chunk_by(|a, b| a == b).flat_map(move |run| {
            let first = u64::from(run[0] - 1) * self.copies();
            first..first + run.len() as u64
        })
    }

    pub(crate) fn task_of(self, element: u64) -> u32 {
        (element / self.copies()) as u32 + 1
    }

    /// How many tasks can be added to a core. Each makes a state.
    pub(crate) fn additions(self) -> u64 {
        self.states().choices()
    }

    /// The cost that `sorted` achieves.
    pub(crate) fn trivial_bound(self) -> u32 {
        self.trivial_formula().1
    }

    /// [`Self::trivial_bound`] in symbols, and its value.
    pub(crate) fn trivial_formula(self) -> (&'static str, u32) {
        match self.domain {
            Domain::Sets if self.w == self.t => ("t-w", 0),
            Domain::Multisets | Domain::Sets => ("min(w, t-1)", self.w.min(self.t - 1)),
            Domain::UpTo => ("min(w, t)", self.w.min(self.t)),
        }
    }

    /// The states, padded to length w with leading zeros; [`tasks_of`] takes those off.
    pub(crate) fn states(self) -> Order {
        Order::new(self.workers(), self.t, self.domain)
    }

    /// The cores, padded to length w - 1.
    pub(crate) fn cores(self) -> Order {
        Order::new(self.workers() - 1, self.t, self.domain)
    }

    /// Calls `visit` with each padded state around `core`, by ascending added task.
    pub(crate) fn around(self, core: &[u32], mut visit: impl FnMut(&[u32])) {
        let Ok(()) = self.try_around::<std::convert::Infallible>(core, |state| {
            visit(state);
            Ok(())
        });
    }

    /// [`Self::around`], until `visit` fails.
    pub(crate) fn try_around<E>(
        self,
        core: &[u32],
        mut visit: impl FnMut(&[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut state = [&[0], core].concat();
        let mut place = 0;
        for added in self.states().least()..=self.t {
            while place < core.len() && core[place] <= added {
                state[place] = core[place];
                place += 1;
            }
            state[place] = added;
            if self.domain.repeats() || place == 0 || core[place - 1] != added {
                visit(&state)?;
            }
        }
        Ok(())
    }

    /// `tasks` in ascending order, if they are a state.
    pub(crate) fn state(self, tasks: &[u32]) -> Result<Vec<u32>> {
        let Self { w, t, domain } = self;
        if let Some(place) = tasks.iter().position(|task| !(1..=t).contains(task)) {
            return Err(Error::Input(format!(
                "task {} (number {} in the list) is not in 1..{t}",
                tasks[place],
                place + 1
            )));
        }
        if tasks.len() > self.workers() || (!domain.has_idle() && tasks.len() < self.workers()) {
            let needed = if domain.has_idle() {
                "at most"
            } else {
                "exactly"
            };
            return Err(Error::Input(format!(
                "a state on {domain} has {needed} w = {w} tasks, but this has {}",
                tasks.len()
            )));
        }
        let mut tasks = tasks.to_vec();
        tasks.sort_unstable();
        match tasks.windows(2).find(|two| two[0] == two[1]) {
            Some(two) if !domain.repeats() => Err(Error::Input(format!(
                "task {} is repeated, and the domain is sets",
                two[0]
            ))),
            _ => Ok(tasks),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "w = {}, t = {} on {}", self.w, self.t, self.domain)
    }
}
