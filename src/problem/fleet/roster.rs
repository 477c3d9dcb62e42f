//! A fleet as a user gives it, and what is refused in one.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Decimal, Eligible, Fleet, States};
use crate::problem::MAX_WORKERS;
use crate::{Error, Result};

pub(crate) const MAX_BACKENDS: u32 = 4096;
const MAX_REPLICAS: u32 = 64;
/// Slots times replicas.
const MAX_WIDTH: u32 = 1 << 22;
const MAX_FACTORS: usize = 16;
const LONGEST_NAME: usize = 255;
const LONGEST_KEY: usize = 1024;

/// The backends as a user gives them.
#[derive(Clone, Debug)]
pub enum Backends {
    /// Those from 1 to this number.
    Count(u32),
    /// Their names.
    Named(Vec<String>),
}

impl Default for Backends {
    fn default() -> Self {
        Self::Count(0)
    }
}

/// The backends, the keys and the states that are asked about. Backends count from 1.
#[derive(Clone, Debug, Default)]
pub struct Roster {
    /// Their number or their names.
    pub backends: Backends,
    /// One for each backend.
    pub weights: Option<Vec<f64>>,
    /// One for each backend.
    pub zones: Option<Vec<Option<String>>>,
    /// The number of keys.
    pub slots: u32,
    /// One name for each.
    pub keys: Option<Vec<String>>,
    /// For each key, the backends that may own it. `None` is all of them.
    pub eligible: Option<Vec<Option<Vec<u32>>>>,
    /// The most owners of a key.
    pub replicas: Option<u32>,
    /// Whether they must lie in as many zones as they can.
    pub spread: bool,
    /// The factors by which a live backend's weight may be changed.
    pub reweight: Vec<f64>,
    /// The fewest live backends.
    pub min_live: Option<u32>,
    /// The most backends that are down or reweighted.
    pub max_down: Option<u32>,
    /// Whether each zone is also lost whole.
    pub lose_zones: bool,
}

fn brief(text: &str) -> String {
    format!("{:?}", text.chars().take(40).collect::<String>())
}

/// Says how a backend's name is unfit for a line of the protocol, which `is_wide` gives more marks.
pub(crate) fn check_name(name: &str, is_wide: bool) -> Result<(), String> {
    let is_unfit = |c: char| c.is_whitespace() || c.is_control() || c == ',';
    let rule = if name.is_empty() || name.len() > LONGEST_NAME || name.contains(is_unfit) {
        &format!("has 1 to {LONGEST_NAME} bytes, and no space, comma or control character")
    } else if is_wide && (name == "-" || name.contains(['+', '='])) {
        "in a fleet has no `+` or `=`, and is not `-`"
    } else {
        return Ok(());
    };
    Err(format!("is called {}, but a name {rule}", brief(name)))
}

pub(crate) fn check_key(key: &str) -> Result<(), String> {
    if key.is_empty() || key.len() > LONGEST_KEY || key.contains(char::is_control) {
        return Err(format!(
            "is called {}, but a name has 1 to {LONGEST_KEY} bytes, and no control character",
            brief(key)
        ));
    }
    Ok(())
}

/// A program gets the zones with commas between.
pub(crate) fn check_zone(zone: &str) -> Result<(), String> {
    match zone.contains(',') {
        true => Err(format!(
            "is called {}, but a zone has no comma",
            brief(zone)
        )),
        false => check_key(zone),
    }
}

pub(crate) fn check_weight(weight: f64) -> Result<Decimal, String> {
    Decimal::new(weight, u32::MAX).ok_or_else(|| match weight {
        0.0 => "has weight 0; leave it out, or give it a weight above 0".into(),
        _ => format!(
            "has weight {weight}, but a weight is from 0.001 to {}, with at most three decimals",
            u32::MAX
        ),
    })
}

/// Checks each of `items`, which are the `what`s from 1 on.
fn each<T, U>(
    what: &str,
    items: &[T],
    check: impl Fn(&T) -> Result<U, String>,
) -> Result<Vec<U>, String> {
    let check = |(item, number)| check(item).map_err(|fault| format!("{what} {number} {fault}"));
    items.iter().zip(1u32..).map(check).collect()
}

fn distinct(what: &str, names: &[String]) -> Result<(), String> {
    match names.iter().duplicates().next() {
        Some(name) => Err(format!("the name {name:?} is repeated among the {what}")),
        None => Ok(()),
    }
}

fn one_each<T>(list: &Option<Vec<T>>, count: u32, whose: &str, what: &str) -> Result<(), String> {
    match list.as_ref().map(Vec::len) {
        Some(given) if given != count as usize => Err(format!(
            "each of the {count} {whose} needs {what}, and the list has {given}"
        )),
        _ => Ok(()),
    }
}

fn factors(given: &[f64]) -> Result<Vec<Decimal>, String> {
    let factor = |&factor: &f64| {
        let fit = Decimal::new(factor, 1000).filter(|&fit| fit != Decimal::ONE);
        fit.ok_or(format!(
            "‹reweight› has {factor}, but a factor is from 0.001 to 1000, has at most three \
             decimals, and is not 1"
        ))
    };
    let mut factors: Vec<_> = given.iter().map(factor).try_collect()?;
    factors.sort_unstable();
    match factors.windows(2).find(|two| two[0] == two[1]) {
        Some(two) => Err(format!("‹reweight› has {} twice", two[0])),
        None if factors.len() > MAX_FACTORS => {
            Err(format!("‹reweight› takes at most {MAX_FACTORS} factors"))
        }
        None => Ok(factors),
    }
}

