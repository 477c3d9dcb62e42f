//! The Rust API.

use std::sync::atomic::{AtomicBool, Ordering};

use wta_verify::{Construction, Domain, Error, Problem, Verdict, Verifier, verify};

use crate::common::Scratch;

fn problem(w: u32, t: u32) -> Problem {
    Problem::new(w, t, Domain::Multisets).unwrap()
}

#[test]
fn a_closure_a_construction_and_the_program_agree() {
    let scratch = Scratch::new();
    for domain in [Domain::Multisets, Domain::Sets, Domain::UpTo] {
        let problem = Problem::new(6, 12, domain).unwrap();
        let construction = Construction::balls_to_bins(problem, 5, 1).unwrap();
        let report = verify(problem, &construction).unwrap();
        assert_eq!(
            verify(problem, |tasks: &[u32]| construction.assign(tasks).unwrap()).unwrap(),
            report
        );
        assert_eq!(
            serde_json::json!(report),
            scratch.figures(&format!(
                "--w 6 --t 12 --domain {domain} --algo balls-to-bins --seed 5"
            ))
        );
    }
}

#[test]
fn a_construction_needs_no_table() {
    let (problem, tight) = (problem(10, 15), Verifier::new().memory(16 << 20));
    assert_eq!(
        tight
            .verify(problem, Construction::sorted(problem).unwrap())
            .unwrap()
            .switching_cost,
        10
    );
    assert!(matches!(
        tight.verify(problem, <[u32]>::to_vec),
        Err(Error::Limit(_))
    ));
    assert!(matches!(
        verify(self::problem(3, 4), Construction::sorted(problem).unwrap()),
        Err(Error::Input(_))
    ));
}

#[test]
fn a_panic_comes_back_with_the_first_state_that_causes_it() {
    for threads in [1, 4] {
        let outcome = Verifier::new()
            .threads(threads)
            .verify(problem(5, 20), |tasks: &[u32]| {
                assert!(tasks[0] < 13, "unlucky {}", tasks[0]);
                tasks.to_vec()
            });
        let Err(Error::Panicked { tasks, message, .. }) = outcome else {
            panic!("{outcome:?}")
        };
        assert_eq!((tasks, message.as_str()), (vec![13; 5], "unlucky 13"));
    }
}

#[test]
fn a_bad_function_never_holds() {
    let report = verify(problem(2, 3), |_: &[u32]| vec![1, 1]).unwrap();
    assert_eq!(
        (report.verdict, report.failing_states, report.switching_cost),
        (Verdict::Violated, 5, 0)
    );
    let short = verify(problem(2, 3), |_: &[u32]| vec![1]).unwrap_err();
    assert_eq!(
        short.to_string(),
        "the answer for the state [1, 1] has 1 entry, and w is 2"
    );
    let flipped = AtomicBool::new(false);
    let fickle = |tasks: &[u32]| {
        if flipped.fetch_not(Ordering::Relaxed) {
            vec![tasks[1], tasks[0]]
        } else {
            tasks.to_vec()
        }
    };
    assert!(matches!(
        verify(problem(2, 2), fickle),
        Err(Error::NotMemoryless { .. })
    ));
}

#[test]
fn the_certificate_is_the_one_that_the_program_writes() {
    let scratch = Scratch::new();
    scratch.run("keygen --out my.key").exits(0);
    scratch
        .exec(
            "--w 3 --t 5 --max-cost 3 --key my.key --out program.json",
            "cat",
        )
        .exits(0);
    std::fs::create_dir(scratch.path("rust")).unwrap();
    let verifier = Verifier::new()
        .max_cost(3)
        .certificate(scratch.path("rust/mine.json"), scratch.path("my.key"));
    let report = verifier.verify(problem(3, 5), <[u32]>::to_vec).unwrap();
    assert_eq!(report.verdict, Verdict::Holds);
    assert_eq!(scratch.read("rust/mine.json"), scratch.read("program.json"));
    scratch.run("check rust --trust my.pub").exits(0);
}
