//! The flags that ask for a fleet, and what it means to leave one out.

use serde_json::{Value, json};

use crate::fleet_model::{Fleet, fleet};
use crate::support::{Desk, with};

#[track_caller]
fn assert_gates(desk: &Desk, claim: &Value, met: &[&str], unmet: &[&str]) {
    desk.certify("a.json", claim);
    for (gates, status) in [(met, 0), (unmet, 1)] {
        for flags in gates {
            let run = desk.run(&format!("a.json {flags}"));
            assert_eq!(run.status, status, "{flags}\n{}{}", run.out, run.err);
            assert!(run.out.lines().all(|line| line.len() <= 80), "{}", run.out);
        }
    }
}

#[test]
fn a_gate_that_knows_no_fleets_lets_no_weaker_one_pass() {
    let (desk, whole) = (Desk::new(), fleet(6, "aabb"));
    let gate = "--slots 6 --backends 4 --max-excess 0";
    let gates = [gate, &format!("{gate} --min-live 2"), "--slots 6"];
    let wider = Fleet {
        reweight: vec![2000],
        lose_zones: true,
        ..whole.clone()
    };
    for fleet in [&whole, &wider] {
        assert_gates(
            &desk,
            &fleet.sound(&desk),
            &gates,
            &["--w 6", "--max-cost 9"],
        );
    }
    desk.write(
        "keys.csv",
        "key,eligible\n1,1 2\n2,1 2\n3,1 2\n4,1 2\n5,1 2\n6,1 2\n",
    );
    let eligible = Some(vec![vec![1, 2]; 6]);
    for (flag, value, fleet) in [
        (
            "--max-down",
            "0",
            Fleet {
                max_down: 0,
                ..wider.clone()
            },
        ),
        (
            "--max-down",
            "1",
            Fleet {
                max_down: 1,
                ..wider.clone()
            },
        ),
        (
            "--replicas",
            "3",
            Fleet {
                replicas: 3,
                ..whole.clone()
            },
        ),
        (
            "--spread",
            "",
            Fleet {
                spread: true,
                ..whole.clone()
            },
        ),
        (
            "--keys",
            "keys.csv",
            Fleet {
                eligible,
                ..whole.clone()
            },
        ),
    ] {
        let asked = format!("--backends 4 {flag} {value}");
        assert_gates(&desk, &fleet.sound(&desk), &["", &asked], &gates);
        let out = desk.run(&format!("a.json {gate}")).out;
        assert!(out.contains(&format!("ask for its {flag}\n")), "{out}");
    }
    // Its only pairs change a weight, so it says nothing of a loss.
    let never_down = Fleet {
        min_live: 4,
        ..wider
    }
    .sound(&desk);
    assert_gates(
        &desk,
        &never_down,
        &["--max-excess 0 --reweight 2 --min-live 4"],
        &gates[..2],
    );
}

#[test]
fn a_result_must_have_every_state_that_is_asked_for() {
    let desk = Desk::new();
    let near = Fleet {
        reweight: vec![500, 2000],
        max_down: 2,
        lose_zones: true,
        ..fleet(3, "aaab")
    };
    assert_gates(
        &desk,
        &near.sound(&desk),
        &[
            "--max-down 1",
            "--min-live 2",
            "--max-down 3 --min-live 2",
            "--max-down 2 --min-live 1 --lose-zones",
            "--max-down 2 --reweight 2,0.50",
        ],
        &[
            "--max-down 3",
            "--min-live 1",
            "--max-down 2 --reweight 3",
            "--reweight 2",
            "--min-live 2 --reweight 2",
        ],
    );
    assert_gates(
        &desk,
        &Fleet {
            min_live: 3,
            ..near.clone()
        }
        .sound(&desk),
        &[
            "--max-down 1",
            "--max-down 2 --min-live 3 --lose-zones --reweight 2",
        ],
        &["--max-down 2", "--max-down 1 --lose-zones"],
    );
    let one_zone = Fleet {
        lose_zones: true,
        ..fleet(3, "aa")
    };
    for fleet in [one_zone, fleet(3, "ab")] {
        assert_gates(
            &desk,
            &fleet.sound(&desk),
            &["--replicas 1"],
            &["--lose-zones", "--spread", "--replicas 2"],
        );
    }
}

