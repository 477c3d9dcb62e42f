//! A file of names: a table with a header, or a plain list.
//!
//! Names are hashed by the user's program, so they are taken as they are written, less their quotes.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use itertools::Itertools;
use serde_json::Value;

use crate::format::table::column::{self, Column};
use crate::format::table::sheet::{self, Sheet};
use crate::format::text::{self, Input, LeftOut, Line, Place, Vocabulary, bare, is_json, quoted};
use crate::run::Run;
use crate::{Error, Result};

/// A header lies within this many lines of the top.
const TOP_LINES: usize = 20;
pub(super) const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// Takes the cells of a row under the known columns, which are blank where the table has no such column.
type Take<'a> = &'a mut dyn FnMut(&[&str]) -> Result<(), String>;

/// A file of named things. The first of its known columns has the names.
struct List<'a> {
    columns: &'a [&'a str],
    most: u32,
    take: Take<'a>,
    /// For a list of keys: whether a text is all backends, and so is likely meant as the eligible ones.
    is_backends: Option<&'a dyn Fn(&str) -> bool>,
    /// The number of the header's line, where each known column lies, and how many columns there are.
    header: u64,
    places: Vec<Option<usize>>,
    width: usize,
    /// Where each name stands.
    seen: HashMap<String, Place>,
}

fn is_called(label: &str, name: &str) -> bool {
    let (_, stem, number) = column::name(label);
    stem == name && number.is_none()
}

/// Without padding and quotes. A spreadsheet writes `="007"` to keep the zeros.
fn unquoted(cell: &str) -> String {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{1A}'));
    let text = cell.strip_prefix("=\"").or(cell.strip_prefix('"'));
    match text.and_then(|text| text.strip_suffix('"')) {
        Some(inside) => inside.trim().replace("\"\"", "\""),
        None => cell.to_owned(),
    }
}

impl sheet::Reader for List<'_> {
    const MAY_MISTAKE_TITLES: bool = false;

    fn undress(cell: &str) -> &str {
        cell
    }

    fn is_heading(&self, line: &Line, _: Option<&Line>) -> bool {
        line.number <= self.header
    }

    fn start(&mut self, sheet: &Sheet, notes: &mut Vec<String>) -> Result<()> {
        let columns = sheet
            .columns
            .iter()
            .filter(|_| sheet.header.is_some())
            .collect_vec();
        let find = |name: &&str| {
            let called = columns
                .iter()
                .filter(|column| is_called(column.label, name));
            let only = called.map(|column| column.at).at_most_one();
            only.or(Err(Error::Input(format!(
                "two columns are called `{name}`"
            ))))
        };
        (self.places, self.width) = (self.columns.iter().map(find).try_collect()?, sheet.width);
        if self.places[0].is_none() {
            return Err(Error::Input(format!(
                "no header with the column `{}` fits the first row; the columns are {}",
                self.columns[0],
                self.columns.join(", ")
            )));
        }
        let is_spare = |column: &&Column| {
            !self.places.contains(&Some(column.at))
                && column.cells.iter().any(|cell| !cell.is_empty())
        };
        let spare = columns.into_iter().filter(is_spare).collect_vec();
        if let Some(is_backends) = self.is_backends.filter(|_| self.places[1].is_none())
            && let Some(column) = spare
                .iter()
                .find(|column| !column.is_index && is_backends(&column.cells.join(" ")))
        {
            return Err(Error::Input(format!(
                "{} lists backends; call it `eligible` if they are those that may own the key, or remove it",
                column::show(&[column])
            )));
        }
        notes.extend((!spare.is_empty()).then(|| format!("leaving out {}", column::show(&spare))));
        Ok(())
    }

    fn row(&mut self, place: Place, cells: &[&str]) -> Result<(), String> {
        if let Some(stray) = cells
            .iter()
            .skip(self.width)
            .find(|cell| !bare(cell).is_empty())
        {
            return Err(format!(
                "{} lies beyond the header's columns",
                quoted(stray)
            ));
        }
        let cell = |at: &Option<usize>| {
            at.and_then(|at| cells.get(at))
                .map_or(String::new(), |cell| unquoted(cell))
        };
        let cells = self.places.iter().map(cell).collect_vec();
        if std::iter::zip(&cells, self.columns)
            .filter(|(cell, name)| cell == *name)
            .count()
            > 1
        {
            return Err("the header is repeated".into());
        }
        self.add(place, &cells.iter().map(String::as_str).collect_vec())
    }
}

