//! Adding up the cases of a row.

use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::AddAssign;

use crate::fraction::Fraction;
use crate::rejection::Rejection;
use crate::statement::Figure;

/// A row's count and its figures, unless its range is past the limits.
pub(super) type Worked = Result<(Count, BTreeMap<String, Option<Figure>>), Rejection>;

#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    pub cases: u64,
    pub failures: u64,
    /// Cases that the row counts apart: its `exceptions`, or the `informative` ones.
    pub marked: u64,
    /// The extremes of whatever the row measures.
    pub least: Option<Fraction>,
    pub greatest: Option<Fraction>,
}

impl Count {
    /// One case.
    pub(super) fn case(fails: bool) -> Self {
        Self {
            cases: 1,
            failures: fails.into(),
            ..Self::default()
        }
    }

    pub(super) fn marked_if(self, marked: bool) -> Self {
        Self {
            marked: marked.into(),
            ..self
        }
    }

    pub(super) fn measuring(self, value: Fraction) -> Self {
        Self {
            least: Some(value),
            greatest: Some(value),
            ..self
        }
    }

    /// Ends a row with these figures.
    pub(super) fn with<const N: usize>(self, figures: [(&str, Option<Figure>); N]) -> Worked {
        Ok((
            self,
            figures
                .map(|(name, figure)| (name.to_owned(), figure))
                .into(),
        ))
    }
}

impl AddAssign for Count {
    fn add_assign(&mut self, other: Self) {
        self.cases += other.cases;
        self.failures += other.failures;
        self.marked += other.marked;
        self.least = self.least.into_iter().chain(other.least).min();
        self.greatest = self.greatest.max(other.greatest);
    }
}

impl Sum for Count {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        let mut sum = Self::default();
        counts.for_each(|count| sum += count);
        sum
    }
}

pub(super) fn number(count: u64) -> Option<Figure> {
    Some(Figure::Count(count))
}

/// An extreme of measures that all have the denominator 1.
pub(super) fn whole(extreme: Option<Fraction>) -> Option<Figure> {
    extreme.map(|value| Figure::Count(value.0))
}

pub(super) fn fraction(extreme: Option<Fraction>) -> Option<Figure> {
    extreme.map(|value| Figure::Fraction(value.lowest_terms()))
}
