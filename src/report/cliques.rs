//! The report of `cliques`.

use std::fmt::{self, Write};

use itertools::Itertools;
use serde::Serialize;
use serde_json::json;

use super::Reported;
use super::show::{self, Names, counted, grouped};
use super::style::headline;
use crate::Verdict;
use crate::certificate::cliques::Cliques;
use crate::certificate::pass::Ending;
use crate::job::Coverage;

impl Reported for (Cliques, Ending) {
    fn verdict(&self) -> Verdict {
        self.0.verdict
    }

    fn fields(&self) -> impl Serialize {
        let (result, ending) = self;
        let mut json = json!(result);
        if let Some(least_t) = result.least_t {
            json["least_t"] = json!(least_t);
        }
        ending.added_to(json)
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        let (result, ending) = self;
        describe(text, result, ending)?;
        ending.describe(text)
    }
}

fn describe(text: &mut String, result: &Cliques, ending: &Ending) -> fmt::Result {
    let &Cliques {
        ref function,
        problem,
        ref found,
        verdict,
        least_t,
        ..
    } = result;
    let (coverage, names) = (ending.coverage, Names(&ending.names));
    let (w, cliques) = (problem.w(), counted(found.cliques, "monochromatic clique"));
    let finding = match (coverage, least_t) {
        _ if found.failure.is_some() => {
            format!("{function} is not fully assigning, so some sets have no colour")
        }
        (Coverage::Part(shard), _) => {
            format!("shard {shard} of {function} is done; alone it rules out no clique")
        }
        (Coverage::Stopped(share), _) => format!(
            "the search of {function} was stopped at {}",
            show::percent(share)
        ),
        (_, Some(Some(t))) => {
            format!("the least t at which {function} has a monochromatic clique is {t}")
        }
        (_, Some(None)) => format!(
            "{function} has no monochromatic clique at any t up to {}",
            problem.t()
        ),
        (Coverage::Settled, _) => {
            format!("{function} has a monochromatic clique, so its switching cost is w = {w}")
        }
        _ if found.cliques == 0 => format!("{function} has no monochromatic clique"),
        _ => format!("{function} has {cliques}, so its switching cost is w = {w}"),
    };
    writeln!(text, "{} {finding}", headline(verdict))?;
    let candidates = counted(found.candidates, "candidate");
    match coverage {
        Coverage::Whole => writeln!(text, "  {problem}: all {candidates} examined")?,
        Coverage::Settled => writeln!(
            text,
            "  {problem}: {candidates} examined, up to the first clique"
        )?,
        Coverage::Part(_) | Coverage::Stopped(_) | Coverage::FailedFast(_) => {
            writeln!(text, "  {problem}: {candidates} examined, which is not all")?
        }
    }
    writeln!(
        text,
        "  among them {cliques}, and {} with ends of one colour",
        counted(found.shift_edges, "shift edge")
    )?;
    if coverage == Coverage::Whole && found.cliques == 0 {
        let remark = if found.shift_edges == 0 {
            "a pair of cost w need not come from a clique"
        } else {
            "each such shift edge is a pair of cost w"
        };
        writeln!(text, "  having no clique does not bound the cost: {remark}")?;
    }

    if let Some(failure) = &found.failure {
        writeln!(
            text,
            "\nfirst failing set of {}:",
            grouped(found.failing_states)
        )?;
        names.failure(text, failure)?;
    }
    if let Some(clique) = &found.witness {
        let colour = if w <= 16 {
            format!("the colour ({})", clique.colour.iter().format(" "))
        } else {
            "one colour".to_owned()
        };
        writeln!(
            text,
            "\nfirst clique: {}, whose subsets all have {colour}",
            names.state(&clique.tasks)
        )?;
        writeln!(
            text,
            "evaluated again, its first and last w tasks move {}:",
            counted(clique.pair.cost().into(), "worker")
        )?;
        names.pair(text, &clique.pair)?;
    }
    Ok(())
}
