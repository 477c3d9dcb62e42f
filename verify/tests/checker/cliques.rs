//! Kind `cliques`.

use std::collections::HashMap;

use itertools::Itertools;
use serde_json::{Value, json};
use wta_check::{Cause, Domain};

use crate::corpus::assert_every_change_is_rejected;
use crate::model::{self, DOMAINS, Model, is_full, model};
use crate::support::{Desk, assert_rejected, expected, function_of, with};

/// A true certificate, except that it passes over the first `skip` cliques.
fn certificate(
    model: Model,
    function: &Value,
    rows: &[Vec<u32>],
    search: &str,
    skip: usize,
) -> Value {
    let Model { w, t, domain } = model;
    let row: HashMap<_, _> = model.lists(w).into_iter().zip(rows).collect();
    let show = |set: &[u32]| json!({"tasks": set, "assignment": row[set]});
    let colour = |set: &[u32]| {
        let place = |task| set.iter().position(|other| other == task).unwrap() + 1;
        is_full(set, row[set]).then(|| row[set].iter().map(place).collect_vec())
    };
    let (mut candidates, mut shift_edges, mut cliques, mut failing) = (0, 0, vec![], vec![]);
    'search: for set in model::model(w, t, "sets").lists(w) {
        let own = colour(&set);
        failing.extend(own.is_none().then(|| show(&set)));
        for task in 1..set[0] {
            let tasks = [&[task], &set[..]].concat();
            let matches = |subset: Vec<u32>| own.is_some() && colour(&subset) == own;
            candidates += 1;
            shift_edges += u32::from(matches(tasks[..w].to_vec()));
            if tasks.iter().copied().combinations(w).all(matches) {
                cliques.push(json!({"tasks": tasks, "colour": own, "from": show(&tasks[..w]), "to": show(&set)}));
                if search == "first" && cliques.len() > skip {
                    break 'search;
                }
            }
        }
    }
    json!({
        "format": 1, "kind": "cliques", "function": function, "w": w, "t": t, "domain": domain,
        "search": search, "candidates": candidates, "shift_edges": shift_edges,
        "cliques": cliques.len() - if search == "first" { skip } else { 0 },
        "failing_states": failing.len(), "failure": failing.first(), "witness": cliques.get(skip),
        "verdict": if failing.is_empty() { "holds" } else { "violated" },
    })
}

fn cliques(model: Model, function: &Value, search: &str) -> Value {
    certificate(model, function, &model.rows(function), search, 0)
}

#[test]
fn every_expected_count_is_accepted() {
    let desk = Desk::new();
    for case in expected("cliques") {
        let [w, t] = ["w", "t"].map(|field| case[field].as_u64().unwrap());
        let claim = cliques(
            model(w as usize, t as u32, "sets"),
            &function_of(&case),
            "all",
        );
        assert_eq!(claim["cliques"], case["cliques"]);
        assert_eq!(claim["shift_edges"], case["shift_edges"]);
        let proved = desk.check(&claim).unwrap();
        assert_eq!(
            (proved.holds, proved.lower, proved.upper),
            (true, None, None)
        );
    }
}

#[test]
fn every_small_search_agrees_with_the_model() {
    let desk = Desk::new();
    for (w, more, domain, search) in
        itertools::iproduct!(1..=3, [0, 1, 4], DOMAINS, ["all", "first"])
    {
        for function in [
            json!({"algo": "balls-to-bins", "seed": 3, "c": 1}),
            json!({"algo": "balls-to-bins", "seed": 3, "bins": [2, 2, 1]}),
        ] {
            let claim = cliques(model(w, w as u32 + more, domain), &function, search);
            assert_eq!(
                desk.check(&claim).unwrap().holds,
                claim["failing_states"] == 0
            );
        }
    }
}

#[test]
fn a_shift_edge_need_not_be_a_clique() {
    let (desk, model) = (Desk::new(), model(2, 3, "multisets"));
    let rows = [[1, 1], [1, 2], [2, 2], [3, 1], [2, 3], [3, 3]].map(Vec::from);
    let claim = certificate(model, &desk.attach(&model.csv(&rows)), &rows, "all", 0);
    assert_eq!(
        (&claim["cliques"], &claim["shift_edges"]),
        (&json!(0), &json!(1))
    );
    assert_eq!(desk.check(&claim).unwrap().domain, Some(Domain::Multisets));

    let witness = cliques(model, &json!({"algo": "sorted"}), "all")["witness"].clone();
    let lie = with(&with(&claim, "/cliques", json!(1)), "/witness", witness);
    assert_rejected(desk.check(&lie), Cause::False, "not a monochromatic clique");
}

#[test]
fn only_the_first_clique_is_accepted_and_one_shard_sees_to_it() {
    let (desk, model, sorted) = (Desk::new(), model(2, 5, "sets"), json!({"algo": "sorted"}));
    for (search, words) in [("all", "`witness`"), ("first", "`cliques`")] {
        let later = certificate(model, &sorted, &model.rows(&sorted), search, 2);
        assert_rejected(desk.check(&later), Cause::False, words);
        assert_eq!(desk.run("claim.json --quick").status, 3);
        assert_eq!(desk.shards("claim.json", 3).iter().sum::<i32>(), 1);
    }
}

#[test]
fn a_spoilt_search_is_rejected() {
    let function = json!({"algo": "random-permutation", "seed": 0});
    assert_every_change_is_rejected(
        &Desk::new(),
        &cliques(model(3, 9, "sets"), &function, "all"),
    );
}
