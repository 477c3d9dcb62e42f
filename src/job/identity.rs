//! What a checkpoint or a part is bound to.

use serde::{Deserialize, Serialize};

use crate::certificate::Description;
use crate::{Domain, Problem, Result};

/// Everything that the result of a job depends on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Identity {
    /// The kind of certificate that the whole job ends in.
    pub kind: String,
    pub function: Description,
    pub w: u32,
    pub t: u32,
    pub domain: Domain,
    pub max_cost: Option<u32>,
}

impl Identity {
    pub fn problem(&self) -> Result<Problem> {
        Problem::new(self.w, self.t, self.domain)
    }

    /// The first field that differs, as "FIELD is OURS, not THEIRS".
    pub fn difference(&self, other: &Self) -> Option<String> {
        let [ours, theirs] = [self, other].map(|identity| serde_json::json!(identity));
        let (field, value) = ours
            .as_object()?
            .iter()
            .find(|&(field, value)| theirs[field] != *value)?;
        Some(format!("{field} is {value}, not {}", theirs[field]))
    }
}
