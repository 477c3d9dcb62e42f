//! Stopping and resuming.

use std::process::Child;
use std::thread::sleep;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::common::{PROGRAM, Ran, Scratch, installed, repository, skip};

/// Far too large to finish.
const ENDLESS: &str = "--w 12 --t 40 --algo balls-to-bins";
const SMALL: &str = "--w 6 --t 14 --algo balls-to-bins";

/// The next core that a checkpoint has to do.
pub fn position(scratch: &Scratch, name: &str) -> u64 {
    let text = std::fs::read_to_string(scratch.path(name)).unwrap_or_default();
    text.lines().nth(1).map_or(0, |body| {
        serde_json::from_str::<Value>(body).unwrap()["done"]["next"]
            .as_u64()
            .unwrap()
    })
}

/// Starts `words` with the checkpoint `ck`, and waits until it has saved some new work or ended.
fn under_way(scratch: &Scratch, words: &str) -> Child {
    let before = position(scratch, "ck");
    let mut child = scratch
        .command(&format!("{words} --checkpoint ck --checkpoint-every 0"))
        .spawn()
        .unwrap();
    await_save(scratch, &mut child, before);
    child
}

fn await_save(scratch: &Scratch, child: &mut Child, before: u64) {
    while position(scratch, "ck") == before && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(1));
    }
}

fn stop(child: Child, signal: Signal) -> Ran {
    kill_process(Pid::from_child(&child), signal).unwrap();
    child.wait_with_output().unwrap().into()
}

#[test]
fn a_signal_gives_the_share_and_the_worst_pair_and_no_certificate() {
    for signal in [Signal::INT, Signal::TERM] {
        let scratch = Scratch::new();
        let result = stop(under_way(&scratch, &format!("{ENDLESS} --json")), signal)
            .exits(3)
            .json();
        assert_eq!(result["verdict"], "inconclusive");
        assert!(
            result["certificate"].is_null()
                && result["fully_assigning"].is_null()
                && result["witness"].is_object()
        );
        assert!(
            result["covered"]
                .as_f64()
                .is_some_and(|share| share > 0.0 && share < 1.0)
        );
        assert_eq!(scratch.list("."), ["ck"]);
    }
}

#[test]
fn a_stop_after_a_program_has_answered_still_gives_the_partial_report() {
    let scratch = Scratch::new();
    let words = "--w 1 --t 1000000 --exec cat --checkpoint ck --json";
    let mut child = scratch.command(words).spawn().unwrap();
    while !scratch.path("ck").exists() && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(1));
    }
    let result = stop(child, Signal::TERM).exits(3).json();
    assert_eq!(result["covered"], 0.0);
}

#[test]
fn a_time_limit_is_inconclusive_even_under_a_generous_bound() {
    let scratch = Scratch::new();
    let ran = scratch
        .run(&format!("{ENDLESS} --max-cost 12 --time-limit 0.1"))
        .exits(3);
    assert!(
        ran.stdout.starts_with("inconclusive:")
            && !ran.stdout.contains("holds")
            && scratch.list(".").is_empty()
    );
}

#[test]
fn a_stop_reaches_into_a_batch_that_would_take_hours() {
    for size in ["--w 300000 --t 2", "--w 2 --t 1000000", "--w 1 --t 1000000"] {
        Scratch::new()
            .run(&format!("{size} --algo balls-to-bins --time-limit 0.1"))
            .exits(3);
    }
}

#[test]
fn a_violation_found_before_a_stop_is_a_violation() {
    for flags in ["--max-cost 1", "--bins 3"] {
        let scratch = Scratch::new();
        stop(
            under_way(&scratch, &format!("{ENDLESS} {flags}")),
            Signal::TERM,
        )
        .exits(1)
        .says("violated:")
        .says("at least");
        assert_eq!(scratch.list("."), ["ck"]);
    }
}

#[test]
fn runs_killed_at_random_moments_end_in_the_same_certificate() {
    let (scratch, job) = (
        Scratch::new(),
        "--w 8 --t 20 --algo balls-to-bins --bins 8,6,4,3,2,1",
    );
    scratch.run(&format!("{job} --out whole.json")).exits(1);
    let (mut random, mut kills) = (fastrand::Rng::with_seed(7), 0);
    while kills < 40 {
        let flags = format!(
            "--threads {} --kernel {}",
            random.u32(1..4),
            ["auto", "portable"][random.usize(..2)]
        );
        let mut child = under_way(&scratch, &format!("{job} {flags} --out resumed.json"));
        sleep(Duration::from_micros(random.u64(..10_000)));
        child.kill().unwrap();
        let ran = Ran::from(child.wait_with_output().unwrap());
        if ran.status.is_none() {
            kills += 1;
        } else {
            ran.exits(1);
            assert_eq!(scratch.read("resumed.json"), scratch.read("whole.json"));
            std::fs::remove_file(scratch.path("ck")).unwrap();
        }
    }
    scratch
        .run(&format!("{job} --checkpoint ck --out last.json"))
        .exits(1)
        .says("resuming at");
    assert_eq!(scratch.read("last.json"), scratch.read("whole.json"));
}

