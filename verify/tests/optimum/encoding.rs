//! The formula has a model just when a search over all tables finds one.

use itertools::{Itertools, iproduct};
use sha2::{Digest, Sha256};
use wta_check::Cause;
use wta_check::Domain::{Multisets, Sets, UpTo};
use wta_check::optimum::{Formula, Question, check_proof};

use crate::dpll;

type Row = Vec<u32>;

fn repeats(state: &Row) -> u64 {
    state
        .iter()
        .array_combinations()
        .filter(|[a, b]| a == b)
        .count() as u64
}

/// The states of a question, fewest repeats first, which keeps the search short.
fn states(question: &Question) -> Vec<Row> {
    let numbers = u32::from(question.domain != UpTo)..=question.t as u32;
    let most = if question.domain == Sets {
        Some(0)
    } else {
        question.repeats
    };
    let all = numbers.combinations_with_replacement(question.w as usize);
    all.filter(|state| most.is_none_or(|most| repeats(state) <= most))
        .sorted_by_key(repeats)
        .collect()
}

fn adjacent(a: &Row, b: &Row) -> bool {
    let copies = |row: &Row, task| row.iter().filter(|&other| other == task).count();
    a.iter()
        .unique()
        .map(|task| copies(a, task).saturating_sub(copies(b, task)))
        .sum::<usize>()
        == 1
}

fn fits(row: &Row, others: &[Row], cost: u64) -> bool {
    let moved = |other: &Row| row.iter().zip(other).filter(|(a, b)| a != b).count() as u64;
    others
        .iter()
        .all(|other| moved(other) <= cost || !adjacent(row, other))
}

fn full_rows(state: &Row) -> impl Iterator<Item = Row> {
    let rows = state.iter().copied().permutations(state.len()).unique();
    rows.filter(|row| row.is_sorted_by_key(|&task| task == 0))
}

fn completes(rows: &mut Vec<Row>, states: &[Row], cost: u64) -> bool {
    let Some(state) = states.get(rows.len()) else {
        return true;
    };
    full_rows(state).any(|row| {
        let at = rows.len();
        let fitting = fits(&row, rows, cost);
        rows.push(row);
        let found = fitting && completes(rows, states, cost);
        rows.truncate(at);
        found
    })
}

/// Holds the formula to the search, and returns their answer.
fn agreed_answer(question: Question) -> bool {
    let (formula, states) = (Formula::new(&question).unwrap(), states(&question));
    assert!(
        formula.holds().keys().eq(states.iter().sorted()),
        "{question:?}"
    );
    let exists = completes(&mut Vec::new(), &states, question.cost);
    match dpll::solve(&formula, &[]) {
        Err(proof) => {
            assert!(!exists, "{question:?} is refuted, but has a table");
            check_proof(formula.variables(), formula.clauses(), proof.as_bytes()).unwrap();
        }
        Ok(model) => {
            let mut rows = Vec::new();
            for (state, holds) in formula.holds() {
                let held = iproduct!(0..state.len(), holds)
                    .filter(|(worker, (_, holders))| model[holders[*worker] as usize]);
                let row: Row = held.map(|(_, (&task, _))| task).collect();
                assert!(
                    full_rows(state).contains(&row) && fits(&row, &rows, question.cost),
                    "{question:?}: {row:?}"
                );
                rows.push(row);
            }
            assert!(exists);
        }
    }
    exists
}

