//! What can go wrong.

use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no result. A function that is merely bad is not an error: it gets a report.
///
/// A message names a setting as `‹memory›`, or with a value as `‹min_live = 3›`.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument or a file makes no sense.
    #[error("{0}")]
    Input(String),
    /// The problem is past a stated limit, or does not fit in the memory allowed.
    #[error("{0}")]
    Limit(String),
    /// A file could not be read or written.
    #[error("cannot {action} {}: {source}", shown(path))]
    #[non_exhaustive]
    Io {
        /// What was tried.
        action: &'static str,
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// The function under test panicked.
    #[error("the function panicked on the state {tasks:?}: {message}")]
    #[non_exhaustive]
    Panicked {
        /// The state that it was given.
        tasks: Vec<u32>,
        /// The panic's message.
        message: String,
    },
    /// The function gave two answers for one state.
    #[error("not memoryless: the state {tasks:?} was assigned {first:?}, and then {second:?}")]
    #[non_exhaustive]
    NotMemoryless {
        /// The state.
        tasks: Vec<u32>,
        /// The first answer.
        first: Vec<u32>,
        /// The second answer.
        second: Vec<u32>,
    },
    /// A time limit or a signal ended the work before there was anything to report.
    #[error("stopped before the work was complete")]
    Stopped,
    /// Two of our own computations disagree. Nothing is certified.
    #[error("internal check failed, so nothing is certified; please report this: {0}")]
    Internal(String),
}

impl Error {
    /// For `map_err`: names the file and what was being done to it.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Io {
            action,
            path: path.to_owned(),
            source,
        }
    }
}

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

/// `text` as one word of a shell command.
pub(crate) fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "./_-".contains(c);
    match !text.is_empty() && text.chars().all(is_plain) {
        true => text.to_owned(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

/// [`printable`] for the name of a file.
pub(crate) fn shown(path: &Path) -> String {
    printable(path.display())
}
