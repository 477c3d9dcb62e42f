//! What the kinds share: bytes that are read once, their header, and their signature.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::rejection::{Rejection, ensure, reject};
use crate::signature::{self, TrustedKeys};
use crate::statement::{Assigned, Kind};
use crate::{files, json};

pub(crate) const MAX_CERTIFICATE_BYTES: u64 = 1 << 27;
pub(crate) const MAX_PART_BYTES: u64 = 2 * MAX_CERTIFICATE_BYTES;

/// Whether a certificate says that no state fails. Its two fields on that must agree.
pub(crate) fn no_failure(
    failing_states: u64,
    failure: Option<&Assigned>,
) -> Result<bool, Rejection> {
    ensure!(
        failure.is_none() == (failing_states == 0),
        False,
        "`failure` must be null just when no state fails"
    );
    Ok(failure.is_none())
}

/// The end of a summary.
pub(crate) fn assigning(failing_states: u64) -> String {
    match failing_states {
        0 => ", fully assigning".into(),
        1 => ", 1 state not fully assigned".into(),
        many => format!(", {many} states not fully assigned"),
    }
}

/// Bytes that `signer` has signed. Nothing that they claim is checked yet.
pub(crate) struct Certificate {
    pub bytes: Vec<u8>,
    /// Where attachments lie.
    pub folder: PathBuf,
    pub kind: Kind,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub signer: String,
}

impl Certificate {
    pub(crate) fn open(path: &Path, trusted: Option<&TrustedKeys>) -> Result<Self, Rejection> {
        ensure!(
            path.exists() || !files::signature_of(path).exists(),
            Unreadable,
            "the certificate is missing, though its signature (.minisig) is there"
        );
        let bytes = files::read(path, MAX_CERTIFICATE_BYTES)?;
        let (kind, signer) = header(&bytes)?;
        let kind = kind_named(&kind)?;
        signature::verify(path, &bytes, &signer, trusted)?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Ok(Self {
            bytes,
            folder,
            kind,
            signer,
        })
    }
}

/// A file of format 1 with a good signature. Nothing that it says is checked.
#[doc(hidden)]
#[derive(Debug)]
pub struct Signed {
    pub bytes: Vec<u8>,
    /// The signature's trusted comment.
    pub comment: String,
}

/// Reads a signed file of any kind, such as a shard's part, which may be larger than a certificate.
#[doc(hidden)]
pub fn signed(path: &Path, trusted: Option<&TrustedKeys>) -> Result<Signed, Rejection> {
    let bytes = files::read(path, MAX_PART_BYTES)?;
    let (_, signer) = header(&bytes)?;
    let comment = signature::verify(path, &bytes, &signer, trusted)?;
    Ok(Signed { bytes, comment })
}

/// The kind and the signer.
pub(crate) fn header(bytes: &[u8]) -> Result<(String, String), Rejection> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    #[derive(Deserialize)]
    struct Header {
        kind: String,
        signer: String,
    }
    ensure!(
        !matches!(
            bytes,
            [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..]
        ),
        Malformed,
        "the file starts with a byte-order mark: an editor or a shell has re-encoded it"
    );
    // The version is read alone, since another version may have other fields.
    let Version { format } = json::peek(bytes)?;
    ensure!(
        format == 1,
        Malformed,
        "unknown format version {format}; this checker reads version 1"
    );
    let Header { kind, signer } = json::peek(bytes)?;
    Ok((kind, signer))
}

pub(crate) fn kind_named(kind: &str) -> Result<Kind, Rejection> {
    match serde_json::from_value(kind.into()) {
        Ok(known) => Ok(known),
        Err(_) if kind == "part" => reject!(
            Part,
            "one shard's part proves nothing alone; join all the parts with `wta-verify merge`"
        ),
        Err(_) => reject!(Malformed, "unknown kind `{kind}`"),
    }
}
