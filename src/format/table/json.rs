//! Rows of a JSON array, read as a stream.

use std::fmt;
use std::io::Read;

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde_json::Value;

use super::cell::Cell;
use super::header::Header;
use super::rows::Rows;
use super::source::{Allowance, failed_at};
use crate::function::retest::entries;
use crate::run::Run;
use crate::{Error, Result};

/// Whether the text is JSON. A list on each line is not: that reads as delimited text.
pub(super) fn begins(text: &[u8]) -> bool {
    let mut marks = text.iter().filter(|byte| !byte.is_ascii_whitespace());
    matches!(
        (marks.next(), marks.next()),
        (Some(b'['), Some(b'[' | b'{' | b']')) | (Some(b'{'), Some(b'"'))
    )
}

struct Collector<'a> {
    rows: Rows,
    /// The keys of the first object, or a first row of names.
    names: Vec<String>,
    /// Where among those the workers are, if the names say so.
    workers: Vec<usize>,
    /// Our own error, which serde's cannot carry.
    refusal: Option<Error>,
    allowance: &'a Allowance,
    run: &'a Run,
}

impl Collector<'_> {
    fn name_columns(&mut self, names: Vec<String>) {
        let header = Header::new(1, names.iter());
        self.rows.picked = header.picks();
        (self.names, self.workers) = (names, header.workers);
    }

    fn add(&mut self, place: u64, row: &Value) -> Result<()> {
        let refuse = |complaint: String| Error::Input(format!("row {place}: {complaint}"));
        let entry = |value: &Value| {
            let cell = match value {
                Value::String(text) => Cell::parse(text.as_bytes()),
                _ => value.as_f64().map_or(Cell::Text, Cell::of_number),
            };
            if let Cell::Entry(entry) = cell {
                Ok(entry)
            } else {
                Err(refuse(cell.complaint(&value.to_string())))
            }
        };
        let mut values: Vec<&Value> = match row {
            Value::Array(values) if values.is_empty() => return Ok(()),
            Value::Array(values)
                if place == 1
                    && let Some(names) = as_names(values) =>
            {
                self.name_columns(names);
                return Ok(());
            }
            Value::Array(values) => values.iter().collect(),
            Value::Object(values) => {
                if self.names.is_empty() && self.rows.count == 0 {
                    self.name_columns(values.keys().cloned().collect());
                }
                let named: Option<Vec<_>> =
                    self.names.iter().map(|name| values.get(name)).collect();
                named
                    .filter(|named| named.len() == values.len() && !named.is_empty())
                    .ok_or_else(|| refuse("its keys are not those of the first row".into()))?
            }
            _ => {
                return Err(refuse(
                    "a row must be an array or an object, with the task of each worker".into(),
                ));
            }
        };
        if !self.workers.is_empty() {
            if values.len() != self.names.len() {
                return Err(refuse(format!(
                    "it has {}, and the first row has {} names",
                    entries(values.len()),
                    self.names.len()
                )));
            }
            values = self.workers.iter().map(|&column| values[column]).collect();
        }
        let row: Vec<u32> = values.into_iter().map(entry).collect::<Result<_>>()?;
        self.rows.push(place, &row, self.run)
    }
}

fn as_names(values: &[Value]) -> Option<Vec<String>> {
    let name = |value: &Value| {
        value
            .as_str()
            .filter(|text| Cell::parse(text.as_bytes()) == Cell::Text)
            .map(str::to_owned)
    };
    values.iter().map(name).collect()
}

impl<'de> Visitor<'de> for &mut Collector<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of rows")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<(), A::Error> {
        let mut place = 0;
        while let Some(row) = array.next_element::<Value>()? {
            place += 1;
            self.allowance.renew();
            if let Err(refusal) = self.add(place, &row) {
                self.refusal = Some(refusal);
                return Err(de::Error::custom("refused"));
            }
        }
        Ok(())
    }
}

pub(super) fn rows(text: impl Read, allowance: &Allowance, run: &Run) -> Result<Rows> {
    let mut collector = Collector {
        rows: Rows::new("row"),
        names: Vec::new(),
        workers: Vec::new(),
        refusal: None,
        allowance,
        run,
    };
    let mut json = serde_json::Deserializer::from_reader(text);
    let parsed = json
        .deserialize_seq(&mut collector)
        .and_then(|()| json.end());
    match (collector.refusal, parsed) {
        (Some(refusal), _) => Err(refusal),
        (None, Err(cause)) if cause.is_io() => {
            Err(failed_at(cause.line().max(1) as u64)(cause.into()))
        }
        (None, Err(cause)) => Err(Error::Input(format!(
            "this is not a JSON array of rows: {cause}"
        ))),
        (None, Ok(())) if collector.rows.count == 0 => {
            Err(Error::Input("the JSON array has no rows".into()))
        }
        (None, Ok(())) => Ok(collector.rows),
    }
}
