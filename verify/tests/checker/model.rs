//! Writes true certificates by following the definitions to the letter, with no thought for speed.

use std::collections::HashMap;

use itertools::Itertools;
use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub struct Model {
    pub w: usize,
    pub t: u32,
    pub domain: &'static str,
}

pub const DOMAINS: [&str; 3] = ["multisets", "sets", "up-to"];

pub fn model(w: usize, t: u32, domain: &str) -> Model {
    let domain = DOMAINS.into_iter().find(|&name| name == domain).unwrap();
    Model { w, t, domain }
}

/// A small true certificate that holds.
pub fn small() -> Value {
    model(3, 4, "multisets").sweep(&json!({"algo": "balls-to-bins", "seed": 0, "c": 1}))
}

fn draw(seed: u64, a: u64, b: u64, c: u64) -> u64 {
    [seed, a, b, c].into_iter().fold(0, |z, next| {
        let z = (z ^ next).wrapping_add(0x9E3779B97F4A7C15);
        let z = (z ^ z >> 30).wrapping_mul(0xBF58476D1CE4E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D049BB133111EB);
        z ^ z >> 31
    })
}

/// Goes by all 32 bits, and looks at every couple of a row that is twice as wide as it need be.
fn network(bits: u32, tasks: Vec<u32>) -> Vec<u32> {
    if bits == 0 || tasks.is_empty() {
        return tasks;
    }
    let places = 2 * tasks.len().next_power_of_two();
    let is_left = |task: &u32| (task - 1) & 1 << (bits - 1) == 0;
    let (left, right) = tasks.into_iter().partition(is_left);
    let [left, right] = [left, right].map(|side| network(bits - 1, side));
    let entry = |at| left.get(at).or(right.get(places - 1 - at)).copied();
    let mut row = (0..places).map(entry).collect_vec();
    for (bit, at) in itertools::iproduct!((0..places.ilog2()).rev(), 0..places) {
        if row[at].is_none() {
            row.swap(at, at | 1 << bit);
        }
    }
    row.into_iter().flatten().collect()
}

pub fn tasks(state: &[u32]) -> Vec<u32> {
    state.iter().copied().filter(|&task| task != 0).collect()
}

pub fn is_full(state: &[u32], assignment: &[u32]) -> bool {
    let (busy, idle) = assignment.split_at(tasks(state).len());
    busy.iter().copied().sorted().eq(tasks(state)) && idle.iter().all(|&task| task == 0)
}

impl Model {
    fn numbers(self) -> std::ops::RangeInclusive<u32> {
        u32::from(self.domain != "up-to")..=self.t
    }

    /// The states or the cores, in order.
    pub fn lists(self, length: usize) -> Vec<Vec<u32>> {
        let mut lists: Vec<Vec<u32>> = match self.domain {
            "sets" => self.numbers().combinations(length).collect(),
            _ => self
                .numbers()
                .combinations_with_replacement(length)
                .collect(),
        };
        lists.sort_by(|a, b| a.iter().rev().cmp(b.iter().rev()));
        lists
    }

    fn rounds(self, function: &Value, n: u64) -> Vec<u64> {
        let Some(c) = function["c"].as_u64() else {
            return serde_json::from_value(function["bins"].clone()).unwrap();
        };
        let log = (1..).find(|log| 1 << log >= n).unwrap();
        let (mut x, mut rounds) = ((self.w as u64) << 32, Vec::new());
        while rounds.last() != Some(&1) {
            x = 10 * x / 11;
            rounds.extend((0..c * log).map(|_| x.div_ceil(1 << 32)));
        }
        rounds
    }

