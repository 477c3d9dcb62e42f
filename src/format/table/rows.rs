//! Reading every line by the layout, on all threads, into less memory than the text takes.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use itertools::Itertools;
use rayon::prelude::*;

use super::census::Census;
use super::layout::Layout;
use super::state::SETTLE;
use crate::format::text::{CHUNK, Cell, Chunk, LeftOut, Line, Text, bare, quoted, words};
use crate::problem::sort_into;
use crate::run::Run;
use crate::{Error, Result};

/// A thread's stack and chunk, and what its allocator keeps of them until the table is filled.
const THREAD_BYTES: u64 = 384 << 10;
/// What a name takes beside its letters.
const NAME_BYTES: usize = 160;

pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The rows of one chunk, as varints. Each is twice its distance from the row before, then the
/// workers' tasks. If those are not its state, the distance has 1 added, and the state follows.
#[derive(Default)]
pub(super) struct Block {
    bytes: Vec<u8>,
    last: u64,
    census: Census,
    titles: LeftOut,
    comments: LeftOut,
    empty: LeftOut,
}

impl Block {
    fn put(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.bytes.push(value as u8);
    }

    /// `row` is the task of each of `w` workers, and then the state if that is another.
    fn push(&mut self, number: u64, row: &[u32], w: usize) {
        self.put(2 * (number - self.last) + u64::from(row.len() > w));
        if row.iter().fold(0, |all, task| all | task) < 0x80 {
            self.bytes.extend(row.iter().map(|&task| task as u8));
        } else {
            row.iter().for_each(|&task| self.put(task.into()));
        }
        self.last = number;
        self.census.add(number, &row[row.len() - w..], &row[..w]);
    }
}

fn take(bytes: &mut &[u8]) -> u64 {
    let length = bytes
        .iter()
        .position(|&byte| byte < 0x80)
        .map_or(0, |at| at + 1);
    let digits = bytes.split_off(..length).unwrap_or_default();
    digits
        .iter()
        .rfold(0, |value, byte| value << 7 | u64::from(byte & 0x7F))
}

/// Reads the lines of one chunk.
struct Reader<'a> {
    layout: &'a Layout,
    /// The number of each name so far, if tasks go by name.
    names: Option<&'a mut HashMap<String, u32>>,
    row: Vec<u32>,
    block: Block,
}

impl Reader<'_> {
    #[inline]
    fn task(&mut self, cell: &str, column: usize) -> Result<u32, String> {
        match (Cell::of(cell), &mut self.names) {
            (Cell::Whole(task), None) | (Cell::Whole(task @ 0), _)
                if task > 0 || !self.layout.named || self.layout.idle =>
            {
                Ok(task)
            }
            (Cell::Blank, _) if self.layout.idle => Ok(0),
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
                    " is too short: column {column} lacks a task; a blank or null is an idle worker only with --domain up-to"
                );
            }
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
    fn is_disguised_row(&mut self, line: &Line) -> bool {
        let (first, layout) = (line.cells[0].trim_start_matches('#'), self.layout);
        let is_task = |&column: &usize| {
            column == 0 || Cell::of(line.cells[column]).is_value() || layout.named
        };
        let is_cell = line.cells[0].starts_with('#')
            && !first.starts_with([' ', '\t'])
            && !Cell::of(first).is_value();
        let is_cut = (layout.least.max(2)..=layout.most).contains(&line.cells.len())
            && !line.cells.contains(&"#");
        is_cell
            && is_cut
            && layout.workers.iter().all(is_task)
            && !(layout.named && layout.workers.contains(&0))
    }

    /// Accounts for one line.
    #[inline]
    fn add(&mut self, line: &Line) -> Result<(), String> {
        let (layout, number) = (self.layout, line.number);
        let is_above = number < layout.start;
        if Some(number) == layout.header {
        } else if line.is_comment && !is_above && self.is_disguised_row(line) {
            return Err(format!(
                ": {} may be a cell or start a comment; put it in quotes, or put a space after the #",
                quoted(line.cells[0])
            ));
        } else if line.is_comment {
            self.block.comments.add(number);
        } else if Cell::of(line.cells[0]) == Cell::Blank
            && line.filled().next().is_none()
            && !layout.is_json
        {
            self.block.empty.add(number);
        } else if is_above && !layout.is_json {
            self.block.titles.add(number);
        } else {
            // Near the top, the fault may lie in what was taken for the first row.
            let (is_early, first) = (
                !layout.is_json && number < layout.first_row + 2,
                layout.first_row,
            );
            self.read(&line.cells).map_err(|why| match &layout.cause {
                _ if !is_early => why,
                Some(cause) => format!("{why}; {cause}"),
                None if number > first && layout.header.is_some() => why,
                None => format!(
                    "{why}; if line {first} is a title or a header, give --skip-lines {first}"
                ),
            })?;
            self.block.push(number, &self.row, layout.w);
        }
        Ok(())
    }
}

/// All the rows of a table.
pub(super) struct Rows<'a> {
    pub layout: &'a Layout,
    pub run: &'a Run,
    blocks: Vec<Block>,
    pub census: Census,
    /// The names of the tasks in order, and for each number in the blocks the task that it stands for.
    pub names: Vec<String>,
    renumbered: Vec<u32>,
    /// The memory of the rows, and of reading them.
    pub bytes: u64,
}

