//! The report of `search`.

use std::fmt::{self, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::Reported;
use super::show::{Names, counted, grouped};
use super::style::{headline, plain};
use crate::certificate::search::Searched;
use crate::format::shown;
use crate::{SearchReport, Verdict};

impl Reported for Searched {
    fn verdict(&self) -> Verdict {
        self.report.verdict
    }

    fn fields(&self) -> impl Serialize {
        /// The witness stays out of `more`, where each number would take many times its size.
        #[derive(Serialize)]
        struct Fields<'a> {
            #[serde(flatten)]
            report: &'a SearchReport,
            #[serde(flatten)]
            more: serde_json::Value,
        }
        let (report, mut json) = (&self.report, json!({}));
        let is_known = report.theorem.full || report.failure.is_some();
        json["fully_assigning"] = json!(is_known.then_some(report.theorem.full));
        json["effort"] = json!(report.effort);
        json["stopped"] = json!(report.stopped);
        json["function"] = json!(report.algo);
        json["certificate"] = json!(self.written.as_deref().map(Path::to_string_lossy));
        if !self.names.is_empty() {
            json["task_names"] = json!(self.names);
        }
        if let Some(sampled) = &self.sampled {
            sampled.add_to(&mut json);
        }
        Fields { report, more: json }
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        describe(text, &self.report, Names(&self.names))?;
        if let Some(sampled) = &self.sampled {
            writeln!(text, "\n{}", sampled.remark)?;
        }
        match (&self.written, &self.report.algo) {
            (Some(path), _) => writeln!(text, "\ncertificate: {}", shown(path)),
            (None, None) => writeln!(
                text,
                "\nno certificate; a search certifies only built-in constructions"
            ),
            (None, Some(_)) => Ok(()),
        }
    }
}

/// What `wta-verify search` prints, down to the witness.
impl fmt::Display for SearchReport {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&plain(|text| describe(text, self, Names(&[]))))
    }
}

/// What follows the function's name on the first line.
fn finding(report: &SearchReport) -> String {
    let SearchReport { lower, upper, .. } = *report;
    let cost = match lower == upper {
        true => format!("switching cost {lower}"),
        false => format!("switching cost from {lower} to {upper}"),
    };
    match (report.verdict, report.max_cost) {
        _ if report.failure.is_some() => "is not fully assigning".into(),
        (Verdict::Violated, Some(most)) => {
            format!("has switching cost at least {lower}, which is over --max-cost {most}")
        }
        (Verdict::Holds, Some(most)) => {
            format!("is fully assigning, with {cost}, within --max-cost {most}")
        }
        (Verdict::Holds, None) => format!("is fully assigning, with {cost}"),
        (_, Some(most)) if most < upper => {
            format!("has {cost}, which leaves --max-cost {most} open")
        }
        _ if report.theorem.full => format!("is fully assigning, with {cost}"),
        _ => format!("has {cost}, and is not proved fully assigning"),
    }
}

fn describe(text: &mut String, report: &SearchReport, names: Names) -> fmt::Result {
    let function = (report.algo.as_ref()).map_or("the given function".into(), ToString::to_string);
    let (verdict, problem) = (headline(report.verdict), report.problem);
    writeln!(text, "{verdict} {function} {}", finding(report))?;
    match (report.stopped, report.effort) {
        (true, _) => writeln!(text, "  {problem}: searched until stopped")?,
        (_, 0) => writeln!(text, "  {problem}: settled at once")?,
        (_, effort) => writeln!(
            text,
            "  {problem}: searched with effort {}",
            grouped(effort)
        )?,
    }
    let (upper, reason) = (report.upper, report.theorem.reason);
    writeln!(text, "  no pair moves more than {upper}: {reason}")?;
    if let Some(failure) = &report.failure {
        writeln!(text, "\nfailing state:")?;
        names.failure(text, failure)?;
    }
    if let Some(witness) = &report.witness {
        let moved = counted(report.lower.into(), "worker");
        writeln!(text, "\nwitness: this change of one task moves {moved}")?;
        names.pair(text, witness)?;
    }
    Ok(())
}
