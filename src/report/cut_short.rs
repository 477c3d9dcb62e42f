//! An error that amounts to a verdict, for any command.

use std::fmt::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::Reported;
use super::show::message;
use super::style::headline;
use crate::setting::Spelling::Flags;
use crate::{Error, Result, Verdict};

/// A run that was stopped with nothing to show, or whose function contradicted itself.
#[must_use]
pub struct CutShort(Verdict, Error);

impl CutShort {
    /// Gives `error` back if it is no verdict.
    pub fn of(error: Error) -> Result<Self> {
        match error {
            Error::Stopped => Ok(Self(Verdict::Inconclusive, error)),
            Error::NotMemoryless { .. } => Ok(Self(Verdict::Violated, error)),
            _ => Err(error),
        }
    }

    pub(crate) fn line(&self) -> String {
        format!("{} {}", headline(self.0), message(&self.1))
    }
}

impl Reported for CutShort {
    fn verdict(&self) -> Verdict {
        self.0
    }

    fn fields(&self) -> impl Serialize {
        let Self(verdict, error) = self;
        let mut json =
            json!({"verdict": verdict, "reason": Flags.apply(error), "certificate": null});
        if let Error::NotMemoryless {
            tasks,
            first,
            second,
        } = error
        {
            json["not_memoryless"] = json!({"tasks": tasks, "first": first, "second": second});
        }
        json
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        writeln!(text, "{}", self.line())
    }
}
