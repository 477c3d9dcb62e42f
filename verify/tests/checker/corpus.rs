//! The must-reject corpus: every way to spoil one field, for every kind.

use serde_json::{Value, json};
use wta_check::Cause;

use crate::model::{model, small};
use crate::support::{Desk, assert_rejected, with};

/// Each change to one place in a value, as a JSON pointer and what goes there.
pub fn changes(pointer: &str, value: &Value) -> Vec<(String, Value)> {
    let mut nested = Vec::new();
    let mut here = match value {
        Value::Null => vec![json!(0)],
        Value::Bool(truth) => vec![json!(!truth)],
        Value::Number(number) if number.is_f64() => {
            let number = number.as_f64().unwrap();
            vec![json!(number + 1.0), json!(number / 2.0), json!(-number)]
        }
        Value::Number(number) => {
            let number = number.as_u64().unwrap();
            vec![
                json!(number.wrapping_add(1)),
                json!(number.wrapping_sub(1)),
                json!(number as f64),
            ]
        }
        Value::String(text) => {
            let words = [
                "holds",
                "violated",
                "inconclusive",
                "sorted",
                "sets",
                "up-to",
                "part",
                "optimum",
                "confirmed",
            ];
            let others = words
                .into_iter()
                .filter(|word| word != text)
                .map(|word| json!(word));
            others
                .chain([json!(format!("{text}0")), json!({text: null})])
                .collect()
        }
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                nested.extend(changes(&format!("{pointer}/{index}"), item));
            }
            let longer = [&items[..], &[json!(0)]].concat();
            let shorter = items.split_last().map(|(_, rest)| json!(rest));
            shorter.into_iter().chain([json!(longer)]).collect()
        }
        Value::Object(fields) => {
            let mut more = value.clone();
            more["note"] = Value::Null;
            let mut here = vec![more, fields.values().cloned().collect()];
            for (key, field) in fields {
                nested.extend(changes(&format!("{pointer}/{key}"), field));
                let mut fewer = fields.clone();
                fewer.remove(key);
                here.push(fewer.into());
            }
            here
        }
    };
    here.extend((!value.is_null()).then_some(Value::Null));
    nested.extend(here.into_iter().map(|new| (pointer.to_owned(), new)));
    nested
}

/// Spoils a true claim in every way, both under its old signature and signed again.
pub fn assert_every_change_is_rejected(desk: &Desk, claim: &Value) {
    let claim = desk.adopt(claim);
    let _ = desk.check(&claim).unwrap();
    let mut changes = changes("", &claim);
    // A row of `claims` can have the same figures on a nearby range, so its tests pick the ranges.
    changes.retain(|(pointer, value)| !(pointer.contains("/range/") && value.is_u64()));
    assert!(changes.len() > 40);
    for (pointer, value) in changes {
        let text = format!("{:#}\n", with(&claim, &pointer, value.clone()));
        for path in [
            desk.write("claim.json", &text),
            desk.sign("again.json", &text),
        ] {
            let result = wta_check::check(&path, None);
            assert!(result.is_err(), "{path:?} passes with {pointer} = {value}");
        }
    }

    let text = desk.text(&claim);
    let check = |text: &str| wta_check::check(&desk.sign("again.json", text), None);
    for end in (0..text.len() - 1).step_by(text.len() / 40) {
        assert_rejected(check(&text[..end]), Cause::Malformed, "cut short");
    }
    let twice = text.replacen('{', "{\"note\": 1, \"note\": 1,", 1);
    assert_rejected(check(&twice), Cause::Malformed, "duplicate key `note`");
    let future = with(&claim, "/format", json!(2));
    assert_rejected(
        desk.check(&future),
        Cause::Malformed,
        "unknown format version 2",
    );

    let path = desk.sign("again.json", &text);
    desk.write("again.json", text.replace('\n', "\r\n"));
    assert_rejected(
        wta_check::check(&path, None),
        Cause::LineEndings,
        ".gitattributes",
    );
    desk.write("again.json.minisig", Desk::new().signature(text.as_bytes()));
    desk.write("again.json", &text);
    assert_rejected(
        wta_check::check(&path, None),
        Cause::Signature,
        "another key",
    );
    let unsigned = desk.write("unsigned.json", &text);
    assert_rejected(
        wta_check::check(&unsigned, None),
        Cause::Signature,
        "is missing",
    );
}

