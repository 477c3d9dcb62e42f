//! The search from both sides.

use crate::common::Scratch;
use crate::optimum::bounds;

#[cfg(feature = "solver")]
#[test]
fn the_bounds_meet_and_the_checker_agrees() {
    let scratch = Scratch::new();
    for (size, cost) in [
        ("--w 4 --t 1", 0),
        ("--w 1 --t 9", 1),
        ("--w 1000 --t 2", 1),
        ("--w 2 --t 3", 2),
        ("--w 30 --t 3", 2),
        ("--w 8 --t 4", 2),
        ("--w 3 --t 5", 3),
        ("--w 3 --t 40", 3),
        ("--w 5 --t 7", 3),
        ("--w 4 --t 4 --domain sets", 0),
        ("--w 6 --t 7 --domain sets", 2),
        ("--w 6 --t 8 --domain sets", 3),
        ("--w 3 --t 1 --domain up-to", 1),
        ("--w 3 --t 2 --domain up-to", 2),
        ("--w 3 --t 4 --domain up-to", 3),
    ] {
        let result = scratch
            .run(&format!("optimum {size} --json"))
            .exits(0)
            .json();
        assert_eq!(
            (bounds(&result), &result["verdict"]),
            ((cost, cost), &"holds".into()),
            "{size}"
        );
        let proved =
            wta_check::check(&scratch.path(result["certificate"].as_str().unwrap()), None).unwrap();
        assert_eq!(
            (proved.lower, proved.upper),
            (Some(cost as u32), Some(cost as u32))
        );
    }
    scratch
        .run("optimum --w 6 --t 4")
        .exits(0)
        .says("holds: s(6, 4) = 2")
        .says("a table, checked on every pair");
}

#[test]
fn a_table_is_one_that_the_verifier_reads() {
    let scratch = Scratch::new();
    for (size, cost) in [
        ("--w 8 --t 7", 3),
        ("--w 9 --t 5", 3),
        ("--w 5 --t 5 --domain up-to", 3),
    ] {
        let result = scratch
            .run(&format!("optimum {size} --cost {cost} --json"))
            .exits(3)
            .json();
        assert_eq!(bounds(&result), (1, cost), "{size}");
        let table = result["table"]["file"].as_str().unwrap();
        scratch
            .run(&format!(
                "{size} --table {table} --max-cost {cost} --no-certificate"
            ))
            .exits(0);
    }
}

#[cfg(feature = "solver")]
#[test]
fn the_certificate_depends_on_the_seed_and_not_on_the_threads() {
    let scratch = Scratch::new();
    let certificate = |flags: &str| {
        scratch
            .run(&format!("optimum --w 4 --t 14 --out c.json {flags}"))
            .exits(0);
        scratch.read("c.json")
    };
    let alone = certificate("--threads 1");
    assert_eq!(alone, certificate("--threads 5"));
    assert_ne!(alone, certificate("--seed 1"));
}

/// Whether cost 3 suffices at (9, 9) is open.
#[cfg(feature = "solver")]
#[test]
fn a_time_limit_leaves_the_interval_proved_so_far() {
    let scratch = Scratch::new();
    let at_once = scratch
        .run("optimum --w 9 --t 9 --time-limit 0 --json")
        .exits(3)
        .json();
    assert_eq!(bounds(&at_once), (1, 8));
    let later = scratch
        .run("optimum --w 9 --t 9 --time-limit 1.5 --out c.json")
        .exits(3)
        .says("was stopped");
    let proved = wta_check::check(&scratch.path("c.json"), None).unwrap();
    later.says(&format!(
        "{} <= s(9, 9) <= {}",
        proved.lower.unwrap(),
        proved.upper.unwrap()
    ));
}

#[cfg(feature = "solver")]
#[test]
fn an_interrupt_does_too() {
    use std::io::{BufRead, BufReader};

    let scratch = Scratch::new();
    let mut child = scratch
        .command("optimum --w 9 --t 9 --json")
        .spawn()
        .unwrap();
    // The note about the new key comes after the signal handlers are in place.
    let mut errors = BufReader::new(child.stderr.take().unwrap());
    errors.read_line(&mut String::new()).unwrap();
    rustix::process::kill_process(
        rustix::process::Pid::from_child(&child),
        rustix::process::Signal::INT,
    )
    .unwrap();
    let result = crate::common::Ran::from(child.wait_with_output().unwrap())
        .exits(3)
        .json();
    assert_eq!(result["verdict"], "inconclusive");
    scratch
        .run(&format!(
            "check {}",
            result["certificate"].as_str().unwrap()
        ))
        .exits(0);
}

#[cfg(feature = "solver")]
#[test]
fn a_solver_that_needs_more_memory_leaves_the_interval_too() {
    let scratch = Scratch::new();
    let Some(mut command) = scratch.measured("optimum --w 5 --t 8 --memory 32M --out c.json")
    else {
        return;
    };
    crate::common::Ran::of(&mut command)
        .exits(3)
        .says("3 <= s(5, 8) <= 4")
        .says("needs more than --memory allows");
    assert!(scratch.peak_kib() <= 32 << 10, "{} KiB", scratch.peak_kib());
    scratch.run("check c.json").exits(0);
}

#[cfg(not(feature = "solver"))]
#[test]
fn without_the_solver_it_says_so_and_ends() {
    let ran = Scratch::new()
        .run("optimum --w 4 --t 4 --json")
        .exits(3)
        .says("lacks the SAT solver");
    assert_eq!(bounds(&ran.json()), (1, 2));
}

#[test]
fn bad_requests_are_refused_and_leave_nothing() {
    let scratch = Scratch::new();
    for (flags, words) in [
        ("--w 3", "--t"),
        ("--w 0 --t 3", "at least 1"),
        ("--w 5 --t 3 --domain sets", "no set"),
        ("--w 40 --t 40", "pairs"),
        ("--w 300 --t 3", "limited to 255"),
        ("--w 10 --t 10 --memory 32M", "--memory allows"),
        ("--w 3 --t 5 --export-cnf f", "needs --cost"),
        ("--w 3 --t 5 --cost 3 --export-cnf f", "less than its w"),
        ("--w 3 --t 5 --cost 2 --repeats 0", "applies only"),
        ("--w 3 --t 5 --cost 2 --export-lrat f", "--export-lrat"),
        ("--w 3 --t 5 --cost 2 --import-proof absent", "absent"),
        ("--from absent.json", "needs --export-cnf"),
        ("--from absent.json --export-cnf f", "absent.json"),
        ("--from c.json --export-cnf c.json", "different files"),
        ("--w 3 --t 5 --out absent/c.json", "absent"),
        ("--w 3 --t 5 --shard 1/2", "--cost"),
        (
            "--w 3 --t 5 --cost 2 --shard 1/2 --export-cnf f",
            "cannot be used",
        ),
        ("--w 40 --t 40 --dry-run", "pairs"),
        (
            "--w 7 --t 8 --cost 3 --export-cnf f --memory 16M",
            "--memory allows",
        ),
    ] {
        scratch
            .run(&format!("optimum {flags}"))
            .exits(2)
            .says(words);
    }
    assert_eq!(scratch.list("."), [""; 0]);
}
