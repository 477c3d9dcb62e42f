//! Kind `membership`, against a model that follows the definitions to the letter.

use std::cmp::Reverse;
use std::collections::HashMap;

use itertools::Itertools;
use serde_json::{Value, json};
use wta_check::{Cause, Kind};

use crate::corpus::assert_every_change_is_rejected;
use crate::model::model;
use crate::support::{Desk, assert_rejected, expected, function_of, with};

struct Question {
    slots: u64,
    weights: Vec<u64>,
    min_live: usize,
}

fn question(slots: u64, weights: &[u64], min_live: usize) -> Question {
    let weights = weights.to_vec();
    Question {
        slots,
        weights,
        min_live,
    }
}

/// The first of the greatest figures with its witness, and the sum of all.
pub fn extremes<'a>(figures: impl Iterator<Item = &'a (u64, Value)> + Clone) -> (u64, Value, u64) {
    let first = figures.clone().min_by_key(|figure| Reverse(figure.0));
    let (greatest, witness) = first.cloned().unwrap_or((0, Value::Null));
    (greatest, witness, figures.map(|figure| figure.0).sum())
}

impl Question {
    fn states(&self) -> Vec<Vec<u32>> {
        let all = 1..=self.weights.len() as u32;
        let states = all.clone().powerset().filter(|s| s.len() >= self.min_live);
        let down = |live: &Vec<u32>| {
            all.clone()
                .rev()
                .filter(|b| !live.contains(b))
                .collect_vec()
        };
        states
            .sorted_by_key(|live| (Reverse(live.len()), down(live)))
            .collect()
    }

    /// A numerator and a denominator.
    fn share(&self, live: &[u32], backend: u32) -> (u64, u64) {
        let weight = |&backend: &u32| self.weights[backend as usize - 1];
        (self.slots * weight(&backend), live.iter().map(weight).sum())
    }

    fn answers(&self, function: &Value) -> Vec<Vec<u32>> {
        let model = model(self.slots as usize, self.weights.len() as u32, "multisets");
        let answer = |live: Vec<u32>| {
            let share = |backend| self.share(&live, backend);
            let floor = |&b: &u32| vec![b; (share(b).0 / share(b).1) as usize];
            let by_remainder = live
                .iter()
                .sorted_by_key(|&&b| Reverse(share(b).0 % share(b).1));
            let tasks = live.iter().flat_map(floor).chain(by_remainder.copied());
            model.assign(function, &tasks.take(model.w).sorted().collect_vec())
        };
        self.states().into_iter().map(answer).collect()
    }

    fn csv(&self, answers: &[Vec<u32>]) -> String {
        let mut text = format!("live,slot{}\n", (1..=self.slots).join(",slot"));
        for (live, owners) in self.states().iter().zip(answers) {
            text += &format!("{},{}\n", live.iter().join(" "), owners.iter().join(","));
        }
        text
    }

    fn claim(&self, function: &Value, answers: &[Vec<u32>]) -> Value {
        let states = self.states();
        let answer: HashMap<_, _> = states.iter().zip(answers).collect();
        let (mut failures, mut moved, mut excess, mut imbalance) = (vec![], vec![], vec![], vec![]);
        for (live, owners) in states.iter().zip(answers) {
            if let Some(at) = owners.iter().position(|owner| !live.contains(owner)) {
                failures.push((
                    1,
                    json!({"live": live, "slot": at + 1, "owner": owners[at]}),
                ));
            }
            let mut loads = Vec::new();
            for &b in live {
                let load = owners.iter().filter(|&&owner| owner == b).count() as u64;
                let (part, total) = self.share(live, b);
                let off = load.abs_diff(load.clamp(part / total, part.div_ceil(total)));
                loads.push((off, json!({"live": live, "backend": b, "load": load})));
                let smaller = live
                    .iter()
                    .copied()
                    .filter(|&other| other != b)
                    .collect_vec();
                if let Some(&after) = answer.get(&smaller) {
                    let moves = owners.iter().zip(after).filter(|(from, to)| from != to);
                    let needless = moves.clone().filter(|&(&from, _)| from != b);
                    moved.push((moves.count() as u64, json!({"live": live, "lost": b})));
                    excess.push((needless.count() as u64, json!({"live": live, "lost": b})));
                }
            }
            let (worst, witness, _) = extremes(loads.iter());
            imbalance.push((worst, witness));
        }

        let lists = [&failures, &moved, &excess, &imbalance];
        let layer = |live: usize| {
            let here = |figure: &&(u64, Value)| figure.1["live"].as_array().unwrap().len() == live;
            let [_, pairs, _, states] = lists.map(|list| list.iter().filter(here).count());
            let [failures, moved, excess, imbalance] =
                lists.map(|l| extremes(l.iter().filter(here)));
            json!({
                "live": live, "states": states, "pairs": pairs, "failing_states": failures.2,
                "moved": moved.0, "excess": excess.0, "imbalance": imbalance.0,
                "total_moved": moved.2, "total_excess": excess.2, "total_imbalance": imbalance.2,
            })
        };
        let by_live = (self.min_live..=self.weights.len())
            .rev()
            .map(layer)
            .collect_vec();
        let pairs = moved.len();
        let [failures, moved, excess, imbalance] = lists.map(|list| extremes(list.iter()));
        json!({
            "format": 1, "kind": "membership", "signer": null, "function": function,
            "slots": self.slots, "backends": self.weights.len(), "names": null,
            "weights": self.weights, "min_live": self.min_live,
            "states": states.len(), "pairs": pairs,
            "failing_states": failures.2, "failure": failures.1,
            "moved": moved.0, "excess": excess.0, "total_excess": excess.2, "imbalance": imbalance.0,
            "moved_witness": moved.1, "excess_witness": excess.1, "imbalance_witness": imbalance.1,
            "by_live": by_live, "max_excess": null, "max_imbalance": null,
            "verdict": if failures.2 == 0 { "holds" } else { "violated" },
        })
    }

