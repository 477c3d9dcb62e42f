//! The flags that ask for one result to be in a folder.

use serde_json::json;

use crate::model::model;
use crate::support::{Desk, with};

/// `sorted` at (3, 4) has cost 3 on multisets, and `greedy` at (2, 3) has cost 2 on sets.
fn two_results() -> Desk {
    let desk = Desk::new();
    let sorted = model(3, 4, "multisets").sweep(&json!({"algo": "sorted"}));
    let greedy = model(2, 3, "sets").sweep(&json!({"algo": "greedy", "seed": 7}));
    assert_eq!(sorted["switching_cost"], 3);
    assert_eq!(greedy["switching_cost"], 2);
    desk.certify("all/sorted.json", &with(&sorted, "/max_cost", json!(9)));
    desk.certify("all/greedy.json", &greedy);
    desk
}

#[test]
fn one_sweep_must_match_every_flag() {
    let desk = two_results();
    let sorted = "--w 3 --t 4 --domain multisets --algo sorted --max-cost 3";
    for (flags, matches) in [
        (sorted, &["all/sorted.json"][..]),
        ("--algo greedy --seed 7", &["all/greedy.json"]),
        ("--max-cost 2", &["all/greedy.json"]),
        ("--max-cost 3", &["all/greedy.json", "all/sorted.json"]),
        ("--w 4", &[]),
        ("--t 5", &[]),
        ("--domain up-to", &[]),
        ("--algo disperser", &[]),
        ("--seed 0", &[]),
        ("--max-cost 1", &[]),
        // Each of these flags alone has a match.
        ("--w 3 --t 3", &[]),
        ("--w 3 --max-cost 2", &[]),
        ("--algo sorted --seed 7", &[]),
        ("--algo sorted --domain sets", &[]),
        // A sweep is no membership result.
        ("--max-excess 9", &[]),
        ("--slots 3", &[]),
    ] {
        let run = desk.run(&format!("all {flags} --json"));
        let (status, verdict) = match matches {
            [] => (1, "violated"),
            _ => (0, "holds"),
        };
        assert_eq!(run.json()["matches"], json!(matches), "{flags}");
        assert_eq!(run.json()["verdict"], verdict, "{flags}");
        assert_eq!(run.status, status, "{flags}");
    }
}

#[test]
fn a_missing_result_is_named_even_under_quiet() {
    let desk = two_results();
    for flags in ["", "--quiet"] {
        let run = desk.run(&format!("all --w 3 --max-cost 2 {flags}"));
        assert_eq!(run.status, 1);
        assert!(run.out.contains("violated: no sweep that"), "{}", run.out);
        assert!(run.out.contains("--max-cost 2") && !run.out.contains("holds: 2"));
    }
    let found = desk.run("all --w 3").out;
    assert!(found.contains("asked for is in\n  all/sorted.json\n"));
}

#[test]
fn only_a_full_check_can_show_a_result() {
    let desk = two_results();
    for flags in ["--quick", "--audit 9", "--shard 1/1", "--time-limit 0"] {
        let run = desk.run(&format!("all --w 3 {flags} --json"));
        assert_eq!((run.status, &run.json()["matches"]), (1, &json!([])));
    }
}

#[test]
fn a_violated_a_false_or_another_kind_of_result_matches_nothing() {
    let desk = two_results();
    let claim = model(4, 4, "multisets").sweep(&json!({"algo": "sorted"}));
    let over = with(&claim, "/max_cost", json!(1));
    let optimum = json!({
        "format": 1, "kind": "optimum", "w": 4, "t": 4, "domain": "multisets",
        "lower": 1, "upper": 3, "table": null, "formula": null, "proof": null,
    });
    for (claim, alone) in [
        (with(&over, "/verdict", json!("violated")), 1),
        (
            with(&claim, "/function", json!({"algo": "greedy", "seed": 0})),
            1,
        ),
        (optimum, 0),
    ] {
        desk.certify("all/other.json", &claim);
        let run = desk.run("all --w 4 --json");
        assert_eq!((run.status, &run.json()["matches"]), (1, &json!([])));
        // A match does not excuse the rest of the folder.
        assert_eq!(desk.run("all --w 3").status, alone);
    }
}

#[test]
fn flags_that_nothing_could_match_are_bad_usage() {
    let desk = two_results();
    for flags in [
        "--algo balls",
        "--domain set",
        "--max-cost 3 --max-excess 0",
        "--domain sets --slots 3",
        "--w 3 --slots 4",
    ] {
        assert_eq!(desk.run(&format!("all {flags}")).status, 2, "{flags}");
    }
}

#[test]
fn the_schedule_is_shown_and_can_be_required() {
    let desk = Desk::new();
    for (name, plan) in [("c", json!(2)), ("bins", json!([2, 1, 1]))] {
        let function = json!({"algo": "balls-to-bins", "seed": 0, name: plan});
        let claim = model(2, 3, "multisets").sweep(&function);
        desk.certify(&format!("all/{name}.json"), &claim);
    }
    assert!(desk.run("all").out.contains("\n  bins: 2, 1, 1\n"));
    for (flags, matches) in [
        ("--c 2", &["all/c.json"][..]),
        ("--bins 2,1,1", &["all/bins.json"]),
        ("--c 1", &[]),
        ("--bins 2,1", &[]),
    ] {
        let run = desk.run(&format!("all {flags} --json"));
        assert_eq!(run.json()["matches"], json!(matches), "{flags}");
    }
}
