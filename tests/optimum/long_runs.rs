//! Checkpoints, shards and `merge`. src/optimum/solving/prover.rs tests questions with many cases.

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::common::Scratch;

const JOB: &str = "optimum --w 4 --t 5 --cost 2";

fn case_in(scratch: &Scratch, folder: &str) -> String {
    let names = scratch.list(folder);
    let name = names.iter().find(|name| name.starts_with("case-")).unwrap();
    format!("{folder}/{name}")
}

#[test]
fn a_checkpoint_keeps_finished_cases() {
    let scratch = Scratch::new();
    let run = || {
        scratch
            .run(&format!("{JOB} --checkpoint saved --out c.json"))
            .exits(3)
    };
    scratch.run(&format!("{JOB} --out whole.json")).exits(3);
    run().says("cost 2 does not suffice");
    let saved = scratch.read("saved");
    run().says("finished cases: 1");
    // A case that was solved again would be listed again.
    assert_eq!(scratch.read("saved"), saved);
    assert_eq!(scratch.read("c.json"), scratch.read("whole.json"));

    scratch.write(&case_in(&scratch, "saved.cases"), "a");
    run().says("will be solved again");
    assert_eq!(scratch.read("c.json"), scratch.read("whole.json"));

    scratch
        .run(&format!("{JOB} --seed 1 --checkpoint saved"))
        .exits(2)
        .says("whose seed is 0, not 1");
    assert_eq!(scratch.read("saved"), saved);
}

#[test]
fn shards_merge_to_the_bytes_of_one_run() {
    let scratch = Scratch::new();
    let shard = |flags: &str| scratch.run(&format!("{JOB} --out parts/ --shard {flags}"));
    shard("1/2 --dry-run").exits(0).says("nothing is proved");
    shard("1/2 --time-limit 0").exits(3).says("no part");
    assert_eq!(scratch.list("parts"), [""; 0]);
    let part = shard("1/2 --json").exits(0).json();
    assert_eq!(part["verdict"], "part");
    let part = part["certificate"].as_str().unwrap();
    scratch.run(&format!("check {part}")).exits(1);
    scratch.run("merge parts").exits(2).says("again: 2");
    shard("2/2").exits(0);

    scratch.run(&format!("{JOB} --out whole.json")).exits(3);
    let every_file = scratch.list("parts").join(" parts/");
    scratch
        .run(&format!("merge parts/{every_file} --out merged.json"))
        .exits(3)
        .says("cost 2 does not suffice");
    assert_eq!(scratch.read("merged.json"), scratch.read("whole.json"));

    let case = case_in(&scratch, "parts");
    let false_proof = b"a\x80\x80\x08\0\x02\0";
    scratch.write(&case, false_proof);
    scratch
        .run("merge parts")
        .exits(2)
        .says("no undamaged copy");

    // Signed by a faulty machine, the false case gets as far as the checker.
    let keys = minisign::KeyPair::generate_unencrypted_keypair().unwrap();
    let mut forged: Value = serde_json::from_str(&scratch.read(part)).unwrap();
    let hash: String = Sha256::digest(false_proof)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    forged["signer"] = keys.pk.to_base64().into();
    forged["tally"][0]["proof"]["sha256"] = hash.into();
    let text = forged.to_string();
    let signature = minisign::sign(None, &keys.sk, text.as_bytes(), None, None).unwrap();
    scratch.write(part, text);
    scratch.write(&format!("{part}.minisig"), signature.into_string());
    scratch
        .run("merge parts --out false.json")
        .exits(2)
        .says("do not add up");
    assert!(!scratch.path("false.json").exists());
}
