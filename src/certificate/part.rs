//! The signed result of one shard, and joining a full set of them.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use wta_check::Cause;

use super::Destination;
use super::identity::difference;
use crate::format::{printable, shown};
use crate::job::{Array, Shard};
use crate::{Error, Result, Verdict};
use serde::de::DeserializeOwned;

/// In a trusted comment, what comes before the job array that the shard ran in.
const ARRAY: &str = "\tarray:";

/// The fields of kind `part`, after the common header.
#[derive(Serialize, Deserialize)]
pub(crate) struct Part<J, T> {
    pub verdict: Verdict,
    pub job: J,
    pub shard: Shard,
    pub tally: T,
}

impl Destination {
    /// Refuses to put two shards in one file, as when every rank is given the same `--out`.
    pub fn spare_other_shards(&self, job: &impl Serialize, shard: Shard) -> Result<()> {
        let whole = super::stronger::intact(&self.path);
        if whole.is_some_and(|whole| super::stronger::completes(&whole, &serde_json::json!(job))) {
            return Err(Error::Input(format!(
                "{} holds a whole certificate, which a part must not replace; give another ‹out›",
                shown(&self.path)
            )));
        }
        match Signed::read(&self.path) {
            Ok(Some(Signed { part, .. }))
                if part.shard.n == shard.n
                    && part.shard != shard
                    && difference(&part.job, job).is_none() =>
            {
                Err(Error::Input(format!(
                    "{} holds shard {} of this run; give each shard its own ‹out›, or give them all a folder",
                    shown(&self.path),
                    part.shard
                )))
            }
            _ => Ok(()),
        }
    }

    pub fn write_part(&self, part: &Part<impl Serialize, impl Serialize>) -> Result<()> {
        self.spare_other_shards(&part.job, part.shard)?;
        let remark = part
            .shard
            .array
            .map_or(String::new(), |array| format!("{ARRAY}{array}"));
        self.write_remarking("part", part, &remark)
    }
}

/// A part whose signature is good.
pub(crate) struct Signed {
    pub path: PathBuf,
    pub signer: String,
    pub part: Part<Value, Value>,
}

impl Signed {
    /// `None` for a well-signed certificate of another kind. An error says what is wrong with the file.
    pub fn read(path: &Path) -> Result<Option<Self>, String> {
        #[derive(Deserialize)]
        struct Header {
            kind: String,
            signer: String,
        }
        let damaged =
            |cause: &dyn std::fmt::Display| format!("it is damaged: {}", printable(cause));
        // The checker follows no link, but a folder of parts may well be made of them.
        let real = path.read_link().and_then(|_| path.canonicalize());
        let wta_check::Signed { bytes, comment, .. } =
            wta_check::signed(real.as_deref().unwrap_or(path), None).map_err(|why| {
                match why.cause() {
                    Cause::Signature | Cause::Malformed => damaged(&why),
                    _ => printable(why),
                }
            })?;
        let header: Header = serde_json::from_slice(&bytes).map_err(|cause| damaged(&cause))?;
        if header.kind != "part" {
            return Ok(None);
        }
        let mut part: Part<Value, Value> =
            serde_json::from_slice(&bytes).map_err(|cause| damaged(&cause))?;
        Shard::new(part.shard.k, part.shard.n).map_err(|cause| damaged(&cause))?;
        part.shard.array = comment
            .split_once(ARRAY)
            .and_then(|(_, array)| array.parse().ok());
        Ok(Some(Self {
            path: path.to_owned(),
            signer: header.signer,
            part,
        }))
    }
}

/// The parts of one run, as they are gathered.
pub(crate) struct Parts {
    pub job: Value,
    pub n: u64,
    /// The job array that the shards ran in, if any part says so.
    pub array: Option<Array>,
    pub first_path: PathBuf,
    /// The tally of each shard as text, which is far smaller than a tree. `None` where two parts disagree.
    by_shard: BTreeMap<u64, (PathBuf, Option<String>)>,
}

impl Parts {
    /// No parts yet, of the run that `signed` belongs to.
    pub fn like(signed: &Signed) -> Self {
        Self {
            job: signed.part.job.clone(),
            n: signed.part.shard.n,
            array: None,
            first_path: signed.path.clone(),
            by_shard: BTreeMap::new(),
        }
    }

    /// A repeat is harmless; a part of another run, or one that contradicts its twin, is not.
    pub fn add(&mut self, Signed { path, part, .. }: Signed) -> Result<(), String> {
        let other_split = (part.shard.n != self.n)
            .then(|| format!("number of shards is {}, not {}", part.shard.n, self.n));
        if let Some(difference) = difference(&part.job, &self.job).or(other_split) {
            return Err(format!(
                "it is not from the same run as {}: its {difference}",
                shown(&self.first_path)
            ));
        }
        self.array = self.array.or(part.shard.array);
        let tally = Some(part.tally.to_string());
        match self.by_shard.entry(part.shard.k) {
            Entry::Vacant(entry) => drop(entry.insert((path, tally))),
            Entry::Occupied(entry) if entry.get().1 == tally => {}
            Entry::Occupied(mut entry) => {
                entry.get_mut().1 = None;
                return Err(format!(
                    "it disagrees with {} on shard {}",
                    shown(&entry.get().0),
                    part.shard
                ));
            }
        }
        Ok(())
    }

    /// The shards that have no part, or two that disagree.
    pub fn missing(&self) -> Vec<u64> {
        (1..=self.n)
            .filter(|k| {
                self.by_shard
                    .get(k)
                    .is_none_or(|(_, tally)| tally.is_none())
            })
            .collect()
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.by_shard.values().map(|(path, _)| path.as_path())
    }

    /// The kind of certificate that the whole run ends in.
    pub fn kind(&self) -> &str {
        self.job["kind"].as_str().unwrap_or_default()
    }

    pub fn job<J: DeserializeOwned>(&self) -> Result<J> {
        J::deserialize(&self.job).map_err(|cause| damaged_file(&self.first_path, &cause))
    }

    /// What each shard found, in order, with the file that says so. None may be missing.
    pub fn tallies<T: DeserializeOwned>(&self) -> impl Iterator<Item = Result<(&Path, T)>> {
        (1..=self.n).map(|k| {
            let Some((path, Some(tally))) = self.by_shard.get(&k) else {
                return Err(Error::Input(format!("shard {k} is missing")));
            };
            let tally = serde_json::from_str(tally).map_err(|cause| damaged_file(path, &cause))?;
            Ok((path.as_path(), tally))
        })
    }
}

fn damaged_file(path: &Path, cause: &serde_json::Error) -> Error {
    Error::Input(format!("{} is damaged: {}", shown(path), printable(cause)))
}
