//! Every check must fail on something broken.

use super::cases::Cases;
use super::scope::Matched;
use super::*;
use crate::function::rounds::{Schedule, Unmatched};
use crate::function::{Function, Table};
use crate::{Domain, Problem};

type Check = fn(&Scope) -> Result<Cases>;

fn claim(id: &str) -> Claim {
    CLAIMS.into_iter().find(|claim| claim.id == id).unwrap()
}

fn attempt(claim: Claim, subject: &UnderTest) -> Result<ClaimRow> {
    let small = match claim.range {
        _ if claim.id.starts_with("disperser") => Range::to(8, 16),
        _ if claim.id == "network-bound" => Range::to(11, 2),
        _ if claim.id == "union-bound" => Range::to(40, 40),
        _ if claim.id == "two-a-round" => Range::to(4, 4),
        Range { bins: 1.., .. } => Range {
            bins: 2,
            ..Range::NONE
        },
        Range { w: 5.., .. } => Range::to(5, 5),
        _ => Range::NONE,
    };
    Planned::new(claim, small, true)?.check(subject, &Run::for_tests())
}

#[track_caller]
fn assert_refuted(claim: Claim, subject: &UnderTest) {
    let row = attempt(claim, subject).unwrap();
    assert!(row.is_refuted() && row.counterexample.is_some(), "{row:?}");
}

/// The same range holds for the real code, so it is the breakage that is caught.
#[track_caller]
fn refutes(ids: &[&str], breakage: impl FnOnce(&mut UnderTest)) {
    let mut broken = UnderTest::REAL;
    breakage(&mut broken);
    for id in ids {
        let sound = attempt(claim(id), &UnderTest::REAL).unwrap();
        assert!(sound.finding.cases > 0 && !sound.is_refuted(), "{sound:?}");
        assert_refuted(claim(id), &broken);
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
    refutes(&["sorted-cost"], |broken| broken.build = build);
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
        "network-bound",
    ];
    refutes(&ids, |broken| broken.build = build);
    // Theorem 4 speaks only of functions that are fully assigning.
    let idle = UnderTest {
        build,
        ..UnderTest::REAL
    };
    let refusal = attempt(claim("embedding-lower"), &idle).unwrap_err();
    assert!(refusal.to_string().contains("not fully assigning"));
}

#[test]
fn a_broken_merge_is_refuted() {
    // It fills the first places, but one more entry on the left swaps the two lists.
    fn swapping(list: &mut [u32], left: usize, _: &mut Vec<u32>) {
        list.rotate_left(left * (left % 2));
    }
    refutes(&["network-merges", "network-bound"], |broken| {
        broken.merge = swapping;
        // With two tasks, `network` is one merge.
        broken.build = |problem, _| {
            tabulated(problem, |tasks, row| {
                let list = &mut row[..tasks.len()];
                list.copy_from_slice(tasks);
                swapping(list, tasks.partition_point(|&x| x == 1), &mut Vec::new());
            })
        };
    });
    // It displaces nobody, but loses the entries.
    refutes(&["network-merges"], |broken| {
        broken.merge = |list, _, _| list.fill(0)
    });
}

#[test]
fn each_pointer_to_lean_names_rows_and_theorems_that_exist() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("verify/lean/Wta");
    let files = std::fs::read_dir(folder).unwrap();
    let sources = files.filter_map(|file| std::fs::read_to_string(file.unwrap().path()).ok());
    let sources = sources.collect_vec();
    let exists = |name: &str| {
        let opening = format!("\ntheorem {} :", name.strip_prefix("Wta.").unwrap());
        let has = |text: &String| text.contains("\nnamespace Wta\n") && text.contains(&opening);
        sources.iter().any(has)
    };
    assert!(!exists("Wta.upper"));
    for proof in IN_LEAN {
        assert!(proof.theorems.iter().all(|name| exists(name)), "{proof:?}");
        let is_row = |id: &&str| CLAIMS.iter().any(|claim| claim.id == *id);
        assert!(proof.rows.iter().all(is_row), "{proof:?}");
    }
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
    refutes(&["round-cost"], |broken| broken.round = zip);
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
    refutes(&ids, |broken| broken.round = fickle);
}

#[test]
fn workers_who_ignore_their_preferences_are_refuted() {
    refutes(&["move-chance"], |broken| broken.choose = |_, _| ());
    let fickle = |elements: &mut [u64], _: &[Vec<u8>]| {
        elements.rotate_left(elements.iter().sum::<u64>() as usize % elements.len())
    };
    refutes(&["remainders"], |broken| broken.choose = fickle);
}

#[test]
fn a_disperser_with_one_seed_is_refuted() {
    refutes(&["disperser-property", "disperser-collisions"], |broken| {
        broken.place = |family, _, items, bins| family.place(0, items, bins)
    });
}

#[test]
fn a_reduction_that_forgets_the_tasks_is_refuted() {
    refutes(&["multiset-reduction"], |broken| {
        broken.elements = |problem, _| (0..problem.w().into()).collect()
    });
}

#[test]
fn a_wrong_count_and_a_wrong_colouring_are_refuted() {
    let pairs = |problem: Problem| {
        Ok(Problem::new(problem.w(), problem.t(), Domain::Multisets)?
            .counts()?
            .pairs)
    };
    refutes(&["pair-counts"], |broken| broken.pairs = pairs);
    refutes(&["clique-cost"], |broken| {
        broken.colour = |_| Some(Vec::new())
    });
}

#[test]
fn overstated_constants_are_refuted() {
    let overstated: [(&str, Check); 9] = [
        ("two-a-round", |scope| bounds::a_round(scope, 1)),
        ("union-bound", |scope| union_bound::union_bound(scope, 200)),
        ("ramsey-triangle", |scope| Ok(ramsey::triangles(scope, 5))),
        ("ramsey-triangle", |scope| Ok(ramsey::triangles(scope, 7))),
        ("shift-graphs", |scope| {
            ramsey::shift_graphs(scope, &[(2, 2, 5)])
        }),
        ("shift-graphs", |scope| {
            ramsey::shift_graphs(scope, &[(3, 2, 5)])
        }),
        ("embedding-lower", |scope| embedding::lower(scope, 1)),
        ("embedding-upper", |scope| embedding::upper(scope, 3)),
        ("embedding-bound", |scope| {
            embedding::bound(scope, |_, _| Ok(1))
        }),
    ];
    for (id, check) in overstated {
        assert_refuted(Claim { check, ..claim(id) }, &UnderTest::REAL);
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
        assert_refuted(Claim { check, ..claim(id) }, &UnderTest::REAL);
    }
}

#[test]
fn half_a_proof_confirms_nothing() {
    let check: Check = |scope| optimum::four_forced(scope, &optimum::PROOF[..700_000]);
    let halved = Claim {
        check,
        ..claim("cost-four-forced")
    };
    assert!(matches!(
        attempt(halved, &UnderTest::REAL),
        Err(Error::Internal(_))
    ));
}
