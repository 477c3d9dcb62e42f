//! The atlas infers all that the rules allow, and nothing else.

use itertools::iproduct;
use serde_json::{Value, json};

use crate::common::{Ran, Scratch, repository};

fn bounds(cell: &Value) -> (u64, u64) {
    ["lower", "upper"]
        .map(|side| cell[side].as_u64().unwrap())
        .into()
}

fn cell(atlas: &Value, w: u64, t: u64) -> &Value {
    atlas["cells"]
        .as_array()
        .unwrap()
        .iter()
        .find(|cell| cell["w"] == w && cell["t"] == t)
        .unwrap()
}

/// A lower bound of 3 at (3, 5) on sets, and an upper bound of 2 at (6, 4).
fn two_certificates() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .run("optimum --w 3 --t 5 --domain sets --out low.json")
        .exits(0);
    scratch
        .run("optimum --w 6 --t 4 --cost 2 --out high.json")
        .exits(3);
    scratch
}

#[test]
fn bounds_follow_tasks_and_the_diagonal_and_lose_one_for_a_worker() {
    let scratch = two_certificates();
    // None of these bounds s(w, t) from above.
    scratch
        .run("optimum --w 6 --t 7 --domain sets --cost 2")
        .exits(3);
    scratch
        .run("--w 6 --t 6 --algo balls-to-bins --bins 1")
        .exits(1);
    let atlas = scratch.run("atlas . --json").exits(0).json();
    for (w, t) in iproduct!(1..=10, 1..=10) {
        let lower = if w >= 3 && t >= w + 2 {
            3
        } else if w == 2 && t >= 5 {
            2
        } else {
            u64::from(t > 1)
        };
        let upper = if (w, t) == (6, 4) { 2 } else { w.min(t - 1) };
        assert_eq!(bounds(cell(&atlas, w, t)), (lower, upper), "({w}, {t})");
    }
    assert_eq!(
        cell(&atlas, 5, 9)["lower_from"]["certificate"],
        "./low.json"
    );
    assert_eq!(
        cell(&atlas, 6, 4)["upper_from"]["certificate"],
        "./high.json"
    );
    assert_eq!(cell(&atlas, 6, 4)["lower_from"], Value::Null);
}

#[test]
fn a_sweep_is_an_upper_bound_here_and_below() {
    let scratch = Scratch::new();
    let found = scratch
        .run("optimum --w 5 --t 7 --cost 3 --out c.json --json")
        .json();
    std::fs::remove_file(scratch.path("c.json.minisig")).unwrap();
    scratch
        .run(&format!(
            "--table {} --out c.json",
            found["table"]["file"].as_str().unwrap()
        ))
        .exits(0);
    let atlas = scratch.run("atlas . --w 6 --t 8 --json").exits(0).json();
    assert_eq!(atlas["cells"].as_array().unwrap().len(), 48);
    for (w, t, upper) in [
        (5, 7, 3),
        (5, 5, 3),
        (4, 6, 3),
        (4, 7, 4),
        (5, 8, 5),
        (6, 7, 4),
    ] {
        assert_eq!(bounds(cell(&atlas, w, t)), (1, upper));
    }
}

#[test]
fn a_threshold_lies_between_a_cheaper_function_and_a_proof() {
    let scratch = two_certificates();
    let thresholds = || {
        let atlas = scratch.run("atlas . --w 6 --t 2 --json").exits(0).json();
        let interval = |found: &Value| json!([found["w"], found["lower"], found["upper"]]);
        let found = atlas["thresholds"].as_array().unwrap();
        found.iter().map(interval).collect::<Value>()
    };
    // Cost 2 at (6, 4) says nothing of three workers. Cost 3 on sets forces 2 with a worker fewer.
    let known = json!([
        [2, 3, 5],
        [3, 4, 5],
        [4, 5, null],
        [5, 6, null],
        [6, 7, null]
    ]);
    assert_eq!(thresholds(), known);

    // This gives cost 3 at (4, 6) too, with a worker and a task fewer.
    scratch.run("optimum --w 5 --t 7 --cost 3").exits(3);
    scratch.run("optimum --w 3 --t 4").exits(0);
    scratch.run("optimum --w 2 --t 3").exits(0);
    let known = json!([
        [2, 3, 3],
        [3, 5, 5],
        [4, 7, null],
        [5, 8, null],
        [6, 8, null]
    ]);
    assert_eq!(thresholds(), known);
    scratch
        .run("atlas . --w 4 --t 2")
        .says("    2  3                 2^3\n    3  5                 6^36^7\n")
        .says("    4  7 or more         24^13824^576^25\n")
        .says("less than 4 at (4, 6)\n    ./optimum-w5-t7");
}

#[test]
fn the_bound_of_network_needs_no_certificate_and_is_named() {
    let scratch = Scratch::new();
    scratch.run("--w 2 --t 3 --algo sorted").exits(0);
    let flags = "atlas . --w 129 --t 128";
    let atlas = scratch.run(&format!("{flags} --json")).exits(0).json();
    assert_eq!(
        cell(&atlas, 129, 128),
        &json!({"w": 129, "t": 128, "lower": 1, "upper": 100,
            "lower_from": null, "upper_from": null, "upper_network": 128})
    );
    scratch
        .run(flags)
        .says("at most 100 at (129, 102-128)\n    the proved bound of network at w = 128\n")
        .says("less than 128 at (128, 512)\n    the proved bound of network\n");
}

