//! True sweeps are accepted, and well-made lies are not.

use serde_json::{Value, json};
use wta_check::{Cause, Domain, Kind};

use crate::model::{DOMAINS, model, small};
use crate::support::{Desk, assert_rejected, expected, function_of, with};

#[test]
fn every_expected_sweep_is_accepted_with_its_figures() {
    let desk = Desk::new();
    let mut network = expected("network");
    network.retain(|case| case.get("histogram").is_some());
    for case in [expected("verify"), expected("greedy"), network].concat() {
        let [w, t] = ["w", "t"].map(|field| case[field].as_u64().unwrap());
        let domain = case["domain"].as_str().unwrap();
        let claim = model(w as usize, t as u32, domain).sweep(&function_of(&case));
        for field in [
            "states",
            "pairs",
            "fully_assigning",
            "failing_states",
            "switching_cost",
            "histogram",
        ] {
            assert_eq!(claim[field], case[field], "{field} of {case}");
        }
        let proved = desk.check(&claim).unwrap();
        assert_eq!(proved.holds, case["fully_assigning"]);
        let upper = case["switching_cost"].as_u64().filter(|_| proved.holds);
        assert_eq!(proved.upper.map(u64::from), upper);
    }
}

#[test]
fn every_small_shape_agrees_with_the_model() {
    let (desk, mut random) = (Desk::new(), fastrand::Rng::with_seed(1));
    for (w, t, domain) in itertools::iproduct!(1..=5, 1..=5, DOMAINS) {
        if domain == "sets" && w > t as usize {
            continue;
        }
        let seed = random.u64(..);
        let bins = [
            random.u32(1..),
            16,
            random.u32(1..5),
            random.u32(1..3),
            u32::MAX,
        ];
        for function in [
            json!({"algo": "sorted"}),
            json!({"algo": "network"}),
            json!({"algo": "random-permutation", "seed": seed}),
            json!({"algo": "greedy", "seed": seed}),
            json!({"algo": "balls-to-bins", "seed": seed, "c": random.u64(1..4)}),
            json!({"algo": "balls-to-bins", "seed": seed, "bins": bins}),
        ] {
            let result = desk.check(&model(w, t, domain).sweep(&function));
            assert!(result.is_ok(), "{w} {t} {domain} {function}: {result:?}");
        }
    }
}

#[test]
fn many_workers_agree_with_the_model_when_some_are_idle() {
    let claim = model(64, 2, "up-to").sweep(&json!({"algo": "random-permutation", "seed": 5}));
    assert!(Desk::new().check(&claim).unwrap().holds);
}

#[test]
fn a_sweep_proves_an_upper_bound_on_its_domain() {
    let claim = model(3, 5, "sets").sweep(&json!({"algo": "sorted"}));
    let proved = Desk::new().check(&claim).unwrap();
    assert_eq!(
        (proved.kind, proved.domain),
        (Kind::Sweep, Some(Domain::Sets))
    );
    assert_eq!((proved.w, proved.t), (Some(3), Some(5)));
    assert_eq!((proved.lower, proved.upper), (None, Some(3)));
}

#[test]
fn the_verdict_follows_max_cost() {
    let (desk, claim) = (Desk::new(), small());
    let cost = claim["switching_cost"].as_u64().unwrap();
    assert!(
        desk.check(&with(&claim, "/max_cost", json!(cost)))
            .unwrap()
            .holds
    );
    let over = with(&claim, "/max_cost", json!(cost - 1));
    assert_rejected(desk.check(&over), Cause::False, "`verdict`");
    assert!(
        !desk
            .check(&with(&over, "/verdict", json!("violated")))
            .unwrap()
            .holds
    );
}

fn sorted(tasks: &[u32]) -> Value {
    json!({"tasks": tasks, "assignment": tasks})
}

