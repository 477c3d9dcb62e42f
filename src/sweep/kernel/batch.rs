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
    /// The copies of each task in the core being loaded.
    count: Vec<u32>,
    /// The (task, copy) of each plane that is not empty, and those planes again, close together in the cache.
    present: Vec<(u32, u32)>,
    packed: Vec<Plane<S>>,
    /// On sets, the lanes in which each task is in the core or has had its slot.
    spent: Vec<Plane<S>>,
    /// The lanes whose core has no task below the next slot's.
    nothing_below: Plane<S>,
}

impl<S: Simd> Batch<S> {
    pub fn planes(problem: Problem) -> u64 {
        (3 * problem.copies() + 1) * (u64::from(problem.t()) + 1)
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
            count: vec![0; tasks],
            present: Vec::new(),
            packed: Vec::new(),
            spent: Vec::new(),
            nothing_below: empty,
        }
    }

    #[inline(always)]
    fn held(&self, task: u32, copy: u32) -> Plane<S> {
        self.held[task as usize * self.problem.copies() as usize + copy as usize]
    }

    /// Flips a plane from `lane` to the end of that lane's word.
    #[inline(always)]
    fn flip(&mut self, task: usize, copy: u32, lane: usize) {
        *self.held[task * self.problem.copies() as usize + copy as usize].word(lane / 64) ^=
            u64::MAX << (lane % 64);
    }

    #[inline(always)]
    fn add(&mut self, task: usize, lane: usize) {
        let copy = self.count[task];
        self.flip(task, copy, lane);
        self.count[task] = copy + 1;
        self.depth[task] = self.depth[task].max(copy + 1);
    }

    #[inline(always)]
    fn remove(&mut self, task: usize, lane: usize) {
        self.count[task] -= 1;
        self.flip(task, self.count[task], lane);
    }

    /// Writes what changes from each multiset to the next: one of its least tasks goes up by one,
    /// and the other copies of that task drop to the bottom.
    #[inline(always)]
    fn step_multisets(&mut self, mut least: usize, lanes: usize) {
        let bottom = self.problem.cores().least() as usize;
        for lane in 1..lanes {
            let others = self.count[least] - 1;
            self.remove(least, lane);
            self.add(least + 1, lane);
            if least != bottom {
                for _ in 0..others {
                    self.remove(least, lane);
                    self.add(bottom, lane);
                }
            }
            least = if others > 0 { bottom } else { least + 1 };
        }
    }

    /// The same for sets: the lowest run's last task goes up by one, and the rest of it drops.
    #[inline(always)]
    fn step_sets(&mut self, mut core: Vec<u32>, lanes: usize) {
        for lane in 1..lanes {
            let least = core[0] as usize;
            let changed = self.problem.cores().advance(&mut core);
            self.remove(least + changed - 1, lane);
            self.add(least + changed, lane);
            for place in (0..changed - 1).filter(|_| least > 1) {
                self.remove(least + place, lane);
                self.add(1 + place, lane);
            }
        }
    }

    /// Neighbouring cores differ in few places, so only the changes are written, and then carried along the lanes.
    #[inline(always)]
    pub fn load(&mut self, cores: Range<u64>) {
        let (copies, lanes) = (
            self.problem.copies() as usize,
            (cores.end - cores.start) as usize,
        );
        for &(task, copy) in &self.present {
            self.held[task as usize * copies + copy as usize] = Plane::empty(self.simd);
        }
        self.depth.fill(0);
        self.count.fill(0);
        let core = self.problem.cores().unrank(cores.start);
        for &task in &core {
            self.add(task as usize, 0);
        }
        match core.first() {
            None => {}
            Some(_) if self.problem.domain() == Domain::Sets => self.step_sets(core, lanes),
            Some(&least) => self.step_multisets(least as usize, lanes),
        }

        self.used = Plane::leading(self.simd, lanes);
        self.nothing_below = self.used;
        self.present.clear();
        self.packed.clear();
        for (task, &depth) in (0..).zip(&self.depth) {
            for copy in 0..depth {
                let (plane, mut carry) =
                    (&mut self.held[task as usize * copies + copy as usize], 0);
                for word in 0..Plane::<S>::WORDS {
                    let flips = *plane.word(word) ^ carry;
                    *plane.word(word) = flips & *self.used.word(word);
                    carry = (flips >> 63).wrapping_neg();
                }
                self.present.push((task, copy));
                self.packed.push(*plane);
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

        for (&(task, copy), &lanes) in self.present.iter().zip(&self.packed) {
            matcher.push(task, copy + u32::from(task == added), lanes);
        }
        matcher.push(added, 0, self.used);
        owned
    }
}
