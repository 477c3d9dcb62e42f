//! Published libraries, through the filters in examples/libraries/.

mod case;
mod fleets;

use super::{JSON, brute};
use crate::common::{Ran, Scratch, python_with, repository};

fn python() -> Option<String> {
    python_with("jump, kafka, pymemcache, uhashring", "examples/libraries")
}

/// Holds a filter's figures on 48 slots to a brute force, and returns its excess and its imbalance.
fn measure(python: &str, filter: &str, weights: [u32; 4]) -> (u64, u64) {
    let (scratch, folder) = (Scratch::new(), repository("examples/libraries"));
    let command = format!("'{python}' '{}'/{filter}", folder.display());
    let (names, list) = (
        "node1,node2,node3,node4",
        weights.map(|w| w.to_string()).join(","),
    );
    let flags =
        format!("membership --slots 48 --backends {names} --weights {list} --exec-rechecks 2");
    let result = scratch
        .exec(&format!("{flags} {JSON}"), &command)
        .exits(0)
        .json();

    let states = brute::states(4, 1);
    let line = |live: &Vec<u32>| String::from_iter(live.iter().map(|b| format!("node{b} "))) + "\n";
    let mut alone = scratch.program("sh");
    alone.args(["-c", &command]);
    alone.envs([
        ("WTA_SLOTS", "48"),
        ("WTA_BACKENDS", names),
        ("WTA_WEIGHTS", &list),
    ]);
    let output = Ran::fed(&mut alone, String::from_iter(states.iter().map(line))).exits(0);
    let owner = |name: &str| name.strip_prefix("node").unwrap().parse().unwrap();
    let owners = |line: &str| line.split(' ').map(owner).collect();
    let answers: Vec<_> = output.stdout.lines().map(owners).collect();
    brute::assert_agrees(&result, &weights, &states, &answers);
    let figure = |name: &str| result[name].as_u64().unwrap();
    (figure("excess"), figure("imbalance"))
}

#[test]
fn rendezvous_and_the_default_ring_move_nothing_needlessly() {
    let Some(python) = python() else { return };
    assert_eq!(measure(&python, "memcache_rendezvous.py", [1; 4]).0, 0);
    assert_eq!(measure(&python, "hash_ring.py", [1, 1, 2, 6]).0, 0);
}

#[test]
fn weighted_ketama_and_a_jump_hash_move_slots_between_survivors() {
    let Some(python) = python() else { return };
    assert_eq!(measure(&python, "hash_ring.py ketama", [1, 1, 2, 6]).0, 5);
    assert!(measure(&python, "jump_hash.py", [1; 4]).0 > 0);
}

#[test]
fn the_kafka_assignors_are_exactly_balanced() {
    let Some(python) = python() else { return };
    assert_eq!(measure(&python, "kafka_assignor.py range", [1; 4]).1, 0);
    assert_eq!(
        measure(&python, "kafka_assignor.py roundrobin", [1; 4]).1,
        0
    );
}

#[path = "../../../examples/maglev.rs"]
mod maglev;

#[test]
fn the_maglev_crate_is_exactly_balanced() {
    use wta_verify::{Membership, Verifier};

    let (balancer, backends) = (maglev::balancer(), maglev::BACKENDS as usize);
    let question = Membership::new(maglev::SLOTS, maglev::BACKENDS).ordered();
    let report = Verifier::new().membership(&question, &balancer).unwrap();
    let states = brute::states(backends, 1);
    let answers: Vec<_> = states.iter().map(|live| balancer(live)).collect();
    brute::assert_agrees(
        &serde_json::json!(report),
        &vec![1; backends],
        &states,
        &answers,
    );
    assert_eq!(report.imbalance, 0);
    maglev::main().unwrap();
}

#[path = "../../../examples/zones.rs"]
#[expect(dead_code, reason = "its `main` reads the command line")]
mod zones;

#[test]
fn a_ring_in_each_zone_holds_while_no_zone_can_be_lost() {
    let report = zones::verify(9, 64).unwrap();
    assert_eq!(
        (report.verdict, report.states),
        (wta_verify::Verdict::Holds, 46)
    );
    assert_eq!(zones::verify(6, 64).unwrap().failing_states, 3);
}
