//! `claims`.

use std::fmt::{self, Write};

use anstyle::AnsiColor;
use clap::builder::PossibleValuesParser;
use itertools::Itertools;
use serde_json::json;

use crate::claims::{self, CLAIMS, Planned, Range, Row, Status};
use crate::cli::flags::resources::Resources;
use crate::cli::flags::signing::SigningArgs;
use crate::cli::output::{BOLD, Output, headline};
use crate::cli::show::{counted, grouped};
use crate::format::sha256;
use crate::{Error, Result, Verdict};

const INDENT: usize = 14;
const WIDTH: usize = 110;

fn parameter() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=1024)
}

/// Check the paper's bounds and lemmas, each on a finite range
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = "Examples:
  wta-verify claims
  wta-verify claims --only last-round,halving --w 9 --t 12 --seeds 10

The exit status is 1 if a row is refuted. Rows that are vacuous or out of reach do not count against it.")]
pub(crate) struct Args {
    /// Check only these rows
    #[arg(long, value_name = "ID", value_delimiter = ',', value_parser = PossibleValuesParser::new(CLAIMS.map(|claim| claim.id)))]
    only: Vec<String>,
    /// The most workers [default: each row's own]
    #[arg(long, value_parser = parameter())]
    w: Option<u32>,
    /// The most tasks
    #[arg(long, value_parser = parameter())]
    t: Option<u32>,
    /// The most bins of a single hash
    #[arg(long, value_name = "K", value_parser = parameter())]
    bins: Option<u32>,
    /// How many seeds to try, from 0
    #[arg(long, value_name = "N", value_parser = parameter())]
    seeds: Option<u32>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
}

fn verdict_of<'a>(mut rows: impl Iterator<Item = &'a Row>, otherwise: Verdict) -> Verdict {
    if rows.any(|row| row.finding.status == Status::Refuted) {
        Verdict::Violated
    } else {
        otherwise
    }
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let [w, t, bins, seeds] =
        [args.w, args.t, args.bins, args.seeds].map(Option::unwrap_or_default);
    let plan = claims::plan(&args.only, Range { w, t, bins, seeds })?;
    let run = args.resources.start(args.output)?;
    let stem = if args.only.is_empty() && w + t + bins + seeds == 0 {
        "claims".to_owned()
    } else {
        let ids = plan.iter().map(|planned| planned.claim.id).join(",");
        format!(
            "claims-{:.8}",
            sha256(format!("{ids} {w} {t} {bins} {seeds}").as_bytes())
        )
    };
    let destination = if plan.iter().any(Planned::is_certified) {
        args.signing.signing().destination(&stem)?
    } else {
        None
    };

    run.progress.begin("rows", 0, plan.len() as u64);
    let mut rows = Vec::new();
    let checked = plan.iter().try_for_each(|planned| {
        run.progress.remark(planned.claim.id);
        rows.push(planned.check(&run)?);
        run.progress.advance(1);
        Ok(())
    });
    run.progress.end();
    let unchecked = match checked {
        Ok(()) | Err(Error::Stopped) => plan[rows.len()..]
            .iter()
            .map(|planned| planned.claim.id)
            .collect_vec(),
        Err(error) => return Err(error),
    };

    let verdict = verdict_of(
        rows.iter(),
        if unchecked.is_empty() {
            Verdict::Holds
        } else {
            Verdict::Inconclusive
        },
    );
    let destination = destination.filter(|_| unchecked.is_empty());
    if let Some(destination) = &destination {
        let certified = rows.iter().filter(|row| row.certified);
        let findings = certified.clone().map(|row| &row.finding).collect_vec();
        destination.write(
            "claims",
            &json!({"claims": findings, "verdict": verdict_of(certified, Verdict::Holds)}),
        )?;
    }
    let written = destination
        .as_ref()
        .map(|destination| destination.path.to_string_lossy());
    args.output.emit(&json!({"claims": rows, "unchecked": unchecked, "verdict": verdict, "certificate": written}), |text| {
        summarise(text, &rows, &unchecked, verdict)?;
        rows.iter().try_for_each(|row| describe(text, row))?;
        written.as_ref().map_or(Ok(()), |path| writeln!(text, "\ncertificate: {path}"))
    })?;
    Ok(verdict)
}

fn summarise(text: &mut String, rows: &[Row], unchecked: &[&str], verdict: Verdict) -> fmt::Result {
    let with = |status| rows.iter().filter(move |row| row.finding.status == status);
    let counts = [
        Status::Confirmed,
        Status::Refuted,
        Status::Vacuous,
        Status::OutOfReach,
    ]
    .map(|status| format!("{} {status}", with(status).count()));
    writeln!(
        text,
        "{} {}: {}",
        headline(verdict),
        counted(rows.len() as u64, "statement"),
        counts.join(", ")
    )?;
    let refuted = with(Status::Refuted).map(|row| row.finding.id).join(", ");
    let conditional = rows
        .iter()
        .filter(|row| row.side_condition.is_some())
        .map(|row| row.finding.id)
        .join(", ");
    for (label, ids) in [
        ("refuted", refuted),
        (
            "checked with a side condition that the paper omits",
            conditional,
        ),
        ("stopped before", unchecked.join(", ")),
    ] {
        field(text, 2, label, &ids)?;
    }
    Ok(())
}

fn describe(text: &mut String, row: &Row) -> fmt::Result {
    let finding = &row.finding;
    let colour = match finding.status {
        Status::Confirmed => AnsiColor::Green,
        Status::Refuted => AnsiColor::Red,
        Status::Vacuous => AnsiColor::Yellow,
        Status::OutOfReach => AnsiColor::Cyan,
    };
    let style = colour.on_default().bold();
    writeln!(
        text,
        "\n{style}{:<INDENT$}{style:#}{BOLD}{}{BOLD:#} ({})",
        finding.status, finding.id, row.source
    )?;
    wrapped(text, INDENT, row.statement)?;
    let counterexample = row
        .counterexample
        .as_ref()
        .map(|first| format!("{first} (the first of {})", grouped(finding.failures)));
    let vacuous = (finding.status == Status::Vacuous).then_some(
        "the bound is nowhere below the trivial one on this range, so this confirms nothing",
    );
    [
        ("checked", row.checked.as_deref()),
        ("figures", Some(&finding.figures.to_string())),
        ("counterexample", counterexample.as_deref()),
        ("vacuous", vacuous),
        ("side condition", row.side_condition),
        ("first exception", row.exception.as_deref()),
        (
            if finding.status == Status::OutOfReach {
                "reason"
            } else {
                "note"
            },
            row.note.as_deref(),
        ),
    ]
    .into_iter()
    .try_for_each(|(label, value)| field(text, INDENT, label, value.unwrap_or_default()))
}

fn field(text: &mut String, indent: usize, label: &str, value: &str) -> fmt::Result {
    if value.is_empty() {
        Ok(())
    } else {
        wrapped(text, indent, &format!("{label}: {value}"))
    }
}

/// Later lines hang a little further in.
fn wrapped(text: &mut String, indent: usize, words: &str) -> fmt::Result {
    let mut line = " ".repeat(indent - 1);
    for word in words.split(' ') {
        if line.len() + 1 + word.len() > WIDTH {
            writeln!(text, "{line}")?;
            line = " ".repeat(indent + 1);
        }
        write!(line, " {word}")?;
    }
    writeln!(text, "{line}")
}
