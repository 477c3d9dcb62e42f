//! A single round with its hash functions written out, and what it does to each input.

use std::fmt;

use itertools::Itertools;

use super::scope::{Range, Scope};
use crate::function::rounds::{Schedule, Side, Unmatched};

/// The bin of each worker, and then of each element.
#[derive(Debug)]
pub(super) struct Hash {
    w: usize,
    bins: Vec<u32>,
}

impl Hash {
    pub fn numbered(mut number: u64, k: u32, w: u32, t: u32) -> Self {
        let digit = |_| {
            let bin = number % u64::from(k);
            number /= u64::from(k);
            bin as u32
        };
        Self {
            w: w as usize,
            bins: (0..w + t).map(digit).collect(),
        }
    }

    /// Of all those in the range, by k.
    pub fn nth(mut number: u64, range: Range) -> Self {
        let mut k = 1;
        while let Some(later) = number.checked_sub(u64::from(k).pow(range.w + range.t)) {
            (number, k) = (later, k + 1);
        }
        Self::numbered(number, k, range.w, range.t)
    }

    /// What the round does to each input. An input is a bit for each worker, and then for each element.
    pub fn outcomes(&self, scope: &Scope) -> Vec<Played> {
        let (w, t) = (self.w as u64, (self.bins.len() - self.w) as u64);
        let mut unmatched = Unmatched::default();
        let outcome = |input: usize| {
            let items =
                |first, count| (0..count).filter(move |item| input >> (first + item) & 1 == 1);
            unmatched.workers.splice(.., items(0, w));
            unmatched.elements.splice(.., items(w, t));
            let mut matches = 0;
            (scope.subject.round)(&mut unmatched, self, 0, &mut |worker, element| {
                matches |= 1 << (worker * t + element)
            });
            let elements = unmatched.elements.iter().map(|element| w + element);
            let left = unmatched.workers.iter().copied().chain(elements);
            Played {
                output: left.fold(0, |bits, item| bits | 1 << item),
                matches,
            }
        };
        (0..1 << (w + t)).map(outcome).collect()
    }

    pub fn name(&self, (first, second): (usize, usize)) -> String {
        let input = |bits: usize| {
            let side = |first: usize, end| (first..end).positions(move |at| bits >> at & 1 == 1);
            let sides = [side(0, self.w), side(self.w, self.bins.len())];
            let [workers, tasks] = sides.map(|side| side.map(|item| item + 1).collect_vec());
            format!("W = {workers:?}, T = {tasks:?}")
        };
        format!("the inputs {} and {}", input(first), input(second))
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (workers, tasks) = self.bins.split_at(self.w);
        write!(f, "workers in bins {workers:?} and tasks in bins {tasks:?}")
    }
}

impl Schedule for Hash {
    fn rounds(&self) -> u64 {
        1
    }

    fn place(&self, _: u64, side: Side, items: &[u64], bins: &mut [u32]) {
        let first = if side == Side::Workers { 0 } else { self.w };
        bins.iter_mut()
            .zip(items)
            .for_each(|(bin, &item)| *bin = self.bins[first + item as usize]);
    }

    fn sure_rounds(&self) -> u64 {
        0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Played {
    pub output: usize,
    /// A bit for each worker and element. The limit on steps keeps w t below 128.
    pub matches: u128,
}

impl Played {
    pub fn score(self, other: Self) -> u32 {
        (self.output ^ other.output).count_ones()
    }

    pub fn change(self, other: Self) -> u32 {
        (self.matches ^ other.matches).count_ones()
    }
}
