//! Writes true certificates of kind `fleet` by following the definitions to the letter.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};
use serde_json::{Value, json};

use crate::membership::extremes;
use crate::support::Desk;

/// The factor of each backend, in thousandths. Backends count from 1 elsewhere.
pub type State = Vec<u64>;
pub type Answer = Vec<Vec<u32>>;

#[derive(Clone)]
pub struct Fleet {
    pub keys: usize,
    /// In thousandths.
    pub weights: Vec<u64>,
    pub reweight: Vec<u64>,
    /// A letter for each backend.
    pub zones: Vec<u8>,
    pub eligible: Option<Vec<Vec<u32>>>,
    pub replicas: usize,
    pub spread: bool,
    pub min_live: usize,
    pub max_down: usize,
    pub lose_zones: bool,
}

/// One owner for each key, equal weights, and every set of live backends.
pub fn fleet(keys: usize, zones: &str) -> Fleet {
    Fleet {
        keys,
        weights: vec![1000; zones.len()],
        reweight: Vec::new(),
        zones: zones.into(),
        eligible: None,
        replicas: 1,
        spread: false,
        min_live: 1,
        max_down: zones.len(),
        lose_zones: false,
    }
}

fn decimal(thousandths: u64) -> Value {
    match thousandths % 1000 {
        0 => json!(thousandths / 1000),
        _ => json!(thousandths as f64 / 1000.0),
    }
}

fn changes(state: &State) -> Vec<(u32, u64)> {
    (1..)
        .zip(state.clone())
        .filter(|change| change.1 != 1000)
        .collect()
}

fn shown(state: &State) -> Value {
    changes(state)
        .into_iter()
        .map(|(b, factor)| json!([b, decimal(factor)]))
        .collect()
}

impl Fleet {
    fn is_allowed(&self, state: &State) -> bool {
        state.iter().filter(|&&factor| factor > 0).count() >= self.min_live
    }

    fn near(&self) -> Vec<State> {
        let factors = [&[0, 1000], &self.reweight[..]].concat();
        let all = self
            .zones
            .iter()
            .map(|_| factors.clone())
            .multi_cartesian_product();
        let near =
            all.filter(|state| self.is_allowed(state) && changes(state).len() <= self.max_down);
        near.sorted_by_key(|state| {
            let (backends, factors): (Vec<_>, Vec<_>) = changes(state).into_iter().unzip();
            (
                backends.len(),
                backends.into_iter().rev().collect_vec(),
                factors,
            )
        })
        .collect()
    }

    fn lost_zones(&self) -> Vec<State> {
        let without = |lost| {
            self.zones
                .iter()
                .map(|zone| 1000 * u64::from(zone != lost))
                .collect()
        };
        let states = self.zones.iter().unique().map(without);
        states
            .filter(|state| self.lose_zones && self.is_allowed(state))
            .collect()
    }

    pub fn states(&self) -> Vec<State> {
        self.near()
            .into_iter()
            .chain(self.lost_zones())
            .unique()
            .collect()
    }

    fn pairs(&self) -> Vec<(State, State)> {
        let near = self.near();
        let mut pairs = Vec::new();
        for (from, b, &factor) in
            iproduct!(&near, 0..self.zones.len(), [0].iter().chain(&self.reweight))
        {
            let mut to = from.clone();
            to[b] = factor;
            pairs.extend((from[b] == 1000 && near.contains(&to)).then(|| (from.clone(), to)));
        }
        pairs.extend(
            self.lost_zones()
                .into_iter()
                .map(|to| (near[0].clone(), to)),
        );
        pairs.into_iter().unique().collect()
    }

    pub fn able(&self, state: &State, key: usize) -> Vec<u32> {
        let is_eligible = |b: &u32| {
            self.eligible
                .as_ref()
                .is_none_or(|all| all[key].contains(b))
        };
        (1..)
            .zip(state)
            .filter(|(b, factor)| **factor > 0 && is_eligible(b))
            .map(|(b, _)| b)
            .collect()
    }

