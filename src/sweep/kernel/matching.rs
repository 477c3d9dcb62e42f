//! The constructions, on every lane at once.
//!
//! All three are one step in different orders: some lanes want an element, and each takes the
//! first one of a list that it still has. The result is a row: B planes of task bits a worker.

use fearless_simd::Simd;

use super::plane::Plane;
use super::program::{Labels, Program};
use crate::Problem;

/// Ends a list. It is past every index, so the bounds check is also the loop's test.
const END: u32 = u32::MAX;

/// Each bit of a byte as a whole word: a load is cheaper than shifting and broadcasting.
static SPREAD: [[u64; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut at = 0;
    while at < 256 * 8 {
        table[at / 8][at % 8] = ((at / 8) as u64 >> (at % 8) & 1).wrapping_neg();
        at += 1;
    }
    table
};

/// A worker, or an element that some lane has.
#[derive(Clone, Copy, Default)]
struct Item {
    /// Its index in a round's labels.
    id: u32,
    /// What an element writes into a row.
    code: u32,
    /// The next item in its bin.
    next: u32,
    /// Whether any lane has it unmatched.
    live: bool,
}

/// The workers, or the elements.
struct Side<S: Simd> {
    items: Vec<Item>,
    unmatched: Vec<Plane<S>>,
    /// The indices of the live items, ascending.
    live: Vec<u32>,
    /// The least live item of each bin.
    heads: Vec<u32>,
}

impl<S: Simd> Side<S> {
    fn new(bins: usize) -> Self {
        Self {
            items: Vec::new(),
            unmatched: Vec::new(),
            live: Vec::new(),
            heads: vec![END; bins],
        }
    }

    #[inline(always)]
    fn push(&mut self, id: u32, code: u32, lanes: Plane<S>) {
        self.items.push(Item {
            id,
            code,
            next: END,
            live: true,
        });
        self.unmatched.push(lanes);
    }

    /// Drops the items that died from `live`, and chains the others by bin.
    #[inline(always)]
    fn link(&mut self, label: impl Fn(u32) -> usize) {
        let (items, live, heads) = (&mut self.items[..], &mut self.live[..], &mut self.heads[..]);
        heads.fill(END);
        let mut kept = 0;
        for at in 0..live.len() {
            let index = live[at];
            live[kept] = index;
            kept += usize::from(items[index as usize].live);
        }
        for &index in live[..kept].iter().rev() {
            let item = &mut items[index as usize];
            item.next = std::mem::replace(&mut heads[label(item.id)], index);
        }
        self.live.truncate(kept);
    }

    #[inline(always)]
    fn union(&self, simd: S) -> Plane<S> {
        let mut all = Plane::empty(simd);
        for &lanes in &self.unmatched {
            all |= lanes;
        }
        all
    }
}

/// Lanes that want an element, and the code of what the others took.
struct Choice<S: Simd, const B: usize> {
    simd: S,
    open: Plane<S>,
    code: [Plane<S>; B],
}

impl<S: Simd, const B: usize> Choice<S, B> {
    #[inline(always)]
    fn new(simd: S, open: Plane<S>) -> Self {
        Self {
            simd,
            open,
            code: [Plane::empty(simd); B],
        }
    }

    #[inline(always)]
    fn offer(&mut self, element: &mut Item, unmatched: &mut Plane<S>) {
        let taken = *unmatched & self.open;
        let left = *unmatched ^ taken;
        self.open ^= taken;
        *unmatched = left;
        element.live = left.any();
        for bit in 0..B {
            let spread = SPREAD[(element.code >> (bit / 8 * 8)) as u8 as usize][bit % 8];
            self.code[bit] |= taken & Plane::splat(self.simd, spread);
        }
    }
}

pub(super) struct Matcher<S: Simd> {
    simd: S,
    problem: Problem,
    /// What is taken off a task to make its code.
    pub base: u32,
    workers: Side<S>,
    elements: Side<S>,
    /// The bins with both a worker and an element, as the heads of their lists.
    active: Vec<(u32, u32)>,
    /// Each element's index among the items, or [`END`].
    index_of: Vec<u32>,
    spare_labels: Vec<u16>,
}

impl<S: Simd> Matcher<S> {
    pub fn planes(problem: Problem) -> u64 {
        u64::from(problem.w()) + problem.elements()
    }

    pub fn new(simd: S, problem: Problem) -> Self {
        let bins = problem.workers() + 1;
        let mut elements = Side::new(bins);
        elements
            .unmatched
            .reserve_exact(problem.elements() as usize);
        Self {
            simd,
            problem,
            base: 0,
            workers: Side::new(bins),
            elements,
            active: vec![(END, END); bins],
            index_of: vec![END; problem.elements() as usize],
            spare_labels: Vec::new(),
        }
    }

    /// Starts on states with no tasks, in the `used` lanes.
    #[inline(always)]
    pub fn reset(&mut self, used: Plane<S>) {
        for side in [&mut self.workers, &mut self.elements] {
            side.items.clear();
            side.unmatched.clear();
        }
        for worker in 0..self.problem.w() {
            self.workers.push(worker, 0, used);
        }
    }

    /// Adds a copy of a task to some lanes, in ascending order. Task 0 sends the last worker home.
    #[inline(always)]
    pub fn push(&mut self, task: u32, copy: u32, lanes: Plane<S>) {
        let w = self.problem.w();
        if task == 0 {
            self.workers.unmatched[(w - 1 - copy) as usize] &= !lanes;
        } else {
            self.elements.push(
                w + (task - 1) * self.problem.copies() as u32 + copy,
                task - self.base,
                lanes,
            );
        }
    }

    /// Writes the assignments to `row`, and returns the lanes that are not fully assigned.
    #[inline(always)]
    pub fn assign<const B: usize>(
        &mut self,
        program: &Program,
        row: &mut [[Plane<S>; B]],
    ) -> Plane<S> {
        match program {
            Program::Sorted => self.in_order(row),
            Program::Preference(orders) => self.by_preference(orders, row),
            Program::Rounds(labels) => self.in_rounds(labels, row),
        }
        self.workers.union(self.simd) | self.elements.union(self.simd)
    }

    #[inline(always)]
    fn in_order<const B: usize>(&mut self, row: &mut [[Plane<S>; B]]) {
        let Side {
            items, unmatched, ..
        } = &mut self.elements;
        let mut first = 0;
        for (wanting, code) in self.workers.unmatched.iter_mut().zip(row) {
            let mut choice = Choice::new(self.simd, *wanting);
            for (element, lanes) in items[first..].iter_mut().zip(&mut unmatched[first..]) {
                if element.live {
                    choice.offer(element, lanes);
                    if !choice.open.any() {
                        break;
                    }
                }
            }
            (*wanting, *code) = (choice.open, choice.code);
            first += items[first..]
                .iter()
                .take_while(|element| !element.live)
                .count();
        }
    }

    #[inline(always)]
    fn by_preference<const B: usize>(&mut self, orders: &[u32], row: &mut [[Plane<S>; B]]) {
        let (
            Side {
                items,
                unmatched,
                live,
                ..
            },
            w,
        ) = (&mut self.elements, self.problem.w());
        let index_of = &mut self.index_of[..];
        for (index, element) in (0..).zip(&*items) {
            index_of[(element.id - w) as usize] = index;
        }
        live.resize(index_of.len(), 0);
        for ((wanting, code), order) in self
            .workers
            .unmatched
            .iter_mut()
            .zip(row)
            .zip(orders.chunks(index_of.len()))
        {
            let mut choice = Choice::new(self.simd, *wanting);
            // Filtering a stretch without branches beats testing each element and stopping at the first chance.
            for stretch in order.chunks(32) {
                let mut kept = 0;
                for &element in stretch {
                    live[kept] = index_of[element as usize];
                    kept += usize::from(live[kept] != END);
                }
                for &index in &live[..kept] {
                    let element = &mut items[index as usize];
                    choice.offer(element, &mut unmatched[index as usize]);
                    index_of[(element.id - w) as usize] = if element.live { index } else { END };
                }
                if !choice.open.any() {
                    break;
                }
            }
            (*wanting, *code) = (choice.open, choice.code);
        }
        for element in items {
            index_of[(element.id - w) as usize] = END;
        }
    }

    #[inline(always)]
    fn in_rounds<const B: usize>(&mut self, labels: &Labels, row: &mut [[Plane<S>; B]]) {
        row.fill([Plane::empty(self.simd); B]);
        for side in [&mut self.workers, &mut self.elements] {
            side.live.clear();
            side.live.extend(0..side.items.len() as u32);
        }
        for round in 0..labels.rounds {
            let (mut one, mut two) = (Plane::empty(self.simd), Plane::empty(self.simd));
            for &worker in &self.workers.live {
                let wanting = self.workers.unmatched[worker as usize];
                two |= one & wanting;
                one |= wanting;
            }
            // The last pair of a lane is the slowest to meet, and its match is already decided.
            let last = !two.any() && (round < labels.sure_rounds || !one.any());
            if last {
                self.workers.link(|_| 0);
                self.elements.link(|_| 0);
            } else {
                let labels = labels.of(round, &mut self.spare_labels);
                self.workers.link(|id| labels[id as usize].into());
                self.elements.link(|id| labels[id as usize].into());
            }
            let mut count = 0;
            for (&worker, &element) in self.workers.heads.iter().zip(&self.elements.heads) {
                self.active[count] = (worker, element);
                count += usize::from(worker != END && element != END);
            }
            for bin in 0..count {
                self.match_bin(self.active[bin], row);
            }
            if last {
                return;
            }
        }
    }

    #[inline(always)]
    fn match_bin<const B: usize>(
        &mut self,
        (first_worker, first_element): (u32, u32),
        row: &mut [[Plane<S>; B]],
    ) {
        let (workers, elements) = (&mut self.workers.items[..], &mut self.elements.items[..]);
        let (wanting, row) = (
            &mut self.workers.unmatched[..workers.len()],
            &mut row[..workers.len()],
        );
        let unmatched = &mut self.elements.unmatched[..elements.len()];

        let (mut wanted, mut at) = (Plane::empty(self.simd), first_worker as usize);
        while let Some(worker) = workers.get(at) {
            wanted |= wanting[at];
            at = worker.next as usize;
        }
        let (mut choice, mut at) = (
            Choice::<S, B>::new(self.simd, wanted),
            first_element as usize,
        );
        while let Some(element) = elements.get_mut(at) {
            choice.offer(element, &mut unmatched[at]);
            at = element.next as usize;
        }
        let (mut served, mut at) = (wanted ^ choice.open, first_worker as usize);
        while let Some(worker) = workers.get_mut(at) {
            let taken = wanting[at] & served;
            let left = wanting[at] ^ taken;
            served ^= taken;
            wanting[at] = left;
            worker.live = left.any();
            for (plane, &code) in row[at].iter_mut().zip(&choice.code) {
                *plane |= taken & code;
            }
            at = worker.next as usize;
        }
    }
}
