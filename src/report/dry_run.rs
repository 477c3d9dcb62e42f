//! The report of `--dry-run`.

use std::fmt::{self, Display};
use std::time::Duration;

use indicatif::{HumanBytes, HumanDuration};
use serde::Serialize;
use serde_json::{Value, json};

use super::show::{counted, grouped};
use super::{Remark, Reported};
use crate::job::Estimate;
use crate::membership::Question;
use crate::run::Run;
use crate::{Problem, Result, Verdict};

/// The size of a job, and what it would take.
#[must_use]
pub struct DryRun {
    json: Value,
    text: String,
    /// What the job would have done to its subject.
    undone: &'static str,
}

/// The JSON of a problem, with its `states` and `pairs`.
fn size(problem: Problem) -> Result<Value> {
    let (counts, mut json) = (problem.counts()?, json!(problem));
    json["states"] = json!(counts.states);
    json["pairs"] = json!(counts.pairs);
    Ok(json)
}

impl DryRun {
    /// `json` is the size, with its `states` and `pairs`.
    fn new(subject: impl Display, mut json: Value, undone: &'static str) -> Self {
        let [states, pairs] =
            ["states", "pairs"].map(|name| grouped(json[name].as_u64().unwrap_or(0)));
        json["dry_run"] = json!(true);
        let text = format!("dry run of {subject}\n  states  {states}\n  pairs   {pairs}\n");
        Self { json, text, undone }
    }

    fn estimated(subject: impl Display, json: Value, estimate: &Estimate) -> Self {
        let &Estimate {
            work: (work, unit),
            threads,
            bytes,
            seconds,
            is_floor,
        } = estimate;
        let mut report = Self::new(subject, json, "verified");
        let Self { json, text, .. } = &mut report;
        json["memory_bytes"] = json!(bytes);
        json["threads"] = json!(threads);
        json["estimated_seconds"] = json!(seconds);
        json["estimate_is_floor"] = json!(is_floor);
        if json["pairs"] != work {
            *text += &format!("  to do   {} {unit}\n", grouped(work));
        }
        *text += &format!("  memory  at most {}\n", HumanBytes(bytes));
        let time = match Duration::try_from_secs_f64(seconds) {
            Ok(time) if seconds >= 90.0 => HumanDuration(time).to_string(),
            _ => format!("{seconds:.2} seconds"),
        };
        let about = if is_floor { "more than" } else { "about" };
        *text += &format!(
            "  time    {about} {time} on {}\n",
            counted(threads, "thread")
        );
        report
    }

    /// For a pass over the states of a problem.
    pub fn of_pass((problem, estimate): (Problem, Estimate)) -> Result<Self> {
        Ok(Self::estimated(problem, size(problem)?, &estimate))
    }

    /// For `membership`.
    pub fn of_membership(question: &Question, run: &Run) -> Result<Self> {
        let fleet = &question.fleet;
        let size = json!({
            "slots": fleet.slots,
            "backends": fleet.backends(),
            "min_live": fleet.min_live,
            "states": fleet.states(),
            "pairs": fleet.pairs(),
        });
        Ok(Self::estimated(fleet, size, &question.estimate(run)?))
    }

    /// For `optimum`, which needs at least `bytes`.
    pub fn of_search(problem: Problem, bytes: u64) -> Result<Self> {
        let mut report = Self::new(format!("a search at {problem}"), size(problem)?, "proved");
        report.json["least_memory_bytes"] = json!(bytes);
        report.text += &format!("  memory  at least {}\n", HumanBytes(bytes));
        report.text += "  time    cannot be foreseen\n";
        Ok(report)
    }
}

impl Reported for DryRun {
    /// As for any command with nothing to judge.
    fn verdict(&self) -> Verdict {
        Verdict::Holds
    }

    fn fields(&self) -> impl Serialize {
        &self.json
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        text.push_str(&self.text);
        Ok(())
    }

    fn remarks(&self) -> Vec<Remark> {
        let warning = format!("this was a dry run, so nothing is {}", self.undone);
        vec![Remark::Warning(warning)]
    }
}
