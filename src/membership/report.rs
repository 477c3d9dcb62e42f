//! The result of `membership`.

use serde::Serialize;

use super::measure::{ByLive, Figures, Peak, loads};
use crate::Verdict;
use crate::function::owners::{Contradiction, Owners};
use crate::problem::backends::{Backends, Fleet};

/// A state, and the loss of one of its backends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Loss {
    /// The backends that are live before the loss, ascending.
    pub live: Vec<u32>,
    /// The one that is lost.
    pub lost: u32,
    /// The owner of each slot before the loss.
    #[serde(skip)]
    pub before: Vec<u32>,
    /// The owner of each slot after it.
    #[serde(skip)]
    pub after: Vec<u32>,
}

/// How many slots a backend owns in a state.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Load {
    /// The live backends, ascending.
    pub live: Vec<u32>,
    /// One of them.
    pub backend: u32,
    /// Its slots.
    pub load: u32,
    /// The slots of every backend, by number.
    #[serde(skip)]
    pub(crate) loads: Vec<u32>,
}

/// A slot whose owner is not live.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Orphan {
    /// The live backends, ascending.
    pub live: Vec<u32>,
    /// The slot, counting from 1.
    pub slot: u32,
    /// Its owner: a backend that is down, or 0 for anything that is no backend.
    pub owner: u32,
}

/// What a check of every set of live backends found. Each witness is the first of its kind, and has
/// as few backends down as any.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[must_use = "a violation is a report, not an error: look at its `verdict`"]
pub struct MembershipReport {
    /// The number of slots.
    pub slots: u32,
    /// The number of backends.
    pub backends: u32,
    names: Option<Vec<String>>,
    weights: Vec<u32>,
    min_live: u32,
    /// The sets of live backends.
    pub states: u64,
    /// The losses of one backend from one of those sets.
    pub pairs: u64,
    /// The states in which some owner is not live.
    pub failing_states: u64,
    /// The first of them.
    pub failure: Option<Orphan>,
    /// The most slots that one loss moves.
    pub moved: u32,
    /// The most slots that one loss moves and that the lost backend did not own.
    pub excess: u32,
    /// The sum of that figure over all losses.
    pub total_excess: u64,
    /// The most by which a load is above its share rounded up, or below its share rounded down.
    pub imbalance: u32,
    /// A loss that reaches [`Self::moved`], if there is any loss.
    pub moved_witness: Option<Loss>,
    /// A loss that reaches [`Self::excess`], if there is any loss.
    pub excess_witness: Option<Loss>,
    /// A load that reaches [`Self::imbalance`].
    pub imbalance_witness: Load,
    pub(crate) by_live: Vec<ByLive>,
    pub(crate) max_excess: Option<u32>,
    pub(crate) max_imbalance: Option<u32>,
    /// Two answers for one state. The figures are then those of the first answers, and get no certificate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_memoryless: Option<Contradiction>,
    /// `Holds` if no state fails, no answer changed, and both figures are within their bounds.
    pub verdict: Verdict,
}

impl MembershipReport {
    /// `tally` must be of every state. `bounds` are those on the excess and the imbalance.
    pub(super) fn new(
        fleet: &Fleet,
        bounds: [Option<u32>; 2],
        tally: Figures,
        owners: &Owners,
    ) -> crate::Result<Self> {
        let sum = |field: fn(&ByLive) -> u64| tally.layers.iter().map(field).sum::<u64>();
        let (states, pairs) = (sum(|layer| layer.states), sum(|layer| layer.pairs));
        let is_whole = (states, pairs) == (fleet.states(), fleet.pairs());
        let Some(uneven) = tally.imbalance.filter(|_| is_whole) else {
            let fault = format!("{states} states and {pairs} pairs were counted for {fleet}");
            return Err(crate::Error::Internal(fault));
        };
        let loss = |Peak { rank, backend, .. }| {
            let state = fleet.state(rank);
            Loss {
                before: owners.row(rank),
                after: owners.row(fleet.rank_without(&state, backend)),
                live: state.live,
                lost: backend,
            }
        };
        let orphan = |rank| {
            let (live, mut slots) = (fleet.state(rank).live, (1..).zip(owners.row(rank)));
            let (slot, owner) = slots.find(|(_, owner)| live.binary_search(owner).is_err())?;
            Some(Orphan { live, slot, owner })
        };
        let row = owners.row(uneven.rank);
        let loads = loads(row.iter().map(|&owner| owner as usize), fleet);
        let mut report = Self {
            slots: fleet.slots,
            backends: fleet.backends(),
            names: fleet.names.clone(),
            weights: fleet.weights.clone(),
            min_live: fleet.min_live,
            states,
            pairs,
            failing_states: sum(|layer| layer.failing_states),
            failure: tally.failure.and_then(orphan),
            moved: tally.moved.map_or(0, |peak| peak.figure),
            excess: tally.excess.map_or(0, |peak| peak.figure),
            total_excess: sum(|layer| layer.total_excess),
            imbalance: uneven.figure,
            moved_witness: tally.moved.map(loss),
            excess_witness: tally.excess.map(loss),
            imbalance_witness: Load {
                live: fleet.state(uneven.rank).live,
                backend: uneven.backend,
                load: loads[uneven.backend as usize],
                loads,
            },
            by_live: tally.layers,
            max_excess: bounds[0],
            max_imbalance: bounds[1],
            not_memoryless: None,
            verdict: Verdict::Holds,
        };
        if report.failing_states > 0 || report.over_bounds().next().is_some() {
            report.verdict = Verdict::Violated;
        }
        Ok(report)
    }

    /// The fleet that was asked about.
    pub(crate) fn fleet(&self) -> crate::Result<Fleet> {
        let count = Backends::Count(self.weights.len() as u32);
        let backends = self.names.clone().map_or(count, Backends::Named);
        Fleet::new(
            self.slots,
            backends,
            Some(self.weights.clone()),
            self.min_live,
        )
    }

    /// The name, the value and the bound of each figure that is over its bound.
    pub(crate) fn over_bounds(&self) -> impl Iterator<Item = (&'static str, u32, u32)> {
        let figures = [
            ("excess", self.excess, self.max_excess),
            ("imbalance", self.imbalance, self.max_imbalance),
        ];
        figures.into_iter().filter_map(|(name, figure, bound)| {
            Some((name, figure, bound.filter(|&bound| figure > bound)?))
        })
    }

    /// This report, made a violation if a contradiction was `found`.
    pub(super) fn unless(mut self, found: Option<Contradiction>) -> Self {
        if found.is_some() {
            (self.not_memoryless, self.verdict) = (found, Verdict::Violated);
        }
        self
    }
}
