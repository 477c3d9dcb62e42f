//! The file that `WTA_KEYS` names: a key on each line, however the user gave them.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use tempfile::TempPath;

use crate::format::{atomic, sha256};
use crate::{Error, Result};

pub(crate) struct KeysFile {
    text: String,
    temporary: TempPath,
    /// A file with the same text that outlasts the run.
    lasting: OnceLock<PathBuf>,
}

impl KeysFile {
    pub fn new(keys: Arc<[String]>) -> Result<Self> {
        let (text, folder) = (keys.join("\n") + "\n", std::env::temp_dir());
        let written = std::path::absolute(&folder).and_then(|folder| {
            let mut file = tempfile::Builder::new()
                .prefix("wta-keys-")
                .tempfile_in(folder)?;
            file.write_all(text.as_bytes())?;
            Ok(file.into_temp_path())
        });
        Ok(Self {
            temporary: written.map_err(Error::io("write the keys for the program in", &folder))?,
            text,
            lasting: OnceLock::new(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.temporary
    }

    /// Takes `path` as the lasting file, if it has the same text.
    pub fn prefer(&mut self, path: &Path) {
        let is_as_long =
            |file: std::fs::Metadata| file.is_file() && file.len() == self.text.len() as u64;
        if path.metadata().is_ok_and(is_as_long)
            && std::fs::read(path).is_ok_and(|text| text == self.text.as_bytes())
            && let Ok(path) = path.canonicalize()
        {
            self.lasting = path.into();
        }
    }

    /// A file for a command that a report shows. Failing the user's own, one is left, named by its hash.
    pub fn keep(&self) -> &Path {
        self.lasting.get_or_init(|| {
            let name = format!("wta-keys-{:.16}.txt", sha256(self.text.as_bytes()));
            let path = self.temporary.with_file_name(name);
            // If it cannot be written, the command says so when it is run, and the report stands.
            atomic::write(&path, self.text.as_bytes()).ok();
            path
        })
    }
}
