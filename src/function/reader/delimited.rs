//! Rows of delimited text.

use std::io::{BufRead, Cursor, Read};

use super::cell::Cell;
use super::preamble::{self, Header, Preamble};
use super::rows::Rows;
use super::source::{Allowance, BUFFER, failed_at};
use crate::run::Run;
use crate::{Error, Result};

/// Blank cells are margins or padding, and are dropped. One that stands for an entry leaves a short row.
pub(super) fn rows(
    mut text: impl BufRead,
    skipped: u64,
    allowance: &Allowance,
    run: &Run,
) -> Result<(Rows, Option<Header>)> {
    let Preamble {
        delimiter,
        header,
        lines,
        unread,
    } = preamble::scan(&mut text, skipped, allowance)?;
    // With a final LF, every record ends in one, and so its line can be counted back from its end.
    let text = Cursor::new(unread).chain(text).chain(&b"\n"[..]);
    let mut reader = preamble::dialect(delimiter)
        .buffer_capacity(BUFFER)
        .from_reader(text);
    let (mut rows, mut record, mut row, mut line) =
        (Rows::new("line"), csv::ByteRecord::new(), Vec::new(), lines);
    loop {
        allowance.renew();
        match reader
            .read_byte_record(&mut record)
            .map_err(csv::Error::into_kind)
        {
            Ok(true) => line = lines + reader.position().line() - 1,
            Ok(false) => return Ok((rows, header)),
            Err(csv::ErrorKind::Io(cause)) => return Err(failed_at(line + 1)(cause)),
            Err(other) => return Err(Error::Input(format!("line {}: {other:?}", line + 1))),
        }
        row.clear();
        for (column, field) in (1..).zip(&record) {
            match Cell::parse(field) {
                Cell::Entry(entry) => row.push(entry),
                Cell::Blank => {}
                _ if row.is_empty() && field.trim_ascii_start().starts_with(b"#") => break,
                cell => {
                    // Only an open quote takes in the final LF.
                    let inner = record
                        .as_slice()
                        .strip_suffix(b"\n")
                        .unwrap_or(record.as_slice());
                    let start = line - inner.iter().filter(|&&byte| byte == b'\n').count() as u64;
                    let complaint = cell.complaint(&String::from_utf8_lossy(field));
                    return Err(Error::Input(format!(
                        "line {start}, column {column}: {complaint}"
                    )));
                }
            }
        }
        if !row.is_empty() {
            rows.push(line, &row, run)?;
        }
    }
}
