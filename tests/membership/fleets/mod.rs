//! Fleets: replicas, zones, eligibility, weights, second functions and kept rings.

mod brute;
mod files;
mod partial;
mod programs;

use serde_json::{Value, json};

use super::JSON;
use crate::common::{Ran, Scratch, has_python, repository};

fn placement(case: &str, version: &str) -> String {
    let script = repository("tests/fixtures/inputs/placements.py");
    format!("python3 -S '{}' {case} {version}", script.display())
}

/// Writes `fleet.csv`, where a backend's zone is its first letter, and `keys.csv`.
fn write_files(scratch: &Scratch, backends: &str) {
    let row = |word: &str| {
        let (name, weight) = word.split_once('=').unwrap_or((word, "1"));
        format!("{name},{weight},{}\n", &name[..1])
    };
    let rows: String = backends.split(' ').map(row).collect();
    scratch.write("fleet.csv", format!("name,weight,zone\n{rows}"));
    let row = |key| match key {
        _ if !backends.starts_with('m') => format!("p{key},\n"),
        ..=36 => format!("p{key},m1 m3 m5\n"),
        _ => format!("p{key},m2 m4\n"),
    };
    let rows: String = (1..=48).map(row).collect();
    scratch.write("keys.csv", format!("key,eligible\n{rows}"));
}

const FILES: &str = "membership --fleet fleet.csv --keys keys.csv --exec-rechecks 1";

/// What the command in a report prints.
fn rerun(scratch: &Scratch, witness: &Value) -> Vec<Vec<String>> {
    let command = witness["command"].as_str().unwrap();
    let ran = Ran::of(scratch.program("sh").args(["-c", command])).exits(0);
    let words = |line: &str| line.split_whitespace().map(str::to_owned).collect();
    ran.stdout.lines().map(words).collect()
}

#[test]
fn each_shipped_fault_is_caught_and_its_fix_holds() {
    if !has_python() {
        return;
    }
    let members = "m1 m2 m3 m4 m5";
    for (case, backends, flags, size, faulty, fixed) in [
        (
            "twice",
            "a1 a2 b1 b2 c1",
            "--replicas 3 --max-down 2",
            [16, 25],
            json!({"failing_states": 16}),
            json!({"moved": 45, "excess": 0, "skew": 1.7, "imbalance": null}),
        ),
        (
            "zones",
            "a1 a2 b1 b2 c1 c2",
            "--replicas 3 --spread --max-down 1 --lose-zones",
            [10, 9],
            json!({"failing_states": 7}),
            json!({"moved": 48, "excess": 0, "skew": 1.4}),
        ),
        (
            "evicts",
            "a1 a2 a3 a4 b1 b2 b3 b4",
            "--replicas 4 --spread --max-down 2 --max-excess 0",
            [37, 64],
            json!({"excess": 15, "total_excess": 193, "skew": 3.92}),
            json!({"moved": 42, "excess": 0, "skew": 2.35}),
        ),
        (
            "unsubscribed",
            members,
            "",
            [31, 75],
            json!({"failing_states": 31}),
            json!({"excess": 12, "total_excess": 144, "skew": 1}),
        ),
        (
            "starves",
            members,
            "--max-skew 1",
            [31, 75],
            json!({"skew": 17}),
            json!({"skew": 1}),
        ),
        (
            "reweighs",
            "a1=1 a2=2 b1=3 b2=4",
            "--reweight 0.5,2 --max-down 1 --max-excess 0",
            [13, 12],
            json!({"excess": 1, "total_excess": 4, "skew": 4.38}),
            json!({"moved": 18, "excess": 0, "skew": 1.36}),
        ),
        (
            "remaps",
            "a1 a2 b1 b2",
            "",
            [15, 28],
            json!({"differing": 36}),
            json!({"differing": 0}),
        ),
        (
            "remembers",
            "a1 a2 b1",
            "--history 2",
            [7, 9],
            json!({"tested_history": null, "certificate": null}),
            json!({"tested_history": 2, "history": null}),
        ),
    ] {
        let scratch = Scratch::new();
        write_files(&scratch, backends);
        for (version, status, expected) in [("faulty", 1, faulty), ("fixed", 0, fixed)] {
            let mut command =
                scratch.command(format!("{FILES} --json --out {version}/ {flags}").trim());
            command.args(["--exec", &placement(case, version)]);
            if case == "remaps" {
                command.args(["--against-exec", &placement(case, "fixed")]);
            }
            let result = Ran::of(&mut command).exits(status).json();
            assert_eq!([&result["states"], &result["pairs"]], size, "{case}");
            for (field, value) in expected.as_object().unwrap() {
                assert_eq!(&result[field], value, "{field} of {case} {version}");
            }
            if let Some(certificate) = result["certificate"].as_str() {
                let checked = scratch.run(&format!("check {certificate} --json"));
                assert_eq!(checked.exits(status).json()["verdict"], result["verdict"]);
            }
        }
    }
}

#[test]
fn a_failure_reads_as_a_bug_report_whose_command_shows_it() {
    if !has_python() {
        return;
    }
    let scratch = Scratch::new();
    write_files(&scratch, "a1 a2 a3 a4 b1 b2 b3 b4");
    let flags = format!("{FILES} --replicas 4 --spread --max-down 1 --max-excess 0");
    let program = placement("evicts", "faulty");
    let witness = &scratch
        .exec(&format!("{flags} {JSON}"), &program)
        .exits(1)
        .json()["excess_witness"];
    let (moved, answers) = (&witness["moves"][0], rerun(&scratch, witness));
    let key = moved["key"].as_str().unwrap();
    let [before, after] =
        [0, 1].map(|state| &answers[state][key[1..].parse::<usize>().unwrap() - 1]);
    assert_eq!(json!(Vec::from_iter(before.split('+'))), moved["before"]);
    assert_eq!(json!(Vec::from_iter(after.split('+'))), moved["after"]);
    scratch
        .exec(&format!("{flags} --no-certificate"), &program)
        .says("is over --max-excess 0")
        .says(&format!("key `{key}`: {before} before, {after} after"))
        .says(witness["command"].as_str().unwrap());
}

#[test]
fn a_ring_that_remembers_is_caught_by_a_shortest_walk() {
    if !has_python() {
        return;
    }
    let (scratch, program) = (Scratch::new(), placement("remembers", "faulty"));
    let flags = format!("membership --slots 48 --backends a1,a2,b1 --exec-rechecks 1 {JSON}");
    scratch
        .exec(&format!("{flags} --history 1"), &program)
        .exits(0);
    let result = scratch
        .exec(&format!("{flags} --history 3"), &program)
        .exits(1)
        .json();
    let all = ["a1", "a2", "b1"];
    assert_eq!(result["history"], json!([all, ["a2", "b1"], all]));
    let answers = rerun(&scratch, &result["history_witness"]);
    assert!(answers.len() == 4 && answers[0] == answers[1] && answers[0] != answers[3]);
}
