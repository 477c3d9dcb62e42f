//! What tables of every kind share: titles, a header, columns, and then rows.

use std::io::Read;

use itertools::Itertools;

use super::column::Column;
use super::header;
use crate::format::text::{LeftOut, Line, Place, Sample, Text, Vocabulary, bare};
use crate::run::Run;
use crate::{Error, Result};

/// The top of a table.
pub(crate) struct Sheet<'a> {
    pub header: Option<u64>,
    /// The first line after the header and the titles.
    pub start: u64,
    /// The first rows, and the columns of the header and of the very first.
    pub rows: &'a [Line<'a>],
    pub columns: Vec<Column<'a>>,
    /// How many of the columns the header spans, if there is one.
    pub width: usize,
}

impl<'a> Sheet<'a> {
    /// The rows start at line `first` of the sample. With `idle`, a column may be mostly blank.
    pub(super) fn new(
        sample: &'a Sample<'a>,
        (header, first): (Option<Line<'a>>, usize),
        idle: bool,
        run: &Run,
    ) -> Result<Self> {
        let (above, rows) = sample.lines.split_at(first);
        let cells = rows.first().map_or(0, |row| row.cells.len());
        let column = |(at, label)| Column::new(at, label, rows, sample.is_whole);
        let last_above = above.iter().chain(&header).map(|line| line.number).max();
        let number = header.as_ref().map(|line| line.number);
        let mut labels = header.map_or(vec![""; cells], |line| line.cells);
        // R and pandas' to_string leave the index out of the header.
        let is_short = labels.len() + 1 == cells;
        if is_short && column((labels.len(), "")).is_in_use(idle) && column((0, "")).is_index {
            labels.insert(0, "");
        }
        let width = labels.len();
        labels.resize(if cells == 0 { 0 } else { width.max(cells) }, "");
        let labels = labels.into_iter().enumerate();
        let columns = labels.map(|label| run.proceed().map(|()| column(label)));
        Ok(Self {
            header: number,
            start: last_above.map_or(0, |number| number + 1),
            rows,
            columns: columns.try_collect()?,
            width,
        })
    }

    /// The column that the user means by a name, or by a number from 1.
    pub fn column(&self, name: &str) -> Option<&Column<'a>> {
        let mut all = self.columns.iter();
        let numbered = all.clone().find(|column| name.parse() == Ok(column.at + 1));
        numbered.or_else(|| all.find(|column| column.label == name))
    }
}

/// A kind of table that is read a row at a time, on one thread.
pub(crate) trait Reader {
    /// Whether a first row that is refused may have been a title.
    const MAY_MISTAKE_TITLES: bool = true;

    /// What a row is given of a cell.
    fn undress(cell: &str) -> &str {
        bare(cell)
    }

    /// Whether a line that comes before any row is a title or the header. `next` is the line below.
    fn is_heading(&self, line: &Line, next: Option<&Line>) -> bool;

    /// Decides what each column is. It is not called if there is no row.
    fn start(&mut self, sheet: &Sheet, notes: &mut Vec<String>) -> Result<()>;

    /// Takes a row, without its quotes and padding, or says what is wrong with it.
    fn row(&mut self, place: Place, cells: &[&str]) -> Result<(), String>;
}

/// Hands `reader` the table in `input`, and returns notes on every line that was no row.
pub(crate) fn read<R: Reader>(
    input: impl Read + Send,
    skip_lines: u64,
    vocabulary: &Vocabulary,
    reader: &mut R,
    run: &Run,
) -> Result<Vec<String>> {
    let (mut text, mut notes) = (Text::new(input, skip_lines, vocabulary, run)?, Vec::new());
    let first = text.next_chunk()?.unwrap_or_default();
    let sample = text.sample(&first)?;
    let (lines, is_json) = (&sample.lines, sample.is_json);
    let is_heading =
        |&at: &usize| lines[at].number == 0 || reader.is_heading(&lines[at], lines.get(at + 1));
    let above = (0..lines.len()).take_while(is_heading).count();
    let sheet = Sheet::new(&sample, (header::over(lines, above), above), false, run)?;
    let (start, first_row) = (sheet.start, sheet.rows.first().map(|row| row.number));
    if first_row.is_some() {
        reader.start(&sheet, &mut notes)?;
    } else if !sample.is_whole {
        return Err(Error::Input("none of the first lines is a row".into()));
    }
    let (mut comments, mut next) = (LeftOut::default(), Some(first));
    while let Some(chunk) = next {
        chunk.each(|line| {
            let number = line.number;
            let place = Place { is_json, number };
            if line.is_comment || !is_json && line.filled().next().is_none() {
                comments.add(number);
            } else if number >= start {
                let cells = line.cells.iter().map(|cell| R::undress(cell)).collect_vec();
                let advice = match Some(number) == first_row && !is_json && R::MAY_MISTAKE_TITLES {
                    true => "; if this is a title, ‹skip_lines› passes over it",
                    false => "",
                };
                let refuse = |fault| Error::Input(format!("{place}: {fault}{advice}"));
                reader.row(place, &cells).map_err(refuse)?;
            } else if number > 0 {
                notes.push(format!("{place} was read as a header or a title"));
            }
            Ok(())
        })?;
        next = text.next_chunk()?;
    }
    notes.extend(comments.note("a comment or an empty row", is_json));
    Ok(notes)
}
