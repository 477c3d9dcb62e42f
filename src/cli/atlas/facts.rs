//! What a set of checked certificates proves of s(w, t). docs/atlas.md proves each rule.

use std::path::PathBuf;

use serde::Serialize;
use wta_check::{Domain, Proved};

use crate::{Error, Result};

/// A bound, and the certificate that it comes from.
#[derive(Clone, Serialize)]
pub(crate) struct Evidence {
    #[serde(skip)]
    bound: u32,
    pub certificate: String,
    pub w: u32,
    pub t: u32,
    pub domain: Domain,
}

/// The bounds on s(w, t). One without evidence is trivial.
#[derive(Serialize)]
pub(crate) struct Cell {
    pub w: u32,
    pub t: u32,
    pub lower: u32,
    pub upper: u32,
    pub lower_from: Option<Evidence>,
    pub upper_from: Option<Evidence>,
}

impl Cell {
    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }
}

/// The bounds that certificates give directly.
#[derive(Default)]
pub(crate) struct Facts {
    lower: Vec<Evidence>,
    upper: Vec<Evidence>,
}

/// Whether s(smaller) <= s(larger) by adding tasks, and adding a task and a worker together.
/// Adding a worker alone is not known to keep the order.
fn at_most((w, t): (u32, u32), (larger_w, larger_t): (u32, u32)) -> bool {
    w <= larger_w && t <= larger_t && larger_w - w <= larger_t - t
}

impl Facts {
    pub fn learn(&mut self, certificate: PathBuf, proved: &Proved) {
        let (Some(w), Some(t), Some(domain)) = (proved.w, proved.t, proved.domain) else {
            return;
        };
        let certificate = certificate.to_string_lossy();
        let evidence = |bound| Evidence {
            bound,
            certificate: certificate.to_string(),
            w,
            t,
            domain,
        };
        // Sets are multisets, so a cost that they force is forced; but a table for them is too small.
        if matches!(domain, Domain::Sets | Domain::Multisets) {
            self.lower.extend(proved.lower.map(evidence));
        }
        if domain == Domain::Multisets {
            self.upper.extend(proved.upper.map(evidence));
        }
    }

    /// The best bounds, each from the nearest certificate that gives it.
    pub fn cell(&self, w: u32, t: u32) -> Result<Cell> {
        let (least, most) = (u32::from(t > 1), w.min(t - 1));
        let distance = |fact: &Evidence| fact.w.abs_diff(w) + fact.t.abs_diff(t);
        let below = self
            .lower
            .iter()
            .filter(|fact| fact.bound > least && at_most((fact.w, fact.t), (w, t)));
        let above = self
            .upper
            .iter()
            .filter(|fact| fact.bound < most && at_most((w, t), (fact.w, fact.t)));
        let lower_from = below
            .min_by_key(|fact| (std::cmp::Reverse(fact.bound), distance(fact)))
            .cloned();
        let upper_from = above
            .min_by_key(|fact| (fact.bound, distance(fact)))
            .cloned();
        let lower = lower_from.as_ref().map_or(least, |fact| fact.bound);
        let upper = upper_from.as_ref().map_or(most, |fact| fact.bound);
        if lower > upper {
            return Err(Error::Internal(format!(
                "accepted certificates give {lower} <= s({w}, {t}) <= {upper}"
            )));
        }
        Ok(Cell {
            w,
            t,
            lower,
            upper,
            lower_from,
            upper_from,
        })
    }
}
