//! Kind `fleet`: true results are accepted, and well-made lies are not.

use std::collections::BTreeSet;

use itertools::Itertools;
use serde_json::{Value, json};
use wta_check::{Cause, Kind};

use crate::corpus::changes;
use crate::fleet_model::{Answer, Fleet, fleet};
use crate::model::model;
use crate::support::{Desk, assert_rejected, with};

fn random_fleet(random: &mut fastrand::Rng) -> Fleet {
    let reweight = [vec![], vec![], vec![500], vec![1, 1_000_000]][random.usize(..4)].clone();
    let t = random.usize(1..=if reweight.is_empty() { 7 } else { 4 });
    let zones: String = (0..t).map(|_| random.char('a'..='c')).collect();
    let (keys, heaviest) = (
        random.usize(1..12),
        [1, 3000, 1000 * u64::from(u32::MAX)][random.usize(..3)],
    );
    let has_sets = random.u8(..3) == 0;
    let mut set = |_| (1..=t as u32).filter(|_| random.u8(..4) > 0).collect();
    Fleet {
        eligible: has_sets.then(|| (0..keys).map(&mut set).collect()),
        weights: (0..t).map(|_| random.u64(1..=heaviest)).collect(),
        reweight,
        replicas: random.usize(1..=3),
        spread: random.bool(),
        min_live: random.usize(1..=t),
        max_down: random.usize(..=t.min(3)),
        lose_zones: random.bool(),
        ..fleet(keys, &zones)
    }
}

/// One key in `sound` has owners that follow no rule.
fn random_answers(fleet: &Fleet, sound: u32, random: &mut fastrand::Rng) -> Vec<Answer> {
    let mut answers = Vec::new();
    for state in fleet.states() {
        let owners = |key| {
            let mut able = fleet.able(&state, key);
            random.shuffle(&mut able);
            let mut owners = fleet.choose(able);
            if random.u32(..sound) == 0 {
                owners.truncate(random.usize(..fleet.replicas));
                let last = u32::from(owners.len() + 1 == fleet.replicas);
                owners
                    .extend((random.u8(..5) > 0).then(|| random.u32(..=state.len() as u32 + last)));
            }
            owners
        };
        answers.push((0..fleet.keys).map(owners).collect());
    }
    answers
}

#[test]
fn random_fleets_agree_with_the_model_failing_or_not() {
    let (desk, mut random) = (Desk::new(), fastrand::Rng::with_seed(3));
    let mut rules = BTreeSet::new();
    for _ in 0..600 {
        let fleet = random_fleet(&mut random);
        let sound = [2, 20, u32::MAX][random.usize(..3)];
        let [ours, theirs] = [sound, 9].map(|sound| random_answers(&fleet, sound, &mut random));
        let against = [None, Some(&ours[..]), Some(&theirs[..])][random.usize(..3)];
        let claim = fleet.claim(&desk, &ours, against);
        let proved = desk
            .check(&claim)
            .unwrap_or_else(|why| panic!("{why}: {claim}"));
        assert_eq!(
            (proved.kind, proved.holds),
            (Kind::Fleet, claim["failure"].is_null())
        );
        rules.insert(claim["failure"]["rule"].to_string());
    }
    assert_eq!(rules.len(), 5, "{rules:?}");
}

#[test]
fn a_construction_assigns_the_quotas_of_each_states_weights() {
    let (desk, function) = (Desk::new(), json!({"algo": "network"}));
    let fleet = Fleet {
        weights: vec![500, 1500],
        reweight: vec![3000],
        max_down: 1,
        ..fleet(5, "ab")
    };
    // The shares of backend 1 are 1.25, 0, 2.5, 5 and 0.5.
    let answers = [1, 0, 3, 5, 1].map(|first| {
        let quotas = [vec![1; first], vec![2; 5 - first]].concat();
        let owners = model(5, 2, "multisets").assign(&function, &quotas);
        owners.into_iter().map(|owner| vec![owner]).collect()
    });
    let claim = with(&fleet.claim(&desk, &answers, None), "/function", function);
    assert_eq!(desk.check(&claim).unwrap().imbalance, Some(0));
    assert_rejected(
        desk.check(&with(&claim, "/spread", json!(true))),
        Cause::Malformed,
        "no quotas",
    );
}

