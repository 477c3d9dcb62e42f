//! Standard output and standard error.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::Path;

use anstyle::{AnsiColor, Style};
use serde::Serialize;

use crate::format::{printable, to_json};
use crate::setting::Spelling::Flags;
use crate::{Error, Result, Verdict};
use itertools::Itertools;

/// Styles may be written freely: they are stripped off a pipe, and under NO_COLOR.
pub(super) const BOLD: Style = Style::new().bold();
pub(super) const MARKED: Style = AnsiColor::Yellow.on_default().bold();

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
            to_stderr(format_args!("{BOLD}note:{BOLD:#} {}", lines(text)));
        }
    }
}

/// On a terminal, breaks long lines between words. In a pipe they stay whole, for `grep`.
fn wrapped(text: String, stream: impl AsFd) -> String {
    let Some((terminal_size::Width(columns), _)) = terminal_size::terminal_size_of(stream) else {
        return text;
    };
    let wrap = |line: &str| {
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
    // There is nowhere left to report a failure.
    anstream::stderr()
        .write_all(wrapped(format!("{line}\n"), io::stderr()).as_bytes())
        .ok();
}

/// A message that names flags, and has no control character but its line ends. Later lines are
/// indented, so that none can pass for a verdict.
fn lines(text: impl Display) -> String {
    let indent = |(number, line): (usize, &str)| {
        let is_flush = number > 0 && !line.starts_with(' ');
        format!("{}{}", if is_flush { "  " } else { "" }, printable(line))
    };
    Flags
        .apply(text)
        .split('\n')
        .enumerate()
        .map(indent)
        .join("\n")
}

/// Said even under `--quiet`, since the exit status alone would mislead.
pub(super) fn warn(text: impl Display) {
    to_stderr(format_args!("{MARKED}warning:{MARKED:#} {}", lines(text)));
}

pub(super) fn error(text: impl Display) {
    let red = AnsiColor::Red.on_default().bold();
    to_stderr(format_args!("{red}error:{red:#} {}", lines(text)));
}

/// The word that opens a report, with its colon.
pub(super) fn headline(verdict: Verdict) -> String {
    let (word, colour) = match verdict {
        Verdict::Holds => ("holds", AnsiColor::Green),
        Verdict::Violated => ("violated", AnsiColor::Red),
        Verdict::Inconclusive => ("inconclusive", AnsiColor::Yellow),
        Verdict::Part => ("part", AnsiColor::Cyan),
    };
    let style = colour.on_default().bold();
    format!("{style}{word}:{style:#}")
}

/// Reports an error that amounts to a verdict, for whichever command was `given`.
pub(super) fn cut_short(given: &clap::ArgMatches, verdict: Verdict, error: &Error) -> Result<()> {
    let flag = |name| matches!(given.try_get_one(name), Ok(Some(true)));
    let mut json =
        serde_json::json!({"verdict": verdict, "reason": Flags.apply(error), "certificate": null});
    if let Error::NotMemoryless {
        tasks,
        first,
        second,
    } = error
    {
        json["not_memoryless"] =
            serde_json::json!({"tasks": tasks, "first": first, "second": second});
    }
    let line = format!("{} {}", headline(verdict), lines(error));
    // A command without --json prints data, which this line must not join.
    if given
        .try_get_one::<bool>("json")
        .is_ok_and(|json| json.is_some())
    {
        Output {
            json: flag("json"),
            quiet: flag("quiet"),
        }
        .emit(&json, |text| {
            fmt::Write::write_fmt(text, format_args!("{line}\n"))
        })
    } else {
        to_stderr(line);
        Ok(())
    }
}
