//! Progress saved to a file: a line with the format and a checksum, then JSON.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::identity::difference;
use crate::format::atomic;
use crate::format::{sha256, shown};
use crate::job::Shard;
use crate::{Error, Result};
use serde::de::DeserializeOwned;

const MAGIC: &str = "wta-verify checkpoint ";
const FORMAT: &str = "1";
const MAX_BYTES: u64 = 1 << 28;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved<I, P> {
    job: I,
    shard: Option<Shard>,
    done: P,
}

/// A checkpoint that this process alone is using.
pub(crate) struct Checkpoint<J> {
    path: PathBuf,
    job: J,
    shard: Option<Shard>,
    _lock: Lock,
}

impl<J: Serialize> Checkpoint<J> {
    /// Takes the file, and returns the progress in it, if there is any yet. `confirm` may refuse that,
    /// with a clause that starts with "it". A file that is refused is left as it is.
    pub fn open<P: DeserializeOwned>(
        path: &Path,
        job: J,
        shard: Option<Shard>,
        confirm: impl FnOnce(&P) -> Result<(), String>,
    ) -> Result<(Self, Option<P>)> {
        atomic::probe(path)?;
        let checkpoint = Self {
            path: path.to_owned(),
            job,
            shard,
            _lock: Lock::take(path)?,
        };
        let mut bytes = Vec::new();
        match File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok((checkpoint, None)),
            read => read.map_err(Error::io("read", path))?,
        };
        match checkpoint
            .parse(&bytes)
            .and_then(|done| confirm(&done).map(|()| done))
        {
            Ok(done) => Ok((checkpoint, Some(done))),
            Err(why) => Err(Error::Input(format!(
                "cannot resume from {}: {why}. It is left as it is; remove it, or name another file",
                shown(path)
            ))),
        }
    }

    fn parse<P: DeserializeOwned>(&self, bytes: &[u8]) -> Result<P, String> {
        let text = String::from_utf8_lossy(bytes);
        let text = text
            .strip_prefix(MAGIC)
            .ok_or("it is not a checkpoint, or its start is damaged")?;
        let (format, text) = text
            .split_once(' ')
            .ok_or("it is damaged: it is cut short")?;
        if format != FORMAT {
            return Err(format!(
                "it has format {format:.20?}, and this program reads format {FORMAT}"
            ));
        }
        let (_, body) = text
            .split_once('\n')
            .filter(|(sum, body)| *sum == sha256(body.as_bytes()))
            .ok_or("it is damaged: its checksum is wrong")?;
        let damaged = |cause: serde_json::Error| format!("it is damaged: {cause}");
        let saved: Saved<serde_json::Value, serde_json::Value> =
            serde_json::from_str(body).map_err(damaged)?;
        if let Some(difference) = difference(&saved.job, &self.job) {
            return Err(format!("it belongs to another run, whose {difference}"));
        }
        if saved.shard != self.shard {
            let name = |shard: Option<Shard>| {
                shard.map_or("an unsharded run".to_owned(), |shard| {
                    format!("shard {shard}")
                })
            };
            return Err(format!(
                "it belongs to {}, and this is {}",
                name(saved.shard),
                name(self.shard)
            ));
        }
        serde_json::from_value(saved.done).map_err(damaged)
    }

    pub fn save(&self, done: &impl Serialize) -> Result<()> {
        let body = serde_json::to_string(&Saved {
            job: &self.job,
            shard: self.shard,
            done,
        })
        .map_err(|cause| Error::Internal(format!("cannot write JSON: {cause}")))?
            + "\n";
        atomic::write(
            &self.path,
            format!("{MAGIC}{FORMAT} {}\n{body}", sha256(body.as_bytes())).as_bytes(),
        )
    }
}

/// A lock on a file of its own, because each save replaces the checkpoint. The system lifts it if we are killed.
struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    fn take(checkpoint: &Path) -> Result<Self> {
        let path = checkpoint.with_added_extension("lock");
        loop {
            let file = File::options()
                .create(true)
                .append(true)
                .open(&path)
                .map_err(Error::io("write", &path))?;
            // Some cluster file systems have no locks. Two runs then waste work, but each save is still whole and true.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                return Err(Error::Input(format!(
                    "the checkpoint {} is in use by another run",
                    shown(checkpoint)
                )));
            }
            // A run that just ended may have removed the file between our opening and locking it.
            if still_named(&file, &path) {
                return Ok(Self { path, _file: file });
            }
        }
    }
}

fn still_named(file: &File, path: &Path) -> bool {
    file.metadata().map(|found| found.ino()).ok()
        == fs::metadata(path).map(|found| found.ino()).ok()
}

impl Drop for Lock {
    fn drop(&mut self) {
        // A lock file that stays behind does no harm.
        fs::remove_file(&self.path).ok();
    }
}
