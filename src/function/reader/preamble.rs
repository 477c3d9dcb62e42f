//! The lines above the rows: titles, comments and a header. The first row shows the delimiter.

use std::io::BufRead;

use super::cell::{Cell, bare};
use super::source::{Allowance, failed_at};
use crate::{Error, Result};

const DELIMITERS: [u8; 5] = *b",;\t| ";
const MAX_LINES: u64 = 1000;

/// What the line above the rows says of the columns.
#[derive(Debug)]
pub(super) struct Header {
    pub line: u64,
    /// Leading columns without a name, as pandas and R write an index.
    pub unnamed: usize,
    pub named: usize,
    /// Whether the names are `worker1`, `worker2` and so on, which leaves no doubt about w.
    pub standard: bool,
}

pub(super) struct Preamble {
    pub delimiter: u8,
    pub header: Option<Header>,
    /// Lines that are not rows.
    pub lines: u64,
    /// Rows that were read to learn all this.
    pub unread: Vec<u8>,
}

pub(super) fn dialect(delimiter: u8) -> csv::ReaderBuilder {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .comment(Some(b'#'))
        .terminator(csv::Terminator::Any(b'\n'));
    builder
}

/// One line, cut at a delimiter.
struct Split {
    fields: csv::ByteRecord,
    /// The cells that are not blank.
    cells: Vec<Cell>,
}

impl Split {
    fn new(line: &[u8], delimiter: u8) -> Self {
        let fields = dialect(delimiter)
            .from_reader(line)
            .into_byte_records()
            .next()
            .and_then(Result::ok)
            .unwrap_or_default();
        let cells = fields
            .iter()
            .map(Cell::parse)
            .filter(|&cell| cell != Cell::Blank)
            .collect();
        Self { fields, cells }
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_number()).count()
    }

    fn header(&self, line: u64, delimiter: u8) -> Header {
        let names = || {
            self.fields.iter().map(|field| {
                bare(&String::from_utf8_lossy(field))
                    .to_lowercase()
                    .replace([' ', '_'], "")
            })
        };
        let is_unnamed = |name: &String| name.is_empty() || name.starts_with("unnamed:");
        let unnamed = if delimiter == b' ' {
            0
        } else {
            names().take_while(is_unnamed).count()
        };
        let named = || names().skip(unnamed).filter(|name| !name.is_empty());
        let standard = named()
            .zip(1..)
            .all(|(name, worker)| name == format!("worker{worker}"));
        Header {
            line,
            unnamed,
            named: named().count(),
            standard,
        }
    }
}

/// Whether the cells are 0, 1, 2, ... or 1, 2, 3, ...: the names of columns that were given none.
fn counts_up(cells: &[Cell]) -> bool {
    [0, 1].into_iter().any(|from| {
        cells
            .iter()
            .zip(from..)
            .all(|(&cell, number)| cell == Cell::Entry(number))
    })
}

/// The delimiter that cuts `line` into the most numbers, and nothing but numbers.
fn as_row(line: &[u8]) -> Option<(u8, Split)> {
    let present = DELIMITERS
        .into_iter()
        .filter(|delimiter| *delimiter == b',' || line.contains(delimiter));
    let splits = present.map(|delimiter| (delimiter, Split::new(line, delimiter)));
    splits
        .filter(|(_, split)| split.numbers() == split.cells.len())
        .min_by_key(|(_, split)| std::cmp::Reverse(split.cells.len()))
}

/// Reads up to the second row. `skipped` lines came before.
pub(super) fn scan(
    text: &mut impl BufRead,
    skipped: u64,
    allowance: &Allowance,
) -> Result<Preamble> {
    let mut next_line = |number: u64| {
        let mut line = Vec::new();
        text.read_until(b'\n', &mut line)
            .map_err(failed_at(number))
            .map(|_| line)
    };
    allowance.renew();
    let mut above = Vec::new();
    for number in skipped + 1..=skipped.saturating_add(MAX_LINES) {
        let mut unread = next_line(number)?;
        if unread.is_empty() {
            return Err(Error::Input("there is no row of numbers; a table has a line for each state, with the task of each worker".into()));
        }
        let (delimiter, first) = match as_row(&unread) {
            Some((_, split)) if split.cells.is_empty() => continue,
            Some(row) => row,
            None => {
                above.push((number, unread));
                continue;
            }
        };
        for (number, line) in &above {
            refuse_damaged_row(*number, &Split::new(line, delimiter), first.cells.len())?;
        }

        allowance.renew();
        let second = next_line(number + 1)?;
        if counts_up(&first.cells)
            && let Some((_, row)) =
                as_row(&second).filter(|(_, row)| row.cells.len() > first.cells.len())
        {
            // Numbered columns, and rows that have an index in front.
            let header = first.header(number, delimiter);
            if row.fields.len() == first.fields.len() || delimiter == b' ' {
                return Ok(Preamble {
                    delimiter,
                    header: Some(header),
                    lines: number,
                    unread: second,
                });
            }
        }
        unread.extend(second);
        let header = above
            .last()
            .map(|(number, line)| Split::new(line, delimiter).header(*number, delimiter));
        return Ok(Preamble {
            delimiter,
            header,
            lines: number - 1,
            unread,
        });
    }
    Err(Error::Input(format!(
        "there is no row of numbers in the first {MAX_LINES} lines; --skip-lines passes over a longer title"
    )))
}

/// A first row with a typing error must not pass for a header.
fn refuse_damaged_row(number: u64, line: &Split, width: usize) -> Result<()> {
    let mostly_numbers =
        line.cells.len() == width && (line.cells[0].is_number() || 2 * line.numbers() > width);
    let named_index = || line.cells[0] == Cell::Text && counts_up(&line.cells[1..]);
    match line
        .fields
        .iter()
        .find(|field| Cell::parse(field) == Cell::Text)
    {
        Some(field) if mostly_numbers && !named_index() => {
            let complaint = Cell::Text.complaint(&String::from_utf8_lossy(field));
            Err(Error::Input(format!(
                "line {number}: {complaint}; if this line is a title or a header, give --skip-lines {number}"
            )))
        }
        _ => Ok(()),
    }
}
