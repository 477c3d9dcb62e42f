//! No command replaces a certificate with a weaker one.

use crate::common::Scratch;

#[test]
fn a_weaker_result_leaves_the_stronger_file_and_says_so() {
    let fleet = "membership --slots 6 --backends 4 --algo sorted";
    let cliques = "cliques --w 2 --t 6 --algo sorted";
    for (strong, weak, status) in [
        ("optimum --w 4 --t 4", "--time-limit 0", 3),
        (fleet, "--min-live 3", 0),
        (cliques, "--first", 0),
        ("claims --only sorted-cost --t 4", "--w 2", 0),
    ] {
        let scratch = Scratch::new();
        let [strong, weak] = ["", weak].map(|more| format!("{strong} {more} --out c.json -q"));
        scratch.run(&weak).exits(status);
        let first = scratch.read("c.json");
        scratch.run(&strong);
        let (kept, files) = (scratch.read("c.json"), scratch.list("."));
        assert_ne!(first, kept, "{strong}");
        scratch.run(&weak).exits(status).says("kept c.json");
        assert_eq!((scratch.read("c.json"), scratch.list(".")), (kept, files));
        // A damaged certificate proves nothing.
        scratch.write("c.json.minisig", "");
        scratch.run(&weak).exits(status);
        assert_eq!(scratch.read("c.json"), first);
    }
}

#[test]
fn results_that_each_prove_more_are_both_kept() {
    let claims =
        ["--w 2 --t 3", "--w 3 --t 2"].map(|range| format!("claims --only sorted-cost {range}"));
    let sizes = [9, 8].map(|w| format!("claims --only union-bound --w {w}"));
    let bounds = [2, 3].map(|cost| format!("optimum --w 4 --t 5 --cost {cost}"));
    for [first, second] in [claims, sizes]
        .into_iter()
        .chain(cfg!(feature = "solver").then_some(bounds))
    {
        let scratch = Scratch::new();
        scratch.run(&format!("{first} --out c.json"));
        let ran = scratch.run(&format!("{second} --out c.json --json"));
        let result = ran.says("kept c.json").json();
        let [old, new] = ["c.json", result["certificate"].as_str().unwrap()];
        assert_ne!(scratch.read(old), scratch.read(new));
        scratch.run(&format!("check {old} {new}")).exits(0);
    }
}

#[test]
fn a_part_does_not_replace_a_whole_certificate() {
    let (scratch, sweep) = (Scratch::new(), "--w 3 --t 5 --algo sorted --out c.json");
    scratch.run(sweep).exits(0);
    let ran = scratch.run(&format!("{sweep} --shard 1/2"));
    ran.exits(2).says("holds a whole certificate");
    scratch.run("check c.json").exits(0);
}
