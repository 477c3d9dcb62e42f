//! Programs that keep to the protocol.

mod faults;
mod rechecks;

use crate::common::Scratch;
use crate::common::{figures, has_python};

const JSON: &str = "--json --no-certificate";

#[test]
fn cat_is_sorted_on_every_domain() {
    let scratch = Scratch::new();
    for (domain, threads) in [("multisets", 1), ("sets", 2), ("up-to", 5)] {
        let size = format!("--w 4 --t 12 --domain {domain} --threads {threads}");
        assert_eq!(
            figures(&scratch.exec(&format!("{size} {JSON}"), "cat").exits(0)),
            scratch.figures(&format!("{size} --algo sorted"))
        );
    }
}

#[test]
fn any_manner_of_buffering_and_padding_will_do() {
    let scratch = Scratch::new();
    // Far more than a pipe holds, in each direction.
    let size = "--w 6 --t 18";
    let expected = scratch.figures(&format!("{size} --algo sorted"));
    for command in [
        "printf %s \"$(cat)\"",
        "tee /dev/stderr",
        "sed 's/ /, /g; s/.*/[&]/'",
        "sed \"s/ /', '/g; s/.*/ ('&',)/\"",
        "awk '{ gsub(/ /, \", \"); print \" \" $0 \"\\r\" }'",
    ] {
        assert_eq!(
            figures(&scratch.exec(&format!("{size} {JSON}"), command).exits(0)),
            expected,
            "{command}"
        );
    }
}

#[test]
fn a_script_that_never_flushes_answers_a_million_states() {
    if has_python() {
        let scratch = Scratch::new();
        scratch.write("f.py", "import sys\nfor line in sys.stdin:\n    sys.stdout.write(' '.join(line.split()[::-1]) + '\\n')\n");
        let result = scratch
            .exec(
                &format!("--w 8 --t 17 --domain up-to {JSON}"),
                "python3 f.py",
            )
            .exits(0)
            .json();
        assert_eq!(
            (&result["states"], &result["switching_cost"]),
            (&1_081_575.into(), &8.into())
        );
    }
}

#[test]
fn each_state_is_asked_once_over_several_children_and_then_a_sample() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("asked")).unwrap();
    scratch
        .exec("--w 6 --t 10 --threads 3 --no-certificate", "tee asked/$$")
        .exits(0);
    let mut logs: Vec<String> = scratch
        .list("asked")
        .iter()
        .map(|name| scratch.read(&format!("asked/{name}")))
        .collect();
    logs.sort_by_key(String::len);
    let (again, first) = logs.split_at(logs.len() - 3);
    let asked_again = |count| {
        again
            .iter()
            .filter(|log| log.lines().count() == count)
            .count()
    };
    assert_eq!((asked_again(256), asked_again(32)), (1, 13));
    let mut states: Vec<_> = first.iter().flat_map(|log| log.lines()).collect();
    assert_eq!(states.len(), 5005);
    states.sort_unstable();
    states.dedup();
    assert_eq!(states.len(), 5005);
}

#[test]
fn a_wrong_answer_is_a_violation_with_a_true_certificate() {
    let scratch = Scratch::new();
    let result = scratch
        .exec(
            "--w 3 --t 4 --json --out out/",
            "sed 's/^1 2 4$/1 4000000000 4/'",
        )
        .exits(1)
        .json();
    assert_eq!(result["failing_states"], 1);
    assert_eq!(
        result["failure"],
        serde_json::json!({"tasks": [1, 2, 4], "assignment": [1, 4_000_000_000u32, 4]})
    );
    assert_eq!(
        scratch.run("check out --json").exits(1).json()["verdict"],
        "violated"
    );
    scratch.exec("--w 3 --t 4 --out good/", "cat").exits(0);
    scratch.run("check good").exits(0);
}

#[test]
fn a_sticky_assignor_is_caught_even_on_the_smallest_problems() {
    // Each worker keeps its task if that is still wanted.
    const STICKY: &str = r#"awk '{
        split("", wanted); for (i = 1; i <= NF; i++) wanted[$i]++
        for (i = 1; i <= NF; i++) if (wanted[held[i]] > 0) wanted[held[i]]--; else held[i] = ""
        for (i = j = 1; i <= NF; i++) {
            if (held[i] == "") { while (wanted[$j] <= 0) j++; held[i] = $j; wanted[$j]-- }
            printf "%s ", held[i]
        }
        print ""
    }'"#;
    let scratch = Scratch::new();
    for size in [
        "--w 2 --t 2",
        "--w 2 --t 3 --domain sets",
        "--w 2 --t 2 --domain up-to",
        "--w 5 --t 9",
    ] {
        let result = scratch
            .exec(&format!("{size} --json"), STICKY)
            .exits(1)
            .json();
        let answers = &result["not_memoryless"];
        assert!(
            answers["first"].is_array() && answers["first"] != answers["second"],
            "{result}"
        );
    }
    scratch
        .exec("compare --w 9 --t 99 --sample 20", STICKY)
        .exits(1)
        .says("not memoryless");
    assert!(scratch.list(".").is_empty());
}

#[test]
fn a_salted_hash_is_caught() {
    if has_python() {
        let scratch = Scratch::new();
        scratch.write(
            "f.py",
            "import sys\nfor line in sys.stdin:\n    print(*sorted(line.split(), key=hash))\n",
        );
        scratch
            .exec("--w 3 --t 14", "PYTHONHASHSEED=random python3 f.py")
            .exits(1)
            .says("not memoryless")
            .says("and then");
    }
}

#[test]
fn the_other_commands_take_a_program() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch
            .exec("assign --w 3 --t 1000000000 --tasks 999999999,5,5", "cat")
            .exits(0)
            .stdout,
        "5 5 999999999\n"
    );
    let size = "export --w 3 --t 4 --domain sets";
    let command = "[ $WTA_W-$WTA_T-$WTA_DOMAIN = 3-4-sets ] && cat";
    assert_eq!(
        scratch.exec(size, command).exits(0).stdout,
        scratch.run(&format!("{size} --algo sorted")).stdout
    );
}
