//! Where a layer's answers come from: a construction, or a stored table.

use std::cmp::Reverse;
use std::io::{BufRead, BufReader, Read};
use std::iter::repeat_n;
use std::path::Path;

use itertools::Itertools;
use rayon::prelude::*;

use super::layer::Layer;
use crate::attachment::Hashed;
use crate::files;
use crate::function::Construction;
use crate::plan::Progress;
use crate::rejection::{Rejection, ensure, reject};
use crate::statement::{Attachment, Domain, Membership};
use crate::table::{self, append_digit};

pub(super) enum Answers<'a> {
    Construction(Construction),
    Table(Box<StoredTable<'a>>),
}

impl<'a> Answers<'a> {
    pub fn new(claim: &'a Membership, folder: &Path) -> Result<Self, Rejection> {
        let (name, w, t) = (&claim.function, claim.slots, claim.backends);
        Ok(match &name.table {
            Some(table) => Self::Table(Box::new(StoredTable::open(table, claim, folder)?)),
            None => Self::Construction(Construction::new(name, w, t, Domain::Multisets)?),
        })
    }

    /// The layer with so many backends down. Layers must be asked for in order.
    pub fn layer(
        &mut self,
        claim: &'a Membership,
        down: usize,
        progress: &Progress,
    ) -> Result<Layer<'a>, Rejection> {
        let mut layer = Layer::new(claim, down)?;
        let mut owners = std::mem::take(&mut layer.owners);
        let (slots, states) = (claim.slots as usize, layer.states.count());
        match self {
            Self::Table(table) => {
                for rank in 0..states {
                    table.row(&layer.live(rank), &mut owners)?;
                    progress.advance(1);
                }
            }
            Self::Construction(construction) => {
                owners.resize(states as usize * slots, 0);
                let answers = owners.par_chunks_mut(slots).enumerate();
                answers.for_each(|(rank, answer)| {
                    let mut assignment = vec![0; slots];
                    construction.assign(&quotas(&layer, rank as u64, slots), &mut assignment);
                    for (owner, task) in answer.iter_mut().zip(assignment) {
                        *owner = task as u16;
                    }
                    progress.advance(1);
                });
            }
        }
        layer.owners = owners;
        Ok(layer)
    }

    /// A table's answers may be trusted only once this returns `Ok`.
    pub fn finish(self) -> Result<(), Rejection> {
        match self {
            Self::Construction(_) => Ok(()),
            Self::Table(table) => table.finish(),
        }
    }
}

/// The multiset that a construction assigns. Each live backend has its share rounded down, and the
/// slots left over go to the greatest remainders, the earlier backend first among equals.
fn quotas(layer: &Layer, rank: u64, slots: usize) -> Vec<u32> {
    let live = layer.live(rank);
    let shares = layer.shares(&live);
    let mut quotas: Vec<usize> = shares.iter().map(|&(floor, _)| floor as usize).collect();
    let left_over = slots - quotas.iter().sum::<usize>();
    let by_remainder = (0..live.len()).sorted_by_key(|&at| (Reverse(shares[at].1), at));
    for at in by_remainder.take(left_over) {
        quotas[at] += 1;
    }
    let copies = |(backend, quota)| repeat_n(backend, quota);
    live.into_iter().zip(quotas).flat_map(copies).collect()
}

/// A table that is read a line at a time: the header, then exactly one row for each state.
pub(super) struct StoredTable<'a> {
    claim: &'a Membership,
    name: &'a str,
    file: BufReader<Hashed<'a>>,
    /// The last line that was read, with its number and its LF.
    number: u64,
    line: Vec<u8>,
}

impl<'a> StoredTable<'a> {
    fn open(
        attachment: &'a Attachment,
        claim: &'a Membership,
        folder: &Path,
    ) -> Result<Self, Rejection> {
        let limit = (claim.states + 1) * longest_line(claim);
        let file = attachment.open(folder, table::NAME, limit)?;
        let mut table = Self {
            claim,
            name: &attachment.file,
            file: BufReader::with_capacity(1 << 16, file),
            number: 0,
            line: Vec::new(),
        };
        table.next_line()?;
        let header = format!("live,slot{}\n", (1..=claim.slots).format(",slot"));
        ensure!(
            table.line == header.as_bytes(),
            Malformed,
            "{} lacks the header for {} slots",
            table.name,
            claim.slots
        );
        Ok(table)
    }

    fn next_line(&mut self) -> Result<(), Rejection> {
        self.number += 1;
        self.line.clear();
        let mut rest = self.file.by_ref().take(longest_line(self.claim));
        rest.read_until(b'\n', &mut self.line)
            .map_err(|error| files::unreadable(Path::new(self.name), error))?;
        if self.line.ends_with(b"\r\n") {
            return Err(files::crlf_damage(self.name));
        }
        Ok(())
    }

    /// Appends the owners of the next row, which must be that of these live backends.
    fn row(&mut self, live: &[u32], owners: &mut Vec<u16>) -> Result<(), Rejection> {
        self.next_line()?;
        let (name, number) = (self.name, self.number);
        let (slots, backends) = (self.claim.slots, self.claim.backends);
        let state = format!("{},", live.iter().format(" "));
        let row = self.line.strip_prefix(state.as_bytes());
        let Some(row) = row.and_then(|row| row.strip_suffix(b"\n")) else {
            reject!(
                Malformed,
                "{name}, line {number}: expected a row that ends in LF and starts with `{state}`"
            );
        };
        let mut cells = row.split(|&byte| byte == b',');
        let mut next_owner = || {
            let digit = |entry, &byte| append_digit(entry, byte).map(Some);
            let owner = cells.next()?.iter().try_fold(None, digit)??;
            (u64::from(owner) <= backends).then(|| owners.push(owner as u16))
        };
        ensure!(
            (0..slots).all(|_| next_owner().is_some()) && cells.next().is_none(),
            Malformed,
            "{name}, line {number}: expected {slots} plain numbers from 0 to {backends}"
        );
        Ok(())
    }

    fn finish(mut self) -> Result<(), Rejection> {
        self.next_line()?;
        ensure!(
            self.line.is_empty(),
            Malformed,
            "{} has more rows than the {} states",
            self.name,
            self.claim.states
        );
        self.file.into_inner().finish()
    }
}

/// A column's name, an owner or a backend has at most 11 characters and a separator.
fn longest_line(claim: &Membership) -> u64 {
    12 * (claim.slots + claim.backends + 1)
}
