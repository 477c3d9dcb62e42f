//! Where a layer's answers come from: a construction, or a stored table.

use std::path::Path;

use itertools::Itertools;
use rayon::prelude::*;

use super::layer::Layer;
use super::lines::{Lines, number};
use crate::function::Construction;
use crate::plan::Progress;
use crate::rejection::Rejection;
use crate::statement::{Domain, Membership};

pub(super) enum Answers<'a> {
    Construction(Construction),
    Table(Box<Lines<'a>>),
}

impl<'a> Answers<'a> {
    pub fn new(claim: &'a Membership, folder: &Path) -> Result<Self, Rejection> {
        let (name, w, t) = (&claim.function, claim.slots, claim.backends);
        Ok(match &name.table {
            Some(table) => {
                let header = format!("live,slot{}", (1..=w).format(",slot"));
                // A column's name, an owner or a backend has at most 11 characters and a separator.
                let lines = Lines::open(table, folder, &header, claim.states, 12 * (w + t + 1))?;
                Self::Table(Box::new(lines))
            }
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
                    read_row(table, claim, &layer.live(rank), &mut owners)?;
                    progress.advance(1);
                }
            }
            Self::Construction(construction) => {
                owners.resize(states as usize * slots, 0);
                let answers = owners.par_chunks_mut(slots).enumerate();
                answers.for_each(|(rank, answer)| {
                    let mut assignment = vec![0; slots];
                    construction.assign(&layer.shares(rank as u64).quotas(slots), &mut assignment);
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

/// Appends the owners of the next row, which must be that of these live backends.
fn read_row(
    table: &mut Lines,
    claim: &Membership,
    live: &[u32],
    owners: &mut Vec<u16>,
) -> Result<(), Rejection> {
    let (slots, backends) = (claim.slots, claim.backends);
    let mut cells = table
        .row(live.iter().format(" "))?
        .split(|&byte| byte == b',');
    let mut next_owner = || {
        let owner = number(cells.next()?)?;
        (u64::from(owner) <= backends).then(|| owners.push(owner as u16))
    };
    match (0..slots).all(|_| next_owner().is_some()) && cells.next().is_none() {
        true => Ok(()),
        false => Err(table.expected(&format!("{slots} plain numbers from 0 to {backends}"))),
    }
}
