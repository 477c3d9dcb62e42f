//! Finished cases of a proof, which can outlive the run that solved them.
#![cfg_attr(not(feature = "solver"), allow(dead_code))]

use wta_check::optimum::Question;

use crate::Result;

/// A proof that the formula has no model in which all of `supposed` are true.
#[derive(Clone)]
pub(crate) struct RefutedCase {
    pub supposed: Vec<i32>,
    /// How many clauses the solver derived. It decides in which round the case counts as solved.
    pub work: u64,
    /// Binary LRAT that ends in the empty clause, if each step may take `supposed` for granted.
    pub steps: Vec<u8>,
}

/// Where cases are kept between runs. What it gives back is checked with the whole proof.
pub(crate) trait Store {
    fn find(&self, question: &Question, supposed: &[i32]) -> Result<Option<RefutedCase>>;
    fn keep(&mut self, question: &Question, case: &RefutedCase) -> Result<()>;
}

/// Keeps nothing.
impl Store for () {
    fn find(&self, _: &Question, _: &[i32]) -> Result<Option<RefutedCase>> {
        Ok(None)
    }

    fn keep(&mut self, _: &Question, _: &RefutedCase) -> Result<()> {
        Ok(())
    }
}
