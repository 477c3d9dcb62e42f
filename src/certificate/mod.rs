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
pub(crate) mod search;
mod signing;
mod stronger;
pub(crate) mod sweep;

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub(crate) use checkable::Planned;
pub(crate) use description::Description;
pub(crate) use identity::Identity;
pub(crate) use key::Signer;
use serde::Serialize;
pub(crate) use signing::Signing;

use crate::Result;
use crate::format::{Staged, atomic, sha256, shown, to_json};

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
    /// Told when a stronger certificate is kept.
    warn: fn(&str),
    attached: RefCell<Vec<Staged>>,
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
            warn: |_| {},
            attached: RefCell::default(),
        })
    }

    /// Where attachments go.
    pub fn folder(&self) -> &Path {
        atomic::folder_of(&self.path)
    }

    /// The file will appear together with the certificate, or not at all.
    pub fn attach(&self, file: Option<Staged>) {
        self.attached.borrow_mut().extend(file);
    }

    /// Writes the fields of `body` under the common header, and the signature beside them.
    pub fn write(&self, kind: &str, body: &impl Serialize) -> Result<()> {
        self.save(kind, body).map(drop)
    }

    /// [`Self::write`], which never replaces a certificate that proves more on the same
    /// question. Returns the path written, which is another if each proves something
    /// that the other does not, and `None` if the old one proves it all.
    pub fn save(&self, kind: &str, body: &impl Serialize) -> Result<Option<PathBuf>> {
        let (bytes, mut path) = (self.bytes(kind, body)?, self.path.clone());
        if let Some(old) = stronger::intact(&path)
            && let Some(new) = stronger::outline(&bytes)
            && let Some(more) = stronger::advantage(&old, &new)
        {
            let kept = format!("kept {}, which has {more}", shown(&path));
            if stronger::advantage(&new, &old).is_none() {
                (self.warn)(&format!("{kept}; this weaker result is not written"));
                return Ok(None);
            }
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let (stem, end) = name.split_at(
                name.find(".wta.json")
                    .or(name.rfind('.'))
                    .unwrap_or(name.len()),
            );
            path = path.with_file_name(format!("{stem}-{:.8}{end}", sha256(&bytes)));
            checkable::name(&path)?;
            (self.warn)(&format!(
                "{kept}; this result adds to it, and goes to {}",
                shown(&path)
            ));
        }
        self.sign(&path, &bytes, "")?;
        Ok(Some(path))
    }

    /// `remark` joins the signature's trusted comment, which is for what is no part of the claim.
    fn write_remarking(&self, kind: &str, body: &impl Serialize, remark: &str) -> Result<()> {
        self.sign(&self.path, &self.bytes(kind, body)?, remark)
    }

    fn bytes(&self, kind: &str, body: &impl Serialize) -> Result<Vec<u8>> {
        let bytes = to_json(&Envelope {
            format: FORMAT,
            kind,
            signer: self.signer.public_key(),
            body,
        })?;
        checkable::file(kind, &bytes)?;
        Ok(bytes)
    }

    fn sign(&self, path: &Path, bytes: &[u8], remark: &str) -> Result<()> {
        let now = SystemTime::UNIX_EPOCH
            .elapsed()
            .map_or(0, |since| since.as_secs());
        let comment = format!(
            "timestamp:{now}\tprogram:wta-verify {}{remark}",
            env!("CARGO_PKG_VERSION")
        );
        let signature_path = signature_path(path);
        let signature = self.signer.sign(bytes, &comment)?;
        let (drafts, paths): (Vec<_>, Vec<_>) = (self.attached.take())
            .into_iter()
            .map(|staged| (staged.file, staged.path))
            .unzip();
        atomic::write_together(
            std::iter::zip(drafts, paths.iter().map(PathBuf::as_path)).collect(),
            [(path, bytes), (&signature_path, signature.as_bytes())],
        )
    }
}
