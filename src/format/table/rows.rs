//! Parsed rows, kept in less memory than their text.

use rayon::prelude::*;

use crate::function::retest::entries;
use crate::run::Run;
use crate::{Error, Result};

/// Blocks of a fixed size, because one growing vector would at times need twice the memory.
const BLOCK: usize = 1 << 19;
const LONGEST_VARINT: usize = 10;

/// Rows of one width. Each is its distance from the row before, then its entries, all as varints.
pub(super) struct Rows {
    /// What a place is called: a line of text, or a row of JSON.
    pub unit: &'static str,
    /// Whether the columns were picked by their names, so that each is known to be a worker.
    pub picked: bool,
    pub width: usize,
    pub count: u64,
    /// The memory of the rows, and of reading them.
    pub bytes: u64,
    pub first_place: u64,
    last_place: u64,
    block_bytes: usize,
    blocks: Vec<Block>,
}

/// Whole rows, which can be read without the blocks before.
pub(super) struct Block {
    width: usize,
    place_before: u64,
    bytes: Vec<u8>,
}

impl Block {
    /// Visits each row with its place, until `visit` has something to return.
    pub fn find_map<T>(&self, mut visit: impl FnMut(u64, &[u32]) -> Option<T>) -> Option<T> {
        let (mut place, mut row) = (self.place_before, vec![0; self.width]);
        let mut bytes = self.bytes.iter();
        while bytes.len() > 0 {
            place += take(&mut bytes);
            let (least, rest) = bytes.as_slice().split_at(self.width);
            if least.is_ascii() {
                row.iter_mut()
                    .zip(least)
                    .for_each(|(entry, &byte)| *entry = byte.into());
                bytes = rest.iter();
            } else {
                row.fill_with(|| take(&mut bytes) as u32);
            }
            if let found @ Some(_) = visit(place, &row) {
                return found;
            }
        }
        None
    }
}

fn put(block: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        block.push(value as u8 | 0x80);
        value >>= 7;
    }
    block.push(value as u8);
}

fn take(bytes: &mut std::slice::Iter<'_, u8>) -> u64 {
    let (mut value, mut shift) = (0, 0);
    for &byte in bytes {
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            break;
        }
        shift += 7;
    }
    value
}

impl Rows {
    pub fn new(unit: &'static str) -> Self {
        Self {
            unit,
            picked: false,
            width: 0,
            count: 0,
            bytes: 0,
            first_place: 0,
            last_place: 0,
            block_bytes: BLOCK,
            blocks: Vec::new(),
        }
    }

    /// For the few rows in `size` bytes of text, on their way to [`Self::append`].
    pub fn for_chunk(size: usize) -> Self {
        Self {
            block_bytes: size,
            ..Self::new("line")
        }
    }

    /// The block to write the row at `place` in, with `room` bytes free.
    #[inline]
    fn room(&mut self, room: usize, place: u64, run: &Run) -> Result<&mut Vec<u8>> {
        let is_full = |block: &Block| block.bytes.capacity() - block.bytes.len() < room;
        if self.blocks.last().is_none_or(is_full) {
            let capacity = self.block_bytes.max(2 * room);
            self.bytes += capacity as u64;
            run.require(
                self.bytes,
                &format!("reading as far as {} {place} already", self.unit),
            )?;
            self.blocks.push(Block {
                width: self.width,
                place_before: self.last_place,
                bytes: Vec::with_capacity(capacity),
            });
        }
        let last = self.blocks.len() - 1;
        Ok(&mut self.blocks[last].bytes)
    }

    /// Places must ascend.
    pub fn push(&mut self, place: u64, row: &[u32], run: &Run) -> Result<()> {
        let unit = self.unit;
        if self.count == 0 {
            (self.width, self.first_place) = (row.len(), place);
        } else if row.len() != self.width {
            let (first, width) = (self.first_place, self.width);
            let advice = match self.count {
                1 if unit == "line" => {
                    format!("if line {first} is a title, give --skip-lines {first}")
                }
                _ => "every row needs an entry for each worker, 0 for an idle one".to_owned(),
            };
            let fault = if row.len() < width { "short" } else { "long" };
            return Err(Error::Input(format!(
                "{unit} {place} is too {fault}: it has {}, and {unit} {first} has {width}; {advice}",
                entries(row.len())
            )));
        }

        let distance = place - self.last_place;
        let block = self.room(LONGEST_VARINT + row.len() * LONGEST_VARINT / 2, place, run)?;
        put(block, distance);
        if row.iter().fold(0, |all, entry| all | entry) < 0x80 {
            block.extend(row.iter().map(|&entry| entry as u8));
        } else {
            row.iter().for_each(|&entry| put(block, entry.into()));
        }
        self.last_place = place;
        self.count += 1;
        Ok(())
    }

    /// Adds rows of the same width, whose places count from `before`.
    pub fn append(&mut self, part: &Self, before: u64, run: &Run) -> Result<()> {
        if self.count == 0 {
            (self.width, self.first_place) = (part.width, before + part.first_place);
        }
        let ends = part.blocks.iter().skip(1).map(|next| next.place_before);
        for (block, end) in part.blocks.iter().zip(ends.chain([part.last_place])) {
            let mut bytes = block.bytes.iter();
            let place = before + block.place_before + take(&mut bytes);
            let distance = place - self.last_place;
            let ours = self.room(LONGEST_VARINT + bytes.len(), place, run)?;
            put(ours, distance);
            ours.extend_from_slice(bytes.as_slice());
            self.last_place = before + end;
        }
        self.count += part.count;
        Ok(())
    }

    /// Visits each row with its place, until `visit` has something to return.
    pub fn find_map<T>(
        &self,
        run: &Run,
        mut visit: impl FnMut(u64, &[u32]) -> Option<T>,
    ) -> Result<Option<T>> {
        for block in &self.blocks {
            run.proceed()?;
            if let found @ Some(_) = block.find_map(&mut visit) {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// What `visit` makes of each block, in order. It runs on all threads.
    pub fn map_blocks<T: Send>(
        &self,
        run: &Run,
        visit: impl Fn(&Block) -> T + Sync,
    ) -> Result<Vec<T>> {
        let visit = |block| run.proceed().map(|()| visit(block));
        run.install(|| self.blocks.par_iter().map(visit).collect())
    }
}
