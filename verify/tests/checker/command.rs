//! The program: exit statuses, words and JSON.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::model::{model, small};
use crate::support::{Desk, with};

#[test]
fn a_true_certificate_holds_and_the_signer_is_accounted_for() {
    let desk = Desk::new();
    desk.certify("a.json", &small());
    let run = desk.run("a.json");
    assert_eq!((run.status, run.err.as_str()), (0, ""));
    assert!(run.out.starts_with("holds: a.json") && run.out.contains("unauthenticated"));
    let run = desk.run("a.json --trust keys --threads 1");
    assert_eq!(run.status, 0);
    assert!(run.out.contains("is trusted") && !run.out.contains("unauthenticated"));
    let run = desk.run("a.json --quiet");
    assert_eq!((run.status, run.out.as_str()), (0, ""));
}

#[test]
fn json_gives_the_verdict_and_what_is_proved() {
    let desk = Desk::new();
    desk.certify(
        "a.json",
        &model(2, 3, "sets").sweep(&json!({"algo": "sorted"})),
    );
    let expected = json!({
        "verdict": "holds", "mode": "full", "shard": null, "authenticated": true, "matches": null,
        "certificates": [{
            "path": "a.json", "verdict": "holds", "rejection": null, "signer": desk.signer(),
            "kind": "sweep", "w": 2, "t": 3, "domain": "sets", "lower": null, "upper": 2,
            "function": {"algo": "sorted"}, "switching_cost": 2,
            "min_live": null, "names": null, "weights": null, "pairs": 3, "excess": null, "imbalance": null,
            "claim": "sorted at w = 2, t = 3, sets: switching cost 2, fully assigning",
            "coverage": {"ranges": 1, "recomputed": 1, "share": 1.0}, "miss_chance": null,
        }],
    });
    assert_eq!(desk.run("a.json --json --trust keys").json(), expected);

    desk.write("keys", Desk::new().signer());
    let result = desk.run("a.json --json --trust keys").json();
    assert_eq!(
        (&result["verdict"], &result["authenticated"]),
        (&json!("violated"), &json!(false))
    );
    assert_eq!(result["certificates"][0]["rejection"]["cause"], "untrusted");
}

#[test]
fn a_true_record_of_a_violation_fails_in_every_mode() {
    let desk = Desk::new();
    let claim = with(
        &with(&small(), "/max_cost", json!(1)),
        "/verdict",
        json!("violated"),
    );
    desk.certify("a.json", &claim);
    for flags in [
        "",
        "--quick",
        "--audit 1",
        "--shard 1/2",
        "--shard 2/2",
        "--quiet",
    ] {
        let run = desk.run(&format!("a.json {flags}"));
        assert_eq!(run.status, 1);
        assert!(run.out.starts_with("violated: a.json") && run.out.contains("over the bound of 1"));
    }
}

#[test]
fn bad_usage_is_status_2_with_the_cause() {
    let desk = Desk::new();
    desk.certify("a.json", &small());
    for (arguments, words) in [
        ("", "PATH"),
        ("a.json nowhere.json", "nowhere.json"),
        ("a.json --trust nowhere", "trusted keys from nowhere"),
        ("a.json --trust a.json", "line 1"),
        ("a.json --shard 0/2", "1 <= K <= N"),
        ("a.json --shard 3/2", "1 <= K <= N"),
        ("a.json --shard auto", "wta-verify check"),
        ("a.json --audit 0", "--audit"),
        ("a.json --audit 1 --quick", "cannot be used"),
        ("a.json --audit 1 --shard 1/2", "cannot be used"),
        ("a.json --threads 0", "--threads"),
        ("a.json --time-limit nan", "seconds"),
    ] {
        let run = desk.run(arguments);
        assert_eq!((run.status, run.out.as_str()), (2, ""), "{arguments}");
        assert!(run.err.contains(words), "{}", run.err);
    }
}

