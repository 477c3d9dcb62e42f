//! Joining the proofs of cases into one, and having it checked.

use std::collections::HashMap;
use std::io::{self, Write};
use std::num::NonZero;
use std::sync::Arc;

use itertools::Itertools;
use lzma_rust2::{XzOptions, XzWriterMt};
use wta_check::optimum::{Formula, MAX_PROOF_BYTES, Question, Step, Steps, check_compressed};

use super::background::in_background;
use super::cases::RefutedCase;
use super::spool::{encode_addition, encode_deletion};
use crate::run::Run;
use crate::{Error, Result};

const XZ_PRESET: u32 = 3;
/// A thread of the compressor, with the blocks that wait for it, takes this many dictionaries.
const DICTIONARIES_PER_THREAD: u64 = 16;

/// A proof that the checker has accepted. [`Refutation::new`] is the only way to one.
pub(crate) struct Refutation {
    question: Question,
    compressed: Vec<u8>,
}

fn internal(cause: impl ToString) -> Error {
    Error::Internal(cause.to_string())
}

impl Refutation {
    /// `outline` is trimmed binary LRAT in which a step may have no hints, if it denies one of the
    /// `cases`. The checker judges the very bytes to be stored. The compressor has `room` bytes.
    pub(super) fn new(
        question: Question,
        formula: Arc<Formula>,
        (outline, cases): (Vec<u8>, Vec<RefutedCase>),
        room: u64,
        run: &Run,
    ) -> Result<Self> {
        let watched = run.clone();
        in_background(run, move || {
            let bytes = outline.len() + cases.iter().map(|case| case.steps.len()).sum::<usize>();
            let mut joint = Joint {
                out: packer(bytes as u64, room, &watched).map_err(internal)?,
                step: Vec::new(),
                originals: formula.last_clause().into(),
                last: formula.last_clause().into(),
                run: &watched,
            };
            joint.append(&outline, &[], &cases)?;
            drop((outline, cases));
            let compressed = joint.out.finish().map_err(internal)?;
            if compressed.len() as u64 > MAX_PROOF_BYTES {
                return Err(Error::Limit(format!(
                    "the proof is past the limit of {MAX_PROOF_BYTES} bytes"
                )));
            }
            check_compressed(&formula, &compressed).map_err(internal)?;
            Ok(Self {
                question,
                compressed,
            })
        })
    }

    pub fn question(&self) -> &Question {
        &self.question
    }

    /// LRAT in xz.
    pub fn compressed(&self) -> &[u8] {
        &self.compressed
    }
}

/// A compressor for steps of about so many bytes. Its blocks do not depend on its threads.
fn packer(bytes: u64, room: u64, run: &Run) -> io::Result<XzWriterMt<Vec<u8>>> {
    let mut options = XzOptions::with_preset(XZ_PRESET);
    let greatest = u64::from(options.lzma_options.dict_size);
    let dictionary = bytes.min(room / DICTIONARIES_PER_THREAD);
    let dictionary = 1 << dictionary.clamp(1 << 16, greatest).ilog2();
    options.lzma_options.dict_size = dictionary as u32;
    options.block_size = NonZero::new(2 * dictionary);
    let threads = (room / (DICTIONARIES_PER_THREAD * dictionary)).clamp(1, run.threads() as u64);
    XzWriterMt::new(Vec::new(), options, threads as u32)
}

struct Joint<'a> {
    out: XzWriterMt<Vec<u8>>,
    step: Vec<u8>,
    originals: u64,
    /// The number of the last clause so far.
    last: u64,
    run: &'a Run,
}

impl Joint<'_> {
    /// Numbers `steps` on from the last clause, and adds the literals of `denial` to each. A step
    /// that denies one of the `cases` is replaced by the steps of that case.
    fn append(&mut self, steps: &[u8], denial: &[i32], cases: &[RefutedCase]) -> Result<()> {
        let denial_of = |case: &RefutedCase| {
            let negated = case.supposed.iter().map(|literal| -literal);
            negated.sorted().collect_vec()
        };
        let cases: HashMap<_, _> = cases.iter().map(|case| (denial_of(case), case)).collect();
        let (mut steps, mut numbers) = (Steps::new(steps).map_err(internal)?, Vec::new());
        while let Some(step) = steps.read().map_err(internal)? {
            self.run.proceed()?;
            // A number that is out of range stays as it is, for the checker to refuse.
            let first = self.originals + 1;
            let renumber = |old: u64| {
                let new = old
                    .checked_sub(first)
                    .and_then(|at| numbers.get(at as usize));
                new.map_or(old, |&new| new)
            };
            match step {
                Step::Delete(spent) => {
                    encode_deletion(&mut self.step, spent.into_iter().map(renumber));
                }
                Step::Add { clause, hints, .. } => {
                    if let Some(case) = cases.get(&clause).filter(|_| hints.is_empty()) {
                        self.append(&case.steps, &clause, &[])?;
                    } else {
                        self.last += 1;
                        let (clause, hints) = (denial.iter().chain(&clause), hints.into_iter());
                        encode_addition(&mut self.step, self.last, clause, hints.map(renumber));
                    }
                    numbers.push(self.last);
                }
            }
            self.out.write_all(&self.step).map_err(internal)?;
            self.step.clear();
        }
        Ok(())
    }
}
