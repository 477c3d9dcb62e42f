//! Exact weights, factors and ratios.

use std::fmt;

const ONE: u64 = 1_000_000;

/// A number of millionths. A user's has three decimals, and a weight times a factor has six.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Decimal(pub u64);

impl Decimal {
    pub const ONE: Self = Self(ONE);

    /// `value`, if it is above 0, at most `most`, and has up to three decimals.
    pub fn new(value: f64, most: u32) -> Option<Self> {
        let thousandths = (value * 1e3).round();
        let is_fit = value > 0.0 && value <= most.into() && thousandths / 1e3 == value;
        is_fit.then(|| Self(thousandths as u64 * 1000))
    }

    pub fn hundredths(count: u64) -> Self {
        Self(count * (ONE / 100))
    }

    /// Both must have come from [`Self::new`].
    pub fn times(self, factor: Self) -> Self {
        Self(self.0 / 1000 * (factor.0 / 1000))
    }

    pub fn is_whole(self) -> bool {
        self.0.is_multiple_of(ONE)
    }

    pub fn to_f64(self) -> f64 {
        // Thousandths stay below 2^53, so the quotient is the nearest double.
        match self.0 % 1000 {
            0 => (self.0 / 1000) as f64 / 1e3,
            _ => self.0 as f64 / 1e6,
        }
    }
}

/// The shortest exact form.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{}.{:06}", self.0 / ONE, self.0 % ONE);
        f.write_str(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl serde::Serialize for Decimal {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.is_whole() {
            true => out.serialize_u64(self.0 / ONE),
            false => out.serialize_f64(self.to_f64()),
        }
    }
}
