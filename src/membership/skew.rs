//! Skew: the most that one owner would still carry, against another backend that took a key from it.
//!
//! For each owner only the lightest backend that may take its key matters. So the live backends are
//! sorted once, and an owner is compared only with those light enough to beat the best ratio so far.

use std::collections::HashMap;

use itertools::Itertools;

use super::measure::Rules;
use crate::function::owners::Owner;
use crate::problem::fleet::State;

/// A skew of 1, and the greatest that is told apart, in hundredths.
pub(super) const EVEN: u64 = 100;
const MOST: u64 = EVEN * 1_000_000_000_000;

/// The move of a key that reaches a skew.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Relief {
    pub hundredths: u64,
    pub key: u32,
    pub owner: u32,
    pub other: u32,
}

/// A backend that may take a key, with its place among the live ones from the lightest on.
#[derive(Clone, Copy)]
struct Taker {
    place: usize,
    backend: usize,
    zone: u16,
}

impl Rules<'_> {
    /// The lightest able backends of `set`, as far as a key can need them. Its owners rule out
    /// themselves and at most as many zones, so one more than that is enough of both.
    fn takers(&self, set: &[u32], places: &[Option<usize>]) -> Vec<Taker> {
        let taker = |&backend: &u32| {
            let (backend, zone) = (backend as usize, self.zone[backend as usize]);
            places[backend].map(|place| Taker {
                place,
                backend,
                zone,
            })
        };
        let (enough, mut taken) = (self.fleet.replicas as usize + 1, HashMap::new());
        let is_needed = |taker: &Taker| {
            taken.len() < enough
                && *taken.entry(taker.zone).and_modify(|n| *n += 1).or_insert(1) <= enough
        };
        let able = set.iter().filter_map(taker);
        able.sorted_unstable_by_key(|taker| taker.place)
            .filter(is_needed)
            .collect()
    }

    /// `None` for a skew of 1. The answer must not fail.
    pub(super) fn skew<O: Owner>(
        &self,
        state: &State,
        answer: &[O],
        loads: &[u32],
    ) -> Option<Relief> {
        let (fleet, zone) = (self.fleet, &self.zone[..]);
        let mut weights = vec![0; zone.len()];
        for &member in &state.members {
            weights[fleet.backend(member) as usize] = u128::from(fleet.ratio(member));
        }
        let load = |backend: usize| u128::from(loads[backend]);
        let mut order = (0..zone.len()).filter(|&b| weights[b] > 0).collect_vec();
        order.sort_by(|&a, &b| ((load(a) + 1) * weights[b]).cmp(&((load(b) + 1) * weights[a])));
        let mut places = vec![None; zone.len()];
        (order.iter().enumerate()).for_each(|(place, &backend)| places[backend] = Some(place));
        let takers = self.sets().iter().map(|set| self.takers(set, &places));
        let takers = takers.collect_vec();

        let fraction = |owner: usize, other: usize| {
            let kept = u128::from(EVEN) * load(owner).saturating_sub(1);
            (kept * weights[other], (load(other) + 1) * weights[owner])
        };
        // How many of the lightest backends would give `owner` a ratio above `best`.
        let reach = |owner: usize, best: u64| {
            let beats = |&other: &usize| {
                let (above, below) = fraction(owner, other);
                best < MOST && above > below.saturating_mul(best.into())
            };
            if beats(&order[0]) {
                order.partition_point(beats)
            } else {
                0
            }
        };
        let (mut best, mut found) = (EVEN, None);
        let (mut reaches, mut renewal) = (vec![0; zone.len()], 0);
        for (key, list) in answer.chunks_exact(fleet.replicas as usize).enumerate() {
            if key == renewal {
                order
                    .iter()
                    .for_each(|&owner| reaches[owner] = reach(owner, best));
                renewal = 16 * (key + 2);
            }
            for owner in list.iter().map(|owner| owner.get()) {
                if reaches[owner] == 0 {
                    continue;
                }
                let shares_zone = |wanted: u16| {
                    (list.iter()).any(|other| other.get() != owner && zone[other.get()] == wanted)
                };
                let is_spare = shares_zone(zone[owner]);
                let may_take = |taker: &&Taker| {
                    (is_spare || !shares_zone(taker.zone))
                        && list.iter().all(|other| other.get() != taker.backend)
                };
                let takers = takers[self.set_of(key)].iter();
                let mut takers = takers.take_while(|taker| taker.place < reaches[owner]);
                let Some(taker) = takers.find(may_take) else {
                    continue;
                };
                let (above, below) = fraction(owner, taker.backend);
                let hundredths = above.div_ceil(below).min(MOST.into()) as u64;
                if hundredths > best {
                    best = hundredths;
                    found = Some(Relief {
                        hundredths,
                        key: key as u32 + 1,
                        owner: owner as u32,
                        other: taker.backend as u32,
                    });
                }
                reaches[owner] = reach(owner, best);
            }
        }
        found
    }
}
