//! The report of `--dry-run`.

use std::fmt::Write;
use std::time::Duration;

use indicatif::{HumanBytes, HumanDuration};
use serde_json::{Value, json};

use super::output::{Output, warn};
use crate::job::Estimate;
use crate::report::show::{counted, grouped};
use crate::{Problem, Result, Verdict};

/// Prints the estimate for `subject`. `json` is the size, with its `states` and `pairs`.
pub(super) fn report(
    subject: impl std::fmt::Display,
    mut json: Value,
    estimate: &Estimate,
    output: Output,
) -> Result<Verdict> {
    let &Estimate {
        work: (work, unit),
        threads,
        bytes,
        seconds,
        is_floor,
    } = estimate;
    let [states, pairs] = ["states", "pairs"].map(|name| json[name].as_u64().unwrap_or(0));
    json["dry_run"] = json!(true);
    json["memory_bytes"] = json!(bytes);
    json["threads"] = json!(threads);
    json["estimated_seconds"] = json!(seconds);
    json["estimate_is_floor"] = json!(is_floor);
    output.emit(&json, |text| {
        writeln!(text, "dry run of {subject}")?;
        writeln!(text, "  states  {}", grouped(states))?;
        writeln!(text, "  pairs   {}", grouped(pairs))?;
        if work != pairs {
            writeln!(text, "  to do   {} {unit}", grouped(work))?;
        }
        writeln!(text, "  memory  at most {}", HumanBytes(bytes))?;
        let time = match Duration::try_from_secs_f64(seconds) {
            Ok(time) if seconds >= 90.0 => HumanDuration(time).to_string(),
            _ => format!("{seconds:.2} seconds"),
        };
        let about = if is_floor { "more than" } else { "about" };
        writeln!(
            text,
            "  time    {about} {time} on {}",
            counted(threads, "thread")
        )
    })?;
    warn("this was a dry run, so nothing is verified");
    Ok(Verdict::Holds)
}

/// [`report`] for a pass over the states of a problem.
pub(super) fn of_pass((problem, estimate): (Problem, Estimate), output: Output) -> Result<Verdict> {
    let (counts, mut json) = (problem.counts()?, json!(problem));
    json["states"] = json!(counts.states);
    json["pairs"] = json!(counts.pairs);
    report(problem, json, &estimate, output)
}

/// For `optimum`, which needs at least `bytes`.
pub(super) fn of_search(problem: Problem, bytes: u64, output: Output) -> Result<Verdict> {
    let (counts, mut json) = (problem.counts()?, json!(problem));
    json["states"] = json!(counts.states);
    json["pairs"] = json!(counts.pairs);
    json["dry_run"] = json!(true);
    json["least_memory_bytes"] = json!(bytes);
    output.emit(&json, |text| {
        writeln!(text, "dry run of a search at {problem}")?;
        writeln!(text, "  states  {}", grouped(counts.states))?;
        writeln!(text, "  pairs   {}", grouped(counts.pairs))?;
        writeln!(text, "  memory  at least {}", HumanBytes(bytes))?;
        writeln!(text, "  time    cannot be foreseen")
    })?;
    warn("this was a dry run, so nothing is proved");
    Ok(Verdict::Holds)
}
