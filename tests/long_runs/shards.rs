//! Shards and `merge`.

use serde_json::Value;

use crate::common::{Ran, Scratch, repository};

const JOB: &str = "--w 7 --t 13 --algo balls-to-bins";

fn shard(scratch: &Scratch, job: &str, k: u32, n: u32) -> Ran {
    scratch.run(&format!(
        "{job} --shard {k}/{n} --out parts/{k}.json --json"
    ))
}

fn sharded(job: &str, n: u32) -> Scratch {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("parts")).unwrap();
    for k in 1..=n {
        assert_eq!(
            shard(&scratch, job, k, n).exits(0).json()["verdict"],
            "part"
        );
    }
    scratch
}

/// Changes a part and signs it again, as a faulty or dishonest machine would.
fn forge(scratch: &Scratch, from: &str, to: &str, change: impl FnOnce(&mut Value)) {
    let keys = minisign::KeyPair::generate_unencrypted_keypair().unwrap();
    let mut part: Value = serde_json::from_str(&scratch.read(from)).unwrap();
    part["signer"] = keys.pk.to_base64().into();
    change(&mut part);
    let text = part.to_string();
    scratch.write(
        &format!("{to}.minisig"),
        minisign::sign(None, &keys.sk, text.as_bytes(), None, None)
            .unwrap()
            .into_string(),
    );
    scratch.write(to, text);
}

fn first_range(part: &mut Value) -> &mut Value {
    part["tally"]["ranges"]
        .as_object_mut()
        .unwrap()
        .values_mut()
        .next()
        .unwrap()
}

#[test]
fn any_split_merges_to_the_bytes_of_one_run() {
    for (job, n, status) in [
        (JOB.to_owned(), 1, 0),
        (JOB.to_owned(), 7, 0),
        (format!("{JOB} --bins 7,5,3,2,1"), 5, 1),
        (format!("{JOB} --domain up-to --max-cost 5"), 3, 1),
        (
            "--w 5 --t 20 --algo random-permutation --domain sets".to_owned(),
            4,
            0,
        ),
        ("--w 2 --t 3 --algo sorted".to_owned(), 8, 0),
    ] {
        let scratch = Scratch::new();
        let statuses: Vec<_> = (1..=n)
            .map(|k| {
                scratch
                    .run(&format!("{job} --shard {k}/{n} --out parts/"))
                    .status
            })
            .collect();
        assert_eq!(statuses.into_iter().max(), Some(Some(status)));
        scratch.run("merge parts --out merged.json").exits(status);
        scratch
            .run(&format!("{job} --out whole.json"))
            .exits(status);
        assert_eq!(
            scratch.read("merged.json"),
            scratch.read("whole.json"),
            "{job}"
        );
    }
}

#[test]
fn a_gap_names_the_shards_to_run_again() {
    let scratch = sharded(JOB, 7);
    scratch
        .run("merge parts/1.json parts/3.json parts/7.json")
        .exits(2)
        .says("run these shards of 7 again: 2,4-6");
    assert_eq!(
        scratch
            .run("merge parts/1.json parts/2.json --json")
            .exits(2)
            .json()["run_again"],
        serde_json::json!([3, 4, 5, 6, 7])
    );
    scratch.run("merge .").exits(2).says("no usable part");
    assert_eq!(scratch.list("."), ["parts"]);
}

#[test]
fn a_repeat_is_harmless_and_a_contradiction_is_not() {
    let scratch = sharded(JOB, 3);
    forge(&scratch, "parts/2.json", "parts/twin.json", |_| {});
    scratch
        .run("merge parts parts/1.json parts/1.json.minisig --out parts/whole.json")
        .exits(0);
    scratch.run("merge parts").exits(0);
    forge(&scratch, "parts/2.json", "parts/twin.json", |part| {
        first_range(part)["states"] = 1.into()
    });
    scratch
        .run("merge parts")
        .exits(2)
        .says("disagrees with parts/2.json")
        .says("again: 2");
}

#[test]
fn mixed_parameters_are_refused() {
    let scratch = sharded(JOB, 2);
    for (job, n, cause) in [
        (format!("{JOB} --seed 1"), 2, "\"seed\":1"),
        (format!("{JOB} --max-cost 7"), 2, "max_cost"),
        (JOB.to_owned(), 3, "number of shards"),
    ] {
        shard(&scratch, &job, 2, n).exits(0);
        scratch
            .run("merge parts")
            .exits(2)
            .says("parts/2.json")
            .says(cause);
    }
}

#[test]
fn a_damaged_part_is_refused() {
    let scratch = sharded(JOB, 3);
    let good = scratch.read("parts/2.json");
    for damaged in [
        good.replacen("\"states\": ", "\"states\": 1", 1),
        good[..100].to_owned(),
        String::new(),
    ] {
        scratch.write("parts/2.json", damaged);
        scratch
            .run("merge parts")
            .exits(2)
            .says("parts/2.json: it is damaged")
            .says("again: 2");
    }
    scratch.write("parts/2.json", good);
    std::fs::remove_file(scratch.path("parts/2.json.minisig")).unwrap();
    scratch
        .run("merge parts")
        .exits(2)
        .says("2.json.minisig")
        .says("again: 2");
}

