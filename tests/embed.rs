use itertools::Itertools;
use serde_json::json;

use crate::common::Scratch;
use crate::common::fed;

const SMALL: &str = "embed --w 3 --t 6 --algo sorted";

#[test]
fn an_image_is_the_assignment_in_every_format() {
    let flags = "embed --w 6 --t 10 --algo balls-to-bins";
    for vector in ["7 1 1 4 10 7", "2 0 0 1 0 0 2 0 0 1"] {
        assert_eq!(fed(flags, vector).exits(0).stdout, "7 10 7 1 4 1\n");
    }
    assert_eq!(
        fed(SMALL, "010110\n111000\n").exits(0).stdout,
        "2 4 5\n1 2 3\n"
    );
    assert_eq!(
        fed(&format!("{SMALL} --format packed --json"), [0x58, 0xe0])
            .exits(0)
            .json(),
        json!({"embeddings": [[2, 4, 5], [1, 2, 3]]})
    );
    assert_eq!(
        fed(&format!("{SMALL} --json"), "")
            .exits(0)
            .says("no vector")
            .json(),
        json!({"embeddings": []})
    );
}

#[test]
fn mapping_back_and_forth_changes_nothing() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(2));
    for (domain, formats) in [
        ("sets", &["indices", "counts", "bits", "packed"][..]),
        ("up-to", &["indices", "counts"]),
    ] {
        let flags = format!("embed --w 9 --t 600001 --domain {domain} --algo disperser");
        let mut vectors = (0..4)
            .map(|_| {
                random
                    .choose_multiple(1..=600_001, 9)
                    .iter()
                    .sorted()
                    .join(" ")
            })
            .collect_vec();
        vectors.extend(
            if domain == "sets" {
                vec!["1 2 3 4 5 524288 524289 600000 600001"]
            } else {
                vec!["[]", "5 5 600001"]
            }
            .into_iter()
            .map(String::from),
        );
        scratch.write("vectors", vectors.join("\n") + "\n");
        scratch
            .run(&format!("{flags} vectors --out images"))
            .exits(0);
        assert_eq!(
            scratch
                .run(&format!("{flags} images --inverse"))
                .exits(0)
                .stdout,
            scratch.read("vectors")
        );
        for format in formats {
            scratch
                .run(&format!(
                    "{flags} images --inverse --format {format} --out back"
                ))
                .exits(0);
            assert_eq!(
                scratch
                    .run(&format!("{flags} back --format {format}"))
                    .exits(0)
                    .stdout,
                scratch.read("images"),
                "{format}"
            );
        }
    }
    assert_eq!(
        fed(&format!("{SMALL} --inverse --format bits --json"), "2 4 5")
            .exits(0)
            .json(),
        json!({"vectors": ["010110"]})
    );
}

#[test]
fn text_is_read_as_people_save_it() {
    let utf16: Vec<u8> = "\u{feff}2\t4\t5\r\n1\t2\t3\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let texts = [
        "\u{feff}2,4,5\r\n1,2,3",
        "2;4;5\r1;2;3\r",
        "My vectors\na,b,c\n\n\"2\", \"4\", \"5\" # first\n,,\n1.0 2.0 3.000000000000000000e+00\n",
        "[[2, 4, 5], [1, 2, 3]]",
        "{\"vectors\": [\n  [\n    2,\n    4,\n    5\n  ],\n  [1,2,3]\n]}\n",
        "2\u{a0}4\u{a0}5\n1 2 3\n",
    ];
    for input in texts.iter().map(|text| text.as_bytes()).chain([&utf16[..]]) {
        assert_eq!(
            fed(SMALL, input).exits(0).stdout,
            "2 4 5\n1 2 3\n",
            "{}",
            String::from_utf8_lossy(input)
        );
    }
}

#[test]
fn a_header_is_left_out_with_a_note() {
    let shared = include_str!("fixtures/inputs/vectors-with-header.csv");
    for text in [
        shared,
        ",0,1,2,3,4,5\n0,0,1,0,1,1,0\n1,1,0,1,0,0,1\n",
        "0,1,2\n2,4,5\n1,3,6\n",
        "Run 7\nTask 1,Task 2,Task 3\n2,4,5\n1,3,6\n",
        "id,a,b,c\n7,2,4,5\n8,1,3,6\n",
        ",a,b,c\n,2,4,5\n,1,3,6\n",
        "# two vectors\n2 4 5\n1 3 6\n",
    ] {
        let ran = fed(&format!("{SMALL} --domain sets"), text).exits(0);
        assert_eq!(ran.says("left out").stdout, "2 4 5\n1 3 6\n", "{text}");
    }
    for text in [
        "{\"1\":2,\"2\":4,\"3\":5}\n{\"1\":1,\"2\":3,\"3\":6}\n",
        r#"[{"vector":[2,4,5]},{"vector":[1,3,6]}]"#,
        r#"{"a":{"0":2,"1":1},"b":{"0":4,"1":3},"c":{"0":5,"1":6}}"#,
    ] {
        assert_eq!(fed(SMALL, text).exits(0).stdout, "2 4 5\n1 3 6\n", "{text}");
    }
}

