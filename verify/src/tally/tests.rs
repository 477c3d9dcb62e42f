//! The fast path, held to the literal one.

use std::path::Path;

use serde_json::{Value, from_value, json};

use super::*;
use crate::problem::Problem;
use crate::statement::Domain::{self, Multisets, Sets, UpTo};

/// Whether the fast path takes these cores. If it does, it must find what the literal one finds.
#[track_caller]
fn agrees(name: &Value, problem: &Problem, cores: Range<u64>) -> bool {
    let function = Function::new(&from_value(name.clone()).unwrap(), problem, Path::new(""));
    let (function, progress) = (function.unwrap(), Progress::default());
    let literal = Tally::literally(&function, cores.clone(), &progress);
    let fast = batch::tally(&function, cores.clone());
    let place = format!("{name} at {problem}, cores {cores:?}");
    assert!(fast.iter().all(|fast| *fast == literal), "{place}");
    assert!(Tally::of(&function, cores, &progress) == literal, "{place}");
    fast.is_some()
}

/// Sizes on either side of a power of two, where a task or a cost needs one more digit.
const SHAPES: [(u64, u64, Domain); 19] = [
    (2, 64, Multisets),
    (2, 63, UpTo),
    (2, 40, Sets),
    (3, 31, Multisets),
    (3, 32, UpTo),
    (4, 16, Sets),
    (4, 15, UpTo),
    (7, 8, Multisets),
    (8, 7, UpTo),
    (8, 17, Sets),
    (9, 10, Sets),
    (15, 4, Multisets),
    (16, 3, UpTo),
    (16, 19, Sets),
    (33, 5, Multisets),
    (40, 1, UpTo),
    (40, 40, Sets),
    (65, 2, Multisets),
    (70, 3, Multisets),
];

#[test]
fn every_construction_agrees_on_the_first_the_last_and_a_random_batch() {
    let mut random = fastrand::Rng::with_seed(1);
    for (w, t, domain) in SHAPES {
        let problem = Problem::new(w, t, domain).unwrap();
        let (cores, seed) = (problem.cores.count(), random.u64(..));
        let few_rounds: Vec<u64> = (0..2 * w).map(|_| random.u64(1..4)).collect();
        for name in [
            json!({"algo": "sorted"}),
            json!({"algo": "random-permutation", "seed": seed}),
            json!({"algo": "greedy", "seed": seed}),
            json!({"algo": "disperser"}),
            json!({"algo": "balls-to-bins", "seed": seed, "c": 1}),
            json!({"algo": "balls-to-bins", "seed": seed, "bins": few_rounds}),
            json!({"algo": "balls-to-bins", "seed": seed, "bins": [u32::MAX, w, 2]}),
        ] {
            let size = cores.min(random.u64(32..200));
            let anywhere = random.u64(..=cores - size);
            for ranks in [
                0..size,
                anywhere..anywhere + size,
                cores.saturating_sub(LANES as u64)..cores,
            ] {
                assert!(agrees(&name, &problem, ranks), "{name} at {problem}");
            }
        }
    }
}

#[test]
fn a_schedule_that_does_not_fit_is_used_only_where_it_serves_every_worker() {
    let problem = Problem::new(3, 300, Multisets).unwrap();
    let idle_rounds = vec![u32::MAX; 5000];
    for (bins, fast) in [
        ([&[1, 1, 1], &idle_rounds[..]].concat(), true),
        ([&[1, 1], &idle_rounds[..], &[1]].concat(), false),
    ] {
        let name = json!({"algo": "balls-to-bins", "seed": 0, "bins": bins});
        assert_eq!(agrees(&name, &problem, 0..32), fast);
    }
}
