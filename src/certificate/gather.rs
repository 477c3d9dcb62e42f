//! Finding a full set of parts, or saying all that is wrong with the files.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use rayon::prelude::*;
use wta_check::TrustedKeys;

use super::part::{Parts, Signed};
use super::signature_path;
use crate::format::shown;
use crate::job::{Array, Shard};
use crate::run::Run;
use crate::{Error, Result};

/// Why some files are not a whole run.
#[derive(serde::Serialize)]
pub struct Gaps {
    /// Each file that was refused, with the reason.
    pub refused: Vec<String>,
    /// How many shards the run has, if any part was usable.
    pub shards: Option<u64>,
    /// The shards that have no good part.
    pub run_again: Vec<u64>,
    /// The indices in `array` that do those shards.
    pub array_indices: Vec<u64>,
    #[serde(skip)]
    pub array: Option<Array>,
}

/// Each file, and whether it was named outright.
fn files(paths: &[PathBuf]) -> Result<Vec<(PathBuf, bool)>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.metadata().map_err(Error::io("read", path))?.is_dir() {
            // `merge parts/*` names the signatures and the attachments too.
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let table = name.starts_with("table-") && name.ends_with(".csv");
            let case = name.starts_with("case-") && name.ends_with(".lrat");
            if !table && !case && !name.ends_with(".minisig") {
                files.push((path.clone(), true));
            }
            continue;
        }
        let entries = path.read_dir().and_then(|entries| {
            entries
                .map_ok(|entry| entry.path())
                .collect::<Result<Vec<_>, _>>()
        });
        let is_part = |file: &PathBuf| {
            file.extension().is_some_and(|end| end == "json") || signature_path(file).exists()
        };
        files.extend(
            entries
                .map_err(Error::io("read", path))?
                .into_iter()
                .filter(is_part)
                .sorted()
                .map(|file| (file, false)),
        );
    }
    Ok(files)
}

/// A full set of parts, or all that is wrong.
pub(super) fn gather(
    paths: &[PathBuf],
    trust: Option<&Path>,
    run: &Run,
) -> Result<Result<Parts, Gaps>> {
    let trusted = trust
        .map(|path| TrustedKeys::read(path).map_err(Error::io("read", path)))
        .transpose()?;
    let (mut parts, mut refused) = (None, Vec::new());
    for batch in files(paths)?.chunks(64) {
        run.proceed()?;
        let read: Vec<_> = run.install(|| {
            batch
                .par_iter()
                .map(|(path, _)| Signed::read(path))
                .collect()
        });
        for ((path, named), signed) in batch.iter().zip(read) {
            let added = signed.and_then(|signed| match signed {
                None if *named => Err("it is a whole certificate, not a part".to_owned()),
                None => Ok(()),
                Some(signed) => {
                    let parts = parts.get_or_insert_with(|| Parts::like(&signed));
                    if trusted
                        .as_ref()
                        .is_some_and(|trusted| !trusted.contains(&signed.signer))
                    {
                        return Err(format!("its signer {} is not trusted", signed.signer));
                    }
                    parts.add(signed)
                }
            });
            refused.extend(added.err().map(|why| format!("{}: {why}", shown(path))));
        }
    }
    let run_again = parts.as_ref().map(Parts::missing).unwrap_or_default();
    let (shards, array) = parts.as_ref().map(|parts| (parts.n, parts.array)).unzip();
    if let Some(parts) = parts.filter(|_| run_again.is_empty() && refused.is_empty()) {
        return Ok(Ok(parts));
    }
    let array = array.flatten();
    let index_of = |&k: &u64| array?.index_of(Shard::new(k, shards?).ok()?);
    let array_indices = run_again.iter().filter_map(index_of).dedup().collect();
    Ok(Err(Gaps {
        refused,
        shards,
        run_again,
        array_indices,
        array,
    }))
}
