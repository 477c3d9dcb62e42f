//! A fleet's figures straight from their definitions, with answers that the test gets from the filter itself.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde_json::{Value, json};

use super::JSON;
use crate::common::{Ran, Scratch};

/// A weight for each backend, 0 where it is down.
pub type State = Vec<usize>;
/// The owners of each key.
pub type Answer = Vec<Vec<usize>>;

/// Every weight is 1, and a backend's zone is its first letter.
#[derive(Default)]
pub struct Case {
    pub names: Vec<&'static str>,
    pub slots: usize,
    /// A key file with `eligible`.
    pub keys: Option<&'static str>,
    /// Above 1, they are spread, and zones are lost.
    pub replicas: usize,
    /// Whether a backend may have weight 2.
    pub doubles: bool,
    pub max_down: usize,
}

impl Case {
    pub fn run(&self, filter: &str, more: &[&str]) -> Ran {
        let scratch = Scratch::new();
        let rows = (self.names.iter()).map(|name| format!("{name},{}\n", &name[..1]));
        scratch.write("fleet.csv", format!("name,zone\n{}", rows.format("")));
        let mut command = scratch.command(&format!(
            "membership --fleet fleet.csv --replicas {} --max-down {} --exec-rechecks 2 --threads 1 {JSON}",
            self.replicas, self.max_down
        ));
        match self.keys {
            Some(keys) => {
                scratch.write("keys.csv", keys);
                command.args(["--keys", "keys.csv"])
            }
            None => command.args(["--slots", &self.slots.to_string()]),
        };
        if self.replicas > 1 {
            command.args(["--spread", "--lose-zones"]);
        }
        if self.doubles {
            command.args(["--reweight", "2"]);
        }
        Ran::of(command.args(["--exec", filter]).args(more))
    }

    fn zone(&self, backend: usize) -> &str {
        &self.names[backend][..1]
    }

