//! Sparse vectors in files. In memory a vector is always its state, so nothing here grows with t.

mod entries;
mod packed;
mod text;
mod write;

use std::io::{BufRead, BufReader, Read};

pub(crate) use write::{write_list, write_vector};

use super::text::{CHUNK, Json, decode, is_json, unreadable};
use crate::{Problem, Result};

/// How a vector is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// `2 4 5`
    Indices,
    /// `0 1 0 1 1 0`
    Counts,
    /// `010110`
    Bits,
    /// Eight entries a byte.
    Packed,
}

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    /// Without a format, the first vector decides.
    Vectors(Option<Format>),
    /// The w coordinates of each image.
    Images,
}

/// A state, or an image, and where it stood.
#[derive(Debug)]
pub(crate) struct Vector {
    /// Such as `line 3`.
    pub place: String,
    pub numbers: Vec<u32>,
}

/// What reading has to say besides its vectors.
pub(crate) type Notes<'a> = &'a dyn Fn(&str);

/// Hands `visit` each vector of `input` as soon as it is read, for as long as that returns true.
pub(crate) fn read(
    input: impl Read,
    problem: Problem,
    content: Content,
    longest: usize,
    note: Notes,
    mut visit: impl FnMut(Vector) -> bool,
) -> Result<()> {
    if content == Content::Vectors(Some(Format::Packed)) {
        return packed::read(BufReader::with_capacity(CHUNK, input), problem, visit);
    }
    let mut input = BufReader::with_capacity(CHUNK, decode(input)?);
    // Arrays are read as they stand, so that a vector may be of any length.
    let start = input.fill_buf().map_err(unreadable)?;
    let after = |mark| {
        start
            .splitn(2, move |&byte| byte == mark)
            .nth(1)
            .and_then(|rest| rest.trim_ascii_start().first())
    };
    let is_objects = is_json(start)
        && match start.trim_ascii_start()[0] {
            b'[' => after(b'[') == Some(&b'{'),
            _ => after(b':') != Some(&b'['),
        };
    let input: Box<dyn BufRead> = match is_objects {
        true => Box::new(BufReader::new(Json::new(input, longest))),
        false => Box::new(input),
    };
    let mut reader = text::VectorReader::new(input, is_objects, problem, content, note);
    while reader.next()?.is_some_and(&mut visit) {}
    Ok(())
}
