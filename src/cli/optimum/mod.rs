//! `optimum`.

mod outside;

use std::fmt::{self, Write};
use std::path::Path;

use serde_json::json;

use crate::certificate::Destination;
use crate::cli::flags::resources::Resources;
use crate::cli::flags::signing::SigningArgs;
use crate::cli::output::{Output, headline};
use crate::optimum::{self, Bounds, HAS_SOLVER, Record, exchange, model};
use crate::run::Run;
use crate::{Domain, Error, Problem, Result, Verdict};
use outside::{Outside, export, reject, states_of};

const EXAMPLES: &str = "\
Examples:
  wta-verify optimum --w 9 --t 4                      s(9, 4), with a table and a proof
  wta-verify optimum --w 6 --t 8 --time-limit 60      what a minute can prove
  wta-verify optimum --w 3 --t 5 --cost 2 --export-cnf f.cnf
  wta-verify optimum --w 3 --t 5 --cost 2 --import-proof f.lrat
  wta-verify optimum --from CERTIFICATE --export-cnf f.cnf --export-lrat f.lrat

Exit status:
  0 the bounds meet, or a file was exported    1 evidence rejected    2 bad usage or input    3 the bounds do not meet";

/// Bound the least switching cost of any function: by a table from above, and a proof from below
#[derive(clap::Args)]
#[group(skip)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The number of workers
    #[arg(long, required_unless_present = "from")]
    w: Option<u32>,
    /// The number of tasks
    #[arg(long, required_unless_present = "from")]
    t: Option<u32>,
    /// Which collections of tasks are states
    #[arg(long, value_enum, default_value_t)]
    domain: Domain,
    /// Only find out whether this cost suffices
    #[arg(long, value_name = "K")]
    cost: Option<u32>,
    /// The seed of the search for tables
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    #[command(flatten)]
    outside: Outside,
    #[command(flatten)]
    signing: SigningArgs,
    #[command(flatten)]
    resources: Resources,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> Result<Verdict> {
    let Args {
        outside, output, ..
    } = &args;
    let run = args.resources.start(*output)?;
    let Some((w, t)) = args.w.zip(args.t) else {
        return export(None, outside, &run, *output);
    };
    let problem = Problem::new(w, t, args.domain)?;
    let question = args
        .cost
        .map(|cost| optimum::question(problem, outside.repeats, cost));
    if outside.export_cnf.is_some() {
        return export(question, outside, &run, *output);
    }
    if outside.repeats.is_some() && outside.import_proof.is_none() {
        return Err(Error::Input(
            "--repeats applies only to --export-cnf and --import-proof".into(),
        ));
    }

    let mut bounds = Bounds::trivial(problem);
    let importing = outside.import_model.is_some() || outside.import_proof.is_some();
    if !importing {
        optimum::admit(&bounds, args.cost, &run)?;
    }
    // One question's answer must not replace the certificate of another.
    let asked = args
        .cost
        .map_or(String::new(), |cost| format!("-cost{cost}"));
    let destination = args
        .signing
        .signing()
        .destination(&format!("optimum-w{w}-t{t}-{}{asked}", args.domain))?;
    if let Some(question) = question.filter(|_| importing) {
        run.progress.begin("bytes read", 0, 0);
        let judged = match (&outside.import_model, &outside.import_proof) {
            (Some(path), _) => model::import_model(&mut bounds, question, path, &run),
            (_, Some(path)) => exchange::import_proof(&mut bounds, question, path, &run),
            (None, None) => Ok(Ok(())),
        };
        run.progress.end();
        if let Err(rejected) = judged? {
            return reject(rejected, *output);
        }
    } else {
        if !HAS_SOLVER {
            output.note(
                "this build lacks the SAT solver (cargo feature `sat`), so it finds tables but no proofs; \
                 --export-cnf and --import-proof work with an outside solver",
            );
        }
        optimum::narrow(&mut bounds, args.cost, args.seed, &run)?;
    }
    conclude(&bounds, args.cost, destination, &run, *output)
}

fn conclude(
    bounds: &Bounds,
    cost: Option<u32>,
    destination: Option<Destination>,
    run: &Run,
    output: Output,
) -> Result<Verdict> {
    let verdict = if bounds.lower() == bounds.upper() {
        Verdict::Holds
    } else {
        Verdict::Inconclusive
    };
    let record = bounds.record(destination.as_ref(), run)?;
    let path = destination.map(|destination| destination.path);
    let mut json = json!(record);
    json["verdict"] = json!(verdict);
    json["certificate"] = json!(path.as_deref().map(Path::to_string_lossy));
    output.emit(&json, |text| {
        write!(text, "{} ", headline(verdict))?;
        describe(text, bounds, &record)?;
        match cost.map(|cost| (cost, bounds.suffices(cost))) {
            Some((cost, Some(true))) => writeln!(text, "\ncost {cost} suffices")?,
            Some((cost, Some(false))) => writeln!(text, "\ncost {cost} does not suffice")?,
            _ if verdict == Verdict::Inconclusive && run.stopped() => {
                writeln!(
                    text,
                    "\nthe search was stopped; these bounds are proved all the same"
                )?;
            }
            _ => {}
        }
        path.iter()
            .try_for_each(|path| writeln!(text, "\ncertificate: {}", path.display()))
    })?;
    Ok(verdict)
}

fn describe(text: &mut String, bounds: &Bounds, record: &Record) -> fmt::Result {
    let (problem, lower, upper) = (bounds.problem, bounds.lower(), bounds.upper());
    let mut name = format!("s({}, {})", problem.w(), problem.t());
    if problem.domain() != Domain::Multisets {
        name += &format!(" on {}", problem.domain());
    }
    if lower == upper {
        writeln!(text, "{name} = {lower}\n")?;
    } else {
        writeln!(text, "{lower} <= {name} <= {upper}\n")?;
    }
    let [proof, table] = [&record.proof, &record.table].map(|stored| {
        stored
            .as_ref()
            .map_or(String::new(), |stored| format!(" ({})", stored.file))
    });
    write!(text, "  at least {lower}: ")?;
    match bounds.refuted() {
        Some(question) => writeln!(
            text,
            "a checked proof that cost {} fails at {}{proof}",
            question.cost,
            states_of(question)
        )?,
        None => writeln!(text, "trivially")?,
    }
    if bounds.has_table() {
        writeln!(
            text,
            "  at most {upper}: a table, checked on every pair{table}"
        )
    } else {
        writeln!(text, "  at most {upper}: trivially, by `sorted`")
    }
}
