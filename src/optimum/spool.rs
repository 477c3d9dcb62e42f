//! The steps of a proof as they come, and trimming them.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::FileExt;

use crate::run::Run;
use crate::{Error, Result};

/// What spooling and trimming keep in memory for each derived clause.
pub(super) const BYTES_PER_STEP: u64 = 24;

/// An untrimmed proof, kept in a temporary file because it grows by megabytes a second.
///
/// Clauses have *numbers* from 1 with no gaps, the formula's first.
pub(super) struct Spool {
    /// For each derived clause, as 32-bit words: its length, its literals and its hints.
    file: BufWriter<File>,
    /// Where each derived clause starts, and where the last one ends.
    offsets: Vec<u64>,
    originals: u32,
    /// The number of the first empty clause.
    empty: Option<u32>,
}

pub(super) fn unwritable(cause: io::Error) -> Error {
    Error::io("keep a proof in", &std::env::temp_dir())(cause)
}

impl Spool {
    /// For a formula of so many clauses.
    pub fn new(originals: u32) -> Result<Self> {
        Ok(Self {
            file: BufWriter::with_capacity(1 << 16, tempfile::tempfile().map_err(unwritable)?),
            offsets: vec![0],
            originals,
            empty: None,
        })
    }

    /// Takes a derived clause, and returns its number.
    pub fn add(&mut self, clause: &[i32], hints: impl Iterator<Item = u32>) -> Result<u32> {
        let number = u32::try_from(self.offsets.len() + self.originals as usize)
            .map_err(|_| Error::Limit("the proof is past the limit of 2^32 clauses".into()))?;
        let literals = clause.iter().map(|literal| literal.cast_unsigned());
        let mut end = self.offsets[self.offsets.len() - 1];
        for word in [clause.len() as u32]
            .into_iter()
            .chain(literals)
            .chain(hints)
        {
            self.file
                .write_all(&word.to_ne_bytes())
                .map_err(unwritable)?;
            end += 4;
        }
        self.offsets.push(end);
        if clause.is_empty() {
            self.empty.get_or_insert(number);
        }
        Ok(number)
    }

    /// The literals and the hints of the derived clause at `index`, counted from 0.
    fn read(&self, index: usize) -> Result<(Vec<i32>, Vec<u32>)> {
        let (start, end) = (self.offsets[index], self.offsets[index + 1]);
        let mut bytes = vec![0; (end - start) as usize];
        let file = self.file.get_ref();
        file.read_exact_at(&mut bytes, start).map_err(unwritable)?;
        let words = bytes.as_chunks().0.iter();
        let mut words = words.map(|&word| u32::from_ne_bytes(word));
        let length = words.next().unwrap_or(0) as usize;
        let clause = words.by_ref().take(length).map(u32::cast_signed).collect();
        Ok((clause, words.collect()))
    }

    /// The steps that the empty clause rests on, as binary LRAT; or `None` if they pass `most`
    /// bytes.
    pub fn trim(&mut self, most: u64, run: &Run) -> Result<Option<Vec<u8>>> {
        self.file.flush().map_err(unwritable)?;
        let first = self.originals + 1;
        let index_of = |number: u32| number.checked_sub(first).map(|index| index as usize);
        let last = self.empty.and_then(index_of);
        let last = last.ok_or_else(|| Error::Internal("the proof has no empty clause".into()))?;
        // By index: the last step that is kept and cites it.
        let mut last_use = vec![None; last + 1];
        last_use[last] = Some(last as u32);
        for index in (0..=last).rev() {
            if last_use[index].is_some() {
                run.proceed()?;
                for cited in self.read(index)?.1.into_iter().filter_map(index_of) {
                    last_use[cited].get_or_insert(index as u32);
                }
            }
        }

        let (mut steps, mut numbers) = (Vec::new(), vec![0; last + 1]);
        let kept = (0..=last).filter(|&index| last_use[index].is_some());
        for (number, index) in (first..).zip(kept) {
            run.proceed()?;
            numbers[index] = number;
            let (mut clause, hints) = self.read(index)?;
            // In one order, the same few literals compress better.
            clause.sort_unstable();
            let renumber = |&hint: &u32| u64::from(index_of(hint).map_or(hint, |at| numbers[at]));
            encode_addition(
                &mut steps,
                number.into(),
                &clause,
                hints.iter().map(renumber),
            );
            // Only derived clauses are deleted: a checker has had room for the formula from the
            // start.
            let is_spent = |at: usize| index != last && last_use[at] == Some(index as u32);
            let spent = hints
                .iter()
                .filter(|&&hint| index_of(hint).is_some_and(is_spent));
            encode_deletion(&mut steps, spent.map(renumber));
            if steps.len() as u64 > most {
                return Ok(None);
            }
        }
        Ok(Some(steps))
    }
}

/// A step of binary LRAT.
pub(super) fn encode_addition<'a>(
    out: &mut Vec<u8>,
    number: u64,
    clause: impl IntoIterator<Item = &'a i32>,
    hints: impl Iterator<Item = u64>,
) {
    out.push(b'a');
    encode(out, 2 * number);
    for &literal in clause {
        encode(
            out,
            2 * u64::from(literal.unsigned_abs()) + u64::from(literal < 0),
        );
    }
    out.push(0);
    hints.for_each(|hint| encode(out, 2 * hint));
    out.push(0);
}

/// Writes nothing if there are no `numbers`.
pub(super) fn encode_deletion(out: &mut Vec<u8>, numbers: impl Iterator<Item = u64>) {
    let mut numbers = numbers.peekable();
    if numbers.peek().is_some() {
        out.push(b'd');
        numbers.for_each(|number| encode(out, 2 * number));
        out.push(0);
    }
}

/// Seven bits to a byte, lowest first.
pub(super) fn encode(out: &mut Vec<u8>, mut rest: u64) {
    while rest >= 128 {
        out.push(rest as u8 | 128);
        rest >>= 7;
    }
    out.push(rest as u8);
}
