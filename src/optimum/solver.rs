//! CaDiCaL on some of a formula's clauses, with its proof traced into a spool.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use cadical_sys::{CaDiCal, ProofTracer, Status, Terminator};

use super::proof::Spool;
use crate::run::Run;
use crate::{Error, Result};

pub(super) enum Answer {
    Yes,
    /// The number of the clause that denies what was supposed. With nothing supposed, it is empty.
    No(u32),
    Unknown,
}

pub(super) struct Solver {
    cadical: CaDiCal,
    trace: Rc<RefCell<Trace>>,
}

/// Fed clause by clause, CaDiCaL numbers the formula's clauses in among those it derives. This maps
/// its numbers to the spool's, which are what a checker that reads the formula from a file expects.
struct Trace {
    run: Run,
    spool: Rc<RefCell<Spool>>,
    /// The spool's case, and its literals.
    case: u32,
    supposed: Vec<i32>,
    /// A supposed literal has no number: as a hint it is left out, since the checker starts each of
    /// the case's steps by making it true.
    numbers: HashMap<i64, u32>,
    /// The number of the clause that is being fed.
    feeding: Option<u32>,
    conclusion: Option<u32>,
    failure: Option<Error>,
}

impl Solver {
    /// `configuration` is one of CaDiCaL's.
    pub fn new(
        configuration: &str,
        supposed: &[i32],
        spool: &Rc<RefCell<Spool>>,
        run: &Run,
    ) -> Self {
        let trace = Rc::new(RefCell::new(Trace {
            run: run.clone(),
            spool: Rc::clone(spool),
            case: spool.borrow_mut().suppose(supposed),
            supposed: supposed.to_vec(),
            numbers: HashMap::new(),
            feeding: None,
            conclusion: None,
            failure: None,
        }));
        let mut cadical = CaDiCal::new();
        cadical.configure(configuration);
        // This would bring in new variables by RAT steps, which the checker does not take.
        cadical.set("factor", 0);
        cadical.connect_proof_tracer1(Rc::clone(&trace), true, false);
        cadical.connect_terminator(Rc::clone(&trace));
        supposed
            .iter()
            .for_each(|&literal| cadical.clause1(literal));
        Self { cadical, trace }
    }

    pub fn add(&mut self, number: u32, clause: &[i32]) {
        self.trace.borrow_mut().feeding = Some(number);
        self.cadical.clause6(clause);
    }

    /// Goes on for at most so many more conflicts, and takes off those that it uses.
    pub fn solve(&mut self, conflicts: &mut u32) -> Result<Answer> {
        let before = self.cadical.get_statistic_value("conflicts");
        self.cadical
            .limit("conflicts", (*conflicts).try_into().unwrap_or(i32::MAX));
        let status = self.cadical.solve();
        let used = self.cadical.get_statistic_value("conflicts") - before;
        *conflicts = conflicts.saturating_sub(used as u32);

        let mut trace = self.trace.borrow_mut();
        trace.failure.take().map_or(Ok(()), Err)?;
        match (status, trace.conclusion) {
            (Status::SATISFIABLE, _) => Ok(Answer::Yes),
            (Status::UNKNOWN, _) => Ok(Answer::Unknown),
            (Status::UNSATISFIABLE, Some(number)) => Ok(Answer::No(number)),
            (Status::UNSATISFIABLE, None) => {
                Err(Error::Internal("the solver gave no proof".into()))
            }
        }
    }

    /// Once the answer is yes.
    pub fn is_true(&mut self, variable: i32) -> bool {
        self.cadical.val(variable) > 0
    }
}

impl Terminator for Trace {
    fn terminated(&mut self) -> bool {
        self.failure.is_some() || self.run.stopped()
    }
}

impl ProofTracer for Trace {
    fn add_original_clause(&mut self, id: i64, _: bool, _: &[i32], _: bool) {
        self.numbers
            .extend(self.feeding.take().map(|number| (id, number)));
    }

    fn add_derived_clause(&mut self, id: i64, _: bool, _: i32, clause: &[i32], hints: &[i64]) {
        self.run.progress.advance(1);
        if self.failure.is_some() || clause.iter().any(|literal| self.supposed.contains(literal)) {
            return;
        }
        let hints = hints
            .iter()
            .filter_map(|hint| self.numbers.get(hint).copied());
        match self.spool.borrow_mut().add(self.case, clause, hints) {
            Ok(number) if clause.is_empty() => self.conclusion = self.conclusion.or(Some(number)),
            Ok(number) => _ = self.numbers.insert(id, number),
            Err(failure) => self.failure = Some(failure),
        }
    }

    fn delete_clause(&mut self, id: i64, _: bool, _: &[i32]) {
        self.numbers.remove(&id);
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
