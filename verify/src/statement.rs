//! What each kind of certificate claims. The rest of the crate only decides whether it is true.
//!
//! There are workers 1..w and tasks 1..t. A *state* is a collection of tasks that the [`Domain`]
//! allows. A *function* gives each state an *assignment*: a task for each worker, or 0 for idle.
//! The assignment is *full* when workers 1..|T| hold exactly the tasks of the state T and the
//! others are idle. The *cost* of a pair of adjacent states is the number of workers whose entry
//! differs. s(w, t) is the least, over the functions that assign every multiset in full, of the
//! greatest cost of a pair.
//!
//! The structs below are the files' fields, apart from `format`, `kind` and `signer`. "First"
//! refers to the order in `problem.rs`.

use serde::{Deserialize, Serialize};

/// Which states there are, and which of them are adjacent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Domain {
    /// Multisets of w tasks, adjacent when one task is replaced.
    Multisets,
    /// Sets of w tasks, adjacent when one task is replaced.
    Sets,
    /// Multisets of 0 to w tasks, adjacent when one task is replaced, added or removed.
    UpTo,
}

/// The kinds of certificate that can be checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// One function has a given switching cost.
    Sweep,
    /// The least switching cost of any function lies between two bounds.
    Optimum,
}

/// Kind `sweep`: "`function` has exactly these figures, over every state and every pair".
///
/// If it is fully assigning, the least cost on `domain` is thus at most `switching_cost`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub function: FunctionName,
    pub w: u64,
    pub t: u64,
    pub domain: Domain,
    /// How many states there are, and how many unordered pairs of adjacent states.
    pub states: u64,
    pub pairs: u64,
    /// Whether every state is assigned in full, how many are not, and the first of those.
    pub fully_assigning: bool,
    pub failing_states: u64,
    pub failure: Option<Assigned>,
    /// The greatest cost of a pair, or 0 if there is no pair.
    pub switching_cost: u64,
    /// How many pairs have cost 0, 1, ..., w.
    pub histogram: Vec<u64>,
    /// The first pair whose cost is `switching_cost`.
    pub witness: Option<Pair>,
    /// `verdict` is `holds` just when the function is fully assigning and within `max_cost`.
    pub max_cost: Option<u64>,
    pub verdict: Recorded,
    /// The same counts for each range of cores, so that a range can be checked alone.
    pub ranges: Vec<Summary>,
}

/// The counts of one range of cores. The histogram has no trailing zeros.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub states: u64,
    pub failing_states: u64,
    pub histogram: Vec<u64>,
}

/// "The function gives this assignment to the state with these tasks."
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Assigned {
    pub tasks: Vec<u32>,
    pub assignment: Vec<u32>,
}

/// Two states with their assignments.
#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Pair {
    pub from: Assigned,
    pub to: Assigned,
}

/// The verdict that a certificate records.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Recorded {
    Holds,
    Violated,
}

/// A construction with its parameters, or a stored table. `function/` defines each.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct FunctionName {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub algo: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub c: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bins: Option<Vec<u64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Attachment>,
}

/// "The file of this name, in the certificate's own folder, has this SHA-256."
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Attachment {
    pub file: String,
    pub sha256: String,
}