/// `None` if any backend may own any key.
fn eligible(lists: Vec<Option<Vec<u32>>>, backends: u32) -> Result<Option<Eligible>, String> {
    let (mut found, mut places) = (Eligible::default(), HashMap::new());
    for (mut list, key) in lists.into_iter().zip(1..) {
        if let Some(list) = &mut list {
            list.sort_unstable();
            list.dedup();
            if let Some(other) = list.iter().find(|&other| !(1..=backends).contains(other)) {
                return Err(format!(
                    "key {key} is eligible for {other}, which is none of the backends 1 to {backends}"
                ));
            }
        }
        let list = list.filter(|list| list.len() < backends as usize);
        found
            .of
            .push(*places.entry(list).or_insert_with_key(|list| {
                let all = || (1..=backends).collect();
                found.sets.push(list.clone().unwrap_or_else(all));
                found.sets.len() as u32 - 1
            }));
    }
    Ok(places.keys().any(Option::is_some).then_some(found))
}

impl Fleet {
    /// Refuses a roster that makes no sense. The number of its states is judged later.
    pub fn new(roster: Roster) -> Result<Self> {
        let count = match &roster.backends {
            Backends::Count(count) => *count,
            Backends::Named(names) => names.len() as u32,
        };
        let most_replicas = MAX_REPLICAS.min(MAX_WIDTH / roster.slots.max(1));
        for (what, given, most) in [
            ("slots", roster.slots, MAX_WORKERS),
            ("backends", count, MAX_BACKENDS),
            ("replicas", roster.replicas.unwrap_or(1), most_replicas),
        ] {
            if !(1..=most).contains(&given) {
                return Err(Error::Limit(format!(
                    "there must be from 1 to {most} {what}, not {given}"
                )));
            }
        }
        Self::checked(roster, count).map_err(Error::Input)
    }

    fn checked(roster: Roster, count: u32) -> Result<Self, String> {
        let names = match roster.backends {
            Backends::Count(_) => None,
            Backends::Named(names) => Some(names),
        };
        let listed = names.as_deref().unwrap_or_default();
        each("backend", listed, |name| check_name(name, false))?;
        distinct("backends", listed)?;
        one_each(&roster.weights, count, "backends", "a weight")?;
        one_each(&roster.zones, count, "backends", "a zone")?;
        one_each(&roster.keys, roster.slots, "keys", "a name")?;
        one_each(&roster.eligible, roster.slots, "keys", "its backends")?;
        let weights = roster.weights.unwrap_or_else(|| vec![1.0; count as usize]);
        let weights = each("backend", &weights, |&weight| check_weight(weight))?;
        let keys = roster.keys.as_deref().unwrap_or_default();
        each("key", keys, |key| check_key(key))?;
        distinct("keys", keys)?;
        let min_live = roster.min_live.unwrap_or(1);
        if !(1..=count).contains(&min_live) {
            return Err(format!(
                "‹min_live› must be from 1 to the {count} backends, not {min_live}"
            ));
        }
        let is_wide = [roster.replicas, roster.max_down] != [None; 2]
            || roster.zones.is_some()
            || roster.keys.is_some()
            || roster.eligible.is_some()
            || !roster.reweight.is_empty()
            || !weights.iter().all(|weight| weight.is_whole());
        let zones = roster.zones.unwrap_or_else(|| vec![None; count as usize]);
        each("the zone of backend", &zones, |zone| {
            zone.as_deref().map_or(Ok(()), check_zone)
        })?;
        let mut fleet = Self {
            slots: roster.slots,
            names,
            weights,
            zones,
            keys: roster.keys.map(Into::into),
            eligible: eligible(roster.eligible.unwrap_or_default(), count)?.map(Into::into),
            replicas: roster.replicas.unwrap_or(1),
            spread: roster.spread,
            factors: factors(&roster.reweight)?,
            min_live,
            max_down: roster.max_down.unwrap_or(count).min(count),
            lose_zones: roster.lose_zones,
            is_wide: false,
            ratios: Vec::new(),
            states: States::default().into(),
        };
        if let Some(place) = fleet.zones.iter().position(Option::is_none)
            && (fleet.spread || fleet.lose_zones)
        {
            return Err(format!(
                "{} needs a zone for each backend, and {:?} has none",
                if fleet.spread {
                    "‹spread›"
                } else {
                    "‹lose_zones›"
                },
                fleet.name(place as u32 + 1)
            ));
        }
        fleet.ratios = fleet.least_ratios();
        fleet.states = States::of(&fleet).into();
        if is_wide {
            fleet.widen()?;
        }
        Ok(fleet)
    }

    /// Makes this the wider question, whose answers are lists of owners.
    pub(crate) fn widen(&mut self) -> Result<(), String> {
        self.is_wide = true;
        let names = self.names.as_deref().unwrap_or_default();
        each("backend", names, |name| check_name(name, true)).map(drop)
    }
}
