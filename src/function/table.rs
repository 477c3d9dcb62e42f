//! A function stored whole, as packed rows in state order.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use crate::problem::{Ranker, is_full, tasks_of};
use crate::run::Run;
use crate::{Problem, Result};

/// The bits that an entry takes, if none exceeds `greatest`. The kernels are compiled for these widths.
pub(crate) fn entry_bits(greatest: u32) -> usize {
    match (u32::BITS - greatest.leading_zeros()) as usize {
        0..=2 => 2,
        bits @ 3..=8 => bits,
        9..=12 => 12,
        13..=21 => 21,
        _ => 32,
    }
}

/// Writes entries of `bits` bits over the whole of `row`.
#[inline]
pub(crate) fn pack(entries: impl DoubleEndedIterator<Item = u32>, bits: usize, row: &mut [u64]) {
    if let [word] = row {
        *word = entries.rfold(0, |word, entry| word << bits | u64::from(entry));
        return;
    }
    row.fill(0);
    for (worker, entry) in entries.enumerate() {
        let at = worker * bits;
        let spread = u128::from(entry) << (at % 64);
        row[at / 64] |= spread as u64;
        if spread >> 64 != 0 {
            row[at / 64 + 1] |= (spread >> 64) as u64;
        }
    }
}

/// Rows of w entries, each row starting on a word.
#[derive(Debug)]
pub struct Packed {
    pub bits: usize,
    pub row_words: usize,
    pub words: Vec<u64>,
}

impl Packed {
    fn row_words(problem: Problem, bits: usize) -> usize {
        (problem.workers() * bits).div_ceil(64)
    }

    /// `held` is memory that stays in use beside the new rows.
    fn zeroed(problem: Problem, bits: usize, held: u64, run: &Run) -> Result<Self> {
        let states = problem.counts()?.states;
        let row_words = Self::row_words(problem, bits);
        let bytes = Table::bytes_at(problem, bits).saturating_add(held);
        run.require(
            bytes,
            &format!("a table of the {states} states of {problem}"),
        )?;
        Ok(Self {
            bits,
            row_words,
            words: vec![0; states as usize * row_words],
        })
    }

    #[inline]
    fn get(&self, rank: u64, assignment: &mut [u32]) {
        if self.row_words == 1 {
            let mut word = self.words[rank as usize];
            for entry in assignment {
                *entry = (word & ((1 << self.bits) - 1)) as u32;
                word >>= self.bits;
            }
            return;
        }
        let mut words = self.words[rank as usize * self.row_words..].iter();
        let (mut buffer, mut filled) = (0u128, 0);
        for entry in assignment {
            if filled < self.bits {
                buffer |= u128::from(words.next().copied().unwrap_or(0)) << filled;
                filled += 64;
            }
            *entry = (buffer as u64 & ((1 << self.bits) - 1)) as u32;
            buffer >>= self.bits;
            filled -= self.bits;
        }
    }

    fn set(&mut self, rank: u64, assignment: &[u32]) {
        let row = &mut self.words[rank as usize * self.row_words..][..self.row_words];
        pack(assignment.iter().copied(), self.bits, row);
    }
}

/// A table being filled. A row that is never set is all idle, and so fails.
#[derive(Debug)]
pub(crate) struct Draft {
    problem: Problem,
    pub ranker: Ranker,
    pub packed: Packed,
}

impl Draft {
    /// Refuses a problem that is past the limits or the memory allowed.
    pub fn new(problem: Problem, run: &Run) -> Result<Self> {
        let packed = Packed::zeroed(problem, entry_bits(problem.t()), 0, run)?;
        Ok(Self {
            problem,
            ranker: Ranker::new(problem),
            packed,
        })
    }

    /// `assignment` has w entries, which may be wrong in any way.
    pub fn set(&mut self, rank: u64, assignment: &[u32], run: &Run) -> Result<()> {
        let bits = entry_bits(assignment.iter().fold(0, |all, entry| all | entry));
        if bits > self.packed.bits {
            let held = Table::bytes_at(self.problem, self.packed.bits);
            let mut wider = Packed::zeroed(self.problem, bits, held, run)?;
            let mut row = vec![0; assignment.len()];
            for rank in 0..self.problem.states().count() {
                self.packed.get(rank, &mut row);
                wider.set(rank, &row);
            }
            self.packed = wider;
        }
        self.packed.set(rank, assignment);
        Ok(())
    }

