//! The states and the pairs of a fleet, and their order.
//!
//! States are ordered by their number of changes, then as `order.rs` orders the changed backends,
//! then lexicographically by the factors. Pairs are ordered by `from`, then by the added change.
//! The losses of zones come last in both, by each zone's first backend.

use std::collections::HashMap;

use itertools::{Itertools, iproduct};

use crate::decimal::Decimal;
use crate::order::{Order, binomial};
use crate::statement::{Change, Fleet};

impl Fleet {
    /// How many backends may be down at once, apart from a zone.
    pub(crate) fn most_down(&self) -> u64 {
        self.max_down.min(self.backends - self.min_live)
    }

    fn most_changes(&self) -> u64 {
        match self.reweight[..] {
            [] => self.most_down(),
            _ => self.max_down,
        }
    }

    /// Each backend's zone, as the number of the zone's first backend less one.
    pub(super) fn zone_numbers(&self) -> Vec<usize> {
        let mut first = HashMap::new();
        let zones = self.zones.iter().flatten().enumerate();
        zones
            .map(|(at, zone)| *first.entry(zone).or_insert(at))
            .collect()
    }

    /// Under `lose_zones`, the state without each zone that leaves `min_live` backends.
    pub(crate) fn zone_losses(&self, min_live: u64) -> Vec<Vec<Change>> {
        let mut losses = vec![Vec::new(); self.backends as usize];
        for (backend, zone) in (1..).zip(self.zone_numbers()) {
            losses[zone].push((backend, Decimal::ZERO));
        }
        let may_be_lost = 1..=self.backends.saturating_sub(min_live);
        losses.retain(|down| self.lose_zones && may_be_lost.contains(&(down.len() as u64)));
        losses
    }

    /// How many states there are, by the closed form, if that fits in 64 bits.
    pub(super) fn count_states(&self) -> Option<u64> {
        let losses = self.zone_losses(self.min_live);
        let mut states = losses
            .iter()
            .filter(|down| down.len() as u64 > self.max_down)
            .count() as u64;
        for changes in 0..=self.most_changes() {
            for down in 0..=changes.min(self.most_down()) {
                let factors = (self.reweight.len() as u64).checked_pow((changes - down) as u32)?;
                let ways = binomial(changes, down)?.checked_mul(factors)?;
                states =
                    states.checked_add(binomial(self.backends, changes)?.checked_mul(ways)?)?;
            }
        }
        Some(states)
    }

    /// Every state, in order.
    pub(super) fn list_states(&self) -> Vec<Vec<Change>> {
        let mut states = Vec::new();
        for changes in 0..=self.most_changes() {
            let order = Order::new(changes as usize, 1, self.backends as u32, false);
            for rank in 0..order.count() {
                self.complete(&[], &order.unrank(rank), &mut states);
            }
        }
        let losses = self.zone_losses(self.min_live).into_iter();
        states.extend(losses.filter(|down| down.len() as u64 > self.max_down));
        states
    }

    /// Adds each state that starts with these changes, and goes on to change the `others`.
    fn complete(&self, start: &[Change], others: &[u32], states: &mut Vec<Vec<Change>>) {
        let Some((&backend, others)) = others.split_first() else {
            return states.push(start.to_vec());
        };
        let down = start
            .iter()
            .filter(|change| change.1 == Decimal::ZERO)
            .count();
        for factor in self
            .factors()
            .skip(usize::from(down as u64 == self.most_down()))
        {
            self.complete(&[start, &[(backend, factor)]].concat(), others, states);
        }
    }

    fn factors(&self) -> impl Iterator<Item = Decimal> + Clone {
        [Decimal::ZERO]
            .into_iter()
            .chain(self.reweight.iter().copied())
    }

    /// The changes that lead on from a state, each with the changes after it. Those that leave
    /// too few backends live are among them.
    pub(super) fn steps(&self, from: &[Change]) -> impl Iterator<Item = (Change, Vec<Change>)> {
        let has_room = (from.len() as u64) < self.max_down;
        let backends = 1..=if has_room { self.backends as u32 } else { 0 };
        let unchanged = backends.filter(|&backend| from.iter().all(|change| change.0 != backend));
        iproduct!(unchanged, self.factors())
            .map(|change| (change, from.iter().copied().merge([change]).collect()))
    }

    /// The weight of each backend in a state, in millionths, with 0 for one that is down. It goes
    /// by owner, so it has a 0 at either end.
    pub(super) fn weights_in(&self, state: &[Change]) -> Vec<u64> {
        let whole = self.weights.iter().map(|weight| weight.0 * Decimal::ONE.0);
        let mut weights: Vec<u64> = [0].into_iter().chain(whole).chain([0]).collect();
        for &(backend, factor) in state {
            weights[backend as usize] = self.weights[backend as usize - 1].0 * factor.0;
        }
        weights
    }
}