#[test]
fn blank_cells_are_idle_on_up_to() {
    for (flags, text, expected) in [
        ("", "a,b,c\n2,4,\n,,\n1,,\n", "2 4 0\n0 0 0\n1 0 0\n"),
        ("", ",a,b,c\n5,2,4,\n6,,,\n", "2 4 0\n0 0 0\n"),
        ("--inverse", "2,4,\n,,\n", "2 4\n[]\n"),
    ] {
        let ran = fed(&format!("{SMALL} --domain up-to {flags}"), text);
        assert_eq!(ran.exits(0).stdout, expected);
    }
    fed(&format!("{SMALL} --domain up-to --inverse"), ",2,4\n").exits(2);
}

#[test]
fn bad_input_names_its_line_and_cause() {
    for (flags, input, message) in [
        (
            "",
            "2 4 5\r\n\r\n2 4\r\n",
            "line 3: the number of indices is 2, and w is 3",
        ),
        ("", "2 4 5\n2 4 7\n", "line 2: task 7"),
        ("", "2 4 5\nx y z\n", "line 2: entry 1 is \"x\""),
        ("", "0 1 2\n", "indices count from 1"),
        ("", "#N/A,4,5\n1,2,3\n", "entry 1 is \"#N/A\""),
        ("", "None,None,None\n1,2,3\n", "line 1"),
        ("", "a,b,c\noops,oops,oops\n1,2,3\n", "line 2"),
        ("", "a,b,c\nabout 2,4,5\n1,2,3\n", "line 2"),
        ("", "x,1,2\n1,2,3\n", "line 1"),
        ("", "O10110\n111000\n", "line 1"),
        (
            "",
            "[{\"a\":2,\"b\":4,\"c\":5},{\"a\":2,\"b\":4,\"c\":null}]",
            "row 2",
        ),
        ("", "2 4 -5\n", "entry 3 is \"-5\""),
        ("", "2 4 4.5\n", "entry 3 is \"4.5\""),
        ("", "2 4 1.000\n", "entry 3 is \"1.000\""),
        ("", "2 4 99999999999\n", "entry 3"),
        ("", "just words\n", "no number"),
        ("", "[2 4 5\n", "ends inside a bracket"),
        ("", "2 4 5]\n", "never opened"),
        (
            "--format bits",
            "01011\n",
            "the number of bits is 5, and t is 6",
        ),
        ("--format bits", "010120\n", "character 5"),
        ("--format bits", "111111\n", "more than w = 3 ones"),
        (
            "--format counts",
            "4294967295 0 0 0 0 1\n",
            "sum to 4294967296",
        ),
        ("--format packed", "\x03", "vector 1: bit 7 is set"),
        ("--domain sets", "2 2 5\n", "task 2 is repeated"),
        ("--inverse", "4 2 5\n", "no vector has this image"),
        ("--inverse", "2 0 5\n", "task 0"),
        ("--inverse --format bits", "2 2 5\n", "not binary"),
    ] {
        fed(&format!("{SMALL} {flags}"), input)
            .exits(2)
            .says(message);
    }
    fed("embed --w 1 --t 9 --algo sorted --format packed", [0x80])
        .exits(2)
        .says("ends after 1 of its 2 bytes");
    fed("embed --w 3 --t 3 --algo sorted", "1 1 1")
        .exits(2)
        .says("indices or counts; say which with --format");
}

#[test]
fn a_failed_run_leaves_the_output_file_alone() {
    let scratch = Scratch::new();
    scratch.write("images", "old");
    scratch.write("vectors", "2 4 5\n2 4\n");
    scratch
        .run(&format!("{SMALL} vectors --out images"))
        .exits(2)
        .says("vectors, line 2");
    scratch
        .run("embed --w 3 --t 6 --algo balls-to-bins --bins 1 vectors --out images")
        .exits(1)
        .says("line 1: the state {2, 4, 5} is not fully assigned");
    scratch
        .run(&format!("{SMALL} missing"))
        .exits(2)
        .says("missing");
    assert_eq!(
        (scratch.read("images"), scratch.list(".").len()),
        ("old".into(), 2)
    );
}

#[test]
fn a_npy_file_is_named_with_its_fix() {
    fed(SMALL, b"\x93NUMPY\x01\x00")
        .exits(2)
        .says("numpy.savetxt");
}

#[test]
fn a_silent_pipe_does_not_outlast_the_time_limit() {
    let scratch = Scratch::new();
    let mut child = scratch
        .command(&format!("{SMALL} --time-limit 0.1"))
        .stdin(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let _open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn tables_and_programs_embed_too_and_are_never_overwritten() {
    let scratch = Scratch::new();
    scratch.write("table.csv", "worker1,worker2\n1,2\n3,1\n2,3\n");
    scratch.write("vectors", "101\n");
    assert_eq!(
        scratch
            .run("embed vectors --table table.csv")
            .exits(0)
            .stdout,
        "3 1\n"
    );
    assert_eq!(
        scratch
            .run("embed vectors --w 2 --t 3 --exec cat")
            .exits(0)
            .stdout,
        "1 3\n"
    );
    assert_eq!(
        crate::common::certified(&scratch, "distortion --table table.csv", 0)["form"],
        "binary"
    );
    for words in [
        "embed vectors --out vectors",
        "embed vectors --out table.csv",
        "distortion --out table.csv",
    ] {
        scratch
            .run(&format!("{words} --table table.csv"))
            .exits(2)
            .says("is being read");
    }
}
