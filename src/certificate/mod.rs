//! Writing and signing certificates. Checking them is the business of `verify/`.

pub(crate) mod checkable;
pub(crate) mod checkpoint;
pub(crate) mod claims;
pub(crate) mod cliques;
mod description;
pub(crate) mod distortion;
mod gather;
mod identity;
pub(crate) mod key;
pub(crate) mod membership;
pub(crate) mod merge;
pub(crate) mod optimum;
pub(crate) mod part;
pub(crate) mod pass;
mod signing;
pub(crate) mod sweep;

use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub(crate) use checkable::Planned;
pub(crate) use description::Description;
pub(crate) use identity::Identity;
pub(crate) use key::Signer;
use serde::Serialize;
pub(crate) use signing::Signing;

use crate::Result;
use crate::format::{atomic, to_json};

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
        checkable::name(&path)?;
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
        self.write_remarking(kind, body, "")
    }

    /// `remark` joins the signature's trusted comment, which is for what is no part of the claim.
    fn write_remarking(&self, kind: &str, body: &impl Serialize, remark: &str) -> Result<()> {
        let bytes = to_json(&Envelope {
            format: FORMAT,
            kind,
            signer: self.signer.public_key(),
            body,
        })?;
        checkable::file(kind, &bytes)?;
        let now = SystemTime::UNIX_EPOCH
            .elapsed()
            .map_or(0, |since| since.as_secs());
        let comment = format!(
            "timestamp:{now}\tprogram:wta-verify {}{remark}",
            env!("CARGO_PKG_VERSION")
        );
        let signature_path = signature_path(&self.path);
        let signature = self.signer.sign(&bytes, &comment)?;
        atomic::write_together([
            (&self.path, &bytes),
            (&signature_path, signature.as_bytes()),
        ])
    }
}
