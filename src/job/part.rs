//! The signed result of one shard, and joining a full set of them.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use minisign::{PublicKey, SignatureBox};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Identity, Shard, Tally};
use crate::Verdict;
use crate::certificate::{FORMAT, signature_path};

const MAX_BYTES: u64 = 1 << 28;

/// The fields of kind `part`, after the common header.
#[derive(Serialize, Deserialize)]
pub(crate) struct Part<T> {
    pub verdict: Verdict,
    pub job: Identity,
    pub shard: Shard,
    pub tally: T,
}

/// A part whose signature is good.
pub(crate) struct Signed {
    pub path: PathBuf,
    pub signer: String,
    pub part: Part<Value>,
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    if path.exists() && !path.is_file() {
        return Err(format!("{} is not a regular file", path.display()));
    }
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes))
        .map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
    Ok(bytes)
}

impl Signed {
    /// `None` for a well-signed certificate of another kind. An error says what is wrong with the file.
    pub fn read(path: &Path) -> Result<Option<Self>, String> {
        #[derive(Deserialize)]
        struct Header {
            format: u32,
            kind: String,
            signer: String,
        }
        let damaged = |cause: &dyn std::fmt::Display| {
            format!("it is damaged: {}", cause.to_string().escape_debug())
        };
        let bytes = read(path)?;
        let header: Header = serde_json::from_slice(&bytes).map_err(|cause| damaged(&cause))?;
        let key = PublicKey::from_base64(&header.signer)
            .map_err(|_| damaged(&"its signer is not a public key"))?;
        SignatureBox::from_string(&String::from_utf8_lossy(&read(&signature_path(path))?))
            .and_then(|signature| {
                minisign::verify(&key, &signature, Cursor::new(&bytes), true, false, true)
            })
            .map_err(|_| damaged(&"its signature does not match"))?;
        if header.format != FORMAT {
            return Err(format!(
                "it has format {}, and this program reads format {FORMAT}",
                header.format
            ));
        }
        if header.kind != "part" {
            return Ok(None);
        }
        let part: Part<Value> = serde_json::from_slice(&bytes).map_err(|cause| damaged(&cause))?;
        Shard::new(part.shard.k, part.shard.n).map_err(|cause| damaged(&cause))?;
        Ok(Some(Self {
            path: path.to_owned(),
            signer: header.signer,
            part,
        }))
    }
}

/// The parts of one run, as they are gathered.
pub(crate) struct Parts {
    pub job: Identity,
    pub n: u64,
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
            first_path: signed.path.clone(),
            by_shard: BTreeMap::new(),
        }
    }

    /// A repeat is harmless; a part of another run, or one that contradicts its twin, is not.
    pub fn add(&mut self, Signed { path, part, .. }: Signed) -> Result<(), String> {
        let other_split = (part.shard.n != self.n)
            .then(|| format!("number of shards is {}, not {}", part.shard.n, self.n));
        if let Some(difference) = part.job.difference(&self.job).or(other_split) {
            return Err(format!(
                "it is not from the same run as {}: its {difference}",
                self.first_path.display()
            ));
        }
        let tally = Some(part.tally.to_string());
        match self.by_shard.entry(part.shard.k) {
            Entry::Vacant(entry) => drop(entry.insert((path, tally))),
            Entry::Occupied(entry) if entry.get().1 == tally => {}
            Entry::Occupied(mut entry) => {
                entry.get_mut().1 = None;
                return Err(format!(
                    "it disagrees with {} on shard {}",
                    entry.get().0.display(),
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

    /// The sum of the shards in order. None may be missing.
    pub fn join<T: Tally>(&self) -> Result<T, String> {
        (1..=self.n).try_fold(T::default(), |mut sum, k| {
            let Some((path, Some(tally))) = self.by_shard.get(&k) else {
                return Err(format!("shard {k} is missing"));
            };
            sum.append(
                serde_json::from_str(tally)
                    .map_err(|cause| format!("{} is damaged: {cause}", path.display()))?,
            );
            Ok(sum)
        })
    }
}
