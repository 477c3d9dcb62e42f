//! The finished cases that a checkpoint or a part names, each with its proof in a file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use wta_check::optimum::Question;

use crate::certificate::checkpoint::Checkpoint;
use crate::certificate::part::Parts;
use crate::format::{Attachment, atomic, printable, sha256, sha256_of_file, shown};
use crate::job::Shard;
use crate::optimum::cases::{RefutedCase, Store};
use crate::run::Run;
use crate::{Error, Result};

const NAME: (&str, &str) = ("case", "lrat");

/// A [`RefutedCase`] of `formula`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredCase {
    formula: Question,
    supposed: Vec<i32>,
    work: u64,
    proof: Attachment,
}

impl StoredCase {
    pub fn store(question: &Question, case: &RefutedCase, folder: &Path) -> Result<Self> {
        Ok(Self {
            formula: *question,
            supposed: case.supposed.clone(),
            work: case.work,
            proof: Attachment::store(folder, NAME.0, NAME.1, |out| out.write_all(&case.steps))?,
        })
    }

    /// The proof's file in `folder`, if it is there and undamaged.
    fn locate(&self, folder: &Path) -> Option<PathBuf> {
        // The name comes from a file, so it must not lead out of the folder.
        let is_plain = Path::new(&self.proof.file).file_name()? == self.proof.file.as_str();
        let path = folder.join(&self.proof.file);
        let is_good =
            is_plain && path.is_file() && sha256_of_file(&path).ok()? == self.proof.sha256;
        is_good.then_some(path)
    }
}

/// The cases that earlier runs finished, and the checkpoint that takes new ones.
#[derive(Default)]
pub(super) struct Shelf {
    cases: Vec<StoredCase>,
    /// For each supposition, the places in `cases` that have it and the files of their proofs.
    files: HashMap<Vec<i32>, Vec<(usize, PathBuf)>>,
    /// With the folder of its proofs.
    checkpoint: Option<(Checkpoint<Value>, PathBuf)>,
}

impl Shelf {
    fn add(&mut self, case: StoredCase, file: PathBuf) {
        let files = self.files.entry(case.supposed.clone()).or_default();
        files.push((self.cases.len(), file));
        self.cases.push(case);
    }

    pub fn of_checkpoint(
        path: &Path,
        job: &impl Serialize,
        shard: Option<Shard>,
        run: &Run,
    ) -> Result<Self> {
        let (checkpoint, saved) =
            Checkpoint::open(path, json!(job), shard, |_: &Vec<StoredCase>| Ok(()))?;
        let (mut shelf, folder) = (Self::default(), path.with_added_extension("cases"));
        atomic::probe_place(&folder.join(""), None)?;
        for case in saved.into_iter().flatten() {
            run.proceed()?;
            match case.locate(&folder) {
                Some(file) => shelf.add(case, file),
                None => run.progress.note(&format!(
                    "{} is missing or damaged, so its case will be solved again",
                    shown(&folder.join(&case.proof.file))
                )),
            }
        }
        if !shelf.cases.is_empty() {
            let (from, cases) = (shown(path), shelf.cases.len());
            run.progress
                .note(&format!("resuming from {from}; finished cases: {cases}"));
        }
        checkpoint.save(&shelf.cases)?;
        shelf.checkpoint = Some((checkpoint, folder));
        Ok(shelf)
    }

    pub fn of_parts(parts: &Parts, run: &Run) -> Result<Self> {
        let mut shelf = Self::default();
        for tally in parts.tallies::<Vec<StoredCase>>() {
            let (part, cases) = tally?;
            for case in cases {
                run.proceed()?;
                let file = case.locate(atomic::folder_of(part)).ok_or_else(|| {
                    let (part, file) = (shown(part), printable(&case.proof.file));
                    Error::Input(format!("{part} has no undamaged copy of {file} beside it"))
                })?;
                shelf.add(case, file);
            }
        }
        Ok(shelf)
    }
}

impl Store for Shelf {
    fn find(&self, question: &Question, supposed: &[i32]) -> Result<Option<RefutedCase>> {
        let mut files = self.files.get(supposed).into_iter().flatten();
        let Some((place, file)) = files.find(|(place, _)| self.cases[*place].formula == *question)
        else {
            return Ok(None);
        };
        let steps = std::fs::read(file).map_err(Error::io("read", file))?;
        let case = &self.cases[*place];
        Ok((sha256(&steps) == case.proof.sha256).then(|| RefutedCase {
            supposed: case.supposed.clone(),
            work: case.work,
            steps,
        }))
    }

    fn keep(&mut self, question: &Question, case: &RefutedCase) -> Result<()> {
        let Some((checkpoint, folder)) = &self.checkpoint else {
            return Ok(());
        };
        self.cases.push(StoredCase::store(question, case, folder)?);
        checkpoint.save(&self.cases)
    }
}
