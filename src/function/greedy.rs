//! `greedy`: all pairs of a worker and a task in one seeded order. Each pair is matched if it still can be.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::draw::draw;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Greedy {
    pub seed: u64,
}

impl Greedy {
    /// The draw that places `worker` and a task in the order: least first. Workers count from 0, and tasks from 1.
    pub fn priority(self, worker: u32) -> impl Fn(u32) -> u64 {
        let draw = draw(self.seed, 3, worker.into());
        move |task| draw(u64::from(task) - 1)
    }

    /// Assigns the ascending `tasks`. Tells `spend` of the draws it makes, and stops if that fails.
    ///
    /// The pairs are too many to list, so only each worker's first pair waits in a queue. If its task
    /// has run out by its turn, the worker's first pair among the tasks still open takes its place.
    pub fn assign<E>(
        self,
        tasks: &[u32],
        assignment: &mut [u32],
        mut spend: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<(), E> {
        // Each task that has copies left, and how many.
        let mut open: Vec<(u32, u32)> = tasks
            .chunk_by(|a, b| a == b)
            .map(|copies| (copies[0], copies.len() as u32))
            .collect();
        let mut first_pair = |worker, open: &[(u32, u32)]| {
            let (priority, mut first) = (self.priority(worker), (u64::MAX, worker, open[0].0));
            for &(task, _) in open {
                let draw = priority(task);
                if draw < first.0 {
                    first = (draw, worker, task);
                }
            }
            spend(open.len() + 16).map(|()| Reverse(first))
        };
        let mut queue = BinaryHeap::with_capacity(tasks.len());
        for worker in 0..tasks.len() as u32 {
            queue.push(first_pair(worker, &open)?);
        }
        while let Some(mut next) = queue.peek_mut() {
            let Reverse((_, worker, task)) = *next;
            let Ok(place) = open.binary_search_by_key(&task, |&(task, _)| task) else {
                *next = first_pair(worker, &open)?;
                continue;
            };
            PeekMut::pop(next);
            assignment[worker as usize] = task;
            open[place].1 -= 1;
            if open[place].1 == 0 {
                open.remove(place);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Construction, Domain, Problem};

    /// The definition, word for word.
    fn by_listing_all_pairs(seed: u64, tasks: &[u32]) -> Vec<u32> {
        let mut pairs = Vec::new();
        for worker in 0..tasks.len() {
            let draw = draw(seed, 3, worker as u64);
            pairs.extend(
                tasks
                    .iter()
                    .map(|&task| (draw(u64::from(task) - 1), worker, task)),
            );
        }
        pairs.sort_unstable();
        let (mut left, mut assignment) = (tasks.to_vec(), vec![0; tasks.len()]);
        for (_, worker, task) in pairs {
            if let (0, Some(copy)) = (assignment[worker], left.iter().position(|&x| x == task)) {
                assignment[worker] = left.swap_remove(copy);
            }
        }
        assignment
    }

    #[test]
    fn the_queue_gives_what_listing_all_pairs_does() {
        let mut random = fastrand::Rng::with_seed(12);
        for _ in 0..300 {
            let (w, seed) = (random.u32(1..60), random.u64(..));
            let t = (u32::MAX >> random.u32(..32)).min(random.choice([5, 40, u32::MAX]).unwrap());
            let tasks: Vec<u32> = (0..random.u32(..=w)).map(|_| random.u32(1..=t)).collect();
            let mut expected = by_listing_all_pairs(seed, &tasks);
            expected.resize(w as usize, 0);
            let greedy = Construction::greedy(Problem::new(w, t, Domain::UpTo).unwrap(), seed);
            assert_eq!(greedy.unwrap().assign(&tasks).unwrap(), expected);
        }
    }
}
