//! Making sure, from all their cells, that the columns that are left out do not give the state.
//!
//! A whole table has a row for every state, so a column that gives the state has every state in it.
//! Each column, and each likely group of columns, is read in every [spelling](super::spelling). If
//! most states turn up, one spelling must agree with every row, or the table is refused.

use itertools::Itertools;

use super::column::{self, Column};
use super::sketch::{Sketch, mix};
use super::spelling::{Cut, Form, Token, letters, token};
use crate::format::text::{Cell, bare};

/// Fewer than all, so that a few damaged cells do not hide a state; more than chance brings.
const MOST: f64 = 0.75;
/// No spelling of states counts up for so many rows, except for states of one task.
const ROW_NUMBERS: u32 = 16;
/// After so many cells in a row that are no state, a cut is tried on every `RETRIED`th until one is.
/// It has disagreed by then, so this can pass no wrong row. The letters of every cell are still read.
const MISSES: u64 = 64;
const RETRIED: u64 = 16;
/// Columns that are not side by side are tried in no more groups than this.
const SCATTERED: usize = 32;

/// What a state looks like.
#[derive(Clone)]
pub(crate) struct States {
    /// How many tasks it has, and whether it may have fewer.
    pub width: usize,
    pub may_be_short: bool,
    /// Tasks as the table spells them. With `is_ordered` they are all the tasks, in order.
    pub tasks: Vec<String>,
    pub is_ordered: bool,
}

/// What some columns gave in one spelling.
#[derive(Clone, Default)]
struct Tally {
    states: Sketch,
    /// The tokens in those states: a bit for each small one, and the others.
    small: u64,
    large: Sketch,
    has_full: bool,
    has_repeat: bool,
    /// The first row whose state it did not give.
    differs: Option<u64>,
}

impl Tally {
    #[inline]
    fn add(&mut self, tasks: &mut [Token], width: usize) -> u64 {
        let mut state = 0u64;
        for &task in &*tasks {
            state = state.wrapping_add(mix(task));
            match task {
                ..64 => self.small |= 1 << task,
                _ => self.large.add(mix(task)),
            }
        }
        self.small |= u64::from(tasks.len() < width);
        self.has_full |= tasks.len() == width;
        if !self.has_repeat {
            tasks.sort_unstable();
            self.has_repeat = tasks.windows(2).any(|two| two[0] == two[1]);
        }
        self.states.add(state);
        state
    }

    fn join(&mut self, other: &Self) {
        self.states.join(&other.states);
        self.large.join(&other.large);
        self.small |= other.small;
        self.has_full |= other.has_full;
        self.has_repeat |= other.has_repeat;
        self.differs = self.differs.into_iter().chain(other.differs).min();
    }
}

#[derive(Clone)]
struct Group {
    columns: Vec<usize>,
    shown: String,
    /// The tasks that its entries would count, if they go by name.
    names: Vec<Token>,
    /// For each cut and form.
    tallies: Vec<[Tally; Form::ALL.len()]>,
    misses: [u64; Cut::ALL.len()],
    letters: Sketch,
    /// The number in the last cell, and for how many rows it has counted up.
    counting: (u32, u32),
    /// The first row that was passed over as a row number.
    skipped: Option<u64>,
}

/// Each thread shows its rows to a clone, and the clones are then joined.
#[derive(Clone)]
pub(crate) struct Audit {
    width: usize,
    may_be_short: bool,
    in_word: [bool; 256],
    groups: Vec<Group>,
    /// The states of the rows, by their tasks and by their letters.
    states: Sketch,
    letters: Sketch,
    scratch: [Vec<Token>; 2],
}

/// From each of the first columns on, as many as could count at most `width` tasks.
fn counting<'a>(columns: &[&'a Column<'a>], width: usize) -> Vec<Vec<&'a Column<'a>>> {
    let from = |start: usize| {
        let mut sums = vec![0; columns[start].cells.len()];
        let fits = |column: &&Column| {
            sums.iter_mut().zip(&column.cells).all(|(sum, cell)| {
                *sum = token(cell).saturating_add(*sum);
                *sum <= width as u64
            })
        };
        columns[start..].iter().copied().take_while(fits).collect()
    };
    (0..columns.len().min(8)).map(from).collect()
}

