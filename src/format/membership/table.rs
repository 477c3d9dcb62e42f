//! A user's table of owners. A row gives the live backends, and the owner of each slot.

use std::io::Read;
use std::path::Path;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Lexicon;
use super::cells::Cells;
use super::layout::{self, Layout};
use crate::format::table::audit::{Audit, States};
use crate::format::table::column::{self, Role};
use crate::format::table::header::counts_up;
use crate::format::table::sheet::{self, Sheet};
use crate::format::text::{self, Cell, Input, Line, Place, Vocabulary, bare};
use crate::function::owners::{Mismatch, Owners};
use crate::problem::fleet::{Backends, Fleet, Roster};
use crate::run::Run;
use crate::{Error, Result};

struct OwnersReader<'a> {
    cells: &'a Cells<'a>,
    owners: &'a mut Owners,
    run: &'a Run,
    /// What kept a row from being stored.
    overflow: Option<Error>,
    layout: Option<Layout>,
    audit: Option<Audit>,
    /// Each column that is left out, its name, and in how many rows it looks like an owner.
    spare: Vec<(usize, String, u64)>,
    rows: u64,
    is_json: bool,
    /// The states whose first row had the backends out of order.
    shuffled: FixedBitSet,
    /// Rows for states that are not asked about.
    unasked: u64,
    contradiction: Option<Mismatch>,
}

impl sheet::Reader for OwnersReader<'_> {
    /// It has no backend, or its backends only number the columns.
    fn is_heading(&self, line: &Line, next: Option<&Line>) -> bool {
        let filled = line.filled().map(|(_, cell)| cell);
        let (numbers, texts): (Vec<_>, Vec<_>) =
            filled.partition(|cell| Cell::of(cell).whole().is_some());
        let is_label = |cell: &&str| Cell::of(cell) != Cell::Missing && self.cells.count(cell) == 0;
        if numbers.iter().all(is_label) || !texts.iter().all(is_label) {
            return texts.iter().all(is_label);
        }
        let first = |line: &Line| line.filled().next().map(|(at, _)| at);
        let lacks_index = next.is_some_and(|next| {
            first(next) < first(line) || next.cells.len() == line.cells.len() + 1
        });
        let is_labelled = Cell::of(line.cells[0]) == Cell::Text
            || texts.iter().any(|cell| layout::is_label(cell));
        let from = counts_up(numbers.iter().map(|cell| Cell::of(cell))).map(|(from, _)| from);
        let is_zero_known = self.cells.backend("0").is_some();
        from.is_some() && is_labelled || from == Some(0) && (lacks_index || !is_zero_known)
    }

    fn start(&mut self, sheet: &Sheet, notes: &mut Vec<String>) -> Result<()> {
        let (layout, fleet) = (Layout::find(sheet, self.cells), self.cells.lexicon.fleet);
        let mut left_out = layout
            .left_out
            .iter()
            .map(|&at| &sheet.columns[at])
            .collect_vec();
        if !left_out.is_empty() {
            notes.push(format!("leaving out {}", column::show(&left_out)));
            left_out.retain(|column| !layout::is_down(column));
            let states = States {
                width: fleet.backends() as usize,
                may_be_short: true,
                tasks: self.cells.lexicon.words.clone(),
                is_ordered: true,
            };
            self.audit = Some(Audit::new(&left_out, &states));
            left_out.retain(|column| column.role != Role::Index || !column.is_index);
            let spare = left_out
                .chunks(1)
                .map(|one| (one[0].at, column::show(one), 0));
            self.spare = spare.collect();
        }
        self.layout = Some(layout);
        Ok(())
    }

    fn row(&mut self, place: Place, row: &[&str]) -> Result<(), String> {
        let (cells, lexicon) = (self.cells, self.cells.lexicon);
        let (layout, fleet) = (
            self.layout.as_ref().ok_or("it is above the rows")?,
            lexicon.fleet,
        );
        let (live, answer) = layout.row(row, cells)?;
        let Some(rank) = fleet.rank(&fleet.changes(&live)) else {
            self.unasked += 1;
            return Ok(());
        };
        (self.rows, self.is_json) = (self.rows + 1, place.is_json);
        if let Some(audit) = &mut self.audit {
            let names = live
                .iter()
                .map(|&member| lexicon.words[fleet.backend(member) as usize - 1].as_str());
            audit.row(place.number, row, names);
        }
        for (at, _, rows) in &mut self.spare {
            let cell = row.get(*at).copied().unwrap_or("");
            // A small number may be a count, and not a backend.
            let is_owner =
                |backend| live.contains(&fleet.member(backend, 0)) || Cell::of(cell) == Cell::Text;
            let is_list = fleet.is_wide && cell.contains('+') && cells.is_entry(cell);
            *rows += u64::from(is_list || cells.backend(cell).is_some_and(is_owner));
        }
        let owner = |name: &str| {
            cells
                .backend(name)
                .unwrap_or_else(|| lexicon.stranger(name))
        };
        let mut owners = Vec::with_capacity(fleet.width());
        for word in answer {
            match fleet.is_wide {
                true => fleet.push_owners(cells.names(word).into_iter().map(owner), &mut owners),
                false => owners.push(owner(word)),
            }
        }
        if !self.owners.known[rank as usize] {
            self.shuffled.set(rank as usize, !live.is_sorted());
            if let Err(error) = self.owners.set(rank, &owners, self.run) {
                self.overflow = Some(error);
                return Err(String::new());
            }
        } else if self.contradiction.is_none()
            && let Some(mut found) = Mismatch::of(fleet, &live, &self.owners.row(rank), &owners)
        {
            found.by_order = !live.is_sorted() || self.shuffled[rank as usize];
            self.contradiction = Some(found);
        }
        Ok(())
    }
}

