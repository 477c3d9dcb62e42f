//! `network` on every lane at once: the core's tree of merges, and then an addition's path through it.
//!
//! A list holds an **entry** for each place: the plane of the lanes that occupy it, and then a plane
//! for each bit of the task, less one, that the merges so far have split by. An empty place is all 0.

use std::ops::{Range, RangeInclusive};

use fearless_simd::Simd;

use super::batch::Batch;
use super::plane::Plane;
use super::rows::Rows;
use crate::Problem;
use crate::function::network::lg;

/// Where a list's entries start, and bounds on its length in the lanes that have a core.
#[derive(Clone, Copy, Default)]
struct List {
    start: usize,
    shortest: usize,
    longest: usize,
}

impl List {
    /// Past the list's end, this is the empty entry with which `planes` starts.
    #[inline(always)]
    fn entry<P>(self, planes: &[P], place: usize, size: usize) -> &[P] {
        let inside = place < self.longest;
        &planes[if inside { self.start + place * size } else { 0 }..][..size]
    }
}

/// One thread's buffers. The root is node 1, and node n merges nodes 2n and 2n + 1.
pub(super) struct Tree<S: Simd> {
    simd: S,
    problem: Problem,
    height: usize,
    /// An empty entry, then the core's lists up to `core_end`, then the addition's up to `end`.
    planes: Vec<Plane<S>>,
    core_end: usize,
    end: usize,
    /// Each node's list.
    lists: Vec<List>,
    /// The core's lists at the nodes that an addition has changed.
    replaced: Vec<(usize, List)>,
    /// The tasks that the lanes add, ascending.
    added: Vec<(u32, Plane<S>)>,
}

impl<S: Simd> Tree<S> {
    /// The longest that a list can be, `level` merges above the tasks.
    fn room(problem: Problem, level: usize) -> usize {
        (problem.copies() << level).min(problem.w().into()) as usize
    }

    /// Every list of the core and of a state, and the widest row.
    fn most_planes(problem: Problem) -> u64 {
        let height = lg(problem.t()) as usize;
        let level = |level: usize| {
            let nodes = u64::from(problem.t()).div_ceil(1 << level);
            nodes * (Self::room(problem, level) * (level + 1)) as u64
        };
        let row = (problem.workers().next_power_of_two() + 1) * (height + 1);
        2 * (0..=height).map(level).sum::<u64>() + row as u64
    }

    pub fn bytes(problem: Problem) -> u64 {
        let added = 2 * u64::from(problem.w().min(problem.t()));
        (Self::most_planes(problem) + added) * size_of::<Plane<S>>() as u64
            + (4 << lg(problem.t())) * size_of::<(usize, List)>() as u64
    }

    pub fn new(simd: S, problem: Problem) -> Self {
        let height = lg(problem.t()) as usize;
        // Most of this is never touched, and so never takes memory.
        let mut planes = Vec::with_capacity(Self::most_planes(problem) as usize);
        planes.resize(height + 1, Plane::empty(simd));
        Self {
            simd,
            problem,
            height,
            planes,
            core_end: 0,
            end: 0,
            lists: vec![List::default(); 2 << height],
            replaced: Vec::new(),
            added: Vec::with_capacity(problem.w().min(problem.t()) as usize),
        }
    }

    /// The node that lists the copies of `task`.
    fn leaf(&self, task: u32) -> usize {
        (1 << self.height) + task as usize - 1
    }

    /// All the lists so far, and `count` planes after them to overwrite.
    #[inline(always)]
    fn spare(&mut self, count: usize) -> (&[Plane<S>], &mut [Plane<S>]) {
        if self.planes.len() < self.end + count {
            self.planes
                .resize(self.end + count, Plane::empty(self.simd));
        }
        let (lists, spare) = self.planes.split_at_mut(self.end);
        (lists, &mut spare[..count])
    }

    /// Keeps the list that was written to the spare planes.
    #[inline(always)]
    fn keep(&mut self, lengths: RangeInclusive<usize>, size: usize) -> List {
        let (start, (shortest, longest)) = (self.end, lengths.into_inner());
        self.end += longest * size;
        List {
            start,
            shortest,
            longest,
        }
    }

    /// The same for a list of at most `longest` entries, with the closest bounds.
    #[inline(always)]
    fn keep_measured(&mut self, mut longest: usize, size: usize, used: Plane<S>) -> List {
        let (entries, mut shortest) = (&self.planes[self.end..], 0);
        while longest > 0 && !entries[(longest - 1) * size].any() {
            longest -= 1;
        }
        while shortest < longest && !(entries[shortest * size] ^ used).any() {
            shortest += 1;
        }
        self.keep(shortest..=longest, size)
    }

    /// Merges the two lists below `node` into the spare planes. In all they have one of these `lengths`.
    #[inline(always)]
    fn merge(&mut self, node: usize, level: usize, lengths: RangeInclusive<usize>) {
        let (left, right) = (self.lists[2 * node], self.lists[2 * node + 1]);
        let ((shortest, longest), size) = (lengths.into_inner(), level + 1);
        let width = longest.next_power_of_two();
        let (lists, row) = self.spare(width * size);
        for place in 0..width {
            let (from_left, from_right) = (
                left.entry(lists, place, level),
                right.entry(lists, width - 1 - place, level),
            );
            let entry = &mut row[place * size..][..size];
            for plane in 0..level {
                entry[plane] = from_left[plane] | from_right[plane];
            }
            entry[level] = from_right[0];
        }
        let mut block = if right.longest == 0 { 1 } else { width };
        while block > 1 {
            // Earlier strides have filled the blocks before the end of a lane's list, and emptied those after it.
            let (mut first, stride) = (shortest & !(block - 1), block / 2);
            while first < longest {
                let (lower, upper) =
                    row[first * size..][..block * size].split_at_mut(stride * size);
                for couple in 0..stride {
                    let (low, high) = (
                        &mut lower[couple * size..][..size],
                        &mut upper[couple * size..][..size],
                    );
                    let taken = low[0];
                    for plane in 0..size {
                        let entry = high[plane];
                        low[plane] |= entry & !taken;
                        high[plane] = entry & taken;
                    }
                }
                first += block;
            }
            block = stride;
        }
    }

