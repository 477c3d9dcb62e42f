//! Getting the checker's formula within the time and the memory allowed.

use std::sync::Arc;

use wta_check::optimum::{Formula, MAX_FORMULA_SIZE, Question};
use wta_check::{Cause, Rejection};

use super::background::in_background;
use crate::run::Run;
use crate::{Domain, Error, Problem, Result};

/// The bytes for each unit of a formula's size: to hold it, and to check a proof against it too.
pub(super) const HOLDING: u64 = 8;
pub(super) const CHECKING: u64 = 34;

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

pub(super) fn refusal(rejection: Rejection) -> Error {
    match rejection.cause() {
        Cause::TooLarge => Error::Limit(rejection.to_string()),
        _ => Error::Input(rejection.to_string()),
    }
}

/// The formula, or `None` if its size is over `size`. Past the checker's limits it is an
/// [`Error::Limit`].
pub(super) fn build(question: Question, size: u64, run: &Run) -> Result<Option<Arc<Formula>>> {
    let size = size.min(MAX_FORMULA_SIZE as u64) as usize;
    question.admit().map_err(refusal)?;
    in_background(run, move || match Formula::within(&question, size) {
        Err(fault) if fault.cause() == Cause::TooLarge && size < MAX_FORMULA_SIZE => Ok(None),
        built => built.map(|formula| Some(formula.into())).map_err(refusal),
    })
}

/// [`build`], for a formula that the user asked for, at so many bytes for each unit of its size.
pub(super) fn require(question: Question, bytes: u64, run: &Run) -> Result<Arc<Formula>> {
    build(question, run.budget() / bytes, run)?
        .ok_or_else(|| Error::Limit("the formula needs more memory than ‹memory› allows".into()))
}
