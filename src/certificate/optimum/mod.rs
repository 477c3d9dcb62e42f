//! Kind `optimum`: bounds on the least switching cost, with a table and a proof.

pub(crate) mod export;
mod shelf;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use wta_check::optimum::Question;

use self::shelf::{Shelf, StoredCase};
use super::part::{Part, Parts};
use super::pass::Cuts;
use super::{Destination, Signing};
use crate::format::{Attachment, Staged};
use crate::job::Shard;
pub use crate::optimum::End;
use crate::optimum::exchange::{Judged, import_proof};
use crate::optimum::model::import_model;
use crate::optimum::{Bounds, HAS_SOLVER, Search, question, to_the_end};
use crate::run::{OVERHEAD, Run};
use crate::{Domain, Error, Problem, Result, Verdict};

pub(super) const KIND: &str = "optimum";

/// A problem to bound, and where the result goes.
pub struct Request {
    /// The sizes and the domain.
    pub problem: Problem,
    /// Where the evidence comes from.
    pub evidence: Evidence,
    /// Where the certificate or the part goes.
    pub signing: Signing,
}

/// Where the evidence comes from.
pub enum Evidence {
    /// Our own search.
    Search {
        /// The one cost to decide. Without it, the search goes on until the bounds meet.
        cost: Option<u32>,
        /// The seed of the search for tables.
        seed: u64,
        /// The checkpoint and the shard.
        cuts: Cuts,
    },
    /// A solver's model of the formula for this cost.
    Model(PathBuf, u32),
    /// An LRAT proof against the formula for this cost, on the states with at most so many repeats.
    Proof(PathBuf, u32, Option<u64>),
}

/// The fields of the certificate.
#[derive(Serialize)]
pub struct OptimumFields {
    /// The sizes and the domain.
    #[serde(flatten)]
    pub problem: Problem,
    /// No fully assigning function costs less.
    pub lower: u32,
    /// Some fully assigning function costs no more.
    pub upper: u32,
    /// The stored function of cost `upper`.
    pub table: Option<Attachment>,
    /// The question whose refutation gives `lower`.
    pub formula: Option<Question>,
    /// The stored refutation.
    pub proof: Option<Attachment>,
}

/// What a run proved, and what it wrote.
#[derive(Serialize)]
pub struct Optimum {
    /// The bounds and their evidence.
    #[serde(flatten)]
    pub fields: OptimumFields,
    /// `Holds` if the bounds meet, and `Part` if a shard did its share.
    pub verdict: Verdict,
    /// The certificate or the part.
    #[serde(skip)]
    pub written: Option<PathBuf>,
    /// The share that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// The cost that was asked about, and whether it suffices, if that is now known.
    #[serde(skip)]
    pub answer: Option<(u32, bool)>,
    /// Why the search ended.
    #[serde(skip)]
    pub end: End,
}

/// What a checkpoint or a part is bound to.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SearchIdentity {
    kind: String,
    w: u32,
    t: u32,
    domain: Domain,
    cost: Option<u32>,
    seed: u64,
}

/// One question's answer must not replace the certificate of another.
fn stem(problem: Problem, cost: Option<u32>) -> String {
    let (w, t, domain) = (problem.w(), problem.t(), problem.domain());
    let asked = cost.map_or(String::new(), |cost| format!("-cost{cost}"));
    format!("{KIND}-w{w}-t{t}-{domain}{asked}")
}

/// Refuses a search that would not start, and otherwise returns the least memory that it needs.
pub fn admit(problem: Problem, cost: Option<u32>, run: &Run) -> Result<u64> {
    let search = Search {
        cost,
        ..Search::default()
    };
    Ok(search.admit(&Bounds::trivial(problem), run)? + OVERHEAD)
}

/// Finds or imports the evidence, and signs what it proves.
pub fn optimum(request: &Request, run: &Run) -> Judged<Optimum> {
    let (problem, signing) = (request.problem, &request.signing);
    let mut bounds = Bounds::trivial(problem);
    let (path, cost, repeats, import): (_, _, _, fn(&mut _, _, &_, &_) -> _) =
        match &request.evidence {
            &Evidence::Search {
                cost,
                seed,
                ref cuts,
            } => {
                let shard = cuts.shard;
                return search(bounds, Search { cost, seed, shard }, cuts, signing, run).map(Ok);
            }
            Evidence::Model(path, cost) => (path.as_path(), *cost, None, import_model),
            Evidence::Proof(path, cost, repeats) => (path, *cost, *repeats, import_proof),
        };
    signing.probe(Some(path))?;
    let destination = signing.destination(&stem(problem, Some(cost)))?;
    run.progress.begin("bytes read", 0, 0);
    let judged = import(&mut bounds, question(problem, repeats, cost), path, run);
    run.progress.end();
    match judged? {
        Ok(()) => certify(&bounds, Some(cost), End::Finished, destination, run).map(Ok),
        Err(rejected) => Ok(Err(rejected)),
    }
}

