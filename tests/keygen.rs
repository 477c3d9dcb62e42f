//! Keys, and agreement with the real minisign.

use std::os::unix::fs::PermissionsExt;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::common::{Ran, Scratch, installed, skip};

const JOB: &str = "--w 3 --t 4 --algo sorted";

#[test]
fn concurrent_first_runs_end_with_one_private_key() {
    let scratch = Scratch::new();
    let children: Vec<_> = (0..12)
        .map(|run| {
            scratch
                .command(&format!("{JOB} --out {run}.json"))
                .spawn()
                .unwrap()
        })
        .collect();
    let runs: Vec<Ran> = children
        .into_iter()
        .map(|child| Ran::from(child.wait_with_output().unwrap()).exits(0))
        .collect();
    let notes: Vec<_> = runs
        .iter()
        .filter_map(|ran| ran.stderr.split_once("its public half is "))
        .collect();
    assert_eq!(notes.len(), 1);
    assert!((1..12).all(|run| scratch.read(&format!("{run}.json")) == scratch.read("0.json")));

    let public = std::path::Path::new(notes[0].1.trim());
    assert_eq!(
        public
            .with_extension("key")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o600
    );
    Ran::of(scratch.command("check . --trust").arg(public)).exits(0);
    assert_eq!(scratch.run(JOB).exits(0).stderr, "");
}

#[test]
fn a_key_is_never_overwritten() {
    let scratch = Scratch::new();
    scratch.run("keygen --out a.key").exits(0);
    let before = (scratch.read("a.key"), scratch.read("a.pub"));
    for words in [
        "keygen --out a.key",
        "keygen --out a.pub",
        &format!("{JOB} --out a.key"),
        &format!("{JOB} --checkpoint a.key"),
        &format!("export {JOB} --out a.pub"),
    ] {
        scratch.run(words).exits(2).says("never overwritten");
    }
    assert_eq!((scratch.read("a.key"), scratch.read("a.pub")), before);
}

#[test]
fn the_flag_outranks_the_environment() {
    let scratch = Scratch::new();
    scratch.run("keygen --out a.key").exits(0);
    scratch.run("keygen --out b.key").exits(0);
    Ran::of(
        scratch
            .command(&format!("{JOB} --out c.json"))
            .env("WTA_VERIFY_KEY", "a.key"),
    )
    .exits(0);
    scratch.run("check c.json --trust a.pub").exits(0);
    Ran::of(
        scratch
            .command(&format!("{JOB} --out c.json --key b.key"))
            .env("WTA_VERIFY_KEY", "a.key"),
    )
    .exits(0);
    scratch.run("check c.json --trust a.pub").exits(1);
    assert!(!scratch.path(".home").exists());
    Ran::of(scratch.command(JOB).env("WTA_VERIFY_KEY", ""))
        .exits(0)
        .says("made a signing key");
}

#[test]
fn an_unusable_key_is_named() {
    let scratch = Scratch::new();
    scratch.run("keygen --out a.key").exits(0);
    let mut raw = BASE64_STANDARD
        .decode(scratch.read("a.key").lines().nth(1).unwrap())
        .unwrap();
    raw[70] ^= 1;
    scratch.write(
        "summed.key",
        format!("untrusted comment: x\n{}\n", BASE64_STANDARD.encode(&raw)),
    );
    raw[126..].fill(0);
    scratch.write(
        "unsummed.key",
        format!("untrusted comment: x\n{}\n", BASE64_STANDARD.encode(&raw)),
    );
    scratch.write("empty.key", "");
    for (key, cause) in [
        ("a.pub", "public key"),
        ("summed.key", "Corrupted"),
        ("unsummed.key", "damaged"),
        ("empty.key", "not a minisign secret key"),
    ] {
        scratch
            .run(&format!("{JOB} --key {key}"))
            .exits(2)
            .says(key)
            .says(cause);
    }
}

#[test]
fn minisign_and_we_accept_each_others_keys_and_signatures() {
    if !installed("minisign") {
        return skip("minisign is not installed");
    }
    let scratch = Scratch::new();
    let minisign = |words: &str, input: &str| {
        Ran::fed(scratch.program("minisign").args(words.split(' ')), input)
    };
    minisign("-G -W -s open.key -p open.pub", "").exits(0);
    minisign("-G -s locked.key -p locked.pub", "sesame\nsesame\n").exits(0);
    scratch.run("keygen --out ours.key").exits(0);

    for name in ["open", "ours", "locked"] {
        Ran::of(
            scratch
                .command(&format!("{JOB} --key {name}.key --out c.json"))
                .env("WTA_VERIFY_PASSWORD", "sesame"),
        )
        .exits(0);
        minisign(&format!("-V -m c.json -p {name}.pub"), "")
            .exits(0)
            .says("program:wta-verify");
        std::fs::remove_file(scratch.path("c.json.minisig")).unwrap();
        minisign(&format!("-S -m c.json -s {name}.key"), "sesame\n").exits(0);
        scratch
            .run(&format!("check c.json --trust {name}.pub"))
            .exits(0);
    }
    minisign("-V -m c.json -p ours.pub", "").exits(1);
    scratch
        .run(&format!("{JOB} --key locked.key"))
        .exits(2)
        .says("WTA_VERIFY_PASSWORD");
    Ran::fed(
        &mut scratch.command(&format!("{JOB} --key locked.key")),
        "wrong\n",
    )
    .exits(2)
    .says("Wrong password");
}