    pub fn assign(self, function: &Value, state: &[u32]) -> Vec<u32> {
        let tasks = tasks(state);
        let copies = if self.domain == "sets" {
            1
        } else {
            self.w as u64
        };
        let copy = |i: usize| tasks[..i].iter().filter(|&&task| task == tasks[i]).count() as u64;
        let element = |i: usize| u64::from(tasks[i] - 1) * copies + copy(i);
        let mut elements: Vec<u64> = (0..tasks.len()).map(element).collect();
        let mut workers: Vec<u64> = (0..tasks.len() as u64).collect();
        let mut assignment = vec![0; self.w];
        let mut give = |i: u64, e: u64| assignment[i as usize] = (e / copies + 1) as u32;
        let seed = function["seed"].as_u64().unwrap_or(0);
        match function["algo"].as_str().unwrap() {
            "sorted" => workers
                .into_iter()
                .zip(elements)
                .for_each(|(i, e)| give(i, e)),
            "network" => assignment[..tasks.len()].copy_from_slice(&network(32, tasks.clone())),
            "random-permutation" => {
                for i in workers {
                    let best = elements
                        .iter()
                        .position_min_by_key(|&&e| (draw(seed, 0, i, e), e));
                    give(i, elements.remove(best.unwrap()));
                }
            }
            "greedy" => {
                let pairs = itertools::iproduct!(workers.clone(), 0..u64::from(self.t));
                for (i, x) in pairs.sorted_by_key(|&(i, x)| (draw(seed, 3, i, x), i, x)) {
                    let copy = elements.iter().position(|e| e / copies == x);
                    if let Some(at) = copy.filter(|_| workers.contains(&i)) {
                        give(i, elements.remove(at));
                        workers.retain(|&other| other != i);
                    }
                }
            }
            _ => {
                for (r, k) in (0..).zip(self.rounds(function, copies * u64::from(self.t))) {
                    let bins = workers.iter().map(|&i| (draw(seed, 1, r, i) % k, i));
                    for (bin, i) in bins.unique_by(|&(bin, _)| bin).collect_vec() {
                        if let Some(at) = elements
                            .iter()
                            .position(|&e| draw(seed, 2, r, e) % k == bin)
                        {
                            give(i, elements.remove(at));
                            workers.retain(|&other| other != i);
                        }
                    }
                    if workers.is_empty() {
                        break;
                    }
                }
            }
        }
        assignment
    }

    /// The assignment of each state, in order.
    pub fn rows(self, function: &Value) -> Vec<Vec<u32>> {
        self.lists(self.w)
            .iter()
            .map(|state| self.assign(function, state))
            .collect()
    }

    pub fn csv(self, rows: &[Vec<u32>]) -> String {
        let header = (1..=self.w).map(|i| format!("worker{i}")).join(",");
        let rows = rows.iter().map(|row| row.iter().join(","));
        [header].into_iter().chain(rows).join("\n") + "\n"
    }

    pub fn sweep(self, function: &Value) -> Value {
        self.sweep_of_rows(function, &self.rows(function))
    }

    pub fn sweep_of_rows(self, function: &Value, rows: &[Vec<u32>]) -> Value {
        let states = self.lists(self.w);
        let row: HashMap<_, _> = states.iter().zip(rows).collect();
        let show = |state: &Vec<u32>| json!({"tasks": tasks(state), "assignment": row[state]});
        let fails = |state: &&Vec<u32>| !is_full(state, row[state]);
        let histogram = |costs: &[usize], length: usize| {
            (0..length)
                .map(|cost| costs.iter().filter(|&&c| c == cost).count())
                .collect_vec()
        };

        let (mut costs, mut ranges, mut worst) = (Vec::new(), Vec::new(), None);
        let mut witness = Value::Null;
        for cores in self.lists(self.w - 1).chunks(4096) {
            let (start, mut belonging) = (costs.len(), Vec::new());
            for core in cores {
                let with = |number| core.iter().copied().chain([number]).sorted().collect_vec();
                let around = self
                    .numbers()
                    .map(with)
                    .filter(|s| row.contains_key(s))
                    .collect_vec();
                belonging.extend(
                    around
                        .iter()
                        .filter(|state| state[1..] == core[..])
                        .cloned(),
                );
                for (from, to) in around.iter().tuple_combinations() {
                    let cost = row[from]
                        .iter()
                        .zip(row[to])
                        .filter(|(a, b)| a != b)
                        .count();
                    costs.push(cost);
                    if Some(cost) > worst {
                        (worst, witness) =
                            (Some(cost), json!({"from": show(from), "to": show(to)}));
                    }
                }
            }
            let length = costs[start..].iter().max().map_or(0, |cost| cost + 1);
            ranges.push(json!({
                "states": belonging.len(),
                "failing_states": belonging.iter().filter(fails).count(),
                "histogram": histogram(&costs[start..], length),
            }));
        }
        let failing = states.iter().filter(fails).collect_vec();
        json!({
            "format": 1, "kind": "sweep", "signer": null, "function": function,
            "w": self.w, "t": self.t, "domain": self.domain,
            "states": states.len(), "pairs": costs.len(),
            "fully_assigning": failing.is_empty(), "failing_states": failing.len(),
            "failure": failing.first().map(|state| show(state)),
            "switching_cost": worst.unwrap_or(0), "histogram": histogram(&costs, self.w + 1),
            "witness": witness, "max_cost": null,
            "verdict": if failing.is_empty() { "holds" } else { "violated" },
            "ranges": ranges,
        })
    }
}
