//! `claims`.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use anstyle::AnsiColor;
use clap::builder::PossibleValuesParser;
use itertools::Itertools;
use serde_json::json;

use super::flags::resources::Resources;
use super::flags::signing::SigningArgs;
use super::output::{BOLD, Output, headline, warn};
use super::show::{counted, grouped};
use crate::certificate::claims::certify_claims;
use crate::claims::{About, Agenda, CLAIMS, ClaimReport, ClaimRow, Range, Status};
use crate::format::shown;
use crate::{Result, Verdict};

const WIDTH: usize = 80;
const STATUSES: [Status; 4] = [
    Status::Confirmed,
    Status::Refuted,
    Status::Vacuous,
    Status::OutOfReach,
];

const AFTER_HELP: &str = "\
Examples:
  wta-verify claims
  wta-verify claims --only round-cost
  wta-verify claims --only last-round --w 7 --t 9 --seeds 10

The exit status is 1 if a row is refuted, be it the paper's or this project's.
Rows that are vacuous or out of reach do not count against it.";

fn parameter() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=1024)
}

/// Check the paper's bounds and lemmas, each on a finite range
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = AFTER_HELP)]
pub(crate) struct Args {
    /// Check only these rows, and show them in detail
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(CLAIMS.map(|claim| claim.id)))]
    only: Vec<String>,
    /// Show each row's statement, range, figures and notes
    #[arg(long)]
    details: bool,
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

pub(super) fn run(args: Args) -> Result<Verdict> {
    let [w, t, bins, seeds] =
        [args.w, args.t, args.bins, args.seeds].map(Option::unwrap_or_default);
    let agenda = Agenda::new(&args.only, Range { w, t, bins, seeds })?;
    let output = args.output;
    agenda.warnings().iter().for_each(warn);
    if args.details && (output.json || output.quiet) {
        warn("--details has no effect with --json or --quiet");
    }
    let run = args.resources.start(output)?;
    let (findings, written) = certify_claims(&agenda, &args.signing.signing(), &run)?;

    let mut json = json!(findings);
    let counts = |about| BTreeMap::from(STATUSES.map(|is| (is, count(&findings, about, is))));
    json["counts"] = json!({"paper": counts(About::Paper), "project": counts(About::Project)});
    json["certificate"] = json!(written.as_ref().map(|path| path.to_string_lossy()));
    output.emit(&json, |text| {
        report(text, &findings, args.details || !args.only.is_empty())?;
        written.map_or(Ok(()), |path| {
            writeln!(text, "\ncertificate: {}", shown(&path))
        })
    })?;
    Ok(findings.verdict)
}

fn count(findings: &ClaimReport, about: About, status: Status) -> usize {
    let is_meant = |row: &&ClaimRow| row.about == about && row.finding.status == status;
    findings.claims.iter().filter(is_meant).count()
}

fn report(text: &mut String, findings: &ClaimReport, details: bool) -> fmt::Result {
    let (rows, headline) = (&findings.claims, headline(findings.verdict));
    match [About::Paper, About::Project].map(|about| count(findings, about, Status::Refuted)) {
        [0, 0] => writeln!(text, "{headline} no statement is refuted"),
        [0, own] => writeln!(
            text,
            "{headline} {own} of this project's own statements failed, and none of the paper's"
        ),
        [paper, _] => writeln!(text, "{headline} {paper} of the paper's statements failed"),
    }?;
    field(text, "stopped before", &findings.unchecked.join(", "))?;

    for (about, whose) in [
        (About::Paper, "The paper's statements"),
        (About::Project, "This project's statements"),
    ] {
        let counts = STATUSES.map(|status| (count(findings, about, status), status));
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let counts = counts.map(|(n, status)| format!("{n} {status}")).join(", ");
        if !counts.is_empty() {
            writeln!(text, "\n{BOLD}{whose}:{BOLD:#} {counts}")?;
        }
        for row in rows.iter().filter(|row| row.about == about) {
            if details {
                describe(text, row)?;
            } else {
                line(text, row)?;
            }
        }
    }
    if !details && !rows.is_empty() {
        let marked = rows.iter().any(|row| row.side_condition.is_some());
        let key = if marked {
            "* has a side condition. "
        } else {
            ""
        };
        writeln!(
            text,
            "\n{key}--only ID or --details shows what was checked."
        )?;
    }
    Ok(())
}

fn line(text: &mut String, row: &ClaimRow) -> fmt::Result {
    let (status, source) = (row.finding.status, row.source);
    let colour = match status {
        Status::Confirmed => AnsiColor::Green,
        Status::Refuted => AnsiColor::Red,
        Status::Vacuous => AnsiColor::Yellow,
        Status::OutOfReach => AnsiColor::Cyan,
    };
    let style = colour.on_default().bold();
    let mark = row.side_condition.map_or("", |_| "*");
    let name = format!("{}{mark}", row.finding.id);
    write!(text, "  {style}{status:<12}{style:#} {name:<20} {source}")?;
    match row.finding.cases {
        0 => writeln!(text),
        cases => {
            let room = WIDTH - 37 - source.len();
            writeln!(text, " {:>room$}", counted(cases, "case"))
        }
    }
}

fn describe(text: &mut String, row: &ClaimRow) -> fmt::Result {
    let finding = &row.finding;
    writeln!(text)?;
    line(text, row)?;
    let first = |first| format!("{first} (the first of {})", grouped(finding.failures));
    let counterexample = row.counterexample.as_ref().map(first);
    let vacuous = (finding.status == Status::Vacuous).then_some(
        "the bound is nowhere below the trivial one on this range, so this confirms nothing",
    );
    [
        ("statement", Some(row.statement)),
        ("checked", row.checked.as_deref()),
        ("figures", Some(&finding.figures.to_string())),
        ("counterexample", counterexample.as_deref()),
        ("vacuous", vacuous),
        ("side condition", row.side_condition),
        ("note", row.note.as_deref()),
        ("first exception", row.exception.as_deref()),
    ]
    .into_iter()
    .try_for_each(|(label, value)| field(text, label, value.unwrap_or_default()))
}

/// A wrapped paragraph, whose later lines hang a little further in. An empty one is left out.
fn field(text: &mut String, label: &str, words: &str) -> fmt::Result {
    if words.is_empty() {
        return Ok(());
    }
    let options = textwrap::Options::new(WIDTH)
        .initial_indent("    ")
        .subsequent_indent("      ")
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    writeln!(
        text,
        "{}",
        textwrap::fill(&format!("{label}: {words}"), options)
    )
}