#[test]
fn a_second_table_and_a_history_can_be_required_and_are_said_to_be_tested() {
    let (desk, fleet) = (Desk::new(), fleet(3, "ab"));
    assert_gates(
        &desk,
        &fleet.sound(&desk),
        &[],
        &["--max-differing 9", "--history 1"],
    );
    let (ours, mut theirs) = (fleet.rendezvous(), fleet.rendezvous());
    theirs[1][2].clear();
    let claim = with(
        &fleet.claim(&desk, &ours, Some(&theirs)),
        "/tested_history",
        json!(2),
    );
    let against = |table: &Value| format!("--against-sha256 {}", table["sha256"].as_str().unwrap());
    let (right, wrong) = (
        against(&claim["against"]),
        against(&claim["function"]["table"]),
    );
    assert_gates(
        &desk,
        &claim,
        &[
            &format!("{right} --max-differing 1"),
            "--history 1",
            "--history 2",
        ],
        &[&format!("{wrong} --max-differing 1"), &right, "--history 3"],
    );
    let shown = &desk.run("a.json --json").json()["certificates"][0];
    assert_eq!(
        (&shown["differing"], &shown["fleet"]["tested_history"]),
        (&json!(1), &json!(2))
    );
    assert_eq!(
        shown["claim"]
            .as_str()
            .unwrap()
            .matches("tested, not shown")
            .count(),
        2
    );
}

#[test]
fn the_fleet_and_the_keys_are_shown_and_can_be_required() {
    let desk = Desk::new();
    let eligible = Some(vec![vec![1, 3], vec![1, 2, 3]]);
    let mut claim = Fleet {
        weights: vec![500, 1000, 2250],
        eligible,
        ..fleet(2, "eew")
    }
    .sound(&desk);
    (claim["names"], claim["keys"]) = (json!(["c", "b", "a"]), json!(["x, \"y\"", "z"]));
    desk.certify("a.json", &claim);
    let lists = "  weights: 0.5, 1, 2.25\n  zones: e, e, w\n  keys: x, \"y\", z\n  eligible: {c a} for 1 key, {c b a} for 1 key\n";
    assert!(desk.run("a.json").out.contains(lists));

    let files =
        "name,weight,zone\nc,0.5,e\nb,,e\na,2.25,w\n|key,eligible\n\"x, \"\"y\"\"\",a c\nz,\n";
    for (old, new, status) in [
        ("", "", 0),
        ("\n", "\r\n\r\n", 0),
        ("name,weight,zone", "\u{feff}\"Name\", Weight ,ZONE", 0),
        (
            "name,weight,zone\nc,0.5,e\nb,,e\na,2.25,w",
            "zone;name;weight\ne;c;.5\ne;b\nw;a;2.250",
            0,
        ),
        ("z,", "z,a b c", 0),
        ("0.5", "0.501", 1),
        ("b,,e", "b,,w", 1),
        ("b,,e", "d,,e", 1),
        ("a c", "a b", 1),
        ("a c", "", 1),
        ("z,", "z,a b", 1),
        ("z,", "y,", 1),
        ("z,\n", "", 1),
        ("0.5", "0", 2),
        ("b,,e", "c,,e", 2),
        ("b,,e", "b,,e,f", 2),
        ("weight", "wieght", 2),
        ("z,", "\"z,", 2),
    ] {
        let files = files.replace(old, new);
        let (fleet, keys) = files.split_once('|').unwrap();
        desk.write("fleet.csv", fleet);
        desk.write("keys.csv", keys);
        let run = desk.run("a.json --fleet fleet.csv --keys keys.csv");
        assert_eq!(run.status, status, "{files}{}", run.err);
    }

    let mut claim = Fleet {
        weights: vec![500, 1000],
        ..fleet(2, "ab")
    }
    .sound(&desk);
    claim["keys"] = json!(["x, y", "z"]);
    desk.write("list", "x, y\nz");
    desk.write("other", "z\nx, y\n");
    assert_gates(
        &desk,
        &claim,
        &["--keys list --weights 0.5,1"],
        &["--keys other", "--weights 1,2"],
    );
}
