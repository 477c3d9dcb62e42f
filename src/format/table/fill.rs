//! Giving each state its row, and saying which has none or two.

use std::sync::Mutex;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::Hints;
use super::census::Reading;
use super::rows::{Rows, lock};
use crate::format::text::{Place, quoted};
use crate::function::table::pack;
use crate::function::{Draft, Table};
use crate::problem::{Ranker, sort_into, tasks_of};
use crate::{Domain, Error, Problem, Result};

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
        (low, high) = enough(middle).map_or((middle, high), |_| (low, middle));
    }
    enough(high)
}

/// Makes `padded` the state that holds these `tasks`.
#[inline]
fn order(tasks: &[u32], shift: u32, padded: &mut Vec<u32>) {
    sort_into(tasks, padded);
    if shift > 0 {
        padded.iter_mut().for_each(|task| *task += shift);
    }
}

impl Rows<'_> {
    /// An empty table, wide enough for a worker's task that is out of range.
    fn draft(&self, problem: Problem) -> Result<Draft> {
        let bytes = self.bytes + Table::bytes_for(problem) + problem.counts()?.states / 8;
        self.run
            .require(bytes, &format!("a table of {} rows", self.census.rows))?;
        let mut draft = Draft::new(problem, self.run)?;
        if self.census.greatest_held >= problem.t() {
            draft.set(
                0,
                &vec![self.census.greatest_held.saturating_add(1); problem.workers()],
                self.run,
            )?;
        }
        Ok(draft)
    }

    /// Tasks in the file's own numbers or names.
    fn show(&self, tasks: impl Iterator<Item = u32>) -> String {
        let name = |task: u32| self.names.get(task.checked_sub(1)? as usize);
        let mut shown = tasks.map(|task| name(task).map_or(task.to_string(), |name| quoted(name)));
        format!("[{}]", shown.join(", "))
    }

    fn show_state(&self, rank: u64, (problem, shift): Reading) -> String {
        self.show(
            tasks_of(&problem.states().unrank(rank))
                .iter()
                .map(|task| task - shift),
        )
    }

    /// The one rule for a second row for a state: it must equal the first, and be no sign of a lost column.
    fn may_repeat<T: PartialEq>(&self, first: &[T], second: &[T]) -> bool {
        first == second && !self.layout.w_in_doubt
    }

    /// The table in which each row answers its own state.
    pub fn by_state(&self, reading @ (problem, shift): Reading) -> Result<Table> {
        let states = problem.states().count();
        if self.census.rows < states {
            return Err(self.missing(reading)?);
        }
        let mut draft = self.draft(problem)?;
        let (bits, width, ranker) = (draft.packed.bits, draft.packed.row_words, &draft.ranker);
        let (mut seen, mut clash) = (FixedBitSet::with_capacity(states as usize), usize::MAX);
        let shared = Mutex::new((&mut draft.packed.words, &mut seen, &mut clash));
        self.each_block(|block| {
            let (mut state, mut ranks, mut packed) = (Vec::new(), Vec::new(), Vec::new());
            self.each_in(block, |_, tasks, held| {
                order(tasks, shift, &mut state);
                packed.resize(packed.len() + width, 0);
                pack(
                    held.iter().map(|task| task.saturating_add(shift)),
                    bits,
                    &mut packed[ranks.len() * width..],
                );
                ranks.push(ranker.rank(&state) as usize);
                Ok(())
            })?;
            let (words, seen, clash) = &mut *lock(&shared);
            for (rank, row) in ranks.into_iter().zip(packed.chunks_exact(width)) {
                match (seen.put(rank), &mut words[rank * width..][..width], row) {
                    (true, stored, _) if self.may_repeat(stored, row) => {}
                    (true, ..) => **clash = rank.min(**clash),
                    (false, [stored], [row]) => *stored = *row,
                    (false, stored, _) => stored.copy_from_slice(row),
                }
            }
            Ok(())
        })?;
        if clash < usize::MAX {
            self.refuse_clash(clash as u64, reading)?;
            Err(Error::Internal(
                "two rows for a state were met, but not found again".into(),
            ))
        } else if seen.is_full() {
            draft.into_table(self.run)
        } else {
            drop(draft);
            Err(self.missing(reading)?)
        }
    }

    /// Names the first two rows for the state of this rank that cannot both stand.
    fn refuse_clash(&self, rank: u64, reading @ (problem, shift): Reading) -> Result<()> {
        let (wanted, mut state) = (problem.states().unrank(rank), Vec::new());
        let mut first: Option<(Place, Vec<u32>)> = None;
        self.each(|number, tasks, held| {
            order(tasks, shift, &mut state);
            if state != wanted {
                return Ok(());
            }
            let Some((before, earlier)) = &first else {
                first = Some((self.layout.place(number), held.to_vec()));
                return Ok(());
            };
            if self.may_repeat(earlier, held) {
                return Ok(());
            }
            let (place, w) = (self.layout.place(number), held.len());
            let [old, new] = [earlier, held].map(|row| self.show(row.iter().copied()));
            Err(self.layout.blame(if earlier == held {
                format!(
                    "{before} and {place} both read as {new}, so the table may have more workers \
                     than {w}; give ‹w› to settle it"
                )
            } else {
                format!(
                    "two different rows for the state {}: {old} in {before}, and {new} in {place}",
                    self.show_state(rank, reading)
                )
            }))
        })
    }

    /// The complaint for a table that lacks a state. One wild task can make the states countless,
    /// but n rows must miss one of the first n + 1, and ranks do not depend on t.
    fn missing(&self, reading @ (problem, shift): Reading) -> Result<Error> {
        let (w, t, domain, rows) = (problem.w(), problem.t(), problem.domain(), self.census.rows);
        let head = least_with(rows + 1, w, domain, t).unwrap_or(problem);
        self.run.require(
            self.bytes + Ranker::bytes(head) + rows / 8,
            "finding the state that the table lacks",
        )?;
        let (ranker, mut state) = (Ranker::new(head), Vec::new());
        let mut seen = FixedBitSet::with_capacity(rows as usize + 1);
        self.each(|_, tasks, _| {
            order(tasks, shift, &mut state);
            let rank = (state.last() <= Some(&head.t())).then(|| ranker.rank(&state));
            seen.extend(rank.filter(|&rank| rank <= rows).map(|rank| rank as usize));
            Ok(())
        })?;
        let state = self.show_state(seen.zeroes().next().unwrap_or(0) as u64, reading);
        let states = match problem.states().count() {
            u64::MAX => "over 10^19".to_owned(),
            states => states.to_string(),
        };
        let mut text = format!(
            "the state {state} is missing: {problem} has {states} states, and the table has {rows} rows"
        );
        if t - shift == self.census.greatest
            && !self.layout.named
            && least_with(rows, w, domain, t - 1).is_some()
        {
            let place = self.layout.place(self.census.greatest_at);
            text += &format!(
                "; task {} in {place}, the greatest, may be out of range",
                t - shift
            );
        }
        if shift == 1 {
            text += "; tasks were taken to count from 0, so if 0 is an idle worker, give ‹domain = up-to›";
        }
        Ok(self.layout.blame(text))
    }

    /// The table of a function that leaves workers idle, as `export` writes it. Such rows do not name
    /// their states, so they must come in state order, each holding part of its state. The result is
    /// never fully assigning, so this reading cannot turn a damaged table into a good one.
    pub fn by_position(&self, hints: &Hints) -> Result<Option<Table>> {
        let rows = self.census.rows;
        // A single row matches too many readings, unless t is given.
        if self.census.zero_at.is_none()
            || !self.layout.states.is_empty()
            || rows == 1 && hints.t.is_none()
        {
            return Ok(None);
        }
        let domains = hints.domain.map_or(
            vec![Domain::Multisets, Domain::Sets, Domain::UpTo],
            |domain| vec![domain],
        );
        for problem in domains
            .into_iter()
            .filter_map(|domain| least_with(rows, self.layout.w as u32, domain, u32::MAX))
        {
            if problem.states().count() == rows
                && hints.t.is_none_or(|t| t == problem.t())
                && self.holds_parts_in_order(problem)?
            {
                let (mut draft, mut ranks) = (self.draft(problem)?, 0..);
                self.each(|_, _, held| draft.set(ranks.next().unwrap_or(0), held, self.run))?;
                return draft.into_table(self.run).map(Some);
            }
        }
        Ok(None)
    }

    /// Whether row k holds only tasks of state k, and some row lacks one.
    fn holds_parts_in_order(&self, problem: Problem) -> Result<bool> {
        let (mut state, mut held, mut lacking) = (problem.states().unrank(0), Vec::new(), false);
        let all_fit = self.each(|_, _, row| {
            sort_into(row, &mut held);
            lacking |= held != state;
            let mut tasks = state.iter();
            let fits = tasks_of(&held)
                .iter()
                .all(|entry| tasks.any(|task| task == entry));
            problem.states().advance(&mut state);
            fits.then_some(()).ok_or(Error::Stopped)
        });
        self.run.proceed().map(|()| all_fit.is_ok() && lacking)
    }
}
