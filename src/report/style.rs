//! Colours. They may be written freely: they are stripped off a pipe, and under NO_COLOR.

use std::fmt;

use anstyle::{AnsiColor, Style};

use crate::Verdict;

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const MARKED: Style = AnsiColor::Yellow.on_default().bold();

/// The word that opens a report, with its colon.
pub(crate) fn headline(verdict: Verdict) -> String {
    let (word, colour) = match verdict {
        Verdict::Holds => ("holds", AnsiColor::Green),
        Verdict::Violated => ("violated", AnsiColor::Red),
        Verdict::Inconclusive => ("inconclusive", AnsiColor::Yellow),
        Verdict::Part => ("part", AnsiColor::Cyan),
    };
    let style = colour.on_default().bold();
    format!("{style}{word}:{style:#}")
}

/// What `describe` writes, without colours. Users' text is escaped, so each ESC starts a colour.
pub(super) fn plain(describe: impl FnOnce(&mut String) -> fmt::Result) -> String {
    let mut text = String::new();
    describe(&mut text).expect("a String takes any text");
    let mut pieces = text.split('\x1b');
    let first = pieces.next();
    let later = pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, rest)| rest));
    first.into_iter().chain(later).collect()
}
