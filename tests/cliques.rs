use serde_json::json;

use crate::common::certified;
use crate::common::{Scratch, expected, function_flags};

#[test]
fn the_expected_counts_are_found_and_certified() {
    let scratch = Scratch::new();
    for case in expected("cliques") {
        let result = certified(&scratch, &format!("cliques {}", function_flags(&case)), 0);
        assert_eq!(
            (&result["cliques"], &result["shift_edges"]),
            (&case["cliques"], &case["shift_edges"]),
            "{case}"
        );
        assert_eq!(result["witness"].is_null(), case["cliques"] == 0);
    }
}

#[test]
fn the_first_clique_is_shown_with_its_pair() {
    let scratch = Scratch::new();
    let witness = &certified(&scratch, "cliques --w 2 --t 6 --algo sorted", 0)["witness"];
    let (from, to) = (
        json!({"tasks": [1, 2], "assignment": [1, 2]}),
        json!({"tasks": [2, 3], "assignment": [2, 3]}),
    );
    assert_eq!(
        *witness,
        json!({"tasks": [1, 2, 3], "colour": [1, 2], "from": from, "to": to})
    );
    scratch
        .run("cliques --w 2 --t 6 --algo sorted")
        .exits(0)
        .says("20 monochromatic cliques")
        .says("move 2 workers");
}

#[test]
fn none_is_said_only_after_a_complete_search() {
    let scratch = Scratch::new();
    scratch
        .run("cliques --w 6 --t 10 --algo balls-to-bins --no-certificate")
        .exits(0)
        .says("no monochromatic clique")
        .says("does not bound the cost");
    let stopped = scratch
        .run("cliques --w 6 --t 200 --algo balls-to-bins --time-limit 0")
        .exits(3)
        .says("not all");
    assert!(!stopped.stdout.contains("no monochromatic"));
    scratch
        .run("cliques --w 6 --t 200 --algo balls-to-bins --time-limit 0 --least-t")
        .exits(3);
    assert!(scratch.list(".").is_empty());
}

#[test]
fn other_domains_are_restricted_to_their_sets() {
    let scratch = Scratch::new();
    for domain in ["multisets", "up-to"] {
        assert_eq!(
            certified(
                &scratch,
                &format!("cliques --w 5 --t 12 --algo disperser --domain {domain}"),
                0
            )["candidates"],
            924
        );
    }
    assert_eq!(
        certified(&scratch, "cliques --w 3 --t 3 --algo sorted", 0)["candidates"],
        0
    );
    scratch
        .run("cliques --w 4 --t 3 --algo sorted --domain multisets")
        .exits(2)
        .says("no set of w = 4 tasks");
    scratch
        .run("cliques --w 20 --t 200 --algo sorted")
        .exits(2)
        .says("past the limit");
}

#[test]
fn a_set_that_is_not_fully_assigned_is_a_violation() {
    let result = certified(
        &Scratch::new(),
        "cliques --w 3 --t 9 --algo balls-to-bins --bins 2,2,2",
        1,
    );
    assert!(result["failing_states"].as_u64() > Some(0) && result["failure"]["tasks"].is_array());
}

#[test]
fn the_least_t_has_a_clique_and_the_one_before_has_none() {
    let (scratch, flags) = (
        Scratch::new(),
        "cliques --w 5 --algo balls-to-bins --seed 1",
    );
    let least = certified(&scratch, &format!("{flags} --t 200 --least-t"), 0)["least_t"]
        .as_u64()
        .unwrap();
    let cliques = |t| {
        scratch
            .run(&format!("{flags} --t {t} --json"))
            .exits(0)
            .json()["cliques"]
            .as_u64()
            .unwrap()
    };
    assert!(cliques(least) > 0 && (5..least).all(|t| cliques(t) == 0));
    let short = certified(&scratch, &format!("{flags} --t {} --least-t", least - 1), 0);
    assert_eq!(short.get("least_t"), Some(&json!(null)));
}

#[test]
fn threads_memory_and_resuming_do_not_change_the_certificate() {
    let (scratch, flags) = (Scratch::new(), "cliques --w 4 --t 48 --algo balls-to-bins");
    scratch
        .run(&format!("{flags} --out one.json --threads 1 --memory 16M"))
        .exits(0);
    scratch
        .run(&format!(
            "{flags} --out two.json --checkpoint saved --time-limit 0"
        ))
        .exits(3);
    scratch
        .run(&format!(
            "{flags} --out two.json --checkpoint saved --first"
        ))
        .exits(2)
        .says("saved");
    scratch
        .run(&format!(
            "{flags} --out two.json --checkpoint saved --threads 3"
        ))
        .exits(0);
    assert_eq!(scratch.read("one.json"), scratch.read("two.json"));
    scratch
        .run(&format!("{flags} --dry-run"))
        .exits(0)
        .says("1,906,884 sets and candidates");
}

#[test]
fn stopping_at_the_first_finds_the_same_clique() {
    let (scratch, flags) = (Scratch::new(), "cliques --w 4 --t 14 --algo balls-to-bins");
    let (all, first) = (
        certified(&scratch, flags, 0),
        certified(&scratch, &format!("{flags} --first"), 0),
    );
    assert_eq!(
        (&first["witness"], &first["cliques"], &first["search"]),
        (&all["witness"], &json!(1), &json!("first"))
    );
    assert_eq!(
        certified(&scratch, "cliques --w 4 --t 3000 --algo sorted --first", 0)["candidates"],
        1
    );
}

#[test]
fn shards_merge_into_the_certificate_of_one_run() {
    let (scratch, flags) = (
        Scratch::new(),
        "cliques --w 4 --t 20 --algo random-permutation",
    );
    scratch.run(&format!("{flags} --out whole.json")).exits(0);
    for shard in 1..=5 {
        scratch
            .run(&format!("{flags} --shard {shard}/5 --out parts/"))
            .exits(0)
            .says("rules out no clique");
    }
    scratch.run("merge parts --out merged.json").exits(0);
    assert_eq!(scratch.read("whole.json"), scratch.read("merged.json"));
}

#[test]
fn a_shift_edge_need_not_be_a_clique() {
    let scratch = Scratch::new();
    // Only {1, 3} is assigned in reverse. That spoils the clique {1, 2, 3}, and the shift edge {1, 3, 4}.
    scratch.write(
        "table.csv",
        "worker1,worker2\n1,2\n3,1\n2,3\n1,4\n2,4\n3,4\n",
    );
    let result = certified(&scratch, "cliques --table table.csv", 0);
    assert_eq!(
        (
            &result["cliques"],
            &result["shift_edges"],
            &result["witness"]["tasks"]
        ),
        (&json!(2), &json!(3), &json!([1, 2, 4]))
    );
    assert_eq!(
        certified(&scratch, "cliques --table table.csv --least-t", 0)["least_t"],
        4
    );
}
