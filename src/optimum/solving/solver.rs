//! CaDiCaL on some of a formula's clauses, with its proof traced into a spool.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use cadical_sys::{CaDiCal, ProofTracer, Status, Terminator};
use wta_check::optimum::Formula;

use crate::optimum::spool::{BYTES_PER_STEP, Spool};
use crate::run::Run;
use crate::{Error, Result};

/// About what CaDiCaL takes, with the slack of its lists and the copy that it makes to collect
/// garbage.
const BYTES_PER_VARIABLE: u64 = 500;
const BYTES_PER_CLAUSE: u64 = 160;
const BYTES_PER_LITERAL: u64 = 12;
/// Progress is shown after so many clauses.
const STRIDE: u64 = 1024;

/// What a solver may use, and how another thread follows it.
#[derive(Clone)]
pub(super) struct Leash {
    pub run: Run,
    /// The bytes that the solver may take.
    pub room: u64,
    /// While this is set the solver sleeps, which does not change its course.
    pub paused: Arc<AtomicBool>,
    /// The clauses derived so far.
    pub work: Arc<AtomicU64>,
}

/// A result, or `None` if the solver outgrew its room.
pub(super) type IfItFits<T> = Result<Option<T>>;

pub(super) struct Solver {
    cadical: CaDiCal,
    trace: Rc<RefCell<Trace>>,
    /// CaDiCaL's variable for each of the formula's. It would spend time on any that it is not
    /// shown.
    inner: HashMap<u32, i32>,
}

/// Fed clause by clause, CaDiCaL numbers the formula's clauses in among those it derives. This maps
/// its numbers to the spool's, which are what a checker that reads the formula from a file expects.
struct Trace {
    leash: Leash,
    spool: Spool,
    /// The formula's variable for each of CaDiCaL's.
    outer: Vec<i32>,
    /// By CaDiCaL's number. A supposed literal has none, and is left out of the hints.
    numbers: Vec<Option<std::num::NonZero<u32>>>,
    supposed: Vec<i32>,
    /// The number of the clause that is being fed.
    feeding: u32,
    bytes: u64,
    outgrown: bool,
    failure: Option<Error>,
}

impl Solver {
    /// `configuration` is one of CaDiCaL's.
    pub fn new(configuration: &str, formula: &Formula, leash: &Leash) -> Result<Self> {
        let trace = Rc::new(RefCell::new(Trace {
            leash: leash.clone(),
            spool: Spool::new(formula.last_clause())?,
            outer: vec![0],
            numbers: Vec::new(),
            supposed: Vec::new(),
            feeding: 0,
            bytes: 0,
            outgrown: false,
            failure: None,
        }));
        let mut cadical = CaDiCal::new();
        cadical.configure(configuration);
        // This would bring in new variables by RAT steps, which the checker does not take.
        cadical.set("factor", 0);
        cadical.connect_proof_tracer1(Rc::clone(&trace), true, false);
        cadical.connect_terminator(Rc::clone(&trace));
        let inner = HashMap::new();
        Ok(Self {
            cadical,
            trace,
            inner,
        })
    }

