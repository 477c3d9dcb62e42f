//! What a check returns.

use crate::problem::Problem;
use crate::statement::{Domain, FunctionName, Kind};

/// What a certificate proves.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use = "a true certificate may record a violation: see `holds`"]
#[non_exhaustive]
pub struct Proved {
    /// The kind of the certificate.
    pub kind: Kind,
    /// False when the certificate truly records a violation.
    pub holds: bool,
    /// The function, if the certificate is about one.
    pub function: Option<FunctionName>,
    /// The number of workers, or of slots, if the certificate is about one problem.
    pub w: Option<u32>,
    /// The number of tasks, or of backends, likewise.
    pub t: Option<u32>,
    /// The domain, likewise. Kind `membership` has none.
    pub domain: Option<Domain>,
    /// No fully assigning function on `domain` has a switching cost below this.
    pub lower: Option<u32>,
    /// Some fully assigning function on `domain` has a switching cost of at most this.
    pub upper: Option<u32>,
    /// Of kind `sweep`: the function's switching cost.
    pub switching_cost: Option<u32>,
    /// Of kind `membership`: the fewest live backends in a state.
    pub min_live: Option<u32>,
    /// Of kind `membership`: what the signer calls the backends, if not by number.
    pub names: Option<Vec<String>>,
    /// Of kind `membership`: the weights, which set the shares that `imbalance` is measured from.
    pub weights: Option<Vec<u64>>,
    /// Of kinds `sweep` and `membership`: how many pairs there are. With none, nothing can move.
    pub pairs: Option<u64>,
    /// Of kind `membership`: the most slots that the loss of a backend moves without need.
    pub excess: Option<u64>,
    /// Of kind `membership`: the most slots by which a backend is off its share.
    pub imbalance: Option<u64>,
    /// The claim in one line, for people.
    pub summary: String,
}

impl Proved {
    /// A claim that holds, is about no one problem, and gives no bound.
    pub(crate) fn new(kind: Kind, summary: String) -> Self {
        Self {
            kind,
            holds: true,
            function: None,
            w: None,
            t: None,
            domain: None,
            lower: None,
            upper: None,
            switching_cost: None,
            min_live: None,
            names: None,
            weights: None,
            pairs: None,
            excess: None,
            imbalance: None,
            summary,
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
