//! Text that fits a terminal and cannot act on it.

use std::io::{self, Write};

use serde_json::Value;

use crate::rejection::{acts_on_terminal, printable};

pub(super) const COLUMNS: usize = 80;
const INDENT: &str = "  ";

/// Joins pieces with spaces, or with a new indented line where one does not fit. The result is to
/// follow `opening` on its line.
pub(super) fn fill<'a>(opening: &str, pieces: impl Iterator<Item = &'a str>) -> String {
    let (mut text, mut column) = (String::new(), opening.chars().count());
    for piece in pieces {
        let width = piece.chars().count();
        if !text.is_empty() && column + 1 + width > COLUMNS {
            text.extend(["\n", INDENT]);
            column = INDENT.len();
        } else if !text.is_empty() {
            text.push(' ');
            column += 1;
        }
        text.push_str(piece);
        column += width;
    }
    text
}

/// [`fill`] for a sentence. It breaks between clauses, and inside only those that are too long.
pub(super) fn wrap(opening: &str, sentence: &str) -> String {
    let room = COLUMNS - opening.len().max(INDENT.len());
    let (mut pieces, mut start) = (Vec::new(), 0);
    let spaces = sentence.match_indices(' ').map(|(at, _)| at);
    let ends = spaces.filter(|&at| sentence[..at].ends_with([',', ':', ';']));
    for end in ends.chain([sentence.len()]) {
        match &sentence[start..end] {
            clause if clause.chars().count() > room => pieces.extend(clause.split(' ')),
            clause => pieces.push(clause),
        }
        start = end + 1;
    }
    fill(opening, pieces.into_iter())
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Indented JSON. serde escapes only the control characters of ASCII.
pub(super) fn json(value: &Value) -> String {
    let escape = |c: char| match c != '\n' && acts_on_terminal(c) {
        true => format!("\\u{:04x}", u32::from(c)),
        false => c.to_string(),
    };
    format!("{value:#}").chars().map(escape).collect()
}

/// Judges the writes to standard output. A reader that has seen enough changes no verdict.
pub(super) fn judge(written: io::Result<()>) -> Result<(), String> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the result: {error}"))
        }
        _ => Ok(()),
    }
}

/// Reports bad usage or input, and returns its exit status.
pub(super) fn fail(message: &str) -> u8 {
    let message = wrap("error: ", &printable(message));
    // If standard error is closed too, only the exit status reports the failure.
    let _ = writeln!(io::stderr(), "error: {message}");
    2
}
