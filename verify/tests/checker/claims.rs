//! Kind `claims`, on rows that `wta-verify` worked out.

use serde_json::{Value, json};
use wta_check::Cause;

use crate::corpus::assert_every_change_is_rejected;
use crate::support::{Desk, assert_rejected, fixture, read_json, with};

fn written(name: &str) -> Value {
    read_json(&fixture(&format!("verifier/claims-{name}.json")))
}

/// The rows that the signed fixtures lack.
fn unsigned_rows() -> Value {
    json!([
        {"id": "two-a-round", "range": {"w": 2, "t": 3, "bins": 1, "seeds": 1}, "cases": 68, "failures": 0,
         "figures": {"greatest_per_round": [1, 1], "crossover": 4451, "informative": 0}, "status": "vacuous"},
        {"id": "union-bound", "range": {"w": 3, "t": 4}, "cases": 1, "failures": 0,
         "figures": {"least_c": 48, "cost_bound": 4608, "network_bound": 9, "informative": 0}, "status": "vacuous"},
        {"id": "network-merges", "range": {"w": 3}, "cases": 9, "failures": 0,
         "figures": {"most_displaced": 1}, "status": "confirmed"},
        {"id": "network-bound", "range": {"w": 3, "t": 4}, "cases": 33, "failures": 0,
         "figures": {"greatest_cost": 3, "crossover": 100, "informative": 0}, "status": "vacuous"}
    ])
}

/// A true certificate for each row alone.
fn single_rows() -> Vec<Value> {
    let split = |claim: Value| {
        let rows = claim["claims"].as_array().unwrap().clone();
        rows.into_iter()
            .map(move |row| with(&claim, "/claims", json!([row])))
    };
    ["all", "disperser"]
        .map(written)
        .into_iter()
        .chain([with(&written("all"), "/claims", unsigned_rows())])
        .flat_map(split)
        .collect()
}

#[test]
fn every_spoilt_row_is_rejected() {
    let desk = Desk::new();
    for claim in single_rows() {
        assert_every_change_is_rejected(&desk, &claim);
        if claim["claims"][0]["cases"] != 0 && claim["claims"][0]["range"].get("w").is_some() {
            let narrower = with(&claim, "/claims/0/range/w", json!(1));
            assert_rejected(desk.check(&narrower), Cause::False, "`cases`");
        }
    }
}

#[test]
fn a_refutation_cannot_be_hidden() {
    let desk = Desk::new();
    let mut claim = written("refuted");
    assert!(!desk.check(&claim).unwrap().holds);
    for (pointer, value, words) in [
        ("/verdict", json!("holds"), "`verdict`"),
        ("/claims/0/status", json!("confirmed"), "`halving.status`"),
        ("/claims/0/failures", json!(0), "row halving: `failures`"),
    ] {
        claim = with(&claim, pointer, value);
        assert_rejected(desk.check(&claim), Cause::False, words);
    }
}

#[test]
fn an_unlucky_seed_is_not_held_against_the_paper() {
    let summary = |name| Desk::new().check(&written(name)).unwrap().summary;
    assert_eq!(
        summary("refuted"),
        "on finite ranges, this project's own statements: 1 refuted"
    );
    assert!(summary("all").contains("statements of the paper: 13 confirmed, 3 out-of-reach;"));
}

#[test]
fn rows_come_once_and_in_order() {
    let (desk, claim) = (Desk::new(), written("all"));
    let [a, b] = [0, 1].map(|at| &claim["claims"][at]);
    for rows in [json!([]), json!([a, a]), json!([b, a])] {
        assert_rejected(
            desk.check(&with(&claim, "/claims", rows)),
            Cause::Malformed,
            "each once",
        );
    }
}

#[test]
fn a_range_past_the_limits_is_rejected() {
    let desk = Desk::new();
    for mut claim in single_rows() {
        let id = claim["claims"][0]["id"].as_str().unwrap();
        let is_always_small =
            id.starts_with("disperser-") || ["union-bound", "network-merges"].contains(&id);
        if claim["claims"][0]["range"] == json!({}) || is_always_small {
            continue;
        }
        for (size, cause) in [
            (0, Cause::Malformed),
            (1024, Cause::TooLarge),
            (1025, Cause::Malformed),
        ] {
            let range = claim["claims"][0]["range"].as_object_mut().unwrap();
            range
                .values_mut()
                .for_each(|parameter| *parameter = json!(size));
            assert_rejected(desk.check(&claim), cause, "");
        }
    }
}

#[test]
fn exactly_one_shard_catches_a_false_row() {
    let desk = Desk::new();
    for row in 0..3 {
        let pointer = format!("/claims/{row}/cases");
        desk.certify(
            "a.json",
            &with(&written("disperser"), &pointer, json!(12_345)),
        );
        assert_eq!(desk.shards("a.json", 2).iter().sum::<i32>(), 1);
        assert_eq!(desk.run("a.json --quick").status, 3);
        assert_eq!(desk.run("a.json --audit 3").status, 1);
    }
}
