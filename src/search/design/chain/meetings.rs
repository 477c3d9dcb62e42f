//! The early meetings of all the workers with all of the pool. A **node** is a worker, or w plus an element's place in the pool.

use super::Pool;
use crate::Result;
use crate::function::Rule;
use crate::function::rounds::Side;
use crate::run::Run;

/// A time has this many bits below its round.
pub(super) const FRACTION: u32 = 18;
/// Those outside the chains must be matched within about this many meetings each.
pub(super) const HORIZON: u64 = 32;

/// The time of a draw of `greedy`.
pub(super) fn time_of(draw: u64) -> u32 {
    (draw >> 33) as u32
}

pub(super) struct Meetings {
    pool: Pool,
    /// The nodes of each meeting in turn, ascending.
    nodes: Vec<u32>,
    /// Where the workers of each meeting start, then its elements, and so on.
    starts: Vec<u32>,
    /// The time of each meeting, ascending.
    pub times: Vec<u32>,
    by_node: Vec<Vec<u32>>,
}

impl Meetings {
    pub fn new(rule: &Rule, pool: Pool, run: &Run) -> Result<Self> {
        let w = pool.problem.w();
        let mut all = Self {
            pool,
            nodes: Vec::new(),
            starts: vec![0],
            times: Vec::new(),
            by_node: vec![Vec::new(); w as usize + pool.len() as usize],
        };
        // The time, what tells apart meetings at one time, and who is there.
        let mut visits: Vec<(u32, u32, u32)> = Vec::new();
        match rule {
            Rule::Rounds(schedule) => {
                let (workers, elements) = (
                    Vec::from_iter(0..w.into()),
                    pool.elements(0..pool.tasks, pool.copies),
                );
                let sides = [(Side::Workers, &workers), (Side::Elements, &elements)];
                for round in 0..schedule.rounds().min(HORIZON) {
                    let bins = sides.map(|(side, items)| schedule.bins(round, side, items));
                    let time = (round as u32) << FRACTION;
                    visits.extend(
                        bins.iter()
                            .flatten()
                            .zip(0..)
                            .map(|(&bin, node)| (time, bin, node)),
                    );
                }
            }
            Rule::Greedy(greedy) => {
                let latest = (u64::MAX / u64::from(w.min(pool.tasks))).saturating_mul(HORIZON);
                for worker in 0..w {
                    run.proceed()?;
                    let draws = (1..=pool.tasks).map(greedy.priority(worker)).zip(0..);
                    for (draw, task) in draws.filter(|&(draw, _)| draw <= latest) {
                        let there = (all.node(task, 0)..all.node(task + 1, 0)).chain([worker]);
                        visits.extend(there.map(|node| (time_of(draw), draw as u32, node)));
                    }
                }
            }
            _ => unreachable!("no other rule has meetings"),
        }
        visits.sort_unstable();
        for meeting in visits.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let workers = meeting.partition_point(|visit| visit.2 < w);
            if (1..meeting.len()).contains(&workers) {
                all.starts
                    .extend([workers, meeting.len()].map(|end| (all.nodes.len() + end) as u32));
                for &(_, _, node) in meeting {
                    all.nodes.push(node);
                    all.by_node[node as usize].push(all.times.len() as u32);
                }
                all.times.push(meeting[0].0);
            }
        }
        Ok(all)
    }

    pub fn node(&self, task: u32, copy: u32) -> u32 {
        self.pool.problem.w() + task * self.pool.copies + copy
    }

    /// The task and the copy of `node`.
    pub fn element(&self, node: u32) -> (u32, u32) {
        let place = node - self.pool.problem.w();
        (place / self.pool.copies, place % self.pool.copies)
    }

    pub fn side(&self, node: u32) -> usize {
        usize::from(node >= self.pool.problem.w())
    }

    pub fn round(&self, meeting: u32) -> u32 {
        self.times[meeting as usize] >> FRACTION
    }

    /// The meetings of `node`, ascending.
    pub fn of(&self, node: u32) -> &[u32] {
        &self.by_node[node as usize]
    }

    /// The nodes of one `side` at `meeting`, ascending. There is at least one.
    pub fn at(&self, meeting: u32, side: usize) -> &[u32] {
        let place = 2 * meeting as usize + side;
        &self.nodes[self.starts[place] as usize..self.starts[place + 1] as usize]
    }
}
