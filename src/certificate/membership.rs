//! Certificates of the kind `membership`.

use std::io::Write;
use std::path::Path;

use serde::Serialize;

use super::{Description, Destination};
use crate::format::membership::write_csv;
use crate::function::Sampled;
use crate::membership::{MembershipReport, Question};
use crate::run::Run;
use crate::{Error, Result, Verdict};

#[derive(Serialize)]
struct Body<'a> {
    function: &'a Description,
    #[serde(flatten)]
    report: &'a MembershipReport,
}

/// Answers `question`. With a `folder`, it signs the report at the `destination` of its function.
/// A function that contradicted itself gets no certificate: no table describes it.
pub(crate) fn answer_and_sign(
    question: &Question,
    folder: Option<&Path>,
    destination: impl FnOnce(&Description) -> Result<Option<Destination>>,
    run: &Run,
) -> Result<Certified> {
    // A lack of memory is told first, since its advice takes every limit into account.
    super::Planned::Membership(&question.fleet)
        .admit(folder.is_some())
        .or_else(|refusal| question.blank(run).and(Err(refusal)))?;
    let (report, owners, sampled) = question.answer(run)?;
    let (fleet, mut certificate) = (&question.fleet, None);
    let write = |out: &mut (dyn Write + Send), run: &Run| {
        run.progress.begin("rows", 0, fleet.states());
        let written = write_csv(fleet, &owners, out, run);
        run.progress.end();
        written
    };
    let folder = folder.filter(|_| report.not_memoryless.is_none());
    let stage = |folder| Description::stage(question.source.algo(), Some(folder), run, write);
    let staged = match folder.map(stage).transpose() {
        Err(Error::Stopped) if report.verdict == Verdict::Violated => {
            let remark = "no certificate: the run was interrupted while it saved the table";
            run.progress.note(remark);
            None
        }
        staged => staged?,
    };
    if let Some((function, table)) = staged
        && let Some(destination) = destination(&function)?
    {
        destination.attach(table);
        let body = Body {
            function: &function,
            report: &report,
        };
        destination.write("membership", &body)?;
        certificate = Some((destination.path, function));
    }
    Ok(Certified {
        report,
        sampled,
        certificate,
    })
}

/// A report, and its certificate if one was written.
pub struct Certified {
    pub report: MembershipReport,
    /// How far an outside function was asked twice.
    pub sampled: Option<Sampled>,
    pub certificate: Option<(std::path::PathBuf, Description)>,
}

/// Checks every set of live backends, and signs the result.
pub fn membership(question: &Question, signing: &super::Signing, run: &Run) -> Result<Certified> {
    let fleet = &question.fleet;
    let mut size = format!("w{}-t{}", fleet.slots, fleet.backends());
    if fleet.min_live > 1 {
        size += &format!("-live{}", fleet.min_live);
    }
    if fleet.names.is_some() || fleet.weights.iter().any(|&weight| weight != 1) {
        let backends = crate::format::to_json(&(&fleet.names, &fleet.weights))?;
        size += &format!("-backends{:.8}", crate::format::sha256(&backends));
    }
    question.admit()?;
    signing.probe(question.source.file())?;
    // Load the key before a slow function is asked. A table is quick to read, so its errors come first.
    if question.source.file().is_none() {
        signing.unlock()?;
    }
    let destination = |function: &Description| {
        signing.destination(&format!("membership-{}", function.stem_at(&size)))
    };
    answer_and_sign(question, signing.folder()?.as_deref(), destination, run)
}
