//! The pass that measures each state, and each loss of one of its backends.

use std::ops::Range;

use serde::Serialize;

use crate::Result;
use crate::function::owners::{Cells, Owners};
use crate::job::{self, Job};
use crate::problem::backends::{Fleet, LiveSet};
use crate::run::Run;

/// Entries that one thread compares at a time.
const CHUNK_ENTRIES: u64 = 1 << 22;

/// The states with one number of live backends, and the pairs whose larger state they are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct ByLive {
    pub live: u32,
    pub states: u64,
    pub pairs: u64,
    pub failing_states: u64,
    pub moved: u32,
    pub excess: u32,
    pub imbalance: u32,
    pub total_moved: u64,
    pub total_excess: u64,
    pub total_imbalance: u64,
}

impl ByLive {
    fn add(&mut self, other: &Self) {
        self.states += other.states;
        self.pairs += other.pairs;
        self.failing_states += other.failing_states;
        self.moved = self.moved.max(other.moved);
        self.excess = self.excess.max(other.excess);
        self.imbalance = self.imbalance.max(other.imbalance);
        self.total_moved += other.total_moved;
        self.total_excess += other.total_excess;
        self.total_imbalance += other.total_imbalance;
    }
}

/// Where a figure is reached: in the state of `rank`, by losing `backend` or by its load.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub figure: u32,
    pub rank: u64,
    pub backend: u32,
}

/// Keeps the first of the greatest.
fn raise(peak: &mut Option<Peak>, later: Option<Peak>) {
    if later.map(|later| later.figure) > peak.map(|peak| peak.figure) {
        *peak = later;
    }
}

/// What a stretch of states comes to.
#[derive(Default)]
pub(super) struct Figures {
    pub layers: Vec<ByLive>,
    /// The rank of the first state that fails.
    pub failure: Option<u64>,
    pub moved: Option<Peak>,
    pub excess: Option<Peak>,
    pub imbalance: Option<Peak>,
}

impl Figures {
    fn add(&mut self, later: ByLive) {
        match self.layers.last_mut() {
            Some(last) if last.live == later.live => last.add(&later),
            _ => self.layers.push(later),
        }
    }

    /// The ranks of the states that a report shows.
    pub fn shown(&self, fleet: &Fleet) -> Vec<u64> {
        let mut ranks = Vec::from_iter(self.failure);
        ranks.extend(self.imbalance.map(|peak| peak.rank));
        for peak in self.moved.iter().chain(&self.excess) {
            let after = fleet.rank_without(&fleet.state(peak.rank), peak.backend);
            ranks.extend([peak.rank, after]);
        }
        ranks.sort_unstable();
        ranks.dedup();
        ranks
    }
}

impl job::Tally for Figures {
    fn append(&mut self, later: Self) {
        later.layers.into_iter().for_each(|layer| self.add(layer));
        self.failure = self.failure.or(later.failure);
        raise(&mut self.moved, later.moved);
        raise(&mut self.excess, later.excess);
        raise(&mut self.imbalance, later.imbalance);
    }
}

/// An owner as the table stores it.
trait Owner: Copy + Eq + Into<usize> + TryFrom<u32> {}
impl Owner for u8 {}
impl Owner for u16 {}

/// How many slots change owner, and how many of those `lost` did not own.
fn movement<O: Owner>(before: &[O], after: &[O], lost: O) -> (u32, u32) {
    // Counting in bytes lets the compiler take a whole vector of slots at a time.
    const MOST: usize = 224;
    let (mut moved, mut excess) = (0, 0);
    for (before, after) in before.chunks(MOST).zip(after.chunks(MOST)) {
        let (mut some_moved, mut some_excess) = (0u8, 0u8);
        for (&before, &after) in before.iter().zip(after) {
            some_moved = some_moved.wrapping_add((before != after).into());
            some_excess = some_excess.wrapping_add(((before != after) & (before != lost)).into());
        }
        moved += u32::from(some_moved);
        excess += u32::from(some_excess);
    }
    (moved, excess)
}

