//! The plainest solver that can write LRAT, so that these tests need no other.

use std::collections::HashMap;
use std::fmt::Write;

use wta_check::optimum::Formula;

struct Solver {
    clauses: Vec<Vec<i32>>,
    clauses_with: HashMap<i32, Vec<usize>>,
    values: Vec<Option<bool>>,
    /// The true literals in order, each with the clause that forced it.
    trail: Vec<(i32, Option<usize>)>,
}

impl Solver {
    fn set(&mut self, literal: i32, reason: Option<usize>) {
        self.values[literal.unsigned_abs() as usize] = Some(literal > 0);
        self.trail.push((literal, reason));
    }

    /// Follows up the `pending` clauses, and returns a clause that this makes false.
    fn propagate(&mut self, mut pending: Vec<usize>) -> Option<usize> {
        while let Some(index) = pending.pop() {
            let value = |literal: &i32| {
                self.values[literal.unsigned_abs() as usize].map(|value| value == (*literal > 0))
            };
            let mut open = self.clauses[index]
                .iter()
                .filter(|literal| value(literal) != Some(false));
            match (open.next(), open.next()) {
                (None, _) => return Some(index),
                (Some(&literal), None) if value(&literal).is_none() => {
                    self.set(literal, Some(index));
                    pending.extend(self.clauses_with.get(&-literal).into_iter().flatten());
                }
                _ => {}
            }
        }
        None
    }
}

/// A model, by variable, or a proof. The `given` literals are extra clauses after the formula's.
pub fn solve(formula: &Formula, given: &[i32]) -> Result<Vec<bool>, String> {
    let clauses: Vec<_> = formula
        .clauses()
        .chain(given.chunks(1))
        .map(<[i32]>::to_vec)
        .collect();
    let mut clauses_with = HashMap::<_, Vec<_>>::new();
    for (index, clause) in clauses.iter().enumerate() {
        clause
            .iter()
            .for_each(|&literal| clauses_with.entry(literal).or_default().push(index));
    }
    let (mut pending, mut proof): (Vec<_>, _) = ((0..clauses.len()).collect(), String::new());
    let values = vec![None; formula.variables() as usize + 1];
    let mut solver = Solver {
        clauses,
        clauses_with,
        values,
        trail: Vec::new(),
    };
    let mut first_open = 1;
    loop {
        let Some(conflict) = solver.propagate(pending) else {
            let Some(open) = solver.values[first_open..].iter().position(Option::is_none) else {
                return Ok(solver
                    .values
                    .iter()
                    .map(|&value| value == Some(true))
                    .collect());
            };
            first_open += open;
            solver.set(-(first_open as i32), None);
            pending = solver
                .clauses_with
                .get(&(first_open as i32))
                .cloned()
                .unwrap_or_default();
            continue;
        };
        // Not all the guesses are right, so the last one is wrong if the others stand.
        let guesses = solver.trail.iter().filter(|(_, reason)| reason.is_none());
        let learnt: Vec<i32> = guesses.map(|(literal, _)| -literal).collect();
        let hints = solver
            .trail
            .iter()
            .filter_map(|&(_, reason)| reason)
            .chain([conflict]);
        write!(proof, "{} ", solver.clauses.len() + 1).unwrap();
        learnt
            .iter()
            .chain(&[0])
            .for_each(|literal| write!(proof, "{literal} ").unwrap());
        hints.for_each(|index| write!(proof, "{} ", index + 1).unwrap());
        proof += "0\n";
        let Some(last) = solver
            .trail
            .iter()
            .rposition(|(_, reason)| reason.is_none())
        else {
            return Err(proof);
        };
        for (literal, _) in solver.trail.drain(last..) {
            solver.values[literal.unsigned_abs() as usize] = None;
        }
        (pending, first_open) = (vec![solver.clauses.len()], 1);
        solver.clauses.push(learnt);
    }
}
