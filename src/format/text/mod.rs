//! Text as people save it, cut into lines of cells. Tables of every kind and vectors share it.

mod cell;
mod decode;
mod json;
mod lines;

use std::fmt;
use std::io::{Cursor, Read};
use std::path::Path;

pub(crate) use cell::{Cell, bare, is_null, quoted, words};
pub(crate) use decode::{Input, decode, to_string, unreadable};
pub(crate) use json::{Json, is_json};
pub(crate) use lines::{Chunk, Line};

use crate::run::Run;
use crate::{Error, Result};

/// The bytes that are read at a time.
pub(crate) const CHUNK: usize = 64 << 10;
/// How a file is laid out is judged from at most this many lines.
const SAMPLE_LINES: usize = 2000;

/// A line of text or a row of JSON. Row 0 is the keys of JSON objects.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    pub is_json: bool,
    pub number: u64,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.is_json { "row" } else { "line" };
        write!(f, "{unit} {}", self.number)
    }
}

/// The most bytes that a line may have. Parsed, it takes many times as much.
pub(crate) fn longest_line(run: &Run) -> usize {
    (run.budget() / 128).clamp(CHUNK as u64, 16 << 20) as usize
}

fn too_long(place: String, longest: usize) -> Error {
    Error::Limit(format!(
        "{place} does not end within {}KiB. Is a quote left open, or a whole table in one JSON object? A greater ‹memory› allows up to 16MiB",
        longest >> 10
    ))
}

/// The first lines of a file that have anything in them.
#[derive(Default)]
pub(crate) struct Sample<'a> {
    pub lines: Vec<Line<'a>>,
    pub comments: Vec<Line<'a>>,
    /// Whether the file has no more.
    pub is_whole: bool,
    pub is_json: bool,
}

/// What a kind of table has in its cells, which shows how a file is cut into them.
pub(crate) struct Vocabulary<'a> {
    /// Tests for a cell of a header and of a row, as it is written. They serve to find the delimiter.
    pub is_name: &'a dyn Fn(&str) -> bool,
    pub is_entry: &'a dyn Fn(&str) -> bool,
    /// Whether a key shows that a JSON object has a value for each row, and not for each column.
    pub is_row_key: &'a dyn Fn(&str) -> bool,
}

/// A file, handed out in chunks of whole lines.
pub(crate) struct Text<'a> {
    /// `None` once it has ended.
    input: Option<Box<dyn Read + Send + 'a>>,
    unread: Vec<u8>,
    /// Where `unread` starts.
    next: Place,
    delimiter: u8,
    longest: usize,
}

impl<'a> Text<'a> {
    pub fn new(
        input: impl Read + Send + 'a,
        skip_lines: u64,
        vocabulary: &Vocabulary,
        run: &Run,
    ) -> Result<Self> {
        let mut input = std::io::BufReader::new(decode(input)?);
        let skipped = (0..skip_lines).map(|_| std::io::BufRead::skip_until(&mut input, b'\n'));
        let mut skipped = skipped.take_while(|length| !matches!(length, Ok(0)));
        skipped
            .try_for_each(|length| length.map(drop))
            .map_err(unreadable)?;
        let mut text = Self {
            input: Some(Box::new(input)),
            unread: Vec::new(),
            next: Place {
                is_json: false,
                number: skip_lines + 1,
            },
            delimiter: b'\t',
            longest: longest_line(run),
        };
        text.read_more()?;
        if is_json(&text.unread) {
            let rest = text.input.take().unwrap_or(Box::new(std::io::empty()));
            let start = Cursor::new(std::mem::take(&mut text.unread));
            let mut json = Json::new(start.chain(rest), text.longest);
            while json.rows == 0 && json.advance(vocabulary.is_row_key)? {}
            text.next = Place {
                is_json: true,
                number: json.keys.is_none().into(),
            };
            text.input = Some(Box::new(json));
        }
        // The first chunk must show some rows, however long they or the comments above them are.
        let is_row = |line: &&[u8]| !matches!(line.trim_ascii_start().first(), None | Some(b'#'));
        let shows_rows = |text: &[u8]| {
            text.split(|&byte| byte == b'\n')
                .filter(is_row)
                .nth(16)
                .is_some()
        };
        while !text.has_ended() && text.unread.len() < 2 * text.longest && !shows_rows(&text.unread)
        {
            text.read_more()?;
        }
        if !text.next.is_json {
            let start = text.whole_lines().0;
            let mut above = start
                .lines()
                .take_while(|line| !line.starts_with(|c: char| c.is_ascii_digit()));
            if let Some(at) = above
                .position(|line| line.trim() == "[" || line.len() > 2 && is_json(line.as_bytes()))
            {
                let lines = skip_lines + at as u64;
                return Err(Error::Input(format!(
                    "JSON begins in line {}; to pass over the text above it, give ‹skip_lines = {lines}›",
                    lines + 1
                )));
            }
            run.proceed()?;
            text.delimiter = lines::delimiter(&start, vocabulary.is_name, vocabulary.is_entry);
        }
        run.proceed().map(|()| text)
    }

