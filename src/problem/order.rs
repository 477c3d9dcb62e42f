//! The colexicographic order of states and of cores, and ranks in it.

use std::ops::Range;

use super::{Domain, Problem, binomial};

/// All ascending sequences of one length.
///
/// Taking i off the i-th task of a set leaves a multiset, so the domains share one ranking:
/// the task at place i, that is d above the least it could be, adds C(d + i, i + 1).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Order {
    length: usize,
    least: u32,
    greatest: u32,
    /// The least gap between neighbours: 1 on sets.
    gap: u32,
}

fn weight(place: usize, excess: u32) -> u64 {
    binomial(u64::from(excess) + place as u64, place as u64 + 1)
}

impl Order {
    pub(super) fn new(length: usize, t: u32, domain: Domain) -> Self {
        Self {
            length,
            least: (!domain.has_idle()).into(),
            greatest: t,
            gap: (!domain.repeats()).into(),
        }
    }

    /// The least entry: 0, for a missing task, on `up-to`.
    pub fn least(self) -> u32 {
        self.least
    }

    fn floor(self, place: usize) -> u32 {
        self.least + self.gap * place as u32
    }

    /// How many values one place can take.
    pub(super) fn choices(self) -> u64 {
        u64::from(self.greatest - self.floor(self.length.saturating_sub(1))) + 1
    }

    pub fn count(self) -> u64 {
        binomial(self.choices() + self.length as u64 - 1, self.length as u64)
    }

    /// How many states belong to `core`: those whose added task comes first. Their ranks are consecutive.
    #[inline]
    pub fn extensions_below(self, core: &[u32]) -> u64 {
        core.first()
            .map_or(self.choices(), |&first| (first + 1 - self.floor(1)).into())
    }

    pub fn unrank(self, mut rank: u64) -> Vec<u32> {
        let mut sequence = vec![0; self.length];
        let mut excess = (self.choices() - 1) as u32;
        for place in (0..self.length).rev() {
            let mut low = 0;
            while low < excess {
                let middle = excess - (excess - low) / 2;
                if weight(place, middle) <= rank {
                    low = middle
                } else {
                    excess = middle - 1
                }
            }
            rank -= weight(place, excess);
            sequence[place] = self.floor(place) + excess;
        }
        sequence
    }

    /// Steps to the next sequence, and returns how many leading places were rewritten.
    /// After the last sequence the content is meaningless.
    #[inline]
    pub fn advance(self, sequence: &mut [u32]) -> usize {
        let mut place = 0;
        while place + 1 < sequence.len() && sequence[place] + self.gap == sequence[place + 1] {
            sequence[place] = self.floor(place);
            place += 1;
        }
        sequence.get_mut(place).map_or(0, |task| {
            *task += 1;
            place + 1
        })
    }

    /// Visits the sequences with these ranks, until `visit` fails.
    pub fn try_each<E>(
        self,
        ranks: Range<u64>,
        mut visit: impl FnMut(u64, &[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        if ranks.is_empty() {
            return Ok(());
        }
        let mut sequence = self.unrank(ranks.start);
        for rank in ranks {
            visit(rank, &sequence)?;
            self.advance(&mut sequence);
        }
        Ok(())
    }

    pub fn each(self, ranks: Range<u64>, mut visit: impl FnMut(u64, &[u32])) {
        let Ok(()) = self.try_each::<std::convert::Infallible>(ranks, |rank, sequence| {
            visit(rank, sequence);
            Ok(())
        });
    }
}

/// What a step to the next core does to the ranks around it: those of the first additions jump, and
/// each of the others goes up by one.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    additions: u32,
    /// The place that the added task takes in those additions.
    place: u32,
    /// The weight of the core's own tasks there.
    others: u64,
}

impl Jump {
    #[inline]
    pub fn additions(self) -> usize {
        self.additions as usize
    }
}

/// Ranks of states, from a table of their weights.
#[derive(Clone, Debug)]
pub struct Ranker {
    order: Order,
    /// By place, then excess, with a margin at each end for [`Self::around`]'s running sum.
    weights: Vec<u64>,
    columns: usize,
}

impl Ranker {
    pub fn bytes(problem: Problem) -> u64 {
        8 * u64::from(problem.w) * (problem.additions() + 2)
    }

    /// The problem must be within the limits of [`Problem::counts`].
    pub fn new(problem: Problem) -> Self {
        let order = problem.states();
        let columns = order.choices() as usize + 2;
        let weights = (0..order.length)
            .flat_map(|place| {
                (0..columns as u32).map(move |column| weight(place, column.saturating_sub(1)))
            })
            .collect();
        Self {
            order,
            weights,
            columns,
        }
    }

