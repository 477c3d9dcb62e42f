//! The constructions, on every lane at once. The result is a row: B planes of task bits a worker.

mod rounds;

use fearless_simd::Simd;

use super::choice::Choice;
use super::plane::Plane;
use super::program::{Program, Round};
use super::side::{Side, ones};
use crate::Problem;

type Row<S, const B: usize> = [[Plane<S>; B]];

pub(super) struct Matcher<S: Simd> {
    simd: S,
    problem: Problem,
    workers: Side<S>,
    elements: Side<S>,
    /// What each element writes into a row.
    codes: Vec<u32>,
    /// The live workers whose bin has not been played in this round.
    waiting: Vec<u64>,
    /// The elements that this round found to matter no more.
    spent: Vec<u64>,
}

impl<S: Simd> Matcher<S> {
    pub fn bytes(problem: Problem) -> u64 {
        // The extra bytes are for codes, the skew, and working out a round.
        (u64::from(problem.w()) + problem.elements()) * (size_of::<Plane<S>>() as u64 + 32)
            + 2 * Round::bytes(problem)
    }

    /// An element's code is its task less `base`.
    pub fn new(simd: S, problem: Problem, base: u32) -> Self {
        let (workers, elements) = (
            Side::new(simd, problem.workers()),
            Side::new(simd, problem.elements() as usize),
        );
        let codes = (0..problem.elements())
            .map(|element| problem.task_of(element) - base)
            .collect();
        Self {
            simd,
            problem,
            waiting: workers.live.clone(),
            spent: elements.live.clone(),
            workers,
            elements,
            codes,
        }
    }

    /// Starts on states with no tasks, in the `used` lanes.
    #[inline(always)]
    pub fn reset(&mut self, used: Plane<S>) {
        self.elements.present.fill(0);
        for worker in 0..self.problem.workers() {
            self.workers.insert(worker, used);
        }
    }

    /// Adds a copy of a task to some lanes. A copy of task 0 sends the last worker home.
    #[inline(always)]
    pub fn push(&mut self, task: u32, copy: u32, lanes: Plane<S>) {
        if task == 0 {
            *self
                .workers
                .unmatched((self.problem.w() - 1 - copy) as usize) &= !lanes;
        } else {
            self.elements.insert(
                (task - 1) as usize * self.problem.copies() as usize + copy as usize,
                lanes,
            );
        }
    }

    /// Writes the assignments to `row`, and returns the lanes that are not fully assigned.
    /// If the run is stopped by then, neither means anything.
    #[inline(always)]
    pub fn assign<const B: usize>(&mut self, program: &Program, row: &mut Row<S, B>) -> Plane<S> {
        self.elements.live.copy_from_slice(&self.elements.present);
        match program {
            Program::Sorted => self.in_order(row),
            Program::Preference(orders) => self.by_preference(orders, row),
            Program::Rounds(rounds) => self.in_rounds(rounds, row),
        }
        self.workers.union(self.simd) | self.elements.union(self.simd)
    }

    #[inline(always)]
    fn in_order<const B: usize>(&mut self, row: &mut Row<S, B>) {
        for (worker, code) in row.iter_mut().enumerate() {
            let mut choice = Choice::new(self.simd, *self.workers.unmatched(worker));
            'served: for word in 0..self.elements.live.len() {
                for bit in ones(self.elements.live[word]) {
                    let element = 64 * word + bit;
                    let left = choice.offer(self.codes[element], self.elements.unmatched(element));
                    self.elements.live[word] ^= u64::from(!left.any()) << bit;
                    if !choice.open.any() {
                        break 'served;
                    }
                }
            }
            choice.give(self.workers.unmatched(worker), code);
        }
    }

    #[inline(always)]
    fn by_preference<const B: usize>(&mut self, orders: &[u32], row: &mut Row<S, B>) {
        for (worker, (code, order)) in row
            .iter_mut()
            .zip(orders.chunks(self.codes.len()))
            .enumerate()
        {
            let mut choice = Choice::new(self.simd, *self.workers.unmatched(worker));
            // Filtering a stretch without branches beats testing each element and stopping at the first chance.
            for stretch in order.chunks(32) {
                let is_live =
                    |element: u32| self.elements.live[element as usize / 64] >> (element % 64) & 1;
                for place in ones(
                    stretch
                        .iter()
                        .rev()
                        .fold(0, |live, &element| live << 1 | is_live(element)),
                ) {
                    let element = stretch[place] as usize;
                    let left = choice.offer(self.codes[element], self.elements.unmatched(element));
                    self.elements.live[element / 64] ^= u64::from(!left.any()) << (element % 64);
                }
                if !choice.open.any() {
                    break;
                }
            }
            choice.give(self.workers.unmatched(worker), code);
        }
    }
}
