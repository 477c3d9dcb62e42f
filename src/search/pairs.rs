//! Random adjacent pairs, and random steps from one to another.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::Problem;
use crate::problem::tasks_of;

/// Two adjacent states: their padded core, ascending, and what each adds to it.
#[derive(Clone, Debug)]
pub(crate) struct Adjacent {
    core: Vec<u32>,
    added: [u32; 2],
}

/// `count` distinct numbers below `end`, ascending, by Floyd's method.
fn distinct(count: u64, end: u64, random: &mut Rng) -> BTreeSet<u64> {
    let mut chosen = BTreeSet::new();
    for top in end - count..end {
        if !chosen.insert(random.u64(..=top)) {
            chosen.insert(top);
        }
    }
    chosen
}

impl Adjacent {
    pub(super) fn new(mut core: Vec<u32>, added: [u32; 2]) -> Self {
        core.sort_unstable();
        Self { core, added }
    }

    /// Every pair is equally likely. The problem must have one.
    pub fn draw(problem: Problem, random: &mut Rng) -> Self {
        let (w, t, least) = (
            u64::from(problem.w()),
            u64::from(problem.t()),
            u64::from(problem.states().least()),
        );
        if !problem.domain().repeats() {
            let mut core: Vec<u32> = distinct(w + 1, t, random)
                .into_iter()
                .map(|task| task as u32 + 1)
                .collect();
            let added = [(); 2].map(|()| core.remove(random.u32(..core.len() as u32) as usize));
            return Self { core, added };
        }
        // Taking i off the i-th of some distinct numbers leaves a multiset.
        let choices = t + 1 - least;
        let core = distinct(w - 1, choices + w - 2, random)
            .into_iter()
            .zip(0..)
            .map(|(number, i)| (least + number - i) as u32)
            .collect();
        let first = random.u64(..choices);
        Self {
            core,
            added: [first, (first + random.u64(1..choices)) % choices]
                .map(|added| (least + added) as u32),
        }
    }

    /// A pair of a kind that [`Self::draw`] may never give: with few distinct tasks, or many idle workers.
    pub fn lopsided(problem: Problem, random: &mut Rng) -> Self {
        let mut pair = Self::draw(problem, random);
        if problem.domain().repeats() && random.bool() {
            let copies = 1 << random.u32(..=problem.w().ilog2());
            for run in pair.core.chunks_mut(copies) {
                run.fill(run[random.u32(..run.len() as u32) as usize]);
            }
        }
        if problem.domain().has_idle() && random.bool() {
            pair.core[..random.u32(..problem.w()) as usize].fill(0);
        }
        pair
    }

    /// The pair at which `sorted` moves the most. The problem must have one.
    pub fn staircase(problem: Problem) -> Self {
        let t = problem.t();
        let (spare, added) = match problem.domain().has_idle() {
            true => (0, [0, 1]),
            false => (t, [1, t]),
        };
        let core = (2..=problem.w()).map(|task| if task <= t { task } else { spare });
        Self::new(core.collect(), added)
    }

    /// A pair that differs from this one by at most `steps` tasks.
    pub fn near(&self, problem: Problem, steps: u32, random: &mut Rng) -> Self {
        let mut next = self.clone();
        for _ in 0..steps {
            next.step(problem, random);
        }
        next
    }

    fn step(&mut self, problem: Problem, random: &mut Rng) {
        let (least, t) = (problem.states().least(), problem.t());
        let (side, place) = (
            usize::from(random.bool()),
            random.u32(..problem.w()) as usize,
        );
        // Functions tend to be at their worst at the ends of the range, and on repeated or neighbouring tasks.
        let task = match (
            random.u32(..32),
            self.core.get(random.u32(..problem.w()) as usize),
        ) {
            (0, _) => least,
            (1, _) => t,
            (2..6, Some(task)) => task
                .saturating_add_signed(random.i32(-1..=1))
                .clamp(least, t),
            _ => random.u32(least..=t),
        };
        let taken = !problem.domain().repeats()
            && (self.core.contains(&task) || self.added.contains(&task));
        match (random.u32(..10), self.core.get(place)) {
            // The only step there is on sets when t = w + 1.
            (kind, Some(&shared)) if (kind == 0 || taken) && shared != self.added[1 - side] => {
                let added = std::mem::replace(&mut self.added[side], shared);
                self.replace(place, added);
            }
            _ if taken => {}
            (1..8, Some(_)) => self.replace(place, task),
            _ if task != self.added[1 - side] => self.added[side] = task,
            _ => {}
        }
    }

    fn replace(&mut self, place: usize, task: u32) {
        self.core.remove(place);
        let place = self.core.partition_point(|&shared| shared < task);
        self.core.insert(place, task);
    }

    pub fn states(&self) -> [Vec<u32>; 2] {
        let core = tasks_of(&self.core);
        self.added.map(|added| {
            let (lesser, others) = core.split_at(core.partition_point(|&shared| shared < added));
            [lesser, tasks_of(&[added]), others].concat()
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::Domain;

    fn problems() -> impl Iterator<Item = Problem> {
        let sizes = [(1, 3), (2, 3), (3, 4), (3, 5)];
        [Domain::Multisets, Domain::Sets, Domain::UpTo]
            .into_iter()
            .flat_map(move |domain| sizes.map(|(w, t)| Problem::new(w, t, domain).unwrap()))
    }

    fn checked(problem: Problem, pair: &Adjacent) -> [Vec<u32>; 2] {
        let mut states = pair.states();
        states
            .iter()
            .for_each(|tasks| assert_eq!(&problem.state(tasks).unwrap(), tasks));
        assert_ne!(states[0], states[1]);
        states.sort();
        states
    }

    #[test]
    fn draws_are_uniform_over_all_pairs() {
        for problem in problems() {
            let (mut random, mut seen, pairs) = (
                Rng::with_seed(1),
                HashMap::new(),
                problem.counts().unwrap().pairs,
            );
            for _ in 0..pairs * 300 {
                *seen
                    .entry(checked(problem, &Adjacent::draw(problem, &mut random)))
                    .or_insert(0) += 1;
            }
            assert_eq!(seen.len() as u64, pairs, "{problem}");
            assert!(
                seen.values().all(|count| (220..380).contains(count)),
                "{problem}"
            );
        }
    }

    #[test]
    fn every_start_is_a_pair() {
        let mut random = Rng::with_seed(3);
        for problem in problems() {
            checked(problem, &Adjacent::staircase(problem));
            for _ in 0..100 {
                checked(problem, &Adjacent::lopsided(problem, &mut random));
            }
        }
    }

    #[test]
    fn steps_reach_every_pair_and_nothing_else() {
        for problem in problems() {
            let mut random = Rng::with_seed(2);
            let walk = std::iter::successors(Some(Adjacent::draw(problem, &mut random)), |pair| {
                Some(pair.near(problem, 2, &mut random))
            });
            let seen: BTreeSet<_> = walk
                .take(20_000)
                .map(|pair| checked(problem, &pair))
                .collect();
            assert_eq!(
                seen.len() as u64,
                problem.counts().unwrap().pairs,
                "{problem}"
            );
        }
    }
}
