//! Certificates of the kind `membership`.

use std::path::Path;

use serde::Serialize;

use super::{Description, Destination};
use crate::Result;
use crate::format::Staged;
use crate::format::membership::write_csv;
use crate::function::owners::Owners;
use crate::membership::{Balancer, MembershipReport, Question};
use crate::run::Run;

#[derive(Serialize)]
struct Body<'a> {
    function: &'a Description,
    #[serde(flatten)]
    report: &'a MembershipReport,
}

/// Names the function, and writes its table in `folder` unless it is a construction.
fn stage(
    question: &Question,
    owners: &Owners,
    folder: &Path,
    run: &Run,
) -> Result<(Description, Option<Staged>)> {
    if let Balancer::Algo(algo) = &question.balancer {
        return Ok((Description::Algo(algo.clone()), None));
    }
    let fleet = &question.fleet;
    run.progress.begin("rows", 0, fleet.states());
    let staged = Staged::new(folder, "table", "csv", |out| {
        write_csv(fleet, owners, out, run)
    });
    run.progress.end();
    let staged = staged?;
    let table = staged.attachment.clone();
    Ok((Description::Table { table }, Some(staged)))
}

/// Answers `question`. With a `folder`, it signs the report at the `destination` of its function.
/// A function that contradicted itself gets no certificate: no table describes it.
pub(crate) fn answer_and_sign(
    question: &Question,
    folder: Option<&Path>,
    destination: impl FnOnce(&Description) -> Result<Option<Destination>>,
    run: &Run,
) -> Result<Certified> {
    let (report, owners) = question.answer(run)?;
    let mut certificate = None;
    if let Some(folder) = folder.filter(|_| report.not_memoryless.is_none()) {
        let (function, table) = stage(question, &owners, folder, run)?;
        if let Some(destination) = destination(&function)? {
            table.map(Staged::commit).transpose()?;
            let body = Body {
                function: &function,
                report: &report,
            };
            destination.write("membership", &body)?;
            certificate = Some((destination.path, function));
        }
    }
    Ok(Certified {
        report,
        certificate,
    })
}

/// A report, and its certificate if one was written.
pub struct Certified {
    pub report: MembershipReport,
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
    signing.probe(match &question.balancer {
        Balancer::Table(path, _) => Some(path),
        Balancer::Algo(_) | Balancer::Closure(_) | Balancer::Program(_) => None,
    })?;
    if let Balancer::Algo(_) | Balancer::Program(_) = question.balancer {
        signing.unlock()?;
    }
    let destination = |function: &Description| {
        signing.destination(&format!("membership-{}", function.stem_at(&size)))
    };
    answer_and_sign(question, signing.folder()?.as_deref(), destination, run)
}
