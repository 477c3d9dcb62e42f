//! Proofs that the LRAT checker must reject, beside the ones they were made from.

use itertools::Itertools;
use wta_check::Cause::{self, False, Malformed, TooLarge};
use wta_check::Domain::{Multisets, Sets};
use wta_check::Rejection;
use wta_check::optimum::{Formula, check_compressed, check_proof, fuzz};

use crate::{compress, formula, refutation};

/// Against all four clauses on two variables.
fn check_small(proof: &[u8]) -> Result<(), Rejection> {
    let clauses: [&[i32]; 4] = [&[1, 2], &[-1, 2], &[1, -2], &[-1, -2]];
    check_proof(2, clauses.into_iter(), proof)
}

fn check(formula: &Formula, proof: &str) -> Result<(), Rejection> {
    check_proof(formula.variables(), formula.clauses(), proof.as_bytes())
}

const TEXT: &[u8] = b"5 2 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0";
const BINARY: &[u8] = b"a\x0a\x04\0\x02\x04\0d\x02\x04\0a\x0c\0\x0a\x06\x08\0";

#[test]
fn good_proofs_are_accepted() {
    let untidy = b"c made by hand\r\n\r\n5\t2 2 0 1 2 0\r\n900000000000 0 5 3 4 0\r\n";
    for proof in [TEXT, BINARY, untidy] {
        check_small(proof).unwrap();
    }
}

#[test]
fn each_fault_is_rejected_by_name() {
    let faults: [(&[u8], Cause, &str); 20] = [
        (b"", False, "without deriving the empty clause"),
        (b"5 0 0\n", False, "reach no conflict"),
        (b"a\x0a\0\0", False, "reach no conflict"),
        (b"5 2 0 1 2 0\n", False, "without deriving the empty clause"),
        (b"5 2 0 1 0\n6 0 5 3 4 0\n", False, "reach no conflict"),
        (b"5 0 1 2 3 4 0\n", False, "forces nothing"),
        (b"5 2 0 3 2 0\n6 0 5 3 4 0\n", False, "forces nothing"),
        (b"5 0 5 0\n", False, "not a clause in use"),
        (b"5 2 0 6 0\n6 0 5 3 4 0\n", False, "not a clause in use"),
        (
            b"4 d 1 0\n5 2 0 1 2 0\n6 0 5 3 4 0\n",
            False,
            "not a clause in use",
        ),
        // What one step supposed must not linger into the next.
        (b"5 2 0 1 2 0\n6 0 1 0\n", False, "forces nothing"),
        (b"4 2 0 1 2 0\n6 0 4 3 0\n", False, "a second clause"),
        (
            b"5 3 2 0 1 2 0\n",
            False,
            "a variable that the formula lacks",
        ),
        (b"5 2 0 -3 1 -4 2 0\n", Malformed, "RAT"),
        (b"5 2 0\n", Malformed, "cut short"),
        (b"0 0 1 0\n", Malformed, "not a clause's number"),
        (
            b"5 -2147483648 0 1 0\n",
            Malformed,
            "too large for a literal",
        ),
        (b"5 0 18446744073709551617 0\n", Malformed, "too long"),
        (
            b"a\x0a\0\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01\0",
            Malformed,
            "too long",
        ),
        (b"5 2 0 1 2 0\n6 0 5 3 4 0\nx", Malformed, "step 3"),
    ];
    for (proof, cause, words) in faults {
        let rejection = check_small(proof).unwrap_err();
        let seen = format!("{}: {rejection}", proof.escape_ascii());
        assert!(
            rejection.cause() == cause && rejection.to_string().contains(words),
            "{seen}"
        );
    }
}

