//! A formula or a stored proof, written for other solvers and checkers.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use wta_check::Cause;
use wta_check::optimum::Question;

use crate::format::{Attachment, atomic, shown};
use crate::optimum::exchange::{Judged, Rejected, export_formula, export_proof};
use crate::optimum::{in_background, question};
use crate::run::Run;
use crate::{Error, Problem};

/// Which formula to export.
pub enum Subject<'a> {
    /// That for a problem and a cost, on the states with at most so many repeats.
    Question(Problem, u32, Option<u64>),
    /// That of a certificate's lower bound; and where its proof goes.
    Certificate(&'a Path, Option<&'a Path>),
}

/// The formula that was exported.
#[derive(Serialize)]
pub struct Exported {
    /// What it asks.
    pub formula: Question,
    /// How many variables it has.
    pub variables: i32,
    /// How many clauses it has.
    pub clauses: u32,
}

/// Writes the formula to `cnf`, and a certificate's proof where `subject` says.
pub fn export(subject: Subject, cnf: Option<&Path>, run: &Run) -> Judged<Exported> {
    let formula = match subject {
        Subject::Question(problem, cost, repeats) => {
            cnf.map(atomic::probe).transpose()?;
            question(problem, repeats, cost)
        }
        Subject::Certificate(certificate, lrat) => {
            let named = cnf.into_iter().chain(lrat).chain([certificate]);
            if named
                .tuple_combinations()
                .any(|(a, b)| atomic::same_file(a, b))
            {
                return Err(Error::Input(
                    "‹export_cnf›, ‹export_lrat› and ‹from› must name different files".into(),
                ));
            }
            cnf.into_iter().chain(lrat).try_for_each(atomic::probe)?;
            let (formula, proof) = match lower_bound(certificate, run)? {
                Ok(found) => found,
                Err(rejected) => return Ok(Err(rejected)),
            };
            for out in [cnf, lrat] {
                atomic::spare(Some(&proof), out)?;
            }
            lrat.map(|path| export_proof(&proof, path, run))
                .transpose()?;
            formula
        }
    };
    let (variables, clauses) = export_formula(formula, cnf, run)?;
    Ok(Ok(Exported {
        formula,
        variables,
        clauses,
    }))
}

/// The formula of a certificate and the file of its proof. The certificate is checked in full
/// first, so that what is exported is known to be good.
fn lower_bound(certificate: &Path, run: &Run) -> Judged<(Question, PathBuf)> {
    #[derive(Deserialize)]
    struct LowerBound {
        formula: Question,
        proof: Attachment,
    }
    let (path, pool) = (certificate.to_owned(), run.clone());
    let check = move || Ok(pool.install(|| wta_check::check(&path, None)));
    if let Err(rejection) = in_background(run, check)? {
        return match rejection.cause() {
            Cause::Unreadable => Err(Error::Input(rejection.to_string())),
            _ => Ok(Err(Rejected(format!(
                "{}: {rejection}",
                shown(certificate)
            )))),
        };
    }
    let bytes = std::fs::read(certificate).map_err(Error::io("read", certificate))?;
    let LowerBound { formula, proof } = serde_json::from_slice(&bytes).map_err(|_| {
        Error::Input(format!(
            "{} has no proof of a lower bound to export",
            shown(certificate)
        ))
    })?;
    Ok(Ok((
        formula,
        atomic::folder_of(certificate).join(proof.file),
    )))
}
