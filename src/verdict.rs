//! The one value behind both the message and the exit status.

use serde::{Deserialize, Serialize};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The run was complete, and all that was asked is true.
    Holds,
    /// A counterexample was found.
    Violated,
    /// The run was cut short, and found nothing wrong.
    Inconclusive,
    /// A shard finished its share, and found nothing wrong there.
    Part,
}
