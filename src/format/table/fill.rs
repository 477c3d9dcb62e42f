//! Giving each state its row, and saying which has none or two.

use std::sync::{Mutex, PoisonError};

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Hints;
use super::grid::{Grid, Place};
use super::reading::Reading;
use crate::function::table::pack;
use crate::function::{Draft, Table};
use crate::problem::{Ranker, sort_into, tasks_of};
use crate::run::Run;
use crate::{Domain, Error, Problem, Result};

/// A thread hands in this many words of rows at a time.
const HANDFUL: usize = 1 << 11;

fn draft(grid: &Grid, problem: Problem, run: &Run) -> Result<Draft> {
    let states = problem.counts()?.states;
    run.require(
        grid.bytes() + Table::bytes_for(problem) + states / 8,
        &format!("a table of {} rows", grid.count()),
    )?;
    Draft::new(problem, run)
}

/// The least t, up to `most`, at which there are at least `states` states.
fn least_with(states: u64, w: u32, domain: Domain, most: u32) -> Option<Problem> {
    let enough = |t| {
        Problem::new(w, t, domain)
            .ok()
            .filter(|problem| problem.states().count() >= states)
    };
    let (mut low, mut high) = (0, most);
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        if enough(middle).is_some() {
            high = middle
        } else {
            low = middle
        }
    }
    enough(high)
}

impl Reading {
    /// Writes the padded state that `row` names.
    fn name(&self, place: Place, row: &[u32], state: &mut Vec<u32>) -> Result<()> {
        sort_into(row, state);
        if self.shift > 0 {
            state.iter_mut().for_each(|task| *task += self.shift);
        }
        if self.problem.domain() == Domain::Sets
            && let Some(two) = state.windows(2).find(|two| two[0] == two[1])
        {
            return Err(Error::Input(format!(
                "{place}: task {} is repeated, and the domain is sets",
                two[0] - self.shift
            )));
        }
        Ok(())
    }

    /// A state in the file's own numbers.
    fn show(&self, state: &[u32]) -> String {
        format!(
            "[{}]",
            tasks_of(state)
                .iter()
                .map(|task| task - self.shift)
                .format(", ")
        )
    }
}

/// The table in which each row answers the state that it names.
pub(super) fn by_content(grid: &Grid, reading: &Reading, run: &Run) -> Result<Table> {
    let states = reading.problem.states().count();
    if grid.count() < states {
        return Err(first_gap(grid, reading, run)?);
    }
    let mut draft = draft(grid, reading.problem, run)?;
    if place_all(grid, reading, &mut draft)? {
        Ok(draft.finish(run))
    } else {
        Err(first_fault(grid, reading, draft, run)?)
    }
}

/// Places the rows on all threads, and returns whether each state got one answer.
fn place_all(grid: &Grid, reading: &Reading, draft: &mut Draft) -> Result<bool> {
    let (bits, width, ranker) = (draft.packed.bits, draft.packed.row_words, &draft.ranker);
    let mut seen = FixedBitSet::with_capacity(reading.problem.states().count() as usize);
    let shared = Mutex::new((&mut draft.packed.words, &mut seen));
    let hand_in = |ranks: &mut Vec<usize>, rows: &[u64]| {
        let (words, seen) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
        ranks
            .drain(..)
            .zip(rows.chunks_exact(width))
            .all(|(rank, row)| {
                let stored = &mut words[rank * width..][..width];
                if seen.put(rank) {
                    return stored == row && !grid.w_in_doubt;
                }
                match (stored, row) {
                    ([stored], [row]) => *stored = *row,
                    (stored, row) => stored.copy_from_slice(row),
                }
                true
            })
    };
    let placed = grid.map_blocks(|block| {
        let handful = HANDFUL.div_ceil(width);
        let (mut state, mut ranks, mut rows) = (Vec::new(), Vec::new(), vec![0; handful * width]);
        let fault = grid.find_in(block, |place, row| {
            if reading.name(place, row, &mut state).is_err() {
                return Some(());
            }
            let tasks = row.iter().map(|entry| entry + reading.shift);
            pack(tasks, bits, &mut rows[ranks.len() * width..][..width]);
            ranks.push(ranker.rank(&state) as usize);
            (ranks.len() == handful && !hand_in(&mut ranks, &rows)).then_some(())
        });
        fault.is_none() && hand_in(&mut ranks, &rows)
    })?;
    Ok(!placed.contains(&false) && seen.is_full())
}

/// The complaint for rows that could not all be placed. It takes them in order, so as to name the first fault.
fn first_fault(grid: &Grid, reading: &Reading, mut draft: Draft, run: &Run) -> Result<Error> {
    let mut seen = FixedBitSet::with_capacity(reading.problem.states().count() as usize);
    let (mut state, mut assignment, mut earlier) =
        (Vec::new(), vec![0; grid.w()], vec![0; grid.w()]);
    grid.try_each(|place, row| {
        reading.name(place, row, &mut state)?;
        let rank = draft.ranker.rank(&state);
        assignment
            .iter_mut()
            .zip(row)
            .for_each(|(task, entry)| *task = entry + reading.shift);
        if !seen.put(rank as usize) {
            return draft.set(rank, &assignment, run);
        }
        draft.get(rank, &mut earlier);
        if earlier == assignment && !grid.w_in_doubt {
            return Ok(());
        }
        let earlier: Vec<_> = earlier.iter().map(|task| task - reading.shift).collect();
        Err(clash(grid, &reading.show(&state), &earlier, place, row)?)
    })?;
    Ok(match seen.zeroes().next() {
        Some(rank) => missing(grid, reading, rank as u64),
        None => Error::Internal("a fault in the table was met, but not found again".into()),
    })
}

