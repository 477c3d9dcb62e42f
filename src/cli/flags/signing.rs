//! The flags for where a certificate goes and who signs it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use crate::certificate::key::public_path;
use crate::certificate::{Signer, Signing};
use crate::cli::output::{Output, warn};
use crate::format::shown;
use crate::{Error, Result};

/// The variable that holds the password of a key.
pub const PASSWORD: &str = "WTA_VERIFY_PASSWORD";

#[derive(clap::Args)]
#[command(next_help_heading = "Certificate")]
pub(crate) struct SigningArgs {
    /// The certificate's file, or a folder for it [default: the current folder]
    #[arg(long, short, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Write no certificate
    #[arg(long, conflicts_with = "out")]
    pub no_certificate: bool,
    /// A minisign secret key; its password is asked for, or read from WTA_VERIFY_PASSWORD [default: your own, made on first use]
    #[arg(
        long,
        value_name = "FILE",
        env = "WTA_VERIFY_KEY",
        hide_env_values = true
    )]
    key: Option<std::ffi::OsString>,
}

impl SigningArgs {
    pub fn signing(&self) -> Signing {
        // CI systems set a secret that is not available to the empty string.
        let key = self.key.clone().filter(|key| !key.is_empty());
        let place = (!self.no_certificate).then(|| self.out.clone().unwrap_or_default());
        let mut signing = Signing::new(place, move || {
            // Said even under --quiet, since it is said only once.
            let own = || own_key(load, |text| Output::default().note(text));
            key.as_ref().map_or_else(own, |key| load(Path::new(key)))
        });
        signing.warn = |text| warn(text);
        signing
    }
}

fn load(path: &Path) -> Result<Signer> {
    Signer::load(path, || {
        if let Ok(password) = std::env::var(PASSWORD) {
            return Ok(password);
        }
        let mut line = String::new();
        let asked = if std::io::stdin().is_terminal() {
            rpassword::prompt_password(format!("Password for {}: ", shown(path))).ok()
        } else {
            // As minisign does.
            std::io::stdin()
                .read_line(&mut line)
                .ok()
                .filter(|&read| read > 0)
                .map(|_| line.trim_end_matches(['\r', '\n']).to_owned())
        };
        asked.ok_or_else(|| {
            Error::Input(format!(
                "the key {} needs a password; set {PASSWORD}",
                shown(path)
            ))
        })
    })
}

/// Where the user's own key is kept. The folder is made if need be.
pub(crate) fn own_key_path() -> Result<PathBuf> {
    let folder = dirs::config_dir()
        .ok_or_else(|| {
            Error::Input("there is no configuration folder to keep a key in; give ‹key›".into())
        })?
        .join("wta-verify");
    let mut builder = std::fs::DirBuilder::new();
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(&folder).map_err(|cause| {
        Error::Input(format!(
            "cannot make {} to keep a key in: {cause}; give ‹key› or ‹no_certificate›",
            shown(&folder)
        ))
    })?;
    Ok(folder.join("signing.key"))
}

/// The user's own key. The first use makes it, and tells `note`.
pub fn own_key(load: fn(&Path) -> Result<Signer>, note: fn(&str)) -> Result<Signer> {
    let path = own_key_path()?;
    if !path.exists()
        && let Some(signer) = Signer::create(&path)?
    {
        note(&format!(
            "made a signing key, {}; its public half is {}",
            shown(&path),
            shown(&public_path(&path))
        ));
        return Ok(signer);
    }
    load(&path)
}
