//! What the cases of a claim come to.

use std::fmt;

use itertools::Itertools;
use serde::{Serialize, Serializer};

use crate::format::grouped;
use crate::problem::Ratio;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Status {
    Confirmed,
    Refuted,
    Vacuous,
    OutOfReach,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Confirmed => "confirmed",
            Self::Refuted => "refuted",
            Self::Vacuous => "vacuous",
            Self::OutOfReach => "out-of-reach",
        })
    }
}

/// How the values of a figure combine.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fold {
    Sum,
    Least,
    Greatest,
}

/// The cases in which a bound beats the trivial one.
pub(super) const INFORMATIVE: (&str, Fold) = ("informative", Fold::Sum);
/// The cases that need the side condition, or that a row of the project counts apart.
pub(super) const EXCEPTIONS: (&str, Fold) = ("exceptions", Fold::Sum);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(untagged)]
pub(super) enum Figure {
    Count(u64),
    Fraction(Ratio),
}

impl From<u64> for Figure {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<Ratio> for Figure {
    fn from(ratio: Ratio) -> Self {
        Self::Fraction(ratio)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Figures(Vec<(&'static str, Fold, Option<Figure>)>);

impl Serialize for Figures {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, _, value)| (name, value)))
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self
            .0
            .iter()
            .filter_map(|(name, _, value)| match (*value)? {
                Figure::Count(count) => Some(format!("{name} = {}", grouped(count))),
                Figure::Fraction(ratio) => Some(format!("{name} = {ratio}")),
            });
        shown.format("; ").fmt(f)
    }
}

#[derive(Default)]
pub(super) struct Cases {
    pub count: u64,
    pub failures: u64,
    pub figures: Figures,
    pub counterexample: Option<String>,
    pub exception: Option<String>,
    pub note: Option<String>,
    /// For the row's line, where its source and the number of cases would say too little.
    pub gist: Option<String>,
}

impl Cases {
    pub fn new(figures: &[(&'static str, Fold)]) -> Self {
        let start = |&(name, fold)| {
            let zero = matches!(fold, Fold::Sum).then_some(Figure::Count(0));
            (name, fold, zero)
        };
        Self {
            figures: Figures(figures.iter().map(start).collect()),
            ..Self::default()
        }
    }

    /// Counts a case. `describe` is asked only about the first that fails.
    #[inline]
    pub fn case(&mut self, holds: bool, describe: impl FnOnce() -> String) {
        self.count += 1;
        if !holds {
            self.failures += 1;
            self.counterexample.get_or_insert_with(describe);
        }
    }

    /// Counts a case among the `exceptions` too.
    pub fn except(&mut self, describe: impl FnOnce() -> String) {
        self.put(EXCEPTIONS.0, 1);
        self.exception.get_or_insert_with(describe);
    }

    /// Folds a value into a figure that the claim declares.
    pub fn put(&mut self, figure: &str, value: impl Into<Figure>) {
        let value = value.into();
        let declared = self.figures.0.iter_mut().find(|(name, ..)| *name == figure);
        debug_assert!(declared.is_some(), "{figure} is not declared");
        if let Some((_, fold, held)) = declared {
            *held = Some(match (*fold, *held, value) {
                (Fold::Sum, Some(Figure::Count(sum)), Figure::Count(more)) => {
                    Figure::Count(sum + more)
                }
                (Fold::Least, Some(least), _) => least.min(value),
                (Fold::Greatest, Some(greatest), _) => greatest.max(value),
                _ => value,
            });
        }
    }

    pub fn then(mut self, later: Self) -> Self {
        self.count += later.count;
        self.failures += later.failures;
        for (name, _, value) in later.figures.0 {
            value.into_iter().for_each(|value| self.put(name, value));
        }
        self.counterexample = self.counterexample.or(later.counterexample);
        self.exception = self.exception.or(later.exception);
        self
    }

    /// The figure of this name, if the claim declares it and it is a count.
    pub fn counted(&self, figure: &str) -> Option<u64> {
        self.figures.0.iter().find_map(|entry| match *entry {
            (name, _, Some(Figure::Count(count))) if name == figure => Some(count),
            _ => None,
        })
    }

    pub fn status(&self) -> Status {
        match (self.failures, self.count, self.counted(INFORMATIVE.0)) {
            (1.., ..) => Status::Refuted,
            (_, 0, _) => Status::OutOfReach,
            (.., Some(0)) => Status::Vacuous,
            _ => Status::Confirmed,
        }
    }
}
