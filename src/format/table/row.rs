//! Holding one line to the layout: it is a row, or it is left out for a stated reason, or it is an error.

use std::collections::HashMap;

use itertools::Itertools;

use super::layout::Layout;
use super::state::SETTLE;
use crate::format::text::{Cell, Line, bare, is_null, quoted, words};
use crate::problem::sort_into;

/// What a line is.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Title,
    Comment,
    Empty,
    /// An empty row where a blank is an idle worker. One such row may answer the empty state.
    Idle,
    Header,
    Row,
}

pub(super) struct RowReader<'a> {
    pub layout: &'a Layout,
    /// The number of each name so far, if tasks go by name.
    pub names: Option<&'a mut HashMap<String, u32>>,
    /// The task of each worker in the last row, and then its state if that is another.
    pub row: Vec<u32>,
}

impl RowReader<'_> {
    #[inline]
    fn task(&mut self, cell: &str, column: usize) -> Result<u32, String> {
        match (Cell::of(cell), &mut self.names) {
            (Cell::Whole(task), None) | (Cell::Whole(task @ 0), _)
                if task > 0 || !self.layout.named || self.layout.idle =>
            {
                Ok(task)
            }
            (Cell::Blank, _) if self.layout.idle => Ok(0),
            (Cell::Missing, _) if self.layout.idle && is_null(cell) => Ok(0),
            (Cell::Text, Some(names)) => {
                let (name, next) = (bare(cell), names.len() as u32 + 1);
                Ok(names
                    .get(name)
                    .copied()
                    .unwrap_or_else(|| *names.entry(name.into()).or_insert(next)))
            }
            (kind, _) => Err(self.not_a_task(kind, cell, column + 1)),
        }
    }

    #[cold]
    fn not_a_task(&self, kind: Cell, cell: &str, column: usize) -> String {
        let why = match kind {
            Cell::Blank => {
                return format!(
                    " is too short: column {column} lacks a task; a blank or null is an idle worker only with ‹domain = up-to›"
                );
            }
            Cell::Missing if is_null(cell) => "is an idle worker only with ‹domain = up-to›",
            Cell::Missing if self.layout.named => "is not a task",
            _ if self.layout.named => "is a number, and the other tasks go by name",
            Cell::OtherNumber => {
                "is not a task: tasks are whole numbers from 1, and an idle worker is 0"
            }
            _ => "is not a number",
        };
        format!(", column {column}: {} {why}", quoted(cell))
    }

    /// Adds a list of at most w tasks to the row, and 0 for each that it lacks.
    fn list<'c>(
        &mut self,
        tasks: impl Iterator<Item = &'c str>,
        column: usize,
    ) -> Result<(), String> {
        let end = self.row.len() + self.layout.w;
        for task in tasks.pad_using(self.layout.w, |_| "") {
            let task = self.task(task, column)?;
            self.row.push(task);
        }
        match self.row.len() > end {
            true => Err(format!(
                " is too long: column {} lists more than w = {} tasks",
                column + 1,
                self.layout.w
            )),
            false => Ok(()),
        }
    }

    /// Reads `cells` as a row. A complaint goes on from the name of the line.
    fn read(&mut self, cells: &[&str]) -> Result<(), String> {
        let layout @ &Layout { w, least, .. } = self.layout;
        if cells.len() < least {
            return Err(format!(
                " is too short: a row has {least} cells, and it has {}",
                cells.len()
            ));
        }
        for column in layout
            .margins
            .iter()
            .copied()
            .chain(layout.most..cells.len())
        {
            if let Some(cell) = cells.get(column).filter(|cell| !bare(cell).is_empty()) {
                return Err(format!(
                    " is too long: it has {} in column {}, which is empty in the header or the first rows",
                    quoted(cell),
                    column + 1
                ));
            }
        }
        self.row.clear();
        for &column in &layout.workers {
            if layout.listed {
                self.list(words(cells[column]), column)?;
            } else {
                let task = self.task(cells[column], column)?;
                self.row.push(task);
            }
        }
        if layout.states.is_empty() {
            return Ok(());
        }
        let mut held = Vec::new();
        sort_into(&self.row, &mut held);
        for state in &layout.states {
            let (column, from) = (state.columns[0], self.row.len());
            let tasks = state.tasks(cells, w).ok_or_else(|| {
                format!(
                    ", column {}: this is not a state of w = {w} tasks; {SETTLE}",
                    column + 1
                )
            })?;
            self.list(tasks.into_iter(), column)?;
            self.row[from..].sort_unstable();
            if self.row[from..] != self.row[w..2 * w] {
                return Err(format!(" gives two different states; {SETTLE}"));
            }
            if state.is_guess && self.row[from..] != held {
                return Err(format!(
                    ": the workers hold other tasks than those in what may be the state{}",
                    layout.advice
                ));
            }
        }
        self.row
            .truncate(if self.row[w..2 * w] == held { w } else { 2 * w });
        Ok(())
    }

    /// Whether a comment is a row but for its first cell, which begins with `#` and is not a task.
    fn is_disguised_row(&self, cells: &[&str]) -> bool {
        let Layout { workers, named, .. } = self.layout;
        let first = cells[0].strip_prefix('#').unwrap_or(" ");
        let is_cell =
            !first.is_empty() && !first.starts_with([' ', '\t']) && !Cell::of(first).is_value();
        let is_task = |&at: &usize| {
            if *named {
                at > 0
            } else {
                at == 0 || Cell::of(cells[at]).is_value()
            }
        };
        let widths = self.layout.least.max(2)..=self.layout.most;
        is_cell && widths.contains(&cells.len()) && workers.iter().all(is_task)
    }

    /// Accounts for one line.
    #[inline]
    pub fn account(&mut self, line: &Line) -> Result<Kind, String> {
        let (layout, number, cells) = (self.layout, line.number, &line.cells[..]);
        let (is_text, is_above) = (!layout.is_json, number < layout.start);
        let is_empty =
            is_text && Cell::of(cells[0]) == Cell::Blank && line.filled().next().is_none();
        let why = match line.is_comment {
            _ if Some(number) == layout.header => return Ok(Kind::Header),
            true if is_above || !self.is_disguised_row(cells) => return Ok(Kind::Comment),
            true => {
                return Err(format!(
                    ": {} may be a cell or start a comment; put it in quotes, or put a space after the #",
                    quoted(cells[0])
                ));
            }
            _ if is_empty && layout.idle && !is_above && cells.len() >= layout.least => {
                return Ok(Kind::Idle);
            }
            _ if is_empty => return Ok(Kind::Empty),
            _ if is_above && is_text => return Ok(Kind::Title),
            _ => match self.read(cells) {
                Ok(()) => return Ok(Kind::Row),
                Err(why) => why,
            },
        };
        // Near the top, the fault may lie in what was taken for the first row.
        let first = layout.first_row;
        Err(match &layout.cause {
            _ if !is_text || number > first + u64::from(layout.header.is_none()) => why,
            Some(cause) => format!("{why}; {cause}"),
            None => {
                format!(
                    "{why}; if line {first} is a title or a header, give ‹skip_lines = {first}›"
                )
            }
        })
    }
}
