//! What is measured. Each figure is a function of one state and its answer, or of a pair.

use std::iter::zip;

use itertools::Itertools;
use serde::Serialize;

use crate::function::owners::{Owner, differing};
use crate::problem::fleet::{Fleet, State};

/// How the owners of a key can be wrong, in the order in which that is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Rule {
    /// One is not live, or not eligible.
    Unable,
    /// One is named twice.
    Twice,
    /// They are too few or too many.
    Count,
    /// They could lie in more zones.
    Zones,
}

/// What the measures need to know of a fleet, whatever its state.
pub(crate) struct Rules<'a> {
    pub fleet: &'a Fleet,
    /// By owner. Where owners need not be spread, each is a zone of its own.
    pub zone: Vec<u16>,
    everyone: [Vec<u32>; 1],
}

impl<'a> Rules<'a> {
    pub fn new(fleet: &'a Fleet) -> Self {
        let mut zone = (0..=fleet.nobody() as u16).collect_vec();
        if fleet.spread {
            for together in fleet.zones.iter().zip(1..).into_group_map().into_values() {
                (together.iter()).for_each(|&backend: &usize| zone[backend] = together[0] as u16);
            }
        }
        let everyone = [(1..=fleet.backends()).collect()];
        Self {
            fleet,
            zone,
            everyone,
        }
    }

    /// The distinct sets of eligible backends.
    pub fn sets(&self) -> &[Vec<u32>] {
        (self.fleet.eligible.as_ref()).map_or(&self.everyone, |eligible| &eligible.sets)
    }

    /// The place among them of the set for a key, which counts from 0.
    #[inline]
    pub fn set_of(&self, key: usize) -> usize {
        (self.fleet.eligible.as_ref()).map_or(0, |eligible| eligible.of[key] as usize)
    }

    /// Whether each owner is a live backend.
    pub fn liveness(&self, state: &State) -> Vec<bool> {
        let mut is_live = vec![false; self.zone.len()];
        for &member in &state.members {
            is_live[self.fleet.backend(member) as usize] = true;
        }
        is_live
    }

    /// How many owners a key with these eligible backends must have, and in how many zones.
    pub fn due(&self, set: &[u32], is_live: &[bool]) -> (usize, usize) {
        let able = set.iter().filter(|&&backend| is_live[backend as usize]);
        let zones = able.clone().map(|&backend| self.zone[backend as usize]);
        let most = self.fleet.replicas as usize;
        (able.take(most).count(), zones.unique().take(most).count())
    }

    /// The first key, from 1, whose owners break a rule.
    pub fn fault<O: Owner>(&self, state: &State, answer: &[O]) -> Option<(u32, Rule)> {
        let (fleet, is_live, zone) = (self.fleet, self.liveness(state), &self.zone[..]);
        let due = self.sets().iter().map(|set| self.due(set, &is_live));
        let (due, is_open) = (due.collect_vec(), fleet.eligible.is_none());
        let (surplus, nobody) = (fleet.surplus() as usize, fleet.nobody() as usize);
        for (key, list) in answer.chunks_exact(fleet.replicas as usize).enumerate() {
            let set = self.set_of(key);
            let is_eligible = |owner| is_open || self.sets()[set].binary_search(&owner).is_ok();
            let (mut unable, mut twice, mut count, mut zones) = (false, false, 0, 0);
            for (place, owner) in list.iter().map(|owner| owner.get()).enumerate() {
                if owner >= surplus {
                    count += usize::from(owner != nobody) * (list.len() + 1);
                    break;
                }
                let mut is_new_zone = true;
                for earlier in &list[..place] {
                    twice |= earlier.get() == owner;
                    is_new_zone &= zone[earlier.get()] != zone[owner];
                }
                unable |= !(is_live[owner] && is_eligible(owner as u32));
                (count, zones) = (count + 1, zones + usize::from(is_new_zone));
            }
            let rule = match due[set] {
                _ if unable => Rule::Unable,
                _ if twice => Rule::Twice,
                (owners, _) if count != owners => Rule::Count,
                (_, spread) if zones != spread => Rule::Zones,
                _ => continue,
            };
            return Some((key as u32 + 1, rule));
        }
        None
    }

    /// Whether there is a [`Self::fault`]. With one owner for any key, the loads tell.
    #[inline]
    pub fn fails<O: Owner>(&self, state: &State, answer: &[O], loads: &[u32]) -> bool {
        let load = |&member: &u32| loads[self.fleet.backend(member) as usize];
        match self.fleet.has_shares() {
            true => state.members.iter().map(load).sum::<u32>() < self.fleet.slots,
            false => self.fault(state, answer).is_some(),
        }
    }
}

/// How many keys each owner has.
pub(crate) fn loads<O: Owner>(fleet: &Fleet, answer: &[O]) -> Vec<u32> {
    let mut loads = vec![0; fleet.nobody() as usize + 1];
    answer.iter().for_each(|owner| loads[owner.get()] += 1);
    loads
}

/// The imbalance of a state, and the first backend that has it.
#[inline]
pub(super) fn imbalance(fleet: &Fleet, state: &State, loads: &[u32]) -> (u32, u32) {
    let mut worst = (0, fleet.backend(state.members[0]));
    if fleet.has_shares() {
        for (&member, (floor, remainder)) in zip(&state.members, fleet.shares(&state.members)) {
            let backend = fleet.backend(member);
            let (load, ceiling) = (loads[backend as usize], floor + u32::from(remainder > 0));
            let imbalance = load.saturating_sub(ceiling).max(floor.saturating_sub(load));
            if imbalance > worst.0 {
                worst = (imbalance, backend);
            }
        }
    }
    worst
}

/// The owners that a key has in the state where the changed backends are `heavy`, and not in the other.
#[inline]
pub(crate) fn leaving<O: Owner>(heavy: &[O], light: &[O]) -> impl Iterator<Item = O> {
    let is_gone =
        |&(place, owner): &(usize, &O)| !light.contains(owner) && !heavy[..place].contains(owner);
    heavy
        .iter()
        .enumerate()
        .filter(is_gone)
        .map(|(_, &owner)| owner)
}

/// How many owners are [`leaving`] their keys, and how many of those are none of the ascending `changed`.
#[inline]
pub(super) fn movement<O: Owner>(
    fleet: &Fleet,
    heavy: &[O],
    light: &[O],
    changed: &[u32],
) -> (u32, u32) {
    let (mut moved, mut excess) = (0, 0);
    if let (false, &[lost]) = (fleet.is_wide, changed) {
        // Every slot has one owner. Counting in bytes lets the compiler take a whole vector at a time.
        const MOST: usize = 224;
        let lost = O::of(lost);
        for (before, after) in heavy.chunks(MOST).zip(light.chunks(MOST)) {
            let (mut some_moved, mut some_excess) = (0u8, 0u8);
            for (&before, &after) in before.iter().zip(after) {
                some_moved = some_moved.wrapping_add((before != after).into());
                some_excess =
                    some_excess.wrapping_add(((before != after) & (before != lost)).into());
            }
            moved += u32::from(some_moved);
            excess += u32::from(some_excess);
        }
        return (moved, excess);
    }
    let replicas = fleet.replicas as usize;
    differing(heavy, light, replicas).for_each(|key| {
        let [heavy, light] = [heavy, light].map(|answer| &answer[key * replicas..][..replicas]);
        let owners = leaving(heavy, light).map(|owner| owner.get() as u32);
        for owner in owners.filter(|&owner| owner != fleet.nobody()) {
            moved += 1;
            excess += u32::from(changed.binary_search(&owner).is_err());
        }
    });
    (moved, excess)
}
