//! `network` in lanes. The states around a core share every list that lacks the added task.

use std::iter::zip;

use super::lanes::{Lanes, NONE};

/// The binary digits of the task in each place, all 0 where the place is empty.
type List = Vec<Lanes>;

pub(super) struct Network {
    pub w: usize,
    /// How many binary digits a task has, and how many elements.
    pub digits: usize,
    pub copies: usize,
    /// The lanes that have a core.
    pub used: Lanes,
}

impl Network {
    /// The lists of the cores alone, and then of the cores plus each task. `elements` says where
    /// each element is in the core, from those of the task `first` on.
    pub fn lists(&self, first: usize, elements: &[Lanes]) -> Vec<List> {
        let tasks = elements.len() / self.copies;
        if tasks == 1 {
            let one_more = [&[self.used], &elements[..self.copies - 1]].concat();
            return vec![self.copies(first, elements), self.copies(first, &one_more)];
        }
        // This passes over merges with an empty `right`, which change nothing.
        let half = tasks.next_power_of_two() / 2;
        let (left, right) = elements.split_at(half * self.copies);
        let (left, right) = (self.lists(first, left), self.lists(first + half, right));
        let added_left = left.iter().map(|list| self.merge(list, &right[0]));
        let added_right = right[1..].iter().map(|list| self.merge(&left[0], list));
        added_left.chain(added_right).collect()
    }

    /// The assignment that a list gives. Each worker that it serves is no longer `idle`.
    pub fn assign(&self, idle: &mut [Lanes], mut list: List) -> Vec<Lanes> {
        list.resize(self.w * self.digits, NONE);
        for (idle, place) in zip(idle, list.chunks_exact(self.digits)) {
            *idle = *idle & !occupied(place);
        }
        list
    }

    fn copies(&self, task: usize, copies: &[Lanes]) -> List {
        let digit = |lanes, at: usize| if task >> at & 1 == 1 { lanes } else { NONE };
        let there = copies.iter().take_while(|lanes| lanes.any());
        let places = there.flat_map(|&lanes| (0..self.digits).map(move |at| digit(lanes, at)));
        places.collect()
    }

    /// The row is wide enough for every lane. A wider row than a lane needs gives it the same list.
    fn merge(&self, left: &[Lanes], right: &[Lanes]) -> List {
        let digits = self.digits;
        let entries = self.w.min((left.len() + right.len()) / digits);
        let places = entries.next_power_of_two();
        let mut row = Vec::with_capacity(places * digits);
        row.extend_from_slice(left);
        row.resize(places * digits, NONE);
        for (place, entry) in zip(row.rchunks_exact_mut(digits), right.chunks_exact(digits)) {
            zip(place, entry).for_each(|(digit, &laid)| *digit = *digit | laid);
        }
        for stride in (0..places.ilog2()).rev().map(|bit| digits << bit) {
            for block in row.chunks_exact_mut(2 * stride) {
                let (lower, upper) = block.split_at_mut(stride);
                let lower = lower.chunks_exact_mut(digits);
                for (low, high) in zip(lower, upper.chunks_exact_mut(digits)) {
                    let stays = occupied(low);
                    for (low, high) in zip(low, high) {
                        (*low, *high) = (*low | (*high & !stays), *high & stays);
                    }
                }
            }
        }
        let last = row.chunks_exact(digits).rposition(|at| occupied(at).any());
        row.truncate(last.map_or(0, |last| (last + 1) * digits));
        row
    }
}

fn occupied(place: &[Lanes]) -> Lanes {
    place.iter().fold(NONE, |any, &digit| any | digit)
}
