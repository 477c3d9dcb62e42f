//! Bounds on the least switching cost: tables from above, and checked proofs from below.

pub(crate) mod exchange;
mod grow;
mod layers;
pub(crate) mod model;
mod proof;
#[cfg(feature = "solver")]
mod prover;
#[cfg(feature = "solver")]
mod refute;
mod rows;
mod search;
#[cfg(feature = "solver")]
mod solver;
mod target;

use std::sync::Arc;

use serde::Serialize;
pub(crate) use wta_check::optimum::Question;

use self::proof::Refutation;
pub(crate) use self::search::{admit, narrow};
use crate::certificate::{Description, Destination};
use crate::format::Attachment;
use crate::function::{Function, Table};
use crate::run::Run;
use crate::{Domain, Error, Problem, Result, sweep};

/// Whether lower bounds can be searched for.
pub(crate) const HAS_SOLVER: bool = cfg!(feature = "solver");

/// What is proved about a problem's least switching cost. Only checked evidence gets in.
pub(crate) struct Bounds {
    pub problem: Problem,
    table: Option<(u32, Function)>,
    refutation: Option<Refutation>,
}

/// The fields of a certificate of kind `optimum`.
#[derive(Serialize)]
pub(crate) struct Record {
    #[serde(flatten)]
    problem: Problem,
    lower: u32,
    upper: u32,
    pub table: Option<Attachment>,
    formula: Option<Question>,
    pub proof: Option<Attachment>,
}

impl Bounds {
    /// The bounds that need no evidence.
    pub fn trivial(problem: Problem) -> Self {
        Self {
            problem,
            table: None,
            refutation: None,
        }
    }

    pub fn lower(&self) -> u32 {
        match self.refuted() {
            Some(question) => question.cost as u32 + 1,
            None => self.problem.trivial_bound().min(1),
        }
    }

    pub fn upper(&self) -> u32 {
        self.table
            .as_ref()
            .map_or(self.problem.trivial_bound(), |&(cost, _)| cost)
    }

    /// The question whose refutation gives the lower bound.
    pub fn refuted(&self) -> Option<&Question> {
        self.refutation.as_ref().map(Refutation::question)
    }

    pub fn has_table(&self) -> bool {
        self.table.is_some()
    }

    /// Whether some function costs at most `cost`, if the bounds tell.
    pub fn suffices(&self, cost: u32) -> Option<bool> {
        (!(self.lower()..self.upper()).contains(&cost)).then_some(self.upper() <= cost)
    }

    /// Sweeps a table, and takes it if it is fully assigning and within `cost`.
    fn offer_table(&mut self, table: Table, cost: u32, run: &Run) -> Result<bool> {
        let function = Function::Table(table);
        let report = sweep::verify(&function, None, &to_the_end(run))?;
        let good = report.fully_assigning && report.switching_cost <= cost;
        if good && report.switching_cost < self.upper() {
            self.table = Some((report.switching_cost, function));
        }
        self.consistent().map(|()| good)
    }

    fn take_refutation(&mut self, refutation: Refutation) -> Result<()> {
        self.refutation = Some(refutation);
        self.consistent()
    }

    fn consistent(&self) -> Result<()> {
        let (lower, upper) = (self.lower(), self.upper());
        if lower > upper {
            let problem = self.problem;
            return Err(Error::Internal(format!(
                "{problem} has bounds {lower} > {upper}"
            )));
        }
        Ok(())
    }

    /// Writes the certificate and its evidence, if there is a destination.
    pub fn record(&self, destination: Option<&Destination>, run: &Run) -> Result<Record> {
        let mut record = Record {
            problem: self.problem,
            lower: self.lower(),
            upper: self.upper(),
            table: None,
            formula: self.refuted().copied(),
            proof: None,
        };
        let Some(destination) = destination else {
            return Ok(record);
        };
        let folder = destination.folder();
        if let Some((_, function)) = &self.table
            && let Description::Table { table } = function.describe(folder, &to_the_end(run))?
        {
            record.table = Some(table);
        }
        record.proof = self
            .refutation
            .as_ref()
            .map(|proof| proof.store(folder))
            .transpose()?;
        destination.write("optimum", &record)?;
        Ok(record)
    }
}

/// For short work on evidence that is already won, which a stop should not throw away.
fn to_the_end(run: &Run) -> Run {
    let mut run = run.unobserved();
    run.deadline = None;
    run.interrupted = Arc::default();
    run
}

/// The checker has types of its own.
pub(crate) fn question(problem: Problem, repeats: Option<u64>, cost: u32) -> Question {
    Question {
        w: problem.w().into(),
        t: problem.t().into(),
        domain: match problem.domain() {
            Domain::Multisets => wta_check::Domain::Multisets,
            Domain::Sets => wta_check::Domain::Sets,
            Domain::UpTo => wta_check::Domain::UpTo,
        },
        repeats,
        cost: cost.into(),
    }
}
