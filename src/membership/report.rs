//! The result of `membership`.

use serde::Serialize;
use serde::ser::{SerializeStruct, Serializer};
use serde_json::{Value, json};

use super::measure::loads;
use super::pass::{ByLive, Figures, Peak};
use super::{Coverage, Findings, Shift};
use crate::function::owners::Mismatch;
use crate::problem::fleet::{Change, State};
use crate::{Error, Result, Verdict};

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

/// Two answers for one set of live backends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Contradiction {
    /// The backends, in the order in which they were given the second time.
    pub live: Vec<u32>,
    /// The first slot on which the answers differ, counting from 1.
    pub slot: u32,
    /// Its owner the first time.
    pub first: u32,
    /// Its owner the second time.
    pub second: u32,
    /// Whether the order of the backends explains it. If not, the answer varies by itself.
    pub by_order: bool,
}

/// What a check of every set of live backends found. Each witness is the first of its kind, and has
/// as few backends down as any.
///
/// It prints as the command's report, and serialises as the fields of its certificate. For a fleet,
/// those have every witness in full: a [`Loss`] names only one changed backend, and lists `replicas`
/// owners for each key, with 0 for none.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use = "a violation is a report, not an error: look at its `verdict`"]
pub struct MembershipReport {
    /// The number of slots.
    pub slots: u32,
    /// The number of backends.
    pub backends: u32,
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
    /// It is 0 with replicas or eligible backends, where a share is not defined.
    pub imbalance: u32,
    /// A loss that reaches [`Self::moved`], if there is any loss.
    pub moved_witness: Option<Loss>,
    /// A loss that reaches [`Self::excess`], if there is any loss.
    pub excess_witness: Option<Loss>,
    /// A load that reaches [`Self::imbalance`].
    pub imbalance_witness: Load,
    pub(crate) by_live: Vec<ByLive>,
    pub(crate) found: Findings,
    /// Two answers for one state. The figures are then those of the first answers, and get no certificate.
    pub not_memoryless: Option<Contradiction>,
    /// `Holds` if no state fails, no answer changed, and every figure is within its bound.
    pub verdict: Verdict,
}

impl MembershipReport {
    pub(super) fn new(figures: Figures, found: Findings, verdict: Verdict) -> Result<Self> {
        let fleet = &found.fleet;
        let sum = |field: fn(&ByLive) -> u64| figures.layers.iter().map(field).sum::<u64>();
        let (states, pairs) = (sum(|layer| layer.states), sum(|layer| layer.pairs));
        let is_cut = matches!(found.coverage, Coverage::FailFast | Coverage::Stopped);
        if !is_cut && (states, pairs) != (fleet.states(), fleet.pairs()) {
            let fault = format!("{states} states and {pairs} pairs were counted for {fleet}");
            return Err(Error::Internal(fault));
        }
        let figure = |peak: Option<Peak>| peak.map_or(0, |peak| peak.figure as u32);
        let live = |members: &[u32]| {
            members
                .iter()
                .map(|&member| fleet.backend(member))
                .collect()
        };
        let plain = |&owner: &u32| if owner > fleet.backends() { 0 } else { owner };
        let loss = |Shift { from, to, added }: &Shift| Loss {
            live: live(&from.state.members),
            lost: added[0].backend,
            before: from.owners.iter().map(plain).collect(),
            after: to.owners.iter().map(plain).collect(),
        };
        let failure = found.failure.as_ref().map(|(failing, key, _)| {
            let live: Vec<u32> = live(&failing.state.members);
            let mut owners = fleet.owners(&failing.owners, *key).iter();
            let owner = owners.find(|owner| !live.contains(owner)).map_or(0, plain);
            Orphan {
                live,
                slot: *key,
                owner,
            }
        });
        let contradiction = |Mismatch {
                                 asked,
                                 key,
                                 first,
                                 second,
                                 by_order,
                             }: &Mismatch| {
            let same = std::iter::zip(first, second)
                .take_while(|(a, b)| a == b)
                .count();
            Contradiction {
                live: live(&asked[0]),
                slot: *key,
                first: first.get(same).map_or(0, plain),
                second: second.get(same).map_or(0, plain),
                by_order: *by_order,
            }
        };
        let (uneven, backend) = (&found.uneven.0, found.uneven.1);
        let loads = loads(fleet, &uneven.owners);
        Ok(Self {
            slots: fleet.slots,
            backends: fleet.backends(),
            states,
            pairs,
            failing_states: sum(|layer| layer.failing_states),
            failure,
            moved: figure(figures.moved),
            excess: figure(figures.excess),
            total_excess: sum(|layer| layer.total_excess),
            imbalance: figure(figures.imbalance),
            moved_witness: found.moved.as_ref().map(loss),
            excess_witness: found.excess.as_ref().map(loss),
            imbalance_witness: Load {
                live: live(&uneven.state.members),
                backend,
                load: loads[backend as usize],
                loads,
            },
            not_memoryless: found.varied.as_ref().map(contradiction),
            by_live: figures.layers,
            found,
            verdict,
        })
    }

