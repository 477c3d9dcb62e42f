//! Standard output and standard error.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::Path;

use anstyle::AnsiColor;
use serde::Serialize;

use crate::format::to_json;
use crate::report::show::message;
use crate::report::style::{BOLD, MARKED, headline};
use crate::report::{CutShort, Remark, Reported};
use crate::{Error, Result, Verdict};
use itertools::Itertools;

#[derive(clap::Args, Clone, Copy, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Print no report and no progress; the exit status tells the verdict
    #[arg(long, short)]
    pub quiet: bool,
}

impl Output {
    /// Prints `report` and its remarks, and returns its verdict.
    pub fn report(self, report: &impl Reported) -> Result<Verdict> {
        self.emit(&report.fields(), |text| report.describe(text))?;
        self.remarks(report);
        Ok(report.verdict())
    }

    pub fn remarks(self, report: &impl Reported) {
        for remark in report.remarks() {
            match remark {
                Remark::Warning(text) => warn(text),
                Remark::Note(text) => self.note(text),
                Remark::Finding(text) => {
                    to_stderr(format_args!("{} {text}", headline(report.verdict())))
                }
            }
        }
    }

    /// Prints `json` or what `for_people` writes, as the flags ask.
    pub fn emit(
        self,
        json: &impl Serialize,
        for_people: impl FnOnce(&mut String) -> fmt::Result,
    ) -> Result<()> {
        if self.json {
            return printed(io::stdout().write_all(&to_json(json)?));
        }
        if self.quiet {
            return Ok(());
        }
        let mut text = String::new();
        for_people(&mut text).map_err(|cause| Error::Internal(cause.to_string()))?;
        printed(anstream::stdout().write_all(wrapped(text, io::stdout()).as_bytes()))
    }

    /// A remark on standard error.
    pub fn note(self, text: impl Display) {
        if !self.quiet {
            to_stderr(format_args!("{BOLD}note:{BOLD:#} {}", message(text)));
        }
    }
}

/// On a terminal, breaks long lines between words. In a pipe they stay whole, for `grep`.
fn wrapped(text: String, stream: impl AsFd) -> String {
    let Some((terminal_size::Width(columns), _)) = terminal_size::terminal_size_of(stream) else {
        return text;
    };
    let wrap = |line: &str| {
        // A command must survive being copied.
        if line.trim_start().starts_with("printf ") {
            return line.to_owned();
        }
        let indent = " ".repeat(line.len() - line.trim_start().len() + 2);
        let options = textwrap::Options::new(columns.into())
            .subsequent_indent(&indent)
            .break_words(false)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        textwrap::fill(line, options)
    };
    text.split('\n').map(wrap).join("\n")
}

/// Judges a write to standard output. A reader that has seen enough does not change the verdict.
pub(super) fn printed(written: io::Result<()>) -> Result<()> {
    match written.and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", Path::new("standard output"))(cause))
        }
        _ => Ok(()),
    }
}

pub(super) fn to_stderr(line: impl Display) {
    // If this write fails too, there is no other stream to report it on.
    anstream::stderr()
        .write_all(wrapped(format!("{line}\n"), io::stderr()).as_bytes())
        .ok();
}

/// Said even under `--quiet`, since the exit status alone would mislead.
pub(super) fn warn(text: impl Display) {
    to_stderr(format_args!("{MARKED}warning:{MARKED:#} {}", message(text)));
}

pub(super) fn error(text: impl Display) {
    let red = AnsiColor::Red.on_default().bold();
    to_stderr(format_args!("{red}error:{red:#} {}", message(text)));
}

/// Reports an error that amounts to a verdict, for whichever command was `given`.
pub(super) fn cut_short(given: &clap::ArgMatches, report: &CutShort) -> Result<Verdict> {
    let flag = |name| matches!(given.try_get_one(name), Ok(Some(true)));
    // A command without --json prints data, which this line must not join.
    if !given
        .try_get_one::<bool>("json")
        .is_ok_and(|json| json.is_some())
    {
        to_stderr(report.line());
        return Ok(report.verdict());
    }
    let (json, quiet) = (flag("json"), flag("quiet"));
    Output { json, quiet }.report(report)
}
