//! The constructions, on every lane of a stack of additions at once. The result is a row for each addition.

mod board;
mod orders;
mod rounds;

use std::ops::Range;

use board::{Board, ones};
use fearless_simd::Simd;
use orders::{by_pairs, by_preference, in_order};
use rounds::Bins;

use super::hashes::{Hashes, Round};
use super::plane::{LAYERS, Plane, Stack};
use super::rows::Rows;
use crate::run::Run;
use crate::{Problem, Result};

/// One thread's buffers. Those without a comment are lent to the [`Board`].
pub(super) struct Matcher<S: Simd> {
    simd: S,
    problem: Problem,
    /// An element's code is its task less this.
    base: u32,
    workers: Vec<Stack<S>>,
    elements: Vec<Stack<S>>,
    live: Vec<bool>,
    codes: Vec<u32>,
    entries: Vec<Stack<S>>,
    /// Bit by bit, the XOR of the codes of all elements in the core, and in the state.
    core_sum: Vec<Stack<S>>,
    state_sum: Vec<Stack<S>>,
    /// The number, out of n, of the element at each place.
    numbers: Vec<u32>,
    /// The lanes whose last pair, if it is still unmatched, is sure to meet.
    decided: Stack<S>,
    /// The places of each task's copies.
    tasks: Vec<Range<usize>>,
    /// The place of each number, for `random-permutation`.
    places: Vec<u32>,
    bins: Bins,
}

impl<S: Simd> Matcher<S> {
    pub fn bytes(problem: Problem, bits: usize) -> u64 {
        let (w, stack) = (u64::from(problem.w()), size_of::<Stack<S>>() as u64);
        // The extra bytes are for the lists, and for working out a round.
        (w + problem.elements()) * (stack + 96) + w * bits as u64 * stack + Round::bytes(problem)
    }

    pub fn new(simd: S, problem: Problem, base: u32, bits: usize) -> Self {
        let empty = Stack::empty(simd);
        Self {
            simd,
            problem,
            base,
            workers: vec![empty; problem.workers()],
            // Most of this is never touched, and so never takes memory.
            elements: Vec::with_capacity(problem.elements() as usize),
            live: Vec::new(),
            codes: Vec::new(),
            entries: vec![empty; problem.workers() * bits],
            core_sum: vec![empty; bits],
            state_sum: vec![empty; bits],
            numbers: Vec::new(),
            decided: empty,
            tasks: vec![0..0; problem.t() as usize],
            places: Vec::new(),
            bins: Bins::default(),
        }
    }

    /// Starts on a batch. `odd` gives the lanes whose core has an odd number of copies of a task.
    #[inline(always)]
    pub fn begin(&mut self, odd: impl Fn(u32) -> Plane<S>) {
        self.state_sum.fill(Stack::empty(self.simd));
        for task in 1..=self.problem.t() {
            self.mark_added(task, Stack::repeat(odd(task)));
        }
        self.core_sum.copy_from_slice(&self.state_sum);
    }

    /// Says which lanes add `task` to their core. The copy must be pushed as well.
    #[inline(always)]
    pub fn mark_added(&mut self, task: u32, lanes: Stack<S>) {
        for bit in ones(task - self.base) {
            self.state_sum[bit] ^= lanes;
        }
    }

    /// Starts on states with no tasks, in the `used` lanes, and makes room for `elements` elements.
    #[inline(always)]
    pub fn reset(&mut self, used: Stack<S>, elements: usize) {
        if self.elements.len() < elements {
            self.elements
                .resize(elements.min(self.problem.elements() as usize), used);
        }
        for worker in &mut self.workers {
            *worker = used;
        }
        self.tasks.fill(0..0);
        self.state_sum.copy_from_slice(&self.core_sum);
        self.codes.clear();
        self.numbers.clear();
    }

    /// Adds a copy of a task to some lanes. Elements must come in ascending order.
    ///
    /// On `up-to`, a 0 in the state is a missing task, so one more worker stays idle, counting from the last.
    #[inline(always)]
    pub fn push(&mut self, task: u32, copy: u32, lanes: Stack<S>) {
        if task == 0 {
            self.workers[(self.problem.w() - 1 - copy) as usize] &= !lanes;
            return;
        }
        let place = self.codes.len();
        self.elements[place] = lanes;
        self.tasks[task as usize - 1] = place - copy as usize..place + 1;
        self.codes.push(task - self.base);
        self.numbers
            .push((task - 1) * self.problem.copies() as u32 + copy);
    }

    /// Matches the workers to the elements, and returns the lanes that are not fully assigned.
    #[inline(always)]
    pub fn play(&mut self, hashes: &Hashes, run: &Run) -> Result<Stack<S>> {
        let (empty, present) = (Stack::empty(self.simd), self.codes.len());
        self.live.clear();
        self.live.resize(present, true);
        let mut board = Board {
            simd: self.simd,
            bits: self.entries.len() / self.workers.len(),
            workers: &mut self.workers,
            elements: &mut self.elements[..present],
            live: &mut self.live[..present],
            codes: &self.codes[..present],
            entries: &mut self.entries,
        };
        self.decided = empty;
        match hashes {
            Hashes::Sorted => in_order(&mut board, &mut self.tasks, run)?,
            Hashes::Preference(orders) => {
                self.places.clear();
                self.places
                    .resize(self.problem.elements() as usize, present as u32);
                for (place, &number) in (0..).zip(&self.numbers) {
                    self.places[number as usize] = place;
                }
                by_preference(&mut board, orders, &self.places, run)?;
            }
            Hashes::Greedy(pairs) => by_pairs(&mut board, pairs, &mut self.tasks, run)?,
            Hashes::Rounds(rounds) => {
                self.decided = self.bins.play(&mut board, &self.numbers, rounds, run)?;
            }
        }
        let mut left = empty;
        for &worker in &self.workers {
            left |= worker;
        }
        Ok(left & !self.decided)
    }

    /// Moves the assignments to the rows of `additions`, and matches the last pairs on the way.
    #[inline(always)]
    pub fn write(&mut self, rows: &mut Rows<S>, additions: Range<usize>) {
        let (empty, bits, pitch) = (Stack::empty(self.simd), rows.bits, rows.pitch);
        let mut parts = rows
            .parts
            .each_mut()
            .map(|part| &mut part[additions.start * pitch..additions.end * pitch]);
        for bit in 0..bits {
            // Taking the workers' codes out of the XOR of all leaves that of the last element.
            let mut last = self.state_sum[bit];
            for &entry in self.entries[bit..].iter().step_by(bits) {
                last ^= entry;
            }
            last &= self.decided;
            for (worker, &unmatched) in self.workers.iter().enumerate() {
                let at = worker * bits + bit;
                let entry = self.entries[at] | (last & unmatched);
                self.entries[at] = empty;
                for layer in 0..LAYERS {
                    for (part, vectors) in parts.iter_mut().enumerate() {
                        if let Some(vector) = vectors.get_mut(layer * pitch + at) {
                            *vector = entry.layer(layer).part(part);
                        }
                    }
                }
            }
        }
    }
}
