//! The figures of one state's answer: its first broken rule, its imbalance and its skew.

use itertools::Itertools;

use super::answers::owners;
use crate::decimal::Decimal;
use crate::membership::shares::Shares;
use crate::statement::{Change, Fleet, Rule};

impl Fleet {
    pub(super) fn shares(&self, weights: &[u64]) -> Shares {
        let backends = (0..).zip(weights.iter().copied());
        Shares::new(self.slots, backends.filter(|&(_, weight)| weight > 0))
    }
}

/// A state with its answer. Keys count from 0 here.
pub(super) struct Judge<'a> {
    claim: &'a Fleet,
    /// Each backend's zone, from backend 1 on. It is read only under `spread`.
    zones: &'a [usize],
    pub answer: Vec<u16>,
    /// These two go by owner, from 0 to T + 1.
    weights: Vec<u64>,
    pub loads: Vec<u64>,
}

impl<'a> Judge<'a> {
    pub fn new(claim: &'a Fleet, zones: &'a [usize], state: &[Change], answer: Vec<u16>) -> Self {
        let weights = claim.weights_in(state);
        // An owner that is named twice counts twice, but no figure uses that load: the state fails,
        // and there are replicas.
        let mut loads = vec![0; weights.len()];
        for &owner in &answer {
            if let Some(load) = loads.get_mut(usize::from(owner)) {
                *load += 1;
            }
        }
        Self {
            claim,
            zones,
            answer,
            weights,
            loads,
        }
    }

    fn owners(&self, key: usize) -> &[u16] {
        let replicas = self.claim.replicas as usize;
        owners(&self.answer[key * replicas..][..replicas])
    }

    /// Without `spread` there is in effect one zone.
    fn zone(&self, backend: u16) -> usize {
        if self.claim.spread {
            self.zones[usize::from(backend) - 1]
        } else {
            0
        }
    }

    fn is_able(&self, key: usize, owner: u16) -> bool {
        let eligible = self.claim.eligible.as_ref();
        self.weights[usize::from(owner)] > 0
            && eligible.is_none_or(|all| all.sets[all.of[key]].binary_search(&owner.into()).is_ok())
    }

    /// The key's place in [`Self::able`].
    fn set_of(&self, key: usize) -> usize {
        self.claim.eligible.as_ref().map_or(0, |all| all.of[key])
    }

    /// The live backends of each eligible set.
    fn able(&self) -> Vec<Vec<u16>> {
        let everyone = [(1..=self.claim.backends as u32).collect()];
        let sets = self
            .claim
            .eligible
            .as_ref()
            .map_or(&everyone[..], |all| &all.sets);
        let live = |&backend: &u32| (self.weights[backend as usize] > 0).then_some(backend as u16);
        sets.iter()
            .map(|set| set.iter().filter_map(live).collect())
            .collect()
    }

    /// The first key that breaks a rule, and the first rule that it breaks.
    pub fn failure(&self) -> Option<(usize, Rule)> {
        let (replicas, too_many) = (self.claim.replicas as usize, self.claim.backends as u16 + 1);
        let due = |able: &Vec<u16>| {
            let zones = able.iter().map(|&backend| self.zone(backend)).unique();
            (able.len().min(replicas), zones.take(replicas).count())
        };
        let due = self.able().iter().map(due).collect_vec();
        (0..self.claim.slots as usize).find_map(|key| {
            let (owners, (count, zones)) = (self.owners(key), due[self.set_of(key)]);
            let rule = if owners
                .iter()
                .any(|&owner| owner != too_many && !self.is_able(key, owner))
            {
                Rule::Unable
            } else if different(owners, usize::from) < owners.len() {
                Rule::Twice
            } else if owners.len() != count || owners.contains(&too_many) {
                Rule::Count
            } else if different(owners, |owner| self.zone(owner)) != zones {
                Rule::Zones
            } else {
                return None;
            };
            Some((key, rule))
        })
    }

