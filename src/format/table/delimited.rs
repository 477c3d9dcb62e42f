//! Rows of delimited text.

use std::io::{BufRead, Cursor, Read};

use super::cell::Cell;
use super::chunks;
use super::header::Header;
use super::preamble::{self, Preamble};
use super::rows::Rows;
use super::source::{Allowance, BUFFER, failed_at};
use crate::run::Run;
use crate::{Error, Result};

/// The entries among these fields, each with its column. Blank cells are margins or padding, and
/// are dropped: one that stands for an entry leaves a short row.
fn entries<'a>(
    fields: impl Iterator<Item = (usize, &'a [u8])>,
    row: &mut Vec<u32>,
) -> Result<(), String> {
    for (column, field) in fields {
        match Cell::parse(field) {
            Cell::Entry(entry) => row.push(entry),
            Cell::Blank => {}
            cell => {
                return Err(format!(
                    "column {}: {}",
                    column + 1,
                    cell.complaint(&String::from_utf8_lossy(field))
                ));
            }
        }
    }
    Ok(())
}

pub(super) fn rows(
    mut text: impl BufRead,
    skipped: u64,
    allowance: &Allowance,
    run: &Run,
) -> Result<(Rows, Option<Header>)> {
    let Preamble {
        delimiter,
        header,
        picked_from,
        lines,
        unread,
    } = preamble::scan(&mut text, skipped, allowance)?;
    let layout = Layout {
        delimiter,
        header,
        picked_from,
    };
    let mut rows = Rows::new("line");
    rows.picked = picked_from.is_some();
    let mut text = Cursor::new(unread).chain(text);
    let (lines, unread) = chunks::parse(&layout, &mut text, lines, &mut rows, allowance, run)?;
    // With a final LF, every record ends in one, and so its line can be counted back from its end.
    let rest = Cursor::new(unread).chain(text).chain(&b"\n"[..]);
    layout.parse(rest, lines, &mut rows, || allowance.renew(), run)?;
    Ok((rows, layout.header))
}

/// How a line is cut into entries.
pub(super) struct Layout {
    delimiter: u8,
    header: Option<Header>,
    picked_from: Option<usize>,
}

impl Layout {
    /// Adds the workers' entries in `record` to `row`. A blank record has none.
    fn entries_of(&self, record: &csv::ByteRecord, row: &mut Vec<u32>) -> Result<(), String> {
        let Some((header, columns)) = self.header.as_ref().zip(self.picked_from) else {
            return entries(record.iter().enumerate(), row);
        };
        let fields: Vec<_> = preamble::columns(record, self.delimiter).collect();
        if fields.len() == columns {
            let picked = header
                .workers
                .iter()
                .map(|&column| (column, fields[column]));
            return entries(picked, row);
        }
        if fields.iter().all(|field| Cell::parse(field) == Cell::Blank) {
            return Ok(());
        }
        let fault = if fields.len() < columns {
            "short"
        } else {
            "long"
        };
        Err(format!(
            "too {fault} a row for the {columns} columns of line {}",
            header.line
        ))
    }

    /// Adds the rows of `text`, which starts after line `lines` and ends in LF, and returns its last line.
    pub fn parse(
        &self,
        text: impl Read,
        lines: u64,
        rows: &mut Rows,
        before_each_row: impl Fn(),
        run: &Run,
    ) -> Result<u64> {
        // A parser drops a byte-order mark at its start, and where the text was cut must not matter.
        let text = b"\n".chain(text);
        let mut reader = preamble::dialect(self.delimiter)
            .buffer_capacity(BUFFER)
            .from_reader(text);
        let (mut record, mut row, mut line) = (csv::ByteRecord::new(), Vec::new(), lines);
        loop {
            before_each_row();
            match reader
                .read_byte_record(&mut record)
                .map_err(csv::Error::into_kind)
            {
                Ok(true) => line = lines + reader.position().line() - 2,
                Ok(false) => return Ok(lines + reader.position().line() - 2),
                Err(csv::ErrorKind::Io(cause)) => return Err(failed_at(line + 1)(cause)),
                Err(other) => return Err(Error::Input(format!("line {}: {other:?}", line + 1))),
            }
            if record.as_slice().trim_ascii_start().starts_with(b"#") {
                continue;
            }
            row.clear();
            self.entries_of(&record, &mut row).map_err(|complaint| {
                // Only an open quote takes in the final LF.
                let inner = record
                    .as_slice()
                    .strip_suffix(b"\n")
                    .unwrap_or(record.as_slice());
                let start = line - inner.iter().filter(|&&byte| byte == b'\n').count() as u64;
                Error::Input(format!("line {start}, {complaint}"))
            })?;
            if !row.is_empty() {
                rows.push(line, &row, run)?;
            }
        }
    }
}
