//! The pass that measures each state and each pair, and keeps the first of the greatest figures.

use std::cmp::Reverse;
use std::ops::Range;

use itertools::Itertools;
use serde::Serialize;

use super::measure::{Rules, imbalance, loads, movement};
use crate::Result;
use crate::function::owners::{Cells, Owners, Rows, differing};
use crate::job::{self, Job, Prefix};
use crate::problem::fleet::{Change, Decimal, Fleet, State};
use crate::run::Run;

/// Entries that one thread compares at a time.
const CHUNK_ENTRIES: u64 = 1 << 22;

/// The states with one number of live backends, and the pairs whose first state they are.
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

/// Where a figure is reached: in the state of `rank`, or in the pair from there `to` another.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub figure: u64,
    /// Its place in the order of states or of pairs.
    order: (u64, Option<Change>),
    pub rank: u64,
    pub to: u64,
}

/// Keeps the first of the greatest.
#[inline]
fn raise(peak: &mut Option<Peak>, other: Peak) {
    if peak.is_none_or(|peak| {
        (other.figure, Reverse(other.order)) > (peak.figure, Reverse(peak.order))
    }) {
        *peak = Some(other);
    }
}

/// What some states and pairs come to.
#[derive(Default)]
pub(super) struct Figures {
    pub layers: Vec<ByLive>,
    /// The rank of the first state that fails.
    pub failure: Option<u64>,
    pub moved: Option<Peak>,
    pub excess: Option<Peak>,
    pub imbalance: Option<Peak>,
    /// In hundredths. `None` for a skew of 1.
    pub skew: Option<Peak>,
    pub differing: Option<Peak>,
}

impl Figures {
    fn add(&mut self, more: ByLive) {
        match self
            .layers
            .iter_mut()
            .rfind(|layer| layer.live == more.live)
        {
            Some(layer) => layer.add(&more),
            None => self.layers.push(more),
        }
    }

    /// The ranks of the states that a report shows.
    pub fn shown(&self) -> Vec<u64> {
        let peaks = [
            self.moved,
            self.excess,
            self.imbalance,
            self.skew,
            self.differing,
        ];
        let ranks = peaks
            .into_iter()
            .flatten()
            .flat_map(|peak| [peak.rank, peak.to]);
        ranks.chain(self.failure).sorted().dedup().collect()
    }
}

impl job::Tally for Figures {
    fn append(&mut self, later: Self) {
        later.layers.into_iter().for_each(|layer| self.add(layer));
        self.failure = self.failure.into_iter().chain(later.failure).min();
        for (peak, other) in [
            (&mut self.moved, later.moved),
            (&mut self.excess, later.excess),
            (&mut self.imbalance, later.imbalance),
            (&mut self.skew, later.skew),
            (&mut self.differing, later.differing),
        ] {
            other.inspect(|&other| raise(peak, other));
        }
    }
}

/// Its units are the states, each with its ranked pairs, and then the listed pairs.
pub(super) struct Pass<'a> {
    fleet: &'a Fleet,
    rules: Rules<'a>,
    owners: &'a Owners,
    against: Option<&'a Owners>,
    /// Only the answered states of these ranks are measured, and the pairs that end in one.
    window: Range<u64>,
    run: &'a Run,
}

impl<'a> Pass<'a> {
    pub fn new(
        fleet: &'a Fleet,
        (owners, against): (&'a Owners, Option<&'a Owners>),
        window: Range<u64>,
        run: &'a Run,
    ) -> Self {
        Self {
            fleet,
            rules: Rules::new(fleet),
            owners,
            against,
            window,
            run,
        }
    }

    /// The figures as far as the run allows, and whether that was to the end.
    pub fn figures(&self) -> Result<(Figures, bool)> {
        // A pair starts one layer before it ends.
        let mut starts = self.fleet.starts().iter().rev();
        let next = starts
            .find(|&&start| start <= self.window.start)
            .and(starts.next());
        let (next, end) = (next.copied().unwrap_or(0), self.units());
        let tally = Figures::default();
        self.run.progress.begin("states", next, end);
        let done = job::drive(self, Prefix { next, tally }, end, self.run, |_| Ok(true));
        self.run.progress.end();
        done.map(|done| (done.tally, done.next == end))
    }

    #[inline]
    fn is_due(&self, rank: u64) -> bool {
        self.window.contains(&rank) && self.owners.known[rank as usize]
    }

    fn layer(&self, state: &State) -> ByLive {
        let live = state.members.len() as u32;
        ByLive {
            live: if self.fleet.is_wide { 0 } else { live },
            ..ByLive::default()
        }
    }