    /// The imbalance, and the first backend that has it.
    pub fn imbalance(&self) -> (u64, u32) {
        self.claim.shares(&self.weights).imbalance(&self.loads)
    }

    /// Whether `other` is no owner yet, and would leave no fewer zones in place of `owner`.
    fn may_replace(&self, owners: &[u16], owner: u16, other: u16) -> bool {
        let rest = || owners.iter().filter(|&&kept| kept != owner);
        let adds_a_zone = |backend| rest().all(|&kept| self.zone(kept) != self.zone(backend));
        !owners.contains(&other) && (adds_a_zone(other) || !adds_a_zone(owner))
    }

    /// The ratio after a key has gone from `owner` to `other`, rounded up to hundredths.
    fn ratio(&self, owner: u16, other: u16) -> Decimal {
        let [(from, from_weight), (to, to_weight)] = [owner, other].map(|b| self.burden(b));
        let hundredths = (100 * (from - 1) * to_weight).div_ceil((to + 1) * from_weight);
        Decimal((10 * hundredths).min(Decimal::MAX.0.into()) as u64)
    }

    fn burden(&self, backend: u16) -> (u128, u128) {
        let at = usize::from(backend);
        (self.loads[at].into(), self.weights[at].into())
    }

    /// The ratio of one move in a state that does not fail, if the move is allowed.
    pub fn skew_of(&self, key: usize, owner: u16, other: u16) -> Option<Decimal> {
        let owners = self.owners(key);
        (owners.contains(&owner)
            && self.is_able(key, other)
            && self.may_replace(owners, owner, other))
        .then(|| self.ratio(owner, other))
    }

    /// The greatest ratio of any move in a state that does not fail, or 1.
    ///
    /// An owner's ratio is greatest with the *lightest* backend that can take one of its keys: the
    /// one with the least (load + 1) / weight.
    pub fn skew(&self) -> Decimal {
        let live = (0..self.weights.len() as u16).filter(|&b| self.weights[usize::from(b)] > 0);
        let lightest_first = live.sorted_by(|&a, &b| {
            let [(a, a_weight), (b, b_weight)] = [a, b].map(|backend| self.burden(backend));
            ((a + 1) * b_weight).cmp(&((b + 1) * a_weight))
        });
        let lightest_first = lightest_first.collect_vec();
        let mut place = vec![0; self.weights.len()];
        for (at, &backend) in lightest_first.iter().enumerate() {
            place[usize::from(backend)] = at;
        }

        // A key has at most R owners, so the lightest R + 1 of each zone are all that can matter.
        let (mut able, mut seen) = (self.able(), vec![0; self.weights.len()]);
        for set in &mut able {
            set.sort_by_key(|&backend| place[usize::from(backend)]);
            set.retain(|&backend| {
                seen[self.zone(backend)] += 1;
                seen[self.zone(backend)] <= self.claim.replicas + 1
            });
            set.iter().for_each(|&backend| seen[self.zone(backend)] = 0);
        }

        // For each owner, the place of the lightest backend so far that can take one of its keys.
        let mut taker = vec![usize::MAX; self.weights.len()];
        for key in 0..self.claim.slots as usize {
            let (owners, able) = (self.owners(key), &able[self.set_of(key)]);
            for &owner in owners {
                let best = &mut taker[usize::from(owner)];
                let mut lighter = able.iter().take_while(|&&b| place[usize::from(b)] < *best);
                if let Some(&other) = lighter.find(|&&b| self.may_replace(owners, owner, b)) {
                    *best = place[usize::from(other)];
                }
            }
        }
        let ratio = |(owner, at): (u16, usize)| Some(self.ratio(owner, *lightest_first.get(at)?));
        (0..)
            .zip(taker)
            .filter_map(ratio)
            .fold(Decimal::ONE, Decimal::max)
    }
}

/// How many different values the owners have.
fn different(owners: &[u16], value: impl Fn(u16) -> usize) -> usize {
    let is_first = |&at: &usize| owners[..at].iter().all(|&b| value(b) != value(owners[at]));
    (0..owners.len()).filter(is_first).count()
}
