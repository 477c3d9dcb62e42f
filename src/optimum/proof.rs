//! From the steps of a proof, as they come, to a trimmed, compressed and checked refutation.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use lzma_rust2::{XzOptions, XzWriter};
use wta_check::optimum::{Formula, MAX_PROOF_BYTES, check_compressed};

use super::Question;
use crate::format::Attachment;
use crate::run::Run;
use crate::{Error, Result};

const XZ_PRESET: u32 = 3;

/// A proof that the checker has accepted. [`Spool::finish`] is the only way to one.
pub(super) struct Refutation {
    question: Question,
    compressed: Vec<u8>,
}

impl Refutation {
    pub fn question(&self) -> &Question {
        &self.question
    }

    pub fn store(&self, folder: &Path) -> Result<Attachment> {
        Attachment::store(folder, "proof", "lrat.xz", |out| {
            out.write_all(&self.compressed)
        })
    }
}

/// An untrimmed proof, kept in a temporary file because it grows by megabytes a second.
///
/// Clauses have *numbers* from 1 with no gaps, the formula's first.
pub(super) struct Spool {
    /// For each derived clause, as 32-bit words: its case, its length, its literals and its hints.
    file: BufWriter<File>,
    /// Where each derived clause starts, and where the last one ends.
    offsets: Vec<u64>,
    /// For each case, the literals that all its clauses have besides their own. Case 0 has none.
    cases: Vec<Vec<i32>>,
    originals: u32,
    /// The number of the empty clause.
    empty: Option<u32>,
}

fn unwritable(cause: io::Error) -> Error {
    Error::io("keep a proof in", &std::env::temp_dir())(cause)
}

impl Spool {
    pub fn new(formula: &Formula) -> Result<Self> {
        Ok(Self {
            file: BufWriter::with_capacity(1 << 18, tempfile::tempfile().map_err(unwritable)?),
            offsets: vec![0],
            cases: vec![Vec::new()],
            originals: formula.clauses().count() as u32,
            empty: None,
        })
    }

    /// Starts a case, whose clauses hold only where all of `supposed` are true.
    #[cfg(feature = "solver")]
    pub fn suppose(&mut self, supposed: &[i32]) -> u32 {
        self.cases
            .push(supposed.iter().map(|literal| -literal).collect());
        self.cases.len() as u32 - 1
    }

    /// Takes a derived clause, and returns its number.
    pub fn add(
        &mut self,
        case: u32,
        clause: &[i32],
        hints: impl Iterator<Item = u32>,
    ) -> Result<u32> {
        let number = u32::try_from(self.offsets.len() + self.originals as usize)
            .map_err(|_| Error::Limit("the proof is past the limit of 2^32 clauses".into()))?;
        let literals = clause.iter().map(|literal| literal.cast_unsigned());
        let words = [case, clause.len() as u32]
            .into_iter()
            .chain(literals)
            .chain(hints);
        let words: Vec<_> = words.map(u32::to_ne_bytes).collect();
        self.file
            .write_all(words.as_flattened())
            .map_err(unwritable)?;
        self.offsets
            .push(self.offsets[self.offsets.len() - 1] + 4 * words.len() as u64);
        if clause.is_empty() && self.cases[case as usize].is_empty() {
            self.empty.get_or_insert(number);
        }
        Ok(number)
    }

    /// The literals and the hints of a derived clause.
    fn read(&mut self, number: u32) -> io::Result<(Vec<i32>, Vec<u32>)> {
        let index = (number - self.originals - 1) as usize;
        let mut bytes = vec![0; (self.offsets[index + 1] - self.offsets[index]) as usize];
        self.file.seek(SeekFrom::Start(self.offsets[index]))?;
        self.file.get_mut().read_exact(&mut bytes)?;
        let mut words = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| u32::from_ne_bytes(word));
        let [case, length] = [(); 2].map(|()| words.next().unwrap_or(0) as usize);
        let mut clause = self.cases[case].clone();
        clause.extend(words.by_ref().take(length).map(u32::cast_signed));
        // In one order, the same few literals compress better.
        clause[self.cases[case].len()..].sort_unstable();
        Ok((clause, words.collect()))
    }

    /// Keeps what the empty clause rests on, and has the checker judge the very bytes to be stored.
    pub fn finish(
        &mut self,
        question: Question,
        formula: &Formula,
        run: &Run,
    ) -> Result<Refutation> {
        let empty = self
            .empty
            .ok_or_else(|| Error::Internal("the proof has no empty clause".into()))?;
        let derived = self.originals + 1..=empty;
        // By number: the last clause that is kept and cites it, or 0.
        let mut last_use = vec![0; empty as usize + 1];
        last_use[empty as usize] = empty;
        for number in derived.clone().rev() {
            if last_use[number as usize] != 0 {
                run.proceed()?;
                for hint in self.read(number).map_err(unwritable)?.1 {
                    last_use[hint as usize] = number.max(last_use[hint as usize]);
                }
            }
        }

        let failed =
            |cause: io::Error| Error::Internal(format!("cannot compress the proof: {cause}"));
        let mut packer =
            XzWriter::new(Vec::new(), XzOptions::with_preset(XZ_PRESET)).map_err(failed)?;
        let mut renumbered: Vec<u32> = (0..=empty).collect();
        let kept = derived.filter(|&number| last_use[number as usize] != 0);
        for (new, number) in (self.originals + 1..).zip(kept) {
            run.proceed()?;
            renumbered[number as usize] = new;
            let (clause, hints) = self.read(number).map_err(unwritable)?;
            let renumber = |&hint: &u32| i64::from(renumbered[hint as usize]);
            let mut step = vec![b'a'];
            encode(
                &mut step,
                [new.into()]
                    .into_iter()
                    .chain(clause.into_iter().map(i64::from)),
            );
            encode(&mut step, hints.iter().map(renumber));
            // Only derived clauses are deleted: a checker has had room for the formula from the start.
            let spent = |&&hint: &&u32| hint > self.originals && last_use[hint as usize] == number;
            if number != empty && hints.iter().any(|hint| spent(&hint)) {
                step.push(b'd');
                encode(&mut step, hints.iter().filter(spent).map(renumber));
            }
            packer.write_all(&step).map_err(failed)?;
        }
        let compressed = packer.finish().map_err(failed)?;
        if compressed.len() as u64 > MAX_PROOF_BYTES {
            return Err(Error::Limit(format!(
                "the proof is past the limit of {MAX_PROOF_BYTES} bytes"
            )));
        }
        check_compressed(formula, &compressed)
            .map_err(|fault| Error::Internal(fault.to_string()))?;
        Ok(Refutation {
            question,
            compressed,
        })
    }
}

/// A list of binary LRAT, with its closing 0.
fn encode(out: &mut Vec<u8>, numbers: impl Iterator<Item = i64>) {
    for number in numbers.chain([0]) {
        let mut rest = 2 * number.unsigned_abs() + u64::from(number < 0);
        while rest >= 128 {
            out.push(rest as u8 | 128);
            rest >>= 7;
        }
        out.push(rest as u8);
    }
}
