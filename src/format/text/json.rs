//! JSON, rewritten as a line of tab-separated cells for each row, so that one set of rules reads both.

use std::collections::VecDeque;
use std::io::{self, Read, Write};

use itertools::Itertools;
use serde_json::{Map, Value};

use super::{CHUNK, too_long, unreadable};
use crate::{Error, Result};

/// What may come next.
#[derive(Clone, Copy, PartialEq)]
enum Due {
    Start,
    FirstElement,
    Element,
    /// There is no array, and each row is an object.
    Object,
    End,
}

pub(crate) struct Json<R> {
    input: R,
    /// Text that was read, and how much of it is parsed.
    text: Vec<u8>,
    done: usize,
    longest: usize,
    due: Due,
    pub(super) rows: u64,
    /// Those of the first row, if it is an object. They are written as a line before it.
    pub(super) keys: Option<Vec<String>>,
    lines: VecDeque<u8>,
}

/// Whether `text` is JSON. A list on each line is not: that reads as delimited text.
pub(crate) fn is_json(text: &[u8]) -> bool {
    let mut marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    match (marks.next(), marks.next()) {
        (Some(b'['), Some(b']')) => marks.next().is_none(),
        pair => matches!(
            pair,
            (Some(b'['), Some(b'[' | b'{')) | (Some(b'{'), Some(b'"'))
        ),
    }
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "[]".into(),
        Value::Array(items) => items.iter().map(|item| entry(item) + ", ").collect(),
        other => other.to_string(),
    }
}

/// A list in a list is the owners of one key.
fn entry(value: &Value) -> String {
    match value {
        Value::Array(owners) if owners.is_empty() => "-".into(),
        Value::Array(owners) => owners.iter().map(cell).join("+"),
        other => cell(other),
    }
}

/// The rows of one object that holds a whole table, as pandas writes by default. Its values are the
/// columns, unless a key is a row's, the names are inside them, or there are no names and they
/// outnumber their entries.
fn unfold(mut table: Map<String, Value>, is_row_key: &dyn Fn(&str) -> bool) -> Option<Vec<Value>> {
    let mut lines = Vec::new();
    for value in table.values_mut() {
        lines.push(match value.take() {
            Value::Object(line) => line,
            Value::Array(line) => (0..).map(|at: u32| at.to_string()).zip(line).collect(),
            _ => return None,
        });
    }
    let inner: Vec<_> = lines.first()?.keys().cloned().collect();
    let is_even = |line: &Map<_, _>| {
        line.len() == inner.len() && inner.iter().all(|key| line.contains_key(key))
    };
    lines.iter().all(is_even).then_some(())?;
    // A row's own key may be its state, so it becomes a column without a name.
    let row = |key: &String, cells: Map<_, _>| {
        Value::Object(
            [(String::new(), key.as_str().into())]
                .into_iter()
                .chain(cells)
                .collect(),
        )
    };
    let is_name = |key: &String| key.starts_with(char::is_alphabetic);
    if table.keys().any(|key| is_row_key(key))
        || !table.keys().any(is_name) && (table.len() > inner.len() || inner.iter().any(is_name))
    {
        return Some(
            table
                .keys()
                .zip(lines)
                .map(|(key, line)| row(key, line))
                .collect(),
        );
    }
    let across = |key: &String| {
        table
            .keys()
            .cloned()
            .zip(lines.iter().map(|line| line[key].clone()))
            .collect()
    };
    (!table.contains_key("")).then(|| inner.iter().map(|key| row(key, across(key))).collect())
}

impl<R: Read> Json<R> {
    /// No value may take more than `longest` bytes.
    pub fn new(input: R, longest: usize) -> Self {
        let (text, lines) = Default::default();
        Self {
            input,
            text,
            done: 0,
            longest,
            due: Due::Start,
            rows: 0,
            keys: None,
            lines,
        }
    }

    fn refuse(&self, why: impl std::fmt::Display) -> Error {
        Error::Input(format!("row {}: {why}", self.rows + 1))
    }

    fn read_more(&mut self) -> Result<bool> {
        self.text.drain(..std::mem::take(&mut self.done));
        if self.text.len() >= self.longest {
            return Err(too_long(format!("row {}", self.rows + 1), self.longest));
        }
        let mut more = (&mut self.input).take(CHUNK.max(self.text.len() / 2) as u64);
        Ok(more.read_to_end(&mut self.text).map_err(unreadable)? > 0)
    }

    /// Passes over white space, and then over `mark` if that is next. `None` is the end of the input.
    fn eat(&mut self, mark: Option<u8>) -> Result<bool> {
        loop {
            self.done = self.text.len() - self.text[self.done..].trim_ascii_start().len();
            if self.done < self.text.len() || !self.read_more()? {
                let found = self.text.get(self.done).copied() == mark;
                self.done += usize::from(found && mark.is_some());
                return Ok(found);
            }
        }
    }

