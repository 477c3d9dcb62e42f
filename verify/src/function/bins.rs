//! Every construction in one form, for `tally/batch.rs`: a list of bins that suits all states.

use itertools::{Itertools, iproduct};

use super::construction::{Construction, Rule};
use super::greedy::place;
use super::schedule::Stage;

/// These bound the memory: of the list, and of a batch's rows.
const MAX_ENTRIES: usize = 1 << 22;
const MAX_WORKERS_BY_TASKS: usize = 1 << 16;

/// Workers and elements. The first idle worker takes the first element that is left.
type Bin = (Vec<usize>, Vec<usize>);

pub(crate) struct Bins {
    pub list: Vec<Bin>,
    /// False if the last rounds did not fit in the list.
    pub complete: bool,
    /// How many elements each task has.
    pub copies: usize,
}

impl Bins {
    pub(super) fn of(construction: &Construction, w: usize, t: usize) -> Option<Self> {
        let copies = construction.copies as usize;
        let n = t * copies;
        if w * t > MAX_WORKERS_BY_TASKS || w * n > MAX_ENTRIES {
            return None;
        }
        let most_rounds = MAX_ENTRIES / (w + n);
        let list = match &construction.rule {
            Rule::Sorted => (0..w).map(|i| (vec![i], (0..n).collect())).collect(),
            Rule::RandomPermutation(preferences) => {
                let bin = |i| (vec![i], preferences.best_first(i as u64, n).collect());
                (0..w).map(bin).collect()
            }
            &Rule::Greedy { seed } => iproduct!(0..w, 1..=t)
                .sorted_by_cached_key(|&(i, task)| place(seed, i)(task as u32))
                .map(|(i, task)| (vec![i], ((task - 1) * copies..task * copies).collect()))
                .collect(),
            Rule::Rounds(stages) => stages
                .iter()
                .flat_map(|stage| (0..stage.rounds).map(move |round| (stage, round)))
                .take(most_rounds)
                .flat_map(|(stage, round)| of_round(stage, round, w, n))
                .collect(),
        };
        let complete = construction.rounds() <= most_rounds as u64;
        Some(Self {
            list,
            complete,
            copies,
        })
    }
}

/// The bins of a round share no worker and no element, so their order does not matter.
fn of_round(stage: &Stage, round: u64, w: usize, n: usize) -> Vec<Bin> {
    let [of_worker, of_element] = stage.hashes(round);
    let workers = (0..w).into_group_map_by(|&i| of_worker(i as u64));
    let mut elements = (0..n).into_group_map_by(|&e| of_element(e as u64));
    let bin = |(bin, workers)| Some((workers, elements.remove(&bin)?));
    workers.into_iter().filter_map(bin).collect()
}
