//! Programs that break the protocol, and runs that are cut short.

use std::fs::File;
use std::io::Read;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::common::{Ran, Scratch, has_python, repository};

/// Starts a grandchild that holds the named pipe `alive` open for as long as it lives.
const LINGER: &str = "exec 3> alive; sleep 100 & echo >&3;";

/// Calls `run` with a receiver that hears when a grandchild is up, and then waits for them all to be gone.
fn leaving_nothing(run: impl FnOnce(&Scratch, &crossbeam::channel::Receiver<()>)) {
    let scratch = Scratch::new();
    Ran::of(scratch.program("mkfifo").arg("alive")).exits(0);
    // Our own end keeps the pipe open between one child and the next.
    let ours = File::options()
        .read(true)
        .write(true)
        .open(scratch.path("alive"))
        .unwrap();
    let mut pipe = File::open(scratch.path("alive")).unwrap();
    let (sender, heard) = crossbeam::channel::unbounded();
    std::thread::spawn(move || {
        while pipe.read(&mut [0]).unwrap() > 0 {
            sender.send(()).unwrap();
        }
    });
    run(&scratch, &heard);
    drop(ours);
    let end = std::iter::repeat_with(|| heard.recv_timeout(Duration::from_secs(30)))
        .find_map(Result::err);
    assert!(
        end.is_some_and(|end| end.is_disconnected()),
        "a grandchild survives"
    );
    assert_eq!(scratch.list("."), ["alive"]);
}

#[test]
fn each_fault_is_an_error_with_the_childs_own_words() {
    for (command, message) in [
        (
            "exit 7",
            "failed (exit status: 7) after 0 of 20 answers, with none yet for the state [1, 1, 1]",
        ),
        (
            "head -n 2; printf '1 2'; kill -9 $$",
            "after 2 of 20 answers",
        ),
        ("cat; exit 1", "after answering all 20 states"),
        ("no-such-program-here", "not found"),
        (
            "sed 3s/.*/hello/",
            "wrote \"hello\" as line 3, for the state [1, 2, 2]",
        ),
        ("sed 's/^1/-1/'", "whole numbers"),
        ("sed 's/^/[/'", "whole numbers"),
        ("sed 's/.*/{&}/'", "whole numbers"),
        ("sed 's/^1/99999999999999999999999/'", "cannot be over"),
        ("cut -d ' ' -f 1,2", "it has 2 entries, and w is 3"),
        ("cat; echo 1 1 1", "too many lines"),
        ("cat; printf x", "too many lines"),
        ("yes 1 1 1", "too many lines"),
        ("cat /dev/zero", "longer than"),
    ] {
        leaving_nothing(|scratch, _| {
            scratch
                .exec(
                    "--w 3 --t 4",
                    &format!("{LINGER} echo my $((6 * 7)) words >&2; {command}"),
                )
                .exits(2)
                .says(message)
                .says("my 42 words");
        });
    }
}

#[test]
fn too_few_lines_are_an_error() {
    let scratch = Scratch::new();
    scratch
        .exec("--w 3 --t 4", "sed 5d")
        .exits(2)
        .says("too few lines: it ended after 19 of 20 answers");
    scratch
        .exec("--w 6 --t 20", "true")
        .exits(2)
        .says("too few lines");
}

#[test]
fn silence_is_an_error_however_much_goes_to_standard_error() {
    for (command, message) in [
        ("sleep 100", "silent for 1 s"),
        ("yes >&2", "silent for 1 s"),
        ("cat; sleep 100", "did not exit"),
    ] {
        leaving_nothing(|scratch, _| {
            let ran = scratch
                .exec(
                    "--w 3 --t 4 --exec-timeout 1",
                    &format!("{LINGER} {command}"),
                )
                .exits(2)
                .says(message);
            assert!(ran.stderr.len() < 1000);
        });
    }
}

/// Copies its input, keeps all of it back until the end, and does `deed` on one state.
fn buffered(state: &str, deed: &str) -> String {
    format!(
        "kept=; while read -r line; do [ \"$line\" != '{state}' ] || {deed}; kept=\"$kept$line\\n\"; done
        printf \"$kept\""
    )
}

