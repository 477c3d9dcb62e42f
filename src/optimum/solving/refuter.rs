//! Choosing what to ask the solver: the fewest states on which the local search is stuck.

use itertools::{Itertools, iproduct};
use wta_check::optimum::Question;

use super::prover::{Answer, Prover};
use crate::job::Shard;
use crate::optimum::assignments::Assignments;
use crate::optimum::cases::{RefutedCase, Store};
use crate::optimum::formula::question;
use crate::optimum::layers::Layer;
use crate::optimum::model::assignment;
use crate::optimum::tables::Tables;
use crate::optimum::target::Target;
use crate::{Domain, Error, Problem, Result};

/// A problem with this many times the states of the best question so far is not looked at.
const FAR_LARGER: u64 = 200;

/// Why the solver can do no more, unless the search for tables moves the question.
#[derive(Clone, Copy)]
pub(in crate::optimum) enum Idle {
    OutOfMemory,
    ShareDone,
}

pub(in crate::optimum) struct Refuter<'a> {
    shard: Option<Shard>,
    store: &'a mut dyn Store,
    /// The bytes that the solver may take.
    room: u64,
    /// The prover at work, which the next round resumes if the question stays the same.
    prover: Option<Prover>,
    idle: Option<Idle>,
    past_limits: Vec<Question>,
    past_memory: Vec<Question>,
}

/// The problems, smallest first, whose lower bounds carry over to `problem` and might exceed
/// `cost`.
fn smaller_problems(problem: Problem, cost: u32) -> Vec<Problem> {
    let (w, t, domain) = (problem.w(), problem.t(), problem.domain());
    let (full, idle_tasks) = match domain {
        Domain::Multisets | Domain::Sets => (domain, 0),
        Domain::UpTo => (Domain::Multisets, t),
    };
    let diagonal = iproduct!(1..=w, 1..=t).filter(|&(v, u)| w - v <= t - u);
    let diagonal = diagonal.map(|(w, t)| Problem::new(w, t, full));
    let with_idle = (1..=idle_tasks).map(|t| Problem::new(w, t, domain));
    let problems = diagonal.chain(with_idle).flatten();
    let problems = problems.filter(|smaller| smaller.trivial_bound() > cost);
    problems
        .sorted_by_key(|smaller| smaller.states().count())
        .collect()
}

/// The layers up to the one where the search is stuck, as a question and a number of states.
fn next_question(target: &Target) -> (Question, usize) {
    let (layers, problem) = (&target.layers, target.layers.problem);
    // Doubling after each model keeps the satisfiable questions a small part of the work.
    let Layer { repeats, end } = layers.layer_of(target.reached.max(2 * target.start.len()));
    let mut asked = question(problem, Some(repeats), target.cost);
    if 2 * end > layers.states() {
        asked.repeats = None;
        return (asked, layers.states());
    }
    match problem.domain() {
        Domain::Multisets if repeats == 0 => {
            (asked.domain, asked.repeats) = (wta_check::Domain::Sets, None);
        }
        Domain::Multisets | Domain::Sets | Domain::UpTo => {}
    }
    (asked, end)
}

impl<'a> Refuter<'a> {
    pub fn new(shard: Option<Shard>, store: &'a mut dyn Store, room: u64) -> Self {
        Self {
            shard,
            store,
            room,
            prover: None,
            idle: None,
            past_limits: Vec::new(),
            past_memory: Vec::new(),
        }
    }

    pub fn idle(&self) -> Option<Idle> {
        self.idle
    }

    pub fn into_share(self) -> Option<(Question, Vec<RefutedCase>)> {
        self.prover
            .map(|prover| (prover.question, prover.into_cases()))
    }

    /// The smallest open question about `cost`, with its problem and its number of states.
    fn choose(&self, tables: &mut Tables, cost: u32) -> Result<Option<(Problem, Question, usize)>> {
        let mut best = None;
        for problem in smaller_problems(tables.bounds.problem, cost) {
            let fewest = best.map_or(u32::MAX as usize, |(_, _, states)| states);
            if problem.states().count() > FAR_LARGER * fewest as u64 {
                break;
            }
            // The question can only gain states as the search goes on.
            if next_question(tables.target(problem, cost)?).1 >= fewest {
                continue;
            }
            let target = tables.search(problem, cost)?;
            let (asked, states) = next_question(target);
            if !target.is_met() && states < fewest && !self.past_limits.contains(&asked) {
                best = Some((problem, asked, states));
            }
        }
        Ok(best)
    }

    /// Gives the solver this round's work on `cost`. True if that settled some question.
    pub fn advance(&mut self, tables: &mut Tables, cost: u32) -> Result<bool> {
        self.idle = None;
        let (best, run) = (self.choose(tables, cost)?, tables.run);
        if tables.bounds.suffices(cost).is_some() {
            return Ok(true);
        }
        let Some((problem, asked, states)) = best else {
            return Ok(false);
        };
        self.prover.take_if(|prover| prover.question != asked);
        if self.prover.is_none() && !self.past_memory.contains(&asked) {
            tables.remark(problem, cost, "formula");
            self.prover = match Prover::new(asked, self.shard, self.room, run) {
                Err(Error::Limit(_)) => {
                    self.past_limits.push(asked);
                    return Ok(true);
                }
                prover => prover?,
            };
        }
        let show = |done: usize| tables.remark(problem, cost, format_args!("case {}", done + 1));
        let answer = match &mut self.prover {
            Some(prover) => prover.solve(tables.round, self.store, show, run)?,
            None => Answer::OutOfMemory,
        };
        match (answer, self.prover.take()) {
            (Answer::Unknown, prover) => self.prover = prover,
            (Answer::OutOfMemory, _) | (_, None) => {
                self.past_memory.push(asked);
                self.idle = Some(Idle::OutOfMemory);
            }
            (Answer::No, prover) if self.shard.is_some() => {
                (self.prover, self.idle) = (prover, Some(Idle::ShareDone));
            }
            (Answer::No, Some(prover)) => {
                tables.remark(problem, cost, "checking");
                tables.bounds.take_refutation(prover.refutation(run)?)?;
                return Ok(true);
            }
            (Answer::Yes(model), Some(prover)) => {
                let target = tables.target(problem, cost)?;
                target.start = Assignments::new(problem.workers());
                for place in 0..states {
                    let row = assignment(&prover.formula, &target.layers.state(place), &model);
                    target.start.push(row.into_iter().map(|task| task as u8));
                }
                target.searched = false;
                drop(prover);
                tables.search(problem, cost)?;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
