//! What people and pipes see.

use crate::common::{PROGRAM, Ran, Scratch, installed, skip};

const MAIN_JOB: &str = "--w 6 --t 10 --algo balls-to-bins";

#[test]
fn the_report_has_verdict_witness_bound_and_bars() {
    let scratch = Scratch::new();
    let ran = scratch
        .run(MAIN_JOB)
        .exits(0)
        .says("5,005 states and 90,090 pairs")
        .says("min(w, t-1) = 6")
        .says("130  █\n");
    assert!(ran.stdout.starts_with("holds:") && !ran.stdout.contains('\x1b'));
    let row = |name: &str| {
        ran.stdout
            .lines()
            .find(|line| line.trim_start().starts_with(name))
            .unwrap()
            .as_bytes()
    };
    let marks: Vec<usize> = (0..row("moved").len())
        .filter(|&at| row("moved")[at] == b'^')
        .collect();
    assert!(marks.len() == 5 && marks.iter().all(|&at| row("from")[at] != row("to ")[at]));
    let name = "balls-to-bins-w6-t10-multisets-seed0.wta.json";
    assert_eq!(
        scratch.list("."),
        [name.to_owned(), format!("{name}.minisig")]
    );
}

#[test]
fn a_failure_shows_its_state_and_fault() {
    Scratch::new()
        .run(&format!("{MAIN_JOB} --bins 6,4,3,2,1"))
        .exits(1)
        .says("fails on 36 states")
        .says("is idle, and task");
}

#[test]
fn a_folder_named_probe_is_not_in_the_way() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("probe")).unwrap();
    scratch.run(MAIN_JOB).exits(0);
    scratch.run("distortion --w 2 --t 3 --algo sorted").exits(0);
}

#[test]
fn quiet_says_nothing() {
    let ran = Scratch::new()
        .run(&format!("{MAIN_JOB} --max-cost 1 --quiet --no-certificate"))
        .exits(1);
    assert_eq!(ran.stdout + &ran.stderr, "");
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let scratch = Scratch::new();
    for (words, status) in [
        (format!("{MAIN_JOB} --no-certificate"), 0),
        (
            format!("{MAIN_JOB} --no-certificate --max-cost 1 --json"),
            1,
        ),
        ("export --w 12 --t 40 --algo sorted".to_owned(), 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            Ran::of(scratch.command(&words).stdout(writer))
                .exits(status)
                .stderr,
            ""
        );
    }
}

#[test]
fn export_lists_every_state_in_order() {
    let scratch = Scratch::new();
    let table = "worker1,worker2\n0,0\n1,0\n1,1\n2,0\n1,2\n2,2\n";
    assert_eq!(
        scratch
            .run("export --w 2 --t 2 --domain up-to --algo sorted")
            .exits(0)
            .stdout,
        table
    );
    scratch
        .run("export --w 2 --t 2 --domain up-to --algo sorted --out t.csv")
        .exits(0);
    scratch
        .run("export --w 12 --t 40 --algo sorted --out t.csv --time-limit 0")
        .exits(3);
    assert_eq!(
        (scratch.read("t.csv"), scratch.list(".").len()),
        (table.to_owned(), 1)
    );
}

#[test]
fn export_spares_the_table_that_it_reads() {
    let (scratch, table) = (Scratch::new(), "# my notes\n1,1\n2,1\n2,2\n");
    scratch.write("t.csv", table);
    scratch
        .run("export --table t.csv --out ./t.csv")
        .exits(2)
        .says("is being read");
    assert_eq!(scratch.read("t.csv"), table);
}