/// Says which states have no answer, if any.
pub(super) fn lack(lexicon: &Lexicon, owners: &Owners) -> Option<String> {
    let rank = owners.known.zeroes().next()?;
    Some(format!(
        "{} of the {} states have no row, the first with the live backends `{}`",
        owners.known.count_zeroes(..),
        owners.known.len(),
        lexicon.brief(&lexicon.fleet.state(rank as u64).members)
    ))
}

impl OwnersReader<'_> {
    /// Refuses a table that lacks a state, or that may have its states or more owners elsewhere.
    fn finish(&self) -> Result<(), String> {
        let fleet = self.cells.lexicon.fleet;
        if self.layout.is_none() {
            return Err(
                "there is no row, since no line below the titles has any of ‹backends›".into(),
            );
        }
        if let Some(lack) = lack(self.cells.lexicon, self.owners) {
            let settings = match fleet.is_wide {
                true => "the keys, the backends and ‹max_down›",
                false => "‹slots›, ‹backends› and ‹min_live›",
            };
            return Err(format!(
                "{lack}; check {settings}, and that each row gives its live backends"
            ));
        }
        // One token more than the backends stands for those that are down.
        let whole = |tokens, _| {
            if tokens <= u64::from(fleet.backends()) + 1 {
                0
            } else {
                u64::MAX
            }
        };
        if let Some((columns, number)) = self.audit.as_ref().and_then(|audit| audit.suspect(whole))
        {
            let is_json = self.is_json;
            return Err(format!(
                "{columns} may give the live backends too, and cannot be matched with those in {}; \
                 keep only the column that does",
                Place { is_json, number }
            ));
        }
        match self.spare.iter().find(|spare| 4 * spare.2 > 3 * self.rows) {
            Some((_, column, _)) => Err(format!(
                "{column} may be the owners of one more slot; check ‹slots›, or remove the column"
            )),
            None => Ok(()),
        }
    }
}

