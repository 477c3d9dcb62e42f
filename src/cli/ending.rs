//! How a job ended, and the part of its report that all jobs share.

use std::fmt::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use super::output::Output;
use crate::certificate::Destination;
use crate::job::{Identity, Shard, Tally};
use crate::{Result, Verdict};

/// How much of a job a tally covers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coverage {
    Whole,
    /// The job ended early by its own choice, having found what it sought.
    Settled,
    /// All of one shard.
    Part(Shard),
    /// This share of the job, or of its shard.
    Stopped(f64),
}

/// All that is known when a job ends, besides its tally.
pub(super) struct Ending<'a> {
    pub job: &'a Identity,
    pub coverage: Coverage,
    /// Where the certificate goes. It is `None` unless the coverage is whole or settled.
    pub destination: Option<&'a Destination>,
    /// The certificate or the part.
    pub written: Option<&'a Path>,
    pub checkpoint: Option<&'a Path>,
    pub output: Output,
}

/// A tally that can be reported without its function, as `merge` must.
pub(super) trait Conclude: Tally {
    /// The kind of its certificate.
    const KIND: &str;

    /// Writes the certificate if there is a destination, and then calls [`Ending::emit`].
    fn conclude(self, ending: &Ending) -> Result<Verdict>;
}

impl Ending<'_> {
    /// Prints a result, adding the function, the coverage and the files.
    pub fn emit(
        &self,
        mut json: Value,
        for_people: impl FnOnce(&mut String) -> fmt::Result,
    ) -> Result<()> {
        json["function"] = json!(self.job.function);
        json["certificate"] = json!(self.written.map(Path::to_string_lossy));
        match self.coverage {
            Coverage::Whole | Coverage::Settled => {}
            Coverage::Part(shard) => json["shard"] = json!(shard),
            Coverage::Stopped(share) => json["covered"] = json!(share),
        }
        self.output.emit(&json, |text| {
            for_people(text)?;
            match (self.coverage, self.written, self.checkpoint) {
                (Coverage::Part(_), Some(path), _) => writeln!(
                    text,
                    "\npart: {} (join all the parts with `wta-verify merge`)",
                    path.display()
                ),
                (_, Some(path), _) => writeln!(text, "\ncertificate: {}", path.display()),
                (Coverage::Stopped(_), _, Some(path)) => writeln!(
                    text,
                    "\nno certificate; the same command resumes from {}",
                    path.display()
                ),
                (Coverage::Stopped(_), _, None) => writeln!(
                    text,
                    "\nno certificate; --checkpoint FILE makes a run resumable"
                ),
                _ => Ok(()),
            }
        })
    }
}
