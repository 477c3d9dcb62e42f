//! Tables that must be refused, each with its cause and its place.

use std::process::Stdio;

use crate::common::{Ran, Scratch};

const GOOD: &str = "worker1,worker2\n1,1\n2,1\n2,2\n1,3\n3,2\n3,3\n";

#[test]
fn each_fault_is_named_and_nothing_is_verified() {
    let scratch = Scratch::new();
    let with = |from: &str, to: &str| GOOD.replace(from, to);
    for (text, flags, message) in [
        (with("1,3\n", ""), "", "the state [1, 3] is missing"),
        (with("1,3\n", "1,1\n"), "", "the state [1, 3] is missing"),
        (
            with("3,3\n", "3,3\n\n#\n1,2\n"),
            "",
            "[1, 2]: [2, 1] in line 3, and [1, 2] in line 10",
        ),
        (with("2,2", "2"), "", "line 4 is too short"),
        (
            with("2,2", "2,").replace('\n', "\r\n"),
            "",
            "line 4 is too short",
        ),
        (with("1,1", "1"), "", "line 2 is too short"),
        (with("3,3\n", "3"), "", "line 7 is too short"),
        (with("2,2", "2,2,2"), "", "line 4 is too long"),
        (
            with("worker2", "worker2,worker3"),
            "",
            "line 2 is too short",
        ),
        (
            with("2,2", "2,9"),
            "--t 3",
            "line 4: task 9 is out of range",
        ),
        (with("2,2", "2,4000000000"), "", "task 4000000000 in line 4"),
        (with("2,2", "0,3"), "", "line 4: task 0 is out of range"),
        (
            with("2,2", "2,-1"),
            "",
            "line 4, column 2: \"-1\" is not a task",
        ),
        (
            with("2,2", "2.5,2"),
            "",
            "line 4, column 1: \"2.5\" is not a task",
        ),
        (with("2,2", "2,99999999999"), "", "line 4, column 2"),
        (
            with("2,2", "2,NaN"),
            "",
            "line 4, column 2: \"NaN\" is not a number",
        ),
        (with("2,2", "\"2,2"), "", "line 4, column 1"),
        (
            with("1,1\n", "1,x\n1,1\n"),
            "",
            "line 2, column 2: \"x\" is not a number",
        ),
        (
            "worker1,worker2,n\n1,1,a\n2,1\n2,2,c\n".into(),
            "",
            "line 3 is too short",
        ),
        (
            "worker1,worker2,n\n1,,a\n2,1,b\n2,2,c\n".into(),
            "",
            "line 2 is too short",
        ),
        (with("worker2", "wroker2"), "", "give --w"),
        (with(",worker2", ""), "", "line 2 is too long"),
        (GOOD.into(), "--w 3", "--w is 3"),
        (GOOD.into(), "--domain sets", "line 2: task 1 is repeated"),
        (GOOD.into(), "--domain up-to", "the state [] is missing"),
        (String::new(), "", "no row of numbers"),
        ("worker1,worker2\n".into(), "", "no row of numbers"),
        ("PK\u{3}\u{4}".into(), "", "save the table as CSV"),
        ("[[1,1],[2],[2,2]]".into(), "", "row 2 is too short"),
        (
            "[[1,1],[2,null],[2,2]]".into(),
            "",
            "row 2 is too short: column 2 lacks a task",
        ),
        (
            "[[1,1],[2,1],[2,2]".into(),
            "",
            "row 4: the JSON ends too soon",
        ),
        ("[[1,1]] [[2,1]]".into(), "", "trailing characters"),
        ("{\"rows\": []}".into(), "", "no row of numbers"),
    ] {
        scratch.write("f.csv", &text);
        let ran = scratch
            .run(&format!("--table f.csv {flags}"))
            .exits(2)
            .says("error: f.csv: ")
            .says(message);
        assert_eq!(
            (ran.stdout.as_str(), scratch.list(".")),
            ("", vec!["f.csv".into()])
        );
    }
    scratch
        .run("--table absent.csv")
        .exits(2)
        .says("cannot read absent.csv");
    scratch.run("--table .").exits(2).says("cannot read .");
}

#[test]
fn an_idle_worker_out_of_place_is_a_violation() {
    let scratch = Scratch::new();
    scratch.write("f.csv", "0,0\n0,1\n1,1\n");
    scratch
        .run("--table f.csv --domain up-to --no-certificate")
        .exits(1)
        .says("worker 1 is idle");
}

#[test]
fn a_table_past_the_memory_limit_is_refused() {
    let row = format!("{}\n", ["1"; 1000].join(","));
    let scratch = Scratch::new();
    Ran::fed(
        &mut scratch.command("--table - --memory 16M"),
        row.repeat(7000),
    )
    .exits(2)
    .says("--memory allows 16MiB");
}

#[test]
fn reading_on_many_threads_stays_within_the_memory_limit() {
    let scratch = Scratch::new();
    let Some(mut command) = scratch.measured("--table - --memory 48M --threads 24") else {
        return;
    };
    Ran::fed(&mut command, "1,1,1,1,1,1,1,1\n".repeat(5_000_000))
        .exits(2)
        .says("--memory allows 48MiB");
    let peak = scratch.peak_kib();
    assert!(peak <= 48 << 10, "{peak} KiB");
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let scratch = Scratch::new();
    let mut child = scratch
        .command("--table - --time-limit 0.1")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let _open = child.stdin.take();
    Ran::from(child.wait_with_output().unwrap()).exits(3);
}
