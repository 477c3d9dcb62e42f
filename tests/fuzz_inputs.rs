//! The fuzzer's starting inputs and its finds, replayed without the fuzzer.

use crate::common::repository;

/// `accepts` must take every input of the target but the `refused` ones.
fn replay(target: &str, refused: &[&str], accepts: impl Fn(&[u8]) -> bool) {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(repository("tests/fuzz/inputs").join(target)).unwrap() {
        let entry = entry.unwrap();
        println!("{}", entry.path().display());
        if !accepts(&std::fs::read(entry.path()).unwrap()) {
            found.push(entry.file_name());
        }
    }
    found.sort();
    assert_eq!(found, refused);
}

#[test]
fn a_table_is_refused_or_reads_back_from_its_export() {
    let refused = ["greatest-task-from-zero", "wild-task"];
    replay("table", &refused, wta_verify::commands::fuzz_table);
    replay(
        "owners",
        &["missing-state"],
        wta_verify::commands::fuzz_owners,
    );
}

#[test]
fn a_certificate_is_valid_and_never_passes_cut_short() {
    replay("certificate", &[], |bytes| {
        let cut = &bytes[..bytes.trim_ascii_end().len().saturating_sub(1)];
        let is_valid = wta_check::validate(bytes).is_ok();
        assert!(!is_valid || wta_check::validate(cut).is_err());
        is_valid
    });
}

#[test]
fn no_proof_refutes_a_satisfiable_formula() {
    replay("lrat", &["binary", "text", "xz"], |bytes| {
        wta_check::optimum::fuzz(bytes).is_ok()
    });
}
