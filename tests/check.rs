//! The committed certificates: checked in full, and reproduced by today's verifier.

use std::io::Read;
use std::path::Path;

use serde_json::Value;

use crate::common::{Ran, Scratch, function_flags, repository};

fn check(folder: &Path) -> Ran {
    Ran::of(
        Scratch::new()
            .command("check")
            .arg(folder)
            .arg("--trust")
            .arg(repository("certificates/trusted-keys")),
    )
}

/// Whether running a `sweep` certificate's function again gives its bytes, the signer aside.
fn reproduces(stored: &str, folder: &Path) -> bool {
    let (scratch, certificate) = (
        Scratch::new(),
        serde_json::from_str::<Value>(stored).unwrap(),
    );
    let mut command = scratch.command(&format!(
        "{} --out again.json",
        function_flags(&certificate)
    ));
    if let Some(table) = certificate["function"]["table"]["file"].as_str() {
        command.arg("--table").arg(folder.join(table));
    }
    Ran::of(&mut command).exits(0);
    let unsigned = |text: &str| {
        text.lines()
            .filter(|line| !line.starts_with("  \"signer\""))
            .collect::<Vec<_>>()
            .join("\n")
    };
    unsigned(&scratch.read("again.json")) == unsigned(stored)
}

#[test]
fn the_committed_certificates_hold() {
    check(&repository("certificates")).exits(0);
}

#[test]
fn the_verifier_reproduces_every_committed_sweep() {
    let mut sweeps = 0;
    for path in wta_check::certificates_in(&repository("certificates")).unwrap() {
        let stored = std::fs::read_to_string(&path).unwrap();
        if serde_json::from_str::<Value>(&stored).unwrap()["kind"] == "sweep" {
            assert!(
                reproduces(&stored, path.parent().unwrap()),
                "{} is no longer reproduced",
                path.display()
            );
            sweeps += 1;
        }
    }
    assert!(sweeps > 0);
}

#[test]
fn a_violation_written_under_any_name_fails_its_folder() {
    let scratch = Scratch::new();
    scratch.run("--w 3 --t 4 --algo sorted").exits(0);
    scratch.run("check . --w 3 --t 4 --max-cost 3").exits(0);
    scratch.run("check . --w 3 --t 4 --max-cost 2").exits(1);
    scratch
        .run("--w 4 --t 5 --algo sorted --max-cost 1 --out results")
        .exits(1);
    scratch.run("check .").exits(1).says("violated: ./results");
}

#[test]
fn an_interrupted_check_is_inconclusive() {
    let scratch = Scratch::new();
    scratch
        .run("--w 2 --t 3 --algo sorted --out a.json")
        .exits(0);
    let mut command = scratch.command("check a.json --threads 1");
    let mut child = command.arg(repository("certificates")).spawn().unwrap();
    // The first result shows that the signal is being watched for.
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let mut kill = scratch.program("kill");
    Ran::of(kill.args(["-INT", &child.id().to_string()])).exits(0);
    let ran = Ran::from(child.wait_with_output().unwrap());
    ran.exits(3).says("inconclusive: interrupted");
}

#[test]
fn the_gate_fails_on_an_empty_folder_a_bad_certificate_a_stranger_and_a_changed_result() {
    let (scratch, name) = (
        Scratch::new(),
        "balls-to-bins-w6-t10-multisets-seed0.wta.json",
    );
    let folder = scratch.path(".");
    assert_ne!(check(&folder).status, Some(0));

    for file in [name.to_owned(), format!("{name}.minisig")] {
        std::fs::copy(
            repository("certificates/sweeps").join(&file),
            scratch.path(&file),
        )
        .unwrap();
    }
    check(&folder).exits(0);
    let altered = scratch
        .read(name)
        .replace("\"switching_cost\": 5", "\"switching_cost\": 4");
    assert!(!reproduces(&altered, &folder));
    scratch.write(name, altered);
    check(&folder).exits(1);

    scratch.run("--w 6 --t 10 --algo balls-to-bins").exits(0);
    check(&folder).exits(1);
}
