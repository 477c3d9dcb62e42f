//! No proof, plain or in xz, refutes a satisfiable formula or makes the checker panic.
#![no_main]

use std::sync::LazyLock;

use wta_check::Domain;
use wta_check::optimum::{Formula, Question, check_compressed, fuzz};

static SATISFIABLE: LazyLock<Formula> = LazyLock::new(|| {
    Formula::new(&Question {
        w: 3,
        t: 4,
        domain: Domain::Sets,
        repeats: None,
        cost: 2,
    })
    .unwrap()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    assert!(fuzz(input).is_err());
    // Far slower, so only for what could be xz.
    if input.starts_with(b"\xFD7zXZ") {
        assert!(check_compressed(&SATISFIABLE, input).is_err());
    }
});
