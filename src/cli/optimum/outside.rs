//! The flags of `optimum` for other solvers and checkers, and its exports.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::json;

use crate::cli::output::{Output, headline};
use crate::cli::show::{counted, grouped};
use crate::format::atomic;
use crate::optimum::Question;
use crate::optimum::exchange::{self, Rejected, Stored};
use crate::run::Run;
use crate::{Error, Result, Verdict};

#[derive(clap::Args)]
#[command(next_help_heading = "Other solvers and checkers")]
pub(super) struct Outside {
    /// Write the formula for --cost, or that of --from, in DIMACS, and do not search
    #[arg(long, value_name = "FILE", conflicts_with_all = ["import_model", "import_proof", "out"])]
    pub export_cnf: Option<PathBuf>,
    /// Write the proof of --from as plain LRAT
    #[arg(long, value_name = "FILE", requires = "from", conflicts_with_all = ["w", "t", "out"])]
    export_lrat: Option<PathBuf>,
    /// The certificate whose lower bound is exported
    #[arg(long, value_name = "CERTIFICATE")]
    #[arg(conflicts_with_all = ["w", "t", "domain", "cost", "repeats", "import_model", "import_proof"])]
    from: Option<PathBuf>,
    /// Take the upper bound from a solver's model of the formula for --cost
    #[arg(long, value_name = "FILE", requires = "cost", conflicts_with_all = ["import_proof", "repeats"])]
    pub import_model: Option<PathBuf>,
    /// Take the lower bound from an LRAT proof against the formula for --cost
    #[arg(long, value_name = "FILE", requires = "cost")]
    pub import_proof: Option<PathBuf>,
    /// Keep in the formula only the states where at most R pairs of workers share a task
    #[arg(long, value_name = "R", requires = "cost")]
    pub repeats: Option<u64>,
}

pub(super) fn reject(Rejected(reason): Rejected, output: Output) -> Result<Verdict> {
    let verdict = Verdict::Violated;
    let json = json!({"verdict": verdict, "reason": reason, "certificate": null});
    output.emit(&json, |text| {
        writeln!(text, "{} {reason}", headline(verdict))
    })?;
    Ok(verdict)
}

/// Exports `question`, or without one the lower bound of `--from`.
pub(super) fn export(
    question: Option<Question>,
    outside: &Outside,
    run: &Run,
    output: Output,
) -> Result<Verdict> {
    let (cnf, lrat) = (
        outside.export_cnf.as_deref(),
        outside.export_lrat.as_deref(),
    );
    let named = [cnf, lrat, outside.from.as_deref()].into_iter().flatten();
    if named
        .tuple_combinations()
        .any(|(a, b)| atomic::same_file(a, b))
    {
        return Err(Error::Input(
            "--export-cnf, --export-lrat and --from must name different files".into(),
        ));
    }
    cnf.into_iter().chain(lrat).try_for_each(atomic::probe)?;
    let question = match (question, &outside.from) {
        (Some(question), _) => question,
        (None, None) => return Err(Error::Input("--export-cnf needs --cost or --from".into())),
        (None, Some(_)) if cnf.or(lrat).is_none() => {
            return Err(Error::Input(
                "--from needs --export-cnf or --export-lrat".into(),
            ));
        }
        (None, Some(certificate)) => match Stored::read(certificate, run)? {
            Err(rejected) => return reject(rejected, output),
            Ok(stored) => {
                lrat.iter()
                    .try_for_each(|path| stored.export_proof(certificate, path))?;
                stored.formula
            }
        },
    };
    let formula = exchange::formula(&question)?;
    cnf.iter()
        .try_for_each(|path| exchange::export_formula(&formula, path))?;

    let (verdict, clauses) = (Verdict::Holds, formula.clauses().count() as u64);
    let json = json!({
        "verdict": verdict, "formula": question, "variables": formula.variables(), "clauses": clauses,
        "cnf": cnf.map(Path::to_string_lossy), "lrat": lrat.map(Path::to_string_lossy),
    });
    output.emit(&json, |text| {
        let size = format!(
            "{} variables, {} clauses",
            grouped(formula.variables() as u64),
            grouped(clauses)
        );
        writeln!(
            text,
            "the formula for cost {} at {} has {size}",
            question.cost,
            states_of(&question)
        )?;
        cnf.iter()
            .try_for_each(|path| writeln!(text, "formula: {}", path.display()))?;
        lrat.iter()
            .try_for_each(|path| writeln!(text, "proof: {}", path.display()))
    })?;
    Ok(verdict)
}

pub(super) fn states_of(
    &Question {
        w,
        t,
        domain,
        repeats,
        ..
    }: &Question,
) -> String {
    let kept = repeats.map_or(String::new(), |most| {
        format!(" with at most {}", counted(most, "repeat"))
    });
    format!("w = {w}, t = {t} on {domain}{kept}")
}
