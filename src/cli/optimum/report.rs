//! What `optimum` prints.

use std::fmt::{self, Write};
use std::path::Path;

use serde_json::json;
use wta_check::optimum::Question;

use crate::certificate::optimum::export::Exported;
use crate::certificate::optimum::{End, Optimum, OptimumFields};
use crate::cli::output::{Output, headline, warn};
use crate::cli::show::{counted, grouped};
use crate::format::shown;
use crate::optimum::exchange::Rejected;
use crate::{Domain, Problem, Result, Verdict};

pub(in crate::cli) fn print(optimum: Optimum, output: Output) -> Result<Verdict> {
    let (verdict, written) = (optimum.verdict, optimum.written.as_deref());
    let mut json = json!(optimum);
    json["certificate"] = json!(written.map(Path::to_string_lossy));
    output.emit(&json, |text| {
        write!(text, "{} ", headline(verdict))?;
        match optimum.shard {
            None => bounds(text, &optimum.fields)?,
            Some(shard) if verdict == Verdict::Part => {
                writeln!(text, "shard {shard} has done its share")?
            }
            Some(shard) => writeln!(text, "shard {shard} has not done its share")?,
        }
        let advice = if optimum.shard.is_some() {
            "so there is no part"
        } else {
            "but these bounds are proved"
        };
        match (optimum.answer, optimum.end) {
            (Some((cost, true)), _) => writeln!(text, "\ncost {cost} suffices")?,
            (Some((cost, false)), _) => writeln!(text, "\ncost {cost} does not suffice")?,
            (None, End::Stopped) => writeln!(text, "\nthe search was stopped, {advice}")?,
            (None, End::OutOfMemory) => writeln!(
                text,
                "\nthe solver needs more than --memory allows, {advice}"
            )?,
            (None, End::Finished) => {}
        }
        match (written, optimum.shard) {
            (Some(path), None) => writeln!(text, "\ncertificate: {}", shown(path)),
            (Some(path), Some(_)) => writeln!(
                text,
                "\npart: {}\njoin all the parts with `wta-verify merge`",
                shown(path)
            ),
            (None, _) => Ok(()),
        }
    })?;
    Ok(verdict)
}

fn bounds(text: &mut String, fields: &OptimumFields) -> fmt::Result {
    let (problem, lower, upper) = (fields.problem, fields.lower, fields.upper);
    let on = match problem.domain() {
        Domain::Multisets => String::new(),
        domain @ (Domain::Sets | Domain::UpTo) => format!(" on {domain}"),
    };
    let name = format!("s({}, {}){on}", problem.w(), problem.t());
    if lower == upper {
        writeln!(text, "{name} = {lower}\n")?;
    } else {
        writeln!(text, "{lower} <= {name} <= {upper}\n")?;
    }
    let [proof, table] = [&fields.proof, &fields.table].map(|stored| {
        let file = stored.as_ref().map(|stored| &stored.file);
        file.map_or(String::new(), |file| format!(" ({file})"))
    });
    match &fields.formula {
        Some(question) => writeln!(
            text,
            "  at least {lower}: a checked proof{proof}\n    that cost {} fails at {}",
            question.cost,
            states_of(question)
        )?,
        None => writeln!(text, "  at least {lower}: trivially")?,
    }
    if upper < problem.trivial_bound() {
        writeln!(
            text,
            "  at most {upper}: a table, checked on every pair{table}"
        )
    } else {
        writeln!(text, "  at most {upper}: trivially, by `sorted`")
    }
}

fn states_of(question: &Question) -> String {
    let Question { w, t, domain, .. } = question;
    let kept = question.repeats.map_or(String::new(), |most| {
        format!(" with at most {}", counted(most, "repeat"))
    });
    format!("w = {w}, t = {t} on {domain}{kept}")
}

pub(super) fn exported(
    exported: &Exported,
    cnf: Option<&Path>,
    lrat: Option<&Path>,
    output: Output,
) -> Result<Verdict> {
    let (verdict, question) = (Verdict::Holds, &exported.formula);
    let json = json!({
        "verdict": verdict, "formula": question,
        "variables": exported.variables, "clauses": exported.clauses,
        "cnf": cnf.map(Path::to_string_lossy), "lrat": lrat.map(Path::to_string_lossy),
    });
    output.emit(&json, |text| {
        writeln!(
            text,
            "the formula for cost {} at {}\nhas {} variables and {} clauses",
            question.cost,
            states_of(question),
            grouped(exported.variables as u64),
            grouped(exported.clauses.into())
        )?;
        for (name, path) in [("formula", cnf), ("proof", lrat)] {
            path.map(|path| writeln!(text, "{name}: {}", shown(path)))
                .transpose()?;
        }
        Ok(())
    })?;
    Ok(verdict)
}

pub(super) fn dry_run(problem: Problem, bytes: u64, output: Output) -> Result<Verdict> {
    let (counts, mut json) = (problem.counts()?, json!(problem));
    json["states"] = json!(counts.states);
    json["pairs"] = json!(counts.pairs);
    json["dry_run"] = json!(true);
    json["least_memory_bytes"] = json!(bytes);
    output.emit(&json, |text| {
        writeln!(text, "dry run of a search at {problem}")?;
        writeln!(text, "  states  {}", grouped(counts.states))?;
        writeln!(text, "  pairs   {}", grouped(counts.pairs))?;
        writeln!(text, "  memory  at least {}", indicatif::HumanBytes(bytes))?;
        writeln!(text, "  time    cannot be foreseen")
    })?;
    warn("this was a dry run, so nothing is proved");
    Ok(Verdict::Holds)
}

pub(super) fn rejected(Rejected(reason): Rejected, output: Output) -> Result<Verdict> {
    let verdict = Verdict::Violated;
    let json = json!({"verdict": verdict, "reason": reason, "certificate": null});
    output.emit(&json, |text| {
        writeln!(text, "{} {reason}", headline(verdict))
    })?;
    Ok(verdict)
}