    fn of_construction(&self, function: &Value) -> Value {
        self.claim(function, &self.answers(function))
    }

    fn of_table(&self, desk: &Desk, answers: &[Vec<u32>]) -> Value {
        self.claim(&desk.attach(&self.csv(answers)), answers)
    }
}

/// 12 slots, each on the live backend at its number modulo theirs.
fn modulo() -> (Question, Vec<Vec<u32>>) {
    let question = question(12, &[1, 2, 7], 1);
    let answer = |live: &Vec<u32>| live.iter().copied().cycle().take(12).collect();
    let answers = question.states().iter().map(answer).collect();
    (question, answers)
}

#[test]
fn every_expected_result_is_accepted_with_its_figures() {
    let desk = Desk::new();
    for case in expected("membership") {
        let weights: Vec<u64> = serde_json::from_value(case["weights"].clone()).unwrap();
        let [slots, min_live] = ["slots", "min_live"].map(|field| case[field].as_u64().unwrap());
        let question = question(slots, &weights, min_live as usize);
        let claim = question.of_construction(&function_of(&case));
        for field in [
            "states",
            "pairs",
            "moved",
            "excess",
            "total_excess",
            "imbalance",
        ] {
            assert_eq!(claim[field], case[field], "{field} of {case}");
        }
        let proved = desk.check(&claim).unwrap();
        assert_eq!((proved.kind, proved.holds), (Kind::Membership, true));
        assert_eq!(
            (proved.excess, proved.upper),
            (case["excess"].as_u64(), None)
        );
    }
}

#[test]
fn random_tables_agree_with_the_model_failing_or_not() {
    let (desk, mut random) = (Desk::new(), fastrand::Rng::with_seed(2));
    let mut verdicts = [0, 0];
    for _ in 0..200 {
        let backends = random.u32(1..=5);
        let heaviest = [1, 5, u32::MAX][random.usize(..3)];
        let weights = (0..backends)
            .map(|_| random.u32(1..=heaviest).into())
            .collect_vec();
        let question = question(random.u64(1..9), &weights, random.usize(1..=weights.len()));
        let mut answers = Vec::new();
        for live in question.states() {
            let mut owner = |_| match random.u8(..20) {
                0 => random.u32(..=backends),
                _ => live[random.usize(..live.len())],
            };
            answers.push((0..question.slots).map(&mut owner).collect());
        }
        let claim = question.of_table(&desk, &answers);
        let holds = desk.check(&claim).unwrap().holds;
        assert_eq!(holds, claim["failing_states"] == 0);
        verdicts[usize::from(holds)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 20));
}

#[test]
fn a_spoilt_result_is_rejected() {
    let (desk, (question, answers)) = (Desk::new(), modulo());
    // With many slots, any change to a weight changes the imbalance.
    let question = self::question(600, &question.weights, 1);
    let answers = answers.iter().map(|owners| owners.repeat(50)).collect_vec();
    assert_every_change_is_rejected(&desk, &question.of_table(&desk, &answers));

    let claim = question.of_construction(&json!({"algo": "greedy", "seed": 1}));
    let other_seed = with(&claim, "/function/seed", json!(2));
    assert_rejected(desk.check(&other_seed), Cause::False, "`by_live[");
}

