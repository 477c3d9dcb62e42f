//! The columns that give a row's state. Their names are only a clue: the cells must bear it out.

use std::collections::HashSet;

use itertools::Itertools;

use super::column::{self, Column, Role, holds_values};
use crate::format::text::{Cell, Line, bare, is_null, words};
use crate::{Error, Result};

pub(super) const SETTLE: &str = "‹state_columns› says which columns give the state, or none";

/// A task in each of these columns, or a list of tasks in one.
#[derive(Default)]
pub(super) struct StateColumns {
    pub columns: Vec<usize>,
    /// If there are any, the entries are not tasks, but count the copies of each of these.
    counted: Vec<String>,
    /// Whether a list is written as `112`.
    is_glued: bool,
    /// The mark between the tasks of a list such as `east-west`, which no task has in it.
    joint: Option<char>,
    /// Whether only the cells suggest that this is the state. A row that disagrees has two readings.
    pub is_guess: bool,
}

impl StateColumns {
    /// The tasks of the state in a row, if it has at most `w`.
    pub fn tasks<'a>(&'a self, cells: &[&'a str], w: usize) -> Option<Vec<&'a str>> {
        let cell = |&column: &usize| cells.get(column).map(|cell| bare(cell));
        let mut entries: Vec<_> = self.columns.iter().map(cell).collect::<Option<_>>()?;
        if let [cell] = entries[..] {
            let joined = cell.split(['-', '_', '+', '/']);
            entries = match joined.clone().all(|word| word.parse::<u32>().is_ok()) {
                _ if self.is_glued => cell.split_inclusive(|_| true).collect(),
                true => joined.collect(),
                false if self.joint.is_some() => {
                    cell.split(self.joint.as_slice()).map(bare).collect()
                }
                false if w > 1 || holds_values(cell) => words(cell).collect(),
                false => entries,
            };
        }
        if !self.counted.is_empty() {
            (entries.len() == self.counted.len()).then_some(())?;
            for (count, task) in std::mem::take(&mut entries).iter().zip(&self.counted) {
                let count = Cell::of(count).whole()? as usize;
                (entries.len() + count <= w).then_some(())?;
                entries.extend(std::iter::repeat_n(task.as_str(), count));
            }
        }
        (entries.len() <= w).then_some(entries)
    }
}

/// What the workers' cells in the first rows show of the tasks.
pub(super) struct SeenTasks<'a> {
    pub rows: &'a [Line<'a>],
    pub w: usize,
    /// Whether they go by name.
    pub named: bool,
    /// Those that a worker holds, or is likely to hold further down, as [`spell`] writes them.
    pub held: HashSet<String>,
}

/// The task in a cell, in one spelling.
pub(super) fn spell(cell: &str, named: bool) -> Option<String> {
    match Cell::of(cell) {
        Cell::Blank => Some("0".into()),
        Cell::Missing if is_null(cell) => Some("0".into()),
        Cell::Whole(task) if task == 0 || !named => Some(task.to_string()),
        Cell::Text if named => Some(cell.into()),
        _ => None,
    }
}

