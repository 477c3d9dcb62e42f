//! Parsed rows, kept in less memory than their text.

use crate::function::retest::entries;
use crate::run::Run;
use crate::{Error, Result};

/// Blocks of a fixed size, because one growing vector would at times need twice the memory.
const BLOCK: usize = 1 << 18;
const LONGEST_VARINT: usize = 10;

/// Rows of one width. Each is its distance from the row before, then its entries, all as varints.
pub(super) struct Rows {
    /// What a place is called: a line of text, or a row of JSON.
    pub unit: &'static str,
    /// Whether the columns were picked by their names, so that each is known to be a worker.
    pub picked: bool,
    pub width: usize,
    pub count: u64,
    pub bytes: u64,
    pub first_place: u64,
    last_place: u64,
    blocks: Vec<Vec<u8>>,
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
            blocks: Vec::new(),
        }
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

        let room = LONGEST_VARINT + row.len() * LONGEST_VARINT / 2;
        if self
            .blocks
            .last()
            .is_none_or(|block| block.capacity() - block.len() < room)
        {
            let capacity = BLOCK.max(2 * room);
            self.bytes += capacity as u64;
            run.require(
                self.bytes,
                &format!("reading as far as {unit} {place} already"),
            )?;
            self.blocks.push(Vec::with_capacity(capacity));
        }
        if let Some(block) = self.blocks.last_mut() {
            put(block, place - self.last_place);
            row.iter().for_each(|&entry| put(block, entry.into()));
        }
        self.last_place = place;
        self.count += 1;
        Ok(())
    }

    /// Visits each row with its place, until `visit` has something to return.
    pub fn find_map<T>(
        &self,
        run: &Run,
        mut visit: impl FnMut(u64, &[u32]) -> Option<T>,
    ) -> Result<Option<T>> {
        let (mut place, mut row) = (0, vec![0; self.width]);
        for block in &self.blocks {
            run.proceed()?;
            let mut bytes = block.iter();
            while bytes.len() > 0 {
                place += take(&mut bytes);
                row.fill_with(|| take(&mut bytes) as u32);
                if let found @ Some(_) = visit(place, &row) {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }
}
