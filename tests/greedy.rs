//! `--algo greedy`.

use crate::common::{Scratch, certified, expected, function_flags};

#[test]
fn every_kernel_finds_the_expected_figures() {
    let (scratch, cases) = (Scratch::new(), expected("greedy"));
    assert!(!cases.is_empty());
    for case in cases {
        for kernel in ["auto", "portable"] {
            let flags = format!("{} --kernel {kernel}", function_flags(&case));
            let ran = scratch.run(&format!("{flags} --json --no-certificate"));
            let result = ran.exits(0).json();
            for field in [
                "states",
                "pairs",
                "failing_states",
                "switching_cost",
                "histogram",
            ] {
                assert_eq!(result[field], case[field], "{field} of {flags}");
            }
        }
    }
}

#[test]
fn an_assignment_does_not_depend_on_t() {
    let scratch = Scratch::new();
    let assign = |t: u32| {
        let words = format!("assign --w 6 --t {t} --algo greedy --tasks 1,1,4,7,7,10 --json");
        scratch.run(&words).exits(0).json()["assignment"].clone()
    };
    assert_eq!(assign(10).as_array().unwrap().len(), 6);
    assert_eq!(assign(10), assign(1_000_000_000));
}

#[test]
fn the_checker_accepts_its_sweeps_and_clique_searches() {
    let scratch = Scratch::new();
    certified(
        &scratch,
        "--w 5 --t 7 --domain up-to --algo greedy --seed 9",
        0,
    );
    let found = certified(&scratch, "cliques --w 3 --t 20 --algo greedy --seed 9", 0);
    assert_ne!(found["cliques"], 0);
}