fn parse(
    input: impl Read + Send,
    skip_lines: u64,
    lexicon: &Lexicon,
    owners: &mut Owners,
    run: &Run,
) -> Result<(Option<Mismatch>, Vec<String>)> {
    let (fleet, cells) = (lexicon.fleet, &Cells::new(lexicon)?);
    let mut reader = OwnersReader {
        cells,
        owners,
        run,
        overflow: None,
        layout: None,
        audit: None,
        spare: Vec::new(),
        rows: 0,
        is_json: false,
        shuffled: FixedBitSet::with_capacity(fleet.states() as usize),
        unasked: 0,
        contradiction: None,
    };
    let is_entry = |cell: &str| {
        let is_closed = cell.starts_with(['"', '[', '(']) && cell.ends_with(['"', ']', ')']);
        cells.backend(bare(cell)).is_some()
            || !bare(cell).contains([' ', '\t', ',', ';', '|']) && cells.is_entry(bare(cell))
            || bare(cell).parse::<u32>().is_ok()
            || is_closed && cells.count(cell) == cells.split(cell).len()
    };
    let vocabulary = Vocabulary {
        is_name: &|_| false,
        is_entry: &is_entry,
        is_row_key: &|key| cells.count(bare(key)) >= fleet.backends().min(2) as usize,
    };
    let notes = sheet::read(input, skip_lines, &vocabulary, &mut reader, run);
    let mut notes = reader.overflow.take().map_or(notes, Err)?;
    reader.finish().map_err(Error::Input)?;
    if reader.unasked > 0 {
        let which = match fleet.is_wide || !fleet.listed_pairs().is_empty() {
            true => "for states that are not asked about".into(),
            false => format!(
                "with fewer than {} live backends",
                fleet.backends() - fleet.depth()
            ),
        };
        notes.push(format!("rows {which} were left out: {}", reader.unasked));
    }
    Ok((reader.contradiction, notes))
}

/// Fills `owners` with the first row for each state, and returns the first later row that differs.
/// `path` may also be a certificate, with its table beside it.
pub(crate) fn read(
    path: &Path,
    skip_lines: u64,
    lexicon: &Lexicon,
    owners: &mut Owners,
    run: &Run,
) -> Result<Option<Mismatch>> {
    if super::stored::is_certificate(path)? {
        return super::stored::read(path, lexicon, owners, run).map(|()| None);
    }
    let parse = |input| parse(input, skip_lines, lexicon, owners, run);
    let (contradiction, notes) = text::read_file(path, ": ", run, parse)?;
    for note in notes {
        run.progress.note(&format!("{}: {note}", Input::name(path)));
    }
    Ok(contradiction)
}

/// For fuzzing: takes the slots and the backends from two bytes and a table of owners from the rest,
/// and panics if that fails to read back from its stored form. Returns whether the table was read.
pub fn fuzz_owners(input: &[u8]) -> bool {
    thread_local!(static RUN: Run = Run::new(Some(1), 64 << 20).expect("one thread starts"));
    let [slots, backends, table @ ..] = input else {
        return false;
    };
    let (slots, count) = (u32::from(slots % 4).max(1), u32::from(backends % 4).max(1));
    let names = ('a'..).take(count as usize).map(String::from).collect();
    let backends = match backends.is_ascii_digit() {
        true => Backends::Count(count),
        false => Backends::Named(names),
    };
    RUN.with(|run| {
        let load = |table: &[u8], backends| {
            let fleet = Fleet::new(Roster {
                slots,
                backends,
                ..Roster::default()
            })
            .expect("the fleet is small");
            let mut owners = Owners::new(&fleet, run.budget());
            parse(table, 0, &Lexicon::new(&fleet), &mut owners, run).ok()?;
            let mut stored = Vec::new();
            super::write_csv(&fleet, &owners, &mut stored, run).expect("memory takes any write");
            Some(stored)
        };
        let check = |stored: &Vec<u8>| {
            assert_eq!(load(stored, Backends::Count(count)).as_ref(), Some(stored))
        };
        load(table, backends).inspect(check).is_some()
    })
}
