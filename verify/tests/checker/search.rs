//! Kind `search`: a witness proves only a lower bound, and only a theorem meets `--max-cost`.

use serde_json::{Value, json};
use wta_check::{Cause, Kind};

use crate::corpus::assert_every_change_is_rejected;
use crate::model::{Model, is_full, model};
use crate::support::{Desk, assert_rejected, with};

/// The certificate of a search that found this pair, with the `upper` and `verdict` it should have.
fn found(model: Model, function: &Value, ends: [&[u32]; 2], upper: u32, verdict: &str) -> Value {
    let [a, b] = ends.map(|tasks| model.assign(function, tasks));
    let lower = a.iter().zip(&b).filter(|(a, b)| a != b).count();
    let shown = |at: usize, assignment| json!({"tasks": ends[at], "assignment": assignment});
    json!({
        "format": 1, "kind": "search", "signer": null, "function": function,
        "w": model.w, "t": model.t, "domain": model.domain, "lower": lower, "upper": upper,
        "witness": {"from": shown(0, &a), "to": shown(1, &b)},
        "failure": (!is_full(ends[0], &a)).then(|| shown(0, &a)),
        "max_cost": null, "verdict": verdict,
    })
}

/// `network` at w = t = 128, where the theorem gives 99.
fn network() -> Value {
    let (from, to): (Vec<u32>, Vec<u32>) = ((1..=128).collect(), (2..=128).chain([128]).collect());
    let (model, function) = (model(128, 128, "multisets"), json!({"algo": "network"}));
    found(model, &function, [&from, &to], 99, "inconclusive")
}

fn bounded(claim: &Value, most: u64, verdict: &str) -> Value {
    with(
        &with(claim, "/max_cost", json!(most)),
        "/verdict",
        json!(verdict),
    )
}

#[test]
fn a_spoilt_search_is_rejected() {
    let (model, sorted) = (model(5, 4, "multisets"), json!({"algo": "sorted"}));
    let claim = found(
        model,
        &sorted,
        [&[1, 2, 2, 3, 4], &[2, 2, 3, 4, 4]],
        3,
        "holds",
    );
    assert_every_change_is_rejected(&Desk::new(), &claim);
}

#[test]
fn the_upper_bound_is_the_checkers_own() {
    let desk = Desk::new();
    let (a, b) = (&[1, 1, 1, 1, 2][..], &[1, 1, 1, 2, 2][..]);
    for (function, t, domain, ends, upper, verdict) in [
        (
            json!({"algo": "sorted"}),
            2,
            "multisets",
            [a, b],
            1,
            "holds",
        ),
        (
            json!({"algo": "sorted"}),
            3,
            "multisets",
            [b, a],
            2,
            "inconclusive",
        ),
        (
            json!({"algo": "sorted"}),
            2,
            "up-to",
            [&a[..4], a],
            5,
            "inconclusive",
        ),
        (
            json!({"algo": "greedy", "seed": 0}),
            2,
            "multisets",
            [a, b],
            5,
            "inconclusive",
        ),
        (
            json!({"algo": "network"}),
            1,
            "up-to",
            [&[], &[1]],
            1,
            "holds",
        ),
        (
            json!({"algo": "network"}),
            u32::MAX,
            "multisets",
            [&[1, 7, 9, 1 << 31, u32::MAX], &[1, 7, 8, 9, u32::MAX]],
            5,
            "inconclusive",
        ),
    ] {
        let claim = found(model(5, t, domain), &function, ends, upper, verdict);
        let proved = desk.check(&claim).unwrap();
        assert_eq!(
            (proved.kind, proved.holds),
            (Kind::Search, verdict == "holds")
        );
        assert_eq!(proved.cost_at_most, Some(upper));
        assert_eq!(
            (proved.lower, proved.upper, proved.switching_cost),
            (None, None, None)
        );
        let less = with(&claim, "/upper", json!(upper - 1));
        assert_rejected(desk.check(&less), Cause::False, "`upper`");
    }
}

