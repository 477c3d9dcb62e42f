use itertools::Itertools;
use serde_json::json;

use crate::common::Scratch;
use crate::common::{certified, fed};

#[test]
fn the_documented_assignments_are_made() {
    let assign = |flags| {
        Scratch::new()
            .run(&format!("assign --algo disperser --json {flags}"))
            .exits(0)
            .json()["assignment"]
            .clone()
    };
    assert_eq!(
        assign("--w 6 --t 10 --tasks 1,1,4,7,7,10"),
        json!([1, 1, 4, 7, 10, 7])
    );
    assert_eq!(
        assign("--w 12 --t 1000 --tasks 3,3,3,3,90,91,500,500,777,998,1000,1000"),
        json!([3, 3, 3, 3, 998, 500, 90, 91, 500, 1000, 1000, 777])
    );
}

#[test]
fn the_kernels_and_the_checker_agree_on_it() {
    let scratch = Scratch::new();
    for size in [
        "--w 1 --t 1",
        "--w 4 --t 6",
        "--w 6 --t 10",
        "--w 7 --t 12 --domain sets",
        "--w 9 --t 4 --domain up-to",
        "--w 40 --t 3",
        "--w 70 --t 72 --domain sets",
        "--w 520 --t 2",
    ] {
        assert_eq!(
            certified(&scratch, &format!("--algo disperser {size}"), 0)["fully_assigning"],
            true
        );
    }
}

#[test]
fn it_differs_from_sorted_at_six_workers() {
    let export = |algo| {
        Scratch::new()
            .run(&format!("export --w 6 --t 4 --algo {algo}"))
            .exits(0)
            .stdout
    };
    assert_ne!(export("disperser"), export("sorted"));
}

#[test]
fn it_assigns_far_past_enumeration() {
    let mut random = fastrand::Rng::with_seed(5);
    let tasks = (0..10_000).map(|_| random.u32(1..=1_000_000_000)).join(" ");
    let result = fed(
        "assign --w 10000 --t 1000000000 --algo disperser --tasks - --json",
        tasks,
    )
    .exits(0)
    .json();
    assert_eq!(result["full"], true);
    let largest = fed(
        "assign --w 1048576 --t 4294967295 --domain up-to --algo disperser --tasks -",
        "4294967295",
    )
    .exits(0);
    assert!(largest.stdout.starts_with("4294967295 0 0"));
}