#[test]
fn only_the_first_witness_is_accepted() {
    let (desk, claim) = (
        Desk::new(),
        model(2, 4, "multisets").sweep(&json!({"algo": "sorted"})),
    );
    let witness = |from, to| {
        with(
            &claim,
            "/witness",
            json!({"from": sorted(from), "to": sorted(to)}),
        )
    };
    assert!(desk.check(&witness(&[1, 2], &[2, 3])).is_ok());
    for (from, to, words) in [
        (&[1, 2], &[2, 4], "`witness` is given as"),
        (&[2, 3], &[1, 2], "`witness` is given as"),
        (&[1, 2], &[3, 4], "not adjacent"),
        (&[1, 2], &[1, 3], "has cost 1"),
        (&[2, 1], &[2, 3], "not a state"),
        (&[1, 2], &[2, 5], "not a state"),
        (&[0, 2], &[2, 3], "not a state"),
    ] {
        assert_rejected(desk.check(&witness(from, to)), Cause::False, words);
    }
}

#[test]
fn only_the_first_failure_is_accepted() {
    let (desk, model) = (Desk::new(), model(2, 2, "multisets"));
    let rows = [vec![1, 1], vec![1, 0], vec![2, u32::MAX]];
    let claim = model.sweep_of_rows(&desk.attach(&model.csv(&rows)), &rows);
    let proved = desk.check(&claim).unwrap();
    assert_eq!((proved.holds, proved.upper), (false, None));
    let later = with(
        &claim,
        "/failure",
        json!({"tasks": [2, 2], "assignment": rows[2]}),
    );
    assert_rejected(desk.check(&later), Cause::False, "`failure` is given as");
    let sound = with(&claim, "/failure", sorted(&[1, 1]));
    assert_rejected(desk.check(&sound), Cause::False, "is fully assigned");
}

#[test]
fn a_hidden_failure_is_found_where_there_is_no_pair() {
    let desk = Desk::new();
    for model in [model(3, 1, "multisets"), model(3, 3, "sets")] {
        let claim = model.sweep(&json!({"algo": "sorted"}));
        let lie = with(
            &claim,
            "/function",
            desk.attach(&model.csv(&[vec![1, 1, 0]])),
        );
        assert_rejected(desk.check(&lie), Cause::False, "`ranges[0]`");
    }
}

#[test]
fn the_idle_workers_must_be_the_last() {
    let (desk, model) = (Desk::new(), model(2, 1, "up-to"));
    let rows = [vec![0, 0], vec![0, 1], vec![1, 1]];
    let claim = model.sweep_of_rows(&desk.attach(&model.csv(&rows)), &rows);
    assert!(!desk.check(&claim).unwrap().holds);
}

#[test]
fn sizes_past_the_limits_are_rejected_by_name() {
    let (desk, claim) = (Desk::new(), small());
    let bins = |bins: Value| json!({"algo": "balls-to-bins", "seed": 0, "bins": bins});
    for (pointer, value, cause, words) in [
        ("/w", json!(u64::MAX), Cause::TooLarge, "limit of 1048576"),
        (
            "/t",
            json!((1 << 20) + 1),
            Cause::TooLarge,
            "limit of 1048576",
        ),
        ("/t", json!(1 << 20), Cause::TooLarge, "10^18 pairs"),
        ("/w", json!(0), Cause::Malformed, "at least 1"),
        ("/t", json!(0), Cause::Malformed, "at least 1"),
        ("/t", json!(30_000), Cause::False, "`states`"),
        ("/function/c", json!(1025), Cause::TooLarge, "limit of 1024"),
        ("/function/c", json!(0), Cause::Malformed, "at least 1"),
        (
            "/function",
            bins(json!([0])),
            Cause::Malformed,
            "must have a bin",
        ),
        (
            "/function",
            bins(json!([1_u64 << 32])),
            Cause::TooLarge,
            "2^32 bins",
        ),
        (
            "/function",
            bins(json!(vec![1; (1 << 20) + 1])),
            Cause::TooLarge,
            "rounds",
        ),
        (
            "/ranges/0/histogram",
            json!([u64::MAX, 61]),
            Cause::False,
            "counts",
        ),
        ("/ranges/0/states", json!(u64::MAX), Cause::False, "states"),
    ] {
        assert_rejected(desk.check(&with(&claim, pointer, value)), cause, words);
    }
    let no_states = with(&with(&claim, "/domain", json!("sets")), "/t", json!(2));
    assert_rejected(desk.check(&no_states), Cause::Malformed, "no set of 3");
}
