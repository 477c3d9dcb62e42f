//! `--fail-fast`.

use serde_json::{Value, json};

use crate::common::Scratch;

#[test]
fn a_violation_far_into_a_huge_run_ends_it_with_a_true_witness() {
    let (scratch, function) = (
        Scratch::new(),
        "--w 12 --t 60 --algo balls-to-bins --seed 1",
    );
    let words = format!("{function} --max-cost 7 --fail-fast --json");
    let result = scratch.run(&words).exits(1).json();
    assert_eq!(
        (&result["verdict"], &result["certificate"]),
        (&json!("violated"), &Value::Null)
    );
    assert!(result["switching_cost"].as_u64() > Some(7) && result["covered"].as_f64() < Some(1e-6));
    assert!(scratch.list(".").is_empty());
    for side in ["from", "to"].map(|side| &result["witness"][side]) {
        let assigned = scratch.run(&format!(
            "assign {function} --json --tasks {}",
            side["tasks"]
        ));
        assert_eq!(assigned.exits(0).json()["assignment"], side["assignment"]);
    }
    let other = scratch.run(&format!("{words} --threads 1 --kernel portable"));
    assert_eq!(other.exits(1).json(), result);
}

#[test]
fn nothing_is_written_however_late_the_violation_comes() {
    let scratch = Scratch::new();
    for flags in [
        "--w 2 --t 3 --algo sorted --max-cost 1",
        "--w 6 --t 10 --algo balls-to-bins --bins 6,4,3,2,1",
        "--w 6 --t 10 --algo sorted --max-cost 1 --shard 2/2",
    ] {
        scratch
            .run(&format!("{flags} --fail-fast"))
            .exits(1)
            .says("at least")
            .says("no certificate");
        assert!(scratch.list(".").is_empty());
    }
}

#[test]
fn without_a_violation_the_certificate_is_the_usual_one() {
    // Large enough to be probed.
    let (scratch, job) = (
        Scratch::new(),
        "--w 9 --t 13 --algo balls-to-bins --max-cost 9",
    );
    scratch.run(&format!("{job} --out usual.json")).exits(0);
    scratch
        .run(&format!("{job} --out fast.json --fail-fast"))
        .exits(0);
    assert_eq!(scratch.read("fast.json"), scratch.read("usual.json"));
}

#[test]
fn a_checkpoint_that_it_leaves_resumes_to_the_usual_certificate() {
    let (scratch, job) = (Scratch::new(), "--w 7 --t 13 --algo sorted --max-cost 4");
    for _ in 0..2 {
        scratch
            .run(&format!("{job} --fail-fast --checkpoint saved"))
            .exits(1)
            .says("no certificate");
    }
    scratch
        .run(&format!("{job} --checkpoint saved --out resumed.json"))
        .exits(1)
        .says("resuming");
    scratch.run(&format!("{job} --out usual.json")).exits(1);
    assert_eq!(scratch.read("resumed.json"), scratch.read("usual.json"));
}