impl<'a> Rows<'a> {
    /// `first` is the chunk that came before the rest of `text`.
    pub fn read(
        first: Chunk,
        text: Text,
        layout: &'a Layout,
        notes: &mut Vec<String>,
        run: &'a Run,
    ) -> Result<Self> {
        let (source, names) = (
            Mutex::new((text, Some(first), 0)),
            Mutex::new(HashMap::new()),
        );
        let (bytes, failed) = (
            AtomicU64::new(run.threads() as u64 * THREAD_BYTES),
            AtomicBool::new(false),
        );
        let parse = |chunk: &Chunk| {
            let mut names = layout.named.then(|| lock(&names));
            let known = names.as_ref().map_or(0, |names| names.len());
            let mut reader = Reader {
                layout,
                names: names.as_deref_mut(),
                row: Vec::new(),
                block: Block::default(),
            };
            chunk.each(|line| {
                reader
                    .add(line)
                    .map_err(|why| Error::Input(format!("{}{why}", layout.place(line.number))))
            })?;
            let mut block = reader.block;
            block.bytes = block.bytes.clone();
            let new_names = names.map_or(0, |names| names.len() - known);
            let size = (size_of::<Block>()
                + block.bytes.len()
                + new_names * NAME_BYTES
                + new_names.min(1) * chunk.bytes()) as u64;
            let what = format!("reading as far as {} already", layout.place(block.last));
            run.require(bytes.fetch_add(size, Relaxed) + size, &what)
                .map(|()| block)
        };
        let next = || {
            let mut source = Some(lock(&source));
            let (text, first, taken) = &mut **source.as_mut().filter(|_| !failed.load(Relaxed))?;
            let (chunk, order) = (
                first
                    .take()
                    .map(Ok)
                    .or_else(|| text.next_chunk().transpose())?,
                *taken,
            );
            *taken += 1;
            // Very long lines take much memory, so they are parsed one at a time.
            source.take_if(|_| chunk.as_ref().is_ok_and(|chunk| chunk.bytes() <= 2 * CHUNK));
            let block = chunk.and_then(|chunk| parse(&chunk));
            failed.fetch_or(block.is_err(), Relaxed);
            Some((order, block))
        };
        let parsed = run.install(|| rayon::broadcast(|_| std::iter::from_fn(next).collect_vec()));
        let in_order = parsed
            .into_iter()
            .flatten()
            .sorted_by_key(|(order, _): &(u64, _)| *order);
        let mut blocks: Vec<_> = in_order.map(|(_, block)| block).collect::<Result<_>>()?;

        let mut all = Block::default();
        for block in &blocks {
            all.census.join(&block.census);
            all.titles.join(block.titles);
            all.comments.join(block.comments);
            all.empty.join(block.empty);
        }
        // Where a blank is an idle worker, the row of the empty state has nothing in it.
        if let Some(number) = all
            .empty
            .first()
            .filter(|_| layout.idle && !all.census.has_empty_state)
        {
            let mut block = Block::default();
            block.push(number, &vec![0; layout.w], layout.w);
            all.census.join(&block.census);
            blocks.insert(0, block);
            all.empty = LeftOut::default();
        }
        let left_out = [
            (all.titles, "a title"),
            (all.comments, "a comment"),
            (all.empty, "an empty row"),
        ];
        notes.extend(
            left_out
                .iter()
                .filter_map(|(lines, kind)| lines.note(kind, layout.is_json)),
        );

        // By name, and task2 before task10, so that the order of the rows does not matter.
        let names = std::mem::take(&mut *lock(&names)).into_iter();
        let names = names.sorted_by_cached_key(|(name, _)| {
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            (stem.to_owned(), name.len(), name.clone())
        });
        let mut renumbered = vec![0; names.len() + 1];
        let renumber = |((name, number), task): ((String, u32), u32)| {
            renumbered[number as usize] = task;
            name
        };
        let names = names.zip(1..).map(renumber).collect();
        Ok(Self {
            layout,
            run,
            blocks,
            census: all.census,
            names,
            renumbered,
            bytes: bytes.into_inner(),
        })
    }

    /// Visits the rows of a block, each as its line, its state in any order, and its workers' tasks.
    pub fn each_in(
        &self,
        block: &Block,
        mut visit: impl FnMut(u64, &[u32], &[u32]) -> Result<()>,
    ) -> Result<()> {
        let w = self.layout.w;
        let (mut bytes, mut number, mut both) = (&block.bytes[..], 0, vec![0; 2 * w]);
        while !bytes.is_empty() {
            let head = take(&mut bytes);
            let row = &mut both[..w << (head & 1)];
            if let Some((small, rest)) = bytes
                .split_at_checked(row.len())
                .filter(|(small, _)| small.is_ascii())
            {
                row.iter_mut()
                    .zip(small)
                    .for_each(|(task, &byte)| *task = byte.into());
                bytes = rest;
            } else {
                row.fill_with(|| take(&mut bytes) as u32);
            }
            if self.layout.named {
                row.iter_mut()
                    .for_each(|task| *task = self.renumbered[*task as usize]);
            }
            number += head >> 1;
            visit(number, &row[row.len() - w..], &row[..w])?;
        }
        self.run.proceed()
    }

    /// Visits every row in order, as [`Self::each_in`] does.
    pub fn each(&self, mut visit: impl FnMut(u64, &[u32], &[u32]) -> Result<()>) -> Result<()> {
        self.blocks
            .iter()
            .try_for_each(|block| self.each_in(block, &mut visit))
    }

    /// Shares the blocks among the threads.
    pub fn each_block(&self, visit: impl Fn(&Block) -> Result<()> + Sync + Send) -> Result<()> {
        self.run
            .install(|| self.blocks.par_iter().try_for_each(visit))
    }
}
