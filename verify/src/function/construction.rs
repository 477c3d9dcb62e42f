//! The constructions. In their formulas workers, tasks, copies, rounds and bins count from 0.

use super::permutation::Preferences;
use super::rounds::{Element, Matching};
use super::schedule::{self, Stage};
use super::{greedy, network};
use crate::rejection::{Rejection, reject};
use crate::statement::{Domain, FunctionName};

pub(super) enum Rule {
    Sorted,
    RandomPermutation(Preferences),
    Greedy { seed: u64 },
    Network { bits: u32 },
    Rounds(Vec<Stage>),
}

pub(crate) struct Construction {
    /// How many elements each task has.
    pub copies: u64,
    pub(super) rule: Rule,
}

impl Construction {
    /// `name` must be valid, and w and t within the limits.
    pub(crate) fn new(
        name: &FunctionName,
        w: u64,
        t: u64,
        domain: Domain,
    ) -> Result<Self, Rejection> {
        let copies = if domain.repeats() { w } else { 1 };
        let n = copies * t;
        let rule = match (name.algo.as_deref(), name.seed, name.c, &name.bins) {
            (Some("sorted"), ..) => Rule::Sorted,
            (Some("random-permutation"), Some(seed), ..) => {
                Rule::RandomPermutation(Preferences::new(seed, w, n))
            }
            (Some("balls-to-bins"), Some(seed), Some(c), _) => {
                Rule::Rounds(schedule::balls_to_bins(seed, w, n, c))
            }
            (Some("balls-to-bins"), Some(seed), _, Some(bins)) => {
                Rule::Rounds(schedule::random(seed, bins, 1))
            }
            (Some("greedy"), Some(seed), ..) => Rule::Greedy { seed },
            (Some("network"), ..) => Rule::Network {
                bits: network::lg(t),
            },
            (Some("disperser"), ..) => Rule::Rounds(schedule::disperser(w, n)),
            _ => reject!(Malformed, "`function` is not a construction"),
        };
        Ok(Self { copies, rule })
    }

    /// Writes the assignment of these ascending tasks, and returns how many rounds were played.
    pub(crate) fn assign(&self, tasks: &[u32], assignment: &mut [u32]) -> u64 {
        assignment.fill(0);
        let mut played = 0;
        match &self.rule {
            Rule::Sorted => assignment[..tasks.len()].copy_from_slice(tasks),
            Rule::RandomPermutation(preferences) => {
                preferences.choose(self.elements(tasks), assignment);
            }
            Rule::Greedy { seed } => greedy::assign(*seed, tasks, assignment),
            Rule::Network { bits } => {
                assignment[..tasks.len()].copy_from_slice(&network::list(*bits, tasks));
            }
            Rule::Rounds(stages) => {
                let workers = (0..tasks.len()).collect();
                let mut matching = Matching::new(workers, self.elements(tasks), assignment);
                for stage in stages {
                    played += stage.play(&mut matching);
                    if matching.left() == 0 {
                        break;
                    }
                }
            }
        }
        played
    }

    /// The number of rounds in the schedule, played or not.
    pub(crate) fn rounds(&self) -> u64 {
        match &self.rule {
            Rule::Rounds(stages) => stages.iter().map(|stage| stage.rounds).sum(),
            _ => 0,
        }
    }

    pub(crate) fn is_network(&self) -> bool {
        matches!(self.rule, Rule::Network { .. })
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
    use crate::function::draw::draws;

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
        let documented = [
            json!({"algo": "disperser", "w": 6, "t": 10,
                "tasks": [1, 1, 4, 7, 7, 10], "assignment": [1, 1, 4, 7, 10, 7]}),
            json!({"algo": "disperser", "w": 12, "t": 1000,
                "tasks": [3, 3, 3, 3, 90, 91, 500, 500, 777, 998, 1000, 1000],
                "assignment": [3, 3, 3, 3, 998, 500, 90, 91, 500, 1000, 1000, 777]}),
        ];
        let mut network = cases("network");
        network.retain(|case| case.get("tasks").is_some());
        for case in [cases("assign"), network, documented.into()].concat() {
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
