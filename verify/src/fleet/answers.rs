//! The answers to every state: the first in full, and the others where they differ from it.

use std::ops::Range;
use std::path::Path;

use itertools::{EitherOrBoth, Itertools};
use rayon::prelude::*;

use crate::function::Construction;
use crate::membership::lines::{Lines, number};
use crate::rejection::{Rejection, ensure};
use crate::statement::{Attachment, Change, Domain, Fleet};

/// Fills a key's places after its last owner.
const NOBODY: u16 = u16::MAX;

/// The states and the tables' entries are all kept in memory.
pub(crate) fn within_limits(states: u64, stored_owners: u64) -> Result<(), Rejection> {
    ensure!(
        states <= 1 << 23,
        TooLarge,
        "the fleet is past the limit of 2^23 states"
    );
    ensure!(
        stored_owners <= 1 << 30,
        TooLarge,
        "the answers differ from the first in more than the limit of 2^30 owners"
    );
    Ok(())
}

pub(super) struct Answers {
    replicas: usize,
    /// Where each state's entries end. An entry is a key, from 0, and `replicas` places.
    ends: Vec<usize>,
    keys: Vec<u32>,
    places: Vec<u16>,
}

/// The owners in a key's places.
pub(super) fn owners(places: &[u16]) -> &[u16] {
    &places[..places.iter().take_while(|&&owner| owner != NOBODY).count()]
}

impl Answers {
    fn new(claim: &Fleet) -> Self {
        Self {
            replicas: claim.replicas as usize,
            ends: Vec::new(),
            keys: Vec::new(),
            places: Vec::new(),
        }
    }

    /// A construction's answers: it assigns each state's quotas.
    pub fn construct(claim: &Fleet, states: &[Vec<Change>]) -> Result<Self, Rejection> {
        let (w, t) = (claim.slots, claim.backends);
        let construction = Construction::new(&claim.function, w, t, Domain::Multisets)?;
        let assign = |state: &Vec<Change>| {
            let quotas = claim.shares(&claim.weights_in(state)).quotas(w as usize);
            let mut assignment = vec![0; w as usize];
            construction.assign(&quotas, &mut assignment);
            assignment
        };
        let mut answers = Self::new(claim);
        for some in states.chunks(64) {
            for assignment in some.par_iter().map(assign).collect::<Vec<_>>() {
                for (key, owner) in (0..).zip(assignment) {
                    answers.push(key, &[owner as u16]);
                }
                answers.end_state()?;
            }
        }
        Ok(answers)
    }

    /// A stored table's answers.
    pub fn read(
        claim: &Fleet,
        states: &[Vec<Change>],
        table: &Attachment,
        folder: &Path,
    ) -> Result<Self, Rejection> {
        let longest = 16 * (claim.backends + 1) + claim.slots * (9 + 5 * claim.replicas);
        let mut lines = Lines::open(table, folder, "changes,owners", claim.states, longest)?;
        let mut answers = Self::new(claim);
        for state in states {
            let changes = state
                .iter()
                .map(|(backend, factor)| format!("{backend}*{factor}"));
            let row = lines.row(changes.format(" "))?;
            answers.push_row(claim, row).ok_or_else(|| {
                lines.expected(
                    "KEY:OWNERS in range and by ascending key: for every key in the first row, \
                     and in the others for just the keys that differ from it",
                )
            })?;
            answers.end_state()?;
        }
        lines.finish().map(|()| answers)
    }

    fn push_row(&mut self, claim: &Fleet, row: &[u8]) -> Option<()> {
        let (mut places, mut last) = (vec![NOBODY; self.replicas], 0);
        for entry in row.split(|&byte| byte == b' ').filter(|_| !row.is_empty()) {
            let (key, list) = entry.split(|&byte| byte == b':').collect_tuple()?;
            last = number(key).filter(|&key| last < key && u64::from(key) <= claim.slots)?;
            places.fill(NOBODY);
            let list = list.split(|&byte| byte == b'+').filter(|_| list != b"-");
            for (at, owner) in list.enumerate() {
                let most = claim.backends + u64::from(at + 1 == self.replicas);
                *places.get_mut(at)? = number(owner).filter(|&n| u64::from(n) <= most)? as u16;
            }
            self.push(last - 1, &places).then_some(())?;
        }
        (self.keys.len() as u64 >= claim.slots).then_some(())
    }

    /// Adds an entry unless the first state has the same, and tells whether it did.
    fn push(&mut self, key: u32, places: &[u16]) -> bool {
        let is_new = self.ends.is_empty() || self.places(key as usize) != places;
        if is_new {
            self.keys.push(key);
            self.places.extend(places);
        }
        is_new
    }

    fn end_state(&mut self) -> Result<(), Rejection> {
        self.ends.push(self.keys.len());
        within_limits(self.ends.len() as u64, self.places.len() as u64)
    }

    /// The first state has every key, so its entry for a key has that key's number.
    fn places(&self, entry: usize) -> &[u16] {
        &self.places[entry * self.replicas..][..self.replicas]
    }

    /// The entries in which the state of this rank differs from the first.
    fn entries(&self, rank: usize) -> Range<usize> {
        self.ends[rank.saturating_sub(1)]..self.ends[rank]
    }

    /// The places of every key in the state of this rank.
    pub fn answer(&self, rank: usize) -> Vec<u16> {
        let mut answer = self.places[..self.ends[0] * self.replicas].to_vec();
        for entry in self.entries(rank) {
            let start = self.keys[entry] as usize * self.replicas;
            answer[start..][..self.replicas].copy_from_slice(self.places(entry));
        }
        answer
    }

    /// The owners in two states, for at least every key on which they differ.
    pub fn side_by_side(&self, a: usize, b: usize) -> impl Iterator<Item = [&[u16]; 2]> {
        let key = |entry: usize| self.keys[entry] as usize;
        let entries = self
            .entries(a)
            .merge_join_by(self.entries(b), move |&a, &b| key(a).cmp(&key(b)));
        entries.map(move |entries| {
            let both = match entries {
                EitherOrBoth::Both(a, b) => [a, b],
                EitherOrBoth::Left(a) => [a, key(a)],
                EitherOrBoth::Right(b) => [key(b), b],
            };
            both.map(|entry| owners(self.places(entry)))
        })
    }
}