#[test]
fn a_failure_cannot_be_hidden_or_moved() {
    let (desk, (question, mut answers)) = (Desk::new(), modulo());
    (answers[1][4], answers[1][7], answers[5][0]) = (1, 0, 3);
    let claim = question.of_table(&desk, &answers);
    assert!(!desk.check(&claim).unwrap().holds);
    for later in [
        json!({"live": [2, 3], "slot": 8, "owner": 0}),
        json!({"live": [2], "slot": 1, "owner": 3}),
        Value::Null,
    ] {
        let moved = with(&claim, "/failure", later);
        assert_rejected(desk.check(&moved), Cause::False, "`failure`");
    }
    let mut hidden = with(&claim, "/verdict", json!("holds"));
    assert_rejected(desk.check(&hidden), Cause::False, "`verdict`");
    for place in ["", "/by_live/1", "/by_live/2"] {
        hidden = with(&hidden, &format!("{place}/failing_states"), json!(0));
    }
    hidden["failure"] = Value::Null;
    assert_rejected(desk.check(&hidden), Cause::False, "`by_live[1]`");
}

#[test]
fn the_verdict_and_the_gate_follow_both_bounds() {
    let (desk, (question, answers)) = (Desk::new(), modulo());
    let claim = question.of_table(&desk, &answers);
    desk.certify("a.json", &claim);
    let status = |flags: &str| desk.run(&format!("a.json {flags}")).status;
    for figure in ["excess", "imbalance"] {
        let (field, most) = (format!("/max_{figure}"), claim[figure].as_u64().unwrap());
        assert!(
            desk.check(&with(&claim, &field, json!(most)))
                .unwrap()
                .holds
        );
        let over = with(&claim, &field, json!(most - 1));
        assert_rejected(desk.check(&over), Cause::False, "`verdict`");
        let recorded = with(&over, "/verdict", json!("violated"));
        assert!(!desk.check(&recorded).unwrap().holds);
        assert_eq!(status(&format!("--max-{figure} {most}")), 0);
        assert_eq!(status(&format!("--max-{figure} {}", most - 1)), 1);
        assert_eq!(status(&format!("--max-{figure} {most} --quick")), 1);
    }
    assert_eq!(status("--slots 12 --backends 3 --min-live 2"), 0);
    for flags in [
        "--slots 11",
        "--backends 4",
        "--w 12",
        "--algo greedy --slots 12",
    ] {
        assert_eq!(status(flags), 1, "{flags}");
    }

    // With every backend live there is no pair, and so no excess.
    let all_live = self::question(12, &[1, 2, 7], 3).of_table(&desk, &answers[..1]);
    desk.certify("a.json", &all_live);
    assert_eq!(status("--min-live 3"), 0);
    assert_eq!(status("--min-live 2"), 1);
    let run = desk.run("a.json --slots 12 --max-excess 0");
    assert_eq!(run.status, 1);
    assert!(run.out.contains("excess is untested"), "{}", run.out);
    assert!(
        run.out.contains("does not meet --max-excess\n"),
        "{}",
        run.out
    );
}

#[test]
fn names_and_weights_are_shown_and_can_be_required() {
    let (desk, question) = (Desk::new(), question(4, &[1_000_000, 1000, 1], 1));
    let to_first = |live: &Vec<u32>| vec![live[0]; 4];
    let claim = question.of_table(&desk, &question.states().iter().map(to_first).collect_vec());
    desk.certify("numbered.json", &claim);
    desk.certify(
        "a.json",
        &with(&claim, "/names", json!(["a", "b", "\u{202e}c"])),
    );
    for mode in ["", "--quick"] {
        let out = desk.run(&format!("a.json {mode}")).out;
        let lists = "\n  names: a, b, \\u{202e}c\n  weights: 1000000, 1000, 1\n";
        assert!(out.contains(lists), "{out}");
        let shown = &desk.run(&format!("a.json {mode} --json")).json()["certificates"][0];
        assert_eq!(shown["names"], json!(["a", "b", "\u{202e}c"]));
        assert_eq!(
            (&shown["weights"], &shown["pairs"]),
            (&claim["weights"], &json!(9))
        );
    }
    for (flags, status) in [
        (
            "a.json --weights 1000000,1000,1 --backends a,b,\u{202e}c",
            0,
        ),
        ("a.json --backends 3", 0),
        ("a.json --weights 1,1,1", 1),
        ("a.json --weights 1,1000,1000000", 1),
        ("a.json --weights 1000000,1000", 1),
        ("a.json --backends b,a,\u{202e}c", 1),
        ("a.json --backends a,b", 1),
        ("a.json --backends 1,2,3", 1),
        ("numbered.json --backends 1,2,3", 0),
        ("numbered.json --backends a,b,c", 1),
        ("a.json --backends 3 --weights 1,1", 2),
        ("a.json --weights 1,0,1", 2),
        ("a.json --backends a,,b", 2),
        ("a.json --backends a,a", 2),
    ] {
        let run = desk.run(&format!("{flags} --max-imbalance 0"));
        assert_eq!(run.status, status, "{flags}");
    }
    let table = claim["function"]["table"]["sha256"].as_str().unwrap();
    for (hash, status) in [(table, 0), (&"0".repeat(64), 1), (&table[..16], 2)] {
        let run = desk.run(&format!("a.json --slots 4 --table-sha256 {hash}"));
        assert_eq!(run.status, status, "{hash}");
    }
}

