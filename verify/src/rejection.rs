//! Why a certificate is not accepted.

use serde::Serialize;

/// The class of a [`Rejection`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// A file is missing, unreadable or not a regular file, or a folder has no certificate.
    Unreadable,
    /// The signature is missing, damaged, or not the signer's signature of these bytes.
    Signature,
    /// The signer is not among the trusted keys.
    Untrusted,
    /// A file's line endings were converted to CRLF after it was signed.
    LineEndings,
    /// The certificate or an attachment does not follow the format.
    Malformed,
    /// A size is past the checker's limits.
    TooLarge,
    /// An attachment has a forbidden name, or not the hash that the certificate gives.
    Attachment,
    /// The file is one shard's part of a run.
    Part,
    /// Something that the certificate claims is not so.
    False,
}

/// A certificate is not accepted. Its `Display` is one line that is safe to print.
#[derive(Clone, Debug, Serialize, thiserror::Error)]
#[error("{message}")]
pub struct Rejection {
    cause: Cause,
    message: String,
}

impl Rejection {
    pub(crate) fn new(cause: Cause, message: impl AsRef<str>) -> Self {
        let message = printable(&shorten(message.as_ref(), 600));
        Self { cause, message }
    }

    /// The class of this rejection.
    pub fn cause(&self) -> Cause {
        self.cause
    }
}

/// Returns a rejection with the given cause and message.
macro_rules! reject {
    ($cause:ident, $($message:tt)+) => {
        return Err($crate::rejection::Rejection::new(
            $crate::rejection::Cause::$cause,
            format!($($message)+),
        ))
    };
}

/// Returns a rejection unless the condition is true.
macro_rules! ensure {
    ($condition:expr, $($rejection:tt)+) => {
        if !$condition {
            $crate::rejection::reject!($($rejection)+);
        }
    };
}

pub(crate) use {ensure, reject};

/// Rejects a field whose claimed value is not the one that the checker found.
pub(crate) fn same<T: PartialEq + Serialize + ?Sized>(
    field: &str,
    claimed: &T,
    found: &T,
) -> Result<(), Rejection> {
    let json = |value| serde_json::to_string(value).unwrap_or_default();
    // The spaces let a long value be wrapped.
    let show = |value| shorten(&json(value).replace(',', ", "), 240);
    ensure!(
        claimed == found,
        False,
        "`{field}` is given as {}, but the checker finds {}",
        show(claimed),
        show(found)
    );
    Ok(())
}

fn shorten(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Whether this could move a terminal's cursor, recolour it, or reorder its text.
pub(crate) fn acts_on_terminal(character: char) -> bool {
    let reorders = matches!(
        character,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
    );
    character.is_control() || reorders
}

/// Escapes whatever [`acts_on_terminal`].
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars() {
        if acts_on_terminal(character) {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}