#[test]
fn the_extension_of_out_sets_the_format_unless_a_flag_does() {
    let scratch = Scratch::new();
    scratch.run("--w 2 --t 3 --algo sorted --out in/").exits(0);
    for (flags, opening) in [
        ("a.svg", "<svg"),
        ("a.MD", "| w"),
        ("a.json", "{"),
        ("a.txt", "s(w, t)"),
        ("a.svg --format text", "s(w, t)"),
        ("a.md --json", "{"),
    ] {
        scratch.run(&format!("atlas in --out {flags}")).exits(0);
        let written = scratch.read(flags.split(' ').next().unwrap());
        assert!(written.starts_with(opening), "{flags}");
    }
}

#[test]
fn a_limit_on_time_or_memory_ends_it_with_nothing_written() {
    let scratch = Scratch::new();
    let atlas = |flags: &str| {
        let mut command = scratch.command(&format!("atlas --out a.svg {flags}"));
        Ran::of(command.arg(repository("certificates/optimum")))
    };
    atlas("--time-limit 0.01").exits(3);
    if cfg!(target_os = "linux") {
        atlas("--memory 16M").exits(2).says("more --memory");
    }
    assert!(scratch.list(".").is_empty());
}

#[test]
fn a_rejected_certificate_counts_for_nothing() {
    let scratch = two_certificates();
    scratch.run("keygen --out other.key").exits(0);
    let key = scratch
        .list(".")
        .into_iter()
        .find(|name| name.ends_with(".pub"))
        .unwrap();
    let untrusted = scratch
        .run(&format!("atlas . --json --trust {key}"))
        .exits(1)
        .json();
    assert_eq!(bounds(cell(&untrusted, 3, 5)), (1, 3));

    scratch.write(
        "high.json",
        scratch
            .read("high.json")
            .replace("\"upper\": 2", "\"upper\": 1"),
    );
    let atlas = scratch
        .run("atlas . --json")
        .exits(1)
        .says("high.json is rejected")
        .json();
    assert_eq!(
        (bounds(cell(&atlas, 6, 4)), bounds(cell(&atlas, 3, 5))),
        ((1, 3), (3, 3))
    );
    scratch.write("kept", "before");
    scratch.run("atlas . --out kept").exits(1);
    assert_eq!(scratch.read("kept"), "before");
    Scratch::new()
        .run("atlas .")
        .exits(2)
        .says("no certificate");
}

#[test]
fn each_format_shows_the_grid_and_keeps_names_as_text() {
    let scratch = two_certificates();
    for extension in ["json", "json.minisig"] {
        std::fs::rename(
            scratch.path(&format!("low.{extension}")),
            scratch.path(&format!("<b>|&\x1b.{extension}")),
        )
        .unwrap();
    }
    let print = |format: &str| {
        scratch
            .run(&format!("atlas . --w 3 --t 6 --format {format}"))
            .exits(0)
    };
    print("text")
        .says("    3    0    1  1-2  1-3    3    3\n")
        .says("at least 3 at (3, 5-6)\n    ./<b>|&\\u{1b}.json");
    print("markdown")
        .says("| **3** | 0 | 1 | 1-2 | 1-3 | 3 | 3 |")
        .says(r"| ./\<b\>\|\&\\u\{1b\}.json |");
    print("svg").says(r"s(3, 6): at least 3 (./&lt;b&gt;|&amp;\u{1b}.json), at most 3 (trivial)");
}

#[test]
fn the_committed_evidence_proves_what_the_docs_show() {
    let scratch = Scratch::new();
    let mut command = scratch.command("atlas certificates/optimum --format svg --w 16 --t 20");
    let atlas = Ran::of(command.current_dir(repository(""))).exits(0).stdout;
    let picture = std::fs::read_to_string(repository("docs/atlas.svg")).unwrap();
    // A cell or a threshold has its tooltip and its value on a line. The grids differ in size.
    let words = |line: &str| -> Vec<String> {
        let texts = line.split('<').filter_map(|tag| tag.split_once('>'));
        texts.map(|(_, text)| text.to_owned()).collect()
    };
    let proved = Vec::from_iter(atlas.lines().map(words));
    let shown = picture.lines().filter(|line| line.contains("<title>"));
    let shown = shown.inspect(|line| assert!(proved.contains(&words(line)), "{line}"));
    assert_eq!(shown.count(), 109);
    assert!(picture.matches("stroke-dasharray").count() <= 6);
    for (w, t, cost) in [
        (9, 4, 3),
        (5, 8, 4),
        (4, 16, 3),
        (16, 5, 3),
        (5, 20, 4),
        (6, 14, 4),
        (7, 11, 4),
    ] {
        let opening = format!("s({w}, {t}): at least {cost} (");
        let line = atlas.lines().find(|line| line.contains(&opening));
        assert!(line.unwrap().contains(&format!("at most {cost} (")));
    }
}