#[test]
fn a_damaged_or_mismatched_checkpoint_is_refused_and_kept() {
    let scratch = Scratch::new();
    scratch.run(&format!("{SMALL} --checkpoint ck")).exits(0);
    let good = scratch.read("ck");
    for (text, words, cause) in [
        (
            good.replacen("\"states\":", "\"states\":1", 1),
            SMALL.to_owned(),
            "checksum",
        ),
        (
            good[..good.len() / 2].to_owned(),
            SMALL.to_owned(),
            "checksum",
        ),
        (String::new(), SMALL.to_owned(), "not a checkpoint"),
        (
            good.replacen("checkpoint 1", "checkpoint 2", 1),
            SMALL.to_owned(),
            "format \"2\"",
        ),
        (good.clone(), format!("{SMALL} --seed 1"), "\"seed\":0"),
        (good.clone(), SMALL.replace("14", "15"), "t is 14, not 15"),
        (good.clone(), format!("{SMALL} --domain sets"), "domain"),
        (good.clone(), format!("{SMALL} --shard 1/2"), "shard 1/2"),
    ] {
        scratch.write("ck", &text);
        scratch
            .run(&format!("{words} --checkpoint ck"))
            .exits(2)
            .says("resume from ck")
            .says(cause);
        assert_eq!(scratch.read("ck"), text);
    }
}

#[test]
fn a_second_run_on_one_checkpoint_is_refused() {
    let scratch = Scratch::new();
    let first = under_way(&scratch, ENDLESS);
    let second = scratch.run(&format!("{ENDLESS} --checkpoint ck --time-limit 1"));
    stop(first, Signal::TERM).exits(3);
    second.exits(2).says("in use by another run");
    scratch
        .run(&format!("{ENDLESS} --checkpoint ck --time-limit 0"))
        .exits(3)
        .says("resuming at");
}

/// Runs a shell script in which `disk` is a private file system of 64 KiB.
fn on_a_small_disk(scratch: &Scratch, script: &str) -> Option<Ran> {
    let run = |script: &str| {
        let script =
            format!("mkdir -p disk && mount -t tmpfs -o size=64k none disk && {{ {script}\n}}");
        Ran::of(
            scratch
                .program("unshare")
                .args(["-rm", "sh", "-c", &script])
                .env("WTA", PROGRAM),
        )
    };
    if !installed("unshare") || run("true").status != Some(0) {
        skip("the disk tests need `unshare -rm`");
        return None;
    }
    Some(run(script))
}

#[test]
fn an_unwritable_folder_is_found_before_the_work() {
    for flag in ["--checkpoint", "--out"] {
        let script = format!(
            "mount -o remount,bind,ro disk && \"$WTA\" {ENDLESS} {flag} disk/file --time-limit 20"
        );
        let Some(ran) = on_a_small_disk(&Scratch::new(), &script) else {
            return;
        };
        ran.exits(2).says("cannot write in the folder disk");
    }
}

#[test]
fn a_disk_that_fills_in_mid_run_leaves_the_last_checkpoint_usable() {
    let scratch = Scratch::new();
    let script = format!(
        "\"$WTA\" {ENDLESS} --checkpoint disk/ck --checkpoint-every 0.1 --time-limit 60 & run=$!
         until grep -qs histogram disk/ck || ! kill -0 $run; do sleep 0.01; done
         while kill -0 $run 2>/dev/null; do head -c 65536 /dev/zero >>disk/filler 2>/dev/null; sleep 0.01; done
         cp disk/ck ck; wait $run"
    );
    let Some(ran) = on_a_small_disk(&scratch, &script) else {
        return;
    };
    ran.exits(2).says("disk/ck").says("No space left");
    scratch
        .run(&format!("{ENDLESS} --checkpoint ck --time-limit 0"))
        .exits(3)
        .says("resuming at");
}

#[test]
fn a_stored_checkpoint_of_format_1_resumes() {
    let (scratch, job) = (Scratch::new(), "--w 7 --t 16 --algo balls-to-bins");
    std::fs::copy(
        repository("tests/fixtures/format1/unfinished.checkpoint"),
        scratch.path("ck"),
    )
    .unwrap();
    scratch
        .run(&format!("{job} --checkpoint ck --out resumed.json"))
        .exits(0)
        .says("resuming at");
    scratch.run(&format!("{job} --out whole.json")).exits(0);
    assert_eq!(scratch.read("resumed.json"), scratch.read("whole.json"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_hangup_stops_a_run_unless_it_is_ignored() {
    for (option, status) in [
        ("--default-signal=HUP", Some(3)),
        ("--ignore-signal=HUP", None),
    ] {
        let scratch = Scratch::new();
        let words = format!("{ENDLESS} --checkpoint ck --checkpoint-every 0");
        let mut child = scratch
            .program("env")
            .args([option, PROGRAM])
            .args(words.split(' '))
            .spawn()
            .unwrap();
        // Many more saves after the signal show that the run went on.
        for save in 0..50 {
            await_save(&scratch, &mut child, position(&scratch, "ck"));
            if save == 0 {
                kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
            }
        }
        child.kill().unwrap();
        assert_eq!(child.wait().unwrap().code(), status);
    }
}

#[test]
fn a_false_witness_under_a_good_checksum_is_refused() {
    let scratch = Scratch::new();
    scratch.run(&format!("{SMALL} --checkpoint ck")).exits(0);
    let body = scratch.read("ck").split_once('\n').unwrap().1.replacen(
        "\"assignment\":[",
        "\"assignment\":[1,",
        1,
    );
    let sum: String = <sha2::Sha256 as sha2::Digest>::digest(&body)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    scratch.write("ck", format!("wta-verify checkpoint 1 {sum}\n{body}"));
    scratch
        .run(&format!("{SMALL} --checkpoint ck"))
        .exits(2)
        .says("does not make");
}
