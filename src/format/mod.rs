//! Users' tables and vectors, and our own files, read and written.

pub(crate) mod atomic;
pub(crate) mod attachment;
pub(crate) mod export;
mod json;
pub(crate) mod membership;
pub(crate) mod source;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod vectors;

pub(crate) use attachment::{Attachment, Staged, sha256, sha256_of_file};
pub(crate) use json::to_json;
pub(crate) use source::Source;

pub(crate) use crate::error::{printable, shown};

/// `1234567` as `1,234,567`.
pub(crate) fn grouped(count: u64) -> String {
    match (count / 1000, count % 1000) {
        (0, units) => units.to_string(),
        (thousands, units) => format!("{},{units:03}", grouped(thousands)),
    }
}
