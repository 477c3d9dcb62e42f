//! Whether a certificate would take the place of one that proves more.

use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value};

use crate::format::{Attachment, atomic, sha256_of_file};

/// A certificate without its `witness`, and with only a boolean for its `failure`. As JSON values, their
/// lists could take many times the memory of the run.
pub(super) fn outline(bytes: &[u8]) -> Option<Value> {
    #[derive(Deserialize)]
    struct Fields {
        #[serde(rename = "witness")]
        _witness: Option<IgnoredAny>,
        failure: Option<IgnoredAny>,
        #[serde(flatten)]
        rest: Map<String, Value>,
    }
    let mut fields: Fields = serde_json::from_slice(bytes).ok()?;
    let fails = fields.failure.is_some().into();
    fields.rest.insert("failure".into(), fails);
    Some(fields.rest.into())
}

/// The [`outline`] of the certificate at `path`, if it is well signed and its attachments are undamaged.
/// Its claim is not checked, so it may be kept but never built on.
pub(super) fn intact(path: &Path) -> Option<Value> {
    let bytes = wta_check::signed(path, None).ok()?.bytes;
    let old = outline(&bytes)?;
    // The checker would hold a search's witness whole.
    if old["kind"] != "search" {
        wta_check::validate(&bytes).ok()?;
    }
    let is_undamaged = |stored: Attachment| {
        let file = atomic::folder_of(path).join(stored.file);
        file.is_file() && sha256_of_file(&file).is_ok_and(|hash| hash == stored.sha256)
    };
    let is_whole = [
        &old["table"],
        &old["proof"],
        &old["against"],
        &old["function"]["table"],
    ]
    .into_iter()
    .filter_map(|stored| serde_json::from_value(stored.clone()).ok())
    .all(is_undamaged);
    is_whole.then_some(old)
}

fn agree(a: &Value, b: &Value, fields: &[&str]) -> bool {
    fields.iter().all(|&field| a[field] == b[field])
}

/// Whether `whole` is the finished result of a job of which a part would hold a share.
pub(super) fn completes(whole: &Value, job: &Value) -> bool {
    let is_of_kind = job["kind"] == whole["kind"]
        || (job["kind"] == "first-clique" && whole["kind"] == "cliques");
    is_of_kind && agree(whole, job, &["function", "w", "t", "domain"])
}

/// What certificate `a` proves and `b` does not, where both answer one question.
pub(super) fn advantage(a: &Value, b: &Value) -> Option<String> {
    let subject = [
        "kind", "function", "w", "t", "domain", "slots", "backends", "names", "weights",
    ];
    if !agree(a, b, &subject) {
        return None;
    }
    let less = |a: &Value, b: &Value| a.as_u64() < b.as_u64();
    match a["kind"].as_str()? {
        "optimum" => (less(&b["lower"], &a["lower"]) || less(&a["upper"], &b["upper"]))
            .then(|| format!("a least cost from {} to {}", a["lower"], a["upper"])),
        "fleet"
            if agree(
                a,
                b,
                &[
                    "zones", "keys", "eligible", "replicas", "spread", "reweight",
                ],
            ) =>
        {
            let has_more_states = less(&a["min_live"], &b["min_live"])
                || less(&b["max_down"], &a["max_down"])
                || a["lose_zones"] == true && b["lose_zones"] == false;
            let gains = [
                (has_more_states, "more states or pairs"),
                (
                    less(&b["tested_history"], &a["tested_history"]),
                    "longer walks",
                ),
                (
                    a["against"].is_object() && b["against"].is_null(),
                    "a second function",
                ),
            ];
            gains
                .into_iter()
                .find(|gain| gain.0)
                .map(|gain| gain.1.into())
        }
        "membership" => less(&a["min_live"], &b["min_live"])
            .then(|| format!("every state with at least {} live", a["min_live"])),
        "search" if a["failure"] == true && b["failure"] == false => {
            Some("a state that is not fully assigned".into())
        }
        "search" => {
            less(&b["lower"], &a["lower"]).then(|| format!("a pair of cost {}", a["lower"]))
        }
        "cliques" => {
            (a["search"] == "all" && b["search"] != "all").then(|| "a count of all cliques".into())
        }
        "claims" => {
            let covers = |other: &Value, row: &Value| {
                let mut range = row["range"].as_object().into_iter().flatten();
                // The figures of this row are those of its greatest size alone.
                let is_same_size = row["id"] != "union-bound" || other["range"] == row["range"];
                other["id"] == row["id"]
                    && is_same_size
                    && range.all(|(name, most)| !less(&other["range"][name], most))
            };
            let (ours, theirs) = (a["claims"].as_array()?, b["claims"].as_array()?);
            let wider = ours
                .iter()
                .find(|row| !theirs.iter().any(|other| covers(other, row)))?;
            Some(format!("more cases of {}", wider["id"].as_str()?))
        }
        _ => None,
    }
}
