//! Minisign signatures, and the keys that a user trusts.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::files;
use crate::minisign::{PublicKey, Signature};
use crate::rejection::{Rejection, ensure, reject};

const MAX_SIGNATURE_BYTES: u64 = 1 << 16;
const MAX_KEYS_BYTES: u64 = 1 << 24;

/// The public keys whose signatures are accepted.
#[derive(Clone, Debug)]
pub struct TrustedKeys(Vec<PublicKey>);

impl TrustedKeys {
    /// Reads a text file with one minisign public key a line, such as a `.pub` file.
    ///
    /// Blank lines and lines that start with `#` or `untrusted comment:` are skipped. So is
    /// free text on the first line if a key is on the second, as in minisign. Any other line that
    /// is not a key is an error, and so is having no key.
    pub fn read(path: &Path) -> io::Result<Self> {
        let invalid = |message: &str| io::Error::new(io::ErrorKind::InvalidData, message);
        let mut bytes = Vec::new();
        let mut file = File::open(path)?.take(MAX_KEYS_BYTES + 1);
        if file.read_to_end(&mut bytes)? as u64 > MAX_KEYS_BYTES {
            return Err(invalid("the file is over the limit of 16 MiB"));
        }
        let text = decode(&bytes);
        let mut keys = Vec::new();
        for (number, line) in (1_u32..).zip(text.lines()) {
            let line = line.trim_start_matches('\u{feff}').trim();
            if line.is_empty() || line.starts_with('#') || line.starts_with("untrusted comment:") {
                continue;
            }
            if number == 1 && is_comment_of_key(line, text.lines().nth(1).unwrap_or_default()) {
                continue;
            }
            // The line is not echoed, since a common mistake is to pass a secret key.
            let not_a_key = || invalid(&format!("line {number} is not a minisign public key"));
            keys.push(PublicKey::decode(line).ok_or_else(not_a_key)?);
        }
        if keys.is_empty() {
            return Err(invalid("the file has no public key"));
        }
        Ok(Self(keys))
    }

    /// Whether `signer`, the base64 line of a public key, is one of these.
    pub fn contains(&self, signer: &str) -> bool {
        public_key(signer).is_ok_and(|key| self.0.contains(&key))
    }
}

/// Whether `first` is free text above a key. A long word of base64 is a key, perhaps a damaged one.
fn is_comment_of_key(first: &str, second: &str) -> bool {
    let is_base64 = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/".contains(byte);
    first.bytes().take_while(is_base64).count() < 48 && PublicKey::decode(second.trim()).is_some()
}

/// UTF-8, or UTF-16 as PowerShell writes it. Keys are ASCII, so a garbled comment does no harm.
fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

pub(crate) fn public_key(signer: &str) -> Result<PublicKey, Rejection> {
    match PublicKey::decode(signer).filter(PublicKey::is_usable) {
        Some(key) => Ok(key),
        None => reject!(Malformed, "`signer` is not a minisign public key"),
    }
}

/// Checks that `signer` signed `bytes`, the contents of `certificate`, and is trusted. Returns
/// the trusted comment.
pub(crate) fn verify(
    certificate: &Path,
    bytes: &[u8],
    signer: &str,
    trusted: Option<&TrustedKeys>,
) -> Result<String, Rejection> {
    let key = public_key(signer)?;
    let path = files::signature_of(certificate);
    let name = path.display();
    ensure!(
        path.is_symlink() || path.exists(),
        Signature,
        "the signature {name} is missing"
    );
    let text = files::read(&path, MAX_SIGNATURE_BYTES)?;
    let Some(signature) = Signature::decode(&text) else {
        reject!(Signature, "{name} is not a minisign signature");
    };
    ensure!(
        key.is_named_in(&signature),
        Signature,
        "the signature was made with another key than `signer`"
    );
    if !key.has_signed(bytes, &signature) {
        if key.has_signed(&files::undo_crlf(bytes), &signature) {
            return Err(files::crlf_damage("the certificate"));
        }
        reject!(
            Signature,
            "the signature does not match: the certificate or its signature was changed"
        );
    }
    ensure!(
        trusted.is_none_or(|trusted| trusted.contains(signer)),
        Untrusted,
        "the signer {signer} is not among the trusted keys"
    );
    Ok(String::from_utf8_lossy(&signature.trusted_comment).into_owned())
}
