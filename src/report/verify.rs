//! The report of the main job.

use std::fmt::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};

use super::show::{self, Names, counted, grouped};
use super::style::{headline, plain};
use super::{Remark, Reported};
use crate::certificate::Description;
use crate::certificate::pass::Ending;
use crate::job::Coverage;
use crate::{Report, Verdict};

impl Reported for (Report, Ending) {
    fn verdict(&self) -> Verdict {
        self.0.verdict
    }

    fn fields(&self) -> impl Serialize {
        let (report, ending) = self;
        let mut json = json!(report);
        if ending.coverage != Coverage::Whole && report.failure.is_none() {
            // Not known: states that were not seen may fail.
            json["fully_assigning"] = Value::Null;
        }
        ending.added_to(json)
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        let (report, ending) = self;
        describe(
            text,
            report,
            &ending.job.function,
            ending.coverage,
            Names(&ending.names),
        )?;
        ending.describe(text)
    }

    fn remarks(&self) -> Vec<Remark> {
        let ((report, ending), mut remarks) = (self, Vec::new());
        let problem = report.problem;
        if problem.counts().is_ok_and(|counts| counts.pairs == 0) {
            remarks.push(Remark::Warning(format!(
                "{problem} has one state and no pairs, so no switching cost was tested"
            )));
        }
        let is_own = matches!(ending.job.function, Description::Table { .. });
        if is_own && report.failing_states > report.states / 4 * 3 + 1 {
            let advice = "nearly every state is not fully assigned. If the function is told which backends are live \
                 and chooses the loads itself, as a load balancer does, use `wta-verify membership`";
            remarks.push(Remark::Note(advice.into()));
        }
        remarks
    }
}

/// What `wta-verify --table FILE --no-certificate` prints.
impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&plain(|text| {
            describe(
                text,
                self,
                &"the given function",
                Coverage::Whole,
                Names(&[]),
            )
        }))
    }
}

/// What follows the verdict on the first line.
fn finding(report: &Report, function: &dyn fmt::Display, coverage: Coverage) -> String {
    let cost = report.switching_cost;
    let at_least = if coverage == Coverage::Whole {
        ""
    } else {
        "at least "
    };
    match (report.verdict, coverage, report.max_cost) {
        (Verdict::Violated, ..) if report.failure.is_some() => {
            format!(
                "{function} is not fully assigning: it fails on {at_least}{}",
                counted(report.failing_states, "state")
            )
        }
        (Verdict::Violated, _, Some(most)) => format!(
            "{function} has switching cost {at_least}{cost}, which is over --max-cost {most}"
        ),
        (_, Coverage::Part(shard), _) => {
            format!("shard {shard} of {function} is done; alone it bounds nothing from above")
        }
        (_, Coverage::Stopped(share), _) => format!(
            "{function} was stopped at {}, with no violation so far",
            show::percent(share)
        ),
        (.., Some(most)) => format!(
            "{function} is fully assigning, with switching cost {cost}, within --max-cost {most}"
        ),
        (.., None) => format!("{function} is fully assigning, with switching cost {cost}"),
    }
}

fn describe(
    text: &mut String,
    report: &Report,
    function: &dyn fmt::Display,
    coverage: Coverage,
    names: Names,
) -> fmt::Result {
    let problem = report.problem;
    writeln!(
        text,
        "{} {}",
        headline(report.verdict),
        finding(report, function, coverage)
    )?;
    let (states, pairs) = (
        counted(report.states, "state"),
        counted(report.pairs, "pair"),
    );
    let (formula, bound) = problem.trivial_formula();
    let (checked, cost) = match coverage {
        Coverage::Whole => (
            format!("all {states} and {pairs} checked"),
            "switching cost",
        ),
        Coverage::Stopped(share) | Coverage::FailedFast(share) => (
            format!(
                "{states} and {pairs} checked, {} of the work",
                show::percent(share)
            ),
            "worst cost so far",
        ),
        Coverage::Part(_) | Coverage::Settled => (
            format!("{states} and {pairs} checked"),
            "worst cost in this shard",
        ),
    };
    writeln!(text, "  {problem}: {checked}")?;
    writeln!(
        text,
        "  {cost} {}; trivial bound {formula} = {bound}",
        report.switching_cost
    )?;

    if let Some(failure) = &report.failure {
        writeln!(
            text,
            "\nfirst failing state of {}:",
            grouped(report.failing_states)
        )?;
        names.failure(text, failure)?;
    }
    if let Some(witness) = &report.witness {
        writeln!(
            text,
            "\nwitness: this change of one task moves {}",
            counted(witness.cost().into(), "worker")
        )?;
        names.pair(text, witness)?;
        writeln!(text)?;
    }
    show::histogram(text, &report.histogram)
}
