//! Exact ratios.

use std::cmp::Ordering;
use std::fmt;

/// A numerator, and a denominator that is not 0.
#[derive(Clone, Copy)]
pub(crate) struct Fraction(pub u64, pub u64);

impl Fraction {
    pub(crate) fn lowest_terms(self) -> [u64; 2] {
        let Self(mut a, mut b) = self;
        while b != 0 {
            (a, b) = (b, a % b);
        }
        [self.0 / a, self.1 / a]
    }
}

impl Ord for Fraction {
    fn cmp(&self, other: &Self) -> Ordering {
        let cross = |a: &Self, b: &Self| u128::from(a.0) * u128::from(b.1);
        cross(self, other).cmp(&cross(other, self))
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Fraction {}

impl fmt::Display for Fraction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.lowest_terms() {
            [whole, 1] => write!(formatter, "{whole}"),
            [numerator, denominator] => write!(formatter, "{numerator}/{denominator}"),
        }
    }
}
