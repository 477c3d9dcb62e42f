//! The report of `membership`.

mod fleet;
mod fleet_json;
mod json;
mod rerun;
mod text;

use std::fmt::{self, Write};

use serde::Serialize;

use super::{Remark, Reported, style};
use crate::Verdict;
use crate::certificate::membership::Certified;
use crate::format::shown;
use crate::membership::{MembershipReport, Question};

/// A question about a load balancer, and its answer.
#[must_use]
pub struct Balanced<'a> {
    pub(crate) question: &'a Question<'a>,
    pub(crate) signed: Certified,
}

impl Reported for Balanced<'_> {
    fn verdict(&self) -> Verdict {
        self.signed.report.verdict
    }

    fn fields(&self) -> impl Serialize {
        json::result(self.question, &self.signed)
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        let Self { question, signed } = self;
        text::describe(
            text,
            Some(question),
            signed.sampled.as_ref(),
            &signed.report,
        )?;
        match &signed.certificate {
            Some((path, _)) => writeln!(text, "\ncertificate: {}", shown(path)),
            None => Ok(()),
        }
    }

    fn remarks(&self) -> Vec<Remark> {
        let fleet = &self.question.fleet;
        let warnings = [
            (
                fleet.pairs() == 0,
                "there is one state and no pairs, so no loss of a backend was tested",
            ),
            (
                fleet.lose_zones && fleet.lost_zones().is_empty(),
                "--lose-zones has no effect: too few backends would stay live without any one zone",
            ),
        ];
        let due = warnings.into_iter().filter(|(is_due, _)| *is_due);
        due.map(|(_, text)| Remark::Warning(text.into())).collect()
    }
}

/// What `wta-verify membership --table FILE --no-certificate` prints.
impl fmt::Display for MembershipReport {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&style::plain(|text| text::describe(text, None, None, self)))
    }
}
