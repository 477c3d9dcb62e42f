//! What each command prints, as text and as JSON: a file for each question.
//!
//! A report reads the same for every caller, so it names flags where an error would not.

mod assign;
mod claims;
mod cliques;
mod compare;
mod cut_short;
mod distortion;
#[cfg(feature = "cli")]
mod dry_run;
mod ending;
mod membership;
mod optimum;
mod search;
pub(crate) mod show;
pub(crate) mod style;
mod verify;

use std::fmt;

use serde::Serialize;

pub use assign::Assignment;
pub use claims::Claimed;
pub use compare::Compared;
pub use cut_short::CutShort;
#[cfg(feature = "cli")]
pub use dry_run::DryRun;
pub use membership::Balanced;
pub use optimum::{Bounded, Formula};

use crate::{Result, Verdict};

/// What a command says on standard error, after its report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remark {
    /// The verdict alone would mislead.
    Warning(String),
    /// Advice.
    Note(String),
    /// The reason for the verdict, where the text is data that must not hold one.
    Finding(String),
}

/// The result of a command.
pub trait Reported {
    /// The one value behind the text and the exit status.
    fn verdict(&self) -> Verdict;

    /// What `--json` holds.
    fn fields(&self) -> impl Serialize;

    /// Writes the text, with its colours.
    fn describe(&self, text: &mut String) -> fmt::Result;

    /// What is said beside the text.
    fn remarks(&self) -> Vec<Remark> {
        Vec::new()
    }

    /// What the command prints into a pipe.
    fn text(&self) -> String {
        style::plain(|text| self.describe(text))
    }

    /// What the command prints with `--json`.
    fn json(&self) -> Result<Vec<u8>> {
        crate::format::to_json(&self.fields())
    }
}
