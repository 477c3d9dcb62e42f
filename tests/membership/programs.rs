//! Filters, and the ways in which they go wrong.

use serde_json::json;

use super::{JSON, MODULO, figures};
use crate::common::{Scratch, has_python, repository};

#[test]
fn an_answer_may_be_printed_as_a_list() {
    let scratch = Scratch::new();
    for backends in [
        "12",
        "[::1]:80,[::2],it's,a-rather-long-name.example:11211,é,7",
    ] {
        let flags = format!(
            "membership --slots 30 --backends {backends} --ordered --exec-rechecks 1 {JSON}"
        );
        let plain = figures(&scratch.exec(&flags, MODULO).exits(0));
        for style in [
            r#"s/ $//; s/ /", "/g; s/.*/["&"]/"#,
            r"s/ $//; s/ /,/g; s/$/\r/",
            r"s/.*/( & )/",
            r#"s/ $//; s/ /"], ["/g; s/.*/[["&"]]/"#,
        ] {
            let ran = scratch.exec(&flags, &format!("{MODULO} | sed '{style}'"));
            assert_eq!(figures(&ran.exits(0)), plain, "{style}");
        }
    }
}

#[test]
fn an_owner_that_is_not_live_is_a_violation() {
    let scratch = Scratch::new();
    let flags = "membership --slots 2 --backends east,west --no-certificate";
    scratch
        .exec(flags, "sed 's/.*/west east/'")
        .exits(1)
        .says("violated: an owner is not live in 2 states")
        .says("  live: west\n  slot 2 goes to east, which is not live");
    let ran = scratch.exec(&format!("{flags} --json"), "sed 's/.*/east None/'");
    let result = ran.exits(1).says("`None` is none of the names").json();
    assert_eq!(result["failing_states"], 3);
    assert_eq!(
        result["failure"],
        json!({"live": ["east", "west"], "slot": 2, "owner": null})
    );
    for owner in ["0", "3", "257", "-1"] {
        let command = format!("sed 's/.*/{owner}/'");
        let ran = scratch.exec(
            &format!("membership --slots 1 --backends 2 {JSON}"),
            &command,
        );
        assert_eq!(ran.exits(1).json()["failing_states"], 3);
    }
}

#[test]
fn an_answer_that_depends_on_the_order_is_a_violation_unless_that_is_allowed() {
    let scratch = Scratch::new();
    let flags = "membership --slots 4 --backends west,east";
    scratch
        .exec(flags, MODULO)
        .exits(1)
        .says("violated: the answer depends on the order of the backends")
        .says("slot 1 went to west, and then to east\n  the second time, the order was east, west")
        .says("--ordered");
    assert!(scratch.list(".").is_empty());
    scratch.exec(&format!("{flags} --ordered"), MODULO).exits(0);
}

#[test]
fn an_answer_that_differs_in_the_fifteenth_process_is_a_violation() {
    // The least backend owns the slot, but in one process the greatest does.
    let command = "n=1; until mkdir started/$n 2>/dev/null; do n=$((n + 1)); done
        [ $n = 15 ] && order=-r
        while read live; do printf '%s\\n' $live | sort $order | head -n 1; done";
    for flags in ["", "--ordered"] {
        let scratch = Scratch::new();
        std::fs::create_dir(scratch.path("started")).unwrap();
        let flags = format!("membership --slots 1 --backends 2 --json {flags}");
        let result = scratch.exec(&flags, command).exits(1).json();
        let found = &result["not_memoryless"];
        assert_eq!([&found["first"], &found["second"]], [1, 2]);
        assert_eq!(found["by_order"], false);
        assert_eq!(scratch.list("."), ["started"]);
    }
}

#[test]
fn an_answer_of_the_wrong_length_is_an_error_that_names_its_state() {
    Scratch::new()
        .exec("membership --slots 2 --backends east,west", "cat")
        .exits(2)
        .says("for the state [west]: it has 1 entry, and --slots is 2");
}

#[test]
fn the_example_ring_moves_nothing_needlessly() {
    if has_python() {
        let command = format!("python3 '{}'", repository("examples/ring.py").display());
        let flags = "membership --slots 271 --backends east,west,north,south --max-excess 0";
        Scratch::new()
            .exec(flags, &command)
            .exits(0)
            .says("excess 0");
    }
}
