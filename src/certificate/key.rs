//! Signing keys, in minisign's format.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use minisign::{KeyPair, PublicKey, SecretKey};

use crate::format::{atomic, shown};
use crate::{Error, Result};

const SECRET_KEY_BYTES: usize = 158;
const NO_PASSWORD: &[u8] = b"Ed\0\0";
const CHECKSUM_AT: usize = SECRET_KEY_BYTES - 32;

/// A secret key, ready to sign.
pub struct Signer {
    secret: SecretKey,
    public: PublicKey,
}

impl Signer {
    /// `password` is called only if the key is encrypted.
    pub fn load(path: &Path, password: impl FnOnce() -> Result<String>) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(4096).read_to_end(&mut bytes))
            .map_err(Error::io("read the key", path))?;
        let unusable = |why: &dyn std::fmt::Display| {
            Error::Input(format!("cannot use the key {}: {why}", shown(path)))
        };
        let line = String::from_utf8_lossy(&bytes)
            .lines()
            .nth(1)
            .unwrap_or("")
            .trim()
            .to_owned();
        let raw = BASE64_STANDARD.decode(&line).unwrap_or_default();
        if PublicKey::from_base64(&line).is_ok() && raw.len() < SECRET_KEY_BYTES {
            return Err(unusable(
                &"it is a public key or a signature, and signing needs the secret key",
            ));
        }
        if raw.len() != SECRET_KEY_BYTES {
            return Err(unusable(&"its second line is not a minisign secret key"));
        }
        let boxed = format!("untrusted comment:\n{line}\n").into();
        let secret = if !raw.starts_with(NO_PASSWORD) {
            SecretKey::from_box(boxed, Some(password()?))
        } else if raw[CHECKSUM_AT..].iter().all(|&byte| byte == 0) {
            // `minisign -G -W` writes no checksum, so the key is checked by making a signature below.
            SecretKey::from_bytes(&raw)
        } else {
            SecretKey::from_unencrypted_box(boxed)
        }
        .map_err(|cause| unusable(&cause))?;
        let signer = Self {
            public: PublicKey::from_secret_key(&secret).map_err(|cause| unusable(&cause))?,
            secret,
        };
        signer
            .sign(b"", "")
            .map_err(|_| unusable(&"it is damaged: its two halves do not match"))?;
        Ok(signer)
    }

    /// Writes a new key without a password to `path`, and its public half to [`public_path`].
    /// Returns `None`, having changed nothing, if `path` exists.
    pub fn create(path: &Path) -> Result<Option<Self>> {
        let failed = |cause: minisign::PError| Error::Input(format!("cannot make a key: {cause}"));
        let KeyPair {
            pk: public,
            sk: secret,
        } = KeyPair::generate_unencrypted_keypair().map_err(failed)?;
        let secret_text = secret
            .to_box(Some("wta-verify secret key"))
            .map_err(failed)?
            .into_string();
        if !write_new(path, &secret_text, 0o600)? {
            return Ok(None);
        }
        // Never overwrite a public key, even if its secret key is gone: someone may still rely on it.
        write_new(
            &public_path(path),
            &public.to_box().map_err(failed)?.into_string(),
            0o666,
        )?;
        Ok(Some(Self { secret, public }))
    }

    /// The base64 line of the public key.
    pub fn public_key(&self) -> String {
        self.public.to_base64()
    }

    /// The text of a detached signature. The crate checks it against the public key.
    pub fn sign(&self, bytes: &[u8], trusted_comment: &str) -> Result<String> {
        minisign::sign(
            Some(&self.public),
            &self.secret,
            bytes,
            Some(trusted_comment),
            Some("signature from wta-verify"),
        )
        .map(minisign::SignatureBox::into_string)
        .map_err(|cause| Error::Input(format!("cannot sign: {cause}")))
    }
}

/// Makes a key at `secret`, and returns its public half. It refuses to replace either file.
pub fn keygen(secret: &Path) -> Result<String> {
    let exists = |path: &Path| {
        Error::Input(format!(
            "{} exists, and a key is never overwritten; give another ‹out›",
            shown(path)
        ))
    };
    if let Some(path) = [secret, &public_path(secret)]
        .into_iter()
        .find(|path| path.exists())
    {
        return Err(exists(path));
    }
    Ok(Signer::create(secret)?
        .ok_or_else(|| exists(secret))?
        .public_key())
}

/// `NAME.pub` for `NAME.key`, and for any other name that name with `.pub` added.
pub(crate) fn public_path(secret: &Path) -> PathBuf {
    if secret
        .extension()
        .is_some_and(|extension| extension == "key")
    {
        secret.with_extension("pub")
    } else {
        secret.with_added_extension("pub")
    }
}

/// Whether the file was made. Of several racing callers exactly one wins, and nobody sees half a file.
fn write_new(path: &Path, text: &str, mode: u32) -> Result<bool> {
    let file = atomic::temporary(atomic::folder_of(path), mode)?;
    file.as_file()
        .write_all(text.as_bytes())
        .and_then(|()| file.as_file().sync_all())
        .map_err(Error::io("write", path))?;
    match file.persist_noclobber(path) {
        Ok(_) => atomic::sync_folder(path).map(|()| true),
        Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Ok(false),
        Err(failure) => Err(Error::io("write", path)(failure.error)),
    }
}
