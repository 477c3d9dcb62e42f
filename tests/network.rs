//! `--algo network`.

use itertools::Itertools;

use crate::common::{Scratch, certified, expected, function_flags};

#[test]
fn every_kernel_finds_the_expected_figures() {
    let (scratch, mut cases) = (Scratch::new(), expected("network"));
    cases.retain(|case| case["histogram"].is_array());
    assert!(!cases.is_empty());
    for (case, kernel) in cases.iter().cartesian_product(["auto", "portable"]) {
        let flags = format!("{} --kernel {kernel}", function_flags(case));
        let ran = scratch.run(&format!("{flags} --json --no-certificate"));
        let result = ran.exits(0).json();
        for field in ["states", "pairs", "failing_states", "histogram"] {
            assert_eq!(result[field], case[field], "{field} of {flags}");
        }
    }
}

#[test]
fn the_expected_assignments_do_not_depend_on_t() {
    let (scratch, mut cases) = (Scratch::new(), expected("network"));
    cases.retain(|case| case["tasks"].is_array());
    assert!(!cases.is_empty());
    for case in cases {
        let (w, tasks) = (&case["w"], case["tasks"].as_array().unwrap());
        let tasks = tasks.iter().join(",");
        for t in [case["t"].as_u64().unwrap(), u32::MAX.into()] {
            let words = format!("assign --w {w} --t {t} --algo network --tasks {tasks} --json");
            let result = scratch.run(&words).exits(0).json();
            assert_eq!(result["assignment"], case["assignment"], "{words}");
        }
    }
}

#[test]
fn the_checker_accepts_its_sweeps_clique_searches_and_fleets() {
    let scratch = Scratch::new();
    for domain in ["multisets", "sets", "up-to"] {
        let flags = format!("--w 5 --t 7 --domain {domain} --algo network");
        assert_eq!(certified(&scratch, &flags, 0)["fully_assigning"], true);
    }
    let found = certified(&scratch, "cliques --w 3 --t 20 --algo network", 0);
    assert_ne!(found["cliques"], 0);
    certified(&scratch, "cliques --w 4 --t 40 --algo network --least-t", 0);
    certified(
        &scratch,
        "membership --slots 11 --backends 5 --algo network",
        0,
    );
}
