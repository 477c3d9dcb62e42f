//! The part of a report that all passes share.

use std::fmt::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use crate::certificate::pass::Ending;
use crate::format::shown;
use crate::job::Coverage;

impl Ending {
    /// `json` with the function, the coverage and the files.
    pub(super) fn added_to(&self, mut json: Value) -> Value {
        json["function"] = json!(self.job.function);
        json["certificate"] = json!(self.written.as_deref().map(Path::to_string_lossy));
        if !self.names.is_empty() {
            json["task_names"] = json!(self.names);
        }
        if let Some(sampled) = &self.sampled {
            sampled.add_to(&mut json);
        }
        match self.coverage {
            Coverage::Whole | Coverage::Settled => {}
            Coverage::Part(shard) => json["shard"] = json!(shard),
            Coverage::Stopped(share) | Coverage::FailedFast(share) => {
                json["covered"] = json!(share)
            }
        }
        json
    }

    /// The last lines: what was asked again, and what was written.
    pub(super) fn describe(&self, text: &mut String) -> fmt::Result {
        let [written, checkpoint] =
            [&self.written, &self.checkpoint].map(|path| path.as_deref().map(shown));
        if let Some(sampled) = &self.sampled {
            writeln!(text, "\n{}", sampled.remark)?;
        }
        match (self.coverage, written, checkpoint) {
            (Coverage::Part(_), Some(path), _) => writeln!(
                text,
                "\npart: {path}\n  join all the parts with `wta-verify merge`"
            ),
            (_, Some(path), _) => writeln!(text, "\ncertificate: {path}"),
            (Coverage::FailedFast(_), ..) => writeln!(
                text,
                "\nno certificate; --fail-fast ended the run at this violation"
            ),
            (Coverage::Stopped(_), _, Some(path)) => writeln!(
                text,
                "\nno certificate; the same command resumes from {path}"
            ),
            (Coverage::Stopped(_), _, None) => writeln!(
                text,
                "\nno certificate; --checkpoint FILE makes a run resumable"
            ),
            _ => Ok(()),
        }
    }
}
