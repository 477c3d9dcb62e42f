//! One attempt at a table: add a few states greedily, repair by local search, and repeat.

use fastrand::Rng;

use super::assignments::{Assignments, cost, idle_last};
use super::layers::Layers;

/// What an attempt keeps for each pair, counting the slack of growing lists.
pub(super) const BYTES_PER_PAIR: u64 = 64;
/// The table grows by this fraction between repairs.
const GROWTH: usize = 50;
/// A unit over the bound counts as this many units of cost within it, when adding and when
/// repairing. Counting the latter at all leaves room for the states to come.
const ADDING: i64 = 20;
const REPAIRING: i64 = 4;

/// An adjacent pair of the states so far.
struct Link {
    ends: [u32; 2],
    weight: u32,
    cost: u8,
    /// Whether it is in `over`.
    listed: bool,
}

/// Two workers of the state at a place.
#[derive(Clone, Copy)]
struct Swap {
    place: usize,
    workers: [usize; 2],
}

pub(super) struct Attempt<'a> {
    layers: &'a Layers,
    bound: u8,
    random: Rng,
    rows: Assignments,
    pairs: Vec<Link>,
    /// By place: each neighbour so far, and the pair that they make.
    links: Vec<Vec<(u32, u32)>>,
    /// Every pair that is over the bound, and some that no longer are.
    over: Vec<u32>,
    /// Weights raised since they were last halved.
    raised: usize,
}

impl<'a> Attempt<'a> {
    pub fn new(layers: &'a Layers, bound: u8, seed: u64) -> Self {
        Self {
            layers,
            bound,
            random: Rng::with_seed(seed),
            rows: Assignments::new(layers.problem.workers()),
            pairs: Vec::new(),
            links: Vec::new(),
            over: Vec::new(),
            raised: 0,
        }
    }

    /// Grows from the rows of `start`, and gives up when one repair takes over `patience` steps or
    /// `go_on` says no. That is asked every so many steps. The error is how many states were done.
    pub fn grow(
        mut self,
        start: &Assignments,
        patience: u64,
        go_on: impl Fn(u64) -> bool,
    ) -> Result<Assignments, usize> {
        const POLL: u64 = 256;
        let mut steps = 0u64;
        let mut step = || {
            steps += 1;
            !steps.is_multiple_of(POLL) || go_on(POLL)
        };
        while self.rows.len() < self.layers.states() {
            let done = self.rows.len();
            let end = self.layers.layer_of(done).end.min(done + 1 + done / GROWTH);
            for place in done..end {
                self.add((place < start.len()).then(|| start.row(place)));
                // With many workers, one state can take milliseconds.
                if !step() || !go_on(0) {
                    return Err(done);
                }
            }
            let mut left = patience.saturating_add(32 * (end - done) as u64);
            while let Some(pair) = self.pick() {
                if left == 0 || !step() {
                    return Err(done);
                }
                left -= 1;
                self.repair(pair);
            }
        }
        Ok(self.rows)
    }

    fn excess(&self, cost: u8) -> i64 {
        cost.saturating_sub(self.bound).into()
    }

