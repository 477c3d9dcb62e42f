//! The proof checker. The only way to succeed is to derive the empty clause.
//!
//! A step is accepted when supposing its clause false makes each hint but the last force a literal,
//! and makes the last one false. Then the clause follows from the clauses before it. LRAT's other
//! rule, RAT, is left out: it is the harder one to get right, and no stored proof needs it.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read};

use lzma_rust2::XzReader;

use super::formula::Formula;
use super::steps::{Step, Steps};
use crate::rejection::{Rejection, ensure, reject};

/// Real proofs shrink up to about tenfold. One that unpacks to far more is an attack on the checker's time.
const MAX_RATIO: u64 = 64;
const MAX_DICTIONARY_KIB: u32 = 1 << 17;
/// The limit on the memory of the clauses in use, in words of 4 bytes, and what each adds.
const MAX_WORDS: usize = 1 << 29;
const WORDS_PER_CLAUSE: usize = 16;

/// Checks that a stored proof, which is LRAT in xz, refutes the formula.
pub fn check_compressed(formula: &Formula, bytes: &[u8]) -> Result<(), Rejection> {
    let limit = MAX_RATIO * bytes.len() as u64 + (1 << 20);
    let mut unpacked = XzReader::new_mem_limit(bytes, false, MAX_DICTIONARY_KIB).take(limit);
    let outcome = check_proof(
        formula.variables(),
        formula.clauses(),
        BufReader::new(&mut unpacked),
    );
    ensure!(
        unpacked.limit() > 0,
        TooLarge,
        "the proof unpacks to more than {MAX_RATIO} times its size"
    );
    outcome
}

/// Checks that `proof` refutes these clauses, whose variables are 1 to `variables`.
pub fn check_proof<'a>(
    variables: i32,
    clauses: impl Iterator<Item = &'a [i32]>,
    proof: impl BufRead,
) -> Result<(), Rejection> {
    let mut checker = Checker {
        clauses: HashMap::new(),
        words: 0,
        falsified_at: vec![[0; 2]; variables.unsigned_abs() as usize + 1],
        step: 0,
    };
    for (id, clause) in (1..).zip(clauses) {
        checker.add(id, clause.into())?;
    }
    let mut steps = Steps::new(proof)?;
    let mut refuted = false;
    // Reading to the end lets xz check its own checksum, and leaves no bytes unexamined.
    while let Some(step) = steps.read()? {
        match step {
            Step::Add { id, clause, hints } => {
                checker.follows(id, &clause, &hints)?;
                refuted |= clause.is_empty();
                checker.add(id, clause.into())?;
            }
            Step::Delete(ids) => ids.into_iter().for_each(|id| checker.delete(id)),
        }
    }
    ensure!(
        refuted,
        False,
        "the proof ends without deriving the empty clause"
    );
    Ok(())
}

/// For fuzzers: checks `proof` against a small satisfiable formula, so success is a bug.
pub fn fuzz(proof: &[u8]) -> Result<(), Rejection> {
    let clauses: [&[i32]; 6] = [
        &[1, 2],
        &[-1, 2],
        &[1, -2],
        &[-1, -2, 3],
        &[-3, 4, 5],
        &[-4, -5],
    ];
    check_proof(5, clauses.into_iter(), proof)
}

struct Checker {
    clauses: HashMap<u64, Box<[i32]>>,
    words: usize,
    /// By variable and sign, the last step in which that literal was false.
    falsified_at: Vec<[u64; 2]>,
    step: u64,
}

/// Where a literal is in `falsified_at`.
fn place(literal: i32) -> (usize, usize) {
    (literal.unsigned_abs() as usize, usize::from(literal < 0))
}

impl Checker {
    fn add(&mut self, id: u64, clause: Box<[i32]>) -> Result<(), Rejection> {
        self.known(id, &clause)?;
        self.words += clause.len() + WORDS_PER_CLAUSE;
        ensure!(
            self.words <= MAX_WORDS,
            TooLarge,
            "the proof keeps over 2 GiB of clauses in use"
        );
        let replaced = self.clauses.insert(id, clause);
        ensure!(
            replaced.is_none(),
            False,
            "the proof gives the number {id} to a second clause; is it for another formula?"
        );
        Ok(())
    }

    fn delete(&mut self, id: u64) {
        if let Some(clause) = self.clauses.remove(&id) {
            self.words -= clause.len() + WORDS_PER_CLAUSE;
        }
    }

    fn known(&self, id: u64, clause: &[i32]) -> Result<(), Rejection> {
        ensure!(
            clause
                .iter()
                .all(|&literal| place(literal).0 < self.falsified_at.len()),
            False,
            "clause {id} of the proof has a variable that the formula lacks"
        );
        Ok(())
    }

    fn follows(&mut self, id: u64, clause: &[i32], hints: &[u64]) -> Result<(), Rejection> {
        self.known(id, clause)?;
        self.step += 1;
        for (variable, sign) in clause.iter().map(|&literal| place(literal)) {
            self.falsified_at[variable][sign] = self.step;
        }
        for hint in hints {
            let Some(hinted) = self.clauses.get(hint) else {
                reject!(
                    False,
                    "clause {id} of the proof cites {hint}, which is not a clause in use"
                );
            };
            let places = hinted.iter().map(|&literal| place(literal));
            let mut open =
                places.filter(|&(variable, sign)| self.falsified_at[variable][sign] != self.step);
            let Some((variable, sign)) = open.next() else {
                return Ok(());
            };
            ensure!(
                open.all(|other| other == (variable, sign)),
                False,
                "clause {id} of the proof cites {hint}, which forces nothing"
            );
            self.falsified_at[variable][1 - sign] = self.step;
        }
        reject!(
            False,
            "clause {id} of the proof does not follow: its hints reach no conflict"
        );
    }
}
