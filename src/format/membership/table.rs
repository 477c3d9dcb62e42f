//! A user's table of owners. A row gives the live backends, and then the owner of each slot.
//!
//! - The owners are the last W cells, or the list in the second of two cells.
//! - The cells before them are the live backends, in any order. Each is blank, a backend, or a list.
//! - Before the first row, a line is a title or a header if it has no backend, or only numbers its
//!   columns. A header with a blank first cell marks a column of row numbers, as pandas writes.
//!
//! The flags give the size and every state must have a row, so no misreading can shrink the problem.

use std::path::Path;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Lexicon;
use crate::error::printable;
use crate::format::text::{self, Cell, Place};
use crate::function::owners::{Contradiction, Owners};
use crate::run::Run;
use crate::{Error, Result};

struct OwnersReader<'a> {
    lexicon: &'a Lexicon<'a>,
    owners: &'a mut Owners,
    seen: FixedBitSet,
    /// The states whose first row had the backends out of order.
    shuffled: FixedBitSet,
    has_rows: bool,
    is_numbered: bool,
    /// Rows with fewer than `--min-live` backends.
    too_small: u64,
    contradiction: Option<Contradiction>,
}

impl Lexicon<'_> {
    /// A spreadsheet may have turned the number 3 into `3.0`.
    fn backend(&self, cell: &str) -> Option<u32> {
        let find = |word: &str| self.find(word.as_bytes(), word.len());
        find(cell).or_else(|| match Cell::of(cell) {
            Cell::Whole(number) => find(&number.to_string()),
            _ => None,
        })
    }

    /// The words of a cell, which is one word if it is a backend's name.
    fn split<'c>(&self, cell: &'c str) -> Vec<&'c str> {
        match self.backend(cell) {
            Some(_) => vec![cell],
            None => text::words(cell).collect(),
        }
    }

    fn is_heading(&self, cells: &[&str]) -> bool {
        let words = cells.iter().flat_map(|cell| self.split(cell)).collect_vec();
        let labels = cells.iter().rev().take(self.fleet.slots as usize).rev();
        let labels = labels.map(|cell| cell.parse::<u32>().ok()).collect_vec();
        let counts_from = |first| {
            labels
                .iter()
                .copied()
                .eq((first..).map(Some).take(labels.len()))
        };
        let is_label =
            |word: &&str| matches!(Cell::of(word), Cell::Text) && self.backend(word).is_none();
        words.iter().all(|word| self.backend(word).is_none())
            || words.first().is_some_and(is_label) && (counts_from(0) || counts_from(1))
    }

    /// The live backends of a row as it lists them, and its owners.
    fn row(&self, mut cells: &[&str]) -> Result<(Vec<u32>, Vec<u32>), String> {
        let slots = self.fleet.slots as usize;
        // A spreadsheet pads rows of unequal length.
        while cells.len() > slots + 1
            && let [rest @ .., ""] = cells
        {
            cells = rest;
        }
        let listed;
        let (live, owners) = match cells {
            [_, list] => {
                listed = self.split(list);
                (&cells[..1], &listed[..])
            }
            _ => cells.split_at(cells.len().saturating_sub(slots).max(1).min(cells.len())),
        };
        if owners.len() != slots {
            return Err(format!(
                "a row gives the live backends and then {slots} owners, and this one has {}",
                owners.len()
            ));
        }
        let backend = |word: &str| {
            let fault = || format!("`{:.40}` is none of ‹backends›", printable(word));
            self.backend(word).ok_or_else(fault)
        };
        let live = live.iter().flat_map(|cell| self.split(cell));
        let owner = |cell: &&str| self.backend(cell).unwrap_or_else(|| self.stranger(cell));
        let live: Vec<_> = live.map(backend).try_collect()?;
        if let Some(&twice) = live.iter().duplicates().next() {
            return Err(format!(
                "{} is twice among the live backends, which are all the cells before the last \
                 {slots}; check ‹slots›, and remove any other column",
                printable(self.fleet.name(twice))
            ));
        }
        if live.is_empty() {
            return Err("it lists no live backend before its owners".into());
        }
        Ok((live, owners.iter().map(owner).collect()))
    }
}

impl OwnersReader<'_> {
    fn line(&mut self, place: Place, cells: &[&str], run: &Run) -> Result<()> {
        let (lexicon, fleet) = (self.lexicon, self.lexicon.fleet);
        if !self.has_rows && lexicon.is_heading(cells) {
            self.is_numbered = cells.first() == Some(&"");
            let numbers = match self.is_numbered {
                true => ", and the first column as row numbers",
                false => "",
            };
            // Place 0 is the keys of JSON objects.
            if place.number > 0 {
                let note = format!("{place} was read as a header or a title{numbers}");
                run.progress.note(&note);
            }
            return Ok(());
        }
        let advice = match std::mem::replace(&mut self.has_rows, true) {
            true => "",
            false => "; if this is a title, ‹skip_lines› passes over it",
        };
        let cells = cells.get(self.is_numbered.into()..).unwrap_or_default();
        let (live, answer) = lexicon
            .row(cells)
            .map_err(|fault| Error::Input(format!("{place}: {fault}{advice}")))?;
        if live.len() < fleet.min_live as usize {
            self.too_small += 1;
            return Ok(());
        }
        let ascending = live.iter().copied().sorted().collect_vec();
        let rank = fleet.rank(&fleet.others(&ascending).collect_vec());
        if !self.seen.put(rank as usize) {
            self.shuffled.set(rank as usize, live != ascending);
            self.owners.set(rank, &answer);
        } else if self.contradiction.is_none()
            && let Some(mut found) = self.owners.contradiction(rank, &live, &answer)
        {
            found.by_order = live != ascending || self.shuffled[rank as usize];
            self.contradiction = Some(found);
        }
        Ok(())
    }
}

/// Fills `owners` with the first row for each state, and returns the first later row that differs.
pub(crate) fn read(
    path: &Path,
    skip_lines: u64,
    lexicon: &Lexicon,
    owners: &mut Owners,
    run: &Run,
) -> Result<Option<Contradiction>> {
    let fleet = lexicon.fleet;
    let mut reader = OwnersReader {
        lexicon,
        owners,
        seen: FixedBitSet::with_capacity(fleet.states() as usize),
        shuffled: FixedBitSet::with_capacity(fleet.states() as usize),
        has_rows: false,
        is_numbered: false,
        too_small: 0,
        contradiction: None,
    };
    let is_entry = |cell: &str| lexicon.backend(cell).is_some();
    let mut visit = |place, cells: &[&str]| reader.line(place, cells, run);
    text::each_line(path, skip_lines, &is_entry, run, &mut visit)?;
    if let Some(rank) = reader.seen.zeroes().next() {
        let live = fleet.state(rank as u64).live;
        let names = live.iter().map(|&backend| fleet.name(backend)).join(" ");
        return Err(Error::Input(format!(
            "{}: {} of the {} states have no row, the first with the live backends `{:.200}`; \
             check ‹slots›, ‹backends› and ‹min_live›, and that each row starts with its live backends",
            crate::error::shown(path),
            reader.seen.count_zeroes(..),
            fleet.states(),
            printable(names)
        )));
    }
    if reader.too_small > 0 {
        run.progress.note(&format!(
            "rows with fewer than {} live backends were left out: {}",
            fleet.min_live, reader.too_small
        ));
    }
    Ok(reader.contradiction)
}