#[test]
fn the_state_at_fault_is_found_behind_buffered_output() {
    for (flags, deed, message) in [
        ("--threads 1", "exit 9", "failed (exit status: 9)"),
        ("--threads 3", "kill -9 $$", "failed"),
        ("--threads 1", "continue", "too few lines: it ended"),
        ("--exec-timeout 0.5", "sleep 100", "silent for 0.5 s"),
    ] {
        let ran = Scratch::new().exec(&format!("--w 3 --t 7 {flags}"), &buffered("2 4 7", deed));
        let ran = ran.exits(2).says(message).says("on the state [2, 4, 7]");
        assert!(!ran.stderr.contains("[1, 1, 1]"), "{}", ran.stderr);
    }
}

#[test]
fn the_state_on_which_a_load_balancer_dies_is_found() {
    if has_python() {
        let program = repository("tests/fixtures/inputs/dies.py");
        let command = format!("PYTHONUNBUFFERED= python3 '{}'", program.display());
        let ran = Scratch::new().exec("membership --slots 12 --backends a,b,c,d", &command);
        ran.exits(2).says("on the state [b, d]");
    }
}

#[test]
fn a_fault_that_needs_earlier_lines_is_blamed_on_no_state() {
    let ran = Scratch::new().exec("--w 3 --t 4", "head -n 7");
    ran.exits(2).says("no other was found to fail alone");
}

#[test]
fn one_failing_child_ends_the_others() {
    leaving_nothing(|scratch, _| {
        let command = format!("{LINGER} read state; [ \"$state\" = '1 1 1' ] && exit 3; sleep 100");
        scratch
            .exec("--w 3 --t 9 --threads 4", &command)
            .exits(2)
            .says("exit status: 3");
    });
}

#[test]
fn a_good_run_and_a_time_limit_leave_nothing_either() {
    leaving_nothing(|scratch, _| {
        scratch
            .exec("--w 3 --t 9 --no-certificate", &format!("{LINGER} cat"))
            .exits(0);
        scratch
            .exec(
                "--w 3 --t 9 --time-limit 0.2",
                &format!("{LINGER} sleep 100"),
            )
            .exits(3);
    });
}

#[test]
fn signals_end_the_children() {
    for signal in [Signal::INT, Signal::TERM] {
        leaving_nothing(|scratch, heard| {
            let command = format!("trap '' INT TERM; {LINGER} sleep 100");
            let child = scratch
                .command("--w 3 --t 9 --exec")
                .arg(command)
                .spawn()
                .unwrap();
            heard.recv().unwrap();
            kill_process(Pid::from_child(&child), signal).unwrap();
            Ran::from(child.wait_with_output().unwrap()).exits(3);
        });
    }
}

#[test]
fn a_size_past_the_limits_is_refused_before_any_child_starts() {
    let scratch = Scratch::new();
    scratch
        .exec("--w 40 --t 40", "touch started")
        .exits(2)
        .says("pairs");
    scratch
        .exec("--w 10 --t 50", "touch started")
        .exits(2)
        .says("--memory");
    assert!(scratch.list(".").is_empty());
}

#[test]
fn control_characters_in_a_command_and_its_output_are_escaped() {
    let command = "printf '\\033[2Jx\\n'; printf '\\033[2Jy' >&2; true '\x1b[2J\nholds: forged'";
    let ran = Scratch::new().exec("--w 3 --t 4", command).exits(2);
    assert!(!ran.stderr.contains('\x1b'), "{}", ran.stderr);
    assert!(ran.stderr.contains("\\nholds: forged"), "{}", ran.stderr);
}

#[test]
fn a_missing_key_is_found_before_the_program_is_started() {
    for command in [
        "--w 2 --t 3",
        "distortion --w 2 --t 3",
        "membership --slots 4 --backends 3",
    ] {
        let scratch = Scratch::new();
        scratch
            .exec(&format!("{command} --key absent.key"), "touch started; cat")
            .exits(2)
            .says("absent.key");
        assert!(scratch.list(".").is_empty(), "{command}");
    }
}
