//! The flags for where a certificate goes and who signs it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::output::Output;
use crate::certificate::key::public_path;
use crate::certificate::{Description, Destination, Signer, atomic, sha256};
use crate::function::{Algo, Plan};
use crate::{Error, Problem, Result};

const PASSWORD: &str = "WTA_VERIFY_PASSWORD";

#[derive(clap::Args)]
#[command(next_help_heading = "Certificate")]
pub(super) struct Signing {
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

impl Signing {
    fn path(&self, name: &str) -> Result<PathBuf> {
        self.out
            .as_deref()
            .map_or_else(|| Ok(name.into()), |out| file_or_in_folder(out, name))
    }

    /// The file or the folder that the certificate goes to, if there is to be one.
    pub fn place(&self) -> Option<&Path> {
        (!self.no_certificate).then(|| self.out.as_deref().unwrap_or(Path::new(".")))
    }

    /// The folder of the certificate, whatever its name turns out to be.
    pub fn folder(&self) -> Result<Option<PathBuf>> {
        let folder = |path: PathBuf| atomic::folder_of(&path).to_owned();
        (!self.no_certificate)
            .then(|| self.path("any").map(folder))
            .transpose()
    }

    /// Call this after the input is known to be good and before the work. Unless `--out` names a file,
    /// the certificate is `STEM.wta.json`.
    pub fn destination(&self, stem: &str) -> Result<Option<Destination>> {
        if self.no_certificate {
            return Ok(None);
        }
        let path = self.path(&format!("{stem}.wta.json"))?;
        // CI systems set a secret that is not available to the empty string.
        let signer = || {
            self.key
                .as_deref()
                .filter(|key| !key.is_empty())
                .map_or_else(own_key, |key| load(Path::new(key)))
        };
        Destination::new(path, signer).map(Some)
    }
}

/// `given` itself, or `name` inside it if it is a folder. A trailing slash makes the folder.
pub(super) fn file_or_in_folder(given: &Path, name: &str) -> Result<PathBuf> {
    if given.to_string_lossy().ends_with(std::path::is_separator) {
        std::fs::create_dir_all(given).map_err(Error::io("make the folder", given))?;
    }
    Ok(if given.is_dir() {
        given.join(name)
    } else {
        given.to_owned()
    })
}

/// Finds out whether `given`, a file or a folder, can take a file whose name is not yet known.
pub(super) fn probe(given: &Path) -> Result<()> {
    // The prefix of our temporary files, so that nothing of the user's has this name.
    atomic::probe(&file_or_in_folder(given, ".wta-probe")?)
}

/// A file name that tells functions and problems apart.
pub(super) fn stem(function: &Description, problem: Problem) -> String {
    let size = format!("w{}-t{}-{}", problem.w(), problem.t(), problem.domain());
    let algo = match function {
        Description::Algo(algo) => algo,
        Description::Table { table } => return format!("table-{size}-{:.8}", table.sha256),
    };
    let parameters = match algo {
        Algo::Sorted | Algo::Disperser => String::new(),
        Algo::RandomPermutation { seed }
        | Algo::BallsToBins {
            seed,
            plan: Plan::C(1),
        } => format!("-seed{seed}"),
        Algo::BallsToBins {
            seed,
            plan: Plan::C(c),
        } => format!("-seed{seed}-c{c}"),
        Algo::BallsToBins {
            seed,
            plan: Plan::Bins(bins),
        } => format!(
            "-seed{seed}-bins{:.8}",
            sha256(format!("{bins:?}").as_bytes())
        ),
    };
    format!("{}-{size}{parameters}", algo.name())
}

fn load(path: &Path) -> Result<Signer> {
    Signer::load(path, || {
        if let Ok(password) = std::env::var(PASSWORD) {
            return Ok(password);
        }
        let mut line = String::new();
        let asked = if std::io::stdin().is_terminal() {
            rpassword::prompt_password(format!("Password for {}: ", path.display())).ok()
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
                path.display()
            ))
        })
    })
}

/// Where the user's own key is kept. The folder is made if need be.
pub(super) fn own_key_path() -> Result<PathBuf> {
    let folder = dirs::config_dir()
        .ok_or_else(|| {
            Error::Input("there is no configuration folder to keep a key in; give --key".into())
        })?
        .join("wta-verify");
    let mut builder = std::fs::DirBuilder::new();
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(&folder).map_err(|cause| {
        Error::Input(format!(
            "cannot make {} to keep a key in: {cause}; give --key or --no-certificate",
            folder.display()
        ))
    })?;
    Ok(folder.join("signing.key"))
}

fn own_key() -> Result<Signer> {
    let path = own_key_path()?;
    if !path.exists()
        && let Some(signer) = Signer::create(&path)?
    {
        // Said even under --quiet, since it is said only this once.
        Output::default().note(format_args!(
            "made a signing key, {}; its public half is {}",
            path.display(),
            public_path(&path).display()
        ));
        return Ok(signer);
    }
    load(&path)
}
