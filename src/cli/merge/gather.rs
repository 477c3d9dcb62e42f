//! Finding a full set of parts, or saying all that is wrong with the files.

use std::fmt::Write;
use std::path::PathBuf;

use itertools::Itertools;
use rayon::prelude::*;
use wta_check::TrustedKeys;

use super::Args;
use crate::certificate::signature_path;
use crate::job::part::{Parts, Signed};
use crate::run::Run;
use crate::{Error, Result};

/// Refused files that are named one by one.
const MOST_LISTED: usize = 20;

/// Each file, and whether it was named outright.
fn files(paths: &[PathBuf]) -> Result<Vec<(PathBuf, bool)>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.metadata().map_err(Error::io("read", path))?.is_dir() {
            // `merge parts/*` names the signatures and the table too.
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let table = name.starts_with("table-") && name.ends_with(".csv");
            if !table && !name.ends_with(".minisig") {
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

/// A full set of parts, or an error that lists all that is wrong.
pub(super) fn gather(args: &Args, run: &Run) -> Result<Parts> {
    let trusted = args
        .trust
        .as_deref()
        .map(|path| TrustedKeys::read(path).map_err(Error::io("read", path)))
        .transpose()?;
    let (mut parts, mut refusals) = (None, Vec::new());
    for batch in files(&args.paths)?.chunks(64) {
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
            refusals.extend(added.err().map(|why| format!("{}: {why}", path.display())));
        }
    }
    let missing = parts.as_ref().map(Parts::missing).unwrap_or_default();
    let shards = parts.as_ref().map(|parts| parts.n);
    if let Some(parts) = parts.filter(|_| missing.is_empty() && refusals.is_empty()) {
        return Ok(parts);
    }

    if args.output.json {
        args.output.emit(
            &serde_json::json!({"refused": refusals, "shards": shards, "run_again": missing}),
            |_| Ok(()),
        )?;
    }
    let mut message = "these parts do not make a whole run".to_owned();
    for refusal in refusals.iter().take(MOST_LISTED) {
        write!(message, "\n  {refusal}").ok();
    }
    if refusals.len() > MOST_LISTED {
        write!(message, "\n  and {} more", refusals.len() - MOST_LISTED).ok();
    }
    Err(Error::Input(match shards {
        None => message + "\n  no usable part was found",
        Some(_) if missing.is_empty() => {
            message + "\n  every shard has a good part, so remove the refused files"
        }
        Some(n) => format!(
            "{message}\n  run these shards of {n} again: {}",
            as_ranges(&missing)
        ),
    }))
}

/// `2,5-7`, as `sbatch --array` takes it.
fn as_ranges(numbers: &[u64]) -> String {
    let range = |run: &[u64]| {
        if let [first, .., last] = run {
            format!("{first}-{last}")
        } else {
            run[0].to_string()
        }
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).join(",")
}
