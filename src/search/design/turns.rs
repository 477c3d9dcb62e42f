//! A bad pair for `random-permutation`, built backwards from the last worker's turn.
//!
//! At any turn the two states have the same elements left, but for one **odd** element each. Going back
//! a turn adds an element that the worker prefers to all of these. If its favourite among them was odd,
//! the newcomer becomes odd in its place, and the worker moves. A beam keeps the pairs that have moved
//! the most, and whose elements the earlier workers like the least.

use std::cmp::Reverse;

use itertools::Itertools;

use super::{Designer, Pool, Work};
use crate::Result;
use crate::function::random_permutation::preference;
use crate::search::Adjacent;

pub(super) const MOST_WORKERS: u32 = 512;
/// The width of the beam times w, at most.
const MOST_ENTRIES: u64 = 1 << 19;
/// The score of a move. A doubling of the next worker's choices scores 2^20.
const MOVE: i64 = 7 << 20;
/// How many newcomers are tried for one pair.
const MOST_CHOICES: usize = 64;

pub(super) fn bytes(pool: Pool) -> (u64, u64) {
    (
        6 * pool.len() * u64::from(pool.problem.w()),
        32 * MOST_ENTRIES,
    )
}

pub(super) struct Turns {
    pool: Pool,
    /// Each worker's elements, favourite first.
    orders: Vec<Vec<u16>>,
    /// For each element, how much each worker dislikes it: the logarithm of the choices that it leaves
    /// that worker. Earlier workers count for less, since more elements will come before their turn.
    dislikes: Vec<Vec<i32>>,
}

/// What is left at some turn.
struct Left {
    /// The odd elements are among these.
    elements: Vec<u16>,
    odd: [u16; 2],
    /// Each earlier worker's least dislike of them.
    least: Vec<i32>,
    moved: i64,
}

impl Turns {
    pub fn new(pool: Pool, seed: u64) -> Self {
        let (w, elements) = (pool.problem.w(), pool.elements(0..pool.tasks, pool.copies));
        let (mut orders, mut dislikes) = (
            Vec::new(),
            vec![Vec::with_capacity(w as usize); elements.len()],
        );
        for worker in 0..w {
            let key = preference(seed, worker as usize);
            let mut order = Vec::from_iter(0..elements.len() as u16);
            order.sort_by_cached_key(|&node| key(elements[usize::from(node)]));
            let (mut choices, mut last) = (1e-4_f32, 0);
            for &node in &order {
                // The bits of a float are close to its logarithm, and the same on every machine.
                last = ((choices.to_bits() >> 3) / (w - worker)).max(last + 1);
                dislikes[usize::from(node)].push(last as i32);
                // A later copy is seldom a choice, since it needs the earlier ones.
                choices += if u32::from(node) % pool.copies == 0 {
                    1.0
                } else {
                    0.01
                };
            }
            orders.push(order);
        }
        Self {
            pool,
            orders,
            dislikes,
        }
    }

    fn task(&self, node: u16) -> u32 {
        u32::from(node) / self.pool.copies
    }

    /// `least` with one more element.
    fn lowered(&self, least: &[i32], node: u16) -> impl Iterator<Item = i32> {
        std::iter::zip(least, &self.dislikes[usize::from(node)]).map(|(&old, &new)| old.min(new))
    }

    /// The best `width` ways to put the turn of `worker` before those of the `beam`.
    fn turn(&self, worker: usize, beam: &[Left], width: usize) -> Vec<Left> {
        let dislike = |node: u16, worker: usize| self.dislikes[usize::from(node)][worker];
        let (mut next, mut counts) = (Vec::new(), vec![0; self.pool.tasks as usize]);
        let turns = (self.orders.len() - worker) as i64;
        for (parent, left) in beam.iter().enumerate() {
            let tasks = || left.elements.iter().map(|&node| self.task(node) as usize);
            tasks().for_each(|task| counts[task] += 1);
            let favourite = left
                .odd
                .iter()
                .position(|&odd| dislike(odd, worker) == left.least[worker]);
            let moved = left.moved + i64::from(favourite.is_some());
            // A newcomer must be the next copy of its task, and an odd element must stay the last.
            let fits = |&node: &u16| {
                let task = self.task(node);
                u32::from(node) % self.pool.copies == counts[task as usize]
                    && left.odd.iter().all(|&odd| self.task(odd) != task)
            };
            let order = self.orders[worker].iter().copied();
            let better = order.take_while(|&node| dislike(node, worker) < left.least[worker]);
            for node in better.filter(fits).take(MOST_CHOICES) {
                let mut odd = left.odd;
                favourite.inspect(|&side| odd[side] = node);
                let moves_next = worker.checked_sub(1).is_some_and(|next| {
                    let least = left.least[next].min(dislike(node, next));
                    odd.iter().any(|&odd| dislike(odd, next) == least)
                });
                let room = self.lowered(&left.least[..worker], node).sum::<i32>();
                let score = MOVE * (moved + i64::from(moves_next)) + turns * i64::from(room);
                next.push((Reverse(score), parent, node, odd, moved));
            }
            tasks().for_each(|task| counts[task] = 0);
            if next.len() > 4 * width {
                next.select_nth_unstable(width);
                next.truncate(width);
            }
        }
        next.sort_unstable();
        let grow = |&(_, parent, node, odd, moved): &(_, usize, _, _, _)| Left {
            elements: [&beam[parent].elements[..], &[node]].concat(),
            least: self.lowered(&beam[parent].least[..worker], node).collect(),
            odd,
            moved,
        };
        next.iter().take(width).map(grow).collect()
    }
}

impl Designer for Turns {
    fn design(&self, work: &mut Work) -> Result<Option<Adjacent>> {
        let Pool {
            problem,
            tasks,
            copies,
        } = self.pool;
        let w = u64::from(problem.w());
        let price = w * (800 + 8 * w);
        let width = (work.steps / price).clamp(1, MOST_ENTRIES / w.max(64));
        work.spend(width * price);
        let last_turn = |_| {
            let first = work.random.u32(..tasks);
            let odd = [first, (first + work.random.u32(1..tasks)) % tasks]
                .map(|task| (task * copies) as u16);
            let least = self
                .lowered(&self.dislikes[usize::from(odd[0])], odd[1])
                .collect();
            Left {
                elements: odd.to_vec(),
                odd,
                least,
                moved: 1,
            }
        };
        let mut beam = (0..width).map(last_turn).collect_vec();
        for worker in (0..problem.workers() - 1).rev() {
            work.run.proceed()?;
            beam = self.turn(worker, &beam, width as usize);
        }
        Ok(beam.first().map(|Left { elements, odd, .. }| {
            let shared = elements.iter().filter(|node| !odd.contains(node));
            Adjacent::new(
                shared.map(|&node| self.task(node) + 1).collect(),
                odd.map(|node| self.task(node) + 1),
            )
        }))
    }

    fn bytes(&self) -> (u64, u64) {
        bytes(self.pool)
    }
}
