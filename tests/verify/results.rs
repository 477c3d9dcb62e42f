//! Figures, verdicts and refusals.

use serde_json::json;

use crate::common::{Ran, Scratch, expected, function_flags};

#[test]
fn every_expected_result_is_reproduced_and_accepted_by_the_checker() {
    let scratch = Scratch::new();
    for case in expected("verify") {
        let status = i32::from(case["fully_assigning"] == false);
        let result = scratch
            .run(&format!("{} --json --out c.json", function_flags(&case)))
            .exits(status)
            .json();
        for field in [
            "w",
            "t",
            "domain",
            "states",
            "pairs",
            "fully_assigning",
            "failing_states",
            "switching_cost",
            "histogram",
        ] {
            assert_eq!(result[field], case[field], "{field} of {case}");
        }
        assert_eq!(result["witness"].is_null(), case["pairs"] == 0);
        assert_eq!(result["certificate"], "c.json");
        assert_eq!(
            scratch.run("check c.json --json").exits(status).json()["verdict"],
            result["verdict"]
        );
    }
}

#[test]
fn every_expected_assignment_is_reproduced() {
    let scratch = Scratch::new();
    for case in expected("assign") {
        let tasks = case["tasks"].to_string().replace(['[', ']'], "");
        let result = scratch
            .run(&format!(
                "assign {} --tasks {tasks} --json",
                function_flags(&case)
            ))
            .exits(0)
            .json();
        assert_eq!(result["assignment"], case["assignment"]);
    }
}

#[test]
fn assign_takes_any_order_and_any_size_and_reports_an_idle_worker() {
    let scratch = Scratch::new();
    let mut command = scratch.command("assign --w 3 --t 4000000000 --algo sorted --tasks -");
    assert_eq!(
        Ran::fed(&mut command, "4000000000 5\n7\n").exits(0).stdout,
        "5 7 4000000000\n"
    );
    assert_eq!(
        Ran::fed(&mut command, b"\xff\xfe3\0,\x001\0,\x002\0")
            .exits(0)
            .stdout,
        "1 2 3\n"
    );
    assert_eq!(
        scratch
            .run("assign --w 2 --t 3 --domain up-to --algo balls-to-bins --tasks=")
            .exits(0)
            .stdout,
        "0 0\n"
    );
    scratch
        .run("assign --w 3 --t 3 --algo balls-to-bins --bins 1 --tasks 1,2,3")
        .exits(1)
        .says("worker 2 is idle");
}

#[test]
fn the_certificate_is_the_same_on_any_threads_kernel_and_memory() {
    let scratch = Scratch::new();
    let function = "--w 7 --t 13 --algo balls-to-bins --bins 7,5,3,2,1";
    scratch
        .run(&format!("{function} --out first.json"))
        .exits(1);
    for flags in [
        "--threads 1",
        "--threads 5",
        "--kernel portable",
        "--kernel avx2",
        "--kernel avx512",
        "--kernel neon",
        "--memory 16M",
    ] {
        let ran = scratch.run(&format!("{function} {flags} --out again.json"));
        if !ran.stderr.contains("this processor cannot run") {
            ran.exits(1);
            assert_eq!(
                scratch.read("again.json"),
                scratch.read("first.json"),
                "{flags}"
            );
        }
    }
    scratch.run("check first.json").exits(1).says("violated");
}

#[test]
fn max_cost_gates() {
    let scratch = Scratch::new();
    let within = scratch
        .run("--w 6 --t 10 --algo balls-to-bins --max-cost 5")
        .exits(0);
    assert!(within.stdout.starts_with("holds:"));
    let over = scratch
        .run("--w 6 --t 10 --algo balls-to-bins --max-cost 4")
        .exits(1)
        .says("over --max-cost 4");
    assert!(over.stdout.starts_with("violated:"));
}

#[test]
fn a_lone_state_is_checked_too() {
    let ran = Scratch::new()
        .run("--w 3 --t 1 --algo balls-to-bins --bins 1 --json")
        .exits(1)
        .json();
    assert_eq!(
        (&ran["pairs"], &ran["failing_states"]),
        (&json!(0), &json!(1))
    );
    assert_eq!(
        ran["failure"],
        json!({"tasks": [1, 1, 1], "assignment": [1, 0, 0]})
    );
}

#[test]
fn extreme_shapes_work() {
    let scratch = Scratch::new();
    for (size, pairs, cost) in [
        ("--w 1000 --t 3", 1_501_500u64, 2),
        ("--w 2 --t 2000", 3_998_000_000, 2),
        ("--w 1 --t 5000", 12_497_500, 1),
        ("--w 300 --t 301 --domain sets", 45_150, 300),
        ("--w 70000 --t 1", 0, 0),
        ("--w 70000 --t 70000 --domain sets", 0, 0),
    ] {
        let result = scratch
            .run(&format!("{size} --algo sorted --json --no-certificate"))
            .exits(0)
            .json();
        assert_eq!(
            (&result["pairs"], &result["switching_cost"]),
            (&json!(pairs), &json!(cost)),
            "{size}"
        );
    }
}