    /// Holds every row to its state, so that no source of rows has to be trusted.
    pub fn into_table(self, run: &Run) -> Result<Table> {
        const BLOCK: usize = 256;
        let Self {
            problem,
            ranker,
            packed,
        } = self;
        let states = problem.states().count();
        let mut failing = FixedBitSet::with_capacity(states as usize);
        let bits = usize::BITS as usize;
        // Rows between looks at the clock.
        let glance = ((1 << 16) / problem.workers()).next_power_of_two();
        run.install(|| {
            failing
                .as_mut_slice()
                .par_chunks_mut(BLOCK)
                .enumerate()
                .try_for_each(|(block, words)| {
                    let first = (block * BLOCK * bits) as u64;
                    let (mut row, mut scratch) = (vec![0; problem.workers()], Vec::new());
                    problem.states().try_each(
                        first..states.min(first + (BLOCK * bits) as u64),
                        |rank, state| {
                            packed.get(rank, &mut row);
                            let at = (rank - first) as usize;
                            words[at / bits] |=
                                usize::from(!is_full(tasks_of(state), &row, &mut scratch))
                                    << (at % bits);
                            if at & (glance - 1) == 0 {
                                run.proceed()
                            } else {
                                Ok(())
                            }
                        },
                    )
                })
        })?;
        let failing = (!failing.is_clear()).then_some(failing);
        Ok(Table {
            problem,
            ranker,
            packed,
            failing,
            names: Vec::new(),
        })
    }
}

/// An answer for every state.
#[derive(Debug)]
pub struct Table {
    pub problem: Problem,
    pub ranker: Ranker,
    pub packed: Packed,
    /// The ranks of the states that are not fully assigned, if there are any.
    pub failing: Option<FixedBitSet>,
    /// What the user calls tasks 1..=t. It is empty if they go by number.
    pub names: Vec<String>,
}

impl Table {
    fn bytes_at(problem: Problem, bits: usize) -> u64 {
        let states = problem.states().count();
        states
            .saturating_mul(8 * Packed::row_words(problem, bits) as u64)
            .saturating_add(states / 8 + Ranker::bytes(problem))
    }

    /// The memory that a table of this problem takes, if its entries are all in range.
    pub fn bytes_for(problem: Problem) -> u64 {
        Self::bytes_at(problem, entry_bits(problem.t()))
    }

    pub fn bytes(&self) -> u64 {
        Self::bytes_at(self.problem, self.packed.bits)
    }

    pub fn get(&self, rank: u64, assignment: &mut [u32]) {
        self.packed.get(rank, assignment);
    }

    /// Asks `assign(tasks, assignment)` for each state in order, on this thread.
    pub fn from_fn(
        problem: Problem,
        run: &Run,
        mut assign: impl FnMut(&[u32], &mut [u32]),
    ) -> Result<Self> {
        let mut draft = Draft::new(problem, run)?;
        let mut row = vec![0; problem.workers()];
        problem
            .states()
            .try_each(0..problem.states().count(), |rank, state| {
                row.fill(0);
                assign(tasks_of(state), &mut row);
                draft.set(rank, &row, run)
            })?;
        draft.into_table(run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Domain;

    #[test]
    fn rows_survive_packing_and_widening() {
        let run = Run::for_tests();
        let mut random = fastrand::Rng::with_seed(1);
        let mut draft = Draft::new(Problem::new(23, 2, Domain::Multisets).unwrap(), &run).unwrap();
        let rows: Vec<Vec<u32>> = (0..24)
            .map(|rank| {
                (0..23)
                    .map(|_| random.u32(..) >> (31 - rank * 31 / 23))
                    .collect()
            })
            .collect();
        for (rank, row) in (0..).zip(&rows) {
            draft.set(rank, row, &run).unwrap();
        }
        let (table, mut read) = (draft.into_table(&run).unwrap(), vec![0; 23]);
        for (rank, row) in (0..).zip(&rows) {
            table.get(rank, &mut read);
            assert_eq!(&read, row);
        }
        assert_eq!(table.failing.unwrap().count_ones(..), 24);
    }
}
