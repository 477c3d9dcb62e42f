//! What is proved so far, and the evidence for it.

use std::sync::Arc;

use super::proof::Refutation;
use crate::function::{Function, Table};
use crate::run::Run;
use crate::{Error, Problem, Result, sweep};

/// What is proved about a problem's least switching cost. Only checked evidence gets in.
pub(crate) struct Bounds {
    pub problem: Problem,
    table: Option<(u32, Function)>,
    refutation: Option<Refutation>,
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
        match &self.refutation {
            Some(refutation) => refutation.question().cost as u32 + 1,
            None => self.problem.trivial_bound().min(1),
        }
    }

    pub fn upper(&self) -> u32 {
        self.table
            .as_ref()
            .map_or(self.problem.trivial_bound(), |&(cost, _)| cost)
    }

    pub fn table(&self) -> Option<&Function> {
        self.table.as_ref().map(|(_, table)| table)
    }

    pub fn refutation(&self) -> Option<&Refutation> {
        self.refutation.as_ref()
    }

    /// Whether some function costs at most `cost`, if the bounds tell.
    pub fn suffices(&self, cost: u32) -> Option<bool> {
        (!(self.lower()..self.upper()).contains(&cost)).then_some(self.upper() <= cost)
    }

    /// Sweeps a table, and takes it if it is fully assigning and within `cost`.
    pub(super) fn offer_table(&mut self, table: Table, cost: u32, run: &Run) -> Result<bool> {
        let function = Function::Table(table);
        let report = sweep::verify(&function, None, &to_the_end(run))?;
        let good = report.fully_assigning && report.switching_cost <= cost;
        if good && report.switching_cost < self.upper() {
            self.table = Some((report.switching_cost, function));
        }
        self.consistent().map(|()| good)
    }

    pub(super) fn take_refutation(&mut self, refutation: Refutation) -> Result<()> {
        self.refutation = Some(refutation);
        self.consistent()
    }

    fn consistent(&self) -> Result<()> {
        let (problem, lower, upper) = (self.problem, self.lower(), self.upper());
        if lower > upper {
            return Err(Error::Internal(format!(
                "{problem} has bounds {lower} > {upper}"
            )));
        }
        Ok(())
    }
}

/// A run that ignores stops, for the short work of checking and saving evidence already found.
pub(crate) fn to_the_end(run: &Run) -> Run {
    let mut run = run.unobserved();
    run.deadline = None;
    run.interrupted = Arc::default();
    run
}
