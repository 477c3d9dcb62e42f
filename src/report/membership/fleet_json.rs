//! The result for a fleet, for programs. A state is the words that a program gets for it.

use serde_json::{Value, json};

use super::fleet::moved_keys;
use super::rerun::Reruns;
use crate::certificate::membership::Certified;
use crate::function::owners::Mismatch;
use crate::membership::measure::loads;
use crate::membership::{Answer, Question, Shift};

/// The most keys that a witness lists.
const MOST_MOVES: usize = 100;

pub(super) fn result(question: &Question, signed: &Certified) -> Value {
    let (report, fleet) = (&signed.report, &*question.fleet);
    let (found, rerun) = (&report.found, Reruns::new(question, &report.found));
    let backend = |&number: &u32| match &fleet.names {
        _ if !(1..=fleet.backends()).contains(&number) => Value::Null,
        Some(_) => json!(fleet.name(number)),
        None => json!(number),
    };
    let list = |owners: &[u32]| -> Value { owners.iter().map(backend).collect() };
    let owners = |at: &Answer, key| list(fleet.owners(&at.owners, key));
    let live = |members: &[u32]| match fleet.factors.is_empty() {
        true => list(members),
        false => members.iter().map(|&member| fleet.word(member)).collect(),
    };
    let key =
        |key: u32| (fleet.keys.as_ref()).map_or(json!(key), |keys| json!(keys[key as usize - 1]));
    let pair = |pair: &Shift, command: &Option<String>| {
        let moved = |&(number, _): &(u32, _)| json!({"key": key(number), "before": owners(&pair.from, number), "after": owners(&pair.to, number)});
        json!({
            "live": live(&pair.from.state.members),
            "then": live(&pair.to.state.members),
            "changed": pair.added.iter().map(|change| backend(&change.backend)).collect::<Value>(),
            "moves": moved_keys(fleet, pair).iter().take(MOST_MOVES).map(moved).collect::<Value>(),
            "command": command,
        })
    };
    let mismatch = |found: &Mismatch, [first, second]: [&str; 2], command: &Option<String>| {
        json!({
            "live": found.asked.last().map(|state| live(state)),
            "key": key(found.key),
            first: list(&found.first),
            second: list(&found.second),
            "command": command,
        })
    };

    let mut json = report.fleet_fields(json!(signed.against));
    if let Some(fields) = json.as_object_mut() {
        fields.retain(|field, _| field != "keys" && field != "eligible");
    }
    if let Some((at, slot, rule)) = &found.failure {
        json["failure"] = json!({
            "live": live(&at.state.members),
            "key": key(*slot),
            "slot": slot,
            "rule": rule,
            "owners": owners(at, *slot),
            "command": rerun.failure,
        });
    }
    json["moved_witness"] = json!(found.moved.as_ref().map(|moved| pair(moved, &None)));
    json["excess_witness"] = json!(
        found
            .excess
            .as_ref()
            .map(|excess| pair(excess, &rerun.excess))
    );
    if fleet.has_shares() {
        json["imbalance_witness"] = json!({
            "live": live(&found.uneven.0.state.members),
            "backend": backend(&found.uneven.1),
            "load": report.imbalance_witness.load,
            "command": rerun.imbalance,
        });
    }
    if let Some((at, relief)) = &found.skewed {
        let loads = loads(fleet, &at.owners);
        json["skew_witness"] = json!({
            "live": live(&at.state.members),
            "key": key(relief.key),
            "owners": owners(at, relief.key),
            "owner": backend(&relief.owner),
            "other": backend(&relief.other),
            "owner_load": loads[relief.owner as usize],
            "other_load": loads[relief.other as usize],
            "command": rerun.skew,
        });
    }
    if let Some((_, first)) = &found.differing {
        json["differing_witness"] = mismatch(first, ["owners", "against"], &rerun.differing[0]);
        json["differing_witness"]["against_command"] = json!(rerun.differing[1]);
    }
    let walk = found.walk.as_ref();
    json["history"] = json!(walk.map(|walk| {
        walk.asked
            .iter()
            .map(|state| live(state))
            .collect::<Value>()
    }));
    json["history_witness"] =
        json!(walk.map(|walk| mismatch(walk, ["first", "second"], &rerun.walk)));
    if let Some(varied) = &found.varied {
        json["not_memoryless"] = mismatch(varied, ["first", "second"], &rerun.varied);
        json["not_memoryless"]["by_order"] = json!(varied.by_order);
    }
    json["loads"] = json!(found.loads);
    json
}
