//! Reading a function from a table, as people save them. Every byte is accounted for:
//!
//! 1. A line is a row, or it is blank, a comment, a title or the header. Titles and the header come
//!    before the rows, and whatever has the shape of a row is held to be one ([`header`]).
//! 2. A column is a worker, a part of the state, a margin, or left out ([`layout`], [`state`]). The
//!    first lines decide which ([`column`]), and every row is then held to that ([`row`]).
//!    A column stays left out only if all its cells together show that it is not the state ([`audit`]).
//! 3. A row's state is in its state columns. Without any, it is the tasks that the workers hold.
//! 4. The states together show t and the domain ([`census`]), and each has one answer ([`fill`]).
//! 5. A note says what was left out or inferred. What can be read in two ways that lead to different
//!    results is an error that names the flag that settles it.
//!
//! Encodings, delimiters, quotes, comments and JSON are the matter of [`super::text`]. Other kinds of
//! table start from [`sheet`].

pub(super) mod audit;
mod census;
pub(super) mod column;
mod fill;
pub(super) mod header;
mod layout;
mod row;
mod rows;
mod shape;
pub(super) mod sheet;
mod sketch;
mod spelling;
mod state;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::Path;

use itertools::Itertools;

use super::text::{self, Cell, Input, Text, Vocabulary};
use crate::function::Table;
use crate::problem::binomial;
use crate::run::Run;
use crate::{Domain, Error, Result};
use column::Role;
use layout::Layout;
use rows::Rows;

/// What the user said about the table. The rest is inferred.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub w: Option<u32>,
    pub t: Option<u32>,
    pub domain: Option<Domain>,
    pub skip_lines: u64,
    /// Their names, or their numbers from 1. There may be none.
    pub state_columns: Option<Vec<String>>,
}

/// A table, and what had to be assumed to read it.
#[derive(Debug)]
pub(crate) struct Loaded {
    pub table: Table,
    pub notes: Vec<String>,
}

/// Reads the file at `path`, or standard input for `-`.
pub(crate) fn read(path: &Path, hints: Hints, run: &Run) -> Result<Loaded> {
    let mut loaded = text::read_file(path, ": ", run, |input| parse(input, &hints, run))?;
    for note in &mut loaded.notes {
        *note = format!("{}: {note}", Input::name(path));
    }
    Ok(loaded)
}

fn parse(input: impl Read + Send, hints: &Hints, run: &Run) -> Result<Loaded> {
    let is_name = |cell: &str| {
        matches!(
            column::name(cell),
            (Role::Worker | Role::Answer, _, Some(_))
        )
    };
    let is_entry = |cell: &str| {
        Cell::of(cell).whole().is_some()
            || cell.starts_with(['[', '(']) && cell.ends_with([']', ')'])
    };
    let vocabulary = Vocabulary {
        is_name: &is_name,
        is_entry: &is_entry,
        is_row_key: &|_| false,
    };
    let (mut text, mut notes) = (
        Text::new(input, hints.skip_lines, &vocabulary, run)?,
        Vec::new(),
    );
    let first = text.next_chunk()?.unwrap_or_default();
    let layout = Layout::find(&text.sample(&first)?, hints, &mut notes, run)?;
    let rows = Rows::read(first, text, &layout, &mut notes, run)?;

    let mut table = if let Some(table) = rows.by_position(hints)? {
        notes.push(format!(
            "some rows leave workers idle, so the rows are taken to be in state order, as `export` writes them, for {}",
            table.problem
        ));
        table
    } else {
        rows.by_state(
            rows.census
                .infer(&layout, rows.names.len() as u32, hints, &mut notes)?,
        )?
    };
    let w = layout.w as u64;
    let whole = |tasks, repeats| binomial(if repeats { tasks + w - 1 } else { tasks }, w);
    // A violation stands, whatever else the table has.
    let audit = rows.audit.as_ref().filter(|_| table.failing.is_none());
    if let Some((columns, number)) = audit.and_then(|audit| audit.suspect(whole)) {
        return Err(Error::Input(format!(
            "{columns} may give the state of each row, and cannot be matched with the workers' tasks in {}; {}",
            layout.place(number),
            state::SETTLE
        )));
    }
    let (count, states) = (rows.census.rows, table.problem.states().count());
    if count > states {
        notes.push(format!(
            "{count} rows answer {states} states, so some are repeated"
        ));
    }
    if layout.named {
        let mut first = (1..4)
            .zip(&rows.names)
            .map(|(task, name)| format!("{task} is {}", text::quoted(name)));
        let more = if rows.names.len() > 3 { ", ..." } else { "" };
        notes.push(format!(
            "tasks are numbered in the order of their names: {}{more}",
            first.join(", ")
        ));
    }
    table.names = rows.names;
    Ok(Loaded { table, notes })
}

/// For fuzzing: takes flags from three bytes and a table from the rest, and panics if that
/// fails to read back from its own export. Returns whether the table was read.
pub fn fuzz_table(input: &[u8]) -> bool {
    thread_local!(static RUN: Run = Run::new(Some(1), 64 << 20).expect("one thread starts"));
    let Some((choices, bytes)) = input.split_first_chunk::<3>() else {
        return false;
    };
    let size = |choice: u8| (choice >= 128).then_some(u32::from(choice % 8));
    let domain = [
        None,
        Some(Domain::Multisets),
        Some(Domain::Sets),
        Some(Domain::UpTo),
    ][usize::from(choices[2] % 4)];
    let hints = Hints {
        w: size(choices[0]),
        t: size(choices[1]),
        domain,
        skip_lines: (choices[2] >> 6).into(),
        state_columns: None,
    };
    RUN.with(|run| {
        let Ok(Loaded { table, .. }) = parse(bytes, &hints, run) else {
            return false;
        };
        // An export has no state columns, so it cannot hold every wrong answer.
        if table.failing.is_some() {
            return true;
        }
        let (problem, words) = (table.problem, table.packed.words.clone());
        let mut exported = Vec::new();
        crate::function::Function::Table(table)
            .write_csv(&mut exported, run)
            .expect("memory takes any write");
        let hints = Hints {
            t: Some(problem.t()),
            domain: Some(problem.domain()),
            ..Hints::default()
        };
        let again = parse(&exported[..], &hints, run)
            .expect("an export reads back")
            .table;
        assert_eq!((again.problem, again.packed.words), (problem, words));
        true
    })
}
