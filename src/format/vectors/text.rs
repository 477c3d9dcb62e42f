//! Cutting text into vectors, and deciding their format.

use std::io::BufRead;

use itertools::Itertools;

use super::line::Line;
use super::{Content, Format, Notes, Record, unreadable};
use crate::{Error, Problem, Result};

const TEXT_FORMATS: [(Format, &str); 3] = [
    (Format::Indices, "indices"),
    (Format::Counts, "counts"),
    (Format::Bits, "bits"),
];

/// 0xC2 0xA0 is a no-break space in UTF-8, and 0xA0 alone is one in Windows-1252.
fn ends_a_word(byte: u8) -> bool {
    matches!(
        byte,
        b' ' | b'\t'
            | b','
            | b';'
            | b'"'
            | b'\''
            | b'\r'
            | b'\n'
            | b'`'
            | b'#'
            | b'['
            | b']'
            | b'{'
            | b'}'
            | 0xC2
            | 0xA0
    )
}

/// Where the reading is.
#[derive(Default)]
struct Cursor {
    line_ends: u64,
    after_return: bool,
    in_comment: bool,
    /// Whether the last byte opened the comment.
    after_hash: bool,
    /// Open brackets.
    depth: u64,
    /// Whether the innermost open bracket has none inside it, and so is a vector.
    in_vector: bool,
}

impl Cursor {
    /// Takes a word, or a piece of one.
    fn word(&mut self, bytes: &[u8], line: &mut Line) {
        self.after_return = false;
        // #N/A and #DIV/0! are a spreadsheet's broken cells, and must not hide their row.
        if std::mem::take(&mut self.after_hash) && bytes[0].is_ascii_uppercase() {
            self.in_comment = false;
            line.extend(b"#");
        }
        if !self.in_comment {
            line.extend(bytes);
        }
    }

    /// Takes a byte that ends a word, and says whether it also ends the vector.
    fn step(&mut self, byte: u8, line: &Line) -> Result<bool, &'static str> {
        let new_line = byte == b'\r' || (byte == b'\n' && !self.after_return);
        self.after_return = byte == b'\r';
        self.line_ends += u64::from(new_line);
        self.after_hash = byte == b'#' && !self.in_comment;
        self.in_comment = !new_line && (self.in_comment || byte == b'#');
        Ok(match byte {
            _ if self.in_comment => false,
            b'[' if line.numeric => return Err("a bracket opens in the middle of a vector"),
            b'[' => {
                (self.depth, self.in_vector) = (self.depth + 1, true);
                // What came before, such as the key of a JSON object, is not part of the vector.
                !line.is_empty()
            }
            b']' => {
                self.depth = self
                    .depth
                    .checked_sub(1)
                    .ok_or("a bracket closes that was never opened")?;
                std::mem::take(&mut self.in_vector) || !line.is_empty()
            }
            _ => new_line && self.depth == 0 && !line.is_empty(),
        })
    }
}

pub(super) struct Text<'a, R> {
    input: R,
    problem: Problem,
    content: Content,
    note: Notes<'a>,
    cursor: Cursor,
    begun: bool,
    /// The first line that was passed over as a heading.
    heading: Option<u64>,
}

impl<'a, R: BufRead> Text<'a, R> {
    pub fn new(input: R, problem: Problem, content: Content, note: Notes<'a>) -> Self {
        Self {
            input,
            problem,
            content,
            note,
            cursor: Cursor::default(),
            begun: false,
            heading: None,
        }
    }

    pub fn next(&mut self) -> Result<Option<Record>> {
        while let Some((number, line)) = self.line()? {
            if !self.begun && !line.numeric && !line.is_empty() {
                self.heading.get_or_insert(number);
                continue;
            }
            let place = format!("line {number}");
            let numbers = self
                .interpret(&line)
                .map_err(|why| Error::Input(format!("{place}: {why}")))?;
            if let Some(heading) = self.heading.take() {
                (self.note)(&format!(
                    "the text from line {heading} to the first vector has no number, and is skipped as a heading"
                ));
            }
            self.begun = true;
            return Ok(Some(Record { place, numbers }));
        }
        match self.heading {
            Some(heading) => Err(Error::Input(format!(
                "line {heading}: there is text, but no number; UTF-16 needs a byte-order mark, and raw bits need --format packed"
            ))),
            None => Ok(None),
        }
    }

    /// The next vector's text, and the number of the line where it starts.
    fn line(&mut self) -> Result<Option<(u64, Line)>> {
        let (mut line, mut start) = (Line::new(self.problem), 0);
        loop {
            let buffer = self.input.fill_buf().map_err(unreadable)?;
            let at_fault = |cursor: &Cursor, why| {
                Error::Input(format!("line {}: {why}", cursor.line_ends + 1))
            };
            if buffer.is_empty() {
                line.end_word();
                return match self.cursor.depth {
                    0 => Ok((!line.is_empty()).then_some((start, line))),
                    _ => Err(at_fault(&self.cursor, "the input ends inside a bracket")),
                };
            }
            let (mut used, mut ended) = (0, false);
            while used < buffer.len() && !ended {
                if line.is_empty() {
                    start = self.cursor.line_ends + 1;
                }
                let word = buffer[used..]
                    .iter()
                    .take_while(|&&byte| !ends_a_word(byte))
                    .count();
                if word > 0 {
                    self.cursor.word(&buffer[used..used + word], &mut line);
                } else {
                    line.end_word();
                    ended = self
                        .cursor
                        .step(buffer[used], &line)
                        .map_err(|why| at_fault(&self.cursor, why))?;
                }
                used += word.max(1);
            }
            self.input.consume(used);
            if ended {
                return Ok(Some((start, line)));
            }
        }
    }

    fn interpret(&mut self, line: &Line) -> Result<Vec<u32>, String> {
        match self.content {
            Content::Images => line.image(self.problem),
            Content::Vectors(Some(format)) => line.vector(format, self.problem),
            Content::Vectors(None) => {
                let read = |(format, name)| {
                    line.vector(format, self.problem)
                        .map(|tasks| (format, name, tasks))
                        .map_err(|why| format!("\n  as {name}: {why}"))
                };
                let (readings, faults): (Vec<_>, Vec<_>) =
                    TEXT_FORMATS.into_iter().map(read).partition_result();
                match &readings[..] {
                    [] => Err(format!(
                        "this is not a vector of {}{}",
                        self.problem,
                        faults.concat()
                    )),
                    [(format, _, tasks), others @ ..]
                        if others.iter().all(|other| other.2 == *tasks) =>
                    {
                        // Readings that agree leave the choice to a later line.
                        self.content = Content::Vectors(others.is_empty().then_some(*format));
                        Ok(tasks.clone())
                    }
                    _ => Err(format!(
                        "this could be {}; say which with --format",
                        readings.iter().map(|reading| reading.1).join(" or ")
                    )),
                }
            }
        }
    }
}
