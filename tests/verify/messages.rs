//! The library names settings, and only the command line names flags.

use std::path::{Path, PathBuf};

use wta_verify::commands::Spelling;
use wta_verify::{Membership, Verifier};

use crate::common::{Scratch, repository};

/// The source files under `folder`, but for tests and for the text of the command line.
fn library(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if ["src/cli", "src/report", "src/setting.rs", "tests.rs"]
            .iter()
            .any(|end| path.ends_with(end))
        {
            continue;
        }
        if path.is_dir() {
            files.extend(library(&path));
        } else if path.extension().is_some_and(|end| end == "rs") {
            files.push(path);
        }
    }
    files
}

/// Whether a line of source names a flag, or a setting that is no flag in `help`.
fn is_faulty(line: &str, help: &str) -> bool {
    // The second is CaDiCaL's.
    if line.trim_start().starts_with("//") || line.contains("--factor=false") {
        return false;
    }
    let starts_name = |rest: &str| rest.starts_with(|c: char| c.is_ascii_lowercase() || c == '{');
    let is_flag = |rest: &str| {
        let name = rest.split([' ', '›']).next().unwrap();
        let flag = Spelling::Flags.apply(format_args!("‹{name}›"));
        name.starts_with('{') || help.split_whitespace().any(|word| word == flag)
    };
    line.split("--").skip(1).any(starts_name) || !line.split('‹').skip(1).all(is_flag)
}

#[test]
fn no_message_of_the_library_names_a_flag() {
    let (scratch, mut help) = (Scratch::new(), String::new());
    for command in "verify membership optimum compare claims embed merge".split(' ') {
        help += &scratch.run(&format!("{command} --help")).exits(0).stdout;
    }
    for line in [
        "give --min-live 3",
        "--{name}",
        "‹min-live›",
        "‹min_live=3›",
        "‹unheard_of›",
    ] {
        assert!(is_faulty(line, &help), "{line}");
    }
    let (files, mut faults) = (library(&repository("src")), Vec::new());
    assert!(files.len() > 100);
    for path in files {
        let text = std::fs::read_to_string(&path).unwrap();
        let faulty = text.lines().filter(|line| is_faulty(line, &help));
        faults.extend(faulty.map(|line| format!("{}: {}", path.display(), line.trim())));
    }
    assert!(
        faults.is_empty(),
        "src/setting.rs says how to name a setting: {faults:#?}"
    );
}

#[test]
fn one_error_reaches_each_caller_in_its_own_words() {
    let question = Membership::new(4, 3).min_live(5);
    let error = Verifier::new()
        .membership(&question, <[u32]>::to_vec)
        .unwrap_err();
    let fault = "must be from 1 to the 3 backends, not 5";
    assert_eq!(error.to_string(), format!("‹min_live› {fault}"));
    assert_eq!(
        Spelling::Keywords.apply(&error),
        format!("min_live= {fault}")
    );
    let ran = Scratch::new().run("membership --slots 4 --backends 3 --min-live 5 --algo sorted");
    assert_eq!(ran.exits(2).stderr, format!("error: --min-live {fault}\n"));
}

#[test]
fn notes_warnings_and_refused_values_name_flags_too() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "1,1\n1,2\n2,2\n");
    for (words, said) in [
        ("--table t.csv --no-certificate", "with --t, a table"),
        (
            "--w 2 --t 2 --algo sorted --shard x",
            "--shard \"x\" is none",
        ),
        (
            "claims --only round-cost --w 2 --t 2 --bins 2 --seeds 1 --no-certificate",
            "--seeds has no effect",
        ),
    ] {
        let ran = scratch.run(words).says(said);
        assert!(!ran.stderr.contains('‹'), "{ran:?}");
    }
}