#[test]
fn only_a_theorem_meets_max_cost() {
    let (desk, claim) = (Desk::new(), network());
    let lower = claim["lower"].as_u64().unwrap();
    for (most, verdict, alone, gated) in [
        (99, "holds", 0, 0),
        (500, "holds", 0, 0),
        (98, "inconclusive", 3, 0),
        (lower, "inconclusive", 3, 0),
        (lower - 1, "violated", 1, 1),
    ] {
        for other in ["holds", "inconclusive", "violated"] {
            let result = desk.check(&bounded(&claim, most, other));
            assert_eq!(result.is_ok(), other == verdict, "{most} {other}");
        }
        desk.certify("all/a.json", &bounded(&claim, most, verdict));
        let run = desk.run("all");
        assert_eq!(run.status, alone);
        assert!(run.out.starts_with(verdict), "{}", run.out);
        let shown = &desk.run("all --json").json()["certificates"][0];
        assert_eq!(shown["cost_at_least"], lower);
        assert_eq!(shown["cost_at_most"], 99);
        assert_eq!(
            desk.run("all --w 128 --domain multisets --max-cost 99")
                .status,
            gated
        );
        assert_eq!(desk.run("all --max-cost 98").status, 1);
    }
}

#[test]
fn a_construction_that_may_leave_a_worker_idle_never_holds() {
    let (desk, model) = (Desk::new(), model(3, 4, "sets"));
    let ends = [&[1, 2, 3][..], &[2, 3, 4]];
    let rounds = |bins: &[u32]| json!({"algo": "balls-to-bins", "seed": 0, "bins": bins});
    let claim = found(model, &rounds(&[1, 1, 1]), ends, 3, "inconclusive");
    assert!(desk.check(&claim).unwrap().inconclusive);
    desk.certify("all/a.json", &claim);
    assert_eq!(desk.run("all --max-cost 3").status, 1);
    assert_rejected(
        desk.check(&bounded(&claim, 3, "holds")),
        Cause::False,
        "`verdict`",
    );
    let sound = with(&claim, "/failure", claim["witness"]["to"].clone());
    assert_rejected(desk.check(&sound), Cause::False, "is fully assigned");

    let claim = found(model, &rounds(&[1, 1]), ends, 3, "violated");
    let proved = desk.check(&claim).unwrap();
    assert!(!proved.holds && !proved.inconclusive);
    for (pointer, value, words) in [
        ("/failure", Value::Null, "not fully assigned"),
        ("/failure/assignment/0", json!(0), "`failure.assignment`"),
        ("/failure/tasks/0", json!(2), "not a state"),
        (
            "/witness/to",
            claim["witness"]["from"].clone(),
            "not adjacent",
        ),
        ("/verdict", json!("inconclusive"), "`verdict`"),
    ] {
        assert_rejected(
            desk.check(&with(&claim, pointer, value)),
            Cause::False,
            words,
        );
    }
}

#[test]
fn a_search_without_a_witness_holds_only_where_there_is_no_pair() {
    let (desk, mut claim) = (Desk::new(), network());
    (claim["witness"], claim["lower"]) = (Value::Null, json!(0));
    assert!(desk.check(&claim).unwrap().inconclusive);
    (claim["upper"], claim["verdict"]) = (json!(0), json!("holds"));
    assert_rejected(desk.check(&claim), Cause::False, "`upper`");
    assert!(
        desk.check(&with(&claim, "/domain", json!("sets")))
            .unwrap()
            .holds
    );
    for (pointer, value, cause) in [
        ("/w", json!((1 << 20) + 1), Cause::TooLarge),
        ("/t", json!(1_u64 << 32), Cause::TooLarge),
        ("/t", json!(0), Cause::Malformed),
        ("/function", desk.attach(""), Cause::Malformed),
    ] {
        assert_rejected(desk.check(&with(&claim, pointer, value)), cause, "");
    }
}

#[test]
fn a_search_adds_nothing_to_the_atlas() {
    let desk = Desk::new();
    desk.certify("one/a.json", &crate::model::small());
    desk.certify("two/a.json", &crate::model::small());
    let (model, sorted) = (
        model(2, 2, "multisets"),
        json!({"algo": "greedy", "seed": 0}),
    );
    let claim = found(model, &sorted, [&[1, 1], &[1, 2]], 2, "inconclusive");
    desk.certify("two/b.json", &claim);
    desk.certify("two/c.json", &network());
    let [one, two] = ["one", "two"].map(|folder| desk.run(&format!("--atlas {folder} --json")));
    assert_eq!(two.status, 0, "{}", two.err);
    assert_eq!(
        one.json()["cells"].to_string().replace("one/", "two/"),
        two.json()["cells"].to_string()
    );
}
