//! The files of backends and of keys, and all that is refused.

use serde_json::{Value, json};

use crate::common::Scratch;

fn certificate(scratch: &Scratch, flags: &str) -> Value {
    scratch
        .exec(
            &format!("membership {flags} --out c.json --exec-rechecks 1"),
            "sed 's/.*/- -/'",
        )
        .exits(1);
    serde_json::from_str(&scratch.read("c.json")).unwrap()
}

#[test]
fn backends_and_keys_are_read_as_people_save_them() {
    let scratch = Scratch::new();
    for fleet in [
        "name,weight,zone\n[::1]:80,0.5,NA\n007,,eu west\n",
        "\u{FEFF}Our fleet\r\n\r\nZone;Weights;Name;Note\r\nNA;0,5;[::1]:80;old\r\neu west;1;=\"007\";\r\n",
        "| name | weight | zone |\n|---|---|---|\n| [::1]:80 | 0.5 | NA |\n| 007 | 1 | eu west |\n",
        r#"[{"name": "[::1]:80", "weight": 0.5, "zone": "NA"}, {"name": "007", "weight": 1, "zone": "eu west"}]"#,
    ] {
        scratch.write("fleet", fleet);
        let read = certificate(&scratch, "--fleet fleet --slots 2");
        let expected = json!([["[::1]:80", "007"], [0.5, 1], ["NA", "eu west"]]);
        assert_eq!(
            json!([read["names"], read["weights"], read["zones"]]),
            expected,
            "{fleet}"
        );
    }
    let sets = json!({"sets": [[1, 3], [1, 2, 3]], "of": [0, 1]});
    scratch.write("fleet", "# ours\na\nb\nc\n");
    for (keys, eligible) in [
        ("user 1, 2\n[x]\n", Value::Null),
        ("Key\n\"user 1, 2\"\n\n[x]", Value::Null),
        (r#"["user 1, 2", "[x]"]"#, Value::Null),
        ("key,eligible\n\"user 1, 2\",c a\n[x]\n", sets.clone()),
        (
            "\tkey\teligible\n0\tuser 1, 2\t['a', 'c']\n1\t[x]\t\n",
            sets.clone(),
        ),
        (
            "{\"key\": \"user 1, 2\", \"eligible\": [\"a\", \"c\"]}\n{\"key\": \"[x]\", \"eligible\": null}\n",
            sets,
        ),
    ] {
        scratch.write("keys", keys);
        let read = certificate(&scratch, "--fleet fleet --keys keys");
        assert_eq!(
            [&read["keys"], &read["eligible"]],
            [&json!(["user 1, 2", "[x]"]), &eligible],
            "{keys}"
        );
    }
}

#[test]
fn an_empty_list_is_no_backend_and_a_key_may_look_like_a_header() {
    let (scratch, flags) = (Scratch::new(), "--backends a;b,c --keys keys");
    for keys in [
        "key,eligible\nx,[]\ny,a;b\n",
        r#"[{"key": "x", "eligible": []}, {"key": "y", "eligible": ["a;b"]}]"#,
    ] {
        scratch.write("keys", keys);
        assert_eq!(
            certificate(&scratch, flags)["eligible"]["sets"],
            json!([[], [1]]),
            "{keys}"
        );
    }
    scratch.write("keys", "u|1\nu|key\n");
    assert_eq!(
        certificate(&scratch, flags)["keys"],
        json!(["u|1", "u|key"])
    );
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let scratch = Scratch::new();
    let (fleet, keys) = ("--slots 2 --fleet file", "--backends a,b --keys file");
    for (flags, text, message) in [
        (fleet, "a\nb\na\n", "line 3: \"a\" is repeated from line 1"),
        (fleet, "a\nb+c\n", "line 2: the backend is called \"b+c\""),
        (
            fleet,
            "name,zone\na,x\nb=1,x\n",
            "line 3: the backend is called",
        ),
        (fleet, "a\n-\n", "line 2: the backend is called"),
        (
            fleet,
            "name,zone\na,x\nb c,x\n",
            "line 3: the backend is called",
        ),
        (fleet, "a,1\nb,2\n", "a table needs a header"),
        (
            fleet,
            "host,weight\na,1\n",
            "no header with the column `name`",
        ),
        (
            fleet,
            "name,zone,Zone\na,x,y\n",
            "two columns are called `zone`",
        ),
        (
            fleet,
            "name,weight\na,1\nb,0\n",
            "line 3: \"b\" has weight 0",
        ),
        (
            fleet,
            "name,weight\na,1\nb,0.0001\n",
            "line 3: \"b\" has weight 0.0001",
        ),
        (fleet, "name,weight\na,1\nb,#N/A\n", "line 3: the weight"),
        (fleet, "name;weight\na;1\nb;1,000\n", "line 3: the weight"),
        (
            fleet,
            "name,weight\na,1\nb,0,5\n",
            "line 3: \"5\" lies beyond",
        ),
        (
            fleet,
            "name,weight\na,1\nTotal,1\n",
            "line 3: this looks like a sum",
        ),
        (
            fleet,
            "name;weight\na;0,5\nb;1.200\n",
            "line 3: the weights have both",
        ),
        (keys, "partition,members\nk1,b\n", "line 2 ends in backends"),
        (
            keys,
            "key,eligble\nk1,b\nk2,\n",
            "column \"eligble\" lists backends",
        ),
        (
            keys,
            "key,eligible\nk1,b\n#general,b\n",
            "line 3 may be a key or a comment",
        ),
        (
            "--slots 2 --backends 2 --against file",
            "changes,owners\n,1:1 2:2\n",
            "give its certificate",
        ),
        (fleet, "name,weight\n", "it lists no name"),
        (
            "--slots 2 --fleet file --spread",
            "name,zone\na,x\nb,\n",
            "line 3: \"b\" has no zone",
        ),
        (
            "--slots 2 --fleet file --lose-zones",
            "a\n",
            "line 1: \"a\" has no zone",
        ),
        (keys, "x\ny\ny\n", "line 3: \"y\" is repeated from line 2"),
        (keys, "x\ny\x1b\n", "line 2: the key is called"),
        (keys, "key,eligible\nx,a\n,b\n", "line 3: the key is called"),
        (
            keys,
            "key,eligible\nx,a\ny,a c\n",
            "line 3: the eligible backend \"c\" is not in the fleet",
        ),
        (
            "--backends a,b --keys file --max-imbalance 1",
            "key,eligible\nx,a\n",
            "a share is not defined",
        ),
        (
            "--backends a,b --keys file --out file",
            "x\n",
            "it is being read",
        ),
    ] {
        scratch.write("file", text);
        scratch
            .exec(&format!("membership {flags}"), "touch started")
            .exits(2)
            .says(message);
    }
    assert_eq!(scratch.list("."), ["file"]);
}

#[test]
fn a_question_that_tests_nothing_or_makes_no_sense_is_refused() {
    let scratch = Scratch::new();
    for (flags, message) in [
        ("--reweight 0", "--reweight has 0"),
        ("--reweight 2,1", "--reweight has 1"),
        ("--reweight 2,2.0", "2 twice"),
        ("--replicas 0", "from 1 to 64 replicas"),
        ("--spread", "--spread needs a zone"),
        ("--lose-zones", "--lose-zones needs a zone"),
        ("--max-skew 0.9", "--max-skew must be from 1"),
        ("--max-skew nan", "--max-skew must be from 1"),
        ("--max-skew 2 --replicas 3", "--max-skew would test nothing"),
        ("--max-differing 0", "--max-differing would test nothing"),
        ("--max-excess 0 --max-down 0", "a higher --max-down"),
        ("--history 1 --max-down 0", "--history would test nothing"),
        ("--history 0", "--history must be from 1"),
        ("--history 64", "--history 18 fits"),
        ("--sample 0", "at least 1 pair"),
        ("--seed 1", "--seed applies only"),
        ("--replicas 2 --max-imbalance 1", "a share is not defined"),
        ("--against - --table -", "cannot be used with"),
    ] {
        let ran = scratch.exec(
            &format!("membership --slots 4 --backends 3 {flags}"),
            "touch started",
        );
        ran.exits(2).says(message);
    }
    for (flags, message) in [
        (
            "--backends 3 --algo greedy --replicas 2",
            "--algo has no quotas",
        ),
        (
            "--backends 3 --algo greedy --history 1",
            "--history needs a program",
        ),
        ("--backends 3 --table - --against -", "only one file"),
        (
            "--backends a+b,c --algo greedy --max-skew 2",
            "has no `+` or `=`",
        ),
        (
            "--backends 300 --exec cat --replicas 2",
            "--max-down 3 fits",
        ),
    ] {
        scratch
            .run(&format!("membership --slots 4 {flags}"))
            .exits(2)
            .says(message);
    }
    assert!(scratch.list(".").is_empty());
}