#[test]
fn a_change_to_any_field_is_rejected_unless_the_claim_stays_true() {
    let (desk, mut random) = (Desk::new(), fastrand::Rng::with_seed(4));
    let plain = Fleet {
        weights: vec![500, 1000, 2250, 4000],
        reweight: vec![500],
        max_down: 1,
        lose_zones: true,
        min_live: 2,
        ..fleet(60, "aabb")
    };
    let sets = [vec![1, 2, 3, 4], vec![1, 3, 4]];
    let eligible = Some(sets.into_iter().cycle().take(8).collect());
    let wide = Fleet {
        keys: 8,
        replicas: 2,
        spread: true,
        eligible,
        ..plain.clone()
    };
    let mut rejected = BTreeSet::new();
    for (fleet, sound) in [(&plain, u32::MAX), (&wide, u32::MAX), (&wide, 12)] {
        let [ours, theirs] = [sound, 9].map(|sound| random_answers(fleet, sound, &mut random));
        let claim = desk.adopt(&fleet.claim(&desk, &ours, Some(&theirs)));
        let holds = desk.check(&claim).unwrap().holds;
        assert_eq!(holds, sound == u32::MAX);
        for (pointer, value) in changes("", &claim) {
            let text = with(&claim, &pointer, value.clone()).to_string();
            let field = pointer.split('/').nth(1).unwrap_or("");
            match wta_check::check(&desk.sign("claim.json", text), None) {
                Err(_) => drop(rejected.insert(field.to_owned())),
                // Another question can have the same figures, and another move the same skew.
                Ok(proved) => assert!(
                    proved.holds == holds
                        && (["weights", "eligible", "min_live", "spread"].contains(&field)
                            || field.starts_with("max_") && field != "max_down"
                            || pointer == "/skew_witness/key"),
                    "{pointer} = {value}"
                ),
            }
        }
        assert!(
            claim
                .as_object()
                .unwrap()
                .keys()
                .all(|field| rejected.contains(field)
                    || field.starts_with("max_")
                    || field == "spread")
        );
    }
    assert!(rejected.contains("spread"));
}

#[test]
fn the_question_decides_the_figures() {
    let desk = Desk::new();
    let claim = Fleet {
        replicas: 2,
        ..fleet(30, "aabb")
    }
    .sound(&desk);
    let shown = &claim["skew_witness"];
    let is_move = |key: &u32| {
        desk.check(&with(&claim, "/skew_witness/key", json!(key)))
            .is_ok()
    };
    assert!((1..30).contains(&(0..=31).filter(is_move).count()));
    for (pointer, value, words) in [
        ("/weights/0", json!(0.1), "`skew`"),
        ("/spread", json!(true), "`failing_states`"),
        ("/replicas", json!(3), "`failing_states`"),
        (
            "/eligible",
            json!({"sets": [[1, 2, 3]], "of": vec![0; 30]}),
            "`failing_states`",
        ),
        ("/min_live", json!(2), "`states`"),
        ("/max_down", json!(2), "`states`"),
        ("/reweight", json!([2]), "`states`"),
        (
            "/skew_witness/other",
            shown["owner"].clone(),
            "`skew_witness`",
        ),
        ("/skew_witness/other", json!(9), "`skew_witness`"),
    ] {
        assert_rejected(
            desk.check(&with(&claim, pointer, value)),
            Cause::False,
            words,
        );
    }
}

#[test]
fn the_verdict_and_the_gate_follow_every_bound() {
    let (desk, fleet, mut random) = (Desk::new(), fleet(30, "aab"), fastrand::Rng::with_seed(5));
    let [ours, theirs] = [(); 2].map(|()| random_answers(&fleet, u32::MAX, &mut random));
    let claim = fleet.claim(&desk, &ours, Some(&theirs));
    desk.certify("a.json", &claim);
    for figure in ["excess", "imbalance", "skew", "differing"] {
        let (field, most) = (format!("/max_{figure}"), &claim[figure]);
        let less = match figure {
            "skew" => json!(((most.as_f64().unwrap() * 1000.0).round() - 1.0) / 1000.0),
            _ => json!(most.as_u64().unwrap() - 1),
        };
        assert!(
            desk.check(&with(&claim, &field, most.clone()))
                .unwrap()
                .holds
        );
        let over = with(&claim, &field, less.clone());
        assert_rejected(desk.check(&over), Cause::False, "`verdict`");
        assert!(
            !desk
                .check(&with(&over, "/verdict", json!("violated")))
                .unwrap()
                .holds
        );
        for (bound, status) in [
            (format!("{most}"), 0),
            (format!("{less}"), 1),
            (format!("{most} --quick"), 1),
        ] {
            assert_eq!(
                desk.run(&format!("a.json --max-{figure} {bound}")).status,
                status
            );
        }
    }
}

