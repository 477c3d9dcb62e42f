//! What a clique search comes to.

use serde::{Deserialize, Serialize};

use super::cache::MOST_WORKERS;
use super::colour::colour;
use crate::function::Function;
use crate::job::Tally;
use crate::problem::binomial;
use crate::run::Run;
use crate::{Assigned, Error, Pair, Problem, Result};

/// A monochromatic clique, and the pair of cost w that it forces.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Clique {
    pub tasks: Vec<u32>,
    pub colour: Vec<u32>,
    #[serde(flatten)]
    pub pair: Pair,
}

impl Clique {
    /// Evaluates the pair again, by the definition and without the search's codes.
    pub(super) fn confirm(function: &Function, tasks: Vec<u32>, run: &Run) -> Result<Self> {
        let w = tasks.len() - 1;
        let without = |place: usize| {
            function.assigned_within(&[&tasks[..place], &tasks[place + 1..]].concat(), run)
        };
        let pair = Pair {
            from: without(w)?,
            to: without(0)?,
        };
        let shared = colour(&pair.from);
        let mut confirmed = colour(&pair.to) == shared && pair.cost() as usize == w;
        // Past this size the search itself has compared whole colours.
        if w <= MOST_WORKERS {
            for place in 1..w {
                confirmed &= colour(&without(place)?) == shared;
            }
        }
        match shared {
            Some(colour) if confirmed => Ok(Self {
                tasks,
                colour,
                pair,
            }),
            _ => Err(Error::Internal(format!(
                "the search saw a clique at {tasks:?} that is not there"
            ))),
        }
    }
}

/// The counts over a stretch of the search. With `FIRST`, the stretch ends at its first clique.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Found<const FIRST: bool> {
    pub candidates: u64,
    pub cliques: u64,
    pub shift_edges: u64,
    pub failing_states: u64,
    pub failure: Option<Assigned>,
    pub witness: Option<Clique>,
}

impl<const FIRST: bool> Found<FIRST> {
    /// Whether the rest of the search is not needed.
    pub(super) fn is_settled(&self) -> bool {
        FIRST && self.witness.is_some()
    }

    /// Refuses the counts of a finished search unless they cover exactly what the closed form counts.
    pub fn check_complete(&self, sets: Problem) -> Result<()> {
        let expected = match &self.witness {
            Some(clique) if FIRST => {
                (1..)
                    .zip(&clique.tasks)
                    .map(|(size, &task)| binomial(u64::from(task) - 1, size))
                    .sum::<u64>()
                    + 1
            }
            _ => binomial(sets.t().into(), u64::from(sets.w()) + 1),
        };
        let consistent = self.cliques <= self.shift_edges
            && self.shift_edges <= self.candidates
            && self.witness.is_some() == (self.cliques > 0)
            && self.failure.as_ref().and_then(Assigned::fault).is_some()
                == (self.failing_states > 0);
        if self.candidates != expected {
            return Err(Error::Internal(format!(
                "{} candidates were examined, and there are {expected}",
                self.candidates
            )));
        }
        consistent.then_some(()).ok_or_else(|| {
            Error::Internal("the counts of the clique search contradict each other".into())
        })
    }
}

impl<const FIRST: bool> Tally for Found<FIRST> {
    // Sums saturate because parts come from files; a saturated total fails `check_complete`.
    fn append(&mut self, later: Self) {
        self.candidates = self.candidates.saturating_add(later.candidates);
        self.cliques = self.cliques.saturating_add(later.cliques);
        self.shift_edges = self.shift_edges.saturating_add(later.shift_edges);
        self.failing_states = self.failing_states.saturating_add(later.failing_states);
        self.failure = self.failure.take().or(later.failure);
        self.witness = self.witness.take().or(later.witness);
    }
}
