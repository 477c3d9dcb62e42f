//! Every command keeps to `--memory` at its extreme shapes, or refuses.

use crate::common::{Ran, Scratch, repository};

#[test]
fn every_command_stays_within_its_memory_or_refuses() {
    let commands = include_str!("fixtures/extremes.txt").lines();
    let mut over = Vec::new();
    for words in commands.filter(|line| !line.starts_with('#')) {
        let scratch = Scratch::new();
        std::os::unix::fs::symlink(repository("certificates"), scratch.path("certificates"))
            .unwrap();
        let Some(mut command) = scratch.measured(&format!("{words} --memory 64M --time-limit 1"))
        else {
            return;
        };
        let ran = Ran::fed(&mut command, "1 ".repeat(1 << 20));
        let refused = ran.status == Some(2) && ran.stderr.contains("--memory");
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
