//! Writing and signing certificates. Checking them is the business of `verify/`.

#[cfg(feature = "cli")]
pub(crate) mod claims;
mod description;
#[cfg(feature = "cli")]
pub(crate) mod distortion;
pub(crate) mod key;
pub(crate) mod membership;
#[cfg(feature = "cli")]
pub(crate) mod optimum;
mod signing;

use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub(crate) use description::Description;
pub(crate) use key::Signer;
use serde::Serialize;
pub(crate) use signing::Signing;

use crate::format::{atomic, to_json};
use crate::sweep::Summary;
use crate::{Report, Result};

pub(crate) const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Envelope<'a, T> {
    format: u32,
    kind: &'a str,
    signer: String,
    #[serde(flatten)]
    body: &'a T,
}

pub(crate) fn signature_path(certificate: &Path) -> PathBuf {
    certificate.with_added_extension("minisig")
}

/// Where a certificate will go, and who signs it.
pub(crate) struct Destination {
    pub path: PathBuf,
    signer: Signer,
}

impl Destination {
    /// Make this before the work, so that an unwritable place is found then.
    pub fn new(path: PathBuf, signer: impl FnOnce() -> Result<Signer>) -> Result<Self> {
        atomic::probe(&path)?;
        atomic::probe(&signature_path(&path))?;
        Ok(Self {
            path,
            signer: signer()?,
        })
    }

    /// Where attachments go.
    pub fn folder(&self) -> &Path {
        atomic::folder_of(&self.path)
    }

    /// Writes the fields of `body` under the common header, and the signature beside them.
    pub fn write(&self, kind: &str, body: &impl Serialize) -> Result<()> {
        let bytes = to_json(&Envelope {
            format: FORMAT,
            kind,
            signer: self.signer.public_key(),
            body,
        })?;
        let now = SystemTime::UNIX_EPOCH
            .elapsed()
            .map_or(0, |since| since.as_secs());
        let comment = format!(
            "timestamp:{now}\tprogram:wta-verify {}",
            env!("CARGO_PKG_VERSION")
        );
        let signature_path = signature_path(&self.path);
        // Both are on disk before either replaces an older pair.
        let signature = atomic::stage(
            &signature_path,
            self.signer.sign(&bytes, &comment)?.as_bytes(),
        )?;
        atomic::commit(atomic::stage(&self.path, &bytes)?, &self.path)?;
        atomic::commit(signature, &signature_path)
    }

    /// `report` must be of a whole sweep.
    pub fn write_sweep(&self, function: &Description, report: &Report) -> Result<()> {
        #[derive(Serialize)]
        struct Body<'a> {
            function: &'a Description,
            #[serde(flatten)]
            report: &'a Report,
            ranges: &'a [Summary],
        }
        self.write(
            "sweep",
            &Body {
                function,
                report,
                ranges: &report.ranges,
            },
        )
    }
}
