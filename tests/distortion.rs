use serde_json::json;

use crate::common::Scratch;
use crate::common::certified;

#[test]
fn the_greatest_ratio_is_half_the_switching_cost() {
    let scratch = Scratch::new();
    for (domain, form) in [("sets", "binary"), ("multisets", "l1")] {
        for algo in [
            "sorted",
            "random-permutation",
            "balls-to-bins",
            "disperser",
            "network",
        ] {
            let flags = format!("--w 5 --t 7 --domain {domain} --algo {algo}");
            let cost = scratch.run(&format!("{flags} --json")).exits(0).json()["switching_cost"]
                .as_u64()
                .unwrap();
            let result = certified(&scratch, &format!("distortion {flags}"), 0);
            let twice_ratio = |end: &str| {
                2.0 * result[end]["moved"].as_f64().unwrap()
                    / result[end]["distance"].as_f64().unwrap()
            };
            assert_eq!(
                (twice_ratio("least"), twice_ratio("greatest")),
                (1.0, cost as f64),
                "{flags}"
            );
            assert_eq!(
                (&result["form"], &result["distortion"]),
                (&json!(form), &json!([cost, 1]))
            );
        }
    }
}

#[test]
fn every_pair_counts_also_on_up_to() {
    let result = certified(
        &Scratch::new(),
        "distortion --w 3 --t 4 --domain up-to --algo sorted",
        0,
    );
    assert_eq!(
        (&result["vectors"], &result["pairs"], &result["distortion"]),
        (&json!(35), &json!(595), &json!([6, 1]))
    );
}

#[test]
fn edge_cases_have_their_own_endings() {
    let scratch = Scratch::new();
    assert!(certified(&scratch, "distortion --w 3 --t 1 --algo sorted", 0)["least"].is_null());
    assert_eq!(
        certified(
            &scratch,
            "distortion --w 3 --t 4 --algo balls-to-bins --bins 1",
            1
        )["least"]["moved"],
        0
    );
    let scratch = Scratch::new();
    scratch
        .run("distortion --w 8 --t 30 --algo sorted")
        .exits(2)
        .says("38608020 vectors");
    scratch
        .run("distortion --w 6 --t 30 --algo sorted --memory 16M")
        .exits(2)
        .says("--memory");
    scratch
        .run("distortion --w 6 --t 20 --algo sorted --time-limit 0.05")
        .exits(3);
    assert!(scratch.list(".").is_empty());
    scratch
        .run("distortion --w 3 --t 5 --algo sorted")
        .exits(0)
        .says("distortion 3")
        .says("least ratio 1/2")
        .says("greatest ratio 3/2");
}
