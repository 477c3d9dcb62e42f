//! The states of a fleet, their ranks, and their pairs.
//!
//! States within `max_down` are ranked by their number of changes, then by the colexicographic order
//! of the changed backends, then by the levels. So the first witness of a figure has as few changes
//! as can be. Lost zones and sampled states follow as a plain list.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Fleet, MAX_ENTRIES};
use crate::problem::{Domain, Order, binomial};

/// A backend that is down, at level 0, or else reweighted by the factor of that number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Change {
    pub backend: u32,
    pub level: u32,
}

/// A state, as two ascending lists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct State {
    pub changes: Vec<Change>,
    pub members: Vec<u32>,
}

impl State {
    /// The changes that this state has beyond those of the one before it in a pair.
    pub fn added_to(&self, before: &Self) -> Vec<Change> {
        let is_new = |change: &Change| before.changes.binary_search(change).is_err();
        self.changes.iter().copied().filter(is_new).collect()
    }
}

/// No more changes than this can be ranked: the states with up to n changes number at least 2^n.
const DEEPEST: usize = MAX_ENTRIES.ilog2() as usize + 1;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct States {
    /// The first rank with each number of changes, and then the number of ranked states. They stop
    /// growing just past the limit, so that sums of sizes cannot overflow.
    starts: Vec<u64>,
    /// What a changed backend adds to the rank of its set, by its place and then by its number.
    steps: Vec<Vec<u64>>,
    /// In how many ways n backends can be changed, with at most d <= n of them down.
    ways: Vec<Vec<u64>>,
    most_down: usize,
    ranked_pairs: u64,
    listed: Vec<Vec<Change>>,
    listed_ranks: BTreeMap<Vec<Change>, u64>,
    listed_pairs: Vec<(u64, u64)>,
}

impl States {
    pub fn of(fleet: &Fleet) -> Self {
        let (backends, factors) = (u64::from(fleet.backends()), fleet.factors.len() as u64);
        let ways = |n: u64| {
            let exactly = |d| binomial(n, d).saturating_mul(factors.saturating_pow((n - d) as u32));
            let add = |sum: &mut u64, d| {
                *sum = sum.saturating_add(exactly(d));
                Some(*sum)
            };
            (0..=n).scan(0, add).collect()
        };
        let depth = fleet.depth() as usize;
        let mut states = Self {
            ways: (0..=depth.min(DEEPEST) as u64).map(ways).collect(),
            most_down: (fleet.backends() - fleet.min_live) as usize,
            ..Self::listing([])
        };
        for changes in 0..states.ways.len() {
            let (sets, most) = (binomial(backends, changes as u64), states.most_down);
            let ways = states.ways(changes, most);
            let end = (states.ranked()).saturating_add(sets.saturating_mul(ways));
            states.starts.push(end.min(MAX_ENTRIES + 1));
            if changes < depth {
                let onward = ways.saturating_mul(factors);
                let onward = onward.saturating_add(states.ways_after_down(changes, most));
                let pairs = sets.saturating_mul(backends - changes as u64);
                let pairs = pairs.saturating_mul(onward);
                states.ranked_pairs = states.ranked_pairs.saturating_add(pairs);
            }
            if changes > 0 && end <= MAX_ENTRIES {
                let step = |backend| binomial(backend, changes as u64);
                states.steps.push((0..backends).map(step).collect());
            }
        }
        // The loss of a zone of one backend may be a pair already.
        for zone in fleet.lost_zones() {
            if zone.len() > 1 || depth == 0 {
                let rank = states.list(zone);
                states.listed_pairs.push((0, rank));
            }
        }
        states
    }

    /// Just these states, in this order.
    fn listing(all: impl IntoIterator<Item = Vec<Change>>) -> Self {
        let mut states = Self {
            starts: vec![0],
            ..Self::default()
        };
        for changes in all {
            states.list(changes);
        }
        states
    }

