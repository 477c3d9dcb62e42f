//! The verifier's `network`, and the checker's, against the one that Lean's theorems speak of.

use itertools::Itertools;
use wta_verify::{Construction, Domain, Problem};

use crate::common::{Ran, Scratch, installed, repository, skip};

/// Builds what it needs, and runs `verify/lean/NetworkMain.lean` on `input`.
fn lean(input: &str) -> Ran {
    let scratch = Scratch::new();
    let mut lake = scratch.program("lake");
    // elan chooses the version of Lean by the current folder.
    lake.current_dir(repository("verify/lean"));
    Ran::fed(lake.args(["--quiet", "exe", "network"]), input)
}

/// Pairs of t and a state: every small size, and larger ones on both sides of a power of two.
fn states() -> Vec<(u32, Vec<u32>)> {
    let mut random = fastrand::Rng::with_seed(1);
    let sizes = (0..=40).chain([63, 64, 65, 100, 127, 128, 129, 200, 256, 257, 300]);
    let mut states = Vec::new();
    for size in sizes {
        for t in [1, 2, 5, 64, 65, 1000, u32::MAX] {
            // Tasks that lie close together repeat and share their high bits, so merges are lopsided.
            for spread in [t, random.u32(1..=t.min(2 * size + 1))] {
                let below = random.u32(0..=t - spread);
                let tasks = (0..size).map(|_| below + random.u32(1..=spread));
                states.push((t, tasks.sorted().collect()));
            }
        }
    }
    states
}

#[test]
fn both_networks_are_the_one_in_lean() {
    if !installed("lake") {
        return skip("comparing `network` with Lean's needs `lake`");
    }
    let states = states();
    let line = |(t, tasks): &(u32, Vec<u32>)| format!("{t} {}\n", tasks.iter().format(" "));
    let answers = lean(&states.iter().map(line).join("")).exits(0).stdout;
    for ((t, tasks), answer) in states.iter().zip_eq(answers.lines()) {
        let expected: Vec<u32> = answer
            .split_whitespace()
            .map(|task| task.parse().unwrap())
            .collect();
        let case = format!("t = {t}, tasks {tasks:?}");
        assert_eq!(wta_check::network(*t, tasks), expected, "checker: {case}");

        let size = tasks.len() as u32;
        let mut shapes = vec![(size + 3, Domain::UpTo)];
        if size > 0 {
            shapes.push((size, Domain::Multisets));
            shapes.extend(tasks.iter().all_unique().then_some((size, Domain::Sets)));
        }
        for (w, domain) in shapes {
            let network = Construction::network(Problem::new(w, *t, domain).unwrap()).unwrap();
            let mut with_idle = expected.clone();
            with_idle.resize(w as usize, 0);
            assert_eq!(
                network.assign(tasks).unwrap(),
                with_idle,
                "verifier on {domain:?}: {case}"
            );
        }
    }
    lean("3 1 2\n3 1 4\n").exits(2).says("line 2: expected t");
}
