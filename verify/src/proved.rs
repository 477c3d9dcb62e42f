//! What a check returns.

#[cfg(feature = "cli")]
use crate::decimal::Decimal;
use crate::problem::Problem;
use crate::statement::{Domain, Fleet, FunctionName, Kind};

/// What a certificate proves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "a true certificate may record a violation: see `holds`"]
#[non_exhaustive]
pub struct Proved {
    /// The kind of the certificate.
    pub kind: Kind,
    /// False when the certificate truly records a violation, or is `inconclusive`.
    pub holds: bool,
    /// True for a search that found no violation, and has no theorem that rules one out.
    pub inconclusive: bool,
    /// The function, if the certificate is about one.
    pub function: Option<FunctionName>,
    /// The number of workers, or of slots, if the certificate is about one problem.
    pub w: Option<u32>,
    /// The number of tasks, or of backends, likewise.
    pub t: Option<u32>,
    /// The domain, likewise. Kinds `membership` and `fleet` have none.
    pub domain: Option<Domain>,
    /// No fully assigning function on `domain` has a switching cost below this.
    pub lower: Option<u32>,
    /// Some fully assigning function on `domain` has a switching cost of at most this.
    pub upper: Option<u32>,
    /// Of kind `sweep`: the function's switching cost.
    pub switching_cost: Option<u32>,
    /// Of kind `search`: some pair costs the function this much.
    pub cost_at_least: Option<u32>,
    /// Of kind `search`: by a theorem, the function is fully assigning, and no pair costs more.
    pub cost_at_most: Option<u32>,
    /// Of kinds `membership` and `fleet`: every set of so many live backends or more is a state.
    pub min_live: Option<u32>,
    /// Of those kinds: what the signer calls the backends, if not by number.
    pub names: Option<Vec<String>>,
    /// Of those kinds: the weights, if all are whole. They set the shares that `imbalance` is from.
    pub weights: Option<Vec<u64>>,
    /// Of those kinds and `sweep`: how many pairs there are. With none, nothing can move.
    pub pairs: Option<u64>,
    /// Of kinds `membership` and `fleet`: the most slots that a pair moves without need.
    pub excess: Option<u64>,
    /// Of those kinds: the most slots by which a backend is off its share, if it has one.
    pub imbalance: Option<u64>,
    /// The claim in one line, for people.
    pub summary: String,
    /// Of kind `fleet`: the whole claim.
    pub(crate) fleet: Option<Box<Fleet>>,
}

impl Proved {
    /// A claim that holds, is about no one problem, and gives no bound.
    pub(crate) fn new(kind: Kind, summary: String) -> Self {
        Self {
            kind,
            holds: true,
            inconclusive: false,
            function: None,
            w: None,
            t: None,
            domain: None,
            lower: None,
            upper: None,
            switching_cost: None,
            cost_at_least: None,
            cost_at_most: None,
            min_live: None,
            names: None,
            weights: None,
            pairs: None,
            excess: None,
            imbalance: None,
            summary,
            fleet: None,
        }
    }

    /// The weights, whole or not.
    #[cfg(feature = "cli")]
    pub(crate) fn decimal_weights(&self) -> Option<Vec<Decimal>> {
        match &self.fleet {
            Some(fleet) => Some(fleet.weights.clone()),
            None => Some(
                self.weights
                    .as_ref()?
                    .iter()
                    .copied()
                    .map(Decimal::whole)
                    .collect(),
            ),
        }
    }

    /// A claim about `problem` that holds, and gives no bound.
    pub(crate) fn about(kind: Kind, problem: &Problem, summary: String) -> Self {
        Self {
            w: Some(problem.w as u32),
            t: Some(problem.t),
            domain: Some(problem.domain),
            ..Self::new(kind, summary)
        }
    }
}