    /// Adds the next state with the `given` row, or else the best that is one move from a
    /// neighbour's.
    fn add(&mut self, given: Option<&[u8]>) {
        let (place, w) = (self.rows.len(), self.rows.w);
        let state = self.layers.state(place);
        let (mut earlier, mut degree, mut offers) = (Vec::new(), 0, Assignments::new(w));
        self.layers.neighbours(&state, |other, lacks, has| {
            degree += 1;
            if other >= place {
                return;
            }
            earlier.push(other);
            let row = &self.rows.row(other)[..w];
            for worker in (0..w).filter(|&worker| u32::from(row[worker]) == has) {
                let offer = offers.push(row.iter().copied());
                offer[worker] = lacks as u8;
                idle_last(offer);
            }
        });
        if earlier.is_empty() {
            idle_last(offers.push(state.iter().map(|&task| task as u8)));
        }

        let mut offered: Vec<&[u8]> = (0..offers.len()).map(|at| offers.row(at)).collect();
        offered.sort_unstable();
        offered.dedup();
        let mut best = (i64::MAX, 0, offered[0]);
        for row in offered {
            let costs = earlier.iter().map(|&other| cost(row, self.rows.row(other)));
            let penalty = costs
                .map(|cost| ADDING * self.excess(cost) + i64::from(cost))
                .sum();
            best = best.min((penalty, self.random.u32(..), row));
        }
        self.rows.push(given.unwrap_or(best.2).iter().copied());

        self.links.push(Vec::with_capacity(degree));
        for other in earlier {
            let (pair, ends) = (self.pairs.len() as u32, [place as u32, other as u32]);
            self.pairs.push(Link {
                ends,
                weight: 1,
                cost: 0,
                listed: false,
            });
            self.links[place].push((ends[1], pair));
            self.links[other].push((ends[0], pair));
        }
        self.measure(place);
    }

    /// Brings the costs around a place up to date.
    fn measure(&mut self, place: usize) {
        for &(other, index) in &self.links[place] {
            let pair = &mut self.pairs[index as usize];
            pair.cost = cost(self.rows.row(place), self.rows.row(other as usize));
            if pair.cost > self.bound && !pair.listed {
                pair.listed = true;
                self.over.push(index);
            }
        }
    }

    /// A random pair that is over the bound.
    fn pick(&mut self) -> Option<usize> {
        while !self.over.is_empty() {
            let at = self.random.u32(..self.over.len() as u32) as usize;
            let index = self.over[at] as usize;
            if self.pairs[index].cost > self.bound {
                return Some(index);
            }
            self.pairs[index].listed = false;
            self.over.swap_remove(at);
        }
        None
    }

    /// Makes the best swap that brings the pair's ends closer, unless it loses. If it does not
    /// gain, the pair weighs more from now on.
    fn repair(&mut self, index: usize) {
        let [a, b] = self.pairs[index].ends.map(|end| end as usize);
        let (mut best, mut chosen) = ((i64::MIN, 0), None);
        for (place, other) in [(a, b), (b, a)] {
            let (here, there) = (self.rows.row(place), self.rows.row(other));
            let moved = |&worker: &usize| here[worker] != there[worker] && here[worker] != 0;
            for i in (0..self.rows.w).filter(moved) {
                for j in (0..i).filter(moved) {
                    if here[i] == there[j] || here[j] == there[i] {
                        let swap = Swap {
                            place,
                            workers: [i, j],
                        };
                        let score = (self.gain(swap), self.random.u32(..));
                        if score > best {
                            (best, chosen) = (score, Some(swap));
                        }
                    }
                }
            }
        }
        if best.0 <= 0 {
            self.pairs[index].weight = self.pairs[index].weight.saturating_add(1);
            self.raised += 1;
            if self.raised > self.pairs.len() / 2 {
                self.raised = 0;
                self.pairs
                    .iter_mut()
                    .for_each(|pair| pair.weight = pair.weight.div_ceil(2));
            }
        }
        if let Some(Swap {
            place,
            workers: [i, j],
        }) = chosen.filter(|_| best.0 >= 0)
        {
            self.rows.row_mut(place).swap(i, j);
            self.measure(place);
        }
    }

    fn gain(
        &self,
        Swap {
            place,
            workers: [i, j],
        }: Swap,
    ) -> i64 {
        let here = self.rows.row(place);
        let mut gain = 0;
        for &(other, index) in &self.links[place] {
            let (there, pair) = (self.rows.row(other as usize), &self.pairs[index as usize]);
            let moved = |x: u8, y: u8| u8::from(x != there[i]) + u8::from(y != there[j]);
            let after = pair.cost - moved(here[i], here[j]) + moved(here[j], here[i]);
            gain +=
                REPAIRING * i64::from(pair.weight) * (self.excess(pair.cost) - self.excess(after));
            gain += i64::from(pair.cost) - i64::from(after);
        }
        gain
    }
}
