//! A stored table that is read a line at a time: the header, then exactly one row for each state.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use crate::attachment::Hashed;
use crate::rejection::{Cause, Rejection, ensure};
use crate::statement::Attachment;
use crate::{files, table};

pub(crate) struct Lines<'a> {
    name: &'a str,
    file: BufReader<Hashed<'a>>,
    states: u64,
    longest: u64,
    /// The last line that was read, with its number and its LF.
    number: u64,
    line: Vec<u8>,
}

impl<'a> Lines<'a> {
    /// Opens a table whose lines have at most `longest` bytes, and reads its header.
    pub fn open(
        attachment: &'a Attachment,
        folder: &Path,
        header: &str,
        states: u64,
        longest: u64,
    ) -> Result<Self, Rejection> {
        let file = attachment.open(folder, table::NAME, (states + 1) * longest)?;
        let mut lines = Self {
            name: &attachment.file,
            file: BufReader::with_capacity(1 << 16, file),
            states,
            longest,
            number: 0,
            line: Vec::new(),
        };
        lines.next_line()?;
        match lines.line.strip_suffix(b"\n") == Some(header.as_bytes()) {
            true => Ok(lines),
            false => Err(lines.expected(&format!("the header `{header}`"))),
        }
    }

    fn next_line(&mut self) -> Result<(), Rejection> {
        self.number += 1;
        self.line.clear();
        let mut rest = self.file.by_ref().take(self.longest);
        rest.read_until(b'\n', &mut self.line)
            .map_err(|error| files::unreadable(Path::new(self.name), error))?;
        if self.line.ends_with(b"\r\n") {
            return Err(files::crlf_damage(self.name));
        }
        Ok(())
    }

    /// What the next row has after `state` and a comma.
    pub fn row(&mut self, state: impl std::fmt::Display) -> Result<&[u8], Rejection> {
        self.next_line()?;
        let start = format!("{state},");
        let row = self.line.strip_prefix(start.as_bytes());
        row.and_then(|row| row.strip_suffix(b"\n")).ok_or_else(|| {
            self.expected(&format!("a row that ends in LF and starts with `{start}`"))
        })
    }

    /// Rejects the last line that was read.
    pub fn expected(&self, what: &str) -> Rejection {
        let message = format!("{}, line {}: expected {what}", self.name, self.number);
        Rejection::new(Cause::Malformed, message)
    }

    /// The rows may be trusted only once this returns `Ok`.
    pub fn finish(mut self) -> Result<(), Rejection> {
        self.next_line()?;
        ensure!(
            self.line.is_empty(),
            Malformed,
            "{} has more rows than the {} states",
            self.name,
            self.states
        );
        self.file.into_inner().finish()
    }
}

/// A number in plain decimal.
pub(crate) fn number(text: &[u8]) -> Option<u32> {
    let digit = |entry, &byte| table::append_digit(entry, byte).map(Some);
    text.iter().try_fold(None, digit)?
}
