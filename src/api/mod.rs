//! Verifying a function from Rust.

#[doc(hidden)]
pub mod commands;
mod membership;
mod search;

use std::path::PathBuf;

pub use membership::*;

use crate::certificate::{self, Destination, Signer};
use crate::function::{Assigner, Function, local};
use crate::run::Run;
use crate::{Construction, Error, Problem, Report, Result, sweep};

mod private {
    /// Nobody outside can name this, and so nobody can claim to be a construction.
    pub struct Token;
}

/// An assignment function. Closures and [`Construction`] have it already.
///
/// ```
/// use wta_verify::{Assign, Domain, Problem, verify};
///
/// struct Descending;
///
/// impl Assign for Descending {
///     fn assign(&self, tasks: &[u32]) -> Vec<u32> {
///         tasks.iter().rev().copied().collect()
///     }
/// }
///
/// assert_eq!(verify(Problem::new(4, 3, Domain::Multisets)?, Descending)?.switching_cost, 2);
/// # Ok::<(), wta_verify::Error>(())
/// ```
pub trait Assign: Sync {
    /// The task of each worker in the state `tasks`, which is ascending. Tasks count from 1, and 0
    /// is an idle worker. On [`Domain::UpTo`](crate::Domain::UpTo) the idle workers may be left off.
    fn assign(&self, tasks: &[u32]) -> Vec<u32>;

    #[doc(hidden)]
    fn construction(&self, _: private::Token) -> Option<&Construction> {
        None
    }
}

impl<F: Fn(&[u32]) -> Vec<u32> + Sync> Assign for F {
    fn assign(&self, tasks: &[u32]) -> Vec<u32> {
        self(tasks)
    }
}

/// Panics if `tasks` is not a state, where [`Construction::assign`] returns an error.
impl Assign for Construction {
    fn assign(&self, tasks: &[u32]) -> Vec<u32> {
        Construction::assign(self, tasks).unwrap_or_else(|error| panic!("{error}"))
    }

    fn construction(&self, _: private::Token) -> Option<&Construction> {
        Some(self)
    }
}

impl Assign for &Construction {
    fn assign(&self, tasks: &[u32]) -> Vec<u32> {
        Assign::assign(*self, tasks)
    }

    fn construction(&self, _: private::Token) -> Option<&Construction> {
        Some(self)
    }
}

fn assigner(problem: Problem, function: &impl Assign) -> Result<Assigner<'_>> {
    Ok(match function.construction(private::Token) {
        Some(construction) if construction.problem() == problem => {
            Assigner::at_hand(Function::Construction(construction.clone()))
        }
        Some(other) => {
            return Err(Error::Input(format!(
                "the construction was built for {}, not for {problem}",
                other.problem()
            )));
        }
        None => Assigner::outside(local::closure(|tasks| function.assign(tasks)), problem),
    })
}

/// Checks every state and every adjacent pair: [`Verifier::verify`] with the default settings.
pub fn verify(problem: Problem, function: impl Assign) -> Result<Report> {
    Verifier::new().verify(problem, function)
}

/// Settings for a verification.
///
/// ```
/// use wta_verify::{Domain, Problem, Verdict, Verifier};
///
/// let problem = Problem::new(4, 6, Domain::Multisets)?;
/// let report = Verifier::new().max_cost(3).threads(2).verify(problem, |tasks: &[u32]| tasks.to_vec())?;
/// assert_eq!(report.verdict, Verdict::Violated);
/// assert_eq!(report.witness.unwrap().cost(), 4);
/// # Ok::<(), wta_verify::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Verifier {
    max_cost: Option<u32>,
    threads: Option<usize>,
    memory: Option<u64>,
    /// The certificate, and the secret key.
    signing: Option<(PathBuf, PathBuf)>,
}

impl Verifier {
    /// No bound on the cost, every core, 1 GiB or what a container allows, and no certificate.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a switching cost above `cost` a violation.
    pub fn max_cost(self, cost: u32) -> Self {
        Self {
            max_cost: Some(cost),
            ..self
        }
    }

    /// How many threads call the function and compare its answers.
    pub fn threads(self, threads: usize) -> Self {
        Self {
            threads: Some(threads),
            ..self
        }
    }

    /// The most memory to use, in bytes. A function that is not built in is stored whole.
    pub fn memory(self, bytes: u64) -> Self {
        Self {
            memory: Some(bytes),
            ..self
        }
    }

    /// Writes a certificate to `path`, signed with the minisign secret key in the file `key`.
    ///
    /// The signature and the function's table go beside it. The password of an encrypted key is
    /// read from the environment variable `WTA_VERIFY_PASSWORD`.
    pub fn certificate(self, path: impl Into<PathBuf>, key: impl Into<PathBuf>) -> Self {
        Self {
            signing: Some((path.into(), key.into())),
            ..self
        }
    }

    /// Checks every state and every adjacent pair.
    ///
    /// A function that leaves tasks unassigned, or costs too much, gets a report whose
    /// [`verdict`](Report::verdict) says so.
    ///
    /// # Errors
    ///
    /// - [`Error::Panicked`], with the first state that the function panics on.
    /// - [`Error::NotMemoryless`], if a state that is asked again gets another answer.
    /// - [`Error::Input`], for an answer of the wrong length or a construction of another problem.
    /// - [`Error::Limit`], at once, if the problem is too large.
    pub fn verify(&self, problem: Problem, function: impl Assign) -> Result<Report> {
        problem.counts()?;
        let run = Run::new(self.threads, self.memory)?;
        let destination = self.destination()?;
        let algo = function.construction(private::Token).map(|own| &own.algo);
        certificate::Planned::Sweep(problem, algo).admit(destination.is_some())?;
        let own = assigner(problem, &function)?.whole(&run)?;
        let report = sweep::verify(&own, self.max_cost, &run)?;
        let witness = report.witness.iter();
        let shown = witness.flat_map(|pair| [&pair.from, &pair.to]);
        own.confirm(&Vec::from_iter(shown.chain(&report.failure)), false, &run)?;
        if let Some(destination) = destination {
            let (function, table) = own.stage(Some(destination.folder()), &run)?;
            destination.attach(table);
            certificate::sweep::write(&destination, &function, &report)?;
        }
        Ok(report)
    }

    fn destination(&self) -> Result<Option<Destination>> {
        let Some((path, key)) = &self.signing else {
            return Ok(None);
        };
        let password = || {
            std::env::var("WTA_VERIFY_PASSWORD").map_err(|_| {
                Error::Input(format!(
                    "the key {} needs a password; set WTA_VERIFY_PASSWORD",
                    crate::format::shown(key)
                ))
            })
        };
        Destination::new(path.clone(), || Signer::load(key, password)).map(Some)
    }
}