    fn zones_of(&self, backends: &[u32]) -> usize {
        backends
            .iter()
            .map(|&b| self.zones[b as usize - 1])
            .unique()
            .count()
    }

    /// Sound owners: the first of these backends, but each zone once before any twice.
    pub fn choose(&self, able: Vec<u32>) -> Vec<u32> {
        let firsts = able
            .iter()
            .unique_by(|&&b| self.zones[b as usize - 1])
            .filter(|_| self.spread);
        firsts
            .chain(&able)
            .copied()
            .unique()
            .take(self.replicas)
            .collect()
    }

    /// Sound answers in which each key has its own order of the backends, so that none is in excess.
    pub fn rendezvous(&self) -> Vec<Answer> {
        let owners = |state: &State, key: usize| {
            let mut able = self.able(state, key);
            able.sort_by_key(|&b| {
                fastrand::Rng::with_seed(100 * key as u64 + u64::from(b)).u64(..)
            });
            self.choose(able)
        };
        let answer = |state: &State| (0..self.keys).map(|key| owners(state, key)).collect();
        self.states().iter().map(answer).collect()
    }

    fn broken(&self, state: &State, key: usize, owners: &[u32]) -> Option<&str> {
        let (able, t) = (self.able(state, key), self.zones.len() as u32);
        if owners
            .iter()
            .any(|owner| *owner <= t && !able.contains(owner))
        {
            Some("unable")
        } else if !owners.iter().all_unique() {
            Some("twice")
        } else if owners.len() != able.len().min(self.replicas) || owners.contains(&(t + 1)) {
            Some("count")
        } else {
            let too_few = self.zones_of(owners) < self.zones_of(&able).min(self.replicas);
            (self.spread && too_few).then_some("zones")
        }
    }

    pub fn csv(&self, answers: &[Answer]) -> String {
        let mut text = "changes,owners\n".to_owned();
        for (at, (state, answer)) in self.states().iter().zip(answers).enumerate() {
            let state = changes(state)
                .into_iter()
                .map(|(b, f)| format!("{b}*{}", decimal(f)));
            let keys = (0..self.keys).filter(|&key| at == 0 || answer[key] != answers[0][key]);
            let entries = keys.map(|key| match &answer[key][..] {
                [] => format!("{}:-", key + 1),
                owners => format!("{}:{}", key + 1, owners.iter().join("+")),
            });
            text += &format!("{},{}\n", state.format(" "), entries.format(" "));
        }
        text
    }

