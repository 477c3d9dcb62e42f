//! The problem that `membership` is about: slots, backends, and the sets of them that may be live.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;

use super::{Domain, MAX_WORKERS, Order, binomial};
use crate::{Error, Result};

const MAX_BACKENDS: u32 = 4096;
/// States times slots.
const MAX_ENTRIES: u64 = 1 << 36;
const LONGEST_NAME: usize = 255;

/// Slots 1..=W, and backends 1..=T of which at least M are live.
///
/// States are ranked by how many backends are down, and then by the colexicographic order of those.
/// So the first witness of a figure is one with as few backends down as can be.
#[derive(Clone, Debug)]
pub(crate) struct Fleet {
    pub slots: u32,
    pub names: Option<Vec<String>>,
    pub weights: Vec<u32>,
    pub min_live: u32,
    /// The first rank with each number of backends down, and then the number of states.
    starts: Vec<u64>,
    /// What a backend adds to a rank, by its place among those that are down and then by its number.
    steps: Vec<Vec<u64>>,
}

/// A state, as two ascending lists.
pub(crate) struct LiveSet {
    pub live: Vec<u32>,
    pub down: Vec<u32>,
}

/// The backends as a user gives them.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub enum Backends {
    Count(u32),
    Named(Vec<String>),
}

fn refuse<T>(fault: String) -> Result<T> {
    Err(Error::Input(fault))
}

fn check_names(names: &[String]) -> Result<()> {
    let mut seen = HashSet::new();
    for (name, number) in names.iter().zip(1..) {
        let is_unfit = |c: char| c.is_whitespace() || c.is_control() || c == ',';
        if name.is_empty() || name.len() > LONGEST_NAME || name.contains(is_unfit) {
            let name: String = name.chars().take(40).collect();
            return refuse(format!(
                "backend {number} is called {name:?}, but a name has 1 to {LONGEST_NAME} bytes, \
                 and no space, comma or control character"
            ));
        }
        if !seen.insert(name) {
            return refuse(format!("the name {name:?} is repeated among the backends"));
        }
    }
    Ok(())
}

/// The first rank of each size of state from `backends` down to `min_live`, and then their number.
/// They stop growing just past the limit, so that sums of sizes cannot overflow.
fn starts(backends: u32, min_live: u32) -> Vec<u64> {
    let ends = (min_live..=backends).rev().scan(0u64, |states, live| {
        if *states <= MAX_ENTRIES {
            let more = binomial(backends.into(), live.into());
            *states = states.saturating_add(more).min(MAX_ENTRIES + 1);
        }
        Some(*states)
    });
    [0].into_iter().chain(ends).collect()
}

impl Fleet {
    /// Nothing may go over the states before [`Self::admit`] has accepted their number.
    pub fn new(
        slots: u32,
        backends: Backends,
        weights: Option<Vec<u32>>,
        min_live: u32,
    ) -> Result<Self> {
        let (count, names) = match backends {
            Backends::Count(count) => (count, None),
            Backends::Named(names) => (names.len() as u32, Some(names)),
        };
        for (what, given, most) in [
            ("slots", slots, MAX_WORKERS),
            ("backends", count, MAX_BACKENDS),
        ] {
            if !(1..=most).contains(&given) {
                return Err(Error::Limit(format!(
                    "there must be from 1 to {most} {what}, not {given}"
                )));
            }
        }
        check_names(names.as_deref().unwrap_or_default())?;
        let weights = weights.unwrap_or_else(|| vec![1; count as usize]);
        if weights.len() != count as usize {
            let given = weights.len();
            return refuse(format!(
                "each of the {count} backends needs a weight, and the list has {given}"
            ));
        }
        if let Some(place) = weights.iter().position(|&weight| weight == 0) {
            let number = place + 1;
            return refuse(format!(
                "backend {number} has weight 0; leave it out, or give it a weight of at least 1"
            ));
        }
        if !(1..=count).contains(&min_live) {
            return refuse(format!(
                "‹min_live› must be from 1 to the {count} backends, not {min_live}"
            ));
        }
        let starts = starts(count, min_live);
        let counted = starts[2..]
            .iter()
            .take_while(|&&end| end <= MAX_ENTRIES)
            .count();
        let step = |place: u32| {
            let step = move |backend: u32| binomial(backend.into(), u64::from(place) + 1);
            (0..count).map(step).collect()
        };
        Ok(Self {
            slots,
            names,
            weights,
            min_live,
            starts,
            steps: (0..counted as u32).map(step).collect(),
        })
    }

    pub fn backends(&self) -> u32 {
        self.weights.len() as u32
    }

