//! What a program is told of a fleet, and how it may answer.

use serde_json::json;

use super::super::figures;
use super::{JSON, rerun};
use crate::common::Scratch;

/// Two keys, each owned by all of the live backends, in the order given.
const ALL: &str = "sed 's/ /+/g; s/.*/& &/'";
const TWO: &str = "membership --slots 2 --backends a,b --replicas 2 --ordered --exec-rechecks 1";

#[test]
fn owners_may_be_joined_or_printed_as_lists() {
    let (scratch, flags) = (Scratch::new(), format!("{TWO} {JSON}"));
    let plain = figures(&scratch.exec(&flags, ALL).exits(0));
    for style in [
        r#"s/ /", "/; s/.*/[["&"], ["&"]]/"#,
        r#"s/ /+/; s/.*/["&","&"]/"#,
        r"s/.*/[[&] [&]]/",
        r"s/ /, /; s/.*/(&,) (&,)/",
    ] {
        let ran = scratch.exec(&flags, &format!("sed '{style}'"));
        assert_eq!(figures(&ran.exits(0)), plain, "{style}");
    }
    for (answer, rule, owners) in [
        ("a+b -", "count", json!([])),
        ("[[\"a\",\"b\"],[]]", "count", json!([])),
        ("[a+b, None]", "count", json!([])),
        ("a+b a+b+a", "count", json!(["a", null])),
        ("a+b a+a", "twice", json!(["a", "a"])),
        ("a+b a+c", "unable", json!(["a", null])),
        ("a+b -+a", "unable", json!([null, "a"])),
    ] {
        let failure = &scratch
            .exec(&flags, &format!("sed 's/.*/{answer}/'"))
            .exits(1)
            .json()["failure"];
        assert_eq!(
            [&failure["key"], &failure["rule"], &failure["owners"]],
            [&json!(2), &json!(rule), &owners]
        );
    }
    for (answer, message) in [
        ("a b a b", "join a key's owners with `+`"),
        ("a+b", "write `-`"),
        ("a+ b", "between two owners"),
        ("a++b a", "between two owners"),
        ("[[a,b],[a,b]", "brackets or quotes"),
        ("[[[a]],[b]]", "brackets or quotes"),
    ] {
        scratch
            .exec(&flags, &format!("sed 's/.*/{answer}/'"))
            .exits(2)
            .says(message);
    }
}

#[test]
fn a_program_is_told_the_keys_the_zones_and_exact_weights() {
    let scratch = Scratch::new();
    scratch.write(
        "fleet.csv",
        "name,zone,weight\nit's,east,0.001\nb,west,2.50\n",
    );
    scratch.write("keys.csv", "key,eligible\n\"x, y\",\n[z],\n");
    let program = r#"echo "$WTA_ZONES $WTA_WEIGHTS $WTA_REPLICAS" > told; cat "$WTA_KEYS" >> told
        tee -a asked | sed 's/.*/b b/'"#;
    let flags =
        "membership --fleet fleet.csv --keys keys.csv --reweight 0.125 --threads 1 --ordered";
    let result = scratch
        .exec(&format!("{flags} {JSON}"), program)
        .exits(1)
        .json();
    let states = "it's=0.001 b=2.5\nb=2.5\nit's=0.000125 b=2.5\nit's=0.001\nit's=0.001 b=0.3125\n";
    assert!(
        scratch.read("asked").starts_with(states),
        "{}",
        scratch.read("asked")
    );
    // The command finds the keys after the run has ended.
    scratch.write("asked", "");
    assert_eq!(rerun(&scratch, &result["failure"]), [["b", "b"]]);
    assert_eq!(scratch.read("asked"), "it's=0.001\n");
    assert_eq!(scratch.read("told"), "east,west 0.001,2.5 1\nx, y\n[z]\n");
}

