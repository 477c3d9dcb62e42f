//! Rows of a JSON array, read as a stream.

use std::fmt;
use std::io::Read;

use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde_json::Value;

use super::cell::Cell;
use super::rows::Rows;
use super::source::{Allowance, failed_at};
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
    /// Where rows are objects, the keys of the first.
    keys: Vec<String>,
    /// Our own error, which serde's cannot carry.
    refusal: Option<Error>,
    allowance: &'a Allowance,
    run: &'a Run,
}

impl Collector<'_> {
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
        let entries: Vec<u32> = match row {
            Value::Array(values) => values.iter().map(entry).collect::<Result<_>>()?,
            Value::Object(values) => {
                if self.keys.is_empty() {
                    self.keys = values.keys().cloned().collect();
                }
                if values.len() != self.keys.len()
                    || !self.keys.iter().all(|key| values.contains_key(key))
                {
                    return Err(refuse("its keys are not those of the first row".into()));
                }
                self.keys
                    .iter()
                    .map(|key| entry(&values[key]))
                    .collect::<Result<_>>()?
            }
            _ => {
                return Err(refuse(
                    "a row must be an array or an object, with the task of each worker".into(),
                ));
            }
        };
        if entries.is_empty() {
            Ok(())
        } else {
            self.rows.push(place, &entries, self.run)
        }
    }
}

fn is_header(row: &Value) -> bool {
    let is_name = |value: &Value| {
        value
            .as_str()
            .is_some_and(|text| Cell::parse(text.as_bytes()) == Cell::Text)
    };
    row.as_array()
        .is_some_and(|values| values.iter().all(is_name))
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
            if !(place == 1 && is_header(&row))
                && let Err(refusal) = self.add(place, &row)
            {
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
        keys: Vec::new(),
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
