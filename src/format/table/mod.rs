//! Reading a function from a table, as people save them.
//!
//! The file is parsed once into compact [`Rows`]. Only then is it decided which cells are tasks
//! ([`grid`]) and which problem they pose ([`reading`]), since both depend on the whole file.

mod cell;
mod chunks;
mod delimited;
mod fill;
mod grid;
mod header;
mod json;
mod preamble;
mod reading;
mod rows;
mod source;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::fd::AsFd;
use std::path::Path;

use grid::Grid;
use rows::Rows;
use source::{Allowance, Interruptible, Text};

use crate::function::Table;
use crate::run::Run;
use crate::{Domain, Error, Result};

/// What the user said about the table. The rest is inferred.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub w: Option<u32>,
    pub t: Option<u32>,
    pub domain: Option<Domain>,
    pub skip_lines: u64,
}

/// A table, and what had to be assumed to read it.
#[derive(Debug)]
pub(crate) struct Loaded {
    pub table: Table,
    pub notes: Vec<String>,
}

/// Reads the file at `path`, or standard input for `-`.
pub(crate) fn read(path: &Path, hints: Hints, run: &Run) -> Result<Loaded> {
    let (path, file) = if path == Path::new("-") {
        let file = io::stdin().as_fd().try_clone_to_owned().map(File::from);
        (Path::new("standard input"), file)
    } else {
        (path, File::open(path))
    };
    let file = file.map_err(Error::io("read", path))?;
    let bytes = file.metadata().map_or(0, |metadata| metadata.len());
    if bytes > 0 {
        run.progress.begin("bytes", 0, bytes);
    }
    let loaded = parse(Interruptible { file, run }, hints, run);
    run.progress.end();

    let named = |text| format!("{}: {text}", path.display());
    match loaded {
        Ok(Loaded { table, notes }) => Ok(Loaded {
            table,
            notes: notes.into_iter().map(named).collect(),
        }),
        // A stop cuts the input short, so any complaint about it means nothing.
        Err(_) if run.stopped() => Err(Error::Stopped),
        Err(Error::Input(text)) => Err(Error::Input(named(text))),
        Err(Error::Limit(text)) => Err(Error::Limit(named(text))),
        Err(Error::Io { source, .. }) => Err(Error::io("read", path)(source)),
        Err(error) => Err(error),
    }
}

pub(crate) fn parse(input: impl Read, hints: Hints, run: &Run) -> Result<Loaded> {
    // A parsed row takes many times the bytes of its text.
    let full = (run.budget() / 128).min(16 << 20) as usize;
    let allowance = Allowance {
        full,
        left: Cell::new(full),
    };
    let mut text = BufReader::with_capacity(source::BUFFER, Text::new(input, &allowance)?);
    for line in 1..=hints.skip_lines {
        allowance.renew();
        if text.skip_until(b'\n').map_err(source::failed_at(line))? == 0 {
            break;
        }
    }

    let start = text.fill_buf().map_err(source::failed_at(1))?;
    let (rows, header) = if json::begins(start) {
        (json::rows(text, &allowance, run)?, None)
    } else {
        delimited::rows(text, hints.skip_lines, &allowance, run)?
    };
    interpret(&rows, header.as_ref(), hints, run)
}

fn interpret(
    rows: &Rows,
    header: Option<&header::Header>,
    hints: Hints,
    run: &Run,
) -> Result<Loaded> {
    let mut notes = Vec::new();
    let grid = Grid::locate(rows, header, hints.w, &mut notes, run)?;
    if let Some(table) = fill::by_position(&grid, hints, run)? {
        notes.push(format!(
            "some rows leave workers idle, so the rows are taken to be in state order, as `export` writes them, for {}",
            table.problem
        ));
        return Ok(Loaded { table, notes });
    }
    let reading = reading::infer(&grid, hints, &mut notes)?;
    let states = reading.problem.states().count();
    if grid.count() > states {
        notes.push(format!(
            "{} rows answer {states} states, so some are repeated",
            grid.count()
        ));
    }
    Ok(Loaded {
        table: fill::by_content(&grid, &reading, run)?,
        notes,
    })
}

/// For fuzzing: takes flags from three bytes and a table from the rest, and panics if that
/// fails to read back from its own export.
pub fn fuzz_table(input: &[u8]) {
    thread_local!(static RUN: Run = Run::new(Some(1), 64 << 20).expect("one thread starts"));
    let Some((choices, bytes)) = input.split_first_chunk::<3>() else {
        return;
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
    };
    RUN.with(|run| {
        let Ok(Loaded { table, .. }) = parse(bytes, hints, run) else {
            return;
        };
        let (problem, words) = (table.problem, table.packed.words.clone());
        let mut exported = Vec::new();
        crate::function::Function::Table(table)
            .write_csv(&mut exported, run)
            .expect("memory takes any write");
        let hints = Hints {
            w: None,
            t: Some(problem.t()),
            domain: Some(problem.domain()),
            skip_lines: 0,
        };
        let again = parse(&exported[..], hints, run)
            .expect("an export reads back")
            .table;
        assert_eq!((again.problem, again.packed.words), (problem, words));
    });
}
