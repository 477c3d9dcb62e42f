//! Certificates of the kind `membership`.

use std::io::Write;
use std::path::Path;

use serde::Serialize;

use super::{Description, Destination, Planned};
use crate::format::membership::write_csv;
use crate::format::{Attachment, Staged};
use crate::function::owners::Owners;
use crate::function::{Algo, Sampled};
use crate::membership::{Coverage, MembershipReport, Question};
use crate::problem::fleet::{Decimal, Fleet};
use crate::run::Run;
use crate::{Error, Result, Verdict};

#[derive(Serialize)]
struct Body<'a, Fields> {
    function: &'a Description,
    #[serde(flatten)]
    fields: Fields,
}

/// Names a function, and leaves its table in `folder` to be attached.
fn stage(
    algo: Option<&Algo>,
    (fleet, owners): (&Fleet, &Owners),
    folder: &Path,
    run: &Run,
) -> Result<(Description, Option<Staged>)> {
    let mut lists = None;
    let write = |out: &mut (dyn Write + Send), run: &Run| {
        run.progress.begin("rows", 0, fleet.states());
        let written = write_csv(fleet, owners, out, run);
        run.progress.end();
        written.map(|written| lists = Some(written))
    };
    let staged = Description::stage(algo, Some(folder), run, write)?;
    if fleet.is_wide {
        // The checker keeps a construction's answers as it does a table's.
        let mut run = run.clone();
        run.deadline = None;
        let count = || write_csv(fleet, owners, &mut std::io::sink(), &run).or(Err(Error::Stopped));
        Planned::Membership(fleet, lists.map_or_else(count, Ok)?).admit(true)?;
    }
    Ok(staged)
}

/// Answers `question`. With a `folder`, it signs the report at the `destination` of its function.
/// A function that contradicted itself gets no certificate: no table describes it.
pub(crate) fn answer_and_sign(
    question: &Question,
    folder: Option<&Path>,
    destination: impl FnOnce(&Description) -> Result<Option<Destination>>,
    run: &Run,
) -> Result<Certified> {
    let (fleet, folder) = (
        &*question.fleet,
        folder.filter(|_| question.coverage == Coverage::Whole),
    );
    // A lack of memory is told first, since its advice takes every limit into account.
    question.admit_size(run)?;
    Planned::Membership(fleet, 0).admit(folder.is_some())?;
    let (report, owners, sampled) = question.answer(run)?;
    let mut signed = Certified {
        report,
        sampled,
        certificate: None,
        against: None,
    };
    let (report, found) = (&signed.report, &signed.report.found);
    let is_described =
        found.coverage == Coverage::Whole && found.varied.is_none() && found.walk.is_none();
    let Some(folder) = folder.filter(|_| is_described) else {
        return Ok(signed);
    };
    let both = stage(question.source.algo(), (fleet, &owners[0]), folder, run).and_then(|first| {
        // Equal answers are one file.
        let second = owners
            .get(1)
            .filter(|_| first.1.is_none() || found.differing.is_some());
        let second = second.map(|owners| stage(None, (fleet, owners), folder, run));
        Ok((first, second.transpose()?.and_then(|second| second.1)))
    });
    let ((function, table), second) = match both {
        Err(Error::Stopped) if report.verdict == Verdict::Violated => {
            let remark = "no certificate: the run was interrupted while it saved the table";
            run.progress.note(remark);
            return Ok(signed);
        }
        both => both?,
    };
    if let Some(destination) = destination(&function)? {
        let against = second
            .as_ref()
            .or(table.as_ref())
            .filter(|_| owners.len() > 1);
        let against = against.map(|table| table.attachment.clone());
        destination.attach(table);
        destination.attach(second);
        let path = if fleet.is_wide {
            let fields = report.fleet_fields(serde_json::json!(against));
            destination.save(
                "fleet",
                &Body {
                    function: &function,
                    fields,
                },
            )?
        } else {
            destination.write(
                "membership",
                &Body {
                    function: &function,
                    fields: report,
                },
            )?;
            Some(destination.path)
        };
        (signed.certificate, signed.against) = (path.map(|path| (path, function)), against);
    }
    Ok(signed)
}

/// A report, and its certificate if one was written.
pub struct Certified {
    pub report: MembershipReport,
    /// How far an outside function was asked twice.
    pub sampled: Option<Sampled>,
    pub certificate: Option<(std::path::PathBuf, Description)>,
    /// The second function's table, beside the certificate.
    pub(crate) against: Option<Attachment>,
}

/// Checks every set of live backends, and signs the result.
pub fn membership(question: &Question, signing: &super::Signing, run: &Run) -> Result<Certified> {
    let fleet = &question.fleet;
    let mut size = format!("w{}-t{}", fleet.slots, fleet.backends());
    if fleet.min_live > 1 {
        size += &format!("-live{}", fleet.min_live);
    }
    if fleet.is_wide {
        let (keys, eligible) = (fleet.keys.as_deref(), fleet.eligible.as_deref());
        let backends = (&fleet.names, &fleet.weights, &fleet.zones, &fleet.factors);
        let rules = (
            fleet.replicas,
            fleet.spread,
            fleet.max_down,
            fleet.lose_zones,
        );
        let tests = (question.bounds.history, question.against.is_some());
        let asked = crate::format::to_json(&(keys, eligible, backends, rules, tests))?;
        size += &format!("-fleet{:.8}", crate::format::sha256(&asked));
    } else if fleet.names.is_some() || fleet.weights.iter().any(|&weight| weight != Decimal::ONE) {
        let backends = crate::format::to_json(&(&fleet.names, &fleet.weights))?;
        size += &format!("-backends{:.8}", crate::format::sha256(&backends));
    }
    if question.coverage != Coverage::Whole {
        return answer_and_sign(question, None, |_| Ok(None), run);
    }
    let files = question.sources().map(|source| source.file());
    let mut files = files.chain(question.inputs.iter().map(|path| Some(path.as_path())));
    files.try_for_each(|file| signing.probe(file))?;
    // Load the key before a slow function is asked. A table is quick to read, so its errors come first.
    if question.sources().any(|source| source.file().is_none()) {
        signing.unlock()?;
    }
    let destination = |function: &Description| {
        signing.destination(&format!("membership-{}", function.stem_at(&size)))
    };
    answer_and_sign(question, signing.folder()?.as_deref(), destination, run)
}
