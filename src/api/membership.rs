//! Verifying a load balancer from Rust.

use super::Verifier;
use crate::certificate::membership::answer_and_sign;
use crate::format::Source;
use crate::function::local;
pub use crate::function::owners::Contradiction;
use crate::membership::Question;
pub use crate::membership::{Load, Loss, MembershipReport, Orphan};
use crate::problem::backends::{Backends, Fleet};
use crate::run::Run;
use crate::{Error, Result};

/// What to ask of a function that is told which backends are live, and chooses the owner of each slot.
///
/// ```
/// use wta_verify::{Membership, Verdict, Verifier};
///
/// let modulo = |live: &[u32]| (0..12).map(|slot| live[slot % live.len()]).collect();
/// let question = Membership::new(12, 3).ordered().max_excess(0);
/// let report = Verifier::new().membership(&question, modulo)?;
/// assert_eq!((report.verdict, report.excess, report.imbalance), (Verdict::Violated, 4, 0));
/// # Ok::<(), wta_verify::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Membership {
    slots: u32,
    backends: u32,
    weights: Option<Vec<u32>>,
    min_live: u32,
    max_excess: Option<u32>,
    max_imbalance: Option<u32>,
    ordered: bool,
}

impl Membership {
    /// `slots` slots on the backends 1..=`backends`, of equal weight, with any number of them live.
    pub fn new(slots: u32, backends: u32) -> Self {
        Self {
            slots,
            backends,
            weights: None,
            min_live: 1,
            max_excess: None,
            max_imbalance: None,
            ordered: false,
        }
    }

    /// Makes each backend's share of the slots proportional to its weight.
    pub fn weights(mut self, weights: &[u32]) -> Self {
        self.weights = Some(weights.to_vec());
        self
    }

    /// Leaves out the states with fewer than `backends` live.
    pub fn min_live(mut self, backends: u32) -> Self {
        self.min_live = backends;
        self
    }

    /// Makes it a violation if losing a backend moves more than `slots` slots that it did not own.
    pub fn max_excess(mut self, slots: u32) -> Self {
        self.max_excess = Some(slots);
        self
    }

    /// Makes it a violation if a load is more than `slots` away from its rounded share.
    pub fn max_imbalance(mut self, slots: u32) -> Self {
        self.max_imbalance = Some(slots);
        self
    }

    /// Always gives the backends in ascending order. Otherwise a sample is asked again shuffled.
    pub fn ordered(mut self) -> Self {
        self.ordered = true;
        self
    }
}

impl Verifier {
    /// Checks every set of live backends, and every loss of one. `function` is given the live
    /// backends, and returns the owner of each slot.
    ///
    /// # Errors
    ///
    /// - [`Error::Panicked`], with a state that the function panics on.
    /// - [`Error::Input`], for an answer of the wrong length, a weight of 0, a bound on the excess
    ///   where no backend can be lost, or a
    ///   [`max_cost`](Self::max_cost), which bounds nothing here.
    /// - [`Error::Limit`], at once, if the problem is too large.
    pub fn membership(
        &self,
        asked: &Membership,
        function: impl Fn(&[u32]) -> Vec<u32> + Sync,
    ) -> Result<MembershipReport> {
        if self.max_cost.is_some() {
            let fault = "max_cost does not apply to membership; use Membership::max_excess";
            return Err(Error::Input(fault.into()));
        }
        let (backends, weights) = (Backends::Count(asked.backends), asked.weights.clone());
        let question = Question {
            fleet: Fleet::new(asked.slots, backends, weights, asked.min_live)?,
            source: Source::Outside(local::closure(&function), ()),
            max_excess: asked.max_excess,
            max_imbalance: asked.max_imbalance,
            ordered: asked.ordered,
        };
        let run = Run::new(self.threads, self.memory)?;
        let destination = self.destination()?;
        let folder = destination.as_ref().map(|place| place.folder().to_owned());
        Ok(answer_and_sign(&question, folder.as_deref(), |_| Ok(destination), &run)?.report)
    }
}