#[test]
fn a_spoilt_sweep_is_rejected() {
    // With few workers, a larger `c` can give the same function, and so another true claim.
    let function = json!({"algo": "balls-to-bins", "seed": 1, "c": 1});
    assert_every_change_is_rejected(&Desk::new(), &model(12, 3, "multisets").sweep(&function));
}

#[test]
fn a_spoilt_sweep_of_a_table_is_rejected() {
    let (desk, model) = (Desk::new(), model(3, 3, "up-to"));
    let rows = model.rows(&json!({"algo": "random-permutation", "seed": 2}));
    let claim = model.sweep_of_rows(&desk.attach(&model.csv(&rows)), &rows);
    assert_every_change_is_rejected(&desk, &claim);
}

#[test]
fn a_spoilt_record_of_a_violation_is_never_accepted_as_holding() {
    let desk = Desk::new();
    let function = json!({"algo": "balls-to-bins", "seed": 2, "bins": [3, 2, 1]});
    let claim = desk.adopt(&model(3, 8, "multisets").sweep(&function));
    for (pointer, value) in changes("", &claim) {
        let text = with(&claim, &pointer, value).to_string();
        match wta_check::check(&desk.sign("claim.json", text), None) {
            // It is violated under any bound, so that change leaves it true.
            Ok(proved) => assert!(pointer == "/max_cost" && !proved.holds, "{pointer}"),
            Err(_) => assert_ne!(pointer, "/max_cost"),
        }
    }
}

#[test]
fn parsing_is_strict() {
    let desk = Desk::new();
    let text = desk.adopt(&small()).to_string();
    let deep = format!("\"x\":{}{},\"w\":3", "[".repeat(9999), "]".repeat(9999));
    for (old, new, words) in [
        ("\"w\":3", "\"w\":3,\"w\":3", "duplicate key `w`"),
        ("\"w\":3", "\"w\":3,\"\\u0077\":3", "duplicate key `w`"),
        (
            "\"seed\":0",
            "\"seed\":1,\"seed\":0",
            "duplicate key `function.seed`",
        ),
        ("\"format\":1", "\"format\":1,\"format\":1", "duplicate"),
        (
            "\"seed\":0",
            "\"seed\":0,\"bins\":null",
            "unknown field `function.bins`",
        ),
        (
            "\"seed\":0",
            "\"seed\":0,\"bins\":[1]",
            "just its parameters",
        ),
        ("\"seed\":0", "\"seed\":-0", "unsigned 64-bit"),
        (
            "\"seed\":0",
            "\"seed\":18446744073709551616",
            "unsigned 64-bit",
        ),
        ("\"max_cost\":null,", "", "missing field `max_cost`"),
        ("\"w\":3", "\"w\":3,\"witness.from\":0", "unknown field"),
        ("\"w\":3", &deep, "recursion limit"),
        ("\"sweep\"", "\"proof\"", "unknown kind `proof`"),
        (&text, &format!("{text}{text}"), "trailing characters"),
        (&text, &format!("\u{feff}{text}"), "byte-order mark"),
    ] {
        assert!(text.contains(old));
        let spoilt = text.replacen(old, new, 1);
        assert_rejected(
            wta_check::validate(spoilt.as_bytes()),
            Cause::Malformed,
            words,
        );
        let path = desk.sign("claim.json", spoilt);
        assert_rejected(wta_check::check(&path, None), Cause::Malformed, words);
    }
    wta_check::validate(text.as_bytes()).unwrap();
}

#[test]
fn a_part_is_pointed_to_merge() {
    let part = json!({"format": 1, "kind": "part", "shard": [1, 1]});
    assert_rejected(Desk::new().check(&part), Cause::Part, "merge");
}

#[test]
fn a_huge_file_is_rejected_unread() {
    let desk = Desk::new();
    let huge = desk.write("huge.json", "");
    let file = std::fs::File::options().write(true).open(&huge).unwrap();
    file.set_len((1 << 27) + 1).unwrap();
    assert_rejected(
        wta_check::check(&huge, None),
        Cause::TooLarge,
        "over the limit",
    );
}
