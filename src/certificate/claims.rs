//! Kind `claims`.

use std::path::PathBuf;

use itertools::Itertools;
use serde::Serialize;

use super::Signing;
use crate::claims::{Agenda, ClaimReport, Finding, Range};
use crate::format::sha256;
use crate::run::Run;
use crate::{Result, Verdict};

#[derive(Serialize)]
struct ClaimsFields<'a> {
    claims: Vec<&'a Finding>,
    verdict: Verdict,
}

/// Checks the rows. Returns what was found, and the certificate if one was written: a stopped run
/// writes none.
pub fn certify_claims(
    agenda: &Agenda,
    signing: &Signing,
    run: &Run,
) -> Result<(ClaimReport, Option<PathBuf>)> {
    let stem = if !agenda.named && agenda.asked == Range::NONE {
        "claims".to_owned()
    } else {
        let (ids, Range { w, t, bins, seeds }) = (agenda.ids().join(","), agenda.asked);
        let request = format!("{ids} {w} {t} {bins} {seeds}");
        format!("claims-{:.8}", sha256(request.as_bytes()))
    };
    let destination = if agenda.has_certified_rows() {
        signing.admit(super::Planned::Claims(agenda.asked))?;
        signing.destination(&stem)?
    } else {
        if signing.folder()?.is_some() {
            let remark = "a claims certificate holds none of these rows, so none is written";
            run.progress.note(remark);
        }
        None
    };

    let findings = agenda.check(run)?;
    let Some(destination) = destination.filter(|_| findings.unchecked.is_empty()) else {
        return Ok((findings, None));
    };
    let rows = findings.claims.iter().filter(|row| row.certified);
    let fields = ClaimsFields {
        claims: rows.clone().map(|row| &row.finding).collect(),
        verdict: if rows.into_iter().any(|row| row.is_refuted()) {
            Verdict::Violated
        } else {
            Verdict::Holds
        },
    };
    let written = destination.save("claims", &fields)?;
    Ok((findings, Some(written.unwrap_or(destination.path))))
}
