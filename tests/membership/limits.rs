//! What is refused, and the limits on time and memory.

use super::MODULO;
use crate::common::{Ran, Scratch};

#[test]
fn a_bad_size_is_refused_before_any_child_starts() {
    let scratch = Scratch::new();
    for (flags, message) in [
        (
            "--slots 9 --backends 3 --weights 1,0,1",
            "backend 2 has weight 0",
        ),
        ("--slots 9 --backends 3 --weights 1,1", "the list has 2"),
        (
            "--slots 9 --backends 2 --weights 1,0.0005",
            "three decimals",
        ),
        ("--slots 9 --backends a,b,a", "\"a\" is repeated"),
        ("--slots 9 --backends a,,b", "backend 2 is called \"\""),
        ("--slots 9 --backends a,b\x1b[2J", "\"b\\u{1b}[2J\""),
        ("--slots 0 --backends 3", "from 1 to 1048576 slots"),
        ("--slots 9 --backends 0", "from 1 to 4096 backends"),
        ("--slots 9 --backends 4097", "from 1 to 4096 backends"),
        ("--slots 9 --backends 3 --min-live 0", "--min-live must be"),
        ("--slots 9 --backends 3 --min-live 4", "--min-live must be"),
        ("--slots 1024 --backends 200", "--min-live 198 fits"),
        ("--slots 271 --backends 24", "--min-live 15 fits"),
        ("--slots 271 --backends 24 --dry-run", "--min-live 15 fits"),
    ] {
        let ran = scratch.exec(&format!("membership {flags}"), "touch started");
        ran.exits(2).says(message);
    }
    assert!(scratch.list(".").is_empty());
}

#[test]
fn the_suggested_min_live_is_accepted() {
    let scratch = Scratch::new();
    scratch.write("empty.csv", "");
    for size in [
        "271 --backends 30",
        "16384 --backends 300",
        "1 --backends 4096",
    ] {
        for function in ["--algo greedy", "--exec cat", "--table empty.csv"] {
            let flags = format!("membership --slots {size} {function} --time-limit 0");
            let refusal = scratch.run(&flags).exits(2).says(" fits").stderr;
            let (_, advice) = refusal.rsplit_once("; ").unwrap();
            let ran = scratch.run(&format!("{flags} {}", advice.replace("fits", "")));
            let began = ran.status == Some(3) || ran.stderr.contains("empty.csv");
            assert!(began, "{flags}: {refusal}{ran:?}");
        }
    }
}

#[test]
fn a_run_that_is_cut_short_is_inconclusive_and_leaves_no_file() {
    let scratch = Scratch::new();
    let flags = "membership --slots 1048576 --backends 4 --time-limit 0.2 --json";
    for ran in [
        scratch.exec(flags, "sleep 100"),
        scratch.run(&format!("{flags} --algo random-permutation")),
    ] {
        assert_eq!(ran.exits(3).json()["verdict"], "inconclusive");
    }
    assert!(scratch.list(".").is_empty());
}

#[test]
fn the_memory_stays_within_the_limit() {
    let scratch = Scratch::new();
    let peak_kib = |size: &str| {
        let flags = format!("membership {size} --algo sorted --memory 40M --json --no-certificate");
        Ran::of(&mut scratch.measured(&flags)?).exits(0);
        Some(scratch.peak_kib())
    };
    // The program itself is allowed 12 MiB, which a test build can exceed.
    let Some(itself) = peak_kib("--slots 4 --backends 2") else {
        return;
    };
    for size in ["--slots 1500 --backends 14", "--slots 100000 --backends 2"] {
        let peak = peak_kib(size).unwrap();
        assert!(peak < itself + (28 << 10), "{peak} KiB, from {itself}");
    }
}

#[test]
fn a_dry_run_gives_the_size_and_verifies_nothing() {
    let scratch = Scratch::new();
    let flags = "membership --slots 1024 --backends 200 --min-live 198 --dry-run --json";
    for ran in [
        scratch.exec(flags, MODULO),
        scratch.run(&format!("{flags} --algo sorted")),
    ] {
        let result = ran.exits(0).says("nothing is verified").json();
        assert_eq!([&result["states"], &result["pairs"]], [20_101, 40_000]);
        assert!(result["memory_bytes"].as_u64().unwrap() > 20_101 * 1024);
        assert!(result["estimated_seconds"].as_f64().unwrap() > 0.0);
    }
    assert!(scratch.list(".").is_empty());
}

#[test]
fn what_has_no_effect_or_tests_nothing_warns_even_when_quiet() {
    let scratch = Scratch::new();
    for (flags, warning) in [
        ("--seed 1", "--seed has no effect"),
        ("--ordered", "--ordered has no effect"),
        ("--min-live 3", "no pairs"),
    ] {
        let flags = format!("membership --slots 6 --backends 3 --algo sorted -q {flags}");
        scratch.run(&flags).exits(0).says(warning);
    }
}

#[test]
fn a_bound_on_excess_needs_a_pair() {
    let (scratch, ask) = (Scratch::new(), "membership --slots 8 --algo greedy");
    scratch.write("fleet.txt", "a\nb\n");
    for (fleet, hint) in [
        ("--backends fleet.txt", "does not read a file"),
        ("--backends 1 --dry-run", "two or more --backends"),
        ("--backends 3 --min-live 3", "a lower --min-live"),
    ] {
        let ran = scratch.run(&format!("{ask} {fleet} --max-excess 0"));
        ran.exits(2).says("would test nothing").says(hint);
    }
    assert_eq!(scratch.list("."), ["fleet.txt"]);
}
