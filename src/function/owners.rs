//! The owners of each key in each state of a fleet, held in memory.

use std::borrow::Cow;
use std::iter::zip;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::problem::fleet::Fleet;
use crate::run::Run;
use crate::{Error, Result};

/// Shorter answers are not worth keeping as differences.
const LEAST_SPARSE_WIDTH: usize = 256;
/// What a row of differences takes beside its entries: a pointer, and the allocator's share.
const ROW_BYTES: u64 = 40;
/// Keys that are compared at a time, in the hope that none of them differs.
const BLOCK: usize = 16;

/// An owner as it is stored.
pub(crate) trait Owner: Copy + Eq + Sync {
    fn of(number: u32) -> Self;
    fn get(self) -> usize;
}

macro_rules! owner {
    ($($cell:ty)*) => {$(impl Owner for $cell {
        #[inline(always)]
        fn of(number: u32) -> Self {
            number as Self
        }

        #[inline(always)]
        fn get(self) -> usize {
            self as usize
        }
    })*};
}
owner!(u8 u16 u32);

/// The keys, from 0, whose lists of `replicas` owners differ in two answers.
#[inline]
pub(crate) fn differing<O: Owner>(
    a: &[O],
    b: &[O],
    replicas: usize,
) -> impl Iterator<Item = usize> {
    let blocks = zip(a.chunks(BLOCK * replicas), b.chunks(BLOCK * replicas)).enumerate();
    let blocks = blocks.filter(|(_, (a, b))| a != b);
    blocks.flat_map(move |(block, (a, b))| {
        let lists = zip(a.chunks_exact(replicas), b.chunks_exact(replicas));
        let keys = lists.positions(|(a, b)| zip(a, b).any(|(a, b)| a != b));
        keys.map(move |key| block * BLOCK + key)
    })
}

/// A way to keep answers by rank.
pub(crate) trait Rows: Sync {
    type Owner: Owner;

    fn row(&self, rank: u64) -> Cow<'_, [Self::Owner]>;

    /// Visits the same keys in two answers, in stretches. Keys that agree may be left out.
    #[inline]
    fn compare(&self, a: u64, b: u64, mut visit: impl FnMut(&[Self::Owner], &[Self::Owner])) {
        visit(&self.row(a), &self.row(b));
    }
}

/// Every answer in full.
pub(crate) struct Whole<O> {
    cells: Vec<O>,
    width: usize,
}

impl<O: Owner> Whole<O> {
    fn new(states: u64, width: usize) -> Self {
        let cells = vec![O::of(0); states as usize * width];
        Self { cells, width }
    }

    fn set(&mut self, rank: u64, answer: &[u32]) {
        let cells = &mut self.cells[rank as usize * self.width..];
        zip(cells, answer).for_each(|(cell, &owner)| *cell = O::of(owner));
    }
}

impl<O: Owner> Rows for Whole<O> {
    type Owner = O;

    #[inline]
    fn row(&self, rank: u64) -> Cow<'_, [O]> {
        self.cells[rank as usize * self.width..][..self.width].into()
    }
}

/// The first answer in full, and of each other only the keys where it differs, if that is shorter.
pub(crate) struct Sparse {
    first: Vec<u16>,
    /// A whole answer, or else records of a key in two halves and its owners.
    rows: Vec<Option<Box<[u16]>>>,
    replicas: usize,
    /// The bytes that rows may still take.
    room: u64,
}

impl Sparse {
    /// `None` if there is no room.
    fn set(&mut self, rank: u64, answer: &[u32]) -> Option<()> {
        let answer = answer.iter().map(|&owner| owner as u16).collect_vec();
        if self.first.is_empty() {
            self.first.clone_from(&answer);
        }
        let mut records = Vec::new();
        for key in differing(&self.first, &answer, self.replicas) {
            records.extend([(key >> 16) as u16, key as u16]);
            records.extend(&answer[key * self.replicas..][..self.replicas]);
            if records.len() >= answer.len() {
                break;
            }
        }
        let row = std::cmp::min_by_key(answer, records, Vec::len);
        self.room = self.room.checked_sub(2 * row.len() as u64)?;
        self.rows[rank as usize] = Some(row[..].into());
        Some(())
    }

    fn stored(&self, rank: u64) -> &[u16] {
        self.rows[rank as usize].as_deref().unwrap_or_default()
    }

    /// Each key that differs from the first answer, with its owners. `None` for a whole answer.
    fn records(&self, rank: u64) -> Option<impl Iterator<Item = (usize, &[u16])>> {
        let row = self.stored(rank);
        let records = row.chunks_exact(2 + self.replicas);
        (row.len() < self.first.len())
            .then(|| records.map(|record| (record[0].get() << 16 | record[1].get(), &record[2..])))
    }
}

impl Rows for Sparse {
    type Owner = u16;

    fn row(&self, rank: u64) -> Cow<'_, [u16]> {
        let Some(records) = self.records(rank) else {
            return self.stored(rank).into();
        };
        let mut row = self.first.clone();
        for (key, owners) in records {
            row[key * self.replicas..][..self.replicas].copy_from_slice(owners);
        }
        row.into()
    }

    fn compare(&self, a: u64, b: u64, mut visit: impl FnMut(&[u16], &[u16])) {
        let Some((a, b)) = self.records(a).zip(self.records(b)) else {
            return visit(&self.row(a), &self.row(b));
        };
        for either in a.merge_join_by(b, |a, b| a.0.cmp(&b.0)) {
            let key = either.as_ref().into_left().0;
            let usual = (key, &self.first[key * self.replicas..][..self.replicas]);
            let (a, b) = either.or(usual, usual);
            visit(a.1, b.1);
        }
    }
}