#[test]
fn a_stored_table_has_one_form() {
    let (desk, (question, answers)) = (Desk::new(), modulo());
    let (claim, csv) = (question.of_table(&desk, &answers), question.csv(&answers));
    for (table, cause, words) in [
        (csv.replace("slot12", "slot13"), Cause::Malformed, "header"),
        (csv.replace("\n2 3,", "\n3 2,"), Cause::Malformed, "line 3"),
        (
            csv.replace("\n2 3,2", "\n2 3,02"),
            Cause::Malformed,
            "line 3",
        ),
        (
            csv.replace("\n2 3,2", "\n2 3,4"),
            Cause::Malformed,
            "from 0 to 3",
        ),
        (csv.replace("\n2 3,2", "\n2 3,"), Cause::Malformed, "line 3"),
        (csv.replace("\n2 3,2", "\n2 3"), Cause::Malformed, "line 3"),
        (
            csv.replace("\n2 3,2", "\n2 3,2,2"),
            Cause::Malformed,
            "line 3",
        ),
        (csv.trim_end().to_owned(), Cause::Malformed, "line 8"),
        (question.csv(&answers[..6]), Cause::Malformed, "line 8"),
        (csv.clone() + "\n", Cause::Malformed, "more rows"),
        (csv.replace('\n', "\r\n"), Cause::LineEndings, "CRLF"),
    ] {
        let spoilt = with(&claim, "/function", desk.attach(&table));
        assert_rejected(desk.check(&spoilt), cause, words);
    }
    let file = claim["function"]["table"]["file"].as_str().unwrap();
    desk.write(file, csv.replace("\n2 3,2,3", "\n2 3,3,2"));
    assert_rejected(desk.check(&claim), Cause::Attachment, "SHA-256");
}

#[test]
fn a_question_out_of_range_is_rejected_by_name() {
    let (desk, question) = (Desk::new(), modulo().0);
    let claim = question.of_construction(&json!({"algo": "sorted"}));
    let named = with(&claim, "/names", json!(["east", "west", "nörd"]));
    assert!(desk.check(&named).unwrap().holds);
    for (pointer, value, cause, words) in [
        ("/names/0", json!("west"), Cause::Malformed, "`names`"),
        ("/names/0", json!("a b"), Cause::Malformed, "`names`"),
        ("/names/0", json!(""), Cause::Malformed, "`names`"),
        ("/names", json!(["east"]), Cause::Malformed, "`names`"),
        ("/weights/0", json!(0), Cause::Malformed, "`weights`"),
        (
            "/weights/0",
            json!(1_u64 << 32),
            Cause::Malformed,
            "`weights`",
        ),
        ("/min_live", json!(0), Cause::Malformed, "`min_live`"),
        ("/min_live", json!(4), Cause::Malformed, "`min_live`"),
        ("/slots", json!(0), Cause::Malformed, "`slots`"),
        ("/slots", json!(u64::MAX), Cause::TooLarge, "limit"),
        ("/backends", json!(4097), Cause::TooLarge, "limit"),
    ] {
        assert_rejected(desk.check(&with(&named, pointer, value)), cause, words);
    }
    let mut huge = with(&claim, "/slots", json!(1 << 20));
    (huge["backends"], huge["min_live"]) = (json!(2000), json!(1998));
    huge["weights"] = json!(vec![1; 2000]);
    assert_rejected(desk.check(&huge), Cause::TooLarge, "owners");
}