#[test]
fn a_program_that_dies_or_hangs_in_a_walk_is_told_the_shortest() {
    for (ending, message) in [("exit 7", "exit status: 7"), ("sleep 60", "was silent")] {
        // It ends when `c` comes back, and its last answers are lost with it.
        let program = format!(
            r#"while read live; do case "$had/$live" in
                */) had= ;; /*c) had=c ;; c/*c) ;; c/*) had=gone ;; gone/*c) {ending} ;; esac
                [ -z "$live" ] || out="$out ${{live%% *}}"
            done; printf '%s\n' $out"#
        );
        let flags = "membership --slots 1 --backends b,c --history 3 --ordered --exec-rechecks 1 --exec-timeout 1";
        Scratch::new()
            .exec(&format!("{flags} --threads 1"), &program)
            .exits(2)
            .says(message)
            .says("in the walk [b, c], then [b], then [b, c]")
            .says(r"printf '%s\n' '' 'b c' b 'b c' | WTA_SLOTS=1");
    }
}

#[test]
fn a_table_may_have_replicas_and_weights_in_any_shape() {
    let (scratch, flags) = (
        Scratch::new(),
        format!("membership --keys keys --backends a,b --replicas 2 {JSON}"),
    );
    scratch.write("keys", "k2\nk1\n");
    let program = "sed 's/a b/a+b b+a/; s/^.$/& &/'";
    for table in [
        "live,k1,k2\na b,b+a,a+b\na,a,a\nb,b,b\n",
        "a b,a+b,b+a\na,a,a\nb,b,b\n",
        "live;owners\na=1 b=1;a+b b+a\na;a a\nb;b b\n",
        "live,slot1,slot2\na b,\"['a', 'b']\",b a\na,a,a\nb,b,b\n",
        "live,owners\na b,\"[['a', 'b'], ['b', 'a']]\"\na,\"[['a'], ['a']]\"\nb,\"[['b'], ['b']]\"\n",
        r#"[{"live": ["a", "b"], "owners": [["a", "b"], ["b", "a"]]},
            {"live": ["a"], "owners": [["a"], ["a"]]}, {"live": ["b"], "owners": [["b"], ["b"]]}]"#,
    ] {
        scratch.write("table", table);
        let ran = scratch.exec(
            &format!("{flags} --against table --ordered --exec-rechecks 1"),
            program,
        );
        assert_eq!(ran.exits(0).json()["differing"], 0, "{table}");
    }
    // The order of the owners counts.
    let result = scratch
        .exec(&format!("{flags} --against table --ordered"), ALL)
        .exits(1)
        .json();
    assert_eq!(
        [&result["differing"], &result["differing_witness"]["key"]],
        [&json!(1), &json!("k1")]
    );

    let flags = format!(
        "membership --slots 1 --backends a,b --reweight 2 --max-down 1 --table table {JSON}"
    );
    let rows = "live,owner\na=1 b=1,a\na=2 b=1,b\na=1 b=2,b\na=1,a\nb=1,b\n";
    scratch.write("table", format!("{rows}a=2,a\n"));
    let ran = scratch
        .run(&flags)
        .exits(0)
        .says("not asked about were left out: 1");
    assert_eq!(ran.json()["excess_witness"]["then"], json!(["a=2", "b=1"]));
    scratch.write("table", format!("{rows}a=3,a\n"));
    scratch
        .run(&flags)
        .exits(2)
        .says("line 7: `a=3` is not that backend's weight");
}

#[test]
fn a_certificate_is_compared_only_if_it_is_whole_and_about_this_fleet() {
    let (scratch, first) = (Scratch::new(), "cut -d ' ' -f 1");
    let size = "membership --slots 1 --backends a,b,c --ordered --exec-rechecks 1";
    let ask = |flags: &str, program| scratch.exec(&format!("{size} {flags}"), program);
    std::fs::create_dir(scratch.path("old")).unwrap();
    ask("--out old/plain.json", first).exits(0);
    ask("--out old/few.json --max-down 1", first).exits(0);
    ask("--against old/plain.json --max-down 1 --out new/", first)
        .exits(0)
        .says("differing 0");
    ask("--against old/plain.json --out new/", "sed 's/.* //'")
        .exits(1)
        .says("key 1: c here, a there");
    ask(
        "--against old/plain.json --max-differing 1 --no-certificate",
        "sed 's/.* //'",
    )
    .exits(0);
    ask("--against old/few.json", first)
        .exits(2)
        .says("3 of the 7 states have no row");
    ask("--against old/plain.json --weights 1,2,1", first)
        .exits(2)
        .says("entry 2 of `weights` is 1 there, and 2 here");
    ask("--against old/plain.json --replicas 2", first)
        .exits(2)
        .says("`replicas` is 1 there");
    ask("--against old/plain.json --out old/plain.json", first)
        .exits(2)
        .says("it is being read");
    for table in scratch
        .list("old")
        .iter()
        .filter(|file| file.ends_with(".csv"))
    {
        let table = format!("old/{table}");
        scratch.write(&table, scratch.read(&table).replace(":1", ":2"));
    }
    ask("--against old/few.json --max-down 1", first)
        .exits(2)
        .says("does not have the hash");
}

#[test]
fn a_certificate_with_walks_is_not_replaced_by_one_without() {
    let (scratch, first) = (Scratch::new(), "awk 'NF { print $1 }'");
    let flags =
        "membership --slots 1 --backends 2 --replicas 1 --ordered --exec-rechecks 1 --out c.json";
    scratch
        .exec(&format!("{flags} --history 1"), first)
        .exits(0);
    scratch
        .exec(flags, first)
        .exits(0)
        .says("kept c.json, which has longer walks");
    assert!(scratch.read("c.json").contains("\"tested_history\": 1"));
    let ran = scratch.exec(&format!("{flags} --history 1"), "cut -c 1");
    ran.exits(2).says("means start afresh");
}
