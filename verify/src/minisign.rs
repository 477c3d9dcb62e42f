//! Minisign's keys and signatures, read as bytes: its comments need not be UTF-8.

use base64::engine::general_purpose::{GeneralPurpose, PAD};
use base64::{Engine, alphabet};
use blake2::{Blake2b512, Digest};

/// Minisign ignores the spare bits of a signature's last digit. A key has none.
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    PAD.with_decode_allow_trailing_bits(true),
);

/// A key or a signature in base64 is an algorithm, the key's id, and N bytes of Ed25519.
#[derive(Clone, Debug, PartialEq)]
struct Tagged<const N: usize> {
    /// `ED` signs a file's hash, and the legacy `Ed` the file itself. A key serves both.
    prehashed: bool,
    id: [u8; 8],
    bytes: [u8; N],
}

impl<const N: usize> Tagged<N> {
    fn decode(line: &[u8]) -> Option<Self> {
        let decoded = BASE64.decode(line).ok()?;
        let (algorithm, rest) = decoded.split_first_chunk()?;
        let (id, bytes) = rest.split_first_chunk()?;
        matches!(algorithm, b"ED" | b"Ed").then_some(Self {
            prehashed: algorithm == b"ED",
            id: *id,
            bytes: bytes.try_into().ok()?,
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PublicKey(Tagged<32>);

pub(crate) struct Signature {
    of_file: Tagged<64>,
    pub trusted_comment: Vec<u8>,
    /// This signs the file's signature followed by the trusted comment.
    of_comment: [u8; 64],
}

impl Signature {
    /// The four lines are a comment that nothing signs, and then the fields above. They are read
    /// as minisign 0.11 reads them, so that both accept the same files. Later lines are ignored.
    pub(crate) fn decode(file: &[u8]) -> Option<Self> {
        fn text(line: &[u8]) -> Option<&[u8]> {
            line.split(|byte| b"\r\n\0".contains(byte)).next()
        }
        let mut lines = file.split_inclusive(|&byte| byte == b'\n');
        // The most bytes of a line, with its LF, are those of minisign's buffers.
        let mut line = |prefix: &str, most: usize| {
            let fits = |line: &&[u8]| line.len() <= most && !line.contains(&0);
            text(lines.next().filter(fits)?)?.strip_prefix(prefix.as_bytes())
        };
        line("untrusted comment: ", 1023)?;
        Some(Self {
            of_file: Tagged::decode(line("", 102)?)?,
            trusted_comment: line("trusted comment: ", 8191)?.to_vec(),
            of_comment: BASE64.decode(text(lines.next()?)?).ok()?.try_into().ok()?,
        })
    }
}

impl PublicKey {
    pub(crate) fn decode(line: &str) -> Option<Self> {
        Tagged::decode(line.as_bytes()).map(Self)
    }

    /// Whether it has the one algorithm that minisign allows in a key.
    pub(crate) fn is_usable(&self) -> bool {
        !self.0.prehashed
    }

    /// Whether the signature names this key. That proves nothing.
    pub(crate) fn is_named_in(&self, signature: &Signature) -> bool {
        self.0.id == signature.of_file.id
    }

    pub(crate) fn has_signed(&self, file: &[u8], signature: &Signature) -> bool {
        let key = ed25519_compact::PublicKey::new(self.0.bytes);
        let signed = |message: &[u8], signature| {
            let signature = ed25519_compact::Signature::new(signature);
            key.verify(message, &signature).is_ok()
        };
        let (of_file, hash) = (&signature.of_file, Blake2b512::digest(file));
        let comment = [&of_file.bytes[..], &signature.trusted_comment].concat();
        signed(if of_file.prehashed { &hash } else { file }, of_file.bytes)
            && signed(&comment, signature.of_comment)
    }
}