#[test]
fn a_signed_part_that_is_false_is_refused_where_merge_can_tell() {
    let scratch = sharded(JOB, 1);
    forge(&scratch, "parts/1.json", "short.json", |part| {
        first_range(part)["histogram"][1] = 1.into()
    });
    scratch
        .run("merge short.json")
        .exits(2)
        .says("do not add up");
    forge(&scratch, "parts/1.json", "shown.json", |part| {
        part["tally"]["witness"]["to"]["assignment"][0] = 99.into()
    });
    scratch
        .run("merge shown.json")
        .exits(2)
        .says("does not make");
}

#[test]
fn trust_refuses_an_unknown_signer() {
    let scratch = sharded(JOB, 2);
    scratch.run("keygen --out a.key").exits(0);
    shard(&scratch, &format!("{JOB} --key a.key"), 1, 2).exits(0);
    scratch.run("merge parts").exits(0).says("unauthenticated");
    scratch
        .run("merge parts --trust a.pub")
        .exits(2)
        .says("not trusted")
        .says("again: 2");
    shard(&scratch, &format!("{JOB} --key a.key"), 2, 2).exits(0);
    scratch.run("merge parts --trust a.pub").exits(0);
    scratch
        .run("merge parts --trust a.key")
        .exits(2)
        .says("line 2");
}

#[test]
fn check_never_takes_a_part_for_a_result() {
    sharded(JOB, 1)
        .run("check parts/1.json")
        .exits(1)
        .says("merge");
}

#[test]
fn shards_do_not_overwrite_each_other() {
    let scratch = sharded(JOB, 2);
    scratch
        .run(&format!("{JOB} --shard 2/2 --out parts/1.json"))
        .exits(2)
        .says("holds shard 1/2");
    scratch.run("merge parts").exits(0);
}

#[test]
fn a_stopped_shard_leaves_no_part() {
    let scratch = Scratch::new();
    scratch
        .run("--w 12 --t 40 --algo sorted --shard 2/3 --time-limit 0.1")
        .exits(3);
    assert!(scratch.list(".").is_empty());
}

#[test]
fn stored_parts_of_format_1_merge() {
    let scratch = Scratch::new();
    Ran::of(
        scratch
            .command("merge --out merged.json")
            .arg(repository("tests/fixtures/format1/parts")),
    )
    .exits(0);
    scratch.run(&format!("{JOB} --out whole.json")).exits(0);
    assert_eq!(scratch.read("merged.json"), scratch.read("whole.json"));
}

#[test]
fn a_table_travels_with_its_parts() {
    let scratch = Scratch::new();
    scratch
        .run("export --w 4 --t 9 --algo balls-to-bins --out mine.csv")
        .exits(0);
    scratch
        .run("--table mine.csv --out ./mine.csv")
        .exits(2)
        .says("it is being read");
    for k in 1..=3 {
        scratch
            .run(&format!("--table mine.csv --shard {k}/3 --out parts/"))
            .exits(0);
    }
    scratch.run("merge parts --out merged/").exits(0);
    scratch.run("check merged").exits(0);
    scratch.run("--table mine.csv --out whole/").exits(0);
    let names = scratch.list("whole");
    assert_eq!(scratch.list("merged"), names);
    for name in names.iter().filter(|name| !name.ends_with(".minisig")) {
        assert_eq!(
            scratch.read(&format!("merged/{name}")),
            scratch.read(&format!("whole/{name}"))
        );
    }

    let table = names.iter().find(|name| name.ends_with(".csv")).unwrap();
    scratch.write(&format!("parts/{table}"), "worker1\n");
    scratch
        .run("merge parts")
        .exits(2)
        .says("undamaged copy of the table");
}

#[test]
fn advice_on_a_job_array_is_the_index_that_sbatch_takes() {
    let scratch = Scratch::new();
    for index in ["0", "1", "3"] {
        let mut task = scratch.command(&format!("{JOB} --shard auto:0-3 --out parts/"));
        Ran::of(task.env("SLURM_ARRAY_TASK_ID", index)).exits(0);
    }
    scratch
        .run("merge parts")
        .exits(2)
        .says("again: 2\n")
        .says("--array=2")
        .says("auto:0-3");
    let gaps = scratch.run("merge parts --json").exits(2).json();
    assert_eq!(
        (&gaps["array_indices"], &gaps["run_again"]),
        (&Value::from([2]), &Value::from([3]))
    );
}

#[test]
fn merge_names_converted_line_ends() {
    let scratch = sharded(JOB, 2);
    scratch.write(
        "parts/2.json",
        scratch.read("parts/2.json").replace('\n', "\r\n"),
    );
    scratch
        .run("merge parts")
        .exits(2)
        .says("CRLF")
        .says("again: 2");
}
