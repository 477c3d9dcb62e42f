//! A column as the header names it, and as the first rows show it.

use itertools::Itertools;

use crate::format::text::{Cell, Line, bare, quoted, words};

const STATE_WORDS: &str = "task state demand input multiset taskset job request";
/// Groups of columns are tried in no more positions than this.
const TRIED: usize = 64;

/// What a column's name suggests. Of those that could be the workers, the earliest here are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// `worker1`, `Worker 2`.
    Worker,
    /// `task_of_worker_1`, `w1`, `assignment`.
    Answer,
    /// `0`, `1`, as pandas calls columns that were given no name.
    Numbered,
    /// `task1`, `state`, `demand`.
    State,
    /// `t1`, `input_tasks`: the state, if its cells are tasks.
    LikeState,
    /// `id`, or no name.
    Index,
    Other,
}

/// The role of a name, its letters without case or a plural's s, and its number.
pub(crate) fn name(label: &str) -> (Role, String, Option<u32>) {
    let mut stem = label.to_lowercase();
    stem.retain(char::is_alphabetic);
    stem.truncate(stem.len() - usize::from(stem.len() > 2 && stem.ends_with('s')));
    let mut digits = label.split(|c: char| !c.is_ascii_digit());
    let number = digits.find_map(|digits| digits.parse().ok());
    let role = match (stem.as_str(), number) {
        ("worker", Some(_)) => Role::Worker,
        ("w" | "agent" | "slot" | "out", Some(_)) => Role::Answer,
        ("assignment" | "assigned" | "output" | "answer" | "result", _) => Role::Answer,
        _ if stem.contains("worker") => Role::Answer,
        ("", Some(_)) if Cell::of(label).is_value() => Role::Numbered,
        _ if STATE_WORDS.split(' ').contains(&stem.as_str()) => Role::State,
        ("t" | "s" | "d" | "x" | "in", Some(_)) | ("set", None) => Role::LikeState,
        _ if STATE_WORDS.split(' ').any(|word| stem.contains(word)) => Role::LikeState,
        ("" | "id" | "index" | "idx" | "row" | "no", None) | ("unnamed", _) => Role::Index,
        _ => Role::Other,
    };
    (role, stem, number)
}

/// Whether a cell is a number, a failed one, or a list of them.
pub(crate) fn holds_values(cell: &str) -> bool {
    Cell::of(cell).is_value() || words(cell).all(|word| Cell::of(word).is_value())
}

pub(crate) struct Column<'a> {
    pub at: usize,
    pub label: &'a str,
    pub role: Role,
    pub stem: String,
    pub number: Option<u32>,
    /// Its cells in the first rows, and how many different ones there are.
    pub cells: Vec<&'a str>,
    pub distinct: usize,
    /// Whether it is 0, 1, 2, ... or 1, 2, 3, ..., in any order.
    pub is_index: bool,
}

impl<'a> Column<'a> {
    /// With `is_whole`, the table has no more than these `rows`.
    pub fn new(at: usize, label: &'a str, rows: &[Line<'a>], is_whole: bool) -> Self {
        let cell = |row: &Line<'a>| row.cells.get(at).map_or("", |cell| bare(cell));
        let (cells, (role, stem, number)) = (rows.iter().map(cell).collect_vec(), name(label));
        let numbers = cells.iter().filter_map(|cell| Cell::of(cell).whole());
        let numbers = numbers.sorted().dedup().collect_vec();
        let is_gapless =
            || numbers[0] <= 1 && numbers[rows.len() - 1] - numbers[0] < rows.len() as u32;
        Self {
            at,
            label: bare(label),
            role,
            stem,
            number,
            distinct: cells.iter().sorted().dedup().count(),
            cells,
            is_index: numbers.len() == rows.len() && (!is_whole || is_gapless()),
        }
    }

    pub fn is_state(&self) -> bool {
        matches!(self.role, Role::State | Role::LikeState)
    }

    /// A margin is not in use, even if a stray cell has landed in it. With `idle`, any cell counts.
    pub fn is_in_use(&self, idle: bool) -> bool {
        let filled = self.cells.iter().filter(|cell| !cell.is_empty()).count();
        !self.cells[0].is_empty() || filled > if idle { 0 } else { self.cells.len() / 4 }
    }

    /// Whether its cells are lists, such as `[2, 1]`.
    pub fn is_list(&self) -> bool {
        let has_words = |cell| words(cell).count() > 1 && Cell::of(cell).whole().is_none();
        let is_list = |&cell| has_words(cell) && (holds_values(cell) || self.role == Role::Answer);
        self.number.is_none() && self.cells.iter().any(is_list)
    }

    pub fn greatest(&self) -> Option<u32> {
        let entries = self.cells.iter().flat_map(|cell| words(cell));
        entries.filter_map(|word| Cell::of(word).whole()).max()
    }
}

pub(crate) fn places(columns: &[&Column]) -> Vec<usize> {
    columns.iter().map(|column| column.at).collect()
}

/// The groups of `columns` that are likeliest to give a state of `w` tasks.
pub(super) fn groups<'a>(columns: &[&'a Column<'a>], w: usize) -> Vec<Vec<&'a Column<'a>>> {
    let such_that =
        |test: &dyn Fn(&&Column) -> bool| columns.iter().copied().filter(test).collect();
    let mut groups = by_stem(columns);
    groups.truncate(TRIED);
    groups.push(such_that(&|column| column.is_state()));
    groups.push(such_that(&|column| !column.is_index));
    groups.push(such_that(&|column| {
        column.greatest().is_some_and(|most| most as usize <= w)
    }));
    let adjacent = columns.windows(w.max(1)).chain(columns.chunks(1));
    groups.extend(adjacent.take(TRIED).map(Vec::from));
    groups
}

/// How many different rows these columns make.
pub(crate) fn distinct(columns: &[&Column]) -> usize {
    let rows = columns.first().map_or(0, |column| column.cells.len());
    let row = |at| columns.iter().map(|column| column.cells[at]).collect_vec();
    (0..rows).map(row).unique().count()
}

/// The columns whose names differ only in their numbers, each group in the order of those.
pub(crate) fn by_stem<'a>(columns: &[&'a Column<'a>]) -> Vec<Vec<&'a Column<'a>>> {
    // `worker_a` and `worker_b` belong together too.
    let key = |column: &'a Column| match (column.number, column.role) {
        (None, Role::Answer) if column.stem.starts_with("worker") => ("worker", false),
        (number, _) => (column.stem.as_str(), number.is_some()),
    };
    let mut sorted = columns.to_vec();
    sorted.sort_by_key(|column| (column.role, key(column), column.number));
    let groups = sorted.chunk_by(|a, b| key(a) == key(b));
    groups.map(Vec::from).collect()
}

/// Such as `columns 1, "cost"`.
pub(crate) fn show(columns: &[&Column]) -> String {
    let label = |column: &&Column| match column.label {
        "" => (column.at + 1).to_string(),
        label => quoted(label),
    };
    let labels = columns.iter().take(8).map(label).join(", ");
    match columns.len() {
        1 => format!("column {labels}"),
        2..=8 => format!("columns {labels}"),
        count => format!("{count} columns: {labels}, ..."),
    }
}
