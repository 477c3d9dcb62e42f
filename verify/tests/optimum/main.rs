//! Kind `optimum`: the formula against brute force, and the evidence that must be rejected.

mod corpus;
mod dpll;
mod encoding;
mod proofs;
#[allow(dead_code)]
#[path = "../checker/support.rs"]
mod support;

use wta_check::Domain;
use wta_check::optimum::{Formula, Question};

fn formula(w: u64, t: u64, domain: Domain, cost: u64) -> Formula {
    Formula::new(&Question {
        w,
        t,
        domain,
        repeats: None,
        cost,
    })
    .unwrap()
}

/// A proof as text, with no deletions, for a formula that has one.
fn refutation(formula: &Formula) -> String {
    dpll::solve(formula, &[]).expect_err("the formula has a model")
}

fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut packer =
        lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    std::io::Write::write_all(&mut packer, bytes).unwrap();
    packer.finish().unwrap()
}
