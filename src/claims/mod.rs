//! Statements of the paper and of this project, each checked on a finite range.
//! docs/reference/claims.md lists the rows.

mod basics;
mod bounds;
mod cases;
mod claim;
mod disperser;
mod embedding;
mod hash;
mod lean;
mod network;
mod optimum;
mod permutation;
mod ramsey;
mod scope;
mod single_round;
mod stages;
#[cfg(test)]
mod tests;
mod union_bound;

use cases::Figures;
pub(crate) use cases::Status;
pub(crate) use claim::About;
use claim::Claim;
use itertools::Itertools;
pub(crate) use lean::{IN_LEAN, InLean};
pub use scope::Range;
use scope::{Scope, UnderTest};
use serde::Serialize;

use crate::format::grouped;
use crate::run::Run;
use crate::{Error, Result, Verdict};

/// A step takes about a nanosecond.
const MAX_STEPS: f64 = 1e12;
/// A row that nobody asked for by name must not hold up the others.
const MAX_UNNAMED_STEPS: f64 = 2e10;

/// In the order of the certificate.
pub(crate) const CLAIMS: [Claim; 37] = [
    basics::SORTED_COST,
    basics::PAIR_COUNTS,
    basics::MULTISET_REDUCTION,
    permutation::REMAINDERS,
    permutation::MOVE_CHANCE,
    hash::DIFFERENCE_SCORE,
    hash::ROUND_COST,
    hash::COMPOSITION,
    hash::ACTIVE_BINS,
    stages::HALVING,
    stages::LAST_ROUND,
    stages::FAILURE_PROBABILITY,
    bounds::ASYMPTOTIC,
    bounds::UPPER_BOUND,
    bounds::UPPER_BOUND_UP_TO,
    disperser::PROPERTY,
    disperser::COLLISIONS,
    disperser::CHAIN_MATCHES,
    stages::EXPLICIT_ASSIGNS,
    bounds::EXPLICIT_BOUND,
    bounds::EXPLICIT_BOUND_UP_TO,
    ramsey::CLIQUE_COST,
    ramsey::TRIANGLE,
    ramsey::SHIFT_GRAPHS,
    ramsey::THRESHOLD,
    optimum::TWO_NEEDED,
    optimum::TWO_SUFFICES,
    optimum::THREE_NEEDED,
    optimum::FOUR_NEEDED,
    optimum::FOUR_FORCED,
    embedding::LOWER,
    embedding::UPPER,
    embedding::BOUND,
    bounds::TWO_A_ROUND,
    union_bound::UNION_BOUND,
    network::MERGES,
    network::BOUND,
];

/// The part of a row that the checker recomputes.
#[derive(Debug, Serialize)]
pub(crate) struct Finding {
    pub id: &'static str,
    pub range: Range,
    pub cases: u64,
    pub failures: u64,
    pub figures: Figures,
    pub status: Status,
}

/// A row of the report: what was found, with the prose that people need.
#[derive(Debug, Serialize)]
pub(crate) struct ClaimRow {
    #[serde(flatten)]
    pub finding: Finding,
    pub about: About,
    pub source: &'static str,
    pub statement: &'static str,
    pub checked: Option<String>,
    pub side_condition: Option<&'static str>,
    /// The first case that the figure `exceptions` counts.
    pub exception: Option<String>,
    pub note: Option<String>,
    pub counterexample: Option<String>,
    pub lean: Vec<&'static InLean>,
    #[serde(skip)]
    pub gist: Option<String>,
    #[serde(skip)]
    pub certified: bool,
}

/// The rows that were finished, and the ids of those that a stop left out.
#[derive(Serialize)]
pub struct ClaimReport {
    pub(crate) claims: Vec<ClaimRow>,
    pub(crate) unchecked: Vec<&'static str>,
    pub(crate) verdict: Verdict,
}

/// A claim, and the range to check it on.
struct Planned {
    claim: Claim,
    range: Range,
    /// Why that is not the range that was asked for.
    kept: Option<String>,
}

/// The rows to check, none of them past the limits.
pub struct Agenda {
    rows: Vec<Planned>,
    pub(crate) asked: Range,
    /// Whether the rows were asked for by name.
    pub(crate) named: bool,
}

impl Agenda {
    /// The claims that `only` names, or all. `asked` overrides the parameters that it has.
    pub fn new(only: &[String], asked: Range) -> Result<Self> {
        let is_known = |id: &&String| CLAIMS.iter().any(|claim| claim.id == *id);
        if let Some(id) = only.iter().find(|id| !is_known(id)) {
            return Err(Error::Input(format!("there is no row {id:?}")));
        }
        let named = !only.is_empty();
        let is_meant = |claim: &Claim| !named || only.iter().any(|id| id == claim.id);
        let claims = CLAIMS.into_iter().filter(is_meant);
        let rows = claims.map(|claim| Planned::new(claim, asked, named));
        let rows = rows.try_collect()?;
        Ok(Self { rows, asked, named })
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = &'static str> {
        self.rows.iter().map(|planned| planned.claim.id)
    }

