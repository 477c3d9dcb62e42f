//! Rounds of bins, on every lane at once.

use std::mem::replace;

use fearless_simd::Simd;

use super::board::Board;
use crate::Result;
use crate::run::Run;
use crate::sweep::kernel::hashes::{Round, Rounds};
use crate::sweep::kernel::plane::Stack;

/// Ends a list.
const END: u32 = u32::MAX;

/// A linked list, from an item on: the item, and the one after each.
#[derive(Clone)]
struct Chain<'a>(u32, &'a [u32]);

impl Iterator for Chain<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let item = self.0 as usize;
        self.0 = *self.1.get(item)?;
        Some(item)
    }
}

/// [`Vec::retain`] without its branch, which a processor could not predict here.
#[inline(always)]
fn retain<T: Copy>(list: &mut Vec<T>, mut keep: impl FnMut(T) -> bool) {
    let (items, mut kept) = (&mut list[..], 0);
    for at in 0..items.len() {
        let item = items[at];
        items[kept] = item;
        kept += usize::from(keep(item));
    }
    list.truncate(kept);
}

/// The lists that sort a round's workers and elements into bins.
#[derive(Default)]
pub(super) struct Bins {
    /// The workers that a playing lane may still have, descending.
    workers: Vec<u32>,
    /// The same for elements, each as its place and its number.
    elements: Vec<(u32, u32)>,
    /// The first worker and the first element of each bin. Only bins with a worker are kept up to date.
    first: Vec<[u32; 2]>,
    /// For each worker and each element, the next in its bin.
    next_worker: Vec<u32>,
    next_element: Vec<u32>,
    /// The entries of `first` that have both a worker and an element.
    meetings: Vec<[u32; 2]>,
}

impl Bins {
    /// Plays the rounds, and returns the lanes that stopped playing before those ran out.
    ///
    /// A lane with one worker and one element left has only one possible outcome, if a round with a
    /// single bin is still to come. That pair is by far the slowest to meet, so nobody waits for it.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        board: &mut Board<S>,
        numbers: &[u32],
        rounds: &Rounds,
        run: &Run,
    ) -> Result<Stack<S>> {
        let w = board.workers.len();
        self.workers.clear();
        self.workers.extend((0..w as u32).rev());
        self.elements.clear();
        self.elements
            .extend((0..numbers.len() as u32).zip(numbers.iter().copied()).rev());
        self.first.resize(w + 1, [END; 2]);
        self.meetings.resize(w, [END; 2]);
        self.next_worker.resize(w, END);
        self.next_element.resize(numbers.len(), END);

        let mut playing = !Stack::empty(board.simd);
        for round in 0..rounds.count {
            if round % 16 == 15 {
                run.proceed()?;
            }
            if round > 0 {
                let [one, two] = self.census(board, playing);
                playing = if round < rounds.sure { two } else { one };
                if !playing.any() {
                    break;
                }
            }
            let meetings = self.sort(&*rounds.get(round, run)?, board.live);
            // Equal lengths let one bounds check serve for several lists.
            let next_worker = &self.next_worker[..w];
            let next_element = &self.next_element[..board.elements.len()];
            for &[worker, element] in &self.meetings[..meetings] {
                let elements = Chain(element, next_element);
                let workers = Chain(worker, next_worker);
                match workers.clone().take(4).count() {
                    1 => board.serve(worker as usize, elements, playing),
                    2 | 3 => board.meet(workers, elements, playing),
                    _ => board.meet_crowd(workers, elements, playing),
                }
            }
        }
        Ok(!playing)
    }

    /// The `playing` lanes with at least one worker left, and with at least two. Drops the workers that none has.
    #[inline(always)]
    fn census<S: Simd>(&mut self, board: &Board<S>, playing: Stack<S>) -> [Stack<S>; 2] {
        let [mut one, mut two] = [Stack::empty(board.simd); 2];
        retain(
            &mut self.workers,
            #[inline(always)]
            |worker| {
                let unmatched = board.workers[worker as usize] & playing;
                two |= one & unmatched;
                one |= unmatched;
                unmatched.any()
            },
        );
        [one, two]
    }

    /// Links the lists of a round, and returns the number of meetings.
    #[inline(never)]
    fn sort(&mut self, round: &Round, live: &[bool]) -> usize {
        let (first, meetings) = (&mut self.first[..], &mut self.meetings[..]);
        let (next_worker, next_element) = (&mut self.next_worker[..], &mut self.next_element[..]);
        let (worker_bins, element_bins) = (&round.workers[..], &round.elements[..]);
        for &worker in &self.workers {
            let bin = &mut first[worker_bins[worker as usize] as usize];
            next_worker[worker as usize] = replace(bin, [worker, END])[0];
        }
        let unstaffed = first.len() - 1;
        retain(&mut self.elements, |(place, number)| {
            let (live, bin) = (live[place as usize], element_bins[number as usize] as usize);
            let bin = &mut first[std::hint::select_unpredictable(live, bin, unstaffed)];
            next_element[place as usize] = replace(&mut bin[1], place);
            live
        });
        // Emptying each bin lists it once, and leaves it ready for the next round.
        let mut count = 0;
        for &worker in &self.workers {
            let bin = replace(&mut first[worker_bins[worker as usize] as usize], [END; 2]);
            meetings[count] = bin;
            count += usize::from(bin[1] != END);
        }
        count
    }
}
