//! The atlas in the words that its formats share.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::atlas::{Cell, Evidence, Threshold};

pub(super) struct Grid {
    /// Row by row.
    pub cells: Vec<Cell>,
    pub columns: usize,
    /// From w = 2.
    pub thresholds: Vec<Threshold>,
}

/// `3`, or `3-4`.
pub(super) fn value(cell: &Cell) -> String {
    match cell.is_exact() {
        true => cell.lower.to_string(),
        false => format!("{}-{}", cell.lower, cell.upper),
    }
}

/// `5`, `17 to 40`, or `17 or more`.
pub(super) fn interval(threshold: &Threshold) -> String {
    match (threshold.lower, threshold.upper) {
        (lower, None) => format!("{lower} or more"),
        (lower, Some(upper)) if lower == upper => lower.to_string(),
        (lower, Some(upper)) => format!("{lower} to {upper}"),
    }
}

/// The number of tasks from which the proof of the paper's Theorem 3 forces cost w >= 2: the bound
/// of Erdős and Rado on a Ramsey number. With k = w! it is the tower k^(k^(w-1))^...^(k^2)^(k+1).
pub(super) fn papers_bound(w: u32) -> String {
    if w > 4 {
        return format!("a tower of {w} numbers");
    }
    let k: u32 = (1..=w).product();
    let middle = (2..w).rev().map(|power| k.pow(power));
    [k].into_iter().chain(middle).chain([k + 1]).join("^")
}

/// A file's name, with nothing that a terminal or an XML parser would act on.
fn name(evidence: &Evidence) -> String {
    let shown = |c: char| match c {
        '\\' | '\'' | '"' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    evidence.certificate.chars().map(shown).collect()
}

/// What a bound in the row for w workers rests on, unless it is trivial.
pub(super) fn source(w: u32, from: &Option<Evidence>, network: Option<u32>) -> Option<String> {
    match (from, network) {
        (Some(from), _) => Some(name(from)),
        (_, Some(workers)) if workers == w => Some("the proved bound of network".into()),
        (_, Some(workers)) => Some(format!("the proved bound of network at w = {workers}")),
        (None, None) => None,
    }
}

/// `(3, 5-10)` and `(4, 6)`.
fn places(cells: &[&Cell]) -> Vec<String> {
    let runs = cells.chunk_by(|a, b| a.w == b.w && a.t + 1 == b.t);
    let place = |run: &[&Cell]| match run {
        [first, .., last] => format!("({}, {}-{})", first.w, first.t, last.t),
        _ => format!("({}, {})", run[0].w, run[0].t),
    };
    runs.map(place).collect()
}

/// A bound that is not trivial, the cells that rest on it, and its source.
pub(super) struct Support {
    pub bound: String,
    pub places: Vec<String>,
    pub source: String,
}

impl Grid {
    pub fn exact(&self) -> usize {
        self.cells.iter().filter(|cell| cell.is_exact()).count()
    }

    /// What the cells rest on, and then what the thresholds do.
    pub fn supports(&self) -> Vec<Support> {
        let mut served = BTreeMap::<_, Vec<&Cell>>::new();
        for cell in &self.cells {
            for (side, bound, from, network) in [
                ("at least", cell.lower, &cell.lower_from, None),
                ("at most", cell.upper, &cell.upper_from, cell.upper_network),
            ] {
                if let Some(source) = source(cell.w, from, network) {
                    let size = from.as_ref().map(|from| (from.w, from.t));
                    let key = (side, bound, size, source);
                    served.entry(key).or_default().push(cell);
                }
            }
        }
        let mut supports = Vec::new();
        for ((side, bound, _, source), cells) in served {
            supports.push(Support {
                bound: format!("{side} {bound}"),
                places: places(&cells),
                source,
            });
        }
        for threshold in &self.thresholds {
            let (w, upper) = (threshold.w, threshold.upper.unwrap_or(0));
            let below = source(w, &threshold.lower_from, threshold.lower_network);
            for (side, t, source) in [
                ("less than", threshold.lower - 1, below),
                ("at least", upper, source(w, &threshold.upper_from, None)),
            ] {
                let beyond_the_grid = source.filter(|_| t as usize > self.columns);
                supports.extend(beyond_the_grid.map(|source| Support {
                    bound: format!("{side} {w}"),
                    places: vec![format!("({w}, {t})")],
                    source,
                }));
            }
        }
        supports
    }
}
