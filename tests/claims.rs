//! `claims`.

use serde_json::{Value, json};

use crate::common::{Scratch, certified, repository};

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
    let scratch = Scratch::new();
    let result = scratch.run("claims --json").exits(0).json();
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
            "embedding-bound",
            "union-bound"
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
            &[
                "failure-probability",
                "asymptotic-bounds",
                "ramsey-threshold"
            ][..],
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

    assert_eq!(row(&result, "cost-four-forced")["status"], "confirmed");
    let tower = row(&result, "cost-four-needed")["note"].as_str().unwrap();
    assert!(tower.contains("too low") && tower.contains("s(4, 16) = 3"));
    let halving = row(&result, "halving")["note"].as_str().unwrap();
    assert!(halving.starts_with("26 of the cases have at most 1.1 k"));
    assert_eq!(
        result["counts"]["project"],
        json!({"confirmed": 10, "refuted": 0, "vacuous": 6, "out-of-reach": 0})
    );

    for (id, figure, value) in [
        ("two-a-round", "greatest_per_round", json!([2, 1])),
        ("two-a-round", "crossover", json!(4451)),
        ("union-bound", "least_c", json!(104)),
        ("union-bound", "network_bound", json!(201)),
        ("network-merges", "most_displaced", json!(10)),
        ("network-bound", "crossover", json!(100)),
    ] {
        assert_eq!(row(&result, id)["figures"][figure], value, "{id}");
    }

    let docs = std::fs::read_to_string(repository("docs/reference/claims.md")).unwrap();
    for row in rows {
        assert!(
            docs.contains(&format!("`{}`", row["id"].as_str().unwrap())),
            "{row}"
        );
        assert!(
            row["status"] != "out-of-reach" || row["note"].is_string(),
            "{row}"
        );
        let has_exceptions = row["figures"]["exceptions"].as_u64() > Some(0);
        assert_eq!(row["exception"].is_string(), has_exceptions, "{row}");
        if row["about"] == "paper" {
            assert!(
                !has_exceptions || row["side_condition"].is_string(),
                "{row}"
            );
        } else {
            // Nothing of the project's is laid at the paper's door.
            assert!(row["source"].as_str().unwrap().starts_with("own "), "{row}");
            assert!(row["side_condition"].is_null(), "{row}");
        }
    }
}

#[test]
fn the_checker_agrees_on_whose_each_row_is() {
    let scratch = Scratch::new();
    let result = certified(&scratch, "claims --w 2 --t 3 --bins 1", 0);
    let mut certificate: Value = serde_json::from_str(&scratch.read("result.json")).unwrap();
    for stored in certificate["claims"].take().as_array().unwrap() {
        // A certificate of one row does not replace one of all.
        let scratch = Scratch::new();
        let id = stored["id"].as_str().unwrap();
        certified(
            &scratch,
            &format!("claims --only {id} --w 2 --t 3 --bins 1"),
            0,
        );
        let summary = wta_check::check(&scratch.path("result.json"), None)
            .unwrap()
            .summary;
        assert_eq!(
            summary.contains("paper"),
            row(&result, id)["about"] == "paper",
            "{id}"
        );
    }
}

#[test]
fn the_report_is_a_line_a_row_unless_details_are_asked_for() {
    let scratch = Scratch::new();
    let flags = "claims --w 3 --t 3 --bins 1 --no-certificate";
    let rows = scratch.run(&format!("{flags} --json")).json()["claims"].take();
    let brief = scratch.run(flags).exits(0).stdout;
    let detailed = scratch.run(&format!("{flags} --details")).exits(0).stdout;
    let rows = rows.as_array().unwrap().len();
    let is_row = |line: &&str| line.starts_with("  ") && !line.starts_with("   ");
    assert_eq!(brief.lines().filter(is_row).count(), rows);
    let halving = brief.lines().find(|line| line.contains(" halving "));
    assert!(halving.unwrap().ends_with(", 0 as the paper assumes"));
    assert_eq!(detailed.matches("statement:").count(), rows);
    for line in brief.lines().chain(detailed.lines()) {
        assert!(line.chars().count() <= 80, "{line}");
    }
}

#[test]
fn a_theorem_points_to_lean_and_is_not_called_confirmed() {
    let (scratch, flags) = (Scratch::new(), "claims --only asymptotic-bounds");
    let text = scratch
        .run(flags)
        .exits(0)
        .says("see-lean     asymptotic-bounds")
        .says("which this run did not check:\n    Theorems 1 and 2   Wta.upperBound, Wta.growth\n")
        .stdout;
    assert!(!text.contains("confirmed") && !text.contains("out-of-reach"));
    let result = scratch.run(&format!("{flags} --json")).json();
    assert_eq!(
        result["claims"][0]["lean"][1],
        json!({"paper": "Theorem 4", "theorems": ["Wta.embedding"]})
    );
}

#[test]
fn the_checker_finds_the_same_least_c() {
    let scratch = Scratch::new();
    // These come from a separate computation to 50 digits.
    for (w, t, c) in [
        (2, 1, 2),
        (2, 2, 1),
        (3, 1, 1),
        (6, 10, 79),
        (128, 128, 101),
    ] {
        let flags = format!("claims --only union-bound --w {w} --t {t}");
        let result = certified(&Scratch::new(), &flags, 0);
        assert_eq!(result["claims"][0]["figures"]["least_c"], c, "{flags}");
    }
    scratch
        .run("claims --only union-bound")
        .says("c = 104, cost <= 303,680; network <= 201");
}

#[test]
fn a_range_that_is_not_followed_gets_a_warning() {
    let scratch = Scratch::new();
    scratch
        .run("claims --only sorted-cost --seeds 3 --quiet")
        .exits(0)
        .says("warning: --seeds has no effect");
    scratch
        .run("claims --only asymptotic-bounds --out a.json")
        .exits(0)
        .says("none is written");
    scratch
        .run("claims --w 7 --t 9 --time-limit 0")
        .exits(3)
        .says("keep their default")
        .says("remainders, move-chance");
}

#[test]
fn a_file_name_cannot_steer_the_terminal() {
    let scratch = Scratch::new();
    let ran = scratch
        .run("claims --only shift-graphs --out a\u{1B}c.json")
        .exits(0);
    assert!(
        ran.stdout.contains("certificate: a\\u{1b}c.json"),
        "{}",
        ran.stdout
    );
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
                   last-round,upper-bound-up-to,disperser-property,chain-matches,explicit-assigns,explicit-bound,clique-cost,embedding-upper,\
                   two-a-round,union-bound,network-merges,network-bound";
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
fn an_unlucky_seed_refutes_the_projects_row_and_not_the_paper() {
    let (scratch, flags) = (
        Scratch::new(),
        "claims --only halving --w 3 --t 3 --seeds 1024",
    );
    let result = certified(&scratch, flags, 1);
    assert_eq!(row(&result, "halving")["status"], "refuted");
    assert_eq!(result["counts"]["paper"]["refuted"], 0);
    let ran = scratch
        .run(flags)
        .exits(1)
        .says("violated: 1 of this project's own statements failed, and none of the paper's")
        .says("counterexample: at w = 3, t = 3 on sets with seed 764");
    assert!(!ran.stdout.contains("Lemma"), "{}", ran.stdout);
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
