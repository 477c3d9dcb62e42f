//! The reports of `optimum`.

use std::fmt::{self, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::json;
use wta_check::optimum::Question;

use super::Reported;
use super::show::{counted, grouped};
use super::style::headline;
use crate::certificate::optimum::export::Exported;
use crate::certificate::optimum::{End, Optimum, OptimumFields};
use crate::format::shown;
use crate::optimum::exchange::Rejected;
use crate::setting::Spelling::Flags;
use crate::{Domain, Verdict};

/// Bounds on the least cost.
#[must_use]
pub struct Bounded {
    pub(crate) optimum: Optimum,
    /// The cost that was asked about.
    pub(crate) cost: Option<u32>,
}

impl Bounded {
    /// That cost, if it is still open. A finished shard was not meant to decide it.
    fn undecided(&self) -> Option<u32> {
        let Optimum {
            answer, verdict, ..
        } = self.optimum;
        self.cost
            .filter(|_| answer.is_none() && verdict != Verdict::Part)
    }
}

impl Reported for Bounded {
    fn verdict(&self) -> Verdict {
        self.optimum.verdict
    }

    fn fields(&self) -> impl Serialize {
        let mut json = json!(self.optimum);
        if let Some(cost) = self.undecided() {
            json["undecided_cost"] = json!(cost);
        }
        json["certificate"] = json!(self.optimum.written.as_deref().map(Path::to_string_lossy));
        json
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        let (verdict, written) = (self.optimum.verdict, self.optimum.written.as_deref());
        write!(text, "{} ", headline(verdict))?;
        match self.optimum.shard {
            None => bounds(text, &self.optimum.fields)?,
            Some(shard) if verdict == Verdict::Part => {
                writeln!(text, "shard {shard} has done its share")?
            }
            Some(shard) => writeln!(text, "shard {shard} has not done its share")?,
        }
        let advice = if self.optimum.shard.is_some() {
            "so there is no part"
        } else {
            "but these bounds are proved"
        };
        match (self.optimum.answer, self.optimum.end) {
            (Some((cost, true)), _) => writeln!(text, "\ncost {cost} suffices")?,
            (Some((cost, false)), _) => writeln!(text, "\ncost {cost} does not suffice")?,
            (None, End::Stopped) => writeln!(text, "\nthe search was stopped, {advice}")?,
            (None, End::OutOfMemory) => writeln!(
                text,
                "\nthe solver needs more than --memory allows, {advice}"
            )?,
            (None, End::Finished) => {}
        }
        if let Some(cost) = self.undecided() {
            let gap = if self.optimum.end == End::Finished {
                "\n"
            } else {
                ""
            };
            writeln!(text, "{gap}cost {cost} is undecided")?;
        }
        match (written, self.optimum.shard) {
            (Some(path), None) => writeln!(text, "\ncertificate: {}", shown(path)),
            (Some(path), Some(_)) => writeln!(
                text,
                "\npart: {}\njoin all the parts with `wta-verify merge`",
                shown(path)
            ),
            (None, _) => Ok(()),
        }
    }
}

fn bounds(text: &mut String, fields: &OptimumFields) -> fmt::Result {
    let (problem, lower, upper) = (fields.problem, fields.lower, fields.upper);
    let on = match problem.domain() {
        Domain::Multisets => String::new(),
        domain @ (Domain::Sets | Domain::UpTo) => format!(" on {domain}"),
    };
    let name = format!("s({}, {}){on}", problem.w(), problem.t());
    if lower == upper {
        writeln!(text, "{name} = {lower}\n")?;
    } else {
        writeln!(text, "{lower} <= {name} <= {upper}\n")?;
    }
    let [proof, table] = [&fields.proof, &fields.table].map(|stored| {
        let file = stored.as_ref().map(|stored| &stored.file);
        file.map_or(String::new(), |file| format!(" ({file})"))
    });
    match &fields.formula {
        Some(question) => writeln!(
            text,
            "  at least {lower}: a checked proof{proof}\n    that cost {} fails at {}",
            question.cost,
            states_of(question)
        )?,
        None => writeln!(text, "  at least {lower}: trivially")?,
    }
    if upper < problem.trivial_bound() {
        writeln!(
            text,
            "  at most {upper}: a table, checked on every pair{table}"
        )
    } else {
        writeln!(text, "  at most {upper}: trivially, by `sorted`")
    }
}

fn states_of(question: &Question) -> String {
    let Question { w, t, domain, .. } = question;
    let kept = question.repeats.map_or(String::new(), |most| {
        format!(" with at most {}", counted(most, "repeat"))
    });
    format!("w = {w}, t = {t} on {domain}{kept}")
}

/// A formula or a proof that was exported, and where to.
#[must_use]
pub struct Formula<'a> {
    pub(crate) exported: Exported,
    pub(crate) cnf: Option<&'a Path>,
    pub(crate) lrat: Option<&'a Path>,
}

impl Reported for Formula<'_> {
    fn verdict(&self) -> Verdict {
        Verdict::Holds
    }

    fn fields(&self) -> impl Serialize {
        let (exported, cnf, lrat) = (&self.exported, self.cnf, self.lrat);
        json!({
            "verdict": self.verdict(), "formula": exported.formula,
            "variables": exported.variables, "clauses": exported.clauses,
            "cnf": cnf.map(Path::to_string_lossy), "lrat": lrat.map(Path::to_string_lossy),
        })
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        let (exported, cnf, lrat) = (&self.exported, self.cnf, self.lrat);
        let question = &exported.formula;
        writeln!(
            text,
            "the formula for cost {} at {}\nhas {} variables and {} clauses",
            question.cost,
            states_of(question),
            grouped(exported.variables as u64),
            grouped(exported.clauses.into())
        )?;
        for (name, path) in [("formula", cnf), ("proof", lrat)] {
            path.map(|path| writeln!(text, "{name}: {}", shown(path)))
                .transpose()?;
        }
        Ok(())
    }
}

impl Reported for Rejected {
    fn verdict(&self) -> Verdict {
        Verdict::Violated
    }

    fn fields(&self) -> impl Serialize {
        json!({"verdict": self.verdict(), "reason": Flags.apply(&self.0), "certificate": null})
    }

    fn describe(&self, text: &mut String) -> fmt::Result {
        writeln!(
            text,
            "{} {}",
            headline(self.verdict()),
            Flags.apply(&self.0)
        )
    }
}
