//! Consecutive cores, one a lane, as a plane for each element.

use std::ops::Range;

use fearless_simd::Simd;

use super::matching::Matcher;
use super::plane::Plane;
use crate::{Domain, Problem};

pub(super) struct Batch<S: Simd> {
    simd: S,
    problem: Problem,
    /// The lanes that have a core.
    pub used: Plane<S>,
    /// At task × copies + j, the lanes whose core has more than j copies of the task.
    held: Vec<Plane<S>>,
    /// The most copies of each task in any lane. Most planes are empty, and this says which.
    depth: Vec<u32>,
    /// The (task, copy) of each plane that is not empty, ascending.
    present: Vec<(u32, u32)>,
    /// On sets, the lanes in which each task is in the core or has had its slot.
    spent: Vec<Plane<S>>,
    /// The lanes whose core has no task below the next slot's.
    nothing_below: Plane<S>,
}

impl<S: Simd> Batch<S> {
    pub fn planes(problem: Problem) -> u64 {
        (problem.copies() + 1) * (u64::from(problem.t()) + 1)
    }

    #[inline(always)]
    pub fn new(simd: S, problem: Problem) -> Self {
        let (empty, tasks) = (Plane::empty(simd), problem.t() as usize + 1);
        Self {
            simd,
            problem,
            used: empty,
            held: vec![empty; tasks * problem.copies() as usize],
            depth: vec![0; tasks],
            present: Vec::new(),
            spent: Vec::new(),
            nothing_below: empty,
        }
    }

    #[inline(always)]
    fn held(&self, task: u32, copy: u32) -> Plane<S> {
        self.held[task as usize * self.problem.copies() as usize + copy as usize]
    }

    /// Neighbouring cores differ in few places, so each change is written once, to all later lanes of its word.
    #[inline(always)]
    pub fn load(&mut self, cores: Range<u64>) {
        let (order, copies, lanes) = (
            self.problem.cores(),
            self.problem.copies() as usize,
            (cores.end - cores.start) as usize,
        );
        for &(task, copy) in &self.present {
            self.held[task as usize * copies + copy as usize] = Plane::empty(self.simd);
        }
        self.depth.fill(0);

        let mut core = order.unrank(cores.start);
        // The plane of each place. Copies count from the top of a run, so a change leaves higher places alone.
        let mut planes = vec![0; core.len()];
        for lane in 0..lanes {
            let (word, onwards) = (lane / 64, u64::MAX << (lane % 64));
            let mut changed = if lane == 0 {
                0
            } else {
                order.advance(&mut core)
            };
            if lane % 64 == 0 {
                changed = core.len();
            } else {
                for &plane in &planes[..changed] {
                    *self.held[plane].word(word) ^= onwards;
                }
            }
            let (mut above, mut plane) = core
                .get(changed)
                .map_or((u32::MAX, 0), |&task| (task, planes[changed]));
            for (&task, slot) in core[..changed].iter().zip(&mut planes[..changed]).rev() {
                let first = task as usize * copies;
                plane = if task == above { plane + 1 } else { first };
                (above, *slot) = (task, plane);
                *self.held[plane].word(word) ^= onwards;
                let depth = &mut self.depth[task as usize];
                *depth = (*depth).max((plane - first) as u32 + 1);
            }
        }

        self.used = Plane::leading(self.simd, lanes);
        self.nothing_below = self.used;
        self.present.clear();
        for (task, &depth) in (0..).zip(&self.depth) {
            for copy in 0..depth {
                self.held[task as usize * copies + copy as usize] &= self.used;
                self.present.push((task, copy));
            }
        }
        if self.problem.domain() == Domain::Sets {
            self.spent.clone_from(&self.held);
        }
    }

    /// Hands the states of `slot` to `matcher`, and returns the lanes in which the state belongs to the core.
    /// Slots must come in order.
    #[inline(always)]
    pub fn next_states(&mut self, slot: u32, matcher: &mut Matcher<S>) -> Plane<S> {
        let added = slot + self.problem.states().least();
        let owned = self.nothing_below;
        self.nothing_below &= !self.held(added, 0);
        matcher.reset(self.used);

        if self.problem.domain() == Domain::Sets {
            // Each lane adds the least task that it has not yet tried, so no lane is wasted.
            let mut seeking = self.used;
            for task in 1..=self.problem.t() {
                let picked = seeking & !self.spent[task as usize];
                seeking ^= picked;
                self.spent[task as usize] |= picked;
                let lanes = self.held[task as usize] | picked;
                if lanes.any() {
                    matcher.push(task, 0, lanes);
                }
            }
            return self.nothing_below;
        }

        let (below, rest) = self
            .present
            .split_at(self.present.partition_point(|&(task, _)| task < added));
        let depth = self.depth[added as usize];
        for &(task, copy) in below {
            matcher.push(task, copy, self.held(task, copy));
        }
        matcher.push(added, 0, self.used);
        for copy in 0..depth {
            matcher.push(added, copy + 1, self.held(added, copy));
        }
        for &(task, copy) in &rest[depth as usize..] {
            matcher.push(task, copy, self.held(task, copy));
        }
        owned
    }
}
