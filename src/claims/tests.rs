//! Every check must fail on something broken.

use super::scope::Matched;
use super::*;
use crate::function::rounds::{Schedule, Unmatched};
use crate::function::{Function, Table};
use crate::{Domain, Problem};

fn claim(id: &str) -> Claim {
    CLAIMS.into_iter().find(|claim| claim.id == id).unwrap()
}

fn row(claim: Claim, subject: &Subject) -> Row {
    let small = match claim.range {
        _ if claim.id.starts_with("disperser") => Range::to(8, 16),
        Range { bins: 1.., .. } => Range {
            bins: 2,
            ..Range::NONE
        },
        Range { w: 5.., .. } => Range::to(5, 5),
        _ => Range::NONE,
    };
    let range = claim.range.overridden(small);
    Planned {
        claim,
        range,
        kept: None,
    }
    .check_on(subject, &Run::for_tests())
    .unwrap()
}

#[track_caller]
fn assert_refuted(row: Row) {
    assert_eq!(row.finding.status, Status::Refuted, "{row:?}");
    assert!(row.counterexample.is_some());
}

/// The same range holds for the real code, so it is the breakage that is caught.
#[track_caller]
fn refutes(ids: &[&str], broken: Subject) {
    for id in ids {
        let sound = row(claim(id), &Subject::REAL);
        assert!(
            matches!(sound.finding.status, Status::Confirmed | Status::Vacuous),
            "{sound:?}"
        );
        assert_refuted(row(claim(id), &broken));
    }
}

fn tabulated(problem: Problem, assign: impl FnMut(&[u32], &mut [u32])) -> Result<Function> {
    Table::from_fn(problem, &Run::for_tests(), assign).map(Function::Table)
}

#[test]
fn a_function_that_moves_too_many_is_refuted() {
    let build = |problem, _| {
        tabulated(problem, |tasks, row| {
            row.copy_from_slice(tasks);
            row.rotate_left(tasks.iter().sum::<u32>() as usize % tasks.len());
        })
    };
    refutes(
        &["sorted-cost"],
        Subject {
            build,
            ..Subject::REAL
        },
    );
}

#[test]
fn a_function_that_leaves_a_worker_idle_is_refuted() {
    let build = |problem, _| {
        tabulated(problem, |tasks, row| {
            row.iter_mut()
                .zip(tasks)
                .skip(1)
                .for_each(|(entry, &task)| *entry = task)
        })
    };
    let ids = [
        "sorted-cost",
        "upper-bound",
        "upper-bound-up-to",
        "explicit-bound",
        "explicit-bound-up-to",
        "embedding-lower",
    ];
    refutes(
        &ids,
        Subject {
            build,
            ..Subject::REAL
        },
    );
}

#[test]
fn a_round_that_matches_in_order_is_refuted() {
    fn zip(unmatched: &mut Unmatched, _: &dyn Schedule, _: u64, matched: Matched) {
        let count = unmatched.workers.len().min(unmatched.elements.len());
        unmatched
            .workers
            .drain(..count)
            .zip(unmatched.elements.drain(..count))
            .for_each(|(worker, element)| matched(worker, element));
    }
    refutes(
        &["round-cost"],
        Subject {
            round: zip,
            ..Subject::REAL
        },
    );
}

#[test]
fn a_round_that_looks_at_the_whole_input_is_refuted() {
    fn fickle(unmatched: &mut Unmatched, schedule: &dyn Schedule, round: u64, matched: Matched) {
        if unmatched.elements.iter().sum::<u64>() % 2 == 0 {
            unmatched.round(schedule, round, matched);
        }
    }
    let ids = [
        "difference-score",
        "composition",
        "halving",
        "last-round",
        "chain-matches",
        "explicit-assigns",
        "active-bins",
    ];
    refutes(
        &ids,
        Subject {
            round: fickle,
            ..Subject::REAL
        },
    );
}

#[test]
fn workers_who_ignore_their_preferences_are_refuted() {
    refutes(
        &["move-chance"],
        Subject {
            choose: |_, _| (),
            ..Subject::REAL
        },
    );
    let fickle = |elements: &mut [u64], _: &[Vec<u8>]| {
        elements.rotate_left(elements.iter().sum::<u64>() as usize % elements.len())
    };
    refutes(
        &["remainders"],
        Subject {
            choose: fickle,
            ..Subject::REAL
        },
    );
}

#[test]
fn a_disperser_with_one_seed_is_refuted() {
    refutes(
        &["disperser-property", "disperser-collisions"],
        Subject {
            place: |family, _, items, bins| family.place(0, items, bins),
            ..Subject::REAL
        },
    );
}

#[test]
fn a_reduction_that_forgets_the_tasks_is_refuted() {
    refutes(
        &["multiset-reduction"],
        Subject {
            elements: |problem, _| (0..problem.w().into()).collect(),
            ..Subject::REAL
        },
    );
}

#[test]
fn a_wrong_count_and_a_wrong_colouring_are_refuted() {
    let pairs = |problem: Problem| {
        Ok(Problem::new(problem.w(), problem.t(), Domain::Multisets)?
            .counts()?
            .pairs)
    };
    refutes(
        &["pair-counts"],
        Subject {
            pairs,
            ..Subject::REAL
        },
    );
    refutes(
        &["clique-cost"],
        Subject {
            colour: |_| Some(Vec::new()),
            ..Subject::REAL
        },
    );
}

#[test]
fn overstated_constants_are_refuted() {
    let overstated: [(&str, Check); 6] = [
        ("ramsey-triangle", |scope| Ok(ramsey::triangles(scope, 5))),
        ("ramsey-triangle", |scope| Ok(ramsey::triangles(scope, 7))),
        ("shift-graphs", |scope| {
            ramsey::shift_graphs(scope, &[(2, 2, 5)])
        }),
        ("shift-graphs", |scope| {
            ramsey::shift_graphs(scope, &[(3, 2, 5)])
        }),
        ("embedding-upper", |scope| {
            embedding::upper(scope, |embedding| {
                Ok(embedding::switching_cost(embedding)?.saturating_sub(1))
            })
        }),
        ("embedding-bound", |scope| {
            embedding::bound(scope, |_, _| Ok(1))
        }),
    ];
    for (id, check) in overstated {
        assert_refuted(row(Claim { check, ..claim(id) }, &Subject::REAL));
    }
}

#[cfg(feature = "solver")]
#[test]
fn overstated_bounds_on_the_optimum_are_refuted() {
    let overstated: [(&str, Check); 3] = [
        ("cost-two-needed", |scope| optimum::needed(scope, 2, (1, 3))),
        ("cost-two-suffices", |scope| {
            optimum::suffices(scope, 2, Range::to(3, 5))
        }),
        ("cost-three-needed", |scope| {
            optimum::needed(scope, 3, (3, 4))
        }),
    ];
    for (id, check) in overstated {
        assert_refuted(row(Claim { check, ..claim(id) }, &Subject::REAL));
    }
}

#[test]
fn a_row_that_was_not_named_keeps_a_range_it_can_finish() {
    let planned = plan(&[], Range::to(7, 9)).unwrap();
    let of = |id| {
        planned
            .iter()
            .find(|planned| planned.claim.id == id)
            .unwrap()
    };
    assert_eq!(
        (of("sorted-cost").range, of("remainders").range),
        (Range::to(7, 9), Range::to(3, 4))
    );
    assert!(
        of("remainders")
            .check(&Run::for_tests())
            .unwrap()
            .note
            .unwrap()
            .contains("default range is kept")
    );
}
