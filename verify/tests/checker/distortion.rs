//! Kind `distortion`.

use itertools::Itertools;
use serde_json::{Value, json};
use wta_check::Cause;

use crate::corpus::assert_every_change_is_rejected;
use crate::model::{DOMAINS, Model, is_full, model, tasks};
use crate::support::{Desk, assert_rejected, with};

/// A true certificate, and all its pairs in order.
fn distortion(model: Model, function: &Value) -> (Value, Vec<Value>) {
    let (states, rows) = (model.lists(model.w), model.rows(function));
    let show = |at: usize| json!({"tasks": tasks(&states[at]), "assignment": rows[at]});
    let copies = |at: usize, task| states[at].iter().filter(|&&other| other == task).count();
    let mut pairs = Vec::new();
    for (to, from) in (0..states.len()).flat_map(|to| (0..to).map(move |from| (to, from))) {
        let moved = rows[from]
            .iter()
            .zip(&rows[to])
            .filter(|(a, b)| a != b)
            .count();
        let distance: usize = (1..=model.t)
            .map(|x| copies(from, x).abs_diff(copies(to, x)))
            .sum();
        pairs.push(
            json!({"moved": moved, "distance": distance, "from": show(from), "to": show(to)}),
        );
    }
    let failing = (0..states.len())
        .filter(|&at| !is_full(&states[at], &rows[at]))
        .collect_vec();
    let claim = json!({
        "format": 1, "kind": "distortion", "function": function,
        "w": model.w, "t": model.t, "domain": model.domain,
        "vectors": states.len(), "pairs": pairs.len(),
        "failing_states": failing.len(), "failure": failing.first().map(|&at| show(at)),
        "least": pairs.iter().min_by(|a, b| ratio(a).total_cmp(&ratio(b))),
        "greatest": pairs.iter().min_by(|a, b| ratio(b).total_cmp(&ratio(a))),
        "verdict": if failing.is_empty() { "holds" } else { "violated" },
    });
    (claim, pairs)
}

fn ratio(pair: &Value) -> f64 {
    pair["moved"].as_f64().unwrap() / pair["distance"].as_f64().unwrap()
}

#[test]
fn every_small_embedding_agrees_with_the_model() {
    let desk = Desk::new();
    for (w, t, domain) in itertools::iproduct!(1..=3, [1, 3, 5], DOMAINS) {
        for function in [
            json!({"algo": "random-permutation", "seed": 3}),
            json!({"algo": "balls-to-bins", "seed": 3, "bins": [2, 2, 1]}),
        ] {
            if domain != "sets" || w <= t as usize {
                let (claim, _) = distortion(model(w, t, domain), &function);
                assert_eq!(
                    desk.check(&claim).unwrap().holds,
                    claim["failing_states"] == 0
                );
            }
        }
    }
}

#[test]
fn only_the_first_extreme_pairs_are_accepted() {
    let desk = Desk::new();
    let (claim, pairs) = distortion(model(2, 3, "up-to"), &json!({"algo": "sorted"}));
    for (field, pair) in itertools::iproduct!(["least", "greatest"], &pairs) {
        let result = desk.check(&with(&claim, &format!("/{field}"), pair.clone()));
        if *pair == claim[field] {
            let _ = result.unwrap();
        } else {
            assert_rejected(
                result,
                Cause::False,
                &format!("`{field}` is not the first extreme"),
            );
        }
    }
}

#[test]
fn the_shards_together_find_a_pair_that_was_passed_over() {
    let desk = Desk::new();
    let (claim, pairs) = distortion(model(2, 4, "sets"), &json!({"algo": "sorted"}));
    let second = pairs
        .iter()
        .filter(|pair| ratio(pair) == 1.0)
        .nth(1)
        .unwrap();
    desk.certify("true.json", &claim);
    desk.certify("false.json", &with(&claim, "/greatest", second.clone()));
    assert_eq!(desk.shards("true.json", 4), [0; 4]);
    assert_eq!(desk.shards("false.json", 4).iter().sum::<i32>(), 1);
    assert_eq!(desk.run("false.json --quick").status, 3);
    assert_eq!(desk.run("false.json --audit 6").status, 1);
}

#[test]
fn too_many_vectors_are_rejected() {
    let desk = Desk::new();
    let (claim, _) = distortion(model(2, 2, "multisets"), &json!({"algo": "sorted"}));
    for field in ["/w", "/t"] {
        assert_rejected(
            desk.check(&with(&claim, field, json!(1 << 19))),
            Cause::TooLarge,
            "vectors",
        );
    }
}

#[test]
fn a_spoilt_distortion_is_rejected() {
    let function = json!({"algo": "random-permutation", "seed": 4});
    let (claim, _) = distortion(model(4, 4, "multisets"), &function);
    assert_every_change_is_rejected(&Desk::new(), &claim);
}
