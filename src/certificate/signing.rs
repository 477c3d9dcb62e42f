//! Where a certificate goes, before its name is known, and who signs it.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use super::{Destination, Signer};
use crate::format::{Source, atomic};
use crate::function::{Table, Whole};
use crate::run::Run;
use crate::{Error, Result};

/// What to do about a certificate.
pub struct Signing {
    /// A file or a folder, where the empty path is the current folder. `None` asks for no certificate.
    place: Option<PathBuf>,
    /// Called late, since it may make a key or ask for a password.
    signer: Box<dyn Fn() -> Result<Signer>>,
    /// The key, if it was loaded before the certificate had a name.
    unlocked: Cell<Option<Signer>>,
    /// Told when a stronger certificate is kept in place of the new one.
    pub warn: fn(&str),
}

impl Signing {
    /// Certificates go to `place`, if there is one, signed with the key that `signer` loads.
    pub fn new(place: Option<PathBuf>, signer: impl Fn() -> Result<Signer> + 'static) -> Self {
        Self {
            place,
            signer: Box::new(signer),
            unlocked: Cell::new(None),
            warn: |_| {},
        }
    }

    pub(super) fn place(&self) -> Option<&Path> {
        self.place.as_deref()
    }

    fn path(&self, name: &str) -> Result<Option<PathBuf>> {
        self.place()
            .map(|place| atomic::file_or_in_folder(place, name))
            .transpose()
    }

    /// Finds out whether a certificate can be written, and not over `input`, before a slow function is loaded.
    pub(crate) fn probe(&self, input: Option<&Path>) -> Result<()> {
        self.place()
            .map_or(Ok(()), |place| atomic::probe_place(place, input))
    }

    /// Loads the key now, for work that must be done before the certificate has a name.
    pub(crate) fn unlock(&self) -> Result<()> {
        self.unlocked
            .set(self.place().map(|_| (self.signer)()).transpose()?);
        Ok(())
    }

    /// The function, once it is known that its result can be signed and written: a program can take hours to answer.
    pub(crate) fn load<'a>(&self, source: &Source<'a>, run: &Run) -> Result<Whole<'a>> {
        self.probe(source.file())?;
        if let Source::Outside(_, problem) = source {
            problem.counts()?;
            // Both limits are told at once, since lifting one would only lead to the other.
            let fits = run.require(Table::bytes_for(*problem), "that table");
            match (self.admit(super::Planned::Table(*problem)), fits) {
                (Err(limit), Err(memory)) => Err(Error::Limit(format!("{limit}, but {memory}"))),
                (admitted, _) => admitted,
            }?;
            self.unlock()?;
        }
        source.load(run)
    }

    /// The folder of the certificate, whatever its name turns out to be.
    pub(crate) fn folder(&self) -> Result<Option<PathBuf>> {
        Ok(self
            .path("any")?
            .map(|path| atomic::folder_of(&path).to_owned()))
    }

    /// Call this after the input is known to be good and before the work. In a folder, the
    /// certificate is `STEM.wta.json`.
    pub(crate) fn destination(&self, stem: &str) -> Result<Option<Destination>> {
        let signer = || self.unlocked.take().map_or_else(&self.signer, Ok);
        let Some(path) = self.path(&format!("{stem}.wta.json"))? else {
            return Ok(None);
        };
        let mut destination = Destination::new(path, signer)?;
        destination.warn = self.warn;
        Ok(Some(destination))
    }
}
