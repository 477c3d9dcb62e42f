//! The fuzzer's starting inputs and its finds, replayed without the fuzzer.

use crate::common::repository;

fn replay(target: &str, run: impl Fn(&[u8])) {
    let inputs: Vec<_> = std::fs::read_dir(repository("tests/fuzz/inputs").join(target))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!inputs.is_empty());
    for input in inputs {
        println!("{}", input.display());
        run(&std::fs::read(input).unwrap());
    }
}

#[test]
fn a_table_is_refused_or_reads_back_from_its_export() {
    replay("table", wta_verify::commands::fuzz_table);
}

#[test]
fn a_certificate_is_judged_without_a_panic_and_never_passes_cut_short() {
    replay("certificate", |bytes| {
        if wta_check::validate(bytes).is_ok() {
            assert!(wta_check::validate(&bytes[..bytes.trim_ascii_end().len() - 1]).is_err());
        }
    });
}

#[test]
fn no_proof_refutes_a_satisfiable_formula() {
    replay("lrat", |bytes| {
        assert!(wta_check::optimum::fuzz(bytes).is_err())
    });
}
