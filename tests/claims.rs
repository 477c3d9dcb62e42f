use serde_json::{Value, json};

use crate::common::certified;
use crate::common::{Scratch, repository};

fn row<'a>(result: &'a Value, id: &str) -> &'a Value {
    result["claims"]
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row["id"] == id)
        .unwrap()
}

#[test]
fn the_default_run_says_what_it_could_not_confirm() {
    let result = Scratch::new().run("claims --json").exits(0).json();
    let rows = result["claims"].as_array().unwrap();
    let with = |status| {
        rows.iter()
            .filter(|row| row["status"] == status)
            .map(|row| row["id"].as_str().unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        with("vacuous"),
        [
            "upper-bound",
            "upper-bound-up-to",
            "explicit-bound",
            "explicit-bound-up-to",
            "embedding-bound"
        ]
    );
    let without_solver: &[&str] = if cfg!(feature = "solver") {
        &[]
    } else {
        &["cost-two-needed", "cost-three-needed"]
    };
    assert_eq!(
        with("out-of-reach"),
        [
            &["failure-probability", "ramsey-threshold"],
            without_solver,
            &["cost-four-needed"]
        ]
        .concat()
    );
    assert_eq!(
        row(&result, "round-cost")["figures"],
        json!({"constant": 4})
    );
    assert_eq!(
        row(&result, "ramsey-triangle")["figures"],
        json!({"k5_without": 12})
    );

    let docs = std::fs::read_to_string(repository("docs/claims.md")).unwrap();
    for row in rows {
        assert!(
            docs.contains(&format!("`{}`", row["id"].as_str().unwrap())),
            "{row}"
        );
        assert!(
            row["status"] != "out-of-reach" || row["note"].is_string(),
            "{row}"
        );
        if row["figures"]["exceptions"].as_u64() > Some(0) {
            assert!(
                row["side_condition"].is_string() && row["exception"].is_string(),
                "{row}"
            );
        }
    }
}

#[test]
fn the_checker_agrees_on_other_ranges() {
    let scratch = Scratch::new();
    for range in [
        "--w 1 --t 1 --bins 1",
        "--w 2 --t 4 --bins 2 --seeds 3",
        "--w 3 --t 2 --bins 2",
    ] {
        let ids = "sorted-cost,pair-counts,multiset-reduction,remainders,move-chance,difference-score,round-cost,composition,active-bins,halving,\
                   last-round,upper-bound-up-to,disperser-property,chain-matches,explicit-assigns,explicit-bound,clique-cost,embedding-upper";
        certified(&scratch, &format!("claims --only {ids} {range}"), 0);
    }
    let result = certified(&scratch, "claims --only move-chance,chain-matches --w 2", 0);
    assert_eq!(
        (
            &row(&result, "move-chance")["status"],
            &row(&result, "chain-matches")["status"]
        ),
        (&json!("vacuous"), &json!("out-of-reach"))
    );
}

#[test]
fn an_unlucky_seed_refutes_its_row() {
    let (scratch, flags) = (
        Scratch::new(),
        "claims --only halving --w 3 --t 3 --seeds 1024",
    );
    let result = certified(&scratch, flags, 1);
    assert_eq!(row(&result, "halving")["status"], "refuted");
    scratch
        .run(flags)
        .exits(1)
        .says("refuted: halving")
        .says("counterexample: at w = 3, t = 3 on sets with seed 764");
}

#[test]
fn hopeless_ranges_and_stopped_runs_certify_nothing() {
    let scratch = Scratch::new();
    scratch
        .run("claims --only remainders --w 9 --t 12")
        .exits(2)
        .says("past the limit");
    scratch
        .run("claims --only round-cost --w 1024 --t 1024 --bins 1024")
        .exits(2)
        .says("past the limit");
    scratch
        .run("claims --only nonsense")
        .exits(2)
        .says("sorted-cost");
    scratch.run("claims --w 0").exits(2);
    scratch
        .run("claims --only halving --w 14 --t 16 --time-limit 0.1")
        .exits(3)
        .says("stopped before: halving");
    assert!(scratch.list(".").is_empty());
}
