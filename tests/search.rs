//! `search`.

use std::sync::atomic::{AtomicU32, Ordering};

use serde_json::{Value, json};
use wta_verify::{Construction, Domain, Error, Problem, Verdict, Verifier};

use crate::common::{Scratch, certified};

const ALGOS: [&str; 6] = [
    "sorted",
    "random-permutation",
    "balls-to-bins",
    "disperser",
    "greedy",
    "network",
];
const DOMAINS: [&str; 3] = ["multisets", "sets", "up-to"];

fn search(flags: &str) -> Value {
    Scratch::new()
        .run(&format!("search {flags} --json --no-certificate"))
        .json()
}

#[test]
fn small_sizes_get_the_cost_that_a_sweep_gives() {
    for (algo, domain) in itertools::iproduct!(ALGOS, DOMAINS) {
        let size = if domain == "sets" {
            "--w 6 --t 9"
        } else {
            "--w 7 --t 5"
        };
        let flags = format!("{size} --algo {algo} --domain {domain}");
        let (found, swept) = (
            search(&format!("{flags} --effort 20")),
            Scratch::new().figures(&flags),
        );
        assert_eq!(found["lower"], swept["switching_cost"], "{flags}");
    }
}

#[test]
fn only_a_theorem_makes_it_hold_and_the_checker_agrees() {
    for (flags, status, upper) in [
        ("--w 128 --t 128 --algo network --max-cost 99", 0, 99),
        ("--w 128 --t 128 --algo network --max-cost 98", 3, 99),
        ("--w 128 --t 128 --algo network --max-cost 3", 1, 99),
        ("--w 128 --t 128 --algo network", 3, 99),
        ("--w 900 --t 50 --algo sorted", 0, 49),
        ("--w 900 --t 50 --algo sorted --domain up-to", 3, 900),
        ("--w 40 --t 4294967295 --algo greedy --max-cost 40", 0, 40),
        ("--w 40 --t 90 --algo balls-to-bins --max-cost 40", 3, 40),
        ("--w 9 --t 90 --algo balls-to-bins --bins 5,3", 1, 9),
        ("--w 1 --t 1 --algo greedy --domain up-to", 0, 1),
        ("--w 5 --t 5 --algo network --domain sets", 0, 0),
        ("--w 5 --t 1 --algo disperser", 3, 0),
    ] {
        let result = certified(
            &Scratch::new(),
            &format!("search {flags} --effort 2"),
            status,
        );
        assert_eq!(result["upper"], upper, "{flags}");
        assert_eq!(result["witness"].is_null(), upper == 0, "{flags}");
        assert_eq!(
            result["failure"].is_null(),
            !flags.contains("--bins"),
            "{flags}"
        );
    }
}

#[test]
fn designs_beat_annealing_at_any_number_of_threads() {
    for (function, least) in [
        ("--w 130 --t 300 --algo balls-to-bins", 20),
        ("--w 130 --t 200 --algo greedy --domain up-to", 24),
        ("--w 60 --t 400 --algo random-permutation", 38),
        ("--w 200 --t 300 --algo network", 36),
        ("--w 200 --t 300 --algo network --domain sets", 32),
    ] {
        let [one, three] =
            [1, 3].map(|threads| search(&format!("{function} --effort 130 --threads {threads}")));
        assert_eq!(one, three, "{function}");
        assert!(
            one["lower"].as_u64() >= Some(least),
            "{function}: {}",
            one["lower"]
        );
    }
}

#[test]
fn designs_stay_in_the_domain_where_there_is_little_room() {
    for (algo, domain, t) in itertools::iproduct!(&ALGOS[1..], DOMAINS, [7, 25]) {
        if domain != "sets" || t > 24 {
            let result = search(&format!(
                "--w 24 --t {t} --algo {algo} --domain {domain} --effort 2"
            ));
            assert!(result["lower"].as_u64() > Some(1), "{result}");
        }
    }
}

#[test]
fn a_stop_keeps_and_signs_the_best_pair() {
    let result = certified(
        &Scratch::new(),
        "search --w 50 --t 99 --algo greedy --time-limit 1",
        3,
    );
    assert!(result["stopped"] == true && result["lower"].as_u64() > Some(0));
    // Here not even one state is ready in time.
    let flags = "search --w 1048576 --t 9 --algo random-permutation --time-limit 0.2";
    let scratch = Scratch::new();
    scratch.run(flags).exits(3).says("stopped");
    assert!(scratch.list(".").is_empty());
}

#[test]
fn a_weaker_certificate_never_replaces_a_stronger_one() {
    let (scratch, flags) = (
        Scratch::new(),
        "search --w 60 --t 64 --algo network -o a.json",
    );
    scratch.run(&format!("{flags} --effort 30")).exits(3);
    let strong = scratch.read("a.json");
    scratch
        .run(&format!("{flags} --effort 1"))
        .exits(3)
        .says("kept a.json");
    assert_eq!(scratch.read("a.json"), strong);
}

#[test]
fn a_program_or_a_table_is_searched_but_not_certified() {
    let (scratch, flags) = (Scratch::new(), "search --w 6 --t 1000 --effort 10");
    let result = scratch
        .exec(&format!("{flags} --json"), "cat")
        .exits(3)
        .json();
    assert_eq!(
        json!([result["lower"], result["memoryless"], result["certificate"]]),
        json!([6, "sampled", null])
    );
    scratch
        .exec(&format!("{flags} --max-cost 5"), "cat")
        .exits(1);
    scratch
        .exec(flags, "sed 's/ 1000$/ 0/'")
        .exits(1)
        .says("worker 6 is idle");
    scratch
        .exec(&format!("{flags} -o a.json"), "cat")
        .exits(2)
        .says("only built-in");
    // The time limit is the usual end, so the witness is still asked for again.
    scratch
        .exec("search --w 6 --t 9 --time-limit 1", "cat")
        .exits(3)
        .says("was sampled");
    scratch.write("f.csv", "1,1\n2,1\n2,2\n");
    scratch
        .run("search --table f.csv --effort 1")
        .exits(3)
        .says("no certificate");
    assert_eq!(scratch.list("."), ["f.csv"]);
}

#[test]
fn a_size_past_the_memory_is_refused() {
    Scratch::new()
        .run("search --w 1048576 --t 9 --algo sorted --memory 64M")
        .exits(2)
        .says("--memory");
}

#[test]
fn the_library_searches_closures_and_constructions() {
    let (problem, verifier) = (
        Problem::new(9, 40, Domain::Sets).unwrap(),
        Verifier::new().max_cost(9),
    );
    let report = verifier
        .search(problem, Construction::sorted(problem).unwrap(), 1)
        .unwrap();
    assert_eq!((report.lower, report.verdict), (9, Verdict::Holds));
    let report = verifier
        .search(problem, |tasks: &[u32]| tasks.to_vec(), 1)
        .unwrap();
    assert!(
        report
            .to_string()
            .starts_with("inconclusive: the given function has switching cost 9")
    );

    let calls = AtomicU32::new(0);
    let forgetful = |tasks: &[u32]| {
        let mut assignment = tasks.to_vec();
        assignment.rotate_left(calls.fetch_add(1, Ordering::Relaxed) as usize % 9);
        assignment
    };
    let outcome = verifier.search(problem, forgetful, 1);
    assert!(matches!(outcome, Err(Error::NotMemoryless { .. })));
}