    /// `first` is the only chunk that was handed out so far.
    pub fn sample<'c>(&self, first: &'c Chunk) -> Result<Sample<'c>> {
        let (mut sample, mut cells, mut is_cut) = (Sample::default(), 0, false);
        first.each(|line| {
            let Sample {
                lines, comments, ..
            } = &mut sample;
            let kept = if line.is_comment { comments } else { lines };
            cells += line.cells.len();
            // If the lines are very wide, the sample is only a header and two rows.
            if kept.len() == SAMPLE_LINES || kept.len() >= 3 && cells > 1 << 20 {
                is_cut |= !line.is_comment;
            } else if line.filled().next().is_some() {
                kept.push(line.clone());
            }
            Ok(())
        })?;
        sample.is_whole = self.has_ended() && !is_cut;
        sample.is_json = self.next.is_json;
        Ok(sample)
    }

    fn has_ended(&self) -> bool {
        self.input.is_none()
    }

    fn read_more(&mut self) -> Result<()> {
        let Some(input) = &mut self.input else {
            return Ok(());
        };
        let wanted = CHUNK.max(self.unread.len() / 4);
        self.unread.reserve_exact(wanted);
        let read = input.take(wanted as u64).read_to_end(&mut self.unread);
        if read.map_err(unreadable)? < wanted {
            self.input = None;
            self.unread.push(b'\n');
        }
        Ok(())
    }

    /// What is unread, as far as its last line end, and the bytes of that.
    fn whole_lines(&self) -> (String, usize) {
        let end = memchr::memrchr(b'\n', &self.unread).map_or(0, |at| at + 1);
        (decode::to_string(&self.unread[..end]), end)
    }

    pub fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        loop {
            let ((text, end), first_line) = (self.whole_lines(), self.next.number);
            let mut chunk = Chunk {
                first_line,
                text,
                delimiter: self.delimiter,
            };
            // At the end of the file, an open quote is for the reader of the chunk to report.
            let closed = if self.has_ended() {
                chunk.bytes()
            } else {
                chunk.closed()
            };
            self.unread
                .splice(..end, chunk.text.split_off(closed).into_bytes());
            self.next.number += memchr::memchr_iter(b'\n', chunk.text.as_bytes()).count() as u64;
            if closed > 0 || self.has_ended() {
                return Ok((closed > 0).then_some(chunk));
            }
            if self.unread.len() >= self.longest {
                return Err(too_long(self.next.to_string(), self.longest));
            }
            self.read_more()?;
        }
    }
}

/// Lines of one kind that were left out.
#[derive(Clone, Copy, Default)]
pub(crate) struct LeftOut {
    count: u64,
    first: u64,
}

impl LeftOut {
    pub fn add(&mut self, number: u64) {
        self.join(Self {
            count: 1,
            first: number,
        });
    }

    pub fn join(&mut self, other: Self) {
        if other.count > 0 && (self.count == 0 || other.first < self.first) {
            self.first = other.first;
        }
        self.count += other.count;
    }

    pub fn first(self) -> Option<u64> {
        (self.count > 0).then_some(self.first)
    }

    /// `kind` is such as `a comment`.
    pub fn note(self, kind: &str, is_json: bool) -> Option<String> {
        let first = Place {
            is_json,
            number: self.first,
        };
        match self.count {
            0 => None,
            1 => Some(format!("{first} is left out, as {kind}")),
            count => Some(format!(
                "{first} and {} more are left out, each as {kind}",
                count - 1
            )),
        }
    }
}

/// Runs `read` on the file at `path`, or on standard input for `-`, and names the file in its errors,
/// followed by `join`.
pub(crate) fn read_file<T>(
    path: &Path,
    join: &str,
    run: &Run,
    read: impl FnOnce(Input) -> Result<T>,
) -> Result<T> {
    let result = read(Input::open(path, run)?);
    run.progress.end();
    result.map_err(|error| match error {
        Error::Input(text) => Error::Input(format!("{}{join}{text}", Input::name(path))),
        Error::Limit(text) => Error::Limit(format!("{}{join}{text}", Input::name(path))),
        Error::Io { source, .. } => Error::io("read", path)(source),
        error => error,
    })
}
