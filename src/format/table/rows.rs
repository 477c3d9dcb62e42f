//! All the rows, read on all threads and kept in less memory than their text.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use itertools::Itertools;
use rayon::prelude::*;

use super::audit::Audit;
use super::census::Census;
use super::layout::Layout;
use super::row::{Kind, RowReader};
use crate::format::text::{CHUNK, Chunk, LeftOut, Text, words};
use crate::run::Run;
use crate::{Error, Result};

/// A thread's stack and chunk, and what its allocator keeps of them until the table is filled.
const THREAD_BYTES: u64 = 384 << 10;
/// What a name takes beside its letters.
const NAME_BYTES: usize = 160;

/// What the first kinds of line are called.
const LEFT_OUT: [&str; 4] = ["a title", "a comment", "an empty row", "an empty row"];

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
    /// For each of [`LEFT_OUT`].
    left_out: [LeftOut; 4],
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

/// All the rows of a table.
pub(super) struct Rows<'a> {
    pub layout: &'a Layout,
    pub run: &'a Run,
    blocks: Vec<Block>,
    pub census: Census,
    pub audit: Option<Audit>,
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
        let parse = |chunk: &Chunk, audit: &mut Option<Audit>| {
            let mut names = layout.named.then(|| lock(&names));
            let known = names.as_ref().map_or(0, |names| names.len());
            let (mut block, row) = (Block::default(), Vec::new());
            let mut reader = RowReader {
                layout,
                names: names.as_deref_mut(),
                row,
            };
            chunk.each(|line| {
                let refuse = |why| Error::Input(format!("{}{why}", layout.place(line.number)));
                match reader.account(line).map_err(refuse)? {
                    Kind::Row => {
                        block.push(line.number, &reader.row, layout.w);
                        let (number, cells) = (line.number, &line.cells);
                        let held = layout.workers.iter().map(|&at| cells[at]);
                        match audit {
                            Some(audit) if layout.listed => {
                                audit.row(number, cells, held.flat_map(words))
                            }
                            Some(audit) => audit.row(number, cells, held),
                            None => {}
                        }
                    }
                    Kind::Header => {}
                    kind => block.left_out[kind as usize].add(line.number),
                }
                Ok(())
            })?;
            // Copying drops the vector's spare capacity.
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
        let next = |audit: &mut Option<Audit>| {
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
            let block = chunk.and_then(|chunk| parse(&chunk, audit));
            failed.fetch_or(block.is_err(), Relaxed);
            Some((order, block))
        };
        let work = |_: rayon::BroadcastContext| {
            let mut audit = layout.audit.clone();
            (std::iter::from_fn(|| next(&mut audit)).collect_vec(), audit)
        };
        let (parsed, audits): (Vec<_>, Vec<_>) =
            run.install(|| rayon::broadcast(work)).into_iter().unzip();
        let in_order = parsed
            .into_iter()
            .flatten()
            .sorted_by_key(|(order, _): &(u64, _)| *order);
        let mut blocks: Vec<_> = in_order.map(|(_, block)| block).collect::<Result<_>>()?;

        let (mut census, mut left_out) = (Census::default(), [LeftOut::default(); 4]);
        for block in &blocks {
            census.join(&block.census);
            for (all, more) in left_out.iter_mut().zip(block.left_out) {
                all.join(more);
            }
        }
        let idle = &mut left_out[Kind::Idle as usize];
        if let Some(number) = idle.first().filter(|_| !census.has_empty_state) {
            blocks.insert(0, Block::default());
            blocks[0].push(number, &vec![0; layout.w], layout.w);
            census.join(&blocks[0].census);
            *idle = LeftOut::default();
        }
        for (lines, kind) in left_out.iter().zip(LEFT_OUT) {
            notes.extend(lines.note(kind, layout.is_json));
        }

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
            census,
            audit: audits.into_iter().flatten().reduce(Audit::join),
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
