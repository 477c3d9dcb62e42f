//! What a comparison finds.

use itertools::Itertools;
use serde::Serialize;

use crate::format::printable;
use crate::function::{Algo, Sampled};
use crate::search::Theorem;
use crate::{Assigned, Domain, Pair, Problem, Result, Verdict};

/// What one function comes to at one size, with one seed.
#[derive(Default)]
pub(super) struct Costs {
    pub witness: Option<Pair>,
    pub mean: f64,
    /// Whether every pair was checked.
    pub swept: bool,
    /// With one, the costs do not count: leaving workers idle is an easy way to move few.
    pub failure: Option<Assigned>,
    pub sampled: Option<Sampled>,
}

impl Costs {
    /// The states that a report would show.
    pub fn shown(&self) -> Vec<&Assigned> {
        match (&self.failure, &self.witness) {
            (None, Some(Pair { from, to })) => vec![from, to],
            (failure, _) => failure.iter().collect(),
        }
    }
}

/// A row for each function and size, in order of size.
#[derive(Serialize)]
#[doc(hidden)]
pub struct Comparison {
    pub(crate) complete: bool,
    pub(crate) sampled_pairs: Option<u32>,
    pub(crate) rows: Vec<Measurement>,
}

impl Comparison {
    /// Violated if some function is not fully assigning, and otherwise inconclusive if it was cut short.
    pub fn verdict(&self) -> Verdict {
        if self.rows.iter().any(|row| row.failure.is_some()) {
            Verdict::Violated
        } else if self.complete {
            Verdict::Holds
        } else {
            Verdict::Inconclusive
        }
    }
}

/// A name on one line of at most `length` characters, without what a terminal would obey or XML
/// forbids. Commands and paths mostly differ at their ends, so the middle goes.
pub fn abridged(name: &str, length: usize) -> String {
    let name = printable(name).replace(['\u{FFFE}', '\u{FFFF}'], " ");
    let mut characters = name.chars().collect_vec();
    if characters.len() > length {
        characters.splice(length / 3..=characters.len() - (length - length / 3), ['…']);
    }
    characters.into_iter().collect()
}

/// One function at one size, over its seeds. Only seeds that are fully assigning have a share in the costs.
#[derive(Default, Serialize)]
#[doc(hidden)]
pub struct Measurement {
    pub function: String,
    pub w: u32,
    pub t: u32,
    pub domain: Domain,
    /// `exact` or `lower bound`.
    pub cost_is: &'static str,
    /// The greatest switching cost of any seed.
    pub worst: Option<u32>,
    /// Over pairs and seeds; an estimate, if sampled.
    pub mean: Option<f64>,
    /// The least switching cost of any seed.
    pub best: Option<u32>,
    pub best_seed: Option<u64>,
    pub trivial_bound: u32,
    /// `None` if a sample found nothing wrong, which settles nothing.
    pub fully_assigning: Option<bool>,
    /// 1 for a function that takes no seed.
    pub seeds: u64,
    pub failing_seeds: u64,
    /// The seed of the witness.
    pub worst_seed: Option<u64>,
    pub witness: Option<Pair>,
    /// The seed of the failure.
    pub failing_seed: Option<u64>,
    pub failure: Option<Assigned>,
    /// `sampled` for a program, whose answers were asked for again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub memoryless: Option<&'static str>,
    /// The bound that a theorem gives for this function.
    #[serde(skip)]
    #[cfg_attr(not(feature = "plot"), expect(dead_code))]
    pub(crate) upper: u32,
}

impl Measurement {
    /// Whether every pair was checked, for every seed.
    pub(crate) fn is_swept(&self) -> bool {
        self.cost_is == "exact"
    }

    pub(super) fn new(
        function: &str,
        problem: Problem,
        algo: Option<&Algo>,
        seeded: impl Iterator<Item = Result<(Option<u64>, Costs)>>,
    ) -> Result<Self> {
        let mut row = Self {
            function: function.to_owned(),
            w: problem.w(),
            t: problem.t(),
            domain: problem.domain(),
            cost_is: "exact",
            trivial_bound: problem.trivial_bound(),
            fully_assigning: Some(true),
            upper: Theorem::of(problem, algo).upper,
            ..Self::default()
        };
        for seeded in seeded {
            let (seed, costs) = seeded?;
            row.add(seed, costs);
        }
        let counted = (row.seeds - row.failing_seeds) as f64;
        row.mean = row.mean.map(|sum| sum / counted);
        Ok(row)
    }

    fn add(&mut self, seed: Option<u64>, costs: Costs) {
        self.seeds += 1;
        self.memoryless = costs.sampled.as_ref().map(Sampled::status);
        if !costs.swept {
            self.cost_is = "lower bound";
            self.fully_assigning.take_if(|full| *full);
        }
        if costs.failure.is_some() {
            self.failing_seeds += 1;
            self.fully_assigning = Some(false);
            if self.failure.is_none() {
                (self.failing_seed, self.failure) = (seed, costs.failure);
            }
            return;
        }
        let cost = costs.witness.as_ref().map_or(0, Pair::cost);
        *self.mean.get_or_insert(0.0) += costs.mean;
        if self.best.is_none_or(|best| cost < best) {
            (self.best, self.best_seed) = (Some(cost), seed);
        }
        if Some(cost) > self.worst {
            (self.worst, self.worst_seed, self.witness) = (Some(cost), seed, costs.witness);
        }
    }
}