    /// Just these pairs and their states, with the fewest changes first.
    pub fn of_pairs(pairs: Vec<[Vec<Change>; 2]>) -> Self {
        let mut all: Vec<_> = pairs.iter().flatten().collect();
        all.sort_unstable_by_key(|&changes| (changes.len(), changes));
        let mut states = Self::listing(all.into_iter().cloned());
        let ranks = |[from, to]: [Vec<Change>; 2]| (states.list(from), states.list(to));
        states.listed_pairs = pairs.into_iter().map(ranks).collect();
        states.listed_pairs.sort_unstable();
        states
    }

    /// The rank of a state, which is listed if it has none yet.
    fn list(&mut self, changes: Vec<Change>) -> u64 {
        self.find(&changes).unwrap_or_else(|| {
            let rank = self.ranked() + self.listed.len() as u64;
            self.listed.push(changes.clone());
            self.listed_ranks.insert(changes, rank);
            rank
        })
    }

    fn ranked(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    #[inline]
    fn ways(&self, changes: usize, most_down: usize) -> u64 {
        self.ways[changes][most_down.min(changes)]
    }

    /// [`Self::ways`], once another backend is down.
    #[inline]
    fn ways_after_down(&self, changes: usize, most_down: usize) -> u64 {
        (most_down.checked_sub(1)).map_or(0, |fewer| self.ways(changes, fewer))
    }

    fn find(&self, changes: &[Change]) -> Option<u64> {
        let down = changes.iter().filter(|change| change.level == 0).count();
        match self.ranked() > 0 && changes.len() <= self.steps.len() && down <= self.most_down {
            true => Some(self.rank(changes.len(), changes.iter())),
            false => self.listed_ranks.get(changes).copied(),
        }
    }

    /// The rank of a ranked state with `count` changes.
    #[inline]
    fn rank<'a>(&self, count: usize, changes: impl Iterator<Item = &'a Change> + Clone) -> u64 {
        let step =
            |(place, change): (usize, &Change)| self.steps[place][change.backend as usize - 1];
        let set: u64 = changes.clone().enumerate().map(step).sum();
        let (ways, mut down) = (self.ways(count, self.most_down), self.most_down);
        let mut rank = self.starts[count] + set * ways;
        if ways > 1 {
            for (change, rest) in changes.zip((0..count).rev()) {
                match u64::from(change.level) {
                    0 => down -= 1,
                    level => {
                        rank +=
                            self.ways_after_down(rest, down) + (level - 1) * self.ways(rest, down)
                    }
                }
            }
        }
        rank
    }

    /// The `place`-th way to change these backends.
    fn changes(&self, backends: &[u32], mut place: u64) -> impl Iterator<Item = Change> {
        let mut down = self.most_down;
        let rests = (0..backends.len()).rev();
        backends.iter().zip(rests).map(move |(&backend, rest)| {
            let Some(later) = place.checked_sub(self.ways_after_down(rest, down)) else {
                down -= 1;
                return Change { backend, level: 0 };
            };
            let ways = self.ways(rest, down);
            place = later % ways;
            let level = 1 + (later / ways) as u32;
            Change { backend, level }
        })
    }
}

/// Nothing may go over the states before [`Fleet::admit`] has accepted their number.
impl Fleet {
    pub(crate) fn states(&self) -> u64 {
        self.states.ranked() + self.states.listed.len() as u64
    }

    pub(crate) fn pairs(&self) -> u64 {
        (self.states.ranked_pairs).saturating_add(self.listed_pairs().len() as u64)
    }

    /// The first rank with each number of changes, and then the first listed rank.
    pub(crate) fn starts(&self) -> &[u64] {
        &self.states.starts
    }

    /// The ranks of the pairs that [`Self::each_pair`] does not visit. The lesser is first.
    pub(crate) fn listed_pairs(&self) -> &[(u64, u64)] {
        &self.states.listed_pairs
    }

    /// The rank of the state with these ascending changes, if it is asked about.
    pub(crate) fn rank(&self, changes: &[Change]) -> Option<u64> {
        self.states.find(changes)
    }

    pub(crate) fn state(&self, rank: u64) -> State {
        let mut found = State::default();
        self.each(rank..rank + 1, |_, state| found.clone_from(state));
        found
    }

