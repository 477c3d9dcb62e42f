//! One certificate's outcome: its verdict, in words and as JSON.

use std::fmt::Display;

use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value, json};

use super::print::counted;
use super::watch::Outcome;
use crate::plan::{Coverage, Plan};
use crate::proved::Proved;
use crate::rejection::printable;
use crate::statement::{Fleet, Kind};

/// From best to worst: a run's verdict is the worst of its certificates'.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Verdict {
    Holds,
    Part,
    Inconclusive,
    Violated,
}

impl Verdict {
    pub fn of(outcome: &Outcome, plan: Plan) -> Self {
        match (outcome, plan) {
            (Outcome::Rejected(_), _) => Self::Violated,
            (Outcome::Checked { proved, .. }, _) if proved.inconclusive => Self::Inconclusive,
            (Outcome::Checked { proved, .. }, _) if !proved.holds => Self::Violated,
            (Outcome::Stopped, _) | (_, Plan::Quick | Plan::Audit(_)) => Self::Inconclusive,
            (Outcome::Checked { .. }, Plan::Shard { .. }) => Self::Part,
            (Outcome::Checked { .. }, Plan::Full) => Self::Holds,
        }
    }

    /// The word, its colour on a terminal, and the exit status.
    pub fn meaning(self) -> (&'static str, u8, u8) {
        match self {
            Self::Holds => ("holds", 32, 0),
            Self::Part => ("part", 36, 0),
            Self::Inconclusive => ("inconclusive", 33, 3),
            Self::Violated => ("violated", 31, 1),
        }
    }
}

pub(super) fn entry_json(path: &str, outcome: &Outcome, plan: Plan) -> Value {
    let (proved, coverage, signer, rejection) = match outcome {
        Outcome::Checked {
            proved,
            coverage,
            signer,
        } => (Some(proved), Some(coverage), Some(signer), None),
        Outcome::Rejected(rejection) => (None, None, None, Some(rejection)),
        Outcome::Stopped => (None, None, None, None),
    };
    let in_full = proved.filter(|_| plan == Plan::Full);
    let audited = coverage.filter(|_| matches!(plan, Plan::Audit(_)));
    let mut entry = json!({
        "path": path,
        "verdict": Verdict::of(outcome, plan),
        "rejection": rejection,
        "signer": signer,
        "kind": proved.map(|proved| proved.kind),
        "function": proved.map(|proved| &proved.function),
        "w": proved.map(|proved| proved.w),
        "t": proved.map(|proved| proved.t),
        "domain": proved.map(|proved| proved.domain),
        "min_live": proved.map(|proved| proved.min_live),
        "names": proved.map(|proved| &proved.names),
        "weights": proved.map(|proved| proved.decimal_weights()),
        "pairs": proved.map(|proved| proved.pairs),
        "claim": proved.map(|proved| printable(&proved.summary)),
        "lower": in_full.map(|proved| proved.lower),
        "upper": in_full.map(|proved| proved.upper),
        "switching_cost": in_full.map(|proved| proved.switching_cost),
        "excess": in_full.map(|proved| proved.excess),
        "imbalance": in_full.map(|proved| proved.imbalance),
        "coverage": coverage,
        "miss_chance": audited.map(Coverage::miss_chance),
    });
    if proved.is_some_and(|proved| proved.kind == Kind::Search) {
        entry["cost_at_least"] = json!(in_full.map(|proved| proved.cost_at_least));
        entry["cost_at_most"] = json!(in_full.map(|proved| proved.cost_at_most));
    }
    if let Some(fleet) = proved.and_then(|proved| proved.fleet.as_ref()) {
        entry["fleet"] = question(fleet);
        entry["skew"] = json!(in_full.map(|_| fleet.skew));
        entry["differing"] = json!(in_full.map(|_| fleet.differing));
    }
    entry
}

/// The claim, which is stated as a fact only after a full check.
pub(super) fn describe(proved: &Proved, coverage: &Coverage, plan: Plan) -> Vec<String> {
    let claim = printable(&proved.summary);
    let (done, ranges, share) = (coverage.recomputed, coverage.ranges, 100.0 * coverage.share);
    let covered = format!("recomputed {done} of {ranges} ranges, {share:.2}% of the work");
    let extent = match plan {
        Plan::Full => return [vec![claim], lists(proved)].concat(),
        Plan::Quick => "checked only the signature, the form and any witness".into(),
        Plan::Shard { .. } => format!("this shard {covered}"),
        Plan::Audit(_) => {
            let chance = 100.0 * coverage.miss_chance();
            format!("the audit {covered}; it would miss one false range with chance {chance:.2}%")
        }
    };
    [vec![format!("claims {claim}")], lists(proved), vec![extent]].concat()
}

/// The parameters that are too long for the claim's one line.
fn lists(proved: &Proved) -> Vec<String> {
    fn list(label: &str, items: impl IntoIterator<Item = impl Display>) -> String {
        printable(&format!("{label}: {}", items.into_iter().format(", ")))
    }
    let bins = proved.function.as_ref().and_then(|name| name.bins.as_ref());
    let weights = |weights: Vec<_>| match weights.iter().all_equal_value() {
        Ok(weight) => format!("weights: all {weight}"),
        Err(_) => list("weights", &weights),
    };
    let fleet = proved.fleet.as_deref();
    let zones = fleet.and_then(|fleet| fleet.zones.as_ref());
    let keys = fleet.and_then(|fleet| fleet.keys.as_ref());
    let lists = [
        bins.map(|bins| list("bins", bins)),
        proved.names.as_ref().map(|names| list("names", names)),
        proved.decimal_weights().map(weights),
        zones.map(|zones| {
            list(
                "zones",
                zones.iter().map(|zone| zone.as_deref().unwrap_or("-")),
            )
        }),
        keys.map(|keys| list("keys", first_few(keys.iter().cloned()))),
        fleet.and_then(eligible).map(|sets| list("eligible", sets)),
    ];
    lists.into_iter().flatten().collect()
}

/// There can be a million keys. The JSON has them all.
fn first_few(items: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let more = items.len().saturating_sub(8);
    items
        .take(8)
        .chain((more > 0).then(|| format!("and {more} more")))
        .collect()
}

fn eligible(fleet: &Fleet) -> Option<Vec<String>> {
    let eligible = fleet.eligible.as_ref()?;
    let name = |&backend: &u32| match &fleet.names {
        Some(names) => names[backend as usize - 1].clone(),
        None => backend.to_string(),
    };
    let keys = eligible.of.iter().copied().counts();
    Some(first_few(eligible.sets.iter().enumerate().map(
        |(at, set)| {
            format!(
                "{{{}}} for {}",
                set.iter().map(name).format(" "),
                counted(keys[&at], "key")
            )
        },
    )))
}

/// What only a fleet's question has.
fn question(fleet: &Fleet) -> Value {
    json!({
        "zones": fleet.zones,
        "keys": fleet.keys,
        "eligible": fleet.eligible,
        "replicas": fleet.replicas,
        "spread": fleet.spread,
        "reweight": fleet.reweight,
        "min_live": fleet.min_live,
        "max_down": fleet.max_down,
        "lose_zones": fleet.lose_zones,
        "against": fleet.against,
        "tested_history": fleet.tested_history,
    })
}
