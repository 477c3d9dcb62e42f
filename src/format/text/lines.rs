//! Cutting text into lines of cells. A CSV library would take an open quote to the end of the file.

use super::cell::{Cell, bare};
use crate::{Error, Result};

/// In order of preference. A space stands for any run of spaces and tabs.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

#[derive(Clone, Debug, Default)]
pub(crate) struct Line<'a> {
    pub number: u64,
    /// As they are written, with their padding and quotes.
    pub cells: Vec<&'a str>,
    pub is_comment: bool,
}

impl Line<'_> {
    /// The cells that are not blank, each with its column.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        let cells = self.cells.iter().map(|cell| bare(cell)).enumerate();
        cells.filter(|(_, cell)| !cell.is_empty())
    }
}

/// Whether a line is a `# comment`, or a rule such as `|---|---|`. `#N/A` is a cell, and no comment.
#[inline]
pub(crate) fn is_comment(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '\t', '\u{FEFF}']);
    match line.bytes().next() {
        Some(b'#') => {
            let first = line.split(DELIMITERS.map(char::from)).next();
            first.map(Cell::of) != Some(Cell::Missing)
        }
        Some(b'-' | b'|' | b'+' | b':') => {
            line.contains("---") && line.bytes().all(|byte| b"-|+: ".contains(&byte))
        }
        _ => false,
    }
}

/// The place after the quote that closes the one at `open`. A doubled quote closes nothing.
fn after_quote(text: &[u8], mut open: usize) -> Option<usize> {
    while text.get(open) == Some(&b'"') {
        open += memchr::memchr(b'"', &text[open + 1..])? + 2;
    }
    Some(open)
}

/// The place after the bracket that closes the one at `open`. A list that is the whole `line` is
/// a row, and does not count.
fn after_list(line: &[u8], open: usize, is_first: bool) -> Option<usize> {
    let mut depth = 0;
    let closes = |byte| {
        depth += i32::from(b"[({".contains(byte)) - i32::from(b"])}".contains(byte));
        depth == 0
    };
    let after = open + line[open..].iter().position(closes)? + 1;
    let is_last = matches!(line[after..].trim_ascii(), b"" | b"," | b"]" | b")");
    (!(is_first && is_last)).then_some(after)
}

/// Finds the cells of the first line of `text`. Returns where the line ends, and the column of a
/// quote that never closes.
#[inline]
fn cut<'a>(text: &'a str, delimiter: u8, cells: &mut Vec<&'a str>) -> (usize, Option<usize>) {
    let (bytes, mut start, mut open, mut lists) = (text.as_bytes(), 0, None, true);
    let line_end = |from| memchr::memchr(b'\n', &bytes[from..]).map_or(bytes.len(), |at| from + at);
    let (spaced, mut end) = (delimiter == b' ', line_end(0));
    let other = if spaced { b'\t' } else { delimiter };
    cells.clear();
    while start <= end {
        let mut at = start;
        if !bytes.get(at).is_some_and(u8::is_ascii_digit) {
            while at < end && (bytes[at] == b' ' || spaced && bytes[at] == b'\t') {
                at += 1;
            }
            start = at;
            match bytes[..end].get(at) {
                None if spaced => break,
                Some(b'"') => match after_quote(bytes, at) {
                    Some(after) if after > end => (at, end) = (after, line_end(after)),
                    Some(after) => at = after,
                    None => open = Some(cells.len()),
                },
                Some(b'[' | b'(' | b'{') if lists => {
                    let after = after_list(&bytes[..end], at, cells.is_empty());
                    (at, lists) = (after.unwrap_or(at), after.is_some());
                }
                _ => {}
            }
        }
        while at < end && bytes[at] != delimiter && bytes[at] != other {
            at += 1;
        }
        cells.push(&text[start..at]);
        start = at + 1;
    }
    (end, open)
}

