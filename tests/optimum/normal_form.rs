//! Symmetry breaking loses no table: renamed as verify/src/optimum/symmetry.rs says, each one
//! satisfies the formula. A lower bound would be worthless otherwise.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use wta_check::Domain::{self, Multisets, Sets, UpTo};
use wta_check::optimum::{Formula, Question};

use crate::common::Scratch;
use crate::optimum::dpll;

/// The row of each state, both with zeros for idle workers.
type Table = BTreeMap<Vec<u32>, Vec<u32>>;

fn table(rows: impl Iterator<Item = Vec<u32>>) -> Table {
    rows.map(|row| (row.iter().copied().sorted().collect(), row))
        .collect()
}

fn found(question: &Question, seed: u64) -> Table {
    let (
        scratch,
        Question {
            w, t, domain, cost, ..
        },
    ) = (Scratch::new(), question);
    let result = scratch
        .run(&format!(
            "optimum --w {w} --t {t} --domain {domain} --cost {cost} --seed {seed} --json"
        ))
        .json();
    let text = scratch.read(result["table"]["file"].as_str().unwrap());
    table(text.lines().skip(1).map(|line| {
        line.split(',')
            .map(|entry| entry.parse().unwrap())
            .collect()
    }))
}

/// The tightness and the pattern of the anchor, if the tasks `names` were called 1, 2, ...
fn anchor(table: &Table, names: &[u32], cost: u64) -> (usize, Vec<Vec<bool>>) {
    let without = |task| {
        &table[&names
            .iter()
            .copied()
            .filter(|&other| other != task)
            .sorted()
            .collect_vec()]
    };
    let rows = names.iter().map(|&task| without(task)).collect_vec();
    let mut pattern = Vec::new();
    for b in (0..names.len()).rev() {
        for a in (b + 1..names.len()).rev() {
            let holder = |at: usize, task| rows[at].iter().position(|&held| held == task);
            let core = names
                .iter()
                .filter(|&&task| task != names[a] && task != names[b]);
            pattern.push(
                core.map(|&task| holder(a, task) != holder(b, task))
                    .collect_vec(),
            );
        }
    }
    let tight =
        |handed: &&Vec<bool>| handed.iter().filter(|&&over| over).count() as u64 >= cost - 1;
    (pattern.iter().filter(tight).count(), pattern)
}

fn rename_tasks(rows: &Table, &Question { w, t, cost, .. }: &Question) -> Table {
    let choices = (1..=t as u32).permutations(w as usize + 1);
    let best = choices
        .max_by_key(|names| anchor(rows, names, cost))
        .unwrap_or_default();
    let order = [0]
        .into_iter()
        .chain(best)
        .chain(1..=t as u32)
        .unique()
        .collect_vec();
    let name = |task: &u32| order.iter().position(|old| old == task).unwrap() as u32;
    table(rows.values().map(|row| row.iter().map(name).collect()))
}

fn rename_workers(rows: &Table, &Question { w, t, domain, .. }: &Question) -> Table {
    if domain == UpTo {
        return rows.clone();
    }
    let origin = (0..w as u32)
        .map(|n| n % t as u32 + 1)
        .sorted()
        .collect_vec();
    let copies = |state: &[u32], task| state.iter().filter(|&&other| other == task).count();
    let distance = |state: &[u32]| {
        (1..=t as u32)
            .map(|task| copies(state, task).abs_diff(copies(&origin, task)))
            .sum::<usize>()
    };
    let nearest = rows
        .iter()
        .sorted_by_key(|(state, _)| distance(state))
        .collect_vec();
    let holdings = |&worker: &usize| {
        let holds = nearest
            .iter()
            .flat_map(|(state, row)| state.iter().dedup().map(move |&task| row[worker] == task));
        Reverse(holds.collect_vec())
    };
    let order = (0..w as usize).sorted_by_cached_key(holdings).collect_vec();
    table(
        rows.values()
            .map(|row| order.iter().map(|&worker| row[worker]).collect()),
    )
}

fn satisfies(formula: &Formula, rows: &Table) -> bool {
    let literals = formula.holds().iter().flat_map(|(state, holds)| {
        rows[state]
            .iter()
            .enumerate()
            .map(|(worker, task)| holds[task][worker])
    });
    dpll::solve(formula, &literals.collect_vec()).is_ok()
}

#[test]
fn good_tables_satisfy_the_formula_in_normal_form() {
    let sizes: [(u64, u64, Domain, Option<u64>, u64); 11] = [
        (3, 4, Multisets, None, 2),
        (8, 4, Multisets, None, 2),
        (8, 5, Multisets, Some(5), 3),
        (4, 8, Multisets, None, 3),
        (5, 7, Multisets, Some(1), 3),
        (6, 7, Multisets, Some(1), 3),
        (5, 7, Sets, None, 3),
        (5, 8, Sets, None, 4),
        (6, 8, Sets, None, 3),
        (4, 4, UpTo, None, 3),
        (5, 6, UpTo, Some(1), 4),
    ];
    let (mut needed_tasks, mut needed_workers) = (0, 0);
    for (w, t, domain, repeats, cost) in sizes {
        let question = Question {
            w,
            t,
            domain,
            repeats,
            cost,
        };
        let formula = Formula::new(&question).unwrap();
        for seed in 0..2 {
            let rows = found(&question, seed);
            let renamed = rename_tasks(&rows, &question);
            assert!(
                satisfies(&formula, &rename_workers(&renamed, &question)),
                "{question:?}, seed {seed}"
            );
            needed_tasks += u32::from(!satisfies(&formula, &rename_workers(&rows, &question)));
            needed_workers += u32::from(!satisfies(&formula, &renamed));
        }
    }
    assert!(
        needed_tasks >= 6 && needed_workers >= 6,
        "{needed_tasks} {needed_workers}"
    );
}