/// The complaint for a second row for one state.
fn clash(grid: &Grid, state: &str, earlier: &[u32], place: Place, row: &[u32]) -> Result<Error> {
    let first = grid
        .find_map(|place, row| (row == earlier).then_some(place))?
        .unwrap_or_default();
    let mut text = if earlier == row {
        format!(
            "{first} and {place} both read as {row:?}, so the table may have more workers than {}; give --w to settle it",
            row.len()
        )
    } else {
        format!(
            "two different rows for the state {state}: {earlier:?} in {first}, and {row:?} in {place}"
        )
    };
    if grid.doubtful == Some(first) {
        text += &format!(
            "; if {first} is a header, give --skip-lines {}",
            first.number
        );
    }
    Ok(Error::Input(text))
}

/// The complaint for a table with fewer rows than states. One wild task can make the states
/// countless, but n rows must miss one of the first n + 1, and ranks do not depend on t.
fn first_gap(grid: &Grid, reading: &Reading, run: &Run) -> Result<Error> {
    let whole = reading.problem;
    let head = least_with(grid.count() + 1, whole.w(), whole.domain(), whole.t()).unwrap_or(whole);
    run.require(
        grid.bytes() + Ranker::bytes(head),
        "finding the state that the table lacks",
    )?;
    let (ranker, mut state) = (Ranker::new(head), Vec::new());
    let mut seen = FixedBitSet::with_capacity(grid.count() as usize + 1);
    grid.try_each(|place, row| {
        reading.name(place, row, &mut state)?;
        if state.last() <= Some(&head.t())
            && let rank = ranker.rank(&state)
            && rank <= grid.count()
        {
            seen.insert(rank as usize);
        }
        Ok(())
    })?;
    let rank = seen.zeroes().next().unwrap_or(0);
    Ok(missing(grid, reading, rank as u64))
}

fn missing(grid: &Grid, reading: &Reading, rank: u64) -> Error {
    let (problem, rows) = (reading.problem, grid.count());
    let state = reading.show(&problem.states().unrank(rank));
    let states = match problem.states().count() {
        u64::MAX => "over 10^19".to_owned(),
        states => states.to_string(),
    };
    let mut text = format!(
        "the state {state} is missing: {problem} has {states} states, and the table has {rows} rows"
    );
    if reading.t_inferred
        && least_with(rows, problem.w(), problem.domain(), problem.t() - 1).is_some()
    {
        text += &format!(
            ". That t comes from task {} in {}, which may be out of range; --t settles it",
            grid.census.greatest, grid.census.greatest_at
        );
    }
    if reading.shift == 1 {
        text += ". Tasks were taken to count from 0; if 0 is an idle worker, give --domain up-to";
    }
    Error::Input(text)
}

/// The table of a function that leaves workers idle, as `export` writes it. Such rows do not name
/// their states, so they must come in state order, each holding part of its state. The result is
/// never fully assigning, so this reading cannot turn a damaged table into a good one.
pub(super) fn by_position(grid: &Grid, hints: Hints, run: &Run) -> Result<Option<Table>> {
    // A lone row fits too much, unless t says where to look.
    if grid.census.zero_at.is_none() || grid.count() == 1 && hints.t.is_none() {
        return Ok(None);
    }
    for domain in [Domain::Multisets, Domain::Sets, Domain::UpTo] {
        let problem =
            least_with(grid.count(), grid.w() as u32, domain, u32::MAX).filter(|problem| {
                problem.states().count() == grid.count()
                    && hints.t.is_none_or(|t| t == problem.t())
                    && hints.domain.is_none_or(|given| given == domain)
            });
        if let Some(problem) = problem
            && holds_parts_in_order(grid, problem)?
        {
            let (mut draft, mut rank) = (draft(grid, problem, run)?, 0);
            grid.try_each(|_, row| {
                rank += 1;
                draft.set(rank - 1, row, run)
            })?;
            return Ok(Some(draft.finish(run)));
        }
    }
    Ok(None)
}

/// Whether row k holds only tasks of state k, and some row lacks one.
fn holds_parts_in_order(grid: &Grid, problem: Problem) -> Result<bool> {
    let (mut state, mut held, mut lacking) = (problem.states().unrank(0), Vec::new(), false);
    let misfit = grid.find_map(|_, row| {
        sort_into(row, &mut held);
        lacking |= held != state;
        let mut tasks = state.iter();
        let fits = tasks_of(&held)
            .iter()
            .all(|entry| tasks.any(|task| task == entry));
        problem.states().advance(&mut state);
        (!fits).then_some(())
    })?;
    Ok(misfit.is_none() && lacking)
}
