//! How a certificate names its function.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::format::attachment::hash_through;
use crate::format::{Attachment, Staged, sha256};
use crate::function::{Algo, Function};
use crate::run::Run;
use crate::{Problem, Result};

/// A certificate's `function` field.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Description {
    Algo(Algo),
    Table { table: Attachment },
}

impl Function {
    /// Names this function exactly. With a `folder`, its table waits there to be attached.
    pub(crate) fn stage(
        &self,
        folder: Option<&Path>,
        run: &Run,
    ) -> Result<(Description, Option<Staged>)> {
        let algo = match self {
            Self::Construction(construction) => Some(&construction.algo),
            Self::Table(_) => None,
        };
        super::Planned::Table(self.problem()).admit(folder.is_some() && algo.is_none())?;
        Description::stage(algo, folder, run, |out, run| self.write_csv(out, run))
    }
}

impl std::fmt::Display for Description {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Algo(algo) => algo.fmt(f),
            Self::Table { .. } => f.write_str("the given function"),
        }
    }
}

impl Description {
    /// Names a construction by its `algo`, and any other function by the table that `write` makes.
    /// With a `folder`, that table waits there to be committed.
    pub(super) fn stage(
        algo: Option<&Algo>,
        folder: Option<&Path>,
        run: &Run,
        write: impl FnOnce(&mut (dyn Write + Send), &Run) -> io::Result<()>,
    ) -> Result<(Self, Option<Staged>)> {
        if let Some(algo) = algo {
            return Ok((Self::Algo(algo.clone()), None));
        }
        // A finished result is saved whatever the clock says.
        let mut run = run.clone();
        run.deadline = None;
        let fill = |out: &mut (dyn Write + Send)| write(out, &run);
        let (table, staged) = match folder {
            Some(folder) => {
                let staged = Staged::new(folder, "table", "csv", fill)?;
                (staged.attachment.clone(), Some(staged))
            }
            None => {
                let hash = hash_through(io::sink(), fill, Path::new("."))?;
                (Attachment::named("table", "csv", hash), None)
            }
        };
        Ok((Self::Table { table }, staged))
    }

    /// A file name that tells functions and problems apart.
    pub fn stem(&self, problem: Problem) -> String {
        self.stem_at(&format!(
            "w{}-t{}-{}",
            problem.w(),
            problem.t(),
            problem.domain()
        ))
    }

    /// [`Self::stem`], given the part of the name that says the size.
    pub fn stem_at(&self, size: &str) -> String {
        match self {
            Self::Algo(algo) => algo.stem(size, sha256),
            Self::Table { table } => format!("table-{size}-{:.8}", table.sha256),
        }
    }
}