#[test]
fn a_fleets_table_has_one_form() {
    let (desk, fleet) = (
        Desk::new(),
        Fleet {
            replicas: 2,
            max_down: 1,
            ..fleet(2, "ab")
        },
    );
    let answers = [
        vec![vec![1, 2], vec![2, 1]],
        vec![vec![2]; 2],
        vec![vec![1]; 2],
    ];
    let (claim, csv) = (
        fleet.claim(&desk, &answers, Some(&answers)),
        fleet.csv(&answers),
    );
    assert_eq!(
        csv,
        "changes,owners\n,1:1+2 2:2+1\n1*0,1:2 2:2\n2*0,1:1 2:1\n"
    );
    let first_rows = [
        "1:1+2",
        "2:2+1 1:1+2",
        "1:1+2 3:2+1",
        "1:1+2 2:2+1 ",
        "1:3+2 2:2+1",
        "1:1+4 2:2+1",
        "1:1+2+1 2:2+1",
        "1: 2:2+1",
        "1:01+2 2:2+1",
    ];
    let spoilt = first_rows.map(|row| ("1:1+2 2:2+1", row, "line 2"));
    for (old, new, words) in spoilt.into_iter().chain([
        ("changes", "live", "header"),
        ("1*0,", "1*0.0,", "line 3"),
        ("1:2 ", "1:1+2 ", "line 3"),
        ("1:2 ", "1:2 1:2 ", "line 3"),
        ("2*0,1:1 2:1\n", "", "line 4"),
        ("2:1\n", "2:1\n\n", "more rows"),
    ]) {
        let table = desk.attach(&csv.replace(old, new))["table"].take();
        for pointer in ["/function/table", "/against"] {
            assert_rejected(
                desk.check(&with(&claim, pointer, table.clone())),
                Cause::Malformed,
                words,
            );
        }
    }
    desk.write(
        claim["against"]["file"].as_str().unwrap(),
        csv.replace("1:2 ", "1:1 "),
    );
    assert_rejected(desk.check(&claim), Cause::Attachment, "SHA-256");
}

#[test]
fn a_fleet_out_of_range_is_rejected_by_name() {
    let desk = Desk::new();
    let claim = Fleet {
        replicas: 2,
        spread: true,
        max_down: 0,
        ..fleet(2, "ab")
    }
    .sound(&desk);
    for (field, value) in [
        ("names", json!(["a", "b+c"])),
        ("names", json!(["a", "a"])),
        ("keys", json!(["k", "k"])),
        ("keys", json!(["k", "\n"])),
        ("zones", json!(["a"])),
        ("weights", json!([0, 1])),
        ("weights", json!([1_u64 << 32, 1])),
        ("eligible", json!({"sets": [[1], [2]], "of": [1, 0]})),
        ("eligible", json!({"sets": [[2, 1]], "of": [0, 0]})),
        ("eligible", json!({"sets": [[3]], "of": [0, 0]})),
        ("eligible", json!({"sets": [[1]], "of": [0, 1]})),
        ("replicas", json!(u64::MAX)),
        ("reweight", json!([1])),
        ("reweight", json!([2, 0.5])),
        ("max_down", json!(3)),
        ("tested_history", json!(65)),
        ("max_excess", json!(0)),
        ("max_imbalance", json!(0)),
        ("max_skew", json!(0.5)),
        ("max_differing", json!(0)),
    ] {
        assert_rejected(
            desk.check(&with(&claim, &format!("/{field}"), value)),
            Cause::Malformed,
            &format!("`{field}`"),
        );
    }
    for (pointer, value, words) in [
        ("/zones/0", Value::Null, "a zone for every"),
        ("/weights/0", json!(1.0005), "three decimals"),
    ] {
        assert_rejected(
            desk.check(&with(&claim, pointer, value)),
            Cause::Malformed,
            words,
        );
    }
    for (slots, t, replicas) in [(1, 4096, 1), (1, 24, 1), (1 << 20, 17, 1), (1 << 20, 1, 5)] {
        let mut huge = with(&claim, "/weights", json!(vec![1; t]));
        (huge["zones"], huge["replicas"]) =
            (json!((0..t).map(|_| "a").collect_vec()), json!(replicas));
        (huge["slots"], huge["backends"], huge["max_down"]) = (json!(slots), json!(t), json!(t));
        assert_rejected(desk.check(&huge), Cause::TooLarge, "limit");
    }
}