#[test]
fn colour_and_progress_appear_only_at_a_terminal() {
    if !cfg!(target_os = "linux") || !installed("script") {
        return skip("the terminal test needs `script` from util-linux");
    }
    let scratch = Scratch::new();
    let words = "--w 12 --t 40 --algo sorted --time-limit 1 --no-certificate";
    let at_terminal = |no_color: &str| {
        let mut command = scratch.program("script");
        command.args(["-qec", &format!("\"$PROGRAM\" {words}"), "typescript"]);
        Ran::of(
            command
                .env("PROGRAM", PROGRAM)
                .env("TERM", "xterm")
                .env("NO_COLOR", no_color),
        )
        .exits(3)
        .says("pairs/s")
        .says("left")
        .stdout
    };
    assert!(at_terminal("").contains("\x1b[33m"));
    assert!(!at_terminal("1").contains("\x1b[33m"));
    assert_eq!(scratch.run(words).exits(3).stderr, "");
}

#[test]
fn reports_fit_80_columns() {
    let scratch = Scratch::new();
    for (flags, status) in [
        ("--w 20 --t 4 --algo balls-to-bins", 0),
        ("--w 16 --t 18 --domain sets --algo sorted", 0),
        ("--w 300 --t 3 --algo sorted", 0),
        ("--w 40 --t 42 --domain sets --algo sorted", 0),
        ("--w 60 --t 2 --algo balls-to-bins --bins 3", 1),
    ] {
        let report = scratch
            .run(&format!("{flags} --no-certificate"))
            .exits(status)
            .stdout;
        // The first line is a sentence, which a terminal wraps and a pipe keeps whole.
        assert!(
            report
                .lines()
                .skip(1)
                .all(|line| line.chars().count() <= 80),
            "{report}"
        );
    }
}

#[test]
fn a_terminal_gets_long_lines_broken_between_words() {
    if !cfg!(target_os = "linux") || !installed("script") {
        return skip("the terminal test needs `script` from util-linux");
    }
    let scratch = Scratch::new();
    let line =
        format!("stty cols 80 rows 24; \"$PROGRAM\" {MAIN_JOB} --max-cost 5 --no-certificate");
    let mut command = scratch.program("script");
    command
        .args(["-qec", &line, "typescript"])
        .env("PROGRAM", PROGRAM)
        .env("NO_COLOR", "1");
    Ran::of(&mut command)
        .exits(0)
        .says("within\r\n  --max-cost 5")
        .says("\n  worker  1  2  3");
}

#[test]
fn a_name_can_neither_steer_the_terminal_nor_forge_a_line() {
    let (scratch, name) = (Scratch::new(), "x\x1b[2J\r\nholds: forged");
    scratch.write(&format!("{name}.csv"), "A title\n1,1\n2,1\n2,2\n");
    scratch.write(&format!("{name}.bad"), "1,1\n2,x\n");
    let function = "--w 2 --t 3 --algo sorted --max-cost 0";
    for (words, last, status) in [
        (format!("{function} --out"), format!("{name}.json"), 1),
        (format!("{function} --out"), format!("{name}/missing"), 2),
        (
            format!("{function} --shard 1/2 --out"),
            format!("{name}.part"),
            1,
        ),
        (format!("{function} --key"), name.into(), 2),
        (format!("{function} --checkpoint"), format!("{name}.bad"), 2),
        ("merge".into(), format!("{name}.bad"), 2),
        ("check".into(), format!("{name}.json"), 1),
        ("keygen --out".into(), format!("{name}.key"), 0),
        ("--max-cost 0 --table".into(), format!("{name}.csv"), 1),
        ("--table".into(), format!("{name}.bad"), 2),
        ("--w 2 --t 3 --exec".into(), name.into(), 2),
        ("--w 2 --t 3 --algo".into(), name.into(), 2),
        (String::new(), name.into(), 2),
    ] {
        // Forced colour turns off the stripping of escapes that a pipe would get.
        let ran =
            Ran::of(scratch.command(&words).arg(last).env("CLICOLOR_FORCE", "1")).exits(status);
        let text = ran.stdout + &ran.stderr;
        assert!(
            text.contains("forged") && !text.contains("\x1b[2J") && !text.contains('\r'),
            "{words}: {text:?}"
        );
        assert!(
            !text.lines().any(|line| line.starts_with("holds: forged")),
            "{words}: {text:?}"
        );
    }
}
