//! The witnesses of a result, each with the answers that show it.

use std::sync::Arc;

use super::measure::{Rule, Rules, imbalance, loads};
use super::pass::{Figures, Peak};
use super::question::{Bounds, Coverage, Question};
use super::skew::{EVEN, Relief};
use crate::function::owners::{Mismatch, Owners};
use crate::problem::fleet::{Change, Decimal, Fleet, State};
use crate::{Error, Result};

/// A state, and the function's answer there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Answer {
    pub state: State,
    pub owners: Vec<u32>,
}

/// A pair.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shift {
    pub from: Answer,
    pub to: Answer,
    /// What `to` has beyond the changes of `from`.
    pub added: Vec<Change>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Findings {
    pub fleet: Arc<Fleet>,
    pub bounds: Bounds,
    pub coverage: Coverage,
    /// The figures that are over their bounds: each one's name, value and bound.
    pub over: Vec<(&'static str, String, String)>,
    /// Each backend's load when all are live, if that state was answered.
    pub loads: Option<Vec<u32>>,
    /// With its first key that breaks a rule.
    pub failure: Option<(Answer, u32, Rule)>,
    pub moved: Option<Shift>,
    pub excess: Option<Shift>,
    /// With the first backend that has the imbalance.
    pub uneven: (Answer, u32),
    pub skewed: Option<(Answer, Relief)>,
    /// How many keys differ, and the first of them. The second answer is the second function's.
    pub differing: Option<(u32, Mismatch)>,
    /// Two answers for one state.
    pub varied: Option<Mismatch>,
    /// A shortest walk that ends in another answer than a fresh start gives.
    pub walk: Option<Mismatch>,
}

impl Bounds {
    fn over(&self, figures: &Figures) -> Vec<(&'static str, String, String)> {
        let whole = |name, peak: Option<Peak>, bound: Option<u32>| {
            let (figure, bound) = (peak?.figure, bound?);
            (figure > bound.into()).then(|| (name, figure.to_string(), bound.to_string()))
        };
        let skew = figures.skew.map(|peak| Decimal::hundredths(peak.figure));
        let skew = skew.zip(self.skew).filter(|(skew, bound)| skew > bound);
        let all = [
            whole("excess", figures.excess, self.excess),
            whole("imbalance", figures.imbalance, self.imbalance),
            skew.map(|(skew, bound)| ("skew", skew.to_string(), bound.to_string())),
            whole("differing", figures.differing, self.differing),
        ];
        all.into_iter().flatten().collect()
    }

    pub(super) fn are_broken_by(&self, figures: &Figures) -> bool {
        figures.failure.is_some() || !self.over(figures).is_empty()
    }
}

impl Findings {
    /// Measures the witnesses' states again, for what the pass does not keep.
    pub(super) fn new(
        question: &Question,
        figures: &Figures,
        owners: &[Owners],
        coverage: Coverage,
        [varied, walk]: [Option<Mismatch>; 2],
    ) -> Result<Self> {
        let (fleet, rules) = (&question.fleet, Rules::new(&question.fleet));
        let answer = |rank| Answer {
            state: fleet.state(rank),
            owners: owners[0].row(rank),
        };
        let shift = |peak: Peak| {
            let (from, to) = (answer(peak.rank), answer(peak.to));
            let added = to.state.added_to(&from.state);
            Shift { from, to, added }
        };
        let failure = figures.failure.map(answer).and_then(|failing| {
            let (key, rule) = rules.fault(&failing.state, &failing.owners)?;
            Some((failing, key, rule))
        });
        let skewed = figures.skew.map(|peak| answer(peak.rank)).and_then(|at| {
            let relief = rules.skew(&at.state, &at.owners, &loads(fleet, &at.owners))?;
            Some((at, relief))
        });
        let differing = figures.differing.and_then(|peak| {
            let (ours, theirs) = (answer(peak.rank), owners.get(1)?.row(peak.rank));
            let first = Mismatch::of(fleet, &ours.state.members, &ours.owners, &theirs)?;
            Some((peak.figure as u32, first))
        });
        let agrees = failure.is_some() == figures.failure.is_some()
            && skewed.as_ref().map(|found| found.1.hundredths)
                == figures.skew.map(|peak| peak.figure);
        let Some(uneven) = figures
            .imbalance
            .filter(|_| agrees)
            .map(|peak| answer(peak.rank))
        else {
            return Err(Error::Internal(format!(
                "a witness does not show its figure for {fleet}"
            )));
        };
        let (_, backend) = imbalance(fleet, &uneven.state, &loads(fleet, &uneven.owners));
        Ok(Self {
            fleet: Arc::clone(fleet),
            bounds: question.bounds,
            coverage,
            over: question.bounds.over(figures),
            loads: (owners[0].known[0] && fleet.state(0).changes.is_empty())
                .then(|| loads(fleet, &owners[0].row(0))[1..=fleet.backends() as usize].to_vec()),
            failure,
            moved: figures.moved.map(shift),
            excess: figures.excess.map(shift),
            uneven: (uneven, backend),
            skewed,
            differing,
            varied,
            walk,
        })
    }

    pub fn skew(&self) -> Decimal {
        Decimal::hundredths(
            self.skewed
                .as_ref()
                .map_or(EVEN, |found| found.1.hundredths),
        )
    }

    /// `None` without a second function.
    pub fn most_differing(&self) -> Option<u32> {
        (self.bounds.differing).map(|_| self.differing.as_ref().map_or(0, |found| found.0))
    }

    /// Whether the figure of this name is over its bound.
    pub fn is_over(&self, figure: &str) -> bool {
        self.over.iter().any(|(name, ..)| *name == figure)
    }
}
