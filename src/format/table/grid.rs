//! Which of the parsed numbers are tasks: not an index column, and not a header of numbers.

use std::fmt;

use super::header::Header;
use super::rows::{Block, Rows};
use crate::problem::sort_into;
use crate::run::Run;
use crate::{Error, Result};

/// A line of text or a row of JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Place {
    unit: &'static str,
    pub number: u64,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.unit, self.number)
    }
}

/// What one pass over the entries shows. Each place is the first of its kind.
#[derive(Default)]
pub(super) struct Census {
    pub greatest: u32,
    pub greatest_at: Place,
    pub rows_with_zero: u64,
    pub zero_at: Option<Place>,
    /// A 0 in front of a task, where a full assignment has no idle worker.
    pub early_zero_at: Option<Place>,
    pub repeats: bool,
}

impl Census {
    fn add(&mut self, place: Place, row: &[u32], scratch: &mut Vec<u32>) {
        let greatest = row.iter().copied().max().unwrap_or(0);
        if greatest > self.greatest {
            (self.greatest, self.greatest_at) = (greatest, place);
        }
        if let Some(zero) = row.iter().position(|&entry| entry == 0) {
            self.rows_with_zero += 1;
            self.zero_at.get_or_insert(place);
            if row[zero..].iter().any(|&entry| entry != 0) {
                self.early_zero_at.get_or_insert(place);
            }
        }
        if !self.repeats {
            sort_into(row, scratch);
            self.repeats = scratch.windows(2).any(|two| two[0] == two[1]);
        }
    }

    fn then(self, later: Self) -> Self {
        let highest = if later.greatest > self.greatest {
            &later
        } else {
            &self
        };
        Self {
            greatest: highest.greatest,
            greatest_at: highest.greatest_at,
            rows_with_zero: self.rows_with_zero + later.rows_with_zero,
            zero_at: self.zero_at.or(later.zero_at),
            early_zero_at: self.early_zero_at.or(later.early_zero_at),
            repeats: self.repeats || later.repeats,
        }
    }
}

/// The rows and columns that hold tasks.
pub(super) struct Grid<'a> {
    rows: &'a Rows,
    run: &'a Run,
    /// Leading columns that are not workers.
    index_columns: usize,
    /// Whether a repeated row is more likely the sign of a lost column, which only `--w` rules out.
    pub w_in_doubt: bool,
    first_is_header: bool,
    /// The first row, if it is kept although it could be a header.
    pub doubtful: Option<Place>,
    pub census: Census,
}

impl<'a> Grid<'a> {
    pub fn locate(
        rows: &'a Rows,
        header: Option<&Header>,
        w: Option<u32>,
        notes: &mut Vec<String>,
        run: &'a Run,
    ) -> Result<Self> {
        let index_columns = index_columns(rows, header, w, run)?;
        if rows.picked && w.is_none() {
            notes.push(format!(
                "w = {} is taken from the columns that are named as workers",
                rows.width
            ));
        }
        if index_columns > 0 && w.is_none() {
            notes.push(match index_columns {
                1 => "the first column is taken for an index, not a worker".into(),
                count => format!("the first {count} columns are taken for an index, not workers"),
            });
        }
        let mut grid = Self {
            rows,
            run,
            index_columns,
            w_in_doubt: w.is_none() && (index_columns > 0 || rows.picked || rows.width == 1),
            first_is_header: false,
            doubtful: None,
            census: Census::default(),
        };

        let numbered = grid.find_map(|place, row| {
            Some(
                [0, 1]
                    .into_iter()
                    .find(|&from| row.iter().copied().eq((from..).take(row.len())))
                    .map(|from| (place, from)),
            )
        })?;
        let header_above = rows.picked || header.is_some_and(|header| header.named == grid.w());
        if let Some(Some((place, from))) = numbered
            .filter(|_| !header_above && grid.w() > 1 && rows.count > 1 && rows.unit == "line")
        {
            grid.first_is_header = true;
            let rest = grid.count_entries()?;
            // As a row it would bring in a task that no other row has.
            if rest.greatest > 1
                && (from == 0 && rest.zero_at.is_none()
                    || from + grid.w() as u32 - 1 > rest.greatest)
            {
                notes.push(format!(
                    "{place} is taken for a header that numbers the workers"
                ));
                return Ok(Self {
                    census: rest,
                    ..grid
                });
            }
            (grid.first_is_header, grid.doubtful) = (false, Some(place));
            notes.push(format!(
                "{place} is taken for a row; if it is a header, give --skip-lines {}",
                place.number
            ));
        }
        Ok(Self {
            census: grid.count_entries()?,
            ..grid
        })
    }

