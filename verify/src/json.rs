//! Strict JSON: no duplicate, unknown or missing field, at any depth.
//!
//! serde lets an absent field pass for `null`, and an array for a struct. So [`parse`] writes what
//! it read back out, and demands the same set of field paths as in the file.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;
use serde::de::{
    DeserializeOwned, DeserializeSeed, Error, MapAccess, SeqAccess, Unexpected, Visitor,
};

use crate::rejection::{Cause, Rejection, reject};

/// These bound the memory that parsing takes, whatever a file holds.
pub(crate) const MAX_VALUES: usize = 1 << 24;
const MAX_FIELDS: usize = 1 << 17;
const MAX_PATH_BYTES: usize = 256;

/// The fields that every kind has.
const HEADER: [&str; 3] = ["format", "kind", "signer"];

/// Parses a certificate as `T`, which has every field but those of the header.
pub(crate) fn parse<T: Serialize + DeserializeOwned>(bytes: &[u8]) -> Result<T, Rejection> {
    let present = field_paths(bytes)?;
    let value: T = serde_json::from_slice(bytes).map_err(malformed)?;
    let mut expected = field_paths(&serde_json::to_vec(&value).map_err(malformed)?)?;
    expected.extend(HEADER.map(String::from));
    if let Some(path) = present.difference(&expected).next() {
        reject!(Malformed, "unknown field `{path}`");
    }
    if let Some(path) = expected.difference(&present).next() {
        reject!(Malformed, "missing field `{path}`");
    }
    Ok(value)
}

/// Reads the fields that `T` names and ignores the rest.
pub(crate) fn peek<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Rejection> {
    serde_json::from_slice(bytes).map_err(malformed)
}

/// The path of every field, such as `ranges[3].states`. A path that occurs twice is an error.
pub(crate) fn field_paths(bytes: &[u8]) -> Result<BTreeSet<String>, Rejection> {
    let mut walk = Walk::default();
    let mut json = serde_json::Deserializer::from_slice(bytes);
    (&mut walk).deserialize(&mut json).map_err(malformed)?;
    json.end().map_err(malformed)?;
    Ok(walk.paths)
}

fn malformed(error: serde_json::Error) -> Rejection {
    let what = match error.classify() {
        serde_json::error::Category::Eof => "the file is cut short",
        serde_json::error::Category::Syntax => "not valid JSON",
        _ => "not a valid certificate",
    };
    Rejection::new(Cause::Malformed, format!("{what}: {error}"))
}

#[derive(Default)]
struct Walk {
    here: String,
    /// The next value's place in its list. Only lists and objects need it written into `here`.
    index: Option<usize>,
    paths: BTreeSet<String>,
    values: usize,
}

impl Walk {
    /// Steps into a list or an object, and returns the length of its path.
    fn enter(&mut self) -> usize {
        if let Some(index) = self.index.take() {
            self.here += &format!("[{index}]");
        }
        self.here.len()
    }
}

impl<'de> DeserializeSeed<'de> for &mut Walk {
    type Value = ();

    fn deserialize<D: serde::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        self.values += 1;
        if self.values > MAX_VALUES || self.paths.len() > MAX_FIELDS {
            let limits = format!("over {MAX_VALUES} values or {MAX_FIELDS} fields");
            return Err(Error::custom(limits));
        }
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Walk {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("JSON whose numbers are unsigned 64-bit integers, or not whole")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_bool<E>(self, _: bool) -> Result<(), E> {
        Ok(())
    }

    fn visit_u64<E>(self, _: u64) -> Result<(), E> {
        Ok(())
    }

    /// Only a decimal has a point, and then it is not whole. Its field's type checks the rest.
    fn visit_f64<E: Error>(self, number: f64) -> Result<(), E> {
        match number.fract() > 0.0 {
            true => Ok(()),
            false => Err(E::invalid_type(Unexpected::Float(number), &self)),
        }
    }

    fn visit_str<E>(self, _: &str) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let parent = self.enter();
        for index in 0.. {
            self.index = Some(index);
            let element = list.next_element_seed(&mut *self)?;
            self.here.truncate(parent);
            if element.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let parent = self.enter();
        while let Some(key) = map.next_key::<String>()? {
            if parent + key.len() > MAX_PATH_BYTES {
                return Err(Error::custom("a field's name is too long"));
            }
            // Otherwise a key such as "a.b" could stand in for a nested field.
            if key.is_empty() || key.contains(['.', '[']) {
                return Err(Error::custom(format!("unknown field `{key}`")));
            }
            self.here += if parent == 0 { "" } else { "." };
            self.here += &key;
            if !self.paths.insert(self.here.clone()) {
                return Err(Error::custom(format!("duplicate key `{}`", self.here)));
            }
            self.index = None;
            map.next_value_seed(&mut *self)?;
            self.here.truncate(parent);
        }
        Ok(())
    }
}
