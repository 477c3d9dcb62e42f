//! Closures, through the Rust API.

use std::sync::atomic::{AtomicU32, Ordering};

use wta_verify::{Error, Membership, Verdict, Verifier};

use super::brute;
use crate::common::Scratch;

fn modulo(slots: usize) -> impl Fn(&[u32]) -> Vec<u32> {
    move |live| (0..slots).map(|slot| live[slot % live.len()]).collect()
}

#[test]
fn random_functions_agree_with_a_brute_force() {
    let mut random = fastrand::Rng::with_seed(0);
    for case in 0..200 {
        let (slots, backends) = (random.u32(1..=[4, 40, 700][case % 3]), random.u32(1..=7));
        let min_live = random.u32(1..=backends);
        let weights: Vec<_> = (0..backends)
            .map(|_| random.u32(1..=5).pow(13 * (case as u32 % 2)) + random.u32(..3))
            .collect();
        let states = brute::states(backends as usize, min_live as usize);
        let mut owner = |live: &[u32]| match random.u32(..8 * slots) {
            0 => random.u32(0..=backends),
            _ => live[random.usize(..live.len())],
        };
        let answer = |live: &Vec<u32>| (0..slots).map(|_| owner(live)).collect();
        let answers: Vec<Vec<u32>> = states.iter().map(answer).collect();
        let function =
            |live: &[u32]| answers[states.iter().position(|s| s == live).unwrap()].clone();

        let question = Membership::new(slots, backends)
            .weights(&weights)
            .min_live(min_live);
        let verifier = Verifier::new().threads(1 + case % 3);
        let report = verifier.membership(&question.ordered(), function).unwrap();
        brute::assert_agrees(&serde_json::json!(report), &weights, &states, &answers);
        assert_eq!(report.verdict == Verdict::Holds, report.failing_states == 0);
    }
}

#[test]
fn more_backends_than_a_byte_holds() {
    let question = Membership::new(600, 300).min_live(299).ordered();
    let function = |live: &[u32]| {
        let owner = |slot: u32| Some(slot / 2 + 1).filter(|home| live.contains(home));
        (0..600)
            .map(|slot| owner(slot).unwrap_or(live[live.len() - 1]))
            .collect()
    };
    let report = Verifier::new().membership(&question, function).unwrap();
    assert_eq!(
        (report.states, report.pairs, report.failing_states),
        (301, 300, 0)
    );
    assert_eq!((report.moved, report.excess, report.imbalance), (2, 0, 1));
    assert_eq!(
        (
            report.imbalance_witness.backend,
            report.imbalance_witness.load
        ),
        (300, 4)
    );
}

#[test]
fn order_and_memory_are_told_apart() {
    let (verifier, question) = (Verifier::new(), Membership::new(6, 4));
    let report = verifier.membership(&question, modulo(6)).unwrap();
    assert_eq!(report.verdict, Verdict::Violated);
    assert!(report.not_memoryless.unwrap().by_order);

    let calls = AtomicU32::new(0);
    let by_turns = |live: &[u32]| {
        let turn = calls.fetch_add(1, Ordering::Relaxed) as usize;
        vec![live[turn % live.len()]; 6]
    };
    let report = verifier.membership(&question, by_turns).unwrap();
    assert!(!report.not_memoryless.unwrap().by_order);
}

#[test]
fn the_state_of_a_witness_is_asked_again() {
    // One state of 16,383 is balanced only from the second time on.
    let (odd, calls) = ([2, 5, 9, 11], AtomicU32::new(0));
    let function = |live: &[u32]| match live == odd && calls.fetch_add(1, Ordering::Relaxed) == 0 {
        true => vec![2; 20],
        false => modulo(20)(live),
    };
    let report = Verifier::new().membership(&Membership::new(20, 14).ordered(), function);
    assert_eq!(report.unwrap().not_memoryless.unwrap().live, odd);
}

#[test]
fn a_panic_a_short_answer_and_a_bound_on_cost_are_errors() {
    let (verifier, question) = (Verifier::new(), Membership::new(2, 3).ordered());
    let panicked = verifier.membership(&question, |live| vec![live[0], live[1]]);
    assert!(matches!(panicked, Err(Error::Panicked { tasks, .. }) if tasks.len() == 1));
    let short = verifier.membership(&question, modulo(1)).unwrap_err();
    assert!(
        short
            .to_string()
            .contains("has 1 entry, and there are 2 slots")
    );
    assert!(
        verifier
            .max_cost(1)
            .membership(&question, modulo(2))
            .is_err()
    );
}

#[test]
fn a_closure_gets_a_certificate() {
    let scratch = Scratch::new();
    scratch.run("keygen --out ci.key").exits(0);
    let verifier = Verifier::new().certificate(scratch.path("mine.json"), scratch.path("ci.key"));
    let report = verifier
        .membership(&Membership::new(6, 3).ordered(), modulo(6))
        .unwrap();
    assert_eq!(report.verdict, Verdict::Holds);
    scratch.run("check mine.json --trust ci.pub").exits(0);
}