    /// What the user calls a backend.
    pub fn name(&self, backend: u32) -> String {
        match &self.names {
            Some(names) => names[backend as usize - 1].clone(),
            None => backend.to_string(),
        }
    }

    pub fn states(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    /// Refuses a size that is past the limit, or for whose number of states `room` fails.
    /// The refusal names the least `min_live` that passes both, and whose result can be signed.
    pub fn admit(&self, room: impl Fn(u64) -> Result<()>) -> Result<()> {
        let (slots, backends) = (u64::from(self.slots), self.backends());
        let fits = |states: u64| match states * slots <= MAX_ENTRIES {
            true => room(states),
            false => Err(Error::Limit(format!(
                "{slots} slots on {backends} backends are past the limit of 2^36 for states times slots"
            ))),
        };
        fits(self.states()).map_err(|refusal| {
            let runs = |&(live, &states): &(u32, &u64)| {
                let checkable =
                    || wta_check::limits::membership(slots, backends.into(), live.into());
                fits(states).is_ok() && checkable().is_ok()
            };
            let sizes = (self.min_live..=backends).rev().zip(&self.starts[1..]);
            match sizes.take_while(runs).last() {
                Some((live, _)) => Error::Limit(format!("{refusal}; ‹min_live = {live}› fits")),
                None => refusal,
            }
        })
    }

    pub fn pairs(&self) -> u64 {
        let pairs =
            |live: u32| binomial(self.backends().into(), live.into()).saturating_mul(live.into());
        (self.min_live + 1..=self.backends())
            .map(pairs)
            .fold(0, u64::saturating_add)
    }

    /// The rank of the state in which these ascending backends are down.
    pub fn rank<'a>(&self, down: impl IntoIterator<Item = &'a u32>) -> u64 {
        let (mut count, mut rank) = (0, 0);
        for (&backend, steps) in down.into_iter().zip(&self.steps) {
            count += 1;
            rank += steps[backend as usize - 1];
        }
        self.starts[count] + rank
    }

    /// The rank of `state` without its live backend `lost`.
    pub fn rank_without(&self, state: &LiveSet, lost: u32) -> u64 {
        let (below, above) = state
            .down
            .split_at(state.down.partition_point(|&b| b < lost));
        self.rank(below.iter().chain([&lost]).chain(above))
    }

    /// The backends that are not among these ascending ones.
    pub fn others(&self, some: &[u32]) -> impl Iterator<Item = u32> {
        let mut some = some.iter().peekable();
        (1..=self.backends()).filter(move |backend| some.next_if_eq(&backend).is_none())
    }

    pub fn state(&self, rank: u64) -> LiveSet {
        let count = self.starts.partition_point(|&start| start <= rank) - 1;
        let down = self.order(count).unrank(rank - self.starts[count]);
        let live = self.others(&down).collect();
        LiveSet { live, down }
    }

    fn order(&self, down: usize) -> Order {
        Order::new(down, self.backends(), Domain::Sets)
    }

    /// Visits the states with these ranks, until `visit` fails.
    pub fn try_each<E>(
        &self,
        ranks: Range<u64>,
        mut visit: impl FnMut(u64, &LiveSet) -> Result<(), E>,
    ) -> Result<(), E> {
        let (live, down) = (Vec::new(), Vec::new());
        let mut state = LiveSet { live, down };
        for (count, ends) in self.starts.windows(2).enumerate() {
            let within = |rank: u64| rank.clamp(ends[0], ends[1]) - ends[0];
            let places = within(ranks.start)..within(ranks.end);
            self.order(count).try_each(places, |place, down| {
                down.clone_into(&mut state.down);
                state.live.clear();
                let mut next = 1;
                for &end in down.iter().chain([&(self.backends() + 1)]) {
                    state.live.extend(next..end);
                    next = end + 1;
                }
                visit(ends[0] + place, &state)
            })?;
        }
        Ok(())
    }

    /// The share of each live backend, in turn: its whole part, and the remainder over their total weight.
    pub fn shares(&self, live: &[u32]) -> impl Iterator<Item = (u32, u64)> {
        let weight = |&backend: &u32| u64::from(self.weights[backend as usize - 1]);
        let total: u64 = live.iter().map(weight).sum();
        live.iter().map(move |backend| {
            let product = u64::from(self.slots) * weight(backend);
            ((product / total) as u32, product % total)
        })
    }
}

impl fmt::Display for Fleet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count| if count == 1 { "" } else { "s" };
        let (slots, backends) = (self.slots, self.backends());
        write!(f, "{slots} slot{} on ", plural(slots))?;
        write!(f, "{backends} backend{}", plural(backends))?;
        match self.min_live {
            1 => Ok(()),
            least => write!(f, ", at least {least} live"),
        }
    }
}
