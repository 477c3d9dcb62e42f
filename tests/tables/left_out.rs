//! A column that gives the state is never left out, and one that does not is.

use itertools::Itertools;

use super::verify;

/// The states of w tasks out of t, those with small tasks first.
fn states(w: usize, t: usize) -> Vec<Vec<usize>> {
    let all = (1..=t).combinations_with_replacement(w);
    let key = |state: &Vec<usize>| state.iter().rev().copied().collect_vec();
    all.sorted_by_key(key).collect()
}

fn spell(tasks: &[usize], prefix: &str, joint: &str) -> String {
    let mut words = tasks.iter().map(|task| format!("{prefix}{task}"));
    words.join(joint)
}

/// A table with these cells in front of these answers.
fn table(label: &str, cells: &[String], answers: &[Vec<usize>], prefix: &str) -> String {
    let workers = spell(&(1..=answers[0].len()).collect_vec(), "worker", ",");
    let row = |(cell, answer): (_, &Vec<_>)| format!("{cell},{}\n", spell(answer, prefix, ","));
    let rows: String = cells.iter().zip(answers).map(row).collect();
    format!("{label},{workers}\n{rows}")
}

#[test]
fn a_table_that_answers_the_wrong_states_never_holds() {
    let mut random = fastrand::Rng::with_seed(19);
    for (w, t) in [(2, 3), (3, 5), (6, 9), (3, 24)] {
        let (states, flags) = (states(w, t), format!("--w {w} --t {t} --domain multisets"));
        let counts = |state: &[usize]| {
            let copies = |task| state.iter().filter(|&&held| held == task).count();
            (1..=t).map(copies).collect_vec()
        };
        let pairs = |state: &[usize]| {
            let pairs = state.iter().dedup_with_count();
            pairs.map(|(n, task)| format!("{task}:{n}")).join(" ")
        };
        let (many, counted) = (
            spell(&(1..=w).collect_vec(), "t", ","),
            spell(&(1..=t).collect_vec(), "n", ","),
        );
        // The header, the prefix of the workers' tasks, the cells, and whether they can be checked.
        type Spelling<'a> = (&'a str, &'a str, &'a dyn Fn(&[usize]) -> String, bool);
        let spellings: [Spelling; 10] = [
            ("", "", &|state| spell(state, "", ""), t < 10),
            ("", "job", &|state| spell(state, "job", "-"), true),
            ("key", "", &|state| spell(state, "job", "_"), true),
            ("key", "job", &|state| spell(state, "job", ""), false),
            ("key", "job", &|state| spell(state, "x", "::"), false),
            ("id", "", &|state| spell(state, "", "."), true),
            ("key", "", &|state| spell(&counts(state), "", ""), true),
            ("key", "", &pairs, true),
            (&many, "job", &|state| spell(state, "job", ","), true),
            (&counted, "", &|state| spell(&counts(state), "", ","), true),
        ];
        for (label, prefix, cell, is_read) in spellings {
            let cells = states.iter().map(|state| cell(state)).collect_vec();
            let mirror = |state: &Vec<usize>| state.iter().map(|task| t + 1 - task).collect();
            let (mirrored, mut swapped) = (states.iter().map(mirror).collect(), states.clone());
            swapped.swap(
                states.len() - 1,
                random.usize(states.len() / 2..states.len() - 1),
            );
            for answers in [mirrored, swapped] {
                let ran = verify(table(label, &cells, &answers, prefix), &flags);
                if ran.status != Some(1) {
                    ran.exits(2).says("--state-columns");
                }
            }
            if is_read {
                verify(table(label, &cells, &states, prefix), &flags).exits(0);
            }
        }
    }
}

#[test]
fn a_few_damaged_cells_do_not_hide_a_state() {
    let states = states(3, 24);
    let mut cells = states.iter().map(|s| spell(s, "", "-")).collect_vec();
    cells[..300].fill("n/a".into());
    let text = table("key", &cells, &states, "");
    verify(&text, "").exits(2).says("--state-columns");
    verify(&text, "--state-columns none").exits(0);
}

#[test]
fn ids_and_comments_are_left_out() {
    let mut random = fastrand::Rng::with_seed(19);
    for (w, t) in [(1, 5), (2, 3), (2, 9), (3, 9), (4, 13)] {
        let states = states(w, t);
        let mut ids = (0..states.len()).collect_vec();
        let in_order = ids.clone();
        random.shuffle(&mut ids);
        type Column<'a> = (&'a str, &'a [usize], &'a dyn Fn(usize) -> String);
        let columns: [Column; 5] = [
            ("", &in_order, &|id| id.to_string()),
            ("id", &ids, &|id| format!("{id:0w$}")),
            ("key", &ids, &|id| format!("run-{}", id + 100)),
            ("comment", &ids, &|id| format!("try {} of 20", id % 3)),
            ("id,cost,ms", &ids, &|id| format!("{id},0,0.{id}5")),
        ];
        for (label, ids, cell) in columns {
            let cells = ids.iter().map(|&id| cell(id)).collect_vec();
            let ran = verify(table(label, &cells, &states, ""), "");
            ran.exits(0).says("leaving out");
        }
    }
}

#[test]
fn a_state_column_may_join_names_with_any_mark() {
    let text = "state,worker1,worker2\na-1/a-1,A,A\na-1/b-1,a-1,b-1\nb-1/b-1,B,B\n";
    verify(text.replace('A', "a-1").replace('B', "b-1"), "").exits(0);
    verify(text.replace('A', "b-1").replace('B', "a-1"), "").exits(1);
}
