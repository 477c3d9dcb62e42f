//! CaDiCaL, with its proof traced into a spool.

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, ProofTracer, Status, Terminator};
use wta_check::Cause;
use wta_check::optimum::Formula;

use super::Question;
use super::proof::{Refutation, Spool};
use crate::run::Run;
use crate::{Error, Result};

/// About what the solver and the checker together take for a literal of the formula.
const BYTES_PER_LITERAL: u64 = 100;

pub(super) enum Answer {
    /// The value of each variable.
    Yes(Vec<bool>),
    No,
    Unknown,
}

pub(super) struct Solver {
    pub question: Question,
    pub formula: Formula,
    cadical: CaDiCal,
    trace: Rc<RefCell<Trace>>,
}

struct Trace {
    run: Run,
    /// The first failure, which ends the solving, takes the spool's place.
    spool: Result<Spool>,
}

impl Solver {
    /// `None` if the formula is past the checker's limits or the memory allowed.
    pub fn new(question: Question, run: &Run) -> Result<Option<Self>> {
        let formula = match Formula::new(&question) {
            Ok(formula) => formula,
            Err(refusal) if refusal.cause() == Cause::TooLarge => return Ok(None),
            Err(refusal) => return Err(Error::Internal(refusal.to_string())),
        };
        let literals: usize = formula.clauses().map(<[i32]>::len).sum();
        if literals as u64 * BYTES_PER_LITERAL > run.budget() {
            return Ok(None);
        }
        let trace = Rc::new(RefCell::new(Trace {
            run: run.clone(),
            spool: Ok(Spool::new(&formula)?),
        }));
        let mut cadical = CaDiCal::new();
        // The local search is there to find tables, so the solver need only look for proofs.
        cadical.configure("unsat");
        // This would bring in new variables by RAT steps, which the checker does not take.
        cadical.set("factor", 0);
        cadical.connect_proof_tracer1(Rc::clone(&trace), true, false);
        cadical.connect_terminator(Rc::clone(&trace));
        for (index, clause) in formula.clauses().enumerate() {
            if index % 4096 == 0 {
                run.proceed()?;
            }
            cadical.clause6(clause);
        }
        Ok(Some(Self {
            question,
            formula,
            cadical,
            trace,
        }))
    }

    /// Goes on for at most so many more conflicts.
    pub fn solve(&mut self, conflicts: u32) -> Result<Answer> {
        self.cadical
            .limit("conflicts", conflicts.try_into().unwrap_or(i32::MAX));
        let status = self.cadical.solve();
        if self.trace.borrow().spool.is_err() {
            self.take_spool()?;
        }
        Ok(match status {
            Status::SATISFIABLE => {
                let values =
                    (1..=self.formula.variables()).map(|variable| self.cadical.val(variable) > 0);
                Answer::Yes([false].into_iter().chain(values).collect())
            }
            Status::UNSATISFIABLE => Answer::No,
            Status::UNKNOWN => Answer::Unknown,
        })
    }

    fn take_spool(&self) -> Result<Spool> {
        std::mem::replace(&mut self.trace.borrow_mut().spool, Err(Error::Stopped))
    }

    /// The proof, once the answer is no.
    pub fn refutation(self, run: &Run) -> Result<Refutation> {
        let spool = self.take_spool()?;
        drop(self.cadical);
        spool.finish(self.question, &self.formula, run)
    }
}

impl Terminator for Trace {
    fn terminated(&mut self) -> bool {
        self.spool.is_err() || self.run.stopped()
    }
}

/// Fed clause by clause, the solver numbers the formula's clauses in among those it derives. The
/// spool numbers them afresh, as a checker that reads the formula from a file expects.
impl ProofTracer for Trace {
    fn add_original_clause(&mut self, id: i64, _: bool, _: &[i32], _: bool) {
        self.spool
            .iter_mut()
            .for_each(|spool| spool.name_original(id as u64));
    }

    fn add_derived_clause(&mut self, id: i64, _: bool, _: i32, clause: &[i32], hints: &[i64]) {
        self.run.progress.advance(1);
        if let Ok(spool) = &mut self.spool
            && let Err(failure) =
                spool.add(id as u64, clause, hints.iter().map(|&hint| hint as u64))
        {
            self.spool = Err(failure);
        }
    }

    fn delete_clause(&mut self, id: i64, _: bool, _: &[i32]) {
        self.spool
            .iter_mut()
            .for_each(|spool| spool.forget(id as u64));
    }

    fn weaken_minus(&mut self, _: i64, _: &[i32]) {}
    fn strengthen(&mut self, _: i64) {}
    fn finalize_clause(&mut self, _: i64, _: &[i32]) {}
    fn add_assumption(&mut self, _: i32) {}
    fn add_constraint(&mut self, _: &[i32]) {}
    fn reset_assumptions(&mut self) {}
    fn add_assumption_clause(&mut self, _: i64, _: &[i32], _: &[i64]) {}
    fn conclude_sat(&mut self, _: i32, _: &[i32]) {}
    fn conclude_unsat(&mut self, _: i32, _: &[i64]) {}
    fn conclude_unknown(&mut self, _: &[i32]) {}
}
