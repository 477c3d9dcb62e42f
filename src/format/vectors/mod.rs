//! Sparse vectors in files. In memory a vector is always its state, so nothing here grows with t.

mod line;
mod packed;
mod text;
mod write;

use std::io::BufRead;

use text::Text;
pub(crate) use write::{write_list, write_vector};

use crate::{Problem, Result};

/// How a vector is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// The positions of its entries, from 1, each as often as its value: 2 4 5
    Indices,
    /// Its t entries: 0 1 0 1 1 0
    Counts,
    /// A string of t bits: 010110
    Bits,
    /// Raw bytes, highest bit first, as numpy.packbits writes a row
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
pub(crate) struct Record {
    /// Such as `line 3`.
    pub place: String,
    pub numbers: Vec<u32>,
}

/// What reading has to say besides its records.
pub(crate) type Notes<'a> = &'a dyn Fn(&str);

/// The records of `input`, read as they are asked for. Stop at the first error.
pub(crate) fn read<'a>(
    input: impl BufRead + 'a,
    problem: Problem,
    content: Content,
    note: Notes<'a>,
) -> Box<dyn Iterator<Item = Result<Record>> + 'a> {
    if content == Content::Vectors(Some(Format::Packed)) {
        return Box::new(packed::read(input, problem));
    }
    let decoded = encoding_rs_io::DecodeReaderBytesBuilder::new()
        .strip_bom(true)
        .utf8_passthru(true)
        .build(input);
    let mut text = Text::new(
        std::io::BufReader::with_capacity(1 << 16, decoded),
        problem,
        content,
        note,
    );
    Box::new(std::iter::from_fn(move || text.next().transpose()))
}

fn unreadable(cause: std::io::Error) -> crate::Error {
    cause
        .downcast()
        .unwrap_or_else(|cause| crate::Error::Input(format!("it cannot be read: {cause}")))
}
