//! Cutting text into vectors, and deciding their format.

use std::io::BufRead;

use itertools::Itertools;

use super::entries::Entries;
use super::{Content, Format, Notes, Vector};
use crate::format::text::{LeftOut, Place, unreadable};
use crate::{Error, Problem, Result};

const TEXT_FORMATS: [(Format, &str); 3] = [
    (Format::Indices, "indices"),
    (Format::Counts, "counts"),
    (Format::Bits, "bits"),
];

/// 0xC2 0xA0 is a no-break space in UTF-8, and 0xA0 alone is one in Windows-1252.
fn ends_a_word(byte: u8) -> bool {
    !byte.is_ascii_digit() && b" \t,;\"'\n`#[]{}\xC2\xA0".contains(&byte)
}

/// Where the reading is.
#[derive(Default)]
struct Cursor {
    line_ends: u64,
    comments: LeftOut,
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
    fn word(&mut self, bytes: &[u8], line: &mut Entries) {
        // #N/A and #DIV/0! are a spreadsheet's broken cells, and must not hide their row.
        if std::mem::take(&mut self.after_hash) && bytes[0].is_ascii_uppercase() {
            self.in_comment = false;
            line.extend(b"#");
        }
        if !self.in_comment {
            line.extend(bytes);
        }
    }

    /// Takes a byte that ends a word, and says whether it also ends the vector. A line of `idle`
    /// delimiters and nothing else is the empty vector.
    fn step(
        &mut self,
        byte: u8,
        line: &mut Entries,
        idle: Option<u64>,
    ) -> Result<bool, &'static str> {
        let new_line = byte == b'\n';
        self.line_ends += u64::from(new_line);
        if new_line && self.in_comment && line.is_empty() {
            self.comments.add(self.line_ends);
        }
        self.after_hash = byte == b'#' && !self.in_comment;
        self.in_comment = !new_line && (self.in_comment || byte == b'#');
        Ok(match byte {
            _ if self.in_comment => false,
            b'[' if line.values > 0 => return Err("a bracket opens in the middle of a vector"),
            b'[' => {
                (self.depth, self.in_vector, line.delimiters) = (self.depth + 1, true, 0);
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
            b',' | b';' | b'\t' => {
                line.delimiters = line.delimiters.wrapping_add(1);
                false
            }
            b'\n' if self.depth == 0 && line.is_empty() => {
                let is_vector = idle == Some(line.delimiters);
                line.delimiters = if is_vector { line.delimiters } else { 0 };
                is_vector
            }
            _ => new_line && self.depth == 0,
        })
    }
}

pub(super) struct VectorReader<'a, R> {
    input: R,
    problem: Problem,
    content: Content,
    note: Notes<'a>,
    /// Whether the text stands for JSON objects, whose keys are its first line.
    is_json: bool,
    cursor: Cursor,
    begun: bool,
    headings: LeftOut,
    has_index: bool,
    /// Why the numbers that were taken for a header are no vector.
    numbered: Option<String>,
}

impl<'a, R: BufRead> VectorReader<'a, R> {
    pub fn new(
        input: R,
        is_json: bool,
        problem: Problem,
        content: Content,
        note: Notes<'a>,
    ) -> Self {
        let (cursor, begun, headings, has_index, numbered) = Default::default();
        Self {
            input,
            problem,
            content,
            note,
            is_json,
            cursor,
            begun,
            headings,
            has_index,
            numbered,
        }
    }

    pub fn next(&mut self) -> Result<Option<Vector>> {
        let (problem, is_json) = (self.problem, self.is_json);
        while let Some((number, line)) = self.line()? {
            let place = Place {
                is_json,
                number: number - u64::from(is_json),
            };
            let is_keys = place.number == 0;
            let is_heading = is_keys || !self.begun && !is_json && line.is_heading(problem);
            let is_numbered =
                !self.begun && !is_json && !self.has_index && line.numbers_columns(problem);

            let read = if is_heading {
                Err(String::new())
            } else {
                self.interpret(&line)
            };
            match read {
                Ok(numbers) => {
                    let headings =
                        std::mem::take(&mut self.headings).note("a title or a header", false);
                    headings.iter().for_each(|note| (self.note)(note));
                    if is_numbered {
                        (self.note)(&format!("{place} is taken for a vector, not for a header"));
                    }
                    self.begun = true;
                    let place = place.to_string();
                    return Ok(Some(Vector { place, numbers }));
                }
                Err(_) if is_heading || is_numbered && self.numbered.is_none() => {
                    self.has_index = line.heads_index(problem)
                        || is_keys && line.words == 1 && line.delimiters == 1;
                    if self.has_index {
                        (self.note)("the first column is left out, as an index");
                    }
                    if !is_keys {
                        self.headings.add(number);
                    }
                    self.numbered = is_numbered.then(|| self.interpret(&line).err()).flatten();
                }
                Err(why) => return Err(Error::Input(format!("{place}: {why}"))),
            }
        }
        let comments = self.cursor.comments.note("a comment", is_json);
        comments.iter().for_each(|note| (self.note)(note));
        let why = self
            .numbered
            .take()
            .unwrap_or("there is text, but no number; raw bits need ‹format = packed›".into());
        match self.headings.first() {
            Some(heading) => Err(Error::Input(format!("line {heading}: {why}"))),
            None => Ok(None),
        }
    }

    /// The next vector's text, and the number of the line where it starts.
    fn line(&mut self) -> Result<Option<(u64, Entries)>> {
        let (mut line, mut start) = (Entries::new(self.problem), 0);
        line.skips_index = self.has_index;
        let is_listed = self.content != Content::Vectors(Some(Format::Counts));
        let idle = (self.problem.domain().has_idle() && is_listed && self.problem.w() > 1)
            .then(|| u64::from(self.problem.w()) - 1);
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
                        .step(buffer[used], &mut line, idle)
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

    fn interpret(&mut self, line: &Entries) -> Result<Vec<u32>, String> {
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
                        // If all formats read this line alike, a later line decides the format.
                        self.content = Content::Vectors(others.is_empty().then_some(*format));
                        Ok(tasks.clone())
                    }
                    _ => Err(format!(
                        "this could be {}; say which with ‹format›",
                        readings.iter().map(|reading| reading.1).join(" or ")
                    )),
                }
            }
        }
    }
}