    pub fn claim(&self, desk: &Desk, answers: &[Answer], against: Option<&[Answer]>) -> Value {
        let states = self.states();
        let [
            mut failures,
            mut imbalance,
            mut skew,
            mut differing,
            mut moved,
            mut excess,
        ] = [(); 6].map(|()| Vec::<(u64, Value)>::new());
        skew.push((1000, Value::Null));
        differing.push((0, Value::Null));
        for (at, (state, answer)) in states.iter().zip(answers).enumerate() {
            let load = |b: u32| answer.iter().filter(|owners| owners.contains(&b)).count() as u128;
            let weight = |b: u32| u128::from(self.weights[b as usize - 1] * state[b as usize - 1]);
            let backends = 1..=state.len() as u32;
            let total: u128 = backends.clone().map(weight).sum();
            for b in backends.filter(|&b| weight(b) > 0) {
                let part = self.keys as u128 * weight(b);
                let off = load(b).abs_diff(load(b).clamp(part / total, part.div_ceil(total)));
                imbalance.push((
                    off as u64,
                    json!({"state": shown(state), "backend": b, "load": load(b) as u64}),
                ));
            }
            if let Some(theirs) = against {
                let keys = answer
                    .iter()
                    .zip(&theirs[at])
                    .positions(|(a, b)| a != b)
                    .collect_vec();
                differing.extend(keys.first().map(|key| {
                    (
                        keys.len() as u64,
                        json!({"state": shown(state), "key": key + 1}),
                    )
                }));
            }
            let broken = |key: usize| Some((key, self.broken(state, key, &answer[key])?));
            if let Some((key, rule)) = (0..self.keys).find_map(broken) {
                failures.push((
                    1,
                    json!({"state": shown(state), "key": key + 1, "rule": rule}),
                ));
                continue;
            }
            for (key, owners) in answer.iter().enumerate() {
                for (&a, c) in iproduct!(owners, self.able(state, key)) {
                    let after = owners
                        .iter()
                        .map(|&b| if b == a { c } else { b })
                        .collect_vec();
                    if !(owners.contains(&c)
                        || (self.spread && self.zones_of(&after) < self.zones_of(owners)))
                    {
                        let ratio =
                            (100 * (load(a) - 1) * weight(c)).div_ceil((load(c) + 1) * weight(a));
                        let witness =
                            json!({"state": shown(state), "key": key + 1, "owner": a, "other": c});
                        skew.push((10 * ratio.min(10_u128.pow(14)) as u64, witness));
                    }
                }
            }
        }
        for (from, to) in self.pairs() {
            let witness = json!({"from": shown(&from), "to": shown(&to)});
            let changed = |b: u32| {
                from.get((b as usize).wrapping_sub(1)) != to.get((b as usize).wrapping_sub(1))
            };
            let [heavier, lighter] = [(&from).max(&to), (&from).min(&to)]
                .map(|end| &answers[states.iter().position(|state| state == end).unwrap()]);
            let set = |owners: &Vec<u32>| BTreeSet::from_iter(owners.clone());
            let lost = heavier
                .iter()
                .zip(lighter)
                .flat_map(|(a, b)| &set(a) - &set(b))
                .collect_vec();
            moved.push((lost.len() as u64, witness.clone()));
            excess.push((
                lost.into_iter().filter(|&b| !changed(b)).count() as u64,
                witness,
            ));
        }

        let pairs = moved.len();
        let [failures, imbalance, skew, differing, moved, excess] =
            [failures, imbalance, skew, differing, moved, excess].map(|list| extremes(list.iter()));
        let imbalance = Some(imbalance).filter(|_| self.replicas == 1 && self.eligible.is_none());
        let eligible = self.eligible.as_ref().map(|all| {
            let sets = all.iter().unique().collect_vec();
            let of = all
                .iter()
                .map(|set| sets.iter().position(|&other| other == set))
                .collect_vec();
            json!({"sets": sets, "of": of})
        });
        let decimals = |list: &[u64]| list.iter().copied().map(decimal).collect_vec();
        let mut claim = json!({
            "format": 1, "kind": "fleet", "signer": null, "function": desk.attach(&self.csv(answers)),
            "slots": self.keys, "backends": self.zones.len(), "names": null, "keys": null,
            "weights": decimals(&self.weights), "reweight": decimals(&self.reweight),
            "zones": self.zones.iter().map(|&zone| char::from(zone)).collect_vec(),
            "eligible": eligible, "replicas": self.replicas, "spread": self.spread,
            "min_live": self.min_live, "max_down": self.max_down, "lose_zones": self.lose_zones,
            "against": against.map(|theirs| desk.attach(&self.csv(theirs))["table"].take()),
            "tested_history": null, "max_excess": null, "max_imbalance": null, "max_skew": null,
        });
        let figures = json!({
            "states": states.len(), "pairs": pairs, "failing_states": failures.2, "failure": failures.1,
            "moved": moved.0, "moved_witness": moved.1,
            "excess": excess.0, "excess_witness": excess.1, "total_excess": excess.2,
            "imbalance": imbalance.as_ref().map(|off| off.0), "imbalance_witness": imbalance.map(|off| off.1),
            "skew": decimal(skew.0), "skew_witness": skew.1,
            "differing": against.map(|_| differing.0), "differing_witness": differing.1,
            "max_differing": against.map(|_| differing.0),
            "verdict": if failures.2 == 0 { "holds" } else { "violated" },
        });
        claim
            .as_object_mut()
            .unwrap()
            .extend(figures.as_object().unwrap().clone());
        claim
    }

    /// The certificate of [`Self::rendezvous`].
    pub fn sound(&self, desk: &Desk) -> Value {
        self.claim(desk, &self.rendezvous(), None)
    }
}
