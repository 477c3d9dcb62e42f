//! Asking a program for assignments: tasks in, the task of each worker out.

use std::ops::Range;

use super::{LEAST_SHARE, Program, Protocol, Questions, children};
use crate::function::retest::{self, is_well_formed};
use crate::function::{Draft, Table};
use crate::problem::tasks_of;
use crate::run::Run;
use crate::{Assigned, Problem, Result};

impl Protocol for Problem {
    fn width(&self) -> usize {
        self.workers()
    }

    /// Room for w entries of ten digits, and generous padding.
    fn longest_line(&self) -> usize {
        1024 + 16 * self.workers()
    }

    fn environment(&self) -> Vec<(&'static str, String)> {
        vec![
            ("WTA_W", self.w().to_string()),
            ("WTA_T", self.t().to_string()),
            ("WTA_DOMAIN", self.domain().to_string()),
        ]
    }

    fn each(&self, ranks: Range<u64>, mut visit: impl FnMut(&[u32])) {
        self.states().each(ranks, |_, state| visit(tasks_of(state)));
    }

    #[inline]
    fn write(&self, task: u32, text: &mut Vec<u8>) {
        // Byte by byte, which beats a call to copy one or two digits.
        for digit in itoa::Buffer::new().format(task).bytes() {
            text.push(digit);
        }
    }

    fn parse(
        &self,
        line: &[u8],
        state: impl Fn() -> Vec<u32>,
        entries: &mut Vec<u32>,
    ) -> Result<(), String> {
        const FORM: &str =
            "an answer is the task of each worker, as whole numbers such as 1 1 4 or [1, 1, 4]";
        let (line, listed) = match line.trim_ascii() {
            [b'[', inside @ .., b']'] | [b'(', inside @ .., b')'] => (inside, true),
            line => (line, false),
        };
        let (start, w) = (entries.len(), self.workers());
        let mut number = None::<u32>;
        for &byte in line {
            match byte {
                b'0'..=b'9' => {
                    let longer = u64::from(number.unwrap_or(0)) * 10 + u64::from(byte - b'0');
                    let longer = u32::try_from(longer);
                    number = Some(longer.or(Err("a task cannot be over 4294967295"))?);
                }
                b' ' | b'\t' | b',' | b'\r' => entries.extend(number.take()),
                b'\'' | b'"' if listed => entries.extend(number.take()),
                _ => return Err(FORM.into()),
            }
        }
        entries.extend(number);
        let found = entries.len() - start;
        if found != w && !is_well_formed(*self, state().len(), found) {
            return Err(format!("it has {}, and w is {w}", retest::entries(found)));
        }
        entries.resize(start + w, 0);
        Ok(())
    }
}

impl Program {
    /// Asks for every state once, and then for a sample again.
    pub(crate) fn table(&self, problem: Problem, run: &Run) -> Result<Table> {
        let mut draft = Draft::new(problem, run)?;
        let (order, held) = (problem.states(), Table::bytes_for(problem));
        self.ask_every(&problem, order.count(), held, run, |rank, answer| {
            draft.set(rank, answer, run)
        })?;
        let table = draft.into_table(run)?;
        let passes = retest::passes(order.count(), problem.w(), self.rechecks);
        let state = |rank| tasks_of(&order.unrank(rank)).to_vec();
        self.ask_again(problem, &passes, held, run, state, |rank, answer| {
            table.confirm(&state(rank), answer)
        })?;
        Ok(table)
    }

    /// The assignments of these ascending states, at any size. None is asked again.
    pub(crate) fn answers(
        &self,
        problem: Problem,
        states: &[Vec<u32>],
        run: &Run,
    ) -> Result<Vec<Vec<u32>>> {
        let children = children(&problem, states.len() as u64 / LEAST_SHARE, 0, run)?;
        let length = states.len().div_ceil(children as usize).max(1);
        let shares: Vec<_> = states
            .chunks(length)
            .map(|share| Questions::listed(share, Vec::clone))
            .collect();
        let mut answers = vec![Vec::new(); states.len()];
        let accept = |share, place, answer: &[u32]| {
            answers[share * length + place] = answer.to_vec();
            Ok(())
        };
        self.ask(&problem, &shares, 0, &run.unobserved(), accept)?;
        Ok(answers)
    }

    /// Asks again for a sample of `states`, and holds it to `answers`.
    pub(crate) fn recheck(
        &self,
        problem: Problem,
        states: &[impl AsRef<[u32]> + Sync],
        answers: &[impl AsRef<[u32]> + Sync],
        run: &Run,
    ) -> Result<()> {
        let passes = retest::passes(states.len() as u64, problem.w(), self.rechecks);
        self.hold_to(problem, &passes, states, answers, run)
    }

    /// Asks again, in every recheck, for each of the states that a result shows.
    pub(crate) fn confirm(&self, problem: Problem, shown: &[&Assigned], run: &Run) -> Result<()> {
        let (states, answers): (Vec<_>, Vec<_>) = shown
            .iter()
            .map(|one| (&one.tasks, &one.assignment))
            .unzip();
        let passes = retest::whole_passes(shown.len() as u64, self.rechecks);
        self.hold_to(problem, &passes, &states, &answers, run)
    }

    fn hold_to(
        &self,
        problem: Problem,
        passes: &[Vec<u64>],
        states: &[impl AsRef<[u32]> + Sync],
        answers: &[impl AsRef<[u32]> + Sync],
        run: &Run,
    ) -> Result<()> {
        let state = |place| states[place as usize].as_ref().to_vec();
        self.ask_again(problem, passes, 0, run, state, |place, answer| {
            retest::agree(&state(place), answers[place as usize].as_ref(), answer)
        })
    }

    /// Puts each pass to a fresh process. `state` and `check` are given the numbers in the passes.
    fn ask_again(
        &self,
        problem: Problem,
        passes: &[Vec<u64>],
        held: u64,
        run: &Run,
        state: impl Fn(u64) -> Vec<u32> + Sync,
        check: impl Fn(u64, &[u32]) -> Result<()> + Sync,
    ) -> Result<()> {
        let shares: Vec<_> = passes
            .iter()
            .map(|pass| Questions::listed(pass, |&number| state(number)))
            .collect();
        let accept = |pass: usize, place: usize, answer: &[u32]| check(passes[pass][place], answer);
        self.ask(&problem, &shares, held, &run.unobserved(), accept)
    }

    /// The seconds and bytes that [`Self::table`] would take.
    pub(crate) fn estimate(&self, problem: Problem, run: &Run) -> Result<(f64, u64)> {
        let states = problem.counts()?.states;
        self.trial(&problem, states, Table::bytes_for(problem), run)
    }
}
