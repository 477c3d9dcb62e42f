//! What checked certificates prove of s(w, t), by the rules in `bounds.rs`.

use std::cmp::Reverse;

use serde::Serialize;

use crate::bounds::{Size, costs_no_more, network, trivial};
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

/// If a function for `given` yields one for `wanted`, how much more that may cost.
///
/// Each worker that is added costs 1: it takes the greatest task, and of the others' tasks at most
/// one changes in a step. No longer chain of the rules does better.
fn surcharge(given: Size, wanted: Size) -> Option<u32> {
    let added = wanted.0.saturating_sub(given.0);
    costs_no_more((wanted.0 - added, wanted.1, wanted.2), given).then_some(added as u32)
}

/// The best bound that `network` gives, and the workers that it is run with. Its bound jumps after
/// each power of two, where it may be better to add the other workers one by one.
fn by_network(w: u32, t: u32) -> (u32, u32) {
    let with = |fewer: u32| (network(fewer.into(), t.into()) as u32 + w - fewer, fewer);
    let powers = (0..=w.ilog2()).map(|power| with(1 << power));
    powers.fold(with(w), Ord::min)
}

/// The bounds on s(w, t). One that has no source here is trivial.
#[derive(Serialize)]
pub(crate) struct Cell {
    pub w: u32,
    pub t: u32,
    pub lower: u32,
    pub upper: u32,
    pub lower_from: Option<Evidence>,
    pub upper_from: Option<Evidence>,
    /// The workers at which `network`'s bound is taken, if `upper` rests on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper_network: Option<u32>,
}

impl Cell {
    pub(crate) fn is_exact(&self) -> bool {
        self.lower == self.upper
    }
}

/// The bounds on the least t at which s(w, t) = w. One that has no source here is trivial.
#[derive(Serialize)]
pub(crate) struct Threshold {
    pub w: u32,
    pub lower: u32,
    pub upper: Option<u32>,
    /// A cost below w at `lower` - 1 tasks.
    pub lower_from: Option<Evidence>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_network: Option<u32>,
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
        let distance = |fact: &Evidence| {
            let (workers, tasks) = (fact.w.abs_diff(w), fact.t.abs_diff(t));
            u64::from(workers) + u64::from(tasks)
        };
        let below = self.lower.iter().filter_map(|fact| {
            let more = surcharge(here, fact.size())?;
            Some((fact.bound.saturating_sub(more), more, fact))
        });
        let above = self.upper.iter().filter_map(|fact| {
            let more = surcharge(fact.size(), here)?;
            Some((fact.bound + more, more, fact))
        });
        let (lower, lower_from) = below
            .filter(|&(bound, ..)| bound > least)
            .min_by_key(|&(bound, more, fact)| (Reverse(bound), more, distance(fact)))
            .map_or((least, None), |(bound, _, fact)| (bound, Some(fact)));
        let (upper, upper_from) = above
            .filter(|&(bound, ..)| bound < most)
            .min_by_key(|&(bound, more, fact)| (bound, more, distance(fact)))
            .map_or((most, None), |(bound, _, fact)| (bound, Some(fact)));
        let (upper, upper_from, upper_network) = match by_network(w, t) {
            (bound, workers) if bound < upper => (bound, None, Some(workers)),
            _ => (upper, upper_from, None),
        };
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
            upper_network,
        })
    }

    /// Both bounds of a cell grow with t, so each reaches w once and stays there.
    pub(crate) fn threshold(&self, w: u32) -> Result<Threshold, String> {
        // Up to w tasks, the trivial bound is below w.
        let mut cheaper = self.cell(w, w)?;
        let mut too_many = u32::MAX;
        while cheaper.t + 1 < too_many {
            match self.cell(w, cheaper.t.midpoint(too_many))? {
                middle if middle.upper < w => cheaper = middle,
                middle => too_many = middle.t,
            }
        }
        let lower = cheaper.t + 1;
        // Only a lower bound for w workers or more can be as high as w, so it starts at its own t.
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
            lower_network: cheaper.upper_network,
            upper_from: forced.and_then(|cell| cell.lower_from),
        })
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    /// Applies one step of each rule until nothing changes, on a grid that holds all the evidence.
    fn by_single_steps(atlas: &Atlas, rows: usize, columns: usize) -> Vec<Vec<[u32; 2]>> {
        let cells = || iproduct!(1..=rows, 1..=columns);
        let mut grid = vec![vec![[0, 0]; columns + 1]; rows + 1];
        for (w, t) in cells() {
            let most = (w.min(t - 1) as u32).min(network(w as u64, t as u64) as u32);
            grid[w][t] = [u32::from(t > 1), most];
        }
        for (side, facts) in [&atlas.lower, &atlas.upper].into_iter().enumerate() {
            for fact in facts {
                grid[fact.w as usize][fact.t as usize][side] = fact.bound;
            }
        }
        loop {
            let before = grid.clone();
            for (w, t) in cells() {
                // Each says s(w, t) <= s(v, u) + more.
                for (v, u, more) in [(w, t + 1, 0), (w + 1, t + 1, 0), (w - 1, t, 1)] {
                    if (1..=rows).contains(&v) && u <= columns {
                        grid[w][t][1] = grid[w][t][1].min(grid[v][u][1] + more);
                        grid[v][u][0] = grid[v][u][0].max(grid[w][t][0].saturating_sub(more));
                    }
                }
            }
            if grid == before {
                return grid;
            }
        }
    }

    fn knowing(lower: &[[u32; 3]], upper: &[[u32; 3]]) -> Atlas {
        let fact = |&[w, t, bound]: &[u32; 3]| Evidence {
            bound,
            certificate: String::new(),
            w,
            t,
            domain: Domain::Multisets,
        };
        let [lower, upper] = [lower, upper].map(|facts| facts.iter().map(fact).collect());
        Atlas { lower, upper }
    }

    #[test]
    fn each_cell_is_where_single_steps_of_the_rules_end() {
        let atlas = knowing(&[[9, 30, 7], [4, 25, 4]], &[[5, 20, 4], [8, 12, 3]]);
        let grid = by_single_steps(&atlas, 132, 130);
        for (w, t) in iproduct!(1..=132, 1..=130) {
            let cell = atlas.cell(w, t).unwrap();
            let expected = grid[w as usize][t as usize];
            assert_eq!([cell.lower, cell.upper], expected, "({w}, {t})");
        }
        assert_eq!(grid[130][128], [1, 101]);
    }

    #[test]
    fn thresholds_never_fall() {
        let atlas = knowing(&[[6, 40, 6]], &[[5, 20, 4], [7, 11, 4]]);
        let found = Vec::from_iter((2..=255).map(|w| atlas.threshold(w).unwrap()));
        assert!(found.is_sorted_by_key(|threshold| threshold.lower));
        assert!(found.is_sorted_by_key(|threshold| threshold.upper.unwrap_or(u32::MAX)));
        let at = |w: usize| (found[w - 2].lower, found[w - 2].upper);
        assert_eq!(
            [at(4), at(7), at(129), at(255)],
            [(5, Some(40)), (21, None), (513, None), (32_769, None)]
        );
    }
}