#[test]
fn bad_input_is_refused_by_name_and_leaves_nothing() {
    let scratch = Scratch::new();
    for (words, cause) in [
        ("--w 0 --t 3 --algo sorted", "at least 1"),
        (
            "--w 5 --t 3 --algo sorted --domain sets",
            "t must be at least w",
        ),
        ("--w 30 --t 30 --algo sorted", "13079260927300352400 pairs"),
        ("--w 4000000000 --t 4000000000 --algo sorted", "pairs"),
        ("--w 1048576 --t 2 --algo sorted --memory 256M", "--memory"),
        ("--w 3 --algo sorted", "--t"),
        ("--w 3 --t 3", "--algo"),
        (
            "--w 3 --t 3 --algo sorted --c 2",
            "only to --algo balls-to-bins",
        ),
        ("--w 3 --t 3 --algo balls-to-bins --c 0", "c must be"),
        ("--w 3 --t 3 --algo balls-to-bins --bins 2,0", "round 2"),
        ("--w 3 --t 3 --algo sorted --threads 0", "threads"),
        ("--w 3 --t 3 --algo sorted --memory 1M", "16MiB"),
        ("--w 1000000 --t 2 --algo sorted --memory 16M", "--memory"),
        ("--w 3 --t 3 --algo sorted --time-limit nan", "seconds"),
        ("--w 3 --t 3 --algo sorted --shard 0/2", "K must be"),
        ("--w 3 --t 3 --algo sorted --shard auto", "found no"),
        (
            "--w 12 --t 40 --algo sorted --out nowhere/c.json",
            "nowhere",
        ),
        (
            "--w 12 --t 40 --algo sorted --key nowhere.key",
            "nowhere.key",
        ),
        (
            "assign --w 3 --t 3 --algo sorted --tasks 1,2",
            "exactly w = 3",
        ),
        (
            "assign --w 3 --t 3 --algo sorted --tasks 1,4,2",
            "task 4 (number 2",
        ),
        ("assign --w 3 --t 3 --algo sorted --tasks 1,x,2", "\"x\""),
        (
            "assign --w 3 --t 3 --algo sorted --domain sets --tasks 1,1,2",
            "repeated",
        ),
        ("export --w 100 --t 100 --algo sorted", "1.13e62 pairs"),
    ] {
        assert_eq!(scratch.run(words).exits(2).says(cause).stdout, "");
    }
    assert_eq!(scratch.list("."), [""; 0]);
}

#[test]
fn memory_stays_within_the_limit() {
    let scratch = Scratch::new();
    for size in ["--w 9 --t 30", "--w 3 --t 9000", "--w 600 --t 4"] {
        let words =
            format!("{size} --algo balls-to-bins --memory 32M --threads 4 --time-limit 0.3");
        let Some(mut command) = scratch.measured(&words) else {
            return;
        };
        let ran = Ran::of(&mut command);
        assert!(matches!(ran.status, Some(0 | 3)), "{ran:?}");
        let peak = scratch.peak_kib();
        assert!(peak <= 32 << 10, "{size}: {peak} KiB");
    }
}

#[test]
fn a_dry_run_gives_sizes_and_no_verdict() {
    let scratch = Scratch::new();
    let plan = scratch
        .run("--w 12 --t 40 --algo balls-to-bins --dry-run --json")
        .exits(0)
        .json();
    assert_eq!(
        (&plan["states"], &plan["pairs"]),
        (&json!(158_753_389_900u64), &json!(29_135_916_264_000u64))
    );
    assert!(
        plan["estimated_seconds"].as_f64().unwrap() > 0.0
            && plan["memory_bytes"].as_u64().unwrap() <= 1 << 30
    );
    assert!(plan.get("verdict").is_none() && scratch.list(".").is_empty());
}

#[test]
fn a_dry_run_counts_the_memory_of_the_report() {
    let (scratch, job) = (Scratch::new(), "--w 100000 --t 1 --algo sorted");
    for flag in ["", "--dry-run"] {
        let ran = scratch.run(&format!("{job} --memory 64M {flag}"));
        ran.exits(2).says("a report on");
    }
    let plan = scratch.run(&format!("{job} --dry-run --json")).json();
    assert!(plan["memory_bytes"].as_u64().unwrap() > 64 << 20);
}

#[test]
fn a_dry_run_asks_a_program_for_a_sample_only() {
    let scratch = Scratch::new();
    let plan = Ran::of(
        scratch
            .command("--w 8 --t 30 --dry-run --json --exec")
            .arg("tee -a asked"),
    )
    .exits(0)
    .json();
    assert_eq!(plan["states"], 38_608_020);
    assert!(scratch.read("asked").lines().count() < 300_000);
}