    fn state(
        &self,
        rows: &impl Rows,
        rank: u64,
        state: &State,
        layer: &mut ByLive,
        tally: &mut Figures,
    ) {
        let (fleet, answer) = (self.fleet, rows.row(rank));
        let peak = |figure| Peak {
            figure,
            order: (rank, None),
            rank,
            to: rank,
        };
        let loads = loads(fleet, &answer);
        (layer.states, layer.imbalance) = (1, imbalance(fleet, state, &loads).0);
        layer.total_imbalance = layer.imbalance.into();
        raise(&mut tally.imbalance, peak(layer.total_imbalance));
        if self.rules.fails(state, &answer, &loads) {
            layer.failing_states = 1;
            tally.failure.get_or_insert(rank);
        } else if fleet.is_wide
            && let Some(relief) = self.rules.skew(state, &answer, &loads)
        {
            raise(&mut tally.skew, peak(relief.hundredths));
        }
        if let Some(against) = self.against.filter(|other| other.known[rank as usize]) {
            let [ours, theirs] = [self.owners, against].map(|owners| owners.row(rank));
            let keys = differing(&ours, &theirs, fleet.replicas as usize);
            raise(&mut tally.differing, peak(keys.count() as u64));
        }
    }

    /// `at` has no figure yet.
    #[inline]
    fn pair(
        &self,
        rows: &impl Rows,
        at: Peak,
        changed: &[u32],
        layer: &mut ByLive,
        tally: &mut Figures,
    ) {
        let (heavy, light) = match at.order.1.map(|change| self.fleet.factor(change)) {
            Some(factor) if factor > Decimal::ONE => (at.to, at.rank),
            _ => (at.rank, at.to),
        };
        let (mut moved, mut excess) = (0, 0);
        rows.compare(heavy, light, |heavy, light| {
            let more = movement(self.fleet, heavy, light, changed);
            (moved, excess) = (moved + more.0, excess + more.1);
        });
        layer.add(&ByLive {
            pairs: 1,
            moved,
            excess,
            total_moved: moved.into(),
            total_excess: excess.into(),
            ..ByLive::default()
        });
        for (peak, figure) in [(&mut tally.moved, moved), (&mut tally.excess, excess)] {
            // Within a chunk pairs come in order.
            if peak.is_none_or(|peak| peak.figure < figure.into()) {
                let figure = figure.into();
                *peak = Some(Peak { figure, ..at });
            }
        }
    }

    fn chunk(&self, rows: &impl Rows, units: Range<u64>) -> Result<Figures> {
        let (fleet, known, mut tally) = (self.fleet, &self.owners.known, Figures::default());
        let at = |order, rank, to| Peak {
            figure: 0,
            order,
            rank,
            to,
        };
        let ranks = units.start.min(self.window.end)..units.end.min(self.window.end);
        if known.contains_any_in_range(ranks.start as usize..ranks.end as usize) {
            fleet.try_each(ranks, |rank, state| {
                if !known[rank as usize] {
                    return Ok(());
                }
                let mut layer = self.layer(state);
                if rank >= self.window.start {
                    self.state(rows, rank, state, &mut layer, &mut tally);
                }
                fleet.each_pair(rank, state, |change, to| {
                    if self.is_due(to) {
                        let at = at((rank, Some(change)), rank, to);
                        self.pair(rows, at, &[change.backend], &mut layer, &mut tally);
                    }
                    // With rows this long, one state can outlast a time limit.
                    match fleet.width() >= 1 << 16 {
                        true => self.run.proceed(),
                        false => Ok(()),
                    }
                })?;
                tally.add(layer);
                Ok::<_, crate::Error>(())
            })?;
        }
        for place in units.filter_map(|unit| unit.checked_sub(self.window.end)) {
            let (from, to) = fleet.listed_pairs()[place as usize];
            if known[from as usize] && self.is_due(to) {
                let state = fleet.state(from);
                let added = fleet.state(to).added_to(&state);
                let changed = added.iter().map(|change| change.backend).collect_vec();
                let at = at((fleet.states() + place, added.first().copied()), from, to);
                let mut layer = self.layer(&state);
                self.pair(rows, at, &changed, &mut layer, &mut tally);
                tally.add(layer);
            }
        }
        Ok(tally)
    }
}

impl Job for Pass<'_> {
    type Tally = Figures;

    fn units(&self) -> u64 {
        self.window.end + self.fleet.listed_pairs().len() as u64
    }

    fn measure(&self) -> (&'static str, u64) {
        ("states", 1)
    }

    fn chunk_end(&self, start: u64) -> u64 {
        // Finding a pair's row costs about as much as comparing this many slots.
        let pair = self.fleet.width() as u64 + 256;
        start + CHUNK_ENTRIES.div_ceil(pair * u64::from(self.fleet.backends()))
    }

    /// Each may hold a few answers in full.
    fn threads(&self) -> usize {
        let held = self.owners.bytes + self.against.map_or(0, |other| other.bytes);
        let each = 16 * self.fleet.width() as u64 * u64::from(self.fleet.is_wide);
        (self.run.budget().saturating_sub(held) / each.max(1)).max(1) as usize
    }

    fn bytes(&self) -> u64 {
        0
    }

    fn worker(&self) -> impl FnMut(Range<u64>) -> Result<Figures> {
        |units| match &self.owners.cells {
            Cells::Narrow(rows) => self.chunk(rows, units),
            Cells::Wide(rows) => self.chunk(rows, units),
            Cells::Sparse(rows) => self.chunk(rows, units),
        }
    }
}
