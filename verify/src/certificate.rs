//! From a path to what is proved: read the bytes once, check their signature, and check their kind.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::plan::{Coverage, Plan, Progress};
pub(crate) use crate::proved::Proved;
use crate::rejection::{Rejection, ensure, reject};
use crate::signature::{self, TrustedKeys};
use crate::statement::{Assigned, Kind};
use crate::{claims, cliques, distortion, files, json, membership, optimum, sweep};

const MAX_CERTIFICATE_BYTES: u64 = 1 << 27;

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

    /// Checks the form and the witnesses, and recomputes the ranges that `plan` picks. The claim
    /// is proved only under [`Plan::Full`], or by all the shards together.
    pub(crate) fn check(
        &self,
        plan: Plan,
        progress: &Progress,
    ) -> Result<(Proved, Coverage), Rejection> {
        // Every shard sees the same bytes, however it came by the file.
        let hash = Sha256::digest(&self.bytes);
        let offset = u32::from_le_bytes([hash[0], hash[1], hash[2], hash[3]]);
        let pick = |ranges| plan.pick(ranges, offset);
        // A kind that cannot be cut up is one range: recomputed whole, or not at all.
        let whole = !pick(1).is_empty();
        let proved = match self.kind {
            Kind::Sweep => return sweep::check(self, pick, progress),
            Kind::Distortion => return distortion::check(self, pick, progress),
            Kind::Claims => return claims::check(self, pick, progress),
            Kind::Cliques => cliques::check(self, whole, progress)?,
            Kind::Membership => membership::check(self, whole, progress)?,
            Kind::Optimum => optimum::check(self, whole, progress)?,
        };
        Ok((proved, Coverage::of_one_range(whole)))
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
    let bytes = files::read(path, 2 * MAX_CERTIFICATE_BYTES)?;
    let (_, signer) = header(&bytes)?;
    let comment = signature::verify(path, &bytes, &signer, trusted)?;
    Ok(Signed { bytes, comment })
}

/// The checks that need nothing but the bytes.
pub(crate) fn validate(bytes: &[u8]) -> Result<(), Rejection> {
    let (kind, signer) = header(bytes)?;
    signature::public_key(&signer)?;
    match kind_named(&kind)? {
        Kind::Sweep => sweep::validate(bytes).map(drop),
        Kind::Cliques => cliques::validate(bytes).map(drop),
        Kind::Distortion => distortion::validate(bytes).map(drop),
        Kind::Claims => claims::validate(bytes).map(drop),
        Kind::Membership => membership::validate(bytes).map(drop),
        Kind::Optimum => optimum::validate(bytes).map(drop),
    }
}

/// The kind and the signer.
fn header(bytes: &[u8]) -> Result<(String, String), Rejection> {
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

fn kind_named(kind: &str) -> Result<Kind, Rejection> {
    match kind {
        "sweep" => Ok(Kind::Sweep),
        "cliques" => Ok(Kind::Cliques),
        "distortion" => Ok(Kind::Distortion),
        "claims" => Ok(Kind::Claims),
        "membership" => Ok(Kind::Membership),
        "optimum" => Ok(Kind::Optimum),
        "part" => reject!(
            Part,
            "one shard's part proves nothing alone; join all the parts with `wta-verify merge`"
        ),
        _ => reject!(Malformed, "unknown kind `{kind}`"),
    }
}