    #[inline]
    fn weight(&self, place: usize, task: u32) -> u64 {
        self.weights[place * self.columns + (task + 1 - self.order.floor(place)) as usize]
    }

    /// The rank of a state, with or without its leading zeros.
    #[inline]
    pub fn rank(&self, state: &[u32]) -> u64 {
        (self.order.length - state.len()..)
            .zip(state)
            .map(|(place, &task)| self.weight(place, task))
            .sum()
    }

    /// The ranks of the states that [`Problem::around`] visits.
    #[inline]
    pub fn around(&self, core: &[u32], mut visit: impl FnMut(u64)) {
        let Order {
            least,
            greatest,
            gap,
            ..
        } = self.order;
        let mut others = (1..)
            .zip(core)
            .map(|(place, &task)| self.weight(place, task))
            .sum::<u64>();
        let mut from = least;
        for (place, &task) in core.iter().enumerate() {
            for added in from..task {
                visit(others + self.weight(place, added));
            }
            from = task + gap;
            others = others - self.weight(place + 1, task) + self.weight(place, task);
        }
        for added in from..=greatest {
            visit(others + self.weight(core.len(), added));
        }
    }

    /// The jump at `core`, which [`Order::advance`] has just reached by rewriting `rewritten` places.
    #[inline]
    pub fn jump(&self, core: &[u32], rewritten: usize) -> Jump {
        // The lower places have their least values, and add nothing to the rank.
        let place = rewritten - 1;
        Jump {
            additions: core[place] - self.order.floor(place),
            place: place as u32,
            others: (rewritten..)
                .zip(&core[place..])
                .map(|(place, &task)| self.weight(place, task))
                .sum(),
        }
    }

    /// The new rank for an addition that jumps.
    #[inline]
    pub fn after(&self, jump: Jump, addition: usize) -> u64 {
        jump.others + self.weights[jump.place as usize * self.columns + addition + 1]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn small_problems() -> impl Iterator<Item = Problem> {
        [Domain::Multisets, Domain::Sets, Domain::UpTo]
            .into_iter()
            .flat_map(|domain| {
                (1..=5)
                    .flat_map(move |w| (1..=6).filter_map(move |t| Problem::new(w, t, domain).ok()))
            })
    }

    #[test]
    fn stepping_unranking_and_ranking_agree() {
        for problem in small_problems() {
            let (order, ranker) = (problem.states(), Ranker::new(problem));
            let mut previous: Vec<u32> = Vec::new();
            order.each(0..order.count(), |rank, state| {
                let tasks = super::super::tasks_of(state);
                assert_eq!(problem.state(tasks).unwrap(), tasks);
                assert_eq!(order.unrank(rank), state);
                assert_eq!((ranker.rank(state), ranker.rank(tasks)), (rank, rank));
                assert!(previous.iter().rev().lt(state.iter().rev()));
                previous = state.to_vec();
            });
            assert_eq!(previous.last(), Some(&problem.t()));
        }
    }

    #[test]
    fn jumps_lead_from_the_ranks_around_one_core_to_those_around_the_next() {
        for problem in small_problems() {
            let (order, ranker) = (problem.cores(), Ranker::new(problem));
            let (mut core, mut ranks) = (order.unrank(0), Vec::new());
            ranker.around(&core, |rank| ranks.push(rank));
            for _ in 1..order.count() {
                let rewritten = order.advance(&mut core);
                let (jump, mut next) = (ranker.jump(&core, rewritten), Vec::new());
                ranker.around(&core, |rank| next.push(rank));
                ranks.iter_mut().for_each(|rank| *rank += 1);
                (0..jump.additions())
                    .for_each(|addition| ranks[addition] = ranker.after(jump, addition));
                assert_eq!(ranks, next, "{problem}: {core:?}");
            }
        }
    }

    #[test]
    fn each_core_has_the_same_number_of_states_around_it() {
        for problem in small_problems() {
            let (counts, ranker) = (problem.counts().unwrap(), Ranker::new(problem));
            assert_eq!(
                counts.cores * binomial(problem.additions(), 2),
                counts.pairs
            );
            problem.cores().each(0..counts.cores, |_, core| {
                let (mut slow, mut fast) = (Vec::new(), Vec::new());
                problem.around(core, |state| slow.push(ranker.rank(state)));
                ranker.around(core, |rank| fast.push(rank));
                assert_eq!(slow.len() as u64, problem.additions());
                assert_eq!(slow, fast);
            });
        }
    }
}
