//! The one call that each command makes, and what goes into it. The command line calls these, and
//! so should a binding for another language.
//!
//! A result that is [`Reported`] gives the command's text and its JSON. Errors and notes name
//! settings, which [`Spelling`] turns into flags or keywords.
//!
//! None of this is public API: it may change in any release. `check` and `atlas` are the
//! checker's own, in the crate `wta-check`.

pub use crate::certificate::cliques::{Goal, estimate as estimate_cliques, search as cliques};
pub use crate::certificate::distortion::measure as distortion;
pub use crate::certificate::key::keygen;
pub use crate::certificate::merge::{Merged, merge};
pub use crate::certificate::optimum::export::Subject;
pub use crate::certificate::optimum::{Evidence, Request, admit as admit_optimum};
pub use crate::certificate::pass::{Cuts, Pass};
pub use crate::certificate::search::{Searched, search};
pub use crate::certificate::sweep::{estimate as estimate_sweep, verify};
pub use crate::claims::{Agenda, Range};
pub use crate::compare::{Comparison, Measurement, Survey, Tasks, abridged};
pub use crate::embedding::stream::embed;
pub use crate::format::export::export;
pub use crate::format::membership::fuzz_owners;
pub use crate::format::source::Source;
pub use crate::format::table::fuzz_table;
pub use crate::function::AlgoName;
pub use crate::function::ask::{Accept, Ask};
pub use crate::function::program::Program;
pub use crate::function::protocol::{Protocol, Questions};
pub use crate::function::recheck::RECHECKS;
pub use crate::membership::{Checks, Question};
pub use crate::problem::fleet::{Backends, Fleet, Roster};
#[cfg(feature = "cli")]
pub use crate::report::DryRun;
pub use crate::report::{
    Assignment, Balanced, Bounded, Claimed, Compared, CutShort, Formula, Remark, Reported,
};
pub use crate::run::{Observer, Run};
pub use crate::setting::Spelling;

use std::path::Path;

use crate::optimum::exchange::Judged;
use crate::{Result, certificate, format};

/// A construction's name and parameters.
pub type Algo = crate::function::Algo;
/// How to read a table.
pub type Hints = format::table::Hints;
/// The instructions that a sweep runs on.
pub type Kernel = crate::run::Kernel;
/// How `balls-to-bins` gets its rounds.
pub type Plan = crate::function::Plan;
/// One of N equal shares of a job.
pub type Shard = crate::job::Shard;
/// A secret key.
pub type Signer = certificate::Signer;
/// Where a certificate goes, and who signs it.
pub type Signing = certificate::Signing;

/// Checks every set of live backends, and signs the result.
pub fn membership<'a>(
    question: &'a Question,
    signing: &Signing,
    run: &Run,
) -> Result<Balanced<'a>> {
    let signed = certificate::membership::membership(question, signing, run)?;
    Ok(Balanced { question, signed })
}

/// One assignment, at any size. `tasks` makes the state, given the names of the tasks if they have any.
pub fn assign(
    source: &Source,
    tasks: impl FnOnce(&[String]) -> Result<Vec<u32>>,
    run: &Run,
) -> Result<Assignment> {
    format::source::assign(source, tasks, run).map(Assignment::new)
}

/// Checks the rows of `agenda`. They are shown in detail if `details` is set or they were named.
pub fn claims(agenda: &Agenda, details: bool, signing: &Signing, run: &Run) -> Result<Claimed> {
    let (findings, written) = certificate::claims::certify_claims(agenda, signing, run)?;
    let details = details || agenda.named;
    Ok(Claimed {
        findings,
        written,
        details,
    })
}

/// Measures each function at each size. [`Survey::save`] then writes the files.
pub fn compare(survey: &Survey, run: &Run) -> Result<Compared> {
    let (comparison, program) = (survey.compare(run)?, survey.programs.first().cloned());
    Ok(Compared {
        comparison,
        program,
    })
}

/// Finds or imports the evidence, and signs what it proves.
pub fn optimum(request: &Request, run: &Run) -> Judged<Bounded> {
    let cost = match request.evidence {
        Evidence::Search { cost, .. } => cost,
        Evidence::Model(_, cost) | Evidence::Proof(_, cost, _) => Some(cost),
    };
    let judged = certificate::optimum::optimum(request, run)?;
    Ok(judged.map(|optimum| Bounded { optimum, cost }))
}

/// Writes a formula to `cnf`, and a certificate's proof where `subject` says.
pub fn export_formula<'a>(
    subject: Subject<'a>,
    cnf: Option<&'a Path>,
    run: &Run,
) -> Judged<Formula<'a>> {
    let lrat = match subject {
        Subject::Certificate(_, lrat) => lrat,
        Subject::Question(..) => None,
    };
    let judged = certificate::optimum::export::export(subject, cnf, run)?;
    Ok(judged.map(|exported| Formula {
        exported,
        cnf,
        lrat,
    }))
}
