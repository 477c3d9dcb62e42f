//! The committed certificates are still what the program writes.

use serde_json::Value;

use crate::common::{Scratch, function_flags, repository};

/// All but the line that names the signer, since the test signs with a key of its own.
fn unsigned(text: &str) -> Vec<&str> {
    text.lines()
        .filter(|line| !line.trim_start().starts_with("\"signer\""))
        .collect()
}

#[test]
fn the_program_reproduces_each_one() {
    let (scratch, mut kinds) = (Scratch::new(), std::collections::BTreeSet::new());
    for path in wta_check::certificates_in(&repository("certificates/paper")).unwrap() {
        let text = std::fs::read_to_string(&path).unwrap();
        let certificate: Value = serde_json::from_str(&text).unwrap();
        let kind = certificate["kind"].as_str().unwrap();
        let flags = match certificate["claims"].as_array() {
            Some(rows) => {
                let ids = Vec::from_iter(rows.iter().map(|row| row["id"].as_str().unwrap()));
                format!("--only {}", ids.join(","))
            }
            None if certificate["search"] == "first" => "--first".to_owned(),
            None => String::new(),
        };
        scratch
            .run(&format!(
                "{kind} {} {flags} --out again.json",
                function_flags(&certificate)
            ))
            .exits(0);
        assert_eq!(
            unsigned(&scratch.read("again.json")),
            unsigned(&text),
            "{}",
            path.display()
        );
        kinds.insert(kind.to_owned());
    }
    assert_eq!(Vec::from_iter(kinds), ["claims", "cliques", "distortion"]);
}
