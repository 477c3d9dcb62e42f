//! The paper's statements, each checked on a finite range. docs/claims.md defines every row.

mod basics;
mod bounds;
mod disperser;
mod embedding;
mod hash;
mod optimum;
mod permutation;
mod ramsey;
mod record;
mod scope;
mod single_round;
mod stages;
#[cfg(test)]
mod tests;

pub(crate) use record::{Figures, Status};
use record::{Fold, Record};
pub(crate) use scope::Range;
use scope::{Scope, Subject};
use serde::Serialize;

use crate::run::Run;
use crate::{Error, Result};

/// A step takes about a nanosecond.
const MAX_STEPS: f64 = 1e12;
/// A row that nobody asked for by name must not hold up the others.
const MAX_UNNAMED_STEPS: f64 = 2e10;

/// In the order of the certificate.
pub(crate) const CLAIMS: [Claim; 31] = [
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
    ramsey::FOUR_NEEDED,
    embedding::LOWER,
    embedding::UPPER,
    embedding::BOUND,
];

/// A statement, and how to check it.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    pub id: &'static str,
    source: &'static str,
    statement: &'static str,
    /// What the statement needs, and the paper does not say.
    side_condition: Option<&'static str>,
    note: Option<&'static str>,
    /// The default.
    range: Range,
    /// What the cases are, in the plural.
    cases: &'static str,
    figures: &'static [(&'static str, Fold)],
    /// Whether the `claims` certificate holds the row.
    certified: bool,
    /// A rough count, to refuse a hopeless range at once.
    steps: fn(Range) -> f64,
    check: Check,
}

type Check = fn(&Scope) -> Result<Record>;

/// What a claim has unless it says otherwise.
const PLAIN: Claim = Claim {
    id: "",
    source: "",
    statement: "",
    side_condition: None,
    note: None,
    range: Range::NONE,
    cases: "",
    figures: &[],
    certified: true,
    steps: |_| 0.0,
    check: |scope| Ok(scope.record()),
};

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

/// A claim's result, with the prose that people need.
#[derive(Debug, Serialize)]
pub(crate) struct Row {
    #[serde(flatten)]
    pub finding: Finding,
    pub source: &'static str,
    pub statement: &'static str,
    pub checked: Option<String>,
    pub side_condition: Option<&'static str>,
    /// The first case that needs the side condition.
    pub exception: Option<String>,
    pub note: Option<String>,
    pub counterexample: Option<String>,
    #[serde(skip)]
    pub certified: bool,
}

/// A claim, and the range to check it on.
pub(crate) struct Planned {
    pub claim: Claim,
    range: Range,
    /// Why that is not the range that was asked for.
    kept: Option<String>,
}

/// The claims that `only` names, or all. `asked` overrides the parameters that it has.
pub(crate) fn plan(only: &[String], asked: Range) -> Result<Vec<Planned>> {
    let planned = |claim: Claim| {
        let range = claim.range.overridden(asked);
        let steps = (claim.steps)(range);
        let amount = if steps < 1e19 {
            format!("about {steps:.0e}")
        } else {
            "over 1e19".to_owned()
        };
        if only.is_empty() && steps > MAX_UNNAMED_STEPS && range != claim.range {
            let kept = format!(
                "The default range is kept, since {range} would take {amount} steps; --only allows up to {MAX_STEPS:e}."
            );
            return Ok(Planned {
                claim,
                range: claim.range,
                kept: Some(kept),
            });
        }
        if steps > MAX_STEPS {
            return Err(Error::Limit(format!(
                "{} on {range} would take {amount} steps, and is past the limit of {MAX_STEPS:e}",
                claim.id
            )));
        }
        Ok(Planned {
            claim,
            range,
            kept: None,
        })
    };
    CLAIMS
        .into_iter()
        .filter(|claim| only.is_empty() || only.iter().any(|id| id == claim.id))
        .map(planned)
        .collect()
}

impl Planned {
    pub fn is_certified(&self) -> bool {
        self.claim.certified
    }

    pub fn check(&self, run: &Run) -> Result<Row> {
        self.check_on(&Subject::REAL, run)
    }

    fn check_on(&self, subject: &Subject, run: &Run) -> Result<Row> {
        let Self { claim, range, .. } = *self;
        run.proceed()?;
        let record = (claim.check)(&Scope {
            range,
            figures: claim.figures,
            subject,
            run: &run.unobserved(),
        })?;
        let status = record.status();
        let Record {
            cases,
            failures,
            figures,
            counterexample,
            exception,
            note,
        } = record;
        let empty = (cases == 0 && range != Range::NONE && note.is_none())
            .then(|| format!("The range {range} holds no case."));
        let notes: Vec<String> = [
            empty,
            note,
            claim.note.map(str::to_owned),
            self.kept.clone(),
        ]
        .into_iter()
        .flatten()
        .collect();
        let over = if range == Range::NONE {
            String::new()
        } else {
            format!("{range}: ")
        };
        Ok(Row {
            finding: Finding {
                id: claim.id,
                range,
                cases,
                failures,
                figures,
                status,
            },
            source: claim.source,
            statement: claim.statement,
            checked: (cases > 0)
                .then(|| format!("{over}{} {}", indicatif::HumanCount(cases), claim.cases)),
            side_condition: claim.side_condition,
            exception,
            note: (!notes.is_empty()).then(|| notes.join(" ")),
            counterexample,
            certified: claim.certified,
        })
    }
}