    fn zones<'a>(&self, backends: impl IntoIterator<Item = &'a usize>) -> usize {
        backends.into_iter().map(|&b| self.zone(b)).unique().count()
    }

    /// Each with the heavier state first.
    pub fn pairs(&self) -> BTreeSet<[State; 2]> {
        let all = 0..self.names.len();
        let weights = all.clone().map(|_| 0..2 + usize::from(self.doubles));
        let is_listed = |state: &State| {
            state.iter().any(|&w| w > 0)
                && state.iter().filter(|&&w| w != 1).count() <= self.max_down
        };
        let states = weights
            .multi_cartesian_product()
            .filter(is_listed)
            .collect_vec();
        let is_step = |[from, to]: &[State; 2]| {
            let changes = from.iter().zip(to).filter(|(a, b)| a != b);
            matches!(changes.exactly_one(), Ok((1, 0) | (2, 1)))
        };
        let both = states.iter().cartesian_product(&states);
        let mut pairs: BTreeSet<_> = both
            .map(|(a, b)| [a.clone(), b.clone()])
            .filter(is_step)
            .collect();
        if self.replicas > 1 {
            let without = |lost| {
                all.clone()
                    .map(|b| usize::from(self.zone(b) != self.zone(lost)))
                    .collect()
            };
            pairs.extend(all.clone().map(|lost| [vec![1; all.len()], without(lost)]));
        }
        pairs
    }

    /// What the filter gets for a state.
    pub fn words(&self, state: &State) -> Vec<String> {
        let live = self.names.iter().zip(state).filter(|one| *one.1 > 0);
        let word = |(&name, weight): (&&str, _)| match self.doubles {
            true => format!("{name}={weight}"),
            false => String::from(name),
        };
        live.map(word).collect()
    }

    /// One process's answers. With `is_kept`, each walk follows an empty line.
    pub fn ask(&self, filter: &str, walks: &[Vec<State>], is_kept: bool) -> Vec<Answer> {
        let scratch = Scratch::new();
        let mut alone = scratch.program("sh");
        alone.args(["-c", filter]).envs([
            ("WTA_SLOTS", self.slots.to_string()),
            ("WTA_REPLICAS", self.replicas.to_string()),
            ("WTA_BACKENDS", self.names.join(",")),
            ("WTA_WEIGHTS", self.names.iter().map(|_| 1).join(",")),
            (
                "WTA_ZONES",
                self.names.iter().map(|name| &name[..1]).join(","),
            ),
        ]);
        let mut input = String::new();
        for walk in walks {
            input.extend(is_kept.then_some('\n'));
            input.extend(walk.iter().map(|state| self.words(state).join(" ") + "\n"));
        }
        let owner = |word: &str| self.names.iter().position(|name| *name == word).unwrap();
        let owners = |word: &str| {
            word.split('+')
                .filter(|word| *word != "-")
                .map(owner)
                .collect()
        };
        let output = Ran::fed(&mut alone, input).exits(0).stdout;
        output
            .lines()
            .map(|line| line.split(' ').map(owners).collect())
            .collect()
    }

    pub fn answers(&self, filter: &str, is_kept: bool) -> BTreeMap<State, Answer> {
        let states = self.pairs().into_iter().flatten().unique().collect_vec();
        let walks = states.iter().map(|state| vec![state.clone()]).collect_vec();
        states
            .into_iter()
            .zip_eq(self.ask(filter, &walks, is_kept))
            .collect()
    }

    /// In hundredths, or `None` if the answer fails.
    fn skew(&self, state: &State, answer: &Answer) -> Option<usize> {
        let load = |backend| answer.iter().flatten().filter(|&&b| b == backend).count();
        let mut skew = 100;
        for (key, owners) in answer.iter().enumerate() {
            let row = self.keys.map(|keys| keys.lines().nth(key + 1).unwrap());
            let is_able =
                |&b: &usize| state[b] > 0 && row.is_none_or(|row| row.contains(self.names[b]));
            let able = (0..state.len()).filter(is_able).collect_vec();
            if owners.len() != self.replicas.min(able.len())
                || !owners.iter().all_unique()
                || !owners.iter().all(is_able)
                || self.zones(owners) != self.replicas.min(self.zones(&able))
            {
                return None;
            }
            for (&a, &c) in owners.iter().cartesian_product(&able) {
                let then = owners.iter().filter(|&&b| b != a).chain([&c]);
                if !owners.contains(&c) && self.zones(then) >= self.zones(owners) {
                    let over = 100 * (load(a) - 1) * state[c];
                    skew = skew.max(over.div_ceil((load(c) + 1) * state[a]));
                }
            }
        }
        Some(skew)
    }

    #[track_caller]
    pub fn assert_agrees(&self, result: &Value, answers: &BTreeMap<State, Answer>) {
        let (mut moved, mut excess) = (Vec::new(), Vec::new());
        for [from, to] in self.pairs() {
            let keys = answers[&from].iter().zip(&answers[&to]);
            let losers =
                keys.flat_map(|(a, b)| a.iter().unique().filter(|owner| !b.contains(owner)));
            moved.push(losers.clone().count());
            excess.push(losers.filter(|&&owner| from[owner] == to[owner]).count());
        }
        let skews = answers
            .iter()
            .map(|(state, answer)| self.skew(state, answer))
            .collect_vec();
        let figures = json!({
            "states": answers.len(),
            "pairs": moved.len(),
            "failing_states": skews.iter().filter(|skew| skew.is_none()).count(),
            "moved": moved.iter().max(),
            "excess": excess.iter().max(),
            "total_excess": excess.iter().sum::<usize>(),
        });
        for (name, figure) in figures.as_object().unwrap() {
            assert_eq!(&result[name], figure, "{name}");
        }
        let skew = skews.into_iter().flatten().max().unwrap_or(100);
        assert_eq!(result["skew"].as_f64(), Some(skew as f64 / 100.0));
    }
}
