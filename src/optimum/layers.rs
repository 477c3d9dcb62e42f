//! The order in which a table is grown: from the states with the fewest repeats outwards.
//!
//! Those states have the most neighbours and the least freedom. Once they agree, the others can
//! nearly always follow, whereas a search over all the states at once ends with regions that clash.

use crate::problem::Ranker;
use crate::run::Run;
use crate::{Problem, Result};

/// The states that have one number of repeats.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    #[cfg_attr(not(feature = "solver"), expect(dead_code))]
    pub repeats: u64,
    /// How many states have at most that many.
    pub end: usize,
}

pub(super) struct Layers {
    pub problem: Problem,
    pub layers: Vec<Layer>,
    /// The ranks of the states, in the order of growth. An index into this is a *place*.
    ranks: Vec<u32>,
    places: Vec<u32>,
    ranker: Ranker,
}

/// How many pairs of workers have the same entry.
fn repeats(state: &[u32]) -> u64 {
    let copies = state.chunk_by(|a, b| a == b).map(|run| run.len() as u64);
    copies.map(|n| n * (n - 1) / 2).sum()
}

impl Layers {
    /// The problem must be one that a search admits.
    pub fn new(problem: Problem, run: &Run) -> Result<Self> {
        const BLOCK: u64 = 1 << 14;
        let (mut keyed, states) = (Vec::new(), problem.counts()?.states);
        for start in (0..states).step_by(BLOCK as usize) {
            run.proceed()?;
            let key = |rank, state: &[u32]| keyed.push((repeats(state), rank as u32));
            problem.states().each(start..states.min(start + BLOCK), key);
        }
        keyed.sort_unstable();
        let (mut layers, mut end) = (Vec::new(), 0);
        for layer in keyed.chunk_by(|a, b| a.0 == b.0) {
            end += layer.len();
            layers.push(Layer {
                repeats: layer[0].0,
                end,
            });
        }
        let ranks: Vec<u32> = keyed.into_iter().map(|(_, rank)| rank).collect();
        let mut places = vec![0; ranks.len()];
        for (place, &rank) in (0..).zip(&ranks) {
            places[rank as usize] = place;
        }
        Ok(Self {
            problem,
            layers,
            ranks,
            places,
            ranker: Ranker::new(problem),
        })
    }

    pub fn states(&self) -> usize {
        self.ranks.len()
    }

    /// The layer that has this place, or the last one.
    pub fn layer_of(&self, place: usize) -> Layer {
        let earlier = self.layers.partition_point(|layer| layer.end <= place);
        self.layers[earlier.min(self.layers.len() - 1)]
    }

    /// The state, with its zeros.
    pub fn state(&self, place: usize) -> Vec<u32> {
        self.problem.states().unrank(self.ranks[place].into())
    }

    pub fn place(&self, state: &[u32]) -> usize {
        self.places[self.ranker.rank(state) as usize] as usize
    }

    /// Calls `visit(place, lacks, has)` for each neighbour, which has one number in place of
    /// another.
    pub fn neighbours(&self, state: &[u32], mut visit: impl FnMut(usize, u32, u32)) {
        for (at, &lacks) in state.iter().enumerate() {
            if at > 0 && state[at - 1] == lacks {
                continue;
            }
            let core = [&state[..at], &state[at + 1..]].concat();
            let sum: u32 = core.iter().sum();
            self.problem.around(&core, |other| {
                let has = other.iter().sum::<u32>() - sum;
                if has != lacks {
                    visit(self.place(other), lacks, has);
                }
            });
        }
    }
}