    /// Gives it clauses of the formula, with their numbers.
    pub fn feed<'a>(&mut self, clauses: impl Iterator<Item = (u32, &'a [i32])>) {
        let mut renamed = Vec::new();
        for (number, clause) in clauses {
            let mut trace = self.trace.borrow_mut();
            if trace.outgrown || (number.is_multiple_of(STRIDE as u32) && trace.terminated()) {
                return;
            }
            trace.feeding = number;
            renamed.clear();
            for &literal in clause {
                let variable = self.inner.entry(literal.unsigned_abs()).or_insert_with(|| {
                    trace.take(BYTES_PER_VARIABLE);
                    trace.outer.push(literal.abs());
                    trace.outer.len() as i32 - 1
                });
                renamed.push(*variable * literal.signum());
            }
            drop(trace);
            self.cadical.clause6(&renamed);
        }
    }

    /// Takes a literal for granted. Each step of the proof then holds only where it is true.
    pub fn suppose(&mut self, literal: i32) {
        self.trace.borrow_mut().supposed.push(literal);
        self.feed([(0, &[literal][..])].into_iter());
    }

    /// Takes a clause whose proof is elsewhere. In this proof it is a step with no hints.
    pub fn cite(&mut self, clause: &[i32]) -> Result<()> {
        let number = self.trace.borrow_mut().spool.add(clause, [].into_iter())?;
        self.feed([(number, clause)].into_iter());
        Ok(())
    }

    /// Whether there is a model.
    pub fn solve(&mut self) -> IfItFits<bool> {
        // If the solver was stopped, it may not have been given all its clauses, so its answer is unusable.
        let ended = self.trace.borrow_mut().terminated();
        let status = if ended {
            Status::UNKNOWN
        } else {
            self.cadical.solve()
        };
        let mut trace = self.trace.borrow_mut();
        trace.failure.take().map_or(Ok(()), Err)?;
        match status {
            Status::SATISFIABLE => Ok(Some(true)),
            Status::UNSATISFIABLE => Ok(Some(false)),
            Status::UNKNOWN if trace.outgrown => Ok(None),
            Status::UNKNOWN => Err(Error::Stopped),
        }
    }

    /// Once there is a model. `None` for a variable that the solver was never shown.
    pub fn is_true(&mut self, literal: i32) -> Option<bool> {
        let variable = *self.inner.get(&literal.unsigned_abs())?;
        Some((self.cadical.val(variable) > 0) == (literal > 0))
    }

    /// The trimmed proof, once there is no model.
    pub fn into_steps(self) -> IfItFits<Vec<u8>> {
        drop(self.cadical);
        let Trace { leash, spool, .. } = &mut *self.trace.borrow_mut();
        spool.trim(leash.room / 2, &leash.run)
    }

    pub fn bytes(&self) -> u64 {
        self.trace.borrow().bytes
    }
}

fn bytes_of(clause: &[i32]) -> u64 {
    BYTES_PER_CLAUSE + BYTES_PER_LITERAL * clause.len() as u64
}

impl Trace {
    fn take(&mut self, bytes: u64) {
        self.bytes += bytes;
        self.outgrown |= self.bytes > self.leash.room;
    }

    fn name(&mut self, id: i64, number: u32) {
        self.numbers
            .resize(self.numbers.len().max(id as usize + 1), None);
        self.numbers[id as usize] = std::num::NonZero::new(number);
    }
}

impl Terminator for Trace {
    fn terminated(&mut self) -> bool {
        while self.leash.paused.load(Relaxed) && !self.leash.run.stopped() {
            std::thread::sleep(Duration::from_millis(2));
        }
        self.outgrown || self.failure.is_some() || self.leash.run.stopped()
    }
}

impl ProofTracer for Trace {
    fn add_original_clause(&mut self, id: i64, _: bool, clause: &[i32], restored: bool) {
        self.take(bytes_of(clause));
        if !restored {
            self.name(id, self.feeding);
        }
    }

    fn add_derived_clause(&mut self, id: i64, _: bool, _: i32, clause: &[i32], hints: &[i64]) {
        self.take(bytes_of(clause) + BYTES_PER_STEP);
        if (self.leash.work.fetch_add(1, Relaxed) + 1).is_multiple_of(STRIDE) {
            self.leash.run.progress.advance(STRIDE);
        }
        let outer = |&literal: &i32| self.outer[literal.unsigned_abs() as usize] * literal.signum();
        let clause: Vec<i32> = clause.iter().map(outer).collect();
        if self.failure.is_some() || clause.iter().any(|literal| self.supposed.contains(literal)) {
            return;
        }
        let hints = hints
            .iter()
            .filter_map(|&hint| *self.numbers.get(hint as usize)?);
        match self.spool.add(&clause, hints.map(u32::from)) {
            Ok(number) => self.name(id, number),
            Err(failure) => self.failure = Some(failure),
        }
    }

    fn delete_clause(&mut self, _: i64, _: bool, clause: &[i32]) {
        self.bytes = self.bytes.saturating_sub(bytes_of(clause));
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
