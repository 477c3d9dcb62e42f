//! The constructions. In their formulas workers, tasks, copies, rounds and bins count from 0.

use super::permutation::Preferences;
use super::rounds;
use crate::rejection::{Rejection, reject};
use crate::statement::{Domain, FunctionName};

/// `draw(seed, a, b, c)`, as a function of `c`.
pub(super) fn draws(seed: u64, a: u64, b: u64) -> impl Fn(u64) -> u64 {
    let prefix = mix(mix(mix(seed) ^ a) ^ b);
    move |c| mix(prefix ^ c)
}

/// SplitMix64.
fn mix(z: u64) -> u64 {
    let z = z.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ (z >> 31)
}

/// One copy of a task. Copy j of task x has the number x w + j, or just x on sets.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub number: u64,
    /// From 1, as in an assignment.
    pub task: u32,
}

enum Rule {
    Sorted,
    RandomPermutation(Preferences),
    /// Each stage is a number of bins, and how many rounds use it.
    BallsToBins {
        seed: u64,
        stages: Vec<(u64, u64)>,
    },
}

pub(crate) struct Construction {
    /// How many elements each task has.
    copies: u64,
    rule: Rule,
}

impl Construction {
    /// `name` must be valid, and w and t within the limits.
    pub(crate) fn new(
        name: &FunctionName,
        w: u64,
        t: u64,
        domain: Domain,
    ) -> Result<Self, Rejection> {
        let copies = if domain == Domain::Sets { 1 } else { w };
        let n = copies * t;
        let rule = match (name.algo.as_deref(), name.seed, name.c, &name.bins) {
            (Some("sorted"), ..) => Rule::Sorted,
            (Some("random-permutation"), Some(seed), ..) => {
                Rule::RandomPermutation(Preferences::new(seed, w, n))
            }
            (Some("balls-to-bins"), Some(seed), Some(c), _) => {
                let stages = rounds::schedule(w, n, c);
                Rule::BallsToBins { seed, stages }
            }
            (Some("balls-to-bins"), Some(seed), _, Some(bins)) => {
                let stages = bins.iter().map(|&k| (k, 1)).collect();
                Rule::BallsToBins { seed, stages }
            }
            _ => reject!(Malformed, "`function` is not a construction"),
        };
        Ok(Self { copies, rule })
    }

    /// Writes the assignment of these ascending tasks.
    pub(crate) fn assign(&self, tasks: &[u32], assignment: &mut [u32]) {
        assignment.fill(0);
        match &self.rule {
            Rule::Sorted => assignment[..tasks.len()].copy_from_slice(tasks),
            Rule::RandomPermutation(preferences) => {
                preferences.choose(self.elements(tasks), assignment);
            }
            Rule::BallsToBins { seed, stages } => {
                rounds::balls_to_bins(*seed, stages, self.elements(tasks), assignment);
            }
        }
    }

    /// The elements of these tasks, ascending.
    fn elements(&self, tasks: &[u32]) -> Vec<Element> {
        let mut elements = Vec::with_capacity(tasks.len());
        for run in tasks.chunk_by(|a, b| a == b) {
            let first = u64::from(run[0] - 1) * self.copies;
            elements.extend(
                (first..)
                    .zip(run)
                    .map(|(number, &task)| Element { number, task }),
            );
        }
        elements
    }
}

/// The published draws and assignments, which are not all within reach of a certificate.
#[cfg(test)]
mod tests {
    use serde_json::{Value, from_value, json};

    use super::*;

    fn cases(section: &str) -> Vec<Value> {
        let text = include_str!("../../tests/fixtures/expected.json");
        let mut expected: Value = serde_json::from_str(text).unwrap();
        let cases: Vec<Value> = from_value(expected[section].take()).unwrap();
        assert!(!cases.is_empty());
        cases
    }

    #[test]
    fn draws_are_as_expected() {
        for case in cases("draw") {
            let [seed, a, b, c] = from_value(case["args"].clone()).unwrap();
            assert_eq!(format!("{:#x}", draws(seed, a, b)(c)), case["value"]);
        }
    }

    #[test]
    fn assignments_are_as_expected() {
        for case in cases("assign") {
            let name = from_value(json!({"algo": case["algo"], "seed": case["seed"], "c": 1}));
            let [w, t] = ["w", "t"].map(|field| case[field].as_u64().unwrap());
            let construction = Construction::new(&name.unwrap(), w, t, Domain::Multisets).unwrap();
            let tasks: Vec<u32> = from_value(case["tasks"].clone()).unwrap();
            let mut assignment = vec![0; tasks.len()];
            construction.assign(&tasks, &mut assignment);
            assert_eq!(json!(assignment), case["assignment"], "{case}");
        }
    }
}
