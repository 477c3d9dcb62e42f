//! The report of `membership`.

mod json;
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
            &question.fleet,
            question.source.algo(),
            signed.sampled.as_ref(),
            &signed.report,
        )?;
        match &signed.certificate {
            Some((path, _)) => writeln!(text, "\ncertificate: {}", shown(path)),
            None => Ok(()),
        }
    }

    fn remarks(&self) -> Vec<Remark> {
        let untested = "there is one state and no pairs, so no loss of a backend was tested";
        Vec::from_iter((self.signed.report.pairs == 0).then(|| Remark::Warning(untested.into())))
    }
}

/// What `wta-verify membership --table FILE --no-certificate` prints.
impl fmt::Display for MembershipReport {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let fleet = self.fleet().or(Err(fmt::Error))?;
        out.write_str(&style::plain(|text| {
            text::describe(text, &fleet, None, None, self)
        }))
    }
}
