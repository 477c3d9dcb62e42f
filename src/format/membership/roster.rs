//! The files that list a fleet's backends and its keys: a table with a header, or a plain list.
//!
//! Names are hashed by the user's program, so they are taken as they are written, less their quotes.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use itertools::Itertools;
use serde_json::Value;

use crate::format::table::column::{self, Column};
use crate::format::table::sheet::{self, Sheet};
use crate::format::text::{
    self, Cell, Input, LeftOut, Line, Place, Vocabulary, bare, is_json, is_null, quoted,
};
use crate::problem::MAX_WORKERS;
use crate::problem::fleet::roster::{
    MAX_BACKENDS, check_key, check_name, check_weight, check_zone,
};
use crate::problem::fleet::{Backends, Roster};
use crate::run::Run;
use crate::{Error, Result};

/// A header lies within this many lines of the top.
const TOP_LINES: usize = 20;
const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

/// Takes the cells of a row under the known columns, which are blank where the table has no such column.
type Take<'a> = &'a mut dyn FnMut(&[&str]) -> Result<(), String>;

/// A file of named things. The first of its known columns has the names.
struct List<'a> {
    columns: &'a [&'a str],
    most: u32,
    take: Take<'a>,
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
            false => top.clone().find(is_header).map(|(number, _)| number),
        };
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
fn read(path: &Path, columns: &[&str], most: u32, run: &Run, take: Take) -> Result<()> {
    let mut list = List {
        columns,
        most,
        take,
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

/// Whether a cell is blank, or what a spreadsheet or a database writes for that.
fn is_blank(cell: &str) -> bool {
    cell.is_empty() || is_null(cell)
}

/// Sets the backends of `roster`, with their weights and zones.
pub(crate) fn read_backends(path: &Path, roster: &mut Roster, run: &Run) -> Result<()> {
    let (mut names, mut weights, mut zones) = (Vec::new(), Vec::new(), Vec::new());
    let needs = [
        ("‹spread›", roster.spread),
        ("‹lose_zones›", roster.lose_zones),
    ];
    let mut take = |cells: &[&str]| {
        let (name, weight, zone) = (cells[0], cells[1], cells[2]);
        let advice = match name.contains(DELIMITERS) {
            true => "; a table needs a header, such as name,weight,zone",
            false => "",
        };
        check_name(name, true).map_err(|fault| format!("the backend {fault}{advice}"))?;
        // A comma that did not end the cell is a decimal comma, unless it may be one of thousands.
        let is_grouped = weight
            .split_once(',')
            .is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3);
        let number = match weight.replace(',', ".").parse() {
            _ if is_blank(weight) => 1.0,
            Ok(number) if !is_grouped => number,
            _ => {
                return Err(format!(
                    "the weight {} is no plain number, such as 2 or 0.5",
                    quoted(weight)
                ));
            }
        };
        check_weight(number).map_err(|fault| format!("{name:?} {fault}"))?;
        // `NA` may be a continent.
        let is_error = zone.starts_with('#') && Cell::of(zone) == Cell::Missing;
        let zone = Some(zone).filter(|&zone| zone == "NA" || !is_blank(zone) && !is_error);
        match (zone, needs.iter().find(|need| need.1)) {
            (Some(zone), _) => check_zone(zone).map_err(|fault| format!("the zone {fault}"))?,
            (None, Some((setting, _))) => {
                return Err(format!("{name:?} has no zone, which {setting} needs"));
            }
            (None, None) => {}
        }
        names.push(name.to_owned());
        weights.push(number);
        zones.push(zone.map(str::to_owned));
        Ok(())
    };
    read(
        path,
        &["name", "weight", "zone"],
        MAX_BACKENDS,
        run,
        &mut take,
    )?;
    (roster.backends, roster.weights, roster.zones) =
        (Backends::Named(names), Some(weights), Some(zones));
    Ok(())
}

/// Sets the keys of `roster`, and which of its backends may own each.
pub(crate) fn read_keys(path: &Path, roster: &mut Roster, run: &Run) -> Result<()> {
    let numbers: HashMap<String, u32> = match &roster.backends {
        Backends::Named(names) => names.iter().cloned().zip(1..).collect(),
        Backends::Count(count) => (1..=MAX_BACKENDS.min(*count))
            .map(|b| (b.to_string(), b))
            .collect(),
    };
    let (mut keys, mut eligible) = (Vec::new(), Vec::new());
    let mut take = |cells: &[&str]| {
        check_key(cells[0]).map_err(|fault| format!("the key {fault}"))?;
        let words = cells[1].split(|c: char| c.is_whitespace() || DELIMITERS.contains(&c));
        let mut listed = Vec::new();
        // A printed list has brackets and quotes, which a name may have too.
        for word in words.filter(|word| numbers.contains_key(*word) || !bare(word).is_empty()) {
            match numbers.get(word).or_else(|| numbers.get(bare(word))) {
                Some(&backend) => listed.push(backend),
                None if is_blank(cells[1]) => {}
                None => {
                    return Err(format!(
                        "the eligible backend {} is not in the fleet",
                        quoted(word)
                    ));
                }
            }
        }
        keys.push(cells[0].to_owned());
        eligible.push((!listed.is_empty()).then_some(listed));
        Ok(())
    };
    read(path, &["key", "eligible"], MAX_WORKERS, run, &mut take)?;
    (roster.slots, roster.keys, roster.eligible) = (keys.len() as u32, Some(keys), Some(eligible));
    Ok(())
}