pub(crate) enum Cells {
    Narrow(Whole<u8>),
    Wide(Whole<u16>),
    Sparse(Sparse),
}

/// The answers so far.
pub(crate) struct Owners {
    pub cells: Cells,
    /// The ranks that have one.
    pub known: FixedBitSet,
    /// The most memory that they may come to take.
    pub bytes: u64,
    /// Whether they fit only by being close to the first.
    pub is_tight: bool,
}

impl Owners {
    /// The bytes of a whole answer, and of one that is kept as differences at its longest.
    fn row_bytes(fleet: &Fleet) -> (u64, Option<u64>) {
        let (width, greatest) = match fleet.is_wide {
            true => (fleet.width() as u64, fleet.nobody()),
            false => (fleet.slots.into(), fleet.backends()),
        };
        let may_be_sparse = fleet.is_wide && fleet.width() >= LEAST_SPARSE_WIDTH;
        let whole = if greatest <= u8::MAX.into() {
            width
        } else {
            2 * width
        };
        (whole, may_be_sparse.then_some(2 * width + ROW_BYTES))
    }

    /// The least memory for so many states. Reading a table takes two more bits for each.
    pub fn least_bytes(fleet: &Fleet, states: u64) -> u64 {
        states / 4
            + match Self::row_bytes(fleet) {
                (whole, None) => states * whole,
                // A lost backend's keys differ, whatever the function.
                (whole, Some(most)) => {
                    let record = 2 * (2 + u64::from(fleet.replicas));
                    let moved = record * fleet.width() as u64 / u64::from(fleet.backends());
                    (states * whole).min(2 * most + states * (ROW_BYTES + moved))
                }
            }
    }

    /// `room` must be at least [`Self::least_bytes`].
    pub fn new(fleet: &Fleet, room: u64) -> Self {
        let (states, width) = (fleet.states(), fleet.width());
        let (whole, sparse) = Self::row_bytes(fleet);
        let room = room.saturating_sub(states / 4);
        let (whole_bytes, is_tight) = (states * whole, states * whole > room);
        let (cells, bytes) = match sparse.map(|most| (most, (states + 2) * most)) {
            Some((most, all)) if all <= room || is_tight => {
                let sparse = Sparse {
                    first: Vec::new(),
                    rows: vec![None; states as usize],
                    replicas: fleet.replicas as usize,
                    room: room.saturating_sub(2 * most + states * ROW_BYTES),
                };
                (Cells::Sparse(sparse), all.min(room))
            }
            _ if whole == width as u64 => (Cells::Narrow(Whole::new(states, width)), whole_bytes),
            _ => (Cells::Wide(Whole::new(states, width)), whole_bytes),
        };
        Self {
            cells,
            known: FixedBitSet::with_capacity(states as usize),
            bytes: bytes + states / 4,
            is_tight,
        }
    }

    #[inline]
    pub fn set(&mut self, rank: u64, answer: &[u32], run: &Run) -> Result<()> {
        match &mut self.cells {
            Cells::Narrow(cells) => cells.set(rank, answer),
            Cells::Wide(cells) => cells.set(rank, answer),
            Cells::Sparse(cells) => (cells.set(rank, answer)).ok_or_else(|| self.overflow(run))?,
        }
        self.known.insert(rank as usize);
        Ok(())
    }

    #[cold]
    fn overflow(&self, run: &Run) -> Error {
        Error::Limit(format!(
            "the answers differ so much that {} of the {} states fill the {}MiB that ‹memory› leaves; \
             give more, a lower ‹max_down›, or ‹sample›",
            self.known.count_ones(..),
            self.known.len(),
            run.budget() >> 20
        ))
    }

    pub fn row(&self, rank: u64) -> Vec<u32> {
        fn widened(rows: &impl Rows, rank: u64) -> Vec<u32> {
            rows.row(rank)
                .iter()
                .map(|cell| cell.get() as u32)
                .collect()
        }
        match &self.cells {
            Cells::Narrow(rows) => widened(rows, rank),
            Cells::Wide(rows) => widened(rows, rank),
            Cells::Sparse(rows) => widened(rows, rank),
        }
    }
}

/// Two answers for one state, at the first key where they differ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mismatch {
    /// The members, as they were given the second time. A walk has the states that led there too.
    pub asked: Vec<Vec<u32>>,
    pub key: u32,
    pub first: Vec<u32>,
    pub second: Vec<u32>,
    /// Whether the order of the members explains it.
    pub by_order: bool,
}

impl Mismatch {
    pub fn of(fleet: &Fleet, members: &[u32], first: &[u32], second: &[u32]) -> Option<Self> {
        let key = differing(first, second, fleet.replicas as usize).next()? as u32 + 1;
        Some(Self {
            asked: vec![members.to_vec()],
            key,
            first: fleet.owners(first, key).to_vec(),
            second: fleet.owners(second, key).to_vec(),
            by_order: false,
        })
    }
}