    /// Makes every list of the batch's cores.
    #[inline(always)]
    pub fn begin(&mut self, batch: &Batch<S>) {
        self.end = self.height + 1;
        for task in 1..=self.problem.t() {
            let (copies, leaf) = (batch.copies(task), self.leaf(task));
            self.spare(copies.len()).1.copy_from_slice(copies);
            self.lists[leaf] = self.keep_measured(copies.len(), 1, batch.used);
        }
        for level in 1..=self.height {
            for node in 1 << (self.height - level)..=self.leaf(self.problem.t()) >> level {
                let (left, right) = (self.lists[2 * node], self.lists[2 * node + 1]);
                let longest = (left.longest + right.longest).min(self.problem.workers());
                self.merge(node, level, left.shortest + right.shortest..=longest);
                self.lists[node] = self.keep_measured(longest, level + 1, batch.used);
            }
        }
        self.core_end = self.end;
    }

    /// Writes the row of `addition`, and returns the lanes that are not fully assigned. Additions must come in order.
    #[inline(always)]
    pub fn assign(
        &mut self,
        batch: &mut Batch<S>,
        addition: usize,
        rows: &mut Rows<S>,
    ) -> Plane<S> {
        batch.list_added(addition, &mut self.added);
        if let (Some(&(first, _)), Some(&(last, _))) = (self.added.first(), self.added.last()) {
            self.add(self.leaf(first)..self.leaf(last) + 1);
        }
        let failing = self.write(batch, addition, rows);
        while let Some((node, list)) = self.replaced.pop() {
            self.lists[node] = list;
        }
        self.end = self.core_end;
        failing
    }

    /// Makes the lists at and above the `leaves` of the added tasks.
    #[inline(always)]
    fn add(&mut self, leaves: Range<usize>) {
        for at in 0..self.added.len() {
            let (task, lanes) = self.added[at];
            let leaf = self.leaf(task);
            let (core, lengths) = (self.lists[leaf], self.grown(leaf, 0, &leaves));
            let (lists, copies) = self.spare(*lengths.end());
            // A lane that adds the task has each copy where its core has the one before.
            let mut before = lanes;
            for (place, copy) in copies.iter_mut().enumerate() {
                let held = core.entry(lists, place, 1)[0];
                (*copy, before) = (held | before & lanes, held);
            }
            self.replace(leaf, lengths, 1);
        }
        for level in 1..=self.height {
            for node in above(&leaves, level) {
                let lengths = self.grown(node, level, &leaves);
                self.merge(node, level, lengths.clone());
                self.replace(node, lengths, level + 1);
            }
        }
    }

    /// Keeps the list in the spare planes as that of `node`, until the addition's row is written.
    #[inline(always)]
    fn replace(&mut self, node: usize, lengths: RangeInclusive<usize>, size: usize) {
        self.replaced.push((node, self.lists[node]));
        self.lists[node] = self.keep(lengths, size);
    }

    /// The lengths of a node's list, once every lane has added one of `leaves`.
    #[inline(always)]
    fn grown(&self, node: usize, level: usize, leaves: &Range<usize>) -> RangeInclusive<usize> {
        let (core, in_all_lanes) = (self.lists[node], above(leaves, level).len() == 1);
        let longest = (core.longest + 1).min(Self::room(self.problem, level));
        core.shortest + usize::from(in_all_lanes)..=longest
    }

    /// Copies the root's list to a row. An idle worker gets all bits, which no task has where one can be idle.
    #[inline(always)]
    fn write(&self, batch: &Batch<S>, addition: usize, rows: &mut Rows<S>) -> Plane<S> {
        let (empty, workers, bits) = (Plane::empty(self.simd), self.problem.workers(), rows.bits);
        let [mut failing, mut before] = [empty, batch.used];
        for worker in (0..workers).rev() {
            let entry = self.lists[1].entry(&self.planes, worker, self.height + 1);
            let (idle, at) = (
                batch.used & !entry[0],
                addition * rows.pitch + worker * bits,
            );
            for (part, vectors) in rows.parts.iter_mut().enumerate() {
                for (bit, vector) in vectors[at..][..bits].iter_mut().enumerate() {
                    *vector = (*entry.get(bit + 1).unwrap_or(&empty) | idle).part(part);
                }
            }
            // On `up-to`, a 0 in the state is a missing task, so one more worker stays idle, counting from the last.
            let missing = *batch.copies(0).get(workers - 1 - worker).unwrap_or(&empty);
            failing |= idle
                ^ if self.added.is_empty() {
                    before
                } else {
                    missing
                };
            before = missing;
        }
        failing
    }
}

/// The nodes that are `level` merges above `leaves`.
#[inline(always)]
fn above(leaves: &Range<usize>, level: usize) -> Range<usize> {
    leaves.start >> level..((leaves.end - 1) >> level) + 1
}
