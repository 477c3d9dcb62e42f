//! Choosing what to ask the solver: the fewest states on which the local search is stuck.

use itertools::{Itertools, iproduct};

use super::layers::Layer;
use super::model::assignment;
use super::prover::Prover;
use super::rows::Rows;
use super::search::Search;
use super::solver::Answer;
use super::target::Target;
use super::{Question, question};
use crate::{Domain, Problem, Result};

/// The solver's conflicts in round 0.
const CONFLICTS: u32 = 8000;
/// A problem with this many times the states of the best question so far is not looked at.
const FAR_LARGER: u64 = 200;

#[derive(Default)]
pub(super) struct Refuter {
    /// The prover at work, which the next round resumes if the question stays the same.
    prover: Option<Prover>,
    too_large: Vec<Question>,
}

/// The problems, smallest first, whose lower bounds carry over to `problem` and might exceed `cost`.
fn smaller_problems(problem: Problem, cost: u32) -> Vec<Problem> {
    let (w, t, domain) = (problem.w(), problem.t(), problem.domain());
    let full = if domain == Domain::UpTo {
        Domain::Multisets
    } else {
        domain
    };
    let diagonal = iproduct!(1..=w, 1..=t).filter(|&(v, u)| w - v <= t - u);
    let diagonal = diagonal.map(|(w, t)| Problem::new(w, t, full));
    let with_idle = (1..=t)
        .filter(|_| domain != full)
        .map(|t| Problem::new(w, t, domain));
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
    if repeats == 0 && problem.domain() == Domain::Multisets {
        (asked.domain, asked.repeats) = (wta_check::Domain::Sets, None);
    }
    (asked, end)
}

impl Refuter {
    /// Gives the solver this round's conflicts on `cost`. True if that settled some question.
    pub fn advance(&mut self, search: &mut Search, cost: u32) -> Result<bool> {
        let mut best: Option<(Problem, Question, usize)> = None;
        for problem in smaller_problems(search.bounds.problem, cost) {
            let fewest = best.map_or(u32::MAX as usize, |(_, _, states)| states);
            if problem.states().count() > FAR_LARGER * fewest as u64 {
                break;
            }
            // A search only ever moves the question outwards.
            if next_question(search.target(problem, cost)?).1 >= fewest {
                continue;
            }
            let target = search.search(problem, cost)?;
            let (asked, states) = next_question(target);
            if !target.is_met() && states < fewest && !self.too_large.contains(&asked) {
                best = Some((problem, asked, states));
            }
        }
        if search.bounds.suffices(cost).is_some() {
            return Ok(true);
        }
        let Some((problem, asked, states)) = best else {
            return Ok(false);
        };

        search.remark(format_args!(
            "asking the solver about cost {cost} on {states} states of {problem}"
        ));
        let resumed = self.prover.take().filter(|prover| prover.question == asked);
        let Some(mut prover) =
            resumed.map_or_else(|| Prover::new(asked, search.run), |old| Ok(Some(old)))?
        else {
            self.too_large.push(asked);
            return Ok(true);
        };
        match prover.solve(CONFLICTS << search.round, search.run)? {
            Answer::Unknown => {
                self.prover = Some(prover);
                return search.run.proceed().map(|()| false);
            }
            Answer::No(_) => {
                search.remark(format_args!(
                    "trimming and checking the proof against cost {cost}"
                ));
                search
                    .bounds
                    .take_refutation(prover.refutation(search.run)?)?;
            }
            Answer::Yes => {
                let model = prover.model();
                let target = search.target(problem, cost)?;
                target.start = Rows::new(problem.workers());
                for place in 0..states {
                    let row = assignment(&prover.formula, &target.layers.state(place), &model);
                    target.start.push(row.into_iter().map(|task| task as u8));
                }
                target.searched = false;
                search.search(problem, cost)?;
            }
        }
        Ok(true)
    }
}