    pub(crate) fn has_certified_rows(&self) -> bool {
        self.rows.iter().any(|planned| planned.claim.certified)
    }

    /// A sentence for each part of the range that will not be followed.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (place, (name, value)) in self.asked.parameters().into_iter().enumerate() {
            let lacks = |planned: &Planned| planned.range.parameters()[place].1 == 0;
            if value != 0 && self.rows.iter().all(lacks) {
                warnings.push(format!("‹{name}› has no effect on these rows"));
            }
        }
        let kept = self.rows.iter().filter(|planned| planned.kept.is_some());
        let kept = kept.map(|planned| planned.claim.id).join(", ");
        if !kept.is_empty() {
            warnings.push(format!(
                "that range is too slow for these rows, which keep their default unless ‹only› names them: {kept}"
            ));
        }
        warnings
    }

    /// A stop is no error: it keeps the rows that were finished.
    pub(crate) fn check(&self, run: &Run) -> Result<ClaimReport> {
        let mut claims = Vec::new();
        run.progress.begin("rows", 0, self.rows.len() as u64);
        let ended = self.rows.iter().try_for_each(|planned| {
            run.progress.remark(planned.claim.id);
            claims.push(planned.check(&UnderTest::REAL, run)?);
            run.progress.advance(1);
            Ok(())
        });
        run.progress.end();
        let verdict = match ended {
            Ok(()) | Err(Error::Stopped) if claims.iter().any(ClaimRow::is_refuted) => {
                Verdict::Violated
            }
            Ok(()) => Verdict::Holds,
            Err(Error::Stopped) => Verdict::Inconclusive,
            Err(error) => return Err(error),
        };
        Ok(ClaimReport {
            unchecked: self.ids().skip(claims.len()).collect(),
            claims,
            verdict,
        })
    }
}

impl ClaimRow {
    pub fn is_refuted(&self) -> bool {
        self.finding.status == Status::Refuted
    }
}

impl Planned {
    fn new(claim: Claim, asked: Range, named: bool) -> Result<Self> {
        let (mut range, mut kept) = (claim.range.overridden(asked), None);
        let steps = (claim.steps)(range);
        let amount = if steps < 1e19 {
            format!("{range} would take about {steps:.0e} steps")
        } else {
            format!("{range} would take over 1e19 steps")
        };
        if !named && steps > MAX_UNNAMED_STEPS && range != claim.range {
            range = claim.range;
            // This note is stored in the certificate, so it is spelled alike for every caller.
            kept = Some(crate::setting::Spelling::Flags.apply(format_args!(
                "The default range is kept, since {amount}; ‹only› allows up to {MAX_STEPS:e}."
            )));
        } else if steps > MAX_STEPS {
            return Err(Error::Limit(format!(
                "{} on {amount}, and is past the limit of {MAX_STEPS:e}",
                claim.id
            )));
        }
        Ok(Self { claim, range, kept })
    }

    fn check(&self, subject: &UnderTest, run: &Run) -> Result<ClaimRow> {
        let Self { claim, range, .. } = *self;
        run.proceed()?;
        let cases = (claim.check)(&Scope {
            range,
            figures: claim.figures,
            subject,
            run: &run.unobserved(),
        })?;
        let (count, status, has_range) = (cases.count, cases.status(), range != Range::NONE);
        let empty = (count == 0 && has_range).then(|| format!("The range {range} holds no case."));
        let first = cases.note.or(empty);
        let notes = [first.as_deref(), claim.note, self.kept.as_deref()];
        let note = notes.into_iter().flatten().join(" ");
        let colon = if has_range { ": " } else { "" };
        Ok(ClaimRow {
            finding: Finding {
                id: claim.id,
                range,
                cases: count,
                failures: cases.failures,
                figures: cases.figures,
                status,
            },
            about: claim.about,
            source: claim.source,
            statement: claim.statement,
            checked: (count > 0)
                .then(|| format!("{range}{colon}{} {}", grouped(count), claim.cases)),
            side_condition: claim.side_condition,
            exception: cases.exception,
            note: (!note.is_empty()).then_some(note),
            counterexample: cases.counterexample,
            lean: lean::of_row(claim.id),
            gist: cases.gist,
            certified: claim.certified,
        })
    }
}
