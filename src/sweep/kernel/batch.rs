//! Consecutive cores, one a lane, as a plane for each element.

use std::ops::Range;

use fearless_simd::Simd;

use super::matching::Matcher;
use super::plane::{LAYERS, Plane, Stack};
use super::rows::OwnStates;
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
    /// The copies of each task in the core that was loaded last.
    count: Vec<u32>,
    /// The rank after that core's.
    next_rank: Option<u64>,
    /// On sets, the lanes in which each task is in the core or has had its addition.
    spent: Vec<Plane<S>>,
    /// The lanes whose core has no task below the next addition's.
    nothing_below: Plane<S>,
}

impl<S: Simd> Batch<S> {
    pub fn planes(problem: Problem) -> u64 {
        (problem.copies() + 2) * (u64::from(problem.t()) + 1)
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
            next_rank: None,
            spent: Vec::new(),
            nothing_below: empty,
        }
    }

    #[inline(always)]
    fn held(&self, task: u32, copy: u32) -> Plane<S> {
        self.held[task as usize * self.problem.copies() as usize + copy as usize]
    }

    #[inline(always)]
    fn add(&mut self, task: usize, lane: usize) {
        let copy = self.count[task];
        self.held[task * self.problem.copies() as usize + copy as usize].flip_from(lane);
        self.count[task] = copy + 1;
        self.depth[task] = self.depth[task].max(copy + 1);
    }

    #[inline(always)]
    fn remove(&mut self, task: usize, lane: usize) {
        self.count[task] -= 1;
        self.held[task * self.problem.copies() as usize + self.count[task] as usize]
            .flip_from(lane);
    }

    /// Writes what changes from each multiset to the next: one of its least tasks goes up by one,
    /// and the other copies of that task drop to the bottom.
    #[inline(always)]
    fn step_multisets(&mut self, mut least: usize, lanes: usize) {
        let (bottom, copies) = (
            self.problem.cores().least() as usize,
            self.problem.copies() as usize,
        );
        let (held, count, depth) = (&mut self.held[..], &mut self.count[..], &mut self.depth[..]);
        let mut flip =
            |task: usize, copy: u32, lane| held[task * copies + copy as usize].flip_from(lane);
        let mut lane = 1;
        while lane < lanes {
            let (had, above) = (count[least], count[least + 1]);
            // The least task has nothing below it to drop to, so its copies are raised one after another.
            let steps = if least == bottom {
                had.min((lanes - lane) as u32)
            } else {
                1
            };
            for step in 0..steps {
                flip(least, had - 1 - step, lane + step as usize);
                flip(least + 1, above + step, lane + step as usize);
            }
            let others = had - steps;
            if least != bottom {
                for copy in 0..others {
                    flip(least, copy, lane);
                    flip(bottom, copy, lane);
                }
            }
            count[least] = 0;
            (count[bottom], count[least + 1]) = (others, above + steps);
            depth[bottom] = depth[bottom].max(others);
            depth[least + 1] = depth[least + 1].max(above + steps);
            least = if others > 0 { bottom } else { least + 1 };
            lane += steps as usize;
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

    /// Stepping on from the last batch costs less than unranking.
    fn core_at(&self, rank: u64) -> Vec<u32> {
        if self.next_rank != Some(rank) {
            return self.problem.cores().unrank(rank);
        }
        let copies = |(task, &count)| std::iter::repeat_n(task, count as usize);
        let mut core: Vec<u32> = (0..).zip(&self.count).flat_map(copies).collect();
        self.problem.cores().advance(&mut core);
        core
    }

    /// Neighbouring cores differ in few places, so only the changes are written, and then carried along the lanes.
    #[inline(always)]
    pub fn load(&mut self, cores: Range<u64>) {
        let (copies, lanes) = (
            self.problem.copies() as usize,
            (cores.end - cores.start) as usize,
        );
        for (copies, &depth) in self.held.chunks_mut(copies).zip(&self.depth) {
            copies[..depth as usize].fill(Plane::empty(self.simd));
        }
        let core = self.core_at(cores.start);
        self.depth.fill(0);
        self.count.fill(0);
        self.next_rank = Some(cores.end);
        for &task in &core {
            self.add(task as usize, 0);
        }
        match (core.first(), self.problem.domain()) {
            (None, _) => {}
            (Some(_), Domain::Sets) => self.step_sets(core, lanes),
            (Some(&least), Domain::Multisets | Domain::UpTo) => {
                self.step_multisets(least as usize, lanes)
            }
        }

        self.used = Plane::leading(self.simd, lanes);
        self.nothing_below = self.used;
        for (task, &depth) in (0..).zip(&self.depth) {
            for copy in 0..depth {
                let (plane, mut carry) =
                    (&mut self.held[task as usize * copies + copy as usize], 0);
                for word in 0..Plane::<S>::WORDS {
                    let flips = *plane.word(word) ^ carry;
                    *plane.word(word) = flips & *self.used.word(word);
                    carry = (flips >> 63).wrapping_neg();
                }
            }
        }
        match self.problem.domain() {
            Domain::Sets => self.spent.clone_from(&self.held),
            Domain::Multisets | Domain::UpTo => {}
        }
    }

    /// At j, the lanes whose core has more than j copies of `task`. The planes after these are empty.
    #[inline(always)]
    pub fn copies(&self, task: u32) -> &[Plane<S>] {
        &self.held[task as usize * self.problem.copies() as usize..]
            [..self.depth[task as usize] as usize]
    }

    /// Lists the tasks of `addition`, each with the lanes that add it; not the 0 of `up-to`. Additions must come in order.
    #[inline(always)]
    pub fn list_added(&mut self, addition: usize, added: &mut Vec<(u32, Plane<S>)>) {
        added.clear();
        let (mut task, mut seeking) = (addition as u32 + self.problem.states().least(), self.used);
        match self.problem.domain() {
            Domain::UpTo if task == 0 => {}
            Domain::Multisets | Domain::UpTo => added.push((task, seeking)),
            // As in `deal_sets`. Every lane has tried the tasks before this one.
            Domain::Sets => {
                while seeking.any() {
                    let spent = &mut self.spent[task as usize];
                    let picked = seeking & !*spent;
                    *spent |= picked;
                    seeking ^= picked;
                    if picked.any() {
                        added.push((task, picked));
                    }
                    task += 1;
                }
            }
        }
    }

    /// The lanes whose core has an odd number of copies of `task`.
    #[inline(always)]
    pub fn odd(&self, task: u32) -> Plane<S> {
        let mut odd = Plane::empty(self.simd);
        for copy in 0..self.depth[task as usize] {
            odd ^= self.held(task, copy);
        }
        odd
    }

    /// Counts the states of `additions` that belong to their core, and those of them that are `failing`.
    /// Additions must come in order.
    #[inline(always)]
    pub fn check(&mut self, additions: Range<usize>, failing: Stack<S>, own: &mut OwnStates) {
        own.stranded |= failing.any();
        for (layer, addition) in additions.enumerate() {
            let before = self.nothing_below;
            self.nothing_below &= !self.held(addition as u32 + self.problem.states().least(), 0);
            let owned = match self.problem.domain() {
                Domain::Sets => self.nothing_below,
                Domain::Multisets | Domain::UpTo => before,
            };
            own.states += owned.count(self.simd);
            let failing = failing.layer(layer) & owned;
            if failing.any() {
                own.fail(failing.count(self.simd), failing.first());
            }
        }
    }

    /// Hands the states of `additions` to `matcher`, an addition to each layer. Additions must come in order.
    #[inline(always)]
    pub fn deal(&mut self, additions: Range<usize>, matcher: &mut Matcher<S>) {
        let mut used = Stack::empty(self.simd);
        for layer in 0..additions.len() {
            used.set_layer(layer, self.used);
        }
        match self.problem.domain() {
            Domain::Sets => self.deal_sets(used, matcher),
            Domain::Multisets | Domain::UpTo => self.deal_multisets(additions, used, matcher),
        }
    }

    #[inline(always)]
    fn deal_multisets(&self, additions: Range<usize>, used: Stack<S>, matcher: &mut Matcher<S>) {
        matcher.reset(used, self.depth.iter().sum::<u32>() as usize + LAYERS);
        let least = self.problem.states().least();
        for task in least..=self.problem.t() {
            let (addition, depth) = ((task - least) as usize, self.depth[task as usize]);
            if !additions.contains(&addition) {
                for copy in 0..depth {
                    matcher.push(task, copy, Stack::repeat(self.held(task, copy)) & used);
                }
                continue;
            }
            // The layer that adds this task has each copy where the core has the one before.
            let mut adding = Stack::empty(self.simd);
            adding.set_layer(addition - additions.start, self.used);
            matcher.mark_added(task, adding);
            let mut before = adding;
            for copy in 0..=depth {
                let held = Stack::repeat(self.held(task, copy)) & used;
                matcher.push(task, copy, held | before);
                before = held & adding;
            }
        }
    }

    /// Each lane adds the least task that it has not yet tried, so no lane is wasted.
    #[inline(always)]
    fn deal_sets(&mut self, used: Stack<S>, matcher: &mut Matcher<S>) {
        matcher.reset(used, self.problem.t() as usize);
        let mut seeking = used;
        for task in 1..=self.problem.t() {
            let (spent, mut picked) = (&mut self.spent[task as usize], seeking);
            for layer in 0..LAYERS {
                picked.set_layer(layer, seeking.layer(layer) & !*spent);
                *spent |= seeking.layer(layer);
            }
            seeking ^= picked;
            if picked.any() {
                matcher.mark_added(task, picked);
            }
            let lanes = Stack::repeat(self.held(task, 0)) & used | picked;
            if lanes.any() {
                matcher.push(task, 0, lanes);
            }
        }
    }
}
