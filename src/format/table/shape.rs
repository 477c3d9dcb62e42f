//! Files that are not a row for each state, told apart so that the error can give the fix.

use itertools::Itertools;

use super::Hints;
use super::column::{self, Column, Role};
use super::layout::{Layout, NO_ROWS};
use super::state::spell;
use crate::{Error, Result};

const PER_WORKER: &str = "the table has a row for each worker, and it needs one for each state, with a column for each worker; in pandas,";
const PIVOT: &str = "df.pivot(index='state', columns='worker', values='task') makes that";

impl Layout {
    /// Refuses a shape that is surely not a row for each state, and notes the signs of one that may not be.
    pub fn diagnose(&mut self, all: &[Column], workers: &[&Column], hints: &Hints) -> Result<()> {
        let (rows, is_headed) = (all[0].cells.len(), workers[0].role == Role::Worker);
        let repeats = |column: &Column| (2..rows).contains(&column.distinct) && !column.is_list();
        let mut about_workers = all
            .iter()
            .filter(|column| column.stem.starts_with("worker"));
        if about_workers.clone().count() == 1
            && about_workers.any(|column| !is_headed && repeats(column))
        {
            return Err(Error::Input(format!("{PER_WORKER} {PIVOT}")));
        } else if !self.named
            && all[0]
                .cells
                .iter()
                .all(|cell| column::name(cell).0 == Role::Worker)
        {
            return Err(Error::Input(format!("{PER_WORKER} df.T makes that")));
        } else if is_headed && column::distinct(workers) > 1 {
            return Ok(());
        }
        // Any single line or column of words would pass as a complete table of names, so it proves little.
        let is_one_line = hints.t.is_none() && column::distinct(workers) == 1;
        if self.named && (is_one_line || self.w == 1 && !is_headed) {
            return Err(Error::Input(NO_ROWS.into()));
        }
        let (mut state, answer) = workers.split_at(workers.len() / 2);
        let tasks = |half: &[&Column], row| {
            half.iter()
                .map(|column| spell(column.cells[row], self.named))
                .sorted()
        };
        let echoes = (0..rows)
            .filter(|&row| tasks(state, row).eq(tasks(answer, row)))
            .count();
        let list = workers
            .chunks(1)
            .find(|one| one[0].is_list() && !self.listed);
        state = list.unwrap_or(state);
        let fix = format!(
            "give ‹state_columns = {}›",
            state.iter().map(|column| column.at + 1).join(",")
        );
        let is_cycle =
            |column: &&Column| repeats(column) && column.cells.chunks(column.distinct).all_equal();
        if list.is_some() || workers.len() > 3 && 2 * echoes > rows {
            self.cause = Some(format!(
                "the rows seem to give the state as well as the workers, and no header says so; {fix}"
            ));
        } else if workers.len() == 3 && workers.iter().any(is_cycle) {
            self.cause = Some(format!("{PER_WORKER} {PIVOT}"));
        } else if (2..self.w).contains(&rows) {
            self.advice = "; if the table has a row for each worker, transpose it".into();
        } else if workers.len().is_multiple_of(2) && (4..20).contains(&workers.len()) {
            self.advice = format!("; if the first columns are the state, {fix}");
        }
        Ok(())
    }
}