    /// The greatest skew, rounded up to hundredths. `None` unless a fleet was asked about.
    pub fn skew(&self) -> Option<f64> {
        self.found.fleet.is_wide.then(|| self.found.skew().to_f64())
    }

    /// The most keys, in any state, whose owners are not the second function's. `None` without one.
    pub fn differing(&self) -> Option<u32> {
        self.found.most_differing()
    }

    /// A shortest walk after which a kept ring does not answer as a fresh one, if there is any. Each of
    /// its states is the live backends with their weights.
    pub fn history(&self) -> Option<Vec<Vec<(u32, f64)>>> {
        let states = self.found.walk.as_ref()?.asked.iter();
        Some(states.map(|state| self.found.fleet.live(state)).collect())
    }

    /// The fields of a certificate of the kind `fleet`, less the `function`. `against` is its second table.
    pub(crate) fn fleet_fields(&self, against: Value) -> Value {
        let (found, fleet, bounds) = (&self.found, &self.found.fleet, self.found.bounds);
        let changes = |changes: &[Change]| -> Value {
            changes
                .iter()
                .map(|&change| json!([change.backend, fleet.factor(change)]))
                .collect()
        };
        let state = |state: &State| changes(&state.changes);
        let pair =
            |pair: &Shift| json!({"from": state(&pair.from.state), "to": state(&pair.to.state)});
        let Load { backend, load, .. } = self.imbalance_witness;
        let uneven =
            json!({"state": state(&found.uneven.0.state), "backend": backend, "load": load});
        let failure = found.failure.as_ref().map(|(failing, key, rule)| {
            json!({"state": state(&failing.state), "key": key, "rule": rule})
        });
        let skewed = found.skewed.as_ref().map(|(at, relief)| {
            json!({"state": state(&at.state), "key": relief.key, "owner": relief.owner, "other": relief.other})
        });
        let differs = found.differing.as_ref().map(|(_, first)| {
            json!({"state": changes(&fleet.changes(&first.asked[0])), "key": first.key})
        });
        let is_walked =
            found.coverage == Coverage::Whole && found.varied.is_none() && found.walk.is_none();
        let fields = [
            ("slots", json!(self.slots)),
            ("backends", json!(self.backends)),
            ("names", json!(fleet.names)),
            ("weights", json!(fleet.weights)),
            (
                "zones",
                json!(
                    fleet
                        .zones
                        .iter()
                        .any(Option::is_some)
                        .then_some(&fleet.zones)
                ),
            ),
            ("keys", json!(fleet.keys.as_deref())),
            ("eligible", json!(fleet.eligible.as_deref())),
            ("replicas", json!(fleet.replicas)),
            ("spread", json!(fleet.spread)),
            ("reweight", json!(fleet.factors)),
            ("min_live", json!(fleet.min_live)),
            ("max_down", json!(fleet.max_down)),
            ("lose_zones", json!(fleet.lose_zones)),
            ("states", json!(self.states)),
            ("pairs", json!(self.pairs)),
            ("failing_states", json!(self.failing_states)),
            ("failure", json!(failure)),
            ("moved", json!(self.moved)),
            ("excess", json!(self.excess)),
            ("total_excess", json!(self.total_excess)),
            (
                "imbalance",
                json!(fleet.has_shares().then_some(self.imbalance)),
            ),
            ("skew", json!(found.skew())),
            ("differing", json!(self.differing())),
            ("moved_witness", json!(found.moved.as_ref().map(pair))),
            ("excess_witness", json!(found.excess.as_ref().map(pair))),
            (
                "imbalance_witness",
                json!(fleet.has_shares().then_some(uneven)),
            ),
            ("skew_witness", json!(skewed)),
            ("differing_witness", json!(differs)),
            ("against", against),
            (
                "tested_history",
                json!(bounds.history.filter(|_| is_walked)),
            ),
            ("max_excess", json!(bounds.excess)),
            ("max_imbalance", json!(bounds.imbalance)),
            ("max_skew", json!(bounds.skew)),
            ("max_differing", json!(bounds.differing)),
            ("verdict", json!(self.verdict)),
        ];
        fields.into_iter().collect()
    }
}

impl Serialize for MembershipReport {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let (fleet, bounds) = (&self.found.fleet, self.found.bounds);
        if fleet.is_wide {
            return self.fleet_fields(Value::Null).serialize(out);
        }
        let count = 20 + usize::from(self.not_memoryless.is_some());
        let mut out = out.serialize_struct("MembershipReport", count)?;
        macro_rules! fields {
            ($from:expr; $($field:ident)*) => {$(out.serialize_field(stringify!($field), &$from.$field)?;)*};
        }
        fields!(self; slots backends);
        fields!(fleet; names weights min_live);
        fields!(self; states pairs failing_states failure moved excess total_excess imbalance);
        fields!(self; moved_witness excess_witness imbalance_witness by_live);
        out.serialize_field("max_excess", &bounds.excess)?;
        out.serialize_field("max_imbalance", &bounds.imbalance)?;
        if self.not_memoryless.is_some() {
            fields!(self; not_memoryless);
        }
        fields!(self; verdict);
        out.end()
    }
}