impl Audit {
    pub fn new<'a>(left_out: &[&'a Column<'a>], states: &States) -> Self {
        let width = states.width;
        let mut groups = left_out.chunks(1).map(Vec::from).collect_vec();
        groups.extend(column::groups(left_out, width));
        groups.extend(counting(left_out, width));
        let scattered = left_out.iter().copied().combinations(width);
        groups.extend(scattered.take(SCATTERED));
        let group = |columns: Vec<&Column>| {
            let labels = columns.iter().map(|column| column.label);
            let is_task = |label| states.tasks.iter().any(|task| bare(task) == label);
            Group {
                columns: column::places(&columns),
                shown: column::show(&columns),
                names: match columns.len() > 1 && labels.clone().any(is_task) {
                    true => labels.map(token).collect(),
                    false if states.is_ordered => states.tasks.iter().map(|t| token(t)).collect(),
                    false => Vec::new(),
                },
                tallies: vec![Default::default(); if columns.len() == 1 { 3 } else { 1 }],
                misses: Default::default(),
                letters: Sketch::default(),
                counting: (0, 0),
                skipped: None,
            }
        };
        let mut in_word = std::array::from_fn(|b| b > 127 || (b as u8).is_ascii_alphanumeric());
        let names = states.tasks.iter().filter(|t| Cell::of(t) == Cell::Text);
        for byte in names.flat_map(|name| bare(name).bytes()) {
            in_word[usize::from(byte)] = true;
        }
        groups.retain(|group| !group.is_empty());
        let groups = groups.into_iter().unique_by(|group| column::places(group));
        Self {
            width,
            may_be_short: states.may_be_short,
            in_word,
            groups: groups.map(group).collect(),
            states: Sketch::default(),
            letters: Sketch::default(),
            scratch: Default::default(),
        }
    }

    /// Takes in a row, whose state is taken to be `tasks`.
    pub fn row<'c>(&mut self, number: u64, cells: &[&str], tasks: impl Iterator<Item = &'c str>) {
        let (mut state, mut spelt) = (0u64, 0u64);
        for task in tasks {
            let token = token(task);
            state = state.wrapping_add(mix(token));
            spelt = spelt.wrapping_add(if token == 0 { 0 } else { letters(task) });
        }
        self.states.add(state);
        self.letters.add(spelt);
        let ([tokens, tasks], width) = (&mut self.scratch, self.width);
        let cell = |&column: &usize| cells.get(column).copied().unwrap_or("");
        for group in &mut self.groups {
            let (first, is_one) = (cell(&group.columns[0]), group.columns.len() == 1);
            if is_one {
                let (last, rows) = group.counting;
                let now = first.parse().unwrap_or(0u32);
                let is_next = width > 1 && now.checked_sub(last) == Some(1);
                group.counting = (now, if is_next { rows + 1 } else { 0 });
                if group.counting.1 > ROW_NUMBERS && mix(now.into()) != state {
                    group.skipped.get_or_insert(number);
                    continue;
                }
                group.letters.add(letters(first));
            }
            for (at, tallies) in group.tallies.iter_mut().enumerate() {
                let (cut, misses) = (Cut::ALL[at], &mut group.misses[at]);
                *misses += 1;
                if *misses > MISSES && !misses.is_multiple_of(RETRIED) {
                    continue;
                }
                if is_one {
                    cut.apply(first, &self.in_word, width, tokens);
                } else {
                    tokens.clear();
                    tokens.extend(group.columns.iter().map(cell).map(token));
                }
                for (tally, form) in tallies.iter_mut().zip(Form::ALL) {
                    let fits = form.apply(tokens, &group.names, width, tasks).is_some()
                        && (self.may_be_short || tasks.len() == width);
                    *misses *= u64::from(!fits);
                    if !fits || tally.add(tasks, width) != state {
                        tally.differs.get_or_insert(number);
                    }
                }
            }
        }
    }

    pub fn join(mut self, other: Self) -> Self {
        self.states.join(&other.states);
        self.letters.join(&other.letters);
        for (group, other) in self.groups.iter_mut().zip(&other.groups) {
            group.letters.join(&other.letters);
            group.skipped = group.skipped.into_iter().chain(other.skipped).min();
            let tallies = group.tallies.iter_mut().flatten();
            tallies
                .zip(other.tallies.iter().flatten())
                .for_each(|(tally, other)| tally.join(other));
        }
        self
    }

    /// Columns that may give the state, and the first row that they cannot be shown to agree with.
    /// `whole` is how many states there are on so many tasks, with or without repeats.
    pub fn suspect(&self, whole: impl Fn(u64, bool) -> u64) -> Option<(&str, u64)> {
        // At w = 1 a state is a single task, so a column of row numbers would look like the states.
        let most = if self.width == 1 { 1.0 } else { MOST };
        let is_states = |tally: &Tally| {
            let tasks = u64::from(tally.small.count_ones()) + tally.large.count();
            // Under other names for the tasks, or for more tasks than the rows show.
            let is_whole = || {
                let due = whole(tasks, tally.has_repeat).max(self.states.count());
                tally.states.count() as f64 > MOST * due.max(2) as f64
            };
            self.states.share_in(&tally.states) >= most
                || self.width > 1 && tally.has_full && is_whole()
        };
        let differs = |group: &Group| {
            let tallies = group.tallies.iter().flatten();
            let first = |tally: &Tally| tally.differs.into_iter().chain(group.skipped).min();
            tallies
                .map(first)
                .try_fold(0, |last, at| Some(at?.max(last)))
        };
        let agreeing = self.groups.iter().filter(|group| differs(group).is_none());
        let checked = agreeing.flat_map(|group| &group.columns).collect_vec();
        let suspect = self.groups.iter().find(|group| {
            !group.columns.iter().any(|at| checked.contains(&at))
                && (group.tallies.iter().flatten().any(is_states)
                    || self.letters.count() > 2 && self.letters.share_in(&group.letters) >= most)
        })?;
        Some((&suspect.shown, differs(suspect)?))
    }
}
