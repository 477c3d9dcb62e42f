//! Kind `optimum`: a table bounds the least switching cost from above, and a proof from below.
//!
//! `formula.rs` and `symmetry.rs` turn "some function has at most this cost" into clauses, and
//! `lrat.rs` checks a proof that they cannot all be true. Whatever found the evidence is not trusted.

mod cnf;
mod formula;
mod lrat;
mod steps;
mod symmetry;

use serde::{Deserialize, Serialize};

pub use cnf::MAX_FORMULA_SIZE;
pub use formula::{Formula, Question, Topic};
pub use lrat::{check_compressed, check_proof, fuzz};
pub use steps::{Step, Steps};

use crate::bounds::{costs_no_more, trivial};
use crate::certificate::Certificate;
use crate::function::Function;
use crate::json;
use crate::plan::Progress;
use crate::problem::Problem;
use crate::proved::Proved;
use crate::rejection::{Rejection, ensure, same};
use crate::statement::{Attachment, Domain, Kind};
use crate::table::{self, Table};
use crate::tally::Tally;

/// The prefix and the extension of a stored proof's name.
const PROOF: (&str, &str) = ("proof-", ".lrat.xz");
/// The limit on a stored proof, in bytes.
pub const MAX_PROOF_BYTES: u64 = 1 << 30;

/// "On `domain`, every fully assigning function has a switching cost of at least `lower`, and one
/// has a switching cost of at most `upper`."
#[derive(Serialize, Deserialize)]
pub(crate) struct Optimum {
    w: u64,
    t: u64,
    domain: Domain,
    lower: u64,
    upper: u64,
    /// A function whose cost is `upper`. Without it, `upper` is the trivial bound.
    table: Option<Attachment>,
    /// A question about the cost `lower` - 1, and the proof that its answer is no. Without them,
    /// `lower` is the trivial bound.
    formula: Option<Question>,
    proof: Option<Attachment>,
}

/// The checks that need nothing but the bytes.
pub(crate) fn validate(bytes: &[u8]) -> Result<(Optimum, Problem), Rejection> {
    let claim: Optimum = json::parse(bytes)?;
    let problem = Problem::new(claim.w, claim.t, claim.domain)?;
    ensure!(
        claim.lower <= claim.upper && claim.upper <= claim.w,
        False,
        "the bounds must satisfy `lower` <= `upper` <= `w`"
    );
    let size = (claim.w, claim.t, claim.domain);
    let (least, most) = trivial(size);
    match &claim.table {
        Some(table) => table.validate(table::NAME.0, table::NAME.1)?,
        None => same("upper", &claim.upper, &most)?,
    }
    ensure!(
        claim.formula.is_some() == claim.proof.is_some(),
        Malformed,
        "`formula` and `proof` must be given together"
    );
    if let Some((question, proof)) = claim.formula.as_ref().zip(claim.proof.as_ref()) {
        proof.validate(PROOF.0, PROOF.1)?;
        let smaller = question.problem()?;
        ensure!(
            costs_no_more((question.w, question.t, question.domain), size),
            False,
            "a lower bound for {smaller} says nothing about {problem}"
        );
        same("lower", &claim.lower, &(question.cost + 1))?;
    } else {
        same("lower", &claim.lower, &least)?;
    }
    Ok((claim, problem))
}

/// Checks a certificate: all of it if `whole`, otherwise only its form.
pub(crate) fn check(
    certificate: &Certificate,
    whole: bool,
    progress: &Progress,
) -> Result<Proved, Rejection> {
    let (claim, problem) = validate(&certificate.bytes)?;
    let folder = &certificate.folder;
    if whole && let Some(table) = &claim.table {
        let function = Function::from_table(&problem, Table::read(folder, table, &problem)?);
        progress.start(problem.cores.count());
        let found = Tally::of(&function, 0..problem.cores.count(), progress).summary;
        let failing = found.failing_states;
        ensure!(
            failing == 0,
            False,
            "the table does not assign {failing} of the states in full"
        );
        same("upper", &claim.upper, &(found.cost() as u64))?;
    }
    if whole && let Some((question, proof)) = claim.formula.zip(claim.proof) {
        let proof = proof.read(folder, PROOF, MAX_PROOF_BYTES)?;
        check_compressed(&Formula::new(&question)?, &proof)?;
    }

    let (lower, upper) = (claim.lower as u32, claim.upper as u32);
    let summary = if lower == upper {
        format!("{problem}: the least switching cost is {lower}")
    } else {
        format!("{problem}: the least switching cost is from {lower} to {upper}")
    };
    Ok(Proved {
        lower: Some(lower),
        upper: Some(upper),
        ..Proved::about(Kind::Optimum, &problem, summary)
    })
}