fn search(
    mut bounds: Bounds,
    search: Search,
    cuts: &Cuts,
    signing: &Signing,
    run: &Run,
) -> Result<Optimum> {
    let (problem, Search { cost, seed, shard }) = (bounds.problem, search);
    search.admit(&bounds, run)?;
    signing.admit(super::Planned::Optimum(problem, cost))?;
    if cuts.checkpoint.is_some() || shard.is_some() {
        need_solver("‹checkpoint› and ‹shard›")?;
    } else if !HAS_SOLVER {
        run.progress.note(
            "this build lacks the SAT solver (cargo feature `solver`), so it finds tables but no proofs; \
             ‹export_cnf› and ‹import_proof› work with an outside solver",
        );
    }
    let job = SearchIdentity {
        kind: KIND.into(),
        w: problem.w(),
        t: problem.t(),
        domain: problem.domain(),
        cost,
        seed,
    };
    let (destination, checkpoint) = cuts.files(&stem(problem, cost), &job, signing)?;
    let mut shelf = match checkpoint {
        Some(path) => Shelf::of_checkpoint(&path, &job, shard, run)?,
        None => Shelf::default(),
    };
    let (end, share) = search.narrow(&mut bounds, &mut shelf, run)?;
    let Some(shard) = shard else {
        return certify(&bounds, cost, end, destination, run);
    };

    let mut result = certify(&bounds, cost, end, None, run)?;
    (result.shard, result.verdict) = (Some(shard), Verdict::Inconclusive);
    if end == End::Finished {
        result.verdict = Verdict::Part;
        if let Some(destination) = destination {
            let mut tally = Vec::new();
            if let Some((question, cases)) = &share {
                for case in cases {
                    tally.push(StoredCase::store(question, case, destination.folder())?);
                }
            }
            let verdict = result.verdict;
            destination.write_part(&Part {
                verdict,
                job,
                shard,
                tally,
            })?;
            result.written = Some(destination.path);
        }
    }
    Ok(result)
}

fn need_solver(what: &str) -> Result<()> {
    HAS_SOLVER.then_some(()).ok_or_else(|| {
        Error::Input(format!(
            "{what} need the SAT solver (cargo feature `solver`), which this build lacks"
        ))
    })
}

/// Repeats the search with the cases of all the shards at hand, and so ends as one run would.
pub(super) fn merge(parts: &Parts, signing: &Signing, run: &Run) -> Result<Optimum> {
    need_solver("the parts of an `optimum` run")?;
    let SearchIdentity {
        w,
        t,
        domain,
        cost,
        seed,
        ..
    } = parts.job()?;
    let mut bounds = Bounds::trivial(Problem::new(w, t, domain)?);
    let mut shelf = Shelf::of_parts(parts, run)?;
    let destination = signing.destination(&stem(bounds.problem, cost))?;
    let shard = None;
    let (end, _) = match (Search { cost, seed, shard }).narrow(&mut bounds, &mut shelf, run) {
        Err(Error::Internal(why)) => Err(Error::Input(format!("the parts do not add up: {why}"))),
        ended => ended,
    }?;
    certify(
        &bounds,
        cost,
        end,
        destination.filter(|_| end == End::Finished),
        run,
    )
}

/// Writes the certificate and its evidence, if there is a destination.
fn certify(
    bounds: &Bounds,
    cost: Option<u32>,
    end: End,
    destination: Option<Destination>,
    run: &Run,
) -> Result<Optimum> {
    let mut fields = OptimumFields {
        problem: bounds.problem,
        lower: bounds.lower(),
        upper: bounds.upper(),
        table: None,
        formula: bounds.refutation().map(|proof| *proof.question()),
        proof: None,
    };
    let mut written = None;
    if let Some(destination) = destination {
        let folder = destination.folder();
        if let Some(function) = bounds.table()
            && let (_, Some(table)) = function.stage(Some(folder), &to_the_end(run))?
        {
            fields.table = Some(table.attachment.clone());
            destination.attach(Some(table));
        }
        if let Some(proof) = bounds.refutation() {
            let fill = |out: &mut (dyn std::io::Write + Send)| out.write_all(proof.compressed());
            let proof = Staged::new(folder, "proof", "lrat.xz", fill)?;
            fields.proof = Some(proof.attachment.clone());
            destination.attach(Some(proof));
        }
        let saved = destination.save(KIND, &fields)?;
        if saved.is_none() {
            (fields.table, fields.proof) = (None, None);
        }
        written = saved.or(Some(destination.path));
    }
    Ok(Optimum {
        verdict: if fields.lower == fields.upper {
            Verdict::Holds
        } else {
            Verdict::Inconclusive
        },
        fields,
        written,
        shard: None,
        answer: cost.and_then(|cost| Some((cost, bounds.suffices(cost)?))),
        end,
    })
}