/// A true claim of 5 x 10^11 pairs.
fn too_long() -> Value {
    let t = 1_u64 << 20;
    let histogram = json!([0, t * (t - 1) / 2]);
    let mut claim = model(1, 2, "sets").sweep(&json!({"algo": "sorted"}));
    claim["ranges"] = json!([{"states": t, "failing_states": 0, "histogram": histogram}]);
    (claim["t"], claim["states"], claim["pairs"]) = (json!(t), json!(t), histogram[1].clone());
    with(&claim, "/histogram", histogram)
}

#[test]
fn a_check_out_of_time_is_inconclusive_unless_something_was_wrong() {
    let desk = Desk::new();
    desk.certify("long.json", &too_long());
    desk.write("bad.json", "{}");
    for flags in ["", "--shard 1/1"] {
        let run = desk.run(&format!("long.json --time-limit 0.2 {flags}"));
        assert_eq!(run.status, 3);
        assert!(run.out.contains("inconclusive: out of time"));
    }
    assert_eq!(desk.run("bad.json long.json --time-limit 1").status, 1);
    desk.certify("short.json", &small());
    assert_eq!(desk.run("short.json --time-limit 1e18").status, 0);
}

#[test]
fn no_control_character_reaches_the_terminal() {
    let desk = Desk::new();
    let hostile = "\x1b[2J\r\nholds\u{9b}\u{7f}\u{202e}";
    desk.certify("all/kind.json", &with(&small(), "/kind", json!(hostile)));
    desk.certify(
        "all/domain.json",
        &with(&small(), "/domain", json!(hostile)),
    );
    desk.certify(
        "all/field.json",
        &with(&small(), "/function", json!({hostile: 0})),
    );
    if cfg!(unix) {
        desk.write(&format!("all/{hostile}.json"), "");
    }
    for flags in ["", "--json"] {
        let out = desk.run(&format!("all {flags}")).out;
        assert!(out.contains("[2J") && !out.contains("\nholds"));
        assert!(
            out.chars()
                .all(|c| c == '\n' || c == ' ' || c.is_ascii_graphic()),
            "{out:?}"
        );
    }
}

#[test]
fn every_report_and_the_help_fit_80_columns() {
    let desk = Desk::new();
    let claim = model(12, 3, "up-to").sweep(&json!({"algo": "greedy", "seed": u64::MAX}));
    desk.certify("all/true.json", &with(&claim, "/max_cost", json!(12)));
    desk.certify("bad/false.json", &with(&claim, "/function/seed", json!(1)));
    desk.certify(
        "bad/totals.json",
        &with(&claim, "/histogram", json!(vec![123_456; 13])),
    );
    for arguments in [
        "all bad",
        "all --audit 1",
        "all --shard 100/1000",
        "all --w 12 --t 3 --domain multisets --algo random-permutation --seed 1 --quick",
        "--atlas all --w 20 --t 40",
        "--atlas bad",
        "--help",
        "--atlas --help",
    ] {
        let run = desk.run(arguments);
        assert!(run.status != 2 && !run.out.is_empty());
        for line in run.out.lines().chain(run.err.lines()) {
            assert!(line.chars().count() <= 80, "{arguments}: {line}");
        }
    }
}

#[test]
fn a_long_check_does_not_hold_up_the_next() {
    let desk = Desk::new();
    desk.certify("long.json", &too_long());
    desk.write("bad.json", "{}");
    let run = desk.run("long.json bad.json --threads 2 --time-limit 2");
    assert_eq!(run.status, 1);
    assert!(run.out.starts_with("unchecked: long.json") && run.out.contains("rejected: bad.json"));
}

#[test]
fn a_closed_pipe_leaves_the_exit_status_alone() {
    let desk = Desk::new();
    desk.certify("good.json", &small());
    desk.write("bad.json", "");
    for (arguments, status) in [
        ("good.json", 0),
        ("good.json --json", 0),
        ("good.json bad.json", 1),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk
            .command(arguments)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!(
            (output.status.code(), output.stderr.len()),
            (Some(status), 0)
        );
    }
}
