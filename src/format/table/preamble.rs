//! The lines above the rows: titles, comments and a header. The first row shows the delimiter.

use std::cmp::Reverse;
use std::io::BufRead;

use super::cell::Cell;
use super::header::Header;
use super::json;
use super::source::{Allowance, failed_at};
use crate::function::retest::entries;
use crate::{Error, Result};

const DELIMITERS: [u8; 5] = *b",;\t| ";
const MAX_LINES: u64 = 1000;

pub(super) struct Preamble {
    pub delimiter: u8,
    pub header: Option<Header>,
    /// How many columns there are, if the workers' are picked from them by name.
    pub picked_from: Option<usize>,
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

/// The fields of a record, where a run of spaces is one delimiter.
pub(super) fn columns(record: &csv::ByteRecord, delimiter: u8) -> impl Iterator<Item = &[u8]> {
    record
        .iter()
        .filter(move |field| delimiter != b' ' || !field.is_empty())
}

/// One line, cut at a delimiter.
struct Split {
    delimiter: u8,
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
        Self {
            delimiter,
            fields,
            cells,
        }
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_number()).count()
    }

    fn columns(&self) -> impl Iterator<Item = &[u8]> {
        columns(&self.fields, self.delimiter)
    }
}

/// `line` cut at each delimiter that it has.
fn splits(line: &[u8]) -> impl Iterator<Item = Split> {
    let present = DELIMITERS
        .into_iter()
        .filter(|delimiter| *delimiter == b',' || line.contains(delimiter));
    present.map(|delimiter| Split::new(line, delimiter))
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

/// The cut of `line` into the most numbers, and nothing but numbers.
fn as_row(line: &[u8]) -> Option<Split> {
    splits(line)
        .filter(|split| split.numbers() == split.cells.len())
        .min_by_key(|split| Reverse(split.cells.len()))
}

/// The cut of `line` that names the most workers, if it names any.
fn as_names(number: u64, line: &[u8]) -> Option<(Header, Split)> {
    let headers = splits(line).map(|split| (Header::new(number, split.columns()), split));
    // One word of a title is not enough.
    let named = headers
        .filter(|(header, split)| header.workers.len() > usize::from(split.delimiter == b' '));
    named.min_by_key(|(header, _)| Reverse(header.workers.len()))
}

/// How many workers `line` has a cell for, if it is a row under these names. Its other columns may hold anything.
fn fit(line: &[u8], (header, names): &(Header, Split)) -> Option<usize> {
    let cells: Vec<_> = Split::new(line, names.delimiter)
        .columns()
        .map(Cell::parse)
        .collect();
    let picked = || header.workers.iter().map(|&column| cells[column]);
    let fits =
        header.picks() && cells.len() == names.columns().count() && picked().any(Cell::is_number);
    fits.then(|| picked().filter(|&cell| cell != Cell::Blank).count())
}

/// Reads up to the second row. `skipped` lines came before.
pub(super) fn scan(
    text: &mut impl BufRead,
    skipped: u64,
    allowance: &Allowance,
) -> Result<Preamble> {
    const FORM: &str = "a table has a line for each state, with the task of each worker, and other columns only beside ones named worker1, worker2, ...";
    let mut next_line = |number: u64| {
        let mut line = Vec::new();
        text.read_until(b'\n', &mut line)
            .map_err(failed_at(number))
            .map(|_| line)
    };
    allowance.renew();
    let (mut above, mut names) = (Vec::new(), None);
    for number in skipped + 1..=skipped + MAX_LINES {
        let line = next_line(number)?;
        if line.is_empty() {
            return Err(Error::Input(format!("there is no row of numbers; {FORM}")));
        }
        if json::begins(&line) || line.trim_ascii() == b"[" {
            return Err(Error::Input(format!(
                "JSON begins in line {number}; to pass over the text above it, give --skip-lines {}",
                number - 1
            )));
        }
        if let Some(width) = names.as_ref().and_then(|names| fit(&line, names))
            && let Some((header, names)) = names.take()
        {
            refuse_short_row(&header, number, width)?;
            let picked_from = Some(names.columns().count());
            return Ok(Preamble {
                delimiter: names.delimiter,
                header: Some(header),
                picked_from,
                lines: number - 1,
                unread: line,
            });
        }
        match as_row(&line) {
            Some(first) if first.cells.is_empty() => {}
            Some(first) => {
                allowance.renew();
                return settle(&above, number, &first, [line, next_line(number + 1)?]);
            }
            None => {
                names = as_names(number, &line).or(names);
                above.push((number, line));
            }
        }
    }
    Err(Error::Input(format!(
        "there is no row of numbers in the first {MAX_LINES} lines, and --skip-lines passes over a longer title; {FORM}"
    )))
}

/// What to make of the text `above`, given the `first` line of numbers and the line after it.
fn settle(
    above: &[(u64, Vec<u8>)],
    number: u64,
    first: &Split,
    [line, next]: [Vec<u8>; 2],
) -> Result<Preamble> {
    let (delimiter, width) = (first.delimiter, first.cells.len());
    for (number, line) in above {
        refuse_damaged_row(*number, &Split::new(line, delimiter), width)?;
    }
    let has_index = |row: Split| {
        row.cells.len() > width && (row.fields.len() == first.fields.len() || delimiter == b' ')
    };
    if counts_up(&first.cells) && as_row(&next).is_some_and(has_index) {
        let header = Some(Header::new(number, first.columns()));
        return Ok(Preamble {
            delimiter,
            header,
            picked_from: None,
            lines: number,
            unread: next,
        });
    }
    let header = above
        .last()
        .map(|(number, line)| Header::new(*number, Split::new(line, delimiter).columns()));
    if let Some(header) = &header {
        refuse_short_row(header, number, width)?;
        if !header.workers.is_sorted() || header.picks() && header.named > width {
            return Err(Error::Input(format!(
                "line {number} does not have the columns that line {} names",
                header.line
            )));
        }
    }
    Ok(Preamble {
        delimiter,
        header,
        picked_from: None,
        lines: number - 1,
        unread: [line, next].concat(),
    })
}

/// Later rows are held to the first, so the first is held to the header.
fn refuse_short_row(header: &Header, number: u64, width: usize) -> Result<()> {
    let (line, workers) = (header.line, header.workers.len());
    if width < workers {
        return Err(Error::Input(format!(
            "line {number} is too short: it has {}, and line {line} names {workers} workers",
            entries(width)
        )));
    }
    Ok(())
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