/// Finds the delimiter by cutting `text` at each. The best one shows the most names of columns, and
/// failing that the most lines of nothing but entries.
pub(super) fn delimiter(
    text: &str,
    is_name: &dyn Fn(&str) -> bool,
    is_entry: &dyn Fn(&str) -> bool,
) -> u8 {
    let score = |delimiter: u8| {
        let (mut names, mut rows, mut even, mut cells) = (0, 0u32, true, Vec::new());
        let (mut width, mut lines, mut last_two) = (0, 0, [false; 2]);
        let is_read = |line: &&str| !is_comment(line) && !bare(line).is_empty();
        // Very wide lines show their delimiter at once, and take long to cut.
        let most = if text.len() > 1 << 20 {
            4
        } else {
            super::SAMPLE_LINES
        };
        for line in text.lines().filter(is_read).take(most) {
            cut(line, delimiter, &mut cells);
            let (is_cut, filled) = (
                cells.len() > 1,
                cells.iter().filter(|cell| !bare(cell).is_empty()),
            );
            (lines, last_two) = (lines + u32::from(is_cut), [last_two[1], is_cut]);
            if is_cut && filled.clone().all(|cell| is_entry(cell)) {
                even &= rows == 0 || width == cells.len();
                (rows, width) = (rows + 1, cells.len());
            } else if rows == 0 {
                names = names.max(filled.filter(|cell| is_name(cell)).count());
            } else {
                rows = (rows - 1).max(1);
            }
        }
        let is_used = last_two.contains(&true);
        // Titles and notes are full of spaces, so any other delimiter that is in use goes first.
        let names = if is_used && names > 1 { names } else { 0 };
        (
            names,
            // A header with tabs also splits at spaces. Prefer tabs, since a cell may hold a list with
            // spaces.
            names > 0 && even && delimiter != b' ',
            rows > 1,
            is_used && (delimiter != b' ' || rows > 1),
            rows,
            even,
            lines,
        )
    };
    let present = DELIMITERS
        .into_iter()
        .filter(|&byte| text.contains(char::from(byte)));
    present
        .rev()
        .max_by_key(|&byte| score(byte))
        .unwrap_or(b',')
}

/// Whole lines, which can be read without those before them.
#[derive(Default)]
pub(crate) struct Chunk {
    pub(super) first_line: u64,
    pub(super) text: String,
    pub(super) delimiter: u8,
}

impl Chunk {
    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    /// Reads the line at the start of `rest`, with the results of [`cut`].
    #[inline]
    fn read<'a>(&self, rest: &'a str, line: &mut Line<'a>) -> (usize, Option<usize>) {
        let is_row = rest.starts_with(|c: char| c.is_ascii_digit());
        let alone = if is_row {
            ""
        } else {
            rest.lines().next().unwrap_or("")
        };
        line.is_comment = is_comment(alone);
        let text = if line.is_comment { alone } else { rest };
        let (end, open) = cut(text, self.delimiter, &mut line.cells);
        (end, open.filter(|_| !line.is_comment))
    }

    /// How much of the text comes before a line whose quote is still open at the end.
    pub(super) fn closed(&self) -> usize {
        let (mut line, mut done) = (Line::default(), 0);
        let last_quote = memchr::memrchr(b'"', self.text.as_bytes());
        while Some(done) <= last_quote {
            match self.read(&self.text[done..], &mut line) {
                (end, None) => done += end + 1,
                (_, Some(_)) => return done,
            }
        }
        self.text.len()
    }

    /// Visits each line that has more than spaces in it.
    pub fn each<'a>(&'a self, mut visit: impl FnMut(&Line<'a>) -> Result<()>) -> Result<()> {
        let (mut rest, mut line) = (self.text.as_str(), Line::default());
        let has_quotes = rest.contains('"');
        line.number = self.first_line;
        while !rest.is_empty() {
            let ((end, open), number) = (self.read(rest, &mut line), line.number);
            let refuse = |why| Err(Error::Input(format!("line {number}{why}")));
            if let Some(column) = open {
                return refuse(format!(
                    ", column {}: a quote opens and never closes",
                    column + 1
                ));
            }
            let text = &rest[..end];
            let last = number
                + if has_quotes {
                    text.matches('\n').count() as u64
                } else {
                    0
                };
            if last > number && self.hides_rows(text, &line.cells) {
                return refuse(format!(
                    ": a quote opens here and closes in line {last}, around what looks like rows; take out the quotes, or the line ends between them"
                ));
            }
            if !text.trim_ascii_start().is_empty() || line.cells.len() > 1 {
                visit(&line)?;
            }
            (rest, line.number) = (&rest[end + 1..], last + 1);
        }
        Ok(())
    }

    /// A quoted note may span lines. But two stray quotes look the same, and would swallow the rows
    /// between them, so at most one of the lines may have the shape of the whole.
    fn hides_rows(&self, text: &str, whole: &[&str]) -> bool {
        let values = |cells: &[&str]| {
            cells
                .iter()
                .filter(|cell| Cell::of(cell).is_value())
                .count()
        };
        let due = values(whole);
        let is_row = |line: &&str| {
            let mut cells = Vec::new();
            cut(line, self.delimiter, &mut cells);
            let found = values(&cells);
            found >= due.max(1) + usize::from(due == 0)
                || cells.len() >= whole.len() && (found > 0 || due == 0)
        };
        // Text after the closing quote shows that it was meant to open another cell.
        let is_stray = |cell: &&str| cell.contains('\n') && !cell.trim_end().ends_with('"');
        whole.iter().any(is_stray) || text.replace('"', " ").lines().filter(is_row).count() > 1
    }
}
