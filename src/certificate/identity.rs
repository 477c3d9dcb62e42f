//! What a checkpoint or a part is bound to.

use serde::{Deserialize, Serialize};

use super::Description;
use crate::{Domain, Problem, Result};

/// Everything that the result of a job depends on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Identity {
    /// The kind of certificate that the whole job ends in.
    pub kind: String,
    pub function: Description,
    pub w: u32,
    pub t: u32,
    pub domain: Domain,
    pub max_cost: Option<u32>,
}

impl Identity {
    pub fn new(kind: &str, function: Description, problem: Problem, max_cost: Option<u32>) -> Self {
        Self {
            kind: kind.into(),
            function,
            w: problem.w(),
            t: problem.t(),
            domain: problem.domain(),
            max_cost,
        }
    }

    /// The name of the job's files.
    pub fn stem(&self) -> Result<String> {
        let stem = self.function.stem(self.problem()?);
        Ok(match self.kind.as_str() {
            "sweep" => stem,
            kind => format!("{kind}-{stem}"),
        })
    }

    pub fn problem(&self) -> Result<Problem> {
        Problem::new(self.w, self.t, self.domain)
    }
}

/// The first field in which two jobs differ, as "FIELD is OURS, not THEIRS".
pub(super) fn difference(ours: &impl Serialize, theirs: &impl Serialize) -> Option<String> {
    let (ours, theirs) = (serde_json::json!(ours), serde_json::json!(theirs));
    let fields = [&ours, &theirs]
        .into_iter()
        .filter_map(|job| job.as_object())
        .flat_map(|job| job.keys());
    let differing = fields.filter(|field| ours.get(field) != theirs.get(field));
    differing
        .map(|field| format!("{field} is {}, not {}", ours[field], theirs[field]))
        .next()
}
