//! What a newcomer types, and the advice that it gets.

use serde_json::json;

use crate::common::{Ran, Scratch};

#[test]
fn one_dash_and_the_word_verify_work() {
    let scratch = Scratch::new();
    let usual = scratch.figures("--w 6 --t 10 --algo sorted");
    assert_eq!(scratch.figures("-w 6 -t 10 --algo sorted"), usual);
    assert_eq!(scratch.figures("verify -w 6 --t 10 --algo sorted"), usual);
    scratch.run("compare -w 2 -t 3").exits(0);
}

#[test]
fn a_stray_word_gets_the_flag_that_was_meant() {
    for (words, advice) in [
        ("mine.csv", "wta-verify --table mine.csv"),
        (
            "verify mine.csv --max-cost 2",
            "wta-verify --table mine.csv",
        ),
        ("--w 2 --t 3 mine.py", "--exec 'COMMAND mine.py'"),
        ("result.wta.json", "wta-verify check result.wta.json"),
        (
            "--w 2 --t 3 --exec python3 x.py --json",
            "--exec 'python3 x.py'",
        ),
        ("assign --exec python3 -u x.py", "--exec 'python3 -u x.py'"),
        ("chekc", "check"),
    ] {
        Scratch::new().run(words).exits(2).says(advice);
    }
}

#[test]
fn assign_takes_a_state_as_reports_print_it() {
    let scratch = Scratch::new();
    let assign = |list: &str| {
        Ran::of(
            scratch
                .command("assign --w 4 --t 9 --algo sorted --json --tasks")
                .arg(list),
        )
    };
    for list in ["{1, 1, 1, 9}", "{1 x3, 9}", "[9,1,1,1]", "1 9 1 1"] {
        assert_eq!(assign(list).exits(0).json()["tasks"], json!([1, 1, 1, 9]));
    }
    for (list, word) in [
        ("{x3, 9}", "x3"),
        ("1 x0", "x0"),
        ("1 x4000000000", "x4"),
        ("{1, 1 ...}", "..."),
    ] {
        assign(list).exits(2).says(word).says("is not a task");
    }
}

#[test]
fn what_only_looks_like_a_pass_or_has_no_effect_warns_even_when_quiet() {
    for (words, warning) in [
        (
            "--w 5 --t 5 --domain sets --algo sorted --max-cost 0",
            "no pairs",
        ),
        ("--w 5 --t 6 --algo sorted --dry-run", "nothing is verified"),
        ("--w 5 --t 6 --algo sorted --seed 3", "--seed has no effect"),
        (
            "--w 5 --t 6 --algo sorted --key k --no-certificate",
            "--key has no effect",
        ),
        (
            "assign --w 1 --t 1 --algo sorted --tasks 1 --kernel portable",
            "--kernel has no effect",
        ),
    ] {
        let ran = Scratch::new().run(&format!("{words} --quiet")).exits(0);
        assert!(
            ran.stdout.is_empty()
                && ran.stderr.contains("warning: ")
                && ran.stderr.contains(warning),
            "{ran:?}"
        );
    }
}

#[test]
fn a_missing_folder_is_named() {
    Scratch::new()
        .run("--w 2 --t 3 --algo sorted --out no/such/result.json")
        .exits(2)
        .says("no/such: it does not exist");
}

#[test]
fn a_function_that_chooses_its_own_loads_is_pointed_to_membership() {
    let scratch = Scratch::new();
    let all_to_the_first = "awk '{ print $1, $1, $1, $1 }'";
    scratch
        .exec("--w 4 --t 6", all_to_the_first)
        .exits(1)
        .says("wta-verify membership");
    let one_slip = scratch
        .exec("--w 4 --t 6", "sed 's/1 1 1 2/1 1 1 1/'")
        .exits(1);
    assert!(!one_slip.stderr.contains("membership"));
}

#[test]
fn slurm_caps_the_default_threads() {
    let scratch = Scratch::new();
    let mut command = scratch.command("--w 8 --t 20 --algo sorted --dry-run --json");
    assert_eq!(
        Ran::of(command.env("SLURM_CPUS_PER_TASK", "1"))
            .exits(0)
            .json()["threads"],
        1
    );
}

#[test]
fn the_build_stops_on_a_system_that_is_not_unix() {
    let scratch = Scratch::new();
    Ran::of(
        scratch
            .program("rustc")
            .arg(crate::common::repository("build.rs")),
    )
    .exits(0);
    let mut script = scratch.program(&scratch.path("build").to_string_lossy());
    Ran::of(script.env_remove("CARGO_CFG_UNIX")).says("cargo::error=wta-verify needs a Unix");
    assert!(
        !Ran::of(script.env("CARGO_CFG_UNIX", ""))
            .stdout
            .contains("error")
    );
}

#[test]
fn shared_flags_work_before_the_command() {
    let scratch = Scratch::new();
    let membership = "membership --slots 4 --backends 3 --algo sorted";
    // A value may be the name of a command.
    for (before, file) in [
        ("-q --out check", "check"),
        ("-qo a", "a"),
        ("-qob", "b"),
        ("--out=c --threads 1 --quiet", "c"),
    ] {
        let ran = scratch.run(&format!("{before} {membership}")).exits(0);
        assert!(
            ran.stdout.is_empty() && scratch.path(file).is_file(),
            "{ran:?}"
        );
    }
    assert_eq!(
        scratch.run("--json check a").json(),
        scratch.run("check a --json").json()
    );
    assert_eq!(
        scratch.run("-q check a").stdout,
        scratch.run("check a --quiet").stdout
    );
    let ran = scratch.run(
        "--json --no-certificate --shard 1/2 --time-limit 60 verify --w 3 --t 4 --algo sorted",
    );
    assert_eq!(ran.exits(0).json()["verdict"], "part");
    scratch.run("--key my.key keygen").exits(0);
    assert!(scratch.path("my.pub").is_file());
    scratch
        .run(&format!("--memory 1 {membership}"))
        .exits(2)
        .says("a memory limit of 1 bytes");
}

#[test]
fn a_flag_before_a_command_that_does_not_take_it_is_refused() {
    for (words, fault) in [
        (
            "--shard 1/2 membership --slots 4 --backends 3 --algo sorted",
            "`membership` does not take --shard",
        ),
        (
            "--json export --w 2 --t 2 --algo sorted",
            "`export` does not take --json",
        ),
        ("-q man", "`man` does not take --quiet"),
        ("--max-cost 1 keygen", "keygen"),
        ("--threads 1 claims --threads 2", "multiple times"),
    ] {
        let ran = Scratch::new().run(words).exits(2).says(fault);
        assert!(ran.stdout.is_empty(), "{ran:?}");
    }
}
