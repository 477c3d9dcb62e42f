//! The problem that `membership` is about: keys, backends, and the states that they may be in.
//!
//! A function is told a state as its **members**. A member is a live backend at one of its weights,
//! and where nothing is reweighted it is just the backend's number. An answer has `replicas` owners
//! for each key. An owner is a backend, 0 for any other name, [`Fleet::surplus`] or [`Fleet::nobody`].

mod decimal;
pub(crate) mod roster;
mod sample;
mod states;

use std::fmt;
use std::sync::Arc;

pub(crate) use decimal::Decimal;
use itertools::Itertools;
pub use roster::{Backends, Roster};
use states::States;
pub(crate) use states::{Change, State};

use crate::{Error, Result};

/// States times the owners in an answer.
pub(crate) const MAX_ENTRIES: u64 = 1 << 36;
/// In front of a state's members, this says that a kept ring steps there from the state before.
pub(crate) const STEP: u32 = 0;
const LEVEL_BITS: u32 = 5;

/// The backends that may own each key.
#[derive(Debug, Default, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Eligible {
    pub sets: Vec<Vec<u32>>,
    /// The place in `sets` for each key.
    pub of: Vec<u32>,
}

/// Keys 1..=W, backends 1..=T, and the states that are asked about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fleet {
    pub(crate) slots: u32,
    pub(crate) names: Option<Vec<String>>,
    pub(crate) weights: Vec<Decimal>,
    pub(crate) zones: Vec<Option<String>>,
    pub(crate) keys: Option<Arc<[String]>>,
    pub(crate) eligible: Option<Arc<Eligible>>,
    pub(crate) replicas: u32,
    pub(crate) spread: bool,
    /// Ascending.
    pub(crate) factors: Vec<Decimal>,
    pub(crate) min_live: u32,
    pub(crate) max_down: u32,
    pub(crate) lose_zones: bool,
    /// Whether more is asked than one owner for each slot, in every set of live backends.
    pub(crate) is_wide: bool,
    /// Each member's weight over a common divisor, which keeps divisions short.
    ratios: Vec<u64>,
    states: Arc<States>,
}

impl Fleet {
    pub(crate) fn backends(&self) -> u32 {
        self.weights.len() as u32
    }

    /// The owners in an answer.
    pub(crate) fn width(&self) -> usize {
        (self.slots * self.replicas) as usize
    }

    /// The last owner of a list that was too long.
    pub(crate) fn surplus(&self) -> u32 {
        self.backends() + 1
    }

    /// What fills a list that is short.
    pub(crate) fn nobody(&self) -> u32 {
        self.backends() + 2
    }

    /// Appends one key's owners to an answer. Any that is no backend counts as one that is not live.
    #[inline]
    pub fn push_owners(&self, owners: impl IntoIterator<Item = u32>, answer: &mut Vec<u32>) {
        let end = answer.len() + self.replicas as usize;
        for owner in owners {
            match answer.len() < end {
                true => answer.push(if owner > self.backends() { 0 } else { owner }),
                false => answer[end - 1] = self.surplus(),
            }
        }
        answer.resize(end, self.nobody());
    }

