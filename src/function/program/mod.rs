//! A function that is a program: it reads a state on each line and writes an assignment.

mod answers;
mod child;
mod conversation;
mod questions;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use conversation::Conversation;
use questions::Questions;

use super::{Draft, Table, retest};
use crate::run::Run;
use crate::{Error, Problem, Result};

/// Each child takes three file descriptors, and a process is often allowed only 256.
const MAX_CHILDREN: usize = 64;
/// Fewer states than this are not worth starting another child for.
const LEAST_SHARE: u64 = 16;
/// Our buffers for one child, beside those that grow with w.
const CHILD_BYTES: u64 = 1 << 19;

/// A shell command, and how long it may stay silent.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub command: String,
    pub timeout: Duration,
}

/// Consecutive answers of one child.
struct Block {
    share: usize,
    first: usize,
    entries: Vec<u32>,
}

impl Program {
    /// Asks for every state once, and then for a sample again.
    pub fn table(&self, problem: Problem, run: &Run) -> Result<Table> {
        let mut draft = Draft::new(problem, run)?;
        let states = problem.states().count();
        let children = children(problem, states, Table::bytes_for(problem), run)?;
        let starts: Vec<u64> = (0..=children as u64)
            .map(|child| states * child / children as u64)
            .collect();
        let shares: Vec<_> = starts
            .windows(2)
            .map(|ends| Questions::Ranks(ends[0]..ends[1]))
            .collect();

        run.progress.begin("states", 0, states);
        let asked = self.ask(problem, &shares, children, run, |share, place, answer| {
            draft.set(starts[share] + place as u64, answer, run)
        });
        run.progress.end();
        asked?;

        let table = draft.finish(run);
        let passes = retest::states(problem);
        let shares: Vec<_> = passes.iter().map(|pass| Questions::Listed(pass)).collect();
        self.ask(
            problem,
            &shares,
            children.max(2),
            &run.unobserved(),
            |pass, place, answer| table.confirm(&passes[pass][place], answer),
        )?;
        Ok(table)
    }

    /// The assignments of these ascending states, at any size. A sample is asked again.
    pub fn answers(
        &self,
        problem: Problem,
        states: &[Vec<u32>],
        run: &Run,
    ) -> Result<Vec<Vec<u32>>> {
        if states.is_empty() {
            return Ok(Vec::new());
        }
        let run = &run.unobserved();
        let children = children(problem, states.len() as u64, 0, run)?;
        let length = states.len().div_ceil(children);
        let shares: Vec<_> = states.chunks(length).map(Questions::Listed).collect();
        let mut answers = vec![Vec::new(); states.len()];
        self.ask(problem, &shares, children, run, |share, place, answer| {
            answers[share * length + place] = answer.to_vec();
            Ok(())
        })?;

        // One pass only: callers come with batch after batch.
        let places = retest::passes(states.len() as u64, problem.w()).swap_remove(0);
        let sample: Vec<_> = places
            .iter()
            .map(|&place| states[place as usize].clone())
            .collect();
        self.ask(
            problem,
            &[Questions::Listed(&sample)],
            1,
            run,
            |_, at, answer| retest::agree(&sample[at], &answers[places[at] as usize], answer),
        )?;
        Ok(answers)
    }

    /// The seconds and bytes that [`Self::table`] would take, from ever longer stretches of states.
    pub fn estimate(&self, problem: Problem, run: &Run) -> Result<(f64, u64)> {
        const ENOUGH: f64 = 0.3;
        // A quick program never takes long enough, and a dry run must not turn into the run.
        const LONGEST: u64 = 1 << 18;
        let (states, held) = (problem.counts()?.states, Table::bytes_for(problem));
        let children = children(problem, states, held, run)?;
        let time = |length: u64| {
            let (begun, first) = (Instant::now(), (states - length) / 2);
            self.ask(
                problem,
                &[Questions::Ranks(first..first + length)],
                1,
                &run.unobserved(),
                |_, _, _| Ok(()),
            )
            .map(|()| begun.elapsed().as_secs_f64())
        };
        let (start, mut length, mut work) = (time(1)?, 1, 0.0);
        while length < states.min(LONGEST) && work < ENOUGH {
            length = states.min(8 * length);
            work = (time(length)? - start).max(0.0);
        }
        Ok((
            2.0 * start + work / length as f64 * states as f64 / children as f64,
            held + children as u64 * CHILD_BYTES,
        ))
    }

    /// Puts each share to a fresh child, `children` at a time, and hands `accept` each answer with
    /// its share and its place there. No child is left when this returns.
    fn ask(
        &self,
        problem: Problem,
        shares: &[Questions],
        children: usize,
        run: &Run,
        mut accept: impl FnMut(usize, usize, &[u32]) -> Result<()>,
    ) -> Result<()> {
        let waiting = crossbeam::queue::SegQueue::new();
        shares
            .iter()
            .enumerate()
            .for_each(|share| waiting.push(share));
        let (sender, receiver) = crossbeam::channel::bounded::<Result<Block>>(children);
        let abandoned = AtomicBool::new(false);
        let outcome = std::thread::scope(|scope| {
            let (waiting, abandoned) = (&waiting, &abandoned);
            let halted = move || abandoned.load(Ordering::Relaxed) || run.stopped();
            let started = (0..children.min(shares.len())).try_for_each(|_| {
                let sender = sender.clone();
                let work = move || {
                    while !halted()
                        && let Some((share, questions)) = waiting.pop()
                    {
                        // A send fails only once the outcome is known.
                        let deliver = |first, entries| {
                            drop(sender.send(Ok(Block {
                                share,
                                first,
                                entries,
                            })))
                        };
                        if let Err(error) = Conversation::start(self, problem, questions)
                            .and_then(|talk| talk.hold(halted, deliver))
                        {
                            return drop(sender.send(Err(error)));
                        }
                    }
                };
                std::thread::Builder::new()
                    .spawn_scoped(scope, work)
                    .map(drop)
            });
            drop(sender);
            let outcome = started
                .map_err(|cause| Error::Limit(format!("cannot start {children} threads: {cause}")))
                .and_then(|()| {
                    receiver.into_iter().try_for_each(|block| {
                        let Block {
                            share,
                            first,
                            entries,
                        } = block?;
                        run.progress
                            .advance((entries.len() / problem.workers()) as u64);
                        (first..)
                            .zip(entries.chunks(problem.workers()))
                            .try_for_each(|(place, answer)| accept(share, place, answer))
                    })
                });
            abandoned.store(true, Ordering::Relaxed);
            outcome
        });
        match outcome {
            Err(Error::NotMemoryless { .. }) => outcome,
            // A stop can leave shares unasked, and a scheduler's signal kills the children too.
            _ => run.proceed().and(outcome),
        }
    }
}

/// How many children `states` states are spread over, while `held` bytes are in other use.
fn children(problem: Problem, states: u64, held: u64, run: &Run) -> Result<usize> {
    let each = CHILD_BYTES + 4 * answers::longest_line(problem) as u64;
    run.require(held + each, &format!("asking a program about {problem}"))?;
    let most = (states / LEAST_SHARE).clamp(1, (run.budget() - held) / each);
    Ok(run.threads().min(MAX_CHILDREN).min(most as usize))
}
