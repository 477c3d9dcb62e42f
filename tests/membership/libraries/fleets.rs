//! What docs/membership.md says of published libraries on fleets.

use itertools::Itertools;
use serde_json::{Value, json};

use super::case::{Case, State};
use crate::common::{installed, python_with, repository, skip};

/// The command that runs a filter, if this module is installed.
fn filter(module: &str, script: &str) -> Option<String> {
    let (python, folder) = (
        python_with(module, "examples/libraries")?,
        repository("examples/libraries"),
    );
    Some(format!("'{python}' '{}'/{script}", folder.display()))
}

fn case(names: &'static str, replicas: usize, max_down: usize) -> Case {
    let names = names.split(' ').collect();
    Case {
        names,
        slots: 96,
        replicas,
        max_down,
        ..Case::default()
    }
}

fn measure(case: &Case, filter: &str, status: i32) -> Value {
    let result = case.run(filter, &[]).exits(status).json();
    case.assert_agrees(&result, &case.answers(filter, false));
    result
}

#[test]
fn cassandra_spreads_three_replicas_but_repeats_one_of_four() {
    let Some(filter) = filter("cassandra", "cassandra_racks.py 16") else {
        return;
    };
    assert_eq!(
        measure(&case("a1 a2 b1 b2 c1 c2", 3, 2), &filter, 0)["excess"],
        0
    );
    let four = measure(&case("a1 a2 a3 b1 b2 b3", 4, 1), &filter, 1);
    assert_eq!(four["failure"]["rule"], "twice");
}

#[test]
fn kafka_with_differing_subscriptions_is_skewed_or_dies() {
    let Some(script) = filter("kafka", "kafka_topics.py") else {
        return;
    };
    let (path, keys) = (
        repository("examples/partitions.csv"),
        include_str!("../../../examples/partitions.csv"),
    );
    let case = Case {
        keys: Some(keys),
        ..case("m1 m2 m3 m4", 1, 4)
    };
    let filter = |assignor| format!("{script} {assignor} '{}'", path.display());
    assert_eq!(measure(&case, &filter("range"), 0)["skew"], 3);

    // Round-robin dies as soon as it has to pass over a member.
    let died = case.run(&filter("roundrobin"), &[]).exits(2);
    died.says("roundrobin.py")
        .says("KeyError")
        .says("[m1, m2, m3, m4]");

    // A static member that is listed between dynamic ones hides those before it.
    let mixed = filter("range") + " m2";
    let orders = ["m1 m2 m3 m4", "m2 m1 m3 m4"].map(|names| {
        let answer = self::case(names, 1, 0).ask(&mixed, &[vec![vec![1; 4]]], false);
        answer.concat().concat().into_iter().unique().count()
    });
    assert_eq!(orders, [3, 4]);
    assert!(case.run(&mixed, &[]).exits(1).json()["not_memoryless"].is_object());
}

/// The product's result, and the walks of up to two steps that end with another answer than a fresh ring's.
fn walk(filter: &str, status: i32) -> (Value, Vec<Value>) {
    let case = Case {
        doubles: true,
        ..case("a b", 1, 2)
    };
    let (fresh, pairs) = (case.answers(filter, true), case.pairs());
    let is_step = |(a, b): (&State, &State)| pairs.contains(&[a.max(b).clone(), a.min(b).clone()]);
    let lists = (2..=3).flat_map(|length| {
        (0..length)
            .map(|_| fresh.keys().cloned())
            .multi_cartesian_product()
    });
    let walks = lists
        .filter(|walk| walk.iter().tuple_windows().all(is_step))
        .collect_vec();
    let mut answers = case.ask(filter, &walks, true).into_iter();
    let wrong = walks
        .iter()
        .filter(|walk| answers.nth(walk.len() - 1).unwrap() != fresh[walk.last().unwrap()]);
    let shown = wrong
        .map(|walk| walk.iter().map(|state| json!(case.words(state))).collect())
        .collect();
    let result = case.run(filter, &["--history", "2"]).exits(status).json();
    case.assert_agrees(&result, &fresh);
    (result, shown)
}

#[test]
fn a_kept_uhashring_is_as_a_fresh_one() {
    let Some(filter) = filter("uhashring", "kept_ring.py") else {
        return;
    };
    let (result, wrong) = walk(&filter, 0);
    assert_eq!((&result["history"], wrong), (&Value::Null, vec![]));
}

#[test]
fn uhashring_2_1_keeps_the_points_of_a_higher_weight() {
    let Some(filter) = filter("uhashring", "kept_ring.py") else {
        return;
    };
    let Ok(folder) = std::env::var("WTA_TEST_OLD_UHASHRING") else {
        return skip("set WTA_TEST_OLD_UHASHRING to a folder that has uhashring 2.1");
    };
    let filter = format!("PYTHONPATH='{folder}' {filter}");
    let (result, wrong) = walk(&filter, 1);
    assert!(wrong.contains(&result["history"]), "{result}");
    assert_eq!(result["history"].as_array().unwrap().len(), 2);

    let case = Case {
        doubles: true,
        ..case("a b", 1, 2)
    };
    let removed = &case.ask(&filter, &[vec![vec![2, 1], vec![1, 1], vec![0, 1]]], true)[2];
    assert!(removed.contains(&vec![0]), "a still owns a key");
}

#[test]
fn two_ketama_rings_differ_at_seven_nodes_only() {
    let Some(python) = filter("uhashring", "hash_ring.py ketama") else {
        return;
    };
    let folder = repository("examples/libraries");
    if !installed("node") || !folder.join("node_modules/hashring").is_dir() {
        return skip("install Node.js, and run `npm ci` in examples/libraries");
    }
    let node = format!("node '{}'/ketama.js", folder.display());
    let case = Case {
        slots: 500,
        ..case("n1 n2 n3 n4 n5 n6 n7 n8", 1, 2)
    };
    let (ours, theirs) = (case.answers(&python, false), case.answers(&node, false));
    let mut most = 0;
    for (state, answer) in &ours {
        let differing = answer
            .iter()
            .zip(&theirs[state])
            .filter(|(a, b)| a != b)
            .count();
        assert_eq!(differing > 0, state.iter().sum::<usize>() == 7, "{state:?}");
        most = most.max(differing);
    }
    let result = case
        .run(&python, &["--against-exec", &node])
        .exits(1)
        .json();
    case.assert_agrees(&result, &ours);
    assert_eq!(result["differing"], most);
    assert_eq!(
        result["differing_witness"]["live"]
            .as_array()
            .unwrap()
            .len(),
        7
    );
}
