//! `membership`.

mod brute;
mod fleets;
mod libraries;
mod library;
mod limits;
mod programs;
mod tables;

use serde_json::{Value, json};

use crate::common::{Ran, Scratch, expected, repository};

const JSON: &str = "--json --no-certificate";

/// Slot i goes to the (i mod n)-th of the n live backends, in the order given.
const MODULO: &str =
    r#"awk '{ for (i = 0; i < ENVIRON["WTA_SLOTS"]; i++) printf "%s ", $(i % NF + 1); print "" }'"#;

/// The result without what depends on how the function was given.
fn figures(ran: &Ran) -> Value {
    let mut result = ran.json();
    for key in ["function", "certificate", "memoryless", "rechecks"] {
        result.as_object_mut().unwrap().remove(key);
    }
    result
}

#[test]
fn the_constructions_give_the_expected_values() {
    let scratch = Scratch::new();
    for case in expected("membership") {
        let weights = case["weights"].as_array().unwrap();
        let flags = format!(
            "membership --slots {} --backends {} --weights {} --min-live {} --algo {} --seed {}",
            case["slots"],
            weights.len(),
            case["weights"].to_string().trim_matches(['[', ']']),
            case["min_live"],
            case["algo"].as_str().unwrap(),
            case["seed"]
        );
        let result = scratch.run(&format!("{flags} {JSON}")).exits(0).json();
        for (key, value) in case.as_object().unwrap() {
            if key != "algo" && key != "seed" {
                assert_eq!(&result[key], value, "{key} of {flags}");
            }
        }
    }
}

#[test]
fn each_bound_holds_at_its_figure_and_fails_below_it() {
    let scratch = Scratch::new();
    let size = "membership --slots 12 --backends 3 --weights 1,1,4 --ordered --no-certificate";
    for (bounds, status, headline) in [
        (
            "--max-excess 4 --max-imbalance 4",
            0,
            "holds: every owner is live; excess 4 (limit 4), imbalance 4 (limit 4)\n",
        ),
        (
            "--max-excess 3",
            1,
            "violated: excess 4 is over --max-excess 3\n",
        ),
        (
            "--max-imbalance 3",
            1,
            "violated: imbalance 4 is over --max-imbalance 3\n",
        ),
    ] {
        let ran = scratch
            .exec(&format!("{size} {bounds}"), MODULO)
            .exits(status);
        assert!(ran.stdout.starts_with(headline), "{}", ran.stdout);
    }
}

#[test]
fn the_witnesses_are_in_the_users_names() {
    let scratch = Scratch::new();
    let size = "membership --slots 12 --backends east,west,north --weights 1,1,4 --ordered";
    scratch
        .exec(size, MODULO)
        .exits(0)
        .says("excess 4: losing east moves 8 slots, 4 of them not its own\n  live: east, west, north\n")
        .says("  west to north: slots 2, 8\n  north to west: slots 3, 9\n")
        .says("imbalance 4: north owns 4 slots, 50.0% of its share of 8.0\n")
        .says("  east        4   200.0%\n")
        .says("memorylessness was sampled");
    let result = scratch.exec(&format!("{size} {JSON}"), MODULO).json();
    assert_eq!(result["excess_witness"]["lost"], "east");
    assert_eq!(
        result["excess_witness"]["moves"][2],
        json!({"from": "west", "to": "north", "slots": [2, 8]})
    );
    assert_eq!(
        result["imbalance_witness"],
        json!({"live": ["east", "west", "north"], "backend": "north", "load": 4, "loads": [4, 4, 4]})
    );
}

#[test]
fn the_report_stays_short_and_narrow_at_large_sizes() {
    let scratch = Scratch::new();
    for size in [
        "--slots 65537 --backends 4",
        "--slots 2000 --backends 300 --min-live 299",
    ] {
        let flags =
            format!("membership {size} --algo balls-to-bins --bins 9000,900 --no-certificate");
        let report = scratch.run(&flags).exits(1).says("imbalance").stdout;
        assert!(report.lines().count() < 45, "{report}");
        assert!(report.lines().all(|line| line.len() <= 80), "{report}");
    }
}

#[test]
fn a_certificate_has_the_same_bytes_on_any_threads_and_is_accepted() {
    let scratch = Scratch::new();
    let size = "membership --slots 300 --backends a,b,c,d,e,f,g,h,i --weights 1,2,3,4,5,6,7,8,9 --min-live 2";
    for threads in [1, 3] {
        let flags = format!("{size} --threads {threads} --out {threads}/");
        scratch.run(&format!("{flags} --algo greedy")).exits(0);
        scratch.exec(&format!("{flags} --ordered"), MODULO).exits(0);
    }
    let files = scratch.list("1");
    assert_eq!((files.len(), &files), (5, &scratch.list("3")));
    for file in files.iter().filter(|file| !file.ends_with(".minisig")) {
        assert!(scratch.read(&format!("1/{file}")) == scratch.read(&format!("3/{file}")));
    }
    scratch.run("check 1").exits(0);
}

#[test]
fn a_violation_has_a_true_certificate() {
    let scratch = Scratch::new();
    let flags = "membership --slots 3 --backends 3 --out out/";
    scratch.exec(flags, "sed 's/.*/1 2 7/'").exits(1);
    let checked = scratch.run("check out --json").exits(1).json();
    assert_eq!(checked["verdict"], "violated");
}

#[test]
fn the_committed_certificate_is_still_what_the_program_writes() {
    let (scratch, name) = (Scratch::new(), "membership-greedy-w271-t8-seed0.wta.json");
    scratch
        .run("membership --slots 271 --backends 8 --algo greedy")
        .exits(0);
    let committed = std::fs::read_to_string(repository("certificates/membership").join(name));
    // The test signs with a key of its own.
    let unsigned = |text: String| {
        let lines = text.lines().filter(|line| !line.contains("\"signer\""));
        lines.map(str::to_owned).collect::<Vec<_>>()
    };
    assert_eq!(unsigned(scratch.read(name)), unsigned(committed.unwrap()));
}
