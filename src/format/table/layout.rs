//! What each column of a table is. That is decided once, from its first lines.

use itertools::Itertools;

use super::audit::{Audit, States};
use super::column::{self, Column, Role, places};
use super::sheet::Sheet;
use super::state::{SETTLE, SeenTasks, StateColumns, spell};
use super::{Hints, header};
use crate::format::text::{Cell, Line, Place, Sample, quoted, words};
use crate::run::Run;
use crate::{Domain, Error, Result};

pub(super) const NO_ROWS: &str = "there is no row of numbers, and no table of names; a table has a header such as worker1,worker2 and a line for each state, with the task of each worker";

#[derive(Default)]
pub(super) struct Layout {
    pub is_json: bool,
    pub header: Option<u64>,
    /// The first line after the header and the titles.
    pub start: u64,
    pub first_row: u64,
    /// The column of each worker; or, if `listed`, the one column that lists their tasks.
    pub workers: Vec<usize>,
    pub listed: bool,
    pub w: usize,
    pub states: Vec<StateColumns>,
    /// For the columns that are left out, unless the user has said that they are not the state.
    pub audit: Option<Audit>,
    /// A row has at least `least` cells. Any beyond `most` are blank, and so are the `margins`.
    pub least: usize,
    pub most: usize,
    pub margins: Vec<usize>,
    /// Whether tasks go by name.
    pub named: bool,
    /// Whether a blank cell is an idle worker.
    pub idle: bool,
    /// Whether a repeated row may be the sign of a lost column, which only `--w` rules out.
    pub w_in_doubt: bool,
    /// If the rows do not make a whole table: the likely cause, and what else to try.
    pub cause: Option<String>,
    pub advice: String,
}

/// Takes the columns at these places out of `columns`.
fn take<'a>(columns: &mut Vec<&'a Column<'a>>, mut places: Vec<usize>) -> Vec<&'a Column<'a>> {
    places.sort_unstable();
    let is_taken = |column: &mut &Column| places.binary_search(&column.at).is_ok();
    columns.extract_if(.., is_taken).collect()
}

impl Layout {
    pub fn place(&self, number: u64) -> Place {
        let is_json = self.is_json;
        Place { is_json, number }
    }

    /// The error for rows that do not make a whole table.
    pub fn blame(&self, fault: String) -> Error {
        Error::Input(self.cause.clone().unwrap_or(fault + &self.advice))
    }

    pub fn find(
        sample: &Sample,
        hints: &Hints,
        notes: &mut Vec<String>,
        run: &Run,
    ) -> Result<Self> {
        let idle = hints.domain.is_some_and(Domain::has_idle);
        let sheet = Sheet::new(
            sample,
            header::find(&sample.lines, &sample.comments),
            idle,
            run,
        )?;
        let (rows, columns) = (sheet.rows, &sheet.columns);
        let row = rows.first().ok_or(Error::Input(NO_ROWS.into()))?;
        let mut layout = Self {
            is_json: sample.is_json,
            header: sheet.header,
            start: sheet.start,
            first_row: row.number,
            most: sheet.width,
            idle,
            ..Self::default()
        };
        layout.assign(&sheet, sample.is_whole, hints, notes)?;

        let (first, w) = (layout.place(row.number), layout.w);
        let cells = layout.workers.iter().map(|&at| columns[at].cells[0]);
        let is_numbered = header::counts_up(cells.map(Cell::of)).is_some() && w > 1;
        match layout.header {
            _ if layout.is_json || columns[layout.workers[0]].role == Role::Worker => {}
            Some(line) => notes.push(format!("line {line} is taken for a header")),
            None if is_numbered && rows.len() > 1 => {
                let line = first.number;
                notes.push(format!(
                    "{first} is taken for a row; if it is a header, give ‹skip_lines = {line}›"
                ));
                layout.advice += &format!("; if {first} is a header, give ‹skip_lines = {line}›");
            }
            None => {}
        }
        if let Some(given) = hints.w.filter(|&given| given as usize != w) {
            return Err(layout.blame(format!("{first} has {w} workers, but ‹w› is {given}")));
        }
        Ok(layout)
    }

    /// Shares out the columns: to the margins, the workers, the state, and those that are left out.
    fn assign<'a>(
        &mut self,
        sheet: &'a Sheet<'a>,
        is_whole: bool,
        hints: &Hints,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let (all, rows) = (&sheet.columns, sheet.rows);
        let is_margin = |column: &&Column| {
            column.label.is_empty()
                && !column.is_in_use(self.idle)
                && hints.w != Some(all.len() as u32)
        };
        let (margins, mut rest): (Vec<_>, Vec<_>) = all.iter().partition(is_margin);
        self.margins = places(&margins);
        let given = hints.state_columns.iter().flatten().map(|name| {
            let fault = || format!("‹state_columns›: there is no column {}", quoted(name));
            sheet.column(name).ok_or_else(|| Error::Input(fault()))
        });
        let given: Vec<_> = given.collect::<Result<_>>()?;
        take(&mut rest, places(&given));
        let workers = self.workers_among(&rest, hints.w);
        let first = workers
            .first()
            .ok_or(Error::Input("no column is left for the workers".into()))?;
        self.workers = places(&workers);
        take(&mut rest, places(&workers));
        // A cell beyond the header may be a worker's, so it is an error and is not left out.
        self.most = self
            .workers
            .iter()
            .fold(self.most, |most, at| most.max(at + 1));
        rest.retain(|column| column.at < self.most);