    /// Visits each change that makes a ranked pair of `state`, with the rank that it leads to.
    #[inline]
    pub(crate) fn each_pair<E>(
        &self,
        rank: u64,
        state: &State,
        mut visit: impl FnMut(Change, u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let (states, count) = (&*self.states, state.changes.len());
        if rank >= states.ranked() || count >= self.depth() as usize {
            return Ok(());
        }
        let can_lose = state.members.len() > self.min_live as usize;
        let levels = u32::from(!can_lose)..self.factors.len() as u32 + 1;
        let steps = |first: usize, changes: &[Change]| -> u64 {
            let steps = std::iter::zip(&states.steps[first..], changes);
            steps
                .map(|(steps, change)| steps[change.backend as usize - 1])
                .sum()
        };
        for below in 0..=count {
            let (before, after) = state.changes.split_at(below);
            let first = before.last().map_or(1, |change| change.backend + 1);
            let between = first
                ..after
                    .first()
                    .map_or(self.backends() + 1, |change| change.backend);
            if between.is_empty() {
                continue;
            } else if self.factors.is_empty() {
                // The ranks of these pairs differ in one term.
                let rest = states.starts[count + 1] + steps(0, before) + steps(below + 1, after);
                for backend in between {
                    let to = rest + states.steps[below][backend as usize - 1];
                    visit(Change { backend, level: 0 }, to)?;
                }
                continue;
            }
            for (backend, level) in itertools::iproduct!(between, levels.clone()) {
                let change = Change { backend, level };
                let changes = before.iter().chain([&change]).chain(after);
                visit(change, states.rank(count + 1, changes))?;
            }
        }
        Ok(())
    }

    /// Visits the states with these ranks, until `visit` fails.
    pub(crate) fn try_each<E>(
        &self,
        ranks: Range<u64>,
        mut visit: impl FnMut(u64, &State) -> Result<(), E>,
    ) -> Result<(), E> {
        let (states, mut state) = (&*self.states, State::default());
        for (count, ends) in states.starts.windows(2).enumerate() {
            let [start, end] =
                [ranks.start, ranks.end].map(|r| r.clamp(ends[0], ends[1]) - ends[0]);
            if start == end {
                continue;
            }
            let ways = states.ways(count, states.most_down);
            let order = Order::new(count, self.backends(), Domain::Sets);
            order.try_each(start / ways..end.div_ceil(ways), |set, backends| {
                (start.max(set * ways)..end.min((set + 1) * ways)).try_for_each(|place| {
                    state.changes.clear();
                    (state.changes).extend(states.changes(backends, place - set * ways));
                    self.fill_members(&mut state);
                    visit(ends[0] + place, &state)
                })
            })?;
        }
        (ranks.start.max(states.ranked())..ranks.end).try_for_each(|rank| {
            let changes = &states.listed[(rank - states.ranked()) as usize];
            state.changes.clone_from(changes);
            self.fill_members(&mut state);
            visit(rank, &state)
        })
    }

    pub(crate) fn each(&self, ranks: Range<u64>, mut visit: impl FnMut(u64, &State)) {
        let Ok(()) = self.try_each::<std::convert::Infallible>(ranks, |rank, state| {
            visit(rank, state);
            Ok(())
        });
    }

    fn fill_members(&self, State { changes, members }: &mut State) {
        let unchanged = |backends: Range<u32>| backends.map(|backend| self.member(backend, 0));
        let mut next = 1;
        members.clear();
        for &Change { backend, level } in &*changes {
            members.extend(unchanged(next..backend));
            if level > 0 {
                members.push(self.member(backend, level));
            }
            next = backend + 1;
        }
        members.extend(unchanged(next..self.backends() + 1));
    }

    /// The changes of the state that has these members, in any order.
    pub(crate) fn changes(&self, members: &[u32]) -> Vec<Change> {
        let mut levels = vec![Some(0); self.backends() as usize];
        for &member in members {
            let level = self.level(member);
            levels[self.backend(member) as usize - 1] = (level > 0).then_some(level);
        }
        let change =
            |(backend, level): (u32, Option<u32>)| level.map(|level| Change { backend, level });
        (1..).zip(levels).filter_map(change).collect()
    }
}
