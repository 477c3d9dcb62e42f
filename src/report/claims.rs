//! The report of `claims`.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::path::{Path, PathBuf};

use anstyle::AnsiColor;
use itertools::Itertools;
use serde::Serialize;
use serde_json::json;

use super::Reported;
use super::show::{counted, grouped};
use super::style::{BOLD, headline};
use crate::Verdict;
use crate::claims::{About, ClaimReport, ClaimRow, IN_LEAN, Status};
use crate::format::shown;

const WIDTH: usize = 80;
const STATUSES: [Status; 4] = [
    Status::Confirmed,
    Status::Refuted,
    Status::Vacuous,
    Status::OutOfReach,
];

/// The rows that were checked.
#[must_use]
pub struct Claimed {
    pub(crate) findings: ClaimReport,
    pub(crate) written: Option<PathBuf>,
    /// Whether the text has each row's statement, range, figures and notes.
    pub(crate) details: bool,
}

impl Reported for Claimed {
    fn verdict(&self) -> Verdict {
        self.findings.verdict
    }

    fn fields(&self) -> impl Serialize {
        let mut json = json!(self.findings);
        let counts =
            |about| BTreeMap::from(STATUSES.map(|is| (is, count(&self.findings, about, is))));
        json["counts"] = json!({"paper": counts(About::Paper), "project": counts(About::Project)});
        json["certificate"] = json!(self.written.as_deref().map(Path::to_string_lossy));
        json
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        report(text, &self.findings, self.details)?;
        match &self.written {
            Some(path) => writeln!(text, "\ncertificate: {}", shown(path)),
            None => Ok(()),
        }
    }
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
        let meant = rows.iter().filter(|row| row.about == about);
        let words = meant.map(|row| (row.finding.status, word(row))).sorted();
        let counts = words.dedup_with_count();
        let counts = counts
            .map(|(n, (_, word))| format!("{n} {word}"))
            .join(", ");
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
    in_lean(text, rows)?;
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

/// The status, or a pointer where a proof stands in for the cases that this run lacks.
fn word(row: &ClaimRow) -> String {
    match row.finding.status {
        Status::OutOfReach if !row.lean.is_empty() => "see-lean".to_owned(),
        status => status.to_string(),
    }
}

fn in_lean(text: &mut String, rows: &[ClaimRow]) -> fmt::Result {
    let proofs = IN_LEAN.iter();
    let meant = proofs.filter(|proof| rows.iter().any(|row| proof.rows.contains(&row.finding.id)));
    for (place, proof) in meant.enumerate() {
        if place == 0 {
            let heading = "Proved for every size in verify/lean,";
            writeln!(
                text,
                "\n{BOLD}{heading}{BOLD:#} which this run did not check:"
            )?;
        }
        writeln!(
            text,
            "    {:<18} {}",
            proof.paper,
            proof.theorems.join(", ")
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
    write!(text, "  {style}{:<12}{style:#} {name:<20} ", word(row))?;
    if let Some(gist) = &row.gist {
        return writeln!(text, "{gist}");
    }
    write!(text, "{source}")?;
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
