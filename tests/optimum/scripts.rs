//! The scripts that prove lower bounds by other routes agree with `optimum`, on both sides of the least cost.

use super::bounds;
use crate::common::{Ran, Scratch, python_with, repository};

fn script(python: &str, path: &str, numbers: &[u64]) -> Ran {
    let scratch = Scratch::new();
    let mut command = scratch.program(python);
    command.arg(repository(path));
    Ran::of(command.args(numbers.iter().map(u64::to_string)))
}

fn least_cost(flags: &str) -> u64 {
    let words = format!("optimum {flags} --no-certificate --json");
    bounds(&Scratch::new().run(&words).exits(0).json()).0
}

#[test]
fn open_cells_refutes_only_what_is_below_the_least_cost() {
    let Some(python) = python_with("pysat", "benches") else {
        return;
    };
    for (w, t) in [(3, 3), (4, 4), (5, 5), (8, 4)] {
        let (least, repeats) = (least_cost(&format!("--w {w} --t {t}")), w * (w - 1) / 2);
        let run = |cost| script(&python, "benches/open_cells.py", &[w, t, cost, repeats]);
        run(least - 1).exits(0).says("fails at");
        run(least).exits(3).says("cannot tell");
    }
    script(&python, "benches/open_cells.py", &[4, 5, 2, 6])
        .exits(2)
        .says("T <= W");
}

#[test]
fn the_second_proof_finds_the_least_cost_on_sets() {
    let Some(python) = python_with("pysat", "benches") else {
        return;
    };
    let least = least_cost("--w 3 --t 5 --domain sets");
    let run = |cost| script(&python, "benches/peers/second-proof.py", &[3, 5, cost]).exits(0);
    run(least - 1).says("fails on sets");
    run(least).says("suffices on sets");
}