    fn value(&mut self) -> Result<Value> {
        let text = &self.text[self.done..];
        let mut values = serde_json::Deserializer::from_slice(text).into_iter::<Value>();
        let value = match values.next() {
            Some(Ok(value)) => value,
            Some(Err(cause)) if !cause.is_eof() => {
                let cause = cause.to_string();
                let what = cause.split(" at line").next().unwrap_or_default();
                return Err(self.refuse(format!("this is not JSON: {what}")));
            }
            _ => match self.read_more()? {
                true => return self.value(),
                false => return Err(self.refuse("the JSON ends too soon")),
            },
        };
        // The parser drops a repeated key in silence, so count the colons to notice one.
        let colons = |text: &[u8]| memchr::memchr_iter(b':', text).count();
        let written = colons(&text[..values.byte_offset()]);
        if written > value.as_object().map_or(0, Map::len)
            && written > colons(value.to_string().as_bytes())
        {
            return Err(self.refuse("an object has the same key twice"));
        }
        self.done += values.byte_offset();
        Ok(value)
    }

    fn write<'a>(lines: &mut VecDeque<u8>, values: impl Iterator<Item = &'a Value>) {
        for (column, value) in values.enumerate() {
            lines.extend((column > 0).then_some(b'\t'));
            // Writing to a buffer in memory cannot fail.
            let _ = match value.as_u64() {
                Some(number) => lines.write_all(itoa::Buffer::new().format(number).as_bytes()),
                None => write!(
                    lines,
                    "\"{}\"",
                    cell(value).replace('"', "'").replace('\n', "\\n")
                ),
            };
        }
        lines.push_back(b'\n');
    }

    fn add(&mut self, row: &Value) -> Result<()> {
        if let (Some(row), None, 0) = (row.as_object(), &self.keys, self.rows) {
            Self::write(
                &mut self.lines,
                row.keys()
                    .map(|key| key.as_str().into())
                    .collect_vec()
                    .iter(),
            );
            self.keys = Some(row.keys().cloned().collect());
        }
        match (row, &self.keys) {
            // An empty array is a blank line. Between rows it keeps its number, as a comment.
            (Value::Array(values), _) if values.is_empty() && self.rows == 0 => return Ok(()),
            (Value::Array(values), _) if values.is_empty() => self.lines.extend(b"#\n"),
            (Value::Array(values), _) => Self::write(&mut self.lines, values.iter()),
            (Value::Object(values), Some(keys))
                if !keys.is_empty()
                    && keys.len() == values.len()
                    && keys.iter().all(|key| values.contains_key(key)) =>
            {
                Self::write(&mut self.lines, keys.iter().map(|key| &values[key]));
            }
            (Value::Object(_), _) => {
                return Err(self.refuse("its keys are not those of the first row"));
            }
            _ => return Err(self.refuse("a row must be an array or an object")),
        }
        self.rows += 1;
        Ok(())
    }

    /// Writes the next row, and says whether there may be more.
    pub(super) fn advance(&mut self, is_row_key: &dyn Fn(&str) -> bool) -> Result<bool> {
        let due = self.due;
        match due {
            Due::Start if self.eat(Some(b'['))? => {
                self.due = Due::FirstElement;
                return self.advance(is_row_key);
            }
            Due::FirstElement | Due::Element if self.eat(Some(b']'))? => self.due = Due::End,
            Due::Element if !self.eat(Some(b','))? => {
                return Err(self.refuse("the JSON ends too soon, or lacks a comma"));
            }
            Due::Object | Due::End if self.eat(None)? => return Ok(false),
            Due::End => return Err(self.refuse("trailing characters follow the JSON array")),
            Due::FirstElement | Due::Element => {
                let row = self.value()?;
                self.due = Due::Element;
                self.add(&row)?;
            }
            Due::Start | Due::Object => {
                self.due = Due::Object;
                let is_nested = |value: &Value| value.is_array() || value.is_object();
                let rows = match self.value()? {
                    Value::Object(table)
                        if due == Due::Start
                            && table.values().any(is_nested)
                            && self.eat(None)? =>
                    {
                        unfold(table, is_row_key).ok_or_else(|| Error::Input(UNEVEN.into()))?
                    }
                    row => vec![row],
                };
                rows.iter().try_for_each(|row| self.add(row))?;
            }
        }
        Ok(true)
    }
}

const UNEVEN: &str = "this JSON object is not a table with the same entries in each column; save an array of rows, as pandas does with to_json(FILE, orient='records')";

impl<R: Read> Read for Json<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.lines.is_empty() && self.advance(&|_| false).map_err(io::Error::other)? {}
        self.lines.read(buffer)
    }
}
