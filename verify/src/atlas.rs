//! What checked certificates prove of s(w, t), by the rules in `bounds.rs`.

use std::cmp::Reverse;

use serde::Serialize;

use crate::bounds::{Size, costs_no_more, trivial};
use crate::proved::Proved;
use crate::statement::Domain;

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

impl Evidence {
    fn size(&self) -> Size {
        (self.w.into(), self.t.into(), self.domain)
    }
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
    pub(crate) fn is_exact(&self) -> bool {
        self.lower == self.upper
    }
}

/// The bounds on the least t at which s(w, t) = w. One without evidence is trivial.
#[derive(Serialize)]
pub(crate) struct Threshold {
    pub w: u32,
    pub lower: u32,
    pub upper: Option<u32>,
    /// A cost below w at `lower` - 1 tasks.
    pub lower_from: Option<Evidence>,
    /// That cost w is forced at `upper` tasks.
    pub upper_from: Option<Evidence>,
}

/// The bounds that certificates give directly.
#[derive(Default)]
pub(crate) struct Atlas {
    lower: Vec<Evidence>,
    upper: Vec<Evidence>,
}

impl Atlas {
    /// The certificate must have been checked in full.
    pub(crate) fn learn(&mut self, certificate: &str, proved: &Proved) {
        let (Some(w), Some(t), Some(domain)) = (proved.w, proved.t, proved.domain) else {
            return;
        };
        let evidence = |bound| Evidence {
            bound,
            certificate: certificate.to_owned(),
            w,
            t,
            domain,
        };
        self.lower.extend(proved.lower.map(evidence));
        self.upper.extend(proved.upper.map(evidence));
    }

    /// The best bounds, each from the nearest certificate that gives it. Bounds that cross would
    /// mean a fault in the checker.
    pub(crate) fn cell(&self, w: u32, t: u32) -> Result<Cell, String> {
        let here = (w.into(), t.into(), Domain::Multisets);
        let [least, most] = <[u64; 2]>::from(trivial(here)).map(|bound| bound as u32);
        let distance = |fact: &Evidence| fact.w.abs_diff(w) + fact.t.abs_diff(t);
        let raises = |fact: &&Evidence| fact.bound > least && costs_no_more(fact.size(), here);
        let lowers = |fact: &&Evidence| fact.bound < most && costs_no_more(here, fact.size());
        let below = self.lower.iter().filter(raises);
        let above = self.upper.iter().filter(lowers);
        let lower_from = below.min_by_key(|fact| (Reverse(fact.bound), distance(fact)));
        let upper_from = above.min_by_key(|fact| (fact.bound, distance(fact)));
        let lower = lower_from.map_or(least, |fact| fact.bound);
        let upper = upper_from.map_or(most, |fact| fact.bound);
        if lower > upper {
            return Err(format!(
                "the checker is at fault: it accepts {lower} <= s({w}, {t}) <= {upper}"
            ));
        }
        Ok(Cell {
            w,
            t,
            lower,
            upper,
            lower_from: lower_from.cloned(),
            upper_from: upper_from.cloned(),
        })
    }

    /// Both bounds of a cell grow with t, so each reaches w once and stays there.
    pub(crate) fn threshold(&self, w: u32) -> Result<Threshold, String> {
        // Up to w tasks, the trivial bound is below w.
        let mut cheaper = self.cell(w, w)?;
        loop {
            match self.cell(w, cheaper.t + 1)? {
                next if next.upper < w => cheaper = next,
                _ => break,
            }
        }
        let lower = cheaper.t + 1;
        // Only a lower bound for w workers can be as high as w, so it starts at its own t.
        let mut starts: Vec<u32> = self.lower.iter().map(|fact| fact.t.max(lower)).collect();
        starts.push(lower);
        starts.sort_unstable();
        starts.dedup();
        let mut cells = starts.into_iter().map(|t| self.cell(w, t));
        let forced = cells.find(|cell| !cell.as_ref().is_ok_and(|cell| cell.lower < w));
        let forced = forced.transpose()?;
        Ok(Threshold {
            w,
            lower,
            upper: forced.as_ref().map(|cell| cell.t),
            lower_from: cheaper.upper_from,
            upper_from: forced.and_then(|cell| cell.lower_from),
        })
    }
}