impl SeenTasks<'_> {
    /// The states of the first rows, as far as they can be read in this way.
    fn states(&self, state: &StateColumns) -> Vec<Vec<String>> {
        let read = |row: &Line| {
            let tasks = state.tasks(&row.cells, self.w)?.into_iter();
            tasks.map(|task| spell(task, self.named)).sorted().collect()
        };
        self.rows.iter().filter_map(read).collect()
    }

    /// How `group` can be read as the state, if it can, and what it then gives.
    fn read(&self, group: &[&Column]) -> Option<(StateColumns, Vec<Vec<String>>)> {
        let (cells, is_one) = (&group.first()?.cells, group.len() == 1);
        let t = if is_one {
            words(cells[0]).count()
        } else {
            group.len()
        };
        let from = usize::from(!self.held.contains("0") || self.held.contains(&t.to_string()));
        let is_glued = |cell: &&str| {
            cell.len() == self.w && cell.bytes().all(|byte| byte.is_ascii_alphanumeric())
        };
        let is_plain = self.w > 1
            && cells
                .iter()
                .all(|cell| !cell.contains([',', ';', '|', ' ']));
        let marks: HashSet<_> = self
            .held
            .iter()
            .filter(|_| self.named)
            .flat_map(|task| task.chars())
            .collect();
        let is_joint =
            |c: &char| !c.is_alphanumeric() && !marks.contains(c) && (self.named || *c != '.');
        let mut state = StateColumns {
            columns: group.iter().map(|column| column.at).collect(),
            counted: match self.named {
                true => group.iter().map(|column| column.label.into()).collect(),
                false => (from..from + t).map(|task| task.to_string()).collect(),
            },
            joint: cells
                .iter()
                .flat_map(|cell| cell.chars())
                .find(is_joint)
                .filter(|_| is_plain),
            ..StateColumns::default()
        };
        let mut states = self.states(&state);
        // w counts that are all 0 or 1 are more likely w tasks.
        let is_binary = states.iter().all(|tasks| tasks.iter().all_unique());
        if t < 2 || states.len() < cells.len() || t == self.w && is_binary {
            (is_one || t == self.w).then_some(())?;
            (state.counted, state.is_glued) = (Vec::new(), is_one && cells.iter().all(is_glued));
            states = self.states(&state);
        }
        let has_full = states.iter().any(|tasks| tasks.len() == self.w);
        (has_full && 2 * states.len() > cells.len()).then_some((state, states))
    }

    /// The state, which is known to be in `group`.
    pub fn state_in(&self, group: &[&Column]) -> Result<StateColumns> {
        let (w, group_name) = (self.w, column::show(group));
        let fault = format!(
            "{group_name} cannot be read as a state of w = {w} tasks, nor as a count for each task; {SETTLE}"
        );
        Ok(self.read(group).ok_or(Error::Input(fault))?.0)
    }

    /// Every way in which `others` give the state. All of them must then agree in each row.
    pub fn find_states<'c>(&self, others: &[&'c Column<'c>]) -> Result<Vec<StateColumns>> {
        let (mut found, mut guess, mut taken) = (Vec::new(), None, HashSet::new());
        for group in column::groups(others, self.w) {
            let is_free = group.iter().all(|column| !taken.contains(&column.at));
            let Some((state, states)) = self.read(&group).filter(|_| is_free) else {
                continue;
            };
            let share = |count: usize| count as f64 / self.rows.len() as f64;
            let is_held = |tasks: &&Vec<String>| tasks.iter().all(|task| self.held.contains(task));
            let held = share(states.iter().filter(is_held).count());
            let distinct = share(states.iter().unique().count());
            // Alone, a column may be one number that describes the whole table.
            let varies = group.len() > 1 || distinct > 0.5;
            match group
                .iter()
                .map(|column| (!column.is_state(), column.role))
                .max()
            {
                Some((_, Role::State)) if varies => {}
                Some((_, Role::LikeState)) if varies && held > 0.3 && found.is_empty() => {}
                _ if group
                    .iter()
                    .any(|one| one.role == Role::Index && one.is_index) =>
                {
                    continue;
                }
                _ => {
                    let is_guess = held > 0.9 && distinct > 0.75;
                    guess = guess.or(is_guess.then_some(StateColumns { is_guess, ..state }));
                    continue;
                }
            }
            taken.extend(state.columns.clone());
            found.push(state);
        }
        // What is called the state is passed over only if it numbers the rows or hardly varies.
        let mut called = others.to_vec();
        called.retain(|column| column.role == Role::State && !column.is_index);
        if found.is_empty() && 2 * column::distinct(&called) > self.rows.len().max(2) {
            found.push(self.state_in(&called)?);
        }
        found.extend(guess.filter(|_| found.is_empty()));
        Ok(found)
    }
}