#[test]
fn a_proof_cut_at_any_byte_is_rejected() {
    for proof in [TEXT, BINARY] {
        (0..proof.len()).for_each(|end| assert!(check_small(&proof[..end]).is_err(), "{end}"));
    }
    let formula = formula(2, 3, Sets, 1);
    let packed = compress(refutation(&formula).as_bytes());
    check_compressed(&formula, &packed).unwrap();
    for end in 0..packed.len() {
        assert!(check_compressed(&formula, &packed[..end]).is_err(), "{end}");
    }
}

#[test]
fn a_proof_with_a_changed_or_missing_step_is_rejected() {
    let formula = formula(3, 5, Sets, 2);
    let proof = refutation(&formula);
    check(&formula, &proof).unwrap();
    let lines = proof.lines().collect_vec();
    assert!(lines.len() > 10);
    for (at, line) in lines.iter().enumerate().step_by(lines.len() / 10) {
        let words = line.split(' ').collect_vec();
        let no_conflict = words[..words.len() - 2].join(" ") + " 0";
        let mut changes = vec![String::new(), no_conflict];
        if words[1] != "0" {
            changes.push(line.replacen(' ', " -", 1));
        }
        for changed in changes {
            let mutant = [&lines[..at], &[&changed], &lines[at + 1..]]
                .concat()
                .join("\n");
            assert_eq!(
                check(&formula, &mutant).unwrap_err().cause(),
                False,
                "{changed}"
            );
        }
    }
}

#[test]
fn a_proof_fits_only_its_own_formula() {
    let proof = refutation(&formula(3, 5, Sets, 2));
    // The first two are satisfiable, and the others are refutable but of another size.
    for (w, t, domain, cost) in [
        (3, 4, Sets, 2),
        (4, 5, Sets, 2),
        (3, 6, Sets, 2),
        (3, 5, Multisets, 2),
        (3, 5, Sets, 1),
    ] {
        assert_eq!(
            check(&formula(w, t, domain, cost), &proof)
                .unwrap_err()
                .cause(),
            False
        );
    }
}

/// Steps are kept whenever the checker takes them, so that the proofs get somewhere.
#[test]
fn no_proof_refutes_a_satisfiable_formula() {
    let (mut random, mut taken) = (fastrand::Rng::with_seed(4), 0);
    for _ in 0..100 {
        let (mut proof, mut next) = (String::new(), 7);
        for _ in 0..300 {
            let clause = (0..random.u32(..3))
                .map(|_| random.i32(1..=5) * [1, -1][random.usize(..2)])
                .join(" ");
            let hints = (0..random.u32(..5)).map(|_| random.u32(1..=next)).join(" ");
            let longer = format!("{proof}{next} {clause} 0 {hints} 0\n");
            if fuzz(longer.as_bytes())
                .unwrap_err()
                .to_string()
                .contains("ends without")
            {
                (proof, next, taken) = (longer, next + 1, taken + 1);
            }
        }
    }
    assert!(taken > 300, "{taken}");
}

#[test]
fn an_oversized_decompression_is_rejected() {
    let formula = formula(2, 3, Sets, 1);
    let padded = |blanks| compress((refutation(&formula) + &" ".repeat(blanks)).as_bytes());
    check_compressed(&formula, &padded(1 << 19)).unwrap();
    assert_eq!(
        check_compressed(&formula, &padded(1 << 23))
            .unwrap_err()
            .cause(),
        TooLarge
    );
}

#[test]
fn a_huge_dictionary_is_not_allocated() {
    let formula = formula(2, 3, Sets, 1);
    let mut packed = compress(refutation(&formula).as_bytes());
    // The block's header is bytes 12 to 19, of which the fifth sizes the dictionary, and a CRC-32.
    packed[16] = 39;
    let halve = |crc: u32, _| (crc >> 1) ^ (0xedb8_8320 * (crc & 1));
    let crc = !packed[12..20]
        .iter()
        .fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), halve));
    packed[20..24].copy_from_slice(&crc.to_le_bytes());
    let rejection = check_compressed(&formula, &packed).unwrap_err();
    assert!(rejection.to_string().contains("memory"), "{rejection}");
}
