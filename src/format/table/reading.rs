//! Which problem a table poses: its t, its domain, and whether 0 is a task or an idle worker.

use super::Hints;
use super::grid::{Census, Grid};
use crate::{Domain, Error, Problem, Result};

pub(super) struct Reading {
    pub problem: Problem,
    /// 1 where tasks count from 0: added to each entry, and taken off again in messages.
    pub shift: u32,
    pub t_inferred: bool,
}

pub(super) fn infer(grid: &Grid, hints: Hints, notes: &mut Vec<String>) -> Result<Reading> {
    let census = &grid.census;
    let w = u32::try_from(grid.w()).unwrap_or(u32::MAX);
    // Sets are inferred only when no row at all repeats a task, so a lost row cannot bring that about.
    let without_idle = hints.domain.unwrap_or(if census.repeats || w == 1 {
        Domain::Multisets
    } else {
        Domain::Sets
    });
    let (domain, shift) = match census.zero_at {
        None => (without_idle, 0),
        Some(_) if hints.domain == Some(Domain::UpTo) => (Domain::UpTo, 0),
        Some(place) => {
            // Counted from 0 there would be no room for the greatest task.
            let from_one = hints.t.is_some_and(|t| census.greatest >= t);
            let may_be_idle = hints.domain.is_none() && without_idle == Domain::Multisets;
            if zeros_are_stray(grid, w, without_idle) || from_one && !may_be_idle {
                return Err(Error::Input(format!(
                    "{place}: task 0 is out of range, since the rest of the table counts from 1; a worker may be idle only with --domain up-to"
                )));
            }
            if may_be_idle && hints.t.is_none() && census.early_zero_at.is_none() {
                return Err(Error::Input(format!(
                    "{place}: 0 could be an idle worker or the first task; give --domain up-to for idle workers, or --domain multisets for tasks that count from 0"
                )));
            }
            if from_one {
                (Domain::UpTo, 0)
            } else {
                (without_idle, 1)
            }
        }
    };

    let t = hints
        .t
        .unwrap_or(census.greatest.saturating_add(shift).max(1));
    if let Some((place, entry)) = first_above(grid, t.saturating_sub(shift))? {
        return Err(Error::Input(format!(
            "{place}: task {entry} is out of range: t is {t}"
        )));
    }
    if shift == 1 {
        let other = if hints.domain.is_none() {
            "; if 0 is an idle worker, give --domain up-to"
        } else {
            ""
        };
        notes.push(format!(
            "tasks count from 0 here, so task k of the table is task k + 1 in the result{other}"
        ));
    }
    match domain {
        _ if hints.domain.is_some() => {}
        Domain::Sets => notes.push("no row repeats a task, so the domain is taken to be sets; --domain multisets asks for those states too".into()),
        Domain::UpTo => notes.push("0 is taken for an idle worker, and the domain to be up-to".into()),
        Domain::Multisets => {}
    }
    if hints.t.is_none() {
        notes.push(format!("t = {t} is taken from the greatest task; with --t, a table that lacks its last task is an error"));
    }
    Ok(Reading {
        problem: Problem::new(w, t, domain)?,
        shift,
        t_inferred: hints.t.is_none(),
    })
}

/// Whether far fewer rows hold a 0 than would if it were a task like the others.
fn zeros_are_stray(grid: &Grid, w: u32, domain: Domain) -> bool {
    let Census {
        greatest,
        rows_with_zero,
        ..
    } = grid.census;
    let (w, tasks) = (f64::from(w), f64::from(greatest) + 1.0);
    let share = if domain == Domain::Sets {
        w / tasks
    } else {
        w / (tasks + w - 1.0)
    };
    (rows_with_zero as f64) < share.min(1.0) * grid.count() as f64 / 2.0
}

fn first_above(grid: &Grid, most: u32) -> Result<Option<(super::grid::Place, u32)>> {
    if grid.census.greatest <= most {
        return Ok(None);
    }
    grid.find_map(|place, row| {
        row.iter()
            .find(|&&entry| entry > most)
            .map(|&entry| (place, entry))
    })
}
