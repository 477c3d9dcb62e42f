//! The programs in examples/, with the figures that docs/programs.md gives.

use crate::common::has_python;
use crate::common::{Scratch, repository};

#[test]
fn each_example_is_fully_assigning_at_the_documented_cost() {
    if !has_python() {
        return;
    }
    let (scratch, guide) = (
        Scratch::new(),
        std::fs::read_to_string(repository("docs/programs.md")).unwrap(),
    );
    for name in ["maglev.py", "rendezvous.py", "matching.py"] {
        std::fs::copy(repository("examples").join(name), scratch.path(name)).unwrap();
        let command = format!("python3 {name}");
        let result = scratch
            .exec("--w 7 --t 6 --json --exec-rechecks 1", &command)
            .exits(0)
            .json();
        let row = guide
            .lines()
            .find(|line| line.starts_with(&format!("| [`{name}`]")))
            .unwrap();
        assert!(
            row.ends_with(&format!("| {} |", result["switching_cost"])),
            "{row}\n{result}"
        );
        scratch
            .exec("--w 4 --t 4 --domain up-to --exec-rechecks 1 -q", &command)
            .exits(0);
    }
}

#[path = "../examples/gate.rs"]
mod gate;

#[test]
fn the_rust_example_is_within_its_bound() {
    gate::main().unwrap();
}