#[test]
fn the_formula_agrees_with_brute_force() {
    let sizes: [(_, _, &[(u64, u64)]); 7] = [
        (
            Multisets,
            None,
            &[
                (2, 1),
                (2, 2),
                (2, 3),
                (2, 4),
                (3, 2),
                (3, 3),
                (3, 4),
                (4, 2),
                (4, 3),
                (5, 3),
                (7, 2),
            ],
        ),
        (Multisets, Some(0), &[(2, 3), (3, 3), (3, 4), (3, 5)]),
        (Multisets, Some(1), &[(3, 3), (3, 4), (4, 3), (4, 4)]),
        (
            Sets,
            None,
            &[(2, 2), (2, 3), (2, 5), (3, 4), (3, 5), (4, 5)],
        ),
        (
            UpTo,
            None,
            &[(2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (4, 2)],
        ),
        (UpTo, Some(0), &[(2, 2), (3, 3), (3, 4)]),
        (UpTo, Some(1), &[(3, 2)]),
    ];
    let mut answers = Vec::new();
    for (domain, repeats, sizes) in sizes {
        for &(w, t) in sizes {
            answers.extend((1..w).map(|cost| {
                agreed_answer(Question {
                    w,
                    t,
                    domain,
                    repeats,
                    cost,
                })
            }));
        }
    }
    let counts = answers.into_iter().counts();
    assert!(counts[&true] >= 20 && counts[&false] >= 20, "{counts:?}");
}

/// Only two tasks change hands between these rows, but five workers move.
#[test]
fn a_second_copy_that_moves_is_counted() {
    let question = |cost| Question {
        w: 5,
        t: 4,
        domain: UpTo,
        repeats: Some(2),
        cost,
    };
    let pair = [[1, 2, 2, 3, 3], [4, 3, 3, 2, 2]];
    let formula = Formula::new(&question(4)).unwrap();
    let literals = pair.iter().flat_map(|row| {
        let holds = &formula.holds()[&row.iter().copied().sorted().collect_vec()];
        row.iter()
            .enumerate()
            .map(|(worker, task)| holds[task][worker])
    });
    assert!(dpll::solve(&formula, &literals.collect_vec()).is_err());
}

#[test]
fn senseless_and_oversized_questions_are_refused() {
    for (w, t, repeats, cost, cause) in [
        (3, 5, None, 0, Cause::Malformed),
        (3, 5, None, 3, Cause::Malformed),
        (3, 5, None, u64::MAX, Cause::Malformed),
        (5, 3, Some(1), 2, Cause::Malformed),
        (0, 3, None, 1, Cause::Malformed),
        (256, 2, None, 1, Cause::TooLarge),
        (2, 256, None, 1, Cause::TooLarge),
        (14, 14, Some(0), 2, Cause::TooLarge),
        (255, 3, None, 2, Cause::TooLarge),
    ] {
        let question = Question {
            w,
            t,
            domain: Multisets,
            repeats,
            cost,
        };
        assert_eq!(
            Formula::new(&question).err().map(|refusal| refusal.cause()),
            Some(cause),
            "{question:?}"
        );
    }
}

/// Every stored proof names clauses by number, so a change here needs a new format version.
#[test]
fn the_clauses_never_change() {
    let mut hash = Sha256::new();
    for (w, t, domain, cost) in [
        (7, 8, Sets, 3),
        (9, 4, Multisets, 2),
        (4, 5, UpTo, 3),
        (7, 3, Multisets, 4),
    ] {
        for clause in crate::formula(w, t, domain, cost).clauses() {
            hash.update(format!("{clause:?}"));
        }
    }
    assert_eq!(
        format!("{:02x}", hash.finalize().iter().take(8).format("")),
        "4c11d5d0fa00600b"
    );
}

#[test]
fn sections_number_the_clauses_as_proofs_do() {
    let formula = crate::formula(4, 5, Multisets, 3);
    let in_sections = formula.sections().flat_map(|(_, clauses)| clauses);
    // The first clause only makes variable 1 true, and no other clause has that variable.
    assert!(in_sections.eq((1..).zip(formula.clauses()).skip(1)));
    assert_eq!(formula.last_clause() as usize, formula.clauses().count());
}

#[test]
fn a_lower_limit_on_the_size_refuses_a_formula_and_never_shortens_it() {
    let question = Question {
        w: 4,
        t: 5,
        domain: Multisets,
        repeats: None,
        cost: 3,
    };
    let whole = Formula::new(&question).unwrap();
    let within = |size| Formula::within(&question, size).map_err(|refusal| refusal.cause());
    assert!(within(whole.size()).unwrap().clauses().eq(whole.clauses()));
    assert_eq!(within(whole.size() - 1).err(), Some(Cause::TooLarge));
}