/// How many slots each owner has, 0 included.
pub(super) fn loads(owners: impl Iterator<Item = usize>, fleet: &Fleet) -> Vec<u32> {
    let mut loads = vec![0; fleet.backends() as usize + 1];
    owners.for_each(|owner| loads[owner] += 1);
    loads
}

pub(super) struct Measure<'a> {
    fleet: &'a Fleet,
    owners: &'a Owners,
    run: &'a Run,
}

impl<'a> Measure<'a> {
    pub fn new(fleet: &'a Fleet, owners: &'a Owners, run: &'a Run) -> Self {
        Self { fleet, owners, run }
    }

    fn state<O: Owner>(
        &self,
        cells: &[O],
        rank: u64,
        state: &LiveSet,
        tally: &mut Figures,
    ) -> Result<()> {
        let (fleet, slots) = (self.fleet, self.fleet.slots as usize);
        let row = |rank: u64| &cells[rank as usize * slots..][..slots];
        let peak = |figure, backend| {
            Some(Peak {
                figure,
                rank,
                backend,
            })
        };
        let mut layer = ByLive {
            live: state.live.len() as u32,
            states: 1,
            ..ByLive::default()
        };

        let (loads, mut owned) = (loads(row(rank).iter().map(|&owner| owner.into()), fleet), 0);
        for (&backend, (floor, remainder)) in state.live.iter().zip(fleet.shares(&state.live)) {
            let (load, ceiling) = (loads[backend as usize], floor + u32::from(remainder > 0));
            let imbalance = load.saturating_sub(ceiling).max(floor.saturating_sub(load));
            owned += load;
            layer.imbalance = layer.imbalance.max(imbalance);
            raise(&mut tally.imbalance, peak(imbalance, backend));
        }
        layer.total_imbalance = layer.imbalance.into();
        if owned < fleet.slots {
            layer.failing_states = 1;
            tally.failure.get_or_insert(rank);
        }

        let can_lose = layer.live > fleet.min_live;
        for &lost in state.live.iter().filter(|_| can_lose) {
            let Ok(as_owner) = O::try_from(lost) else {
                return Err(crate::Error::Internal(format!(
                    "backend {lost} fits no cell"
                )));
            };
            let after = row(fleet.rank_without(state, lost));
            let (moved, excess) = movement(row(rank), after, as_owner);
            layer.add(&ByLive {
                pairs: 1,
                moved,
                excess,
                total_moved: moved.into(),
                total_excess: excess.into(),
                ..ByLive::default()
            });
            raise(&mut tally.moved, peak(moved, lost));
            raise(&mut tally.excess, peak(excess, lost));
            // With rows this long, one state can outlast a time limit.
            if slots >= 1 << 16 {
                self.run.proceed()?;
            }
        }
        tally.add(layer);
        Ok(())
    }
}

impl Job for Measure<'_> {
    type Tally = Figures;

    fn units(&self) -> u64 {
        self.fleet.states()
    }

    fn measure(&self) -> (&'static str, u64) {
        ("states", 1)
    }

    fn chunk_end(&self, start: u64) -> u64 {
        // Finding a pair's row costs about as much as comparing this many slots.
        let pair = u64::from(self.fleet.slots) + 256;
        start + CHUNK_ENTRIES.div_ceil(pair * u64::from(self.fleet.backends()))
    }

    fn bytes(&self) -> u64 {
        0
    }

    fn worker(&self) -> impl FnMut(Range<u64>) -> Result<Figures> {
        |ranks| {
            let mut tally = Figures::default();
            self.fleet
                .try_each(ranks, |rank, state| match &self.owners.cells {
                    Cells::Narrow(cells) => self.state(cells, rank, state, &mut tally),
                    Cells::Wide(cells) => self.state(cells, rank, state, &mut tally),
                })?;
            Ok(tally)
        }
    }
}
