//! The owner of each slot in each state of a fleet, held in memory.

use std::ops::Range;

use crate::Result;
use crate::problem::backends::Fleet;
use crate::run::Run;

/// An owner is a backend, or 0 for anything else. Most fleets need only a byte for that.
pub(crate) enum Cells {
    Narrow(Vec<u8>),
    Wide(Vec<u16>),
}

/// A row of owners for each state, by rank.
pub(crate) struct Owners {
    pub cells: Cells,
    slots: usize,
}

fn cell_bytes(fleet: &Fleet) -> u64 {
    if fleet.backends() <= u8::MAX.into() {
        1
    } else {
        2
    }
}

impl Owners {
    pub fn bytes_for(fleet: &Fleet) -> u64 {
        fleet.states() * u64::from(fleet.slots) * cell_bytes(fleet)
    }

    /// Refuses a table that does not fit in memory beside `other` bytes.
    pub fn new(fleet: &Fleet, other: u64, run: &Run) -> Result<Self> {
        let row = u64::from(fleet.slots) * cell_bytes(fleet);
        let what = format!("holding the {} states of {fleet}", fleet.states());
        // Reading a table takes two more bits for each state.
        fleet.admit(|states| run.require(states * row + states / 4 + other, &what))?;
        let (slots, states) = (fleet.slots as usize, fleet.states() as usize);
        let cells = match cell_bytes(fleet) {
            1 => Cells::Narrow(vec![0; states * slots]),
            _ => Cells::Wide(vec![0; states * slots]),
        };
        Ok(Self { cells, slots })
    }

    /// Where `entries` cells lie, from the row of `rank` on.
    fn span(&self, rank: u64, entries: usize) -> Range<usize> {
        let start = rank as usize * self.slots;
        start..start + entries
    }

    /// Stores one or more rows, from that of `rank` on. No owner may be past the last backend.
    pub fn set(&mut self, rank: u64, rows: &[u32]) {
        let span = self.span(rank, rows.len());
        match &mut self.cells {
            Cells::Narrow(cells) => std::iter::zip(&mut cells[span], rows)
                .for_each(|(cell, &owner)| *cell = owner as u8),
            Cells::Wide(cells) => std::iter::zip(&mut cells[span], rows)
                .for_each(|(cell, &owner)| *cell = owner as u16),
        }
    }

    pub fn row(&self, rank: u64) -> Vec<u32> {
        let span = self.span(rank, self.slots);
        match &self.cells {
            Cells::Narrow(cells) => cells[span].iter().map(|&cell| cell.into()).collect(),
            Cells::Wide(cells) => cells[span].iter().map(|&cell| cell.into()).collect(),
        }
    }

    /// How `answer` differs from the stored one, where the backends were given in the order `live`.
    pub fn contradiction(&self, rank: u64, live: &[u32], answer: &[u32]) -> Option<Contradiction> {
        let stored = self.row(rank);
        let place = std::iter::zip(&stored, answer).position(|(first, second)| first != second)?;
        Some(Contradiction {
            live: live.to_vec(),
            slot: place as u32 + 1,
            first: stored[place],
            second: answer[place],
            by_order: false,
        })
    }
}

/// Two answers for one set of live backends.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Contradiction {
    /// The backends, in the order in which they were given the second time.
    pub live: Vec<u32>,
    /// The first slot on which the answers differ, counting from 1.
    pub slot: u32,
    /// Its owner the first time.
    pub first: u32,
    /// Its owner the second time.
    pub second: u32,
    /// Whether the order of the backends explains it. If not, the answer varies by itself.
    pub by_order: bool,
}
