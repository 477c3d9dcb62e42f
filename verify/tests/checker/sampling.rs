//! Quick checks, audits and shards: what each catches, and that none passes for a full check.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::model::{model, small};
use crate::support::{Desk, with};

/// A true sweep of 8,568 cores, in three ranges.
static THREE_RANGES: LazyLock<Value> =
    LazyLock::new(|| model(14, 6, "multisets").sweep(&json!({"algo": "sorted"})));

/// Moves one pair of a range from cost 2 to cost 1, and keeps the totals in step.
fn false_in_range(range: usize) -> Value {
    let mut claim = THREE_RANGES.clone();
    for histogram in [
        "/histogram".to_owned(),
        format!("/ranges/{range}/histogram"),
    ] {
        for (cost, change) in [(1, 1), (2, -1)] {
            let count = &mut claim.pointer_mut(&histogram).unwrap()[cost];
            *count = json!(count.as_i64().unwrap() + change);
        }
    }
    claim
}

#[test]
fn a_quick_check_says_just_what_it_did() {
    let desk = Desk::new();
    desk.certify("a.json", &false_in_range(1));
    let run = desk.run("a.json --quick");
    assert_eq!(run.status, 3);
    assert!(
        run.out
            .contains("only the signature, the form and any witness")
            && !run.out.contains("holds")
    );
    assert_eq!(desk.run("a.json").status, 1);

    desk.certify(
        "a.json",
        &with(&small(), "/witness/to/assignment/0", json!(9)),
    );
    assert_eq!(desk.run("a.json --quick").status, 1);
}

#[test]
fn an_audit_reports_its_share_and_is_never_a_full_check() {
    let desk = Desk::new();
    desk.certify("a.json", &THREE_RANGES);
    let run = desk.run("a.json --audit 1 --json");
    assert_eq!(
        (run.status, &run.json()["verdict"]),
        (3, &json!("inconclusive"))
    );
    let entry = &run.json()["certificates"][0];
    assert!((entry["miss_chance"].as_f64().unwrap() - 2.0 / 3.0).abs() < 1e-9);
    let cores = (entry["coverage"]["share"].as_f64().unwrap() * 8568.0).round();
    assert!(cores == 4096.0 || cores == 376.0);
    assert_eq!(entry["upper"], Value::Null);

    let run = desk.run("a.json --audit 99");
    assert_eq!(run.status, 3);
    assert!(run.out.contains("3 of 3 ranges") && run.out.contains("chance 0.00%"));
    assert!(!run.out.contains("holds") && !run.out.contains("in full"));
}

#[test]
fn an_audit_may_pick_any_range() {
    let desk = Desk::new();
    for range in 0..3 {
        desk.certify("a.json", &false_in_range(range));
        assert!(
            desk.run("a.json --audit 3")
                .out
                .contains(&format!("`ranges[{range}]`"))
        );
        // The choice cannot be seeded. Not seeing both outcomes has a chance below 10^-17.
        let mut seen = BTreeSet::new();
        let both =
            (0..100).any(|_| seen.insert(desk.run("a.json --audit 1").status) && seen.len() == 2);
        assert!(both && seen == BTreeSet::from([1, 3]));
    }
}

#[test]
fn an_audit_always_adds_up_the_summaries() {
    let desk = Desk::new();
    let claim = with(
        &THREE_RANGES,
        "/histogram",
        false_in_range(0)["histogram"].clone(),
    );
    desk.certify("a.json", &claim);
    let run = desk.run("a.json --audit 1");
    assert_eq!(run.status, 1);
    assert!(run.out.contains("`histogram` is given as"));
}

#[test]
fn exactly_one_shard_catches_a_false_range() {
    let desk = Desk::new();
    for (range, n) in itertools::iproduct!(0..3, [1, 2, 5]) {
        desk.certify("all/a.json", &small());
        desk.certify("all/b.json", &false_in_range(range));
        let statuses = desk.shards("all", n);
        assert_eq!(statuses.iter().sum::<i32>(), 1, "{statuses:?}");
    }
}

#[test]
fn exactly_one_shard_catches_a_witness_that_is_not_the_first() {
    let desk = Desk::new();
    let Value::Object(ends) = &THREE_RANGES["witness"] else {
        panic!("there is a witness");
    };
    let reversed = json!({"from": ends["to"], "to": ends["from"]});
    desk.certify("a.json", &with(&THREE_RANGES, "/witness", reversed));
    assert_eq!(desk.shards("a.json", 3).iter().sum::<i32>(), 1);
}

#[test]
fn shards_cover_everything_once_and_prove_nothing_alone() {
    let desk = Desk::new();
    desk.certify("a.json", &THREE_RANGES);
    let mut share = 0.0;
    for k in 1..=4 {
        let run = desk.run(&format!("a.json --shard {k}/4 --json"));
        assert_eq!((run.status, &run.json()["verdict"]), (0, &json!("part")));
        assert_eq!(run.json()["certificates"][0]["upper"], Value::Null);
        share += run.json()["certificates"][0]["coverage"]["share"]
            .as_f64()
            .unwrap();
    }
    assert!((share - 1.0).abs() < 1e-9);
    let run = desk.run("a.json --shard 1/1");
    assert!(
        run.out.starts_with("part") && !run.out.contains("holds") && !run.out.contains("in full")
    );
}