    fn count_entries(&self) -> Result<Census> {
        let counted = self.map_blocks(|block| {
            let (mut census, mut scratch) = (Census::default(), Vec::new());
            self.find_in(block, |place, row| {
                census.add(place, row, &mut scratch);
                None::<()>
            });
            census
        })?;
        Ok(counted.into_iter().fold(Census::default(), Census::then))
    }

    pub fn w(&self) -> usize {
        self.rows.width - self.index_columns
    }

    pub fn count(&self) -> u64 {
        self.rows.count - u64::from(self.first_is_header)
    }

    /// The memory that the rows take.
    pub fn bytes(&self) -> u64 {
        self.rows.bytes
    }

    /// The stored row at `number` as its place and its tasks, unless it is the header.
    fn tasks<'r>(&self, number: u64, row: &'r [u32]) -> Option<(Place, &'r [u32])> {
        let (unit, is_first) = (self.rows.unit, number == self.rows.first_place);
        (!(self.first_is_header && is_first))
            .then(|| (Place { unit, number }, &row[self.index_columns..]))
    }

    pub fn find_map<T>(
        &self,
        mut visit: impl FnMut(Place, &[u32]) -> Option<T>,
    ) -> Result<Option<T>> {
        self.rows.find_map(self.run, |number, row| {
            self.tasks(number, row)
                .and_then(|(place, row)| visit(place, row))
        })
    }

    /// Shares the rows among the threads, for [`Self::find_in`].
    pub fn map_blocks<T: Send>(&self, visit: impl Fn(&Block) -> T + Sync) -> Result<Vec<T>> {
        self.rows.map_blocks(self.run, visit)
    }

    pub fn find_in<T>(
        &self,
        block: &Block,
        mut visit: impl FnMut(Place, &[u32]) -> Option<T>,
    ) -> Option<T> {
        block.find_map(|number, row| {
            self.tasks(number, row)
                .and_then(|(place, row)| visit(place, row))
        })
    }

    pub fn try_each(&self, mut visit: impl FnMut(Place, &[u32]) -> Result<()>) -> Result<()> {
        self.find_map(|place, row| visit(place, row).err())?
            .map_or(Ok(()), Err)
    }
}

fn index_columns(rows: &Rows, header: Option<&Header>, w: Option<u32>, run: &Run) -> Result<usize> {
    let Rows {
        unit,
        first_place,
        width,
        ..
    } = *rows;
    let index = match header {
        _ if rows.picked || w == Some(width as u32) => 0,
        Some(header) if header.named == width && header.is_standard() => 0,
        // Blank cells are not kept, so an unnamed column may be a mere margin.
        Some(header)
            if (1..width).contains(&header.named) && header.named + header.unnamed >= width =>
        {
            width - header.named
        }
        _ => usize::from(width > 1 && numbers_the_rows(rows, w.is_some(), run)?),
    };
    match w {
        Some(w) if w as usize != width - index => Err(Error::Input(format!(
            "{unit} {first_place} has {} entries, but --w is {w}",
            width - index
        ))),
        None if let Some(header) =
            header.filter(|header| (1..width - index).contains(&header.workers.len())) =>
        {
            let (line, workers) = (header.line, header.workers.len());
            Err(Error::Input(format!(
                "line {first_place} is too long: it has {width} entries, and line {line} names workers up to {workers}; give --w {width} if all are workers"
            )))
        }
        _ => Ok(index),
    }
}

/// Whether the first column is 0, 1, 2, ... or 1, 2, 3, ..., in any order, and runs too far to be tasks.
fn numbers_the_rows(rows: &Rows, expected: bool, run: &Run) -> Result<bool> {
    let (mut seen, mut greatest) = (
        fixedbitset::FixedBitSet::with_capacity(rows.count as usize + 1),
        0,
    );
    let misfit = rows.find_map(run, |_, row| {
        greatest = row[1..]
            .iter()
            .fold(greatest, |greatest, &entry| entry.max(greatest));
        (u64::from(row[0]) > rows.count || seen.put(row[0] as usize)).then_some(())
    })?;
    let without_gap = !(seen[0] && seen[rows.count as usize]);
    Ok(misfit.is_none() && without_gap && (expected || rows.count > u64::from(greatest) + 1))
}
