//! Programs whose answers do not depend on the state alone.

use crate::common::{Scratch, has_python, repository};

/// Copies its input, except that the process that starts as number `odd` reverses each line.
fn odd_one_out(odd: u32) -> String {
    format!(
        "n=1; until mkdir started/$n 2>/dev/null; do n=$((n + 1)); done
        [ $n = {odd} ] || exec cat
        awk '{{ for (i = NF; i > 0; i--) printf \"%s \", $i; print \"\" }}'"
    )
}

/// A coin that falls alike for 15 processes does so once in 16,384 runs.
#[test]
fn every_command_compares_fifteen_processes() {
    for command in [
        "--w 3 --t 4",
        "--w 6 --t 8 --threads 1",
        "--w 6 --t 8 --threads 8",
        "export --w 3 --t 4",
        "assign --w 3 --t 4 --tasks 1,2,3",
        "cliques --w 3 --t 5",
        "distortion --w 2 --t 4",
        "embed vectors --w 3 --t 4",
        "compare --w 3 --t 4",
        "compare --w 9 --t 99 --sample 20",
    ] {
        let scratch = Scratch::new();
        scratch.write("vectors", "1 1 1 0\n");
        std::fs::create_dir(scratch.path("started")).unwrap();
        let ran = scratch.exec(command, &odd_one_out(15));
        ran.exits(1).says("not memoryless");
    }
}

#[test]
fn a_flag_sets_the_number_of_fresh_processes() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("started")).unwrap();
    let export = "export --w 3 --t 4 --exec-rechecks";
    scratch
        .exec(&format!("{export} 2"), &odd_one_out(4))
        .exits(0);
    assert_eq!(scratch.list("started").len(), 3);
    scratch.exec(&format!("{export} 0"), "cat").exits(2);
    let unused = scratch.run(&format!("{export} 2 --algo sorted"));
    unused
        .exits(2)
        .says("--exec-rechecks applies only to --exec");
}

/// Runs one of the programs in the fixtures, which must be caught.
fn is_caught(program: &str, size: &str) {
    if has_python() {
        let (scratch, from) = (Scratch::new(), repository("tests/fixtures/inputs"));
        std::fs::copy(from.join(program), scratch.path(program)).unwrap();
        let ran = scratch.exec(size, &format!("PYTHONHASHSEED=random python3 {program}"));
        ran.exits(1).says("not memoryless");
        assert_eq!(scratch.list("."), [program]);
    }
}

#[test]
fn a_function_that_differs_by_process_is_caught() {
    is_caught("differs-by-process.py", "--w 6 --t 6 --threads 1");
}

#[test]
fn a_witness_that_rests_on_a_random_answer_is_caught() {
    is_caught("one-random-state.py", "--w 16 --t 5");
    is_caught("one-random-state.py", "distortion --w 16 --t 5");
}

/// The sample is small beside these 5,005 states, and does not have the one that fails.
#[test]
fn a_failure_that_does_not_recur_is_caught() {
    let once =
        "if mkdir started 2>/dev/null; then sed 's/^2 3 5 7 7 9$/2 3 5 7 7 7/'; else cat; fi";
    let scratch = Scratch::new();
    let exported = scratch.exec("export --w 6 --t 10 --threads 1", once);
    assert!(!exported.stdout.contains("2,3,5,7,7,9") && exported.stdout.contains("10,10\n"));
    std::fs::remove_dir(scratch.path("started")).unwrap();
    let ran = scratch.exec("--w 6 --t 10 --threads 1", once);
    ran.exits(1)
        .says("not memoryless: the state [2, 3, 5, 7, 7, 9]");
}

#[test]
fn a_closure_is_asked_again_for_its_failure() {
    use std::sync::atomic::{AtomicBool, Ordering};
    use wta_verify::{Domain, Error, Problem, verify};

    let (odd, asked) = ([2, 3, 5, 7, 7, 9], AtomicBool::new(false));
    let function = |tasks: &[u32]| match tasks == odd && !asked.swap(true, Ordering::Relaxed) {
        true => vec![1; 6],
        false => tasks.to_vec(),
    };
    let outcome = verify(Problem::new(6, 10, Domain::Multisets).unwrap(), function);
    assert!(matches!(outcome, Err(Error::NotMemoryless { tasks, .. }) if tasks == odd));
}

#[test]
fn the_report_says_that_memorylessness_was_sampled() {
    let (scratch, size) = (Scratch::new(), "--w 3 --t 4 --no-certificate");
    let sampled = "memorylessness was sampled in 14 fresh processes";
    scratch.exec(size, "cat").exits(0).says(sampled);
    let result = scratch.exec(&format!("{size} --json"), "cat").json();
    assert_eq!(result["memoryless"], "sampled");
}

/// Runs `first` in the first process. The second interrupts the run, and waits to be killed.
fn stopped_in_the_rechecks(first: &str) -> String {
    format!("if mkdir started 2>/dev/null; then {first}; else kill -TERM $PPID; sleep 100; fi")
}

#[test]
fn a_stop_in_the_rechecks_keeps_a_violation_and_passes_nothing() {
    let modulo = "awk '{ for (i = 0; i < 6; i++) printf \"%s \", $(i % NF + 1); print \"\" }'";
    let (idle, fleet) = ("sed 's/^1/0/'", "membership --slots 6 --backends 3");
    for (command, program, status) in [
        ("--w 3 --t 4 --max-cost 1", "cat", 1),
        ("--w 3 --t 4 --max-cost 3", "cat", 3),
        ("--w 3 --t 4", idle, 1),
        ("cliques --w 2 --t 4", idle, 1),
        ("distortion --w 2 --t 3", idle, 1),
        (&format!("{fleet} --max-excess 0"), modulo, 1),
        (fleet, modulo, 3),
    ] {
        let (scratch, flags) = (Scratch::new(), "--threads 1 --exec-rechecks 1 --json");
        let command = format!("{command} {flags} --out result.json");
        let ran = scratch.exec(&command, &stopped_in_the_rechecks(program));
        if ran.exits(status).json()["verdict"] == "inconclusive" {
            assert_eq!(scratch.list("."), ["started"], "{command}");
        }
    }
}

#[test]
fn a_violation_is_saved_when_time_ends_in_the_rechecks() {
    let slow = |first| format!("if mkdir started 2>/dev/null; then {first}; else sleep 100; fi");
    let runs = [
        ("--w 3 --t 4 --max-cost 1", slow("cat")),
        ("membership --slots 2 --backends 3", slow("sed 's/.*/1 1/'")),
    ];
    std::thread::scope(|scope| {
        for (command, program) in &runs {
            scope.spawn(move || {
                let (scratch, flags) = (Scratch::new(), "--threads 1 --time-limit 3 --json");
                let ran = scratch.exec(&format!("{command} {flags} --out result.json"), program);
                assert_eq!(ran.exits(1).json()["memoryless"], "untested");
                assert!(
                    !wta_check::check(&scratch.path("result.json"), None)
                        .unwrap()
                        .holds
                );
            });
        }
    });
}