        let tasks = self.tasks(&workers, rows, is_whole, hints.t);
        self.diagnose(all, &workers, hints)?;
        self.states = match &hints.state_columns {
            None => tasks.find_states(&rest)?,
            Some(_) if given.is_empty() => Vec::new(),
            Some(_) => vec![tasks.state_in(&given)?],
        };
        let found = self.states.iter().flat_map(|state| state.columns.clone());
        let state = [given, take(&mut rest, found.collect())].concat();
        if let Some(first) = self.states.first() {
            let read = format!(
                "the state of each row is read from {}",
                column::show(&state)
            );
            (self.cause, self.advice) = (None, format!("; {read}, and {SETTLE}"));
            notes.push(read);
            // Fewer than w tasks are a state only on up-to.
            let lists = rows
                .iter()
                .filter_map(|row| first.tasks(&row.cells, self.w));
            let short = lists.filter(|tasks| tasks.len() < self.w || tasks.contains(&""));
            self.idle |= hints.domain.is_none() && short.count() > 1;
        }
        if !rest.is_empty() {
            notes.push(format!(
                "w = {}, leaving out {}",
                self.w,
                column::show(&rest)
            ));
        }
        if !rest.is_empty() && hints.state_columns.is_none() {
            let states = States {
                width: self.w,
                // Whether 0 is an idle worker may be known only from all rows.
                may_be_short: self.idle || hints.domain.is_none() && hints.t.is_some(),
                tasks: tasks.held.into_iter().filter(|_| self.named).collect(),
                is_ordered: false,
            };
            self.audit = Some(Audit::new(&rest, &states));
        }
        let numbers = workers
            .iter()
            .filter_map(|column| column.number.map(Cell::Whole));
        let has_gap = first.role == Role::Worker && header::counts_up(numbers).is_none();
        self.w_in_doubt = hints.w.is_none() && (!rest.is_empty() || has_gap || self.w == 1);
        rest.retain(|column| column.is_in_use(self.idle));
        let needed = places(&[rest, workers, state].concat());
        self.least = needed.iter().max().map_or(0, |at| at + 1);
        Ok(())
    }

    /// The columns that are named as workers; failing those, all but an index and the state.
    fn workers_among<'a>(&self, columns: &[&'a Column<'a>], w: Option<u32>) -> Vec<&'a Column<'a>> {
        let is_workers = |group: &Vec<&Column>| {
            let role = group[0].role;
            role == Role::Worker
                || role <= Role::Numbered && (group.len() > 1 || group[0].is_list())
        };
        let named = column::by_stem(columns).into_iter().find(is_workers);
        let mut used = columns.to_vec();
        used.retain(|column| self.idle || column.label.is_empty() || column.is_in_use(false));
        let is_w = |count: usize| w == Some(count as u32);
        match named {
            _ if is_w(used.len())
                && !used
                    .iter()
                    .any(|column| column.is_state() || column.is_list())
                && named.as_ref().is_none_or(|named| named.len() < used.len()) =>
            {
                return used;
            }
            Some(named) => return named,
            None => {}
        }
        used.drain(
            ..used
                .iter()
                .position(|column| column.role != Role::Index || column.is_list())
                .unwrap_or(0),
        );
        // Alone, `task1,task2` are the tasks of workers 1 and 2.
        if !used.iter().all(|column| column.is_state()) {
            used.retain(|column| !column.is_state());
        }
        // An unnamed column is an index if its numbers are too large for tasks, and the other columns differ
        // in every row.
        if let [first, rest @ ..] = &used[..]
            && first.is_index
            && !rest.is_empty()
            && !is_w(used.len())
        {
            let (rows, most) = (
                first.cells.len(),
                rest.iter().map(|column| column.greatest()).max(),
            );
            let runs_far = Some(first.greatest().max(Some(rows as u32 - 1))) > most;
            if is_w(rest.len()) || runs_far && 2 * column::distinct(rest) > rows {
                return rest.to_vec();
            }
        }
        used
    }

    /// Learns from the workers' cells how many they are and what tasks look like.
    fn tasks<'a>(
        &mut self,
        workers: &[&Column],
        rows: &'a [Line],
        is_whole: bool,
        t: Option<u32>,
    ) -> SeenTasks<'a> {
        let mut entries = workers
            .iter()
            .flat_map(|column| column.cells.clone())
            .collect_vec();
        (self.w, self.listed) = (workers.len(), workers.len() == 1 && workers[0].is_list());
        if self.listed {
            self.w = entries
                .iter()
                .map(|cell| words(cell).count())
                .fold(0, usize::max);
            entries = entries.into_iter().flat_map(words).collect();
        }
        let kinds = entries.iter().map(|entry| Cell::of(entry));
        let numbers = kinds.clone().filter(|cell| cell.whole() > Some(0)).count();
        self.named = kinds.filter(|&cell| cell == Cell::Text).count() > numbers;
        // Later rows may have greater tasks, but far fewer than an index has numbers.
        let unseen = t
            .unwrap_or(if is_whole { 0 } else { rows.len() as u32 / 4 })
            .min(1 << 12);
        let held = entries.iter().filter_map(|entry| spell(entry, self.named));
        let held = held
            .chain((1..unseen).map(|task| task.to_string()))
            .collect();
        let (w, named) = (self.w, self.named);
        SeenTasks {
            rows,
            w,
            named,
            held,
        }
    }
}
