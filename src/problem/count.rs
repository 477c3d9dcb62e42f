//! Closed-form counts, and the limits on what is enumerated.

use super::{Domain, Problem};
use crate::{Error, Result};

const MAX_ENUMERATED_TASKS: u32 = 1 << 20;
const MAX_PAIRS: u64 = 10u64.pow(18);

/// C(n, k), or `None` if it does not fit.
fn wide_binomial(n: u64, k: u64) -> Option<u128> {
    if k > n {
        return Some(0);
    }
    let k = k.min(n - k);
    (1..=k).try_fold(1u128, |so_far, i| {
        Some(so_far.checked_mul((n - k + i).into())? / u128::from(i))
    })
}

/// C(n, k), or `u64::MAX` if it is larger than that.
pub(crate) fn binomial(n: u64, k: u64) -> u64 {
    wide_binomial(n, k)
        .and_then(|value| value.try_into().ok())
        .unwrap_or(u64::MAX)
}

/// Stirling's formula where the sum would be long; good to the three digits that are shown.
fn log10_factorial(n: u64) -> f64 {
    if n < 100 {
        return (2..=n).map(|i| (i as f64).log10()).sum();
    }
    let n = n as f64;
    (n * n.ln() - n + (std::f64::consts::TAU * n).ln() / 2.0 + 1.0 / (12.0 * n))
        / std::f64::consts::LN_10
}

/// The number of pairs is the product of these two binomials.
fn pair_factors(problem: Problem) -> [(u64, u64); 2] {
    let (w, t) = (u64::from(problem.w), u64::from(problem.t));
    match problem.domain {
        Domain::Multisets => [(t + w - 2, w - 1), (t, 2)],
        Domain::Sets => [(t, w + 1), (w + 1, 2)],
        Domain::UpTo => [(t + w - 1, w - 1), (t + 1, 2)],
    }
}

fn pairs(problem: Problem) -> Option<u128> {
    let [first, second] = pair_factors(problem).map(|(n, k)| wide_binomial(n, k));
    first?.checked_mul(second?)
}

/// The size of a problem that is small enough to enumerate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Counts {
    pub states: u64,
    pub cores: u64,
    pub pairs: u64,
}

impl Problem {
    /// The error for a size past `limit`, with the number of pairs.
    pub(crate) fn too_large(self, limit: &str) -> Error {
        let pairs = pairs(self).map_or_else(
            || {
                let log = |(n, k): (u64, u64)| {
                    log10_factorial(n) - log10_factorial(k) - log10_factorial(n - k)
                };
                let log: f64 = pair_factors(self).into_iter().map(log).sum();
                format!("about {:.2}e{}", 10f64.powf(log.fract()), log.trunc())
            },
            |exact| exact.to_string(),
        );
        Error::Limit(format!(
            "{self} has {pairs} pairs, and is past the limit of {limit}"
        ))
    }

    /// Refuses a problem that is past the limits. Ranks are meaningful only after this succeeds.
    pub(crate) fn counts(self) -> Result<Counts> {
        let pairs = pairs(self)
            .and_then(|pairs| u64::try_from(pairs).ok())
            .filter(|&pairs| pairs <= MAX_PAIRS)
            .ok_or_else(|| self.too_large("10^18 pairs"))?;
        if self.t > MAX_ENUMERATED_TASKS {
            return Err(self.too_large(&format!("t = {MAX_ENUMERATED_TASKS}")));
        }
        Ok(Counts {
            states: self.states().count(),
            cores: self.cores().count(),
            pairs,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(w: u32, t: u32) -> String {
        Problem::new(w, t, Domain::Multisets)
            .and_then(Problem::counts)
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn refusals_give_the_number_of_pairs() {
        assert!(
            refusal(30, 30).contains("has 13079260927300352400 pairs"),
            "{}",
            refusal(30, 30)
        );
        assert!(
            refusal(100, 100).contains("about 1.13e62 pairs"),
            "{}",
            refusal(100, 100)
        );
        assert!(refusal(1, 1 << 21).contains("has 2199022206976 pairs"));
        assert!(refusal(u32::MAX, u32::MAX).contains("about"));
    }

    #[test]
    fn binomials_saturate() {
        assert_eq!(binomial(67, 33), 14_226_520_737_620_288_370);
        assert_eq!(binomial(68, 34), u64::MAX);
        assert_eq!(binomial(3, 4), 0);
    }
}
