//! The values of flags that are more than one number or word.

use std::fmt::{self, Display};

use itertools::Itertools;

use crate::decimal::Decimal;
use crate::proved::Proved;

/// Items with commas between them.
#[derive(Clone, Debug)]
pub(super) struct List<T>(pub Vec<T>);

impl<T: Display> Display for List<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().format(",").fmt(formatter)
    }
}

pub(super) fn numbers(text: &str) -> Result<List<u64>, &'static str> {
    let number = |item: &str| item.trim().parse().ok().filter(|&number| number > 0);
    let numbers: Option<_> = text.split(',').map(number).collect();
    let expected = "expected whole numbers from 1, with commas between";
    numbers.map(List).ok_or(expected)
}

pub(super) fn weight(text: &str) -> Option<Decimal> {
    Decimal::parse(text.trim()).filter(|&number| number > Decimal::ZERO)
}

pub(super) fn decimals(text: &str) -> Result<List<Decimal>, &'static str> {
    let decimals: Option<_> = text.split(',').map(weight).collect();
    let expected = "expected numbers above 0 with at most three decimals, with commas between";
    decimals.map(List).ok_or(expected)
}

pub(super) fn factors(text: &str) -> Result<List<Decimal>, &'static str> {
    let factors = decimals(text)?;
    let are_changes = factors.0.iter().chain([&Decimal::ONE]).all_unique();
    are_changes
        .then_some(factors)
        .ok_or("a factor cannot be 1, or repeated")
}

pub(super) fn skew(text: &str) -> Result<Decimal, &'static str> {
    let skew = weight(text).filter(|&skew| skew >= Decimal::ONE);
    skew.ok_or("expected a ratio from 1, with at most three decimals")
}

pub(super) fn sha256(text: &str) -> Result<String, &'static str> {
    let is_hash = text.len() == 64 && text.bytes().all(|digit| digit.is_ascii_hexdigit());
    let hash = is_hash.then(|| text.to_ascii_lowercase());
    hash.ok_or("expected 64 hex digits, as sha256sum prints for the stored table")
}

#[derive(Clone, Debug)]
pub(super) enum Backends {
    Count(u32),
    Named(List<String>),
}

pub(super) fn backends(text: &str) -> Result<Backends, &'static str> {
    let expected = "expected a count, or different names with commas between";
    if text
        .trim()
        .trim_start_matches('+')
        .bytes()
        .all(|byte| byte.is_ascii_digit())
    {
        return text.trim().parse().map(Backends::Count).or(Err(expected));
    }
    let names = text
        .split(',')
        .map(|name| name.trim().to_owned())
        .collect_vec();
    let are_names = names.iter().all_unique() && !names.iter().any(String::is_empty);
    are_names
        .then_some(Backends::Named(List(names)))
        .ok_or(expected)
}

impl Backends {
    pub fn count(&self) -> u32 {
        match self {
            Self::Count(count) => *count,
            Self::Named(names) => names.0.len() as u32,
        }
    }

    /// Backends without names are called by their numbers.
    pub fn are_those_of(&self, proved: &Proved) -> bool {
        let numbers = || (1..=self.count()).map(|n| n.to_string()).collect();
        proved.t == Some(self.count())
            && match self {
                Self::Count(_) => true,
                Self::Named(names) => names.0 == proved.names.clone().unwrap_or_else(numbers),
            }
    }
}

impl Display for Backends {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(formatter),
            Self::Named(names) => names.fmt(formatter),
        }
    }
}
