//! A statement, whose it is, and how to check it.

use serde::Serialize;

use super::cases::{Cases, Fold};
use super::scope::{Range, Scope};
use crate::Result;

/// Whose statement a row is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum About {
    /// The paper makes it, so a failing case would show the paper wrong.
    Paper,
    /// It rests on seeds, rounding, a disperser or numbers that the paper does not give.
    Project,
}

#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub id: &'static str,
    pub(super) about: About,
    /// The place in the paper, or the project's choice that the row rests on.
    pub(super) source: &'static str,
    pub(super) statement: &'static str,
    /// What the paper's statement needs, and the paper does not say.
    pub(super) side_condition: Option<&'static str>,
    pub(super) note: Option<&'static str>,
    /// The default.
    pub(super) range: Range,
    /// What the cases are, in the plural.
    pub(super) cases: &'static str,
    pub(super) figures: &'static [(&'static str, Fold)],
    /// Whether the `claims` certificate holds the row.
    pub(super) certified: bool,
    /// A rough count, to refuse a hopeless range at once.
    pub(super) steps: fn(Range) -> f64,
    pub(super) check: fn(&Scope) -> Result<Cases>,
}

/// What a statement of the paper has unless it says otherwise.
pub(super) const PAPER: Claim = Claim {
    id: "",
    about: About::Paper,
    source: "",
    statement: "",
    side_condition: None,
    note: None,
    range: Range::NONE,
    cases: "",
    figures: &[],
    certified: true,
    steps: |_| 0.0,
    check: |scope| Ok(scope.cases()),
};

pub(super) const OWN_SEEDS: Claim = Claim {
    about: About::Project,
    source: "own seeds and rounding",
    ..PAPER
};

pub(super) const OWN_DISPERSER: Claim = Claim {
    source: "own disperser",
    ..OWN_SEEDS
};
