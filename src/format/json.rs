//! JSON with a line for each field, and for each object in a list.
//!
//! The bytes of certificates depend on this, so it must not change within a format version.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

use crate::{Error, Result};

#[derive(Default)]
struct LinePerField {
    /// How many objects and lists are open.
    depth: usize,
    /// Whether the list that is a field of the top object is being written, and has had an object.
    list: Option<bool>,
}

impl Formatter for LinePerField {
    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        if self.depth == 3 && self.list.is_some() {
            self.list = Some(true);
            out.write_all(b"\n    ")?;
        }
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(if self.depth == 0 { b"\n}" } else { b"}" })
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(match (self.depth, first) {
            (1, true) => b"\n  ",
            (1, false) => b",\n  ",
            (_, true) => b"",
            (_, false) => b", ",
        })
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth += 1;
        if self.depth == 2 {
            self.list = Some(false);
        }
        out.write_all(b"[")
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.depth -= 1;
        out.write_all(if self.depth == 1 && self.list.take() == Some(true) {
            b"\n  ]"
        } else {
            b"]"
        })
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(match (first, self.depth, self.list) {
            (true, ..) => b"",
            (false, 2, Some(true)) => b",",
            (false, ..) => b", ",
        })
    }
}

/// `value` as text, ending in a line feed.
pub(crate) fn to_json(value: &impl Serialize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    value
        .serialize(&mut serde_json::Serializer::with_formatter(
            &mut bytes,
            LinePerField::default(),
        ))
        .map_err(|cause| Error::Internal(format!("cannot write JSON: {cause}")))?;
    bytes.push(b'\n');
    Ok(bytes)
}
