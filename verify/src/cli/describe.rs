//! One certificate's outcome, in words and as JSON.

use std::fmt::Display;

use itertools::Itertools;
use serde_json::{Value, json};

use super::print::counted;
use super::report::Verdict;
use super::watch::Outcome;
use crate::plan::{Coverage, Plan};
use crate::proved::Proved;
use crate::rejection::printable;
use crate::statement::Fleet;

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
    let fleet = in_full.and_then(|proved| proved.fleet.as_ref());
    let audited = coverage.filter(|_| matches!(plan, Plan::Audit(_)));
    json!({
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
        "fleet": proved.and_then(|proved| proved.fleet.as_deref()).map(question),
        "pairs": proved.map(|proved| proved.pairs),
        "claim": proved.map(|proved| printable(&proved.summary)),
        "lower": in_full.map(|proved| proved.lower),
        "upper": in_full.map(|proved| proved.upper),
        "switching_cost": in_full.map(|proved| proved.switching_cost),
        "cost_at_least": in_full.map(|proved| proved.cost_at_least),
        "cost_at_most": in_full.map(|proved| proved.cost_at_most),
        "excess": in_full.map(|proved| proved.excess),
        "imbalance": in_full.map(|proved| proved.imbalance),
        "skew": fleet.map(|fleet| fleet.skew),
        "differing": fleet.map(|fleet| fleet.differing),
        "coverage": coverage,
        "miss_chance": audited.map(Coverage::miss_chance),
    })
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
