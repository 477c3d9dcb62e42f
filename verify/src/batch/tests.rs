//! The fast path, held to the literal one.

use std::path::Path;

use serde_json::{Value, from_value, json};

use super::*;
use crate::problem::Problem;
use crate::statement::Domain::{self, Multisets, Sets, UpTo};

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
    (40, 41, Sets),
    (65, 2, Multisets),
    (70, 3, Multisets),
];

fn function<'a>(name: &Value, problem: &'a Problem) -> Function<'a> {
    Function::new(&from_value(name.clone()).unwrap(), problem, Path::new("")).unwrap()
}

#[test]
fn every_construction_agrees_on_the_first_the_last_and_some_random_cores() {
    let (mut random, progress) = (fastrand::Rng::with_seed(1), Progress::default());
    let mut failures = 0;
    for (w, t, domain) in SHAPES {
        let problem = Problem::new(w, t, domain).unwrap();
        let (cores, seed) = (problem.cores.count(), random.u64(..));
        let few_rounds: Vec<u64> = (0..2 * w).map(|_| random.u64(1..4)).collect();
        for name in [
            json!({"algo": "sorted"}),
            json!({"algo": "random-permutation", "seed": seed}),
            json!({"algo": "greedy", "seed": seed}),
            json!({"algo": "disperser"}),
            json!({"algo": "network"}),
            json!({"algo": "balls-to-bins", "seed": seed, "c": 1}),
            json!({"algo": "balls-to-bins", "seed": seed, "bins": few_rounds}),
            json!({"algo": "balls-to-bins", "seed": seed, "bins": [u32::MAX, w, 2]}),
        ] {
            let function = function(&name, &problem);
            let batches = Batches::new(&function).unwrap();
            let few = cores.min(random.u64(1..100));
            let many = cores.min(LANES + few);
            let anywhere = random.u64(..=cores - many);
            for ranks in [0..few, anywhere..anywhere + many, cores - few..cores] {
                let literal = Tally::of(&function, ranks.clone(), &progress);
                let fast = batches.tally(ranks.clone(), &progress);
                assert!(fast == literal, "{name} at {problem}, cores {ranks:?}");
                failures += u32::from(literal.failure.is_some());
            }
        }
    }
    assert!(failures > 20);
}

#[test]
fn other_shapes_are_left_to_the_literal_pass() {
    let name = json!({"algo": "balls-to-bins", "seed": 0, "c": 1});
    for (w, t, domain) in [
        (1, 99, UpTo),
        (40, 40, Sets),
        (2, 40_000, Sets),
        (9000, 2, UpTo),
    ] {
        let problem = Problem::new(w, t, domain).unwrap();
        assert!(Batches::new(&function(&name, &problem)).is_none());
    }
}