    /// The owners of `key`, which counts from 1.
    pub(crate) fn owners<'a>(&self, answer: &'a [u32], key: u32) -> &'a [u32] {
        let list = &answer[((key - 1) * self.replicas) as usize..][..self.replicas as usize];
        &list[..list.partition_point(|&owner| owner != self.nobody())]
    }

    /// The live backends of a state that a function is asked, in the order given, with their weights.
    pub fn live(&self, state: &[u32]) -> Vec<(u32, f64)> {
        let members = state.iter().filter(|&&member| member != STEP);
        let live = |&member| (self.backend(member), self.weight(member).to_f64());
        members.map(live).collect()
    }

    /// Whether a kept ring comes to this state from the one that it was last asked. If not, it starts afresh.
    pub fn is_step(state: &[u32]) -> bool {
        state.first() == Some(&STEP)
    }

    #[inline]
    fn level_bits(&self) -> u32 {
        LEVEL_BITS * u32::from(!self.factors.is_empty())
    }

    /// A backend at its own weight, at level 0, or else reweighted by the factor of that number.
    #[inline]
    pub(crate) fn member(&self, backend: u32, level: u32) -> u32 {
        backend << self.level_bits() | level
    }

    #[inline]
    pub(crate) fn backend(&self, member: u32) -> u32 {
        member >> self.level_bits()
    }

    fn level(&self, member: u32) -> u32 {
        member & ((1 << self.level_bits()) - 1)
    }

    /// A backend at each of its weights.
    pub(crate) fn members(&self, backend: u32) -> impl Iterator<Item = u32> {
        (0..=self.factors.len() as u32).map(move |level| self.member(backend, level))
    }

    /// The factor of a change: 0 for a backend that is down.
    pub(crate) fn factor(&self, Change { level, .. }: Change) -> Decimal {
        (level.checked_sub(1)).map_or(Decimal(0), |place| self.factors[place as usize])
    }

    pub(crate) fn weight(&self, member: u32) -> Decimal {
        let (backend, level) = (self.backend(member), self.level(member));
        let own = self.weights[backend as usize - 1];
        match level {
            0 => own,
            _ => own.times(self.factor(Change { backend, level })),
        }
    }

    /// A number in proportion to [`Self::weight`].
    #[inline]
    pub(crate) fn ratio(&self, member: u32) -> u64 {
        self.ratios[member as usize]
    }

    fn least_ratios(&self) -> Vec<u64> {
        let (mut ratios, mut divisor) = (vec![0; self.member(self.surplus(), 0) as usize], 0);
        for member in (1..=self.backends()).flat_map(|backend| self.members(backend)) {
            let mut rest = self.weight(member).0;
            ratios[member as usize] = rest;
            while rest > 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        ratios.into_iter().map(|weight| weight / divisor).collect()
    }

    /// What the user calls a backend.
    pub(crate) fn name(&self, backend: u32) -> String {
        match &self.names {
            Some(names) => names[backend as usize - 1].clone(),
            None => backend.to_string(),
        }
    }

    /// How a program is told of a member.
    pub(crate) fn word(&self, member: u32) -> String {
        match self.factors.is_empty() {
            true => self.name(member),
            false => format!(
                "{}={}",
                self.name(self.backend(member)),
                self.weight(member)
            ),
        }
    }

    /// The most changes in a state that is not the loss of a zone.
    pub(crate) fn depth(&self) -> u32 {
        match self.factors.is_empty() {
            true => self.max_down.min(self.backends() - self.min_live),
            false => self.max_down,
        }
    }

    /// The changes that lose each zone, if that is asked and enough backends stay live.
    pub(crate) fn lost_zones(&self) -> Vec<Vec<Change>> {
        let change = |(backend, zone)| (zone, Change { backend, level: 0 });
        let zoned = (1..).zip(&self.zones).filter(|_| self.lose_zones);
        let zones = zoned.map(change).into_group_map().into_values();
        let most = (self.backends() - self.min_live) as usize;
        zones.filter(|zone| zone.len() <= most).sorted().collect()
    }

    /// Whether each backend has a share of the keys, and so an imbalance.
    pub(crate) fn has_shares(&self) -> bool {
        self.replicas == 1 && self.eligible.is_none()
    }

    /// The share of each member, in turn: its whole part, and the remainder over their total weight.
    pub(crate) fn shares(&self, members: &[u32]) -> impl Iterator<Item = (u32, u128)> {
        let weight = |&member: &u32| u128::from(self.ratio(member));
        let total: u128 = members.iter().map(weight).sum();
        members.iter().map(move |member| {
            let product = u128::from(self.slots) * weight(member);
            // Wide division is many times slower.
            match (product | total) >> 64 {
                0 => {
                    let (product, total) = (product as u64, total as u64);
                    ((product / total) as u32, (product % total).into())
                }
                _ => ((product / total) as u32, product % total),
            }
        })
    }

    /// The same fleet with at most `depth` changes.
    pub(crate) fn within(&self, depth: u32) -> Self {
        let mut fleet = self.clone();
        fleet.max_down = depth;
        fleet.states = States::of(&fleet).into();
        fleet
    }

    fn fits(&self, states: u64, room: impl Fn(u64) -> Result<()>) -> Result<()> {
        if states * self.width() as u64 <= MAX_ENTRIES {
            return room(states);
        }
        let (slots, backends) = (self.slots, self.backends());
        let replicas = if self.replicas > 1 {
            " times replicas"
        } else {
            ""
        };
        Err(Error::Limit(format!(
            "{slots} slots on {backends} backends are past the limit of 2^36 for states times slots{replicas}"
        )))
    }

    /// The most changes whose states are within the limit, have `room`, and can be signed.
    pub(crate) fn deepest(&self, room: impl Fn(u64) -> Result<()>) -> Option<u32> {
        let (backends, zones) = (self.backends(), self.listed_pairs().len() as u64);
        let runs = |&(depth, &states): &(u32, &u64)| {
            let (slots, live) = (self.slots.into(), (backends - depth).into());
            let checkable = match self.is_wide {
                true => wta_check::limits::fleet(states + zones, 0),
                false => wta_check::limits::membership(slots, backends.into(), live),
            };
            self.fits(states + zones, &room).is_ok() && checkable.is_ok()
        };
        let depths = (0..).zip(&self.starts()[1..]).take_while(runs);
        depths.last().map(|(depth, _)| depth)
    }

    /// Refuses a size that is past the limit, or for whose number of states `room` fails.
    /// The refusal names the setting that comes closest and passes.
    pub(crate) fn admit(&self, room: impl Fn(u64) -> Result<()>) -> Result<()> {
        self.fits(self.states(), &room).map_err(|refusal| {
            let advice = match self.deepest(&room) {
                None => return refusal,
                Some(depth) if self.is_wide => {
                    format!("‹sample› tests some pairs; ‹max_down = {depth}› fits")
                }
                Some(depth) => format!("‹min_live = {}› fits", self.backends() - depth),
            };
            Error::Limit(format!("{refusal}; {advice}"))
        })
    }
}

impl fmt::Display for Fleet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count| if count == 1 { "" } else { "s" };
        let (slots, backends) = (self.slots, self.backends());
        let noun = if self.is_wide { "key" } else { "slot" };
        write!(f, "{slots} {noun}{} ", plural(slots))?;
        if self.replicas > 1 {
            write!(f, "with {} replicas ", self.replicas)?;
        }
        write!(f, "on {backends} backend{}", plural(backends))?;
        if let zones @ 1.. = self.zones.iter().flatten().unique().count() as u32 {
            write!(f, " in {zones} zone{}", plural(zones))?;
        }
        if self.min_live > 1 {
            write!(f, ", at least {} live", self.min_live)?;
        }
        if self.max_down < backends {
            let changed = if self.factors.is_empty() {
                "down"
            } else {
                "changed"
            };
            write!(f, ", at most {} {changed}", self.max_down)?;
        }
        Ok(())
    }
}
