//! Exact numbers with up to three decimals.

use std::fmt;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// So many thousandths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Decimal(pub u64);

impl Decimal {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1000);
    /// Up to here a decimal has at most 15 digits, which survive a float.
    pub const MAX: Self = Self::whole(10_u64.pow(12));

    pub const fn whole(number: u64) -> Self {
        Self(1000 * number)
    }

    pub fn as_whole(self) -> Option<u64> {
        self.0.is_multiple_of(1000).then_some(self.0 / 1000)
    }

    /// Reads text such as `2`, `0.5` or `1.250`, up to [`Self::MAX`].
    pub fn parse(text: &str) -> Option<Self> {
        let (whole, part) = text.split_once('.').unwrap_or((text, ""));
        let part = part.trim_end_matches('0');
        let is_plain = text.contains(|c: char| c.is_ascii_digit()) && part.len() <= 3;
        let number = Self(format!("{whole}{part:0<3}").parse().ok()?);
        (is_plain && !part.contains('+') && number <= Self::MAX).then_some(number)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let text = format!("{}.{:03}", self.0 / 1000, self.0 % 1000);
        formatter.write_str(text.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, json: S) -> Result<S::Ok, S::Error> {
        match self.as_whole() {
            Some(whole) => json.serialize_u64(whole),
            None => json.serialize_f64(self.0 as f64 / 1000.0),
        }
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        // A float is printed with the fewest digits that give it back.
        let text = f64::deserialize(json)?.to_string();
        let wrong = || Error::custom(format!("{text} is over 10^12, or has over three decimals"));
        Self::parse(&text).ok_or_else(wrong)
    }
}