impl List<'_> {
    fn add(&mut self, place: Place, cells: &[&str]) -> Result<(), String> {
        (self.take)(cells)?;
        match self.seen.insert(cells[0].to_owned(), place) {
            Some(first) => Err(format!("{:?} is repeated from {first}", cells[0])),
            None if self.seen.len() > self.most as usize => {
                Err(format!("the limit is {} names", self.most))
            }
            None => Ok(()),
        }
    }

    /// Reads a name from each of `entries`.
    fn plain(&mut self, entries: impl Iterator<Item = (Place, String)>) -> Result<()> {
        for (place, name) in entries {
            let mut cells = vec![""; self.columns.len()];
            cells[0] = &name;
            let refuse = |fault| Error::Input(format!("{place}: {fault}"));
            self.add(place, &cells).map_err(refuse)?;
        }
        Ok(())
    }

    /// Returns notes on what was left out.
    fn parse(&mut self, text: &str, run: &Run) -> Result<Vec<String>> {
        let text = text.trim_start_matches('\u{FEFF}');
        let word = |value: &Value| match value {
            Value::String(text) => Some(text.clone()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        };
        let array = serde_json::from_str::<Vec<Value>>(text).ok();
        if let Some(names) =
            array.and_then(|array| array.iter().map(word).collect::<Option<Vec<_>>>())
        {
            let places = (1..).map(|number| Place {
                is_json: true,
                number,
            });
            return self.plain(places.zip(names)).map(|()| Vec::new());
        }
        let lines = (1..)
            .zip(text.lines())
            .filter(|(_, line)| !unquoted(line).is_empty());
        let is_comment = |line: &str| line.trim_start().starts_with('#');
        let is_known = |cell: &str| self.columns.iter().any(|name| is_called(cell, name));
        let is_header = |(_, line): &(u64, &str)| match line.contains(DELIMITERS) {
            true => line.split(DELIMITERS).any(is_known),
            false => {
                line.split_whitespace()
                    .filter(|&word| is_known(word))
                    .count()
                    > 1
            }
        };
        let top = lines
            .clone()
            .filter(|(_, line)| !is_comment(line))
            .take(TOP_LINES);
        let header = match is_json(text.as_bytes()) {
            // Objects have their keys as row 0, and arrays must start with a header.
            true => Some(u64::from(
                text.trim_start_matches(['[', ' ', '\t', '\n'])
                    .starts_with('"'),
            )),
            false => {
                // A title has fewer cells than the header, which a key that ends in `|key` has not.
                let cells = |line: &str| {
                    line.split(DELIMITERS)
                        .filter(|cell| !bare(cell).is_empty())
                        .count()
                };
                let is_widest = |&(number, line): &(u64, &str)| {
                    let mut above = top.clone().take_while(|above| above.0 < number);
                    above.all(|above| cells(above.1) < cells(line).max(2))
                };
                top.clone()
                    .find(is_header)
                    .filter(is_widest)
                    .map(|(number, _)| number)
            }
        };
        let is_tag = |&(number, line): &(u64, &str)| {
            let rest = line.strip_prefix('#').filter(|_| Some(number) > header);
            self.is_backends.is_some()
                && rest.is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
        };
        if let Some((number, _)) = lines.clone().find(is_tag) {
            return Err(Error::Input(format!(
                "line {number} may be a key or a comment; quote a key, or put a space after the `#`"
            )));
        }
        if let Some(header) = header {
            let columns = self.columns;
            let vocabulary = Vocabulary {
                is_name: &|cell| columns.iter().any(|name| is_called(cell, name)),
                is_entry: &|_| true,
                is_row_key: &|_| false,
            };
            self.header = header;
            let mut notes = sheet::read(text.as_bytes(), 0, &vocabulary, self, run)?;
            notes.retain(|note| !note.starts_with(&format!("line {header} was read as a header")));
            return Ok(notes);
        }
        let is_heading =
            |(_, line): &(u64, &str)| unquoted(line).eq_ignore_ascii_case(self.columns[0]);
        let (heading, mut comments) = ({ top }.next().filter(is_heading), LeftOut::default());
        let is_row = |(_, line): &(u64, &str)| {
            // After a space, a number is more likely part of the key.
            let spaced = line
                .split_once(' ')
                .filter(|(_, rest)| rest.contains(char::is_alphabetic));
            let rest = line.split_once(DELIMITERS).or(spaced).map(|(_, rest)| rest);
            !is_comment(line)
                && self
                    .is_backends
                    .zip(rest)
                    .is_some_and(|(is_backends, rest)| is_backends(rest))
        };
        if let Some((number, _)) = lines.clone().find(is_row).filter(|_| heading.is_none()) {
            return Err(Error::Input(format!(
                "line {number} ends in backends; give the header key,eligible, or the header key if each line is one key"
            )));
        }
        let entries = lines.filter(|&(number, line)| {
            if is_comment(line) {
                comments.add(number);
            }
            !is_comment(line) && Some((number, line)) != heading
        });
        self.plain(entries.map(|(number, line)| {
            (
                Place {
                    is_json: false,
                    number,
                },
                unquoted(line),
            )
        }))?;
        let heading = heading.map(|(number, _)| format!("line {number} was read as a header"));
        Ok(heading
            .into_iter()
            .chain(comments.note("a comment", false))
            .collect())
    }
}

/// Hands `take` each row of the file at `path`.
pub(super) fn read<'a>(
    path: &Path,
    columns: &'a [&'a str],
    most: u32,
    is_backends: Option<&'a dyn Fn(&str) -> bool>,
    run: &Run,
    take: Take<'a>,
) -> Result<()> {
    let mut list = List {
        columns,
        most,
        take,
        is_backends,
        header: 0,
        places: Vec::new(),
        width: 0,
        seen: HashMap::new(),
    };
    let notes = text::read_file(path, ": ", run, |input| {
        // Read, a name takes many times its bytes.
        let (mut bytes, longest) = (Vec::new(), run.budget() / 16);
        let read = text::decode(input)?
            .take(longest + 1)
            .read_to_end(&mut bytes);
        run.require(
            16 * read.map_err(text::unreadable)? as u64,
            "reading all of it",
        )?;
        let notes = list.parse(&text::to_string(&bytes), run)?;
        match list.seen.is_empty() {
            true => Err(Error::Input(format!("it lists no {}", columns[0]))),
            false => Ok(notes),
        }
    })?;
    for note in notes {
        run.progress.note(&format!("{}: {note}", Input::name(path)));
    }
    Ok(())
}
