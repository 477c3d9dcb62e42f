//! Every command keeps to `--memory` at its extreme shapes, and ends cleanly at the system's limits.

use crate::common::{PROGRAM, Ran, Scratch, repository};

#[test]
fn every_command_stays_within_its_memory_or_refuses() {
    let commands = include_str!("fixtures/extremes.txt").lines();
    let mut over = Vec::new();
    for line in commands.filter(|line| !line.starts_with('#')) {
        let words = line.trim_end_matches(" # may refuse");
        let scratch = Scratch::new();
        std::os::unix::fs::symlink(repository("certificates"), scratch.path("certificates"))
            .unwrap();
        let Some(mut command) = scratch.measured(&format!("{words} --memory 64M --time-limit 1"))
        else {
            return;
        };
        let ran = Ran::fed(&mut command, "1 ".repeat(1 << 20));
        let refused = words != line && ran.status == Some(2) && ran.stderr.contains("--memory");
        if scratch.peak_kib() > 64 << 10 || !(refused || matches!(ran.status, Some(0 | 3))) {
            over.push(format!(
                "{words}: {} KiB, {:?}, {:.300}",
                scratch.peak_kib(),
                ran.status,
                ran.stderr
            ));
        }
    }
    assert!(over.is_empty(), "{over:#?}");
}

/// Runs the program under the shell's `ulimit`.
fn under(scratch: &Scratch, limit: &str, words: &str) -> Ran {
    let script = format!("ulimit {limit} && exec \"$0\" {words}");
    Ran::of(scratch.program("bash").args(["-c", &script, PROGRAM]))
}

#[test]
fn a_file_size_limit_is_an_error_and_leaves_no_file() {
    let scratch = Scratch::new();
    scratch.run("keygen --out my.key").exits(0);
    for words in [
        "--w 6 --t 20 --algo sorted --key my.key",
        "export --w 5 --t 9 --algo sorted --out table.csv",
        "membership --slots 600 --backends 3 --algo sorted --key my.key",
        "optimum --w 3 --t 5 --key my.key",
        "optimum --w 3 --t 5 --cost 2 --export-cnf f.cnf",
    ] {
        let ran = under(&scratch, "-f 1", words);
        ran.exits(2).says("File too large");
        assert_eq!(scratch.list("."), ["my.key", "my.pub"], "{words}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_memory_respects_the_system_and_a_failed_allocation_is_an_error() {
    let scratch = Scratch::new();
    let table = "export --w 12 --t 22 --exec cat --out table.csv --threads 1";
    let fleet = "membership --slots 200 --backends 22 --algo sorted --threads 1";
    for (limit, name) in [("-v", "address-space"), ("-d", "data")] {
        let limit = format!("{limit} 409600");
        under(
            &scratch,
            &limit,
            "--w 6 --t 10 --algo sorted --no-certificate",
        )
        .exits(0);
        under(&scratch, &limit, fleet)
            .exits(2)
            .says(&format!("its default under the {name} limit of 400MiB"));
        for words in [table, fleet] {
            under(&scratch, &limit, &format!("{words} --memory 64G"))
                .exits(2)
                .says("--memory is above")
                .says("memory allocation of");
            assert_eq!(scratch.list("."), [""; 0], "{words}");
        }
    }
}
