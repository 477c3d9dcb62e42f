//! Runs that do not check everything, and so never hold.

use serde_json::json;

use super::super::MODULO;
use crate::common::Scratch;

#[test]
fn fail_fast_stops_asking_at_the_fewest_changes() {
    let scratch = Scratch::new();
    // The second fleet has far too many states for a whole run.
    for size in ["--backends 12", "--backends 60 --max-skew 9"] {
        let flags =
            format!("membership --slots 120 {size} --ordered --max-excess 0 --fail-fast --json");
        scratch.write("asked", "");
        let result = scratch
            .exec(&flags, &format!("tee -a asked | {MODULO}"))
            .exits(1)
            .json();
        assert_eq!(
            [&result["coverage"], &result["states"]],
            [&json!("fail-fast"), &json!(4)]
        );
        assert_eq!(scratch.read("asked").lines().count(), 4);
    }
    assert_eq!(scratch.list("."), ["asked"]);
    let flags = "membership --slots 12 --backends 6 --algo greedy";
    scratch.run(&format!("{flags} --out whole.json")).exits(0);
    scratch
        .run(&format!("{flags} --out staged.json --fail-fast"))
        .exits(0);
    assert_eq!(scratch.read("whole.json"), scratch.read("staged.json"));
}

#[test]
fn fail_fast_does_not_hold_of_the_part_that_fits() {
    let flags =
        "membership --slots 1 --backends 3000 --algo sorted --fail-fast --memory 20M --json";
    let result = Scratch::new()
        .run(flags)
        .exits(3)
        .says("cannot hold")
        .json();
    assert_eq!(
        [&result["coverage"], &result["states"]],
        [&json!("memory"), &json!(3001)]
    );
}

#[test]
fn a_sample_of_any_fleet_is_seeded_and_never_holds() {
    let scratch = Scratch::new();
    for size in [
        "--backends 500",
        "--backends 500 --reweight 0.5,2 --min-live 490",
    ] {
        let flags = format!("membership --slots 50 {size} --algo sorted --sample 40 --json");
        let sample =
            |more: &str, status| scratch.run(&format!("{flags} {more}")).exits(status).json();
        let result = sample("--threads 1", 3);
        assert_eq!(
            [&result["pairs"], &result["verdict"]],
            [&json!(40), &json!("inconclusive")]
        );
        assert_eq!(result, sample("--threads 3", 3));
        assert_ne!(result, sample("--seed 1", 3));
        assert_eq!(sample("--max-excess 0", 1)["excess"], result["excess"]);
    }
    assert!(scratch.list(".").is_empty());
}

#[test]
fn a_violation_stands_when_the_run_is_stopped() {
    let scratch = Scratch::new();
    for size in ["--backends a,b", "--backends a,b --replicas 1"] {
        let flags = format!("membership --slots 1 {size} --time-limit 1 --json");
        let result = scratch
            .exec(&flags, "echo a; echo a; sleep 60")
            .exits(1)
            .json();
        assert_eq!(
            [&result["coverage"], &result["failure"]["live"]],
            [&json!("stopped"), &json!(["b"])]
        );
    }
    scratch
        .exec(
            "membership --slots 1 --backends a,b --time-limit 0.5",
            "echo a; echo b; sleep 60",
        )
        .exits(3);
    assert!(scratch.list(".").is_empty());
}

#[test]
fn a_dry_run_counts_the_states_of_a_fleet() {
    let flags = "membership --slots 300 --backends 300 --max-down 2 --algo sorted --dry-run --json";
    let result = Scratch::new().run(flags).exits(0).json();
    assert_eq!([&result["states"], &result["pairs"]], [45_151, 90_000]);
}
