//! From a model of the formula to a table.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use wta_check::optimum::{Formula, Question};

use super::bounds::Bounds;
use super::exchange::{Judged, Rejected, Watched, open};
use super::formula::{HOLDING, require};
use crate::format::shown;
use crate::function::Draft;
use crate::run::Run;
use crate::{Error, Result};

/// Lowers the upper bound by a model of `question`, which must have all of the problem's states.
pub(crate) fn import_model(
    bounds: &mut Bounds,
    question: Question,
    path: &Path,
    run: &Run,
) -> Judged {
    let formula = require(question, 2 * HOLDING, run)?;
    let model = read_model(path, formula.variables(), run)?;
    let mut draft = Draft::new(bounds.problem, run)?;
    for state in formula.holds().keys() {
        draft.set(
            draft.ranker.rank(state),
            &assignment(&formula, state, &model),
            run,
        )?;
    }
    // The table is the evidence, so it is swept; the rest of the model does not matter.
    let good = bounds.offer_table(draft.into_table(run)?, question.cost as u32, run)?;
    Ok(good.then_some(()).ok_or_else(|| {
        Rejected(format!(
            "{} is not a fully assigning function of cost at most {}; is it a model of another formula?",
            shown(path),
            question.cost
        ))
    }))
}

/// What a model gives the workers in a state of the formula.
pub(super) fn assignment(formula: &Formula, state: &[u32], model: &[bool]) -> Vec<u32> {
    let mut assignment = vec![0; state.len()];
    for (&task, holders) in &formula.holds()[state] {
        for (entry, &variable) in assignment.iter_mut().zip(holders) {
            if model[variable as usize] {
                *entry = task;
            }
        }
    }
    assignment
}

/// Reads a solver's output, in the competition's format or MiniSat's. Unnamed variables are false.
fn read_model(path: &Path, variables: i32, run: &Run) -> Result<Vec<bool>> {
    let mut model = vec![None; variables as usize + 1];
    let source = Watched(open(path)?, run).take(run.budget() / 4);
    for (number, line) in (1u64..).zip(BufReader::new(source).split(b'\n')) {
        run.proceed()?;
        let line = line.map_err(Error::io("read", path))?;
        let line = String::from_utf8_lossy(&line);
        let fault = |what: String| Error::Input(format!("{}, line {number}: {what}", shown(path)));
        if line.trim_start().starts_with('c') {
            continue;
        }
        for word in line.split_whitespace() {
            let literal: i32 = match word {
                "s" | "v" | "SAT" | "SATISFIABLE" => continue,
                "UNSAT" | "UNSATISFIABLE" => {
                    return Err(fault(
                        "the solver found no model; bring in its LRAT proof with ‹import_proof›"
                            .into(),
                    ));
                }
                "0" => return Ok(model.into_iter().map(|value| value == Some(true)).collect()),
                _ => word.parse().map_err(|_| {
                    fault(format!(
                        "`{:.40}` is not a literal",
                        word.escape_debug().to_string()
                    ))
                })?,
            };
            let Some(value) = model.get_mut(literal.unsigned_abs() as usize) else {
                return Err(fault(format!(
                    "the formula has {variables} variables, so no literal {literal}"
                )));
            };
            if value.replace(literal > 0) == Some(literal < 0) {
                return Err(fault(format!(
                    "variable {} is both true and false",
                    literal.abs()
                )));
            }
        }
    }
    Err(Error::Input(format!(
        "{} is cut short, or too long for ‹memory›: a model ends with 0",
        shown(path)
    )))
}
