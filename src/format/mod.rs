//! Users' tables and vectors, and our own files, read and written.

pub(crate) mod atomic;
pub(crate) mod attachment;
mod export;
mod json;
pub(crate) mod membership;
#[cfg(feature = "cli")]
mod source;
#[cfg(feature = "cli")]
pub(crate) mod table;
#[cfg(feature = "cli")]
pub(crate) mod text;
#[cfg(feature = "cli")]
pub(crate) mod vectors;

pub(crate) use attachment::{Attachment, Staged, sha256, sha256_of_file};
pub(crate) use json::to_json;
#[cfg(feature = "cli")]
pub(crate) use source::Source;

/// A user's text with its control characters escaped, so that it can neither steer a terminal
/// nor start a line.
pub(crate) fn printable(text: impl std::fmt::Display) -> String {
    let mut escaped = String::new();
    for c in text.to_string().chars() {
        // The line and paragraph separators, and the marks that reverse the direction of text.
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// [`printable`] for the name of a file.
pub(crate) fn shown(path: &std::path::Path) -> String {
    printable(path.display())
}
