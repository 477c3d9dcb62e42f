//! Whatever is signed can be checked, so a run asks the checker for its limits before it starts.
//!
//! The limits on w, t, pairs, `c`, `bins`, vectors and names are the same with no certificate, and
//! so are not here. The verifier counts more steps for a row of `claims` than the checker does, and
//! the checker itself reads a proof before that is stored.

use std::path::Path;

use wta_check::{Rejection, limits};

use super::Signing;
use crate::claims::Range;
use crate::format::shown;
use crate::function::{Algo, Function};
use crate::optimum::Bounds;
use crate::problem::fleet::Fleet;
use crate::{Domain, Error, Problem, Result};

fn refusal(why: impl std::fmt::Display) -> Error {
    Error::Limit(format!(
        "the checker would refuse the certificate: {why}. With ‹no_certificate› this limit does not apply"
    ))
}

fn ask<T>(problem: Problem, limit: impl FnOnce(u64, u64, wta_check::Domain) -> T) -> T {
    let domain = match problem.domain() {
        Domain::Multisets => wta_check::Domain::Multisets,
        Domain::Sets => wta_check::Domain::Sets,
        Domain::UpTo => wta_check::Domain::UpTo,
    };
    limit(problem.w().into(), problem.t().into(), domain)
}

/// What a run is about to store in a certificate.
#[derive(Clone, Copy)]
pub(crate) enum Planned<'a> {
    /// A table with a row for each state.
    Table(Problem),
    /// The sweep of a construction, or else of a table.
    Sweep(Problem, Option<&'a Algo>),
    /// A search for the least cost, or about this one cost.
    Optimum(Problem, Option<u32>),
    /// With the lists of owners that its table has, once that is known.
    Membership(&'a Fleet, u64),
    Claims(Range),
}

impl<'a> Planned<'a> {
    pub(crate) fn sweep(function: &'a Function) -> Self {
        match function {
            Function::Construction(built) => Self::Sweep(built.problem(), Some(&built.algo)),
            table => Self::Table(table.problem()),
        }
    }

    /// If the run `signs`, refuses what is past the checker's limits.
    pub(crate) fn admit(self, signs: bool) -> Result<()> {
        if !signs {
            return Ok(());
        }
        let answer: Result<(), Rejection> = match self {
            // Where a table fits, so do the histograms of its sweep.
            Self::Table(problem) | Self::Sweep(problem, None) => {
                problem.counts()?;
                ask(problem, limits::table)
            }
            // The cost of `sorted` is known. For the others, only [`file`] can tell.
            Self::Sweep(problem, Some(Algo::Sorted)) => {
                problem.counts()?;
                ask(problem, |w, t, domain| {
                    limits::sweep(w, t, domain, w.min(t))
                })
            }
            Self::Sweep(_, Some(_)) => Ok(()),
            Self::Optimum(problem, cost) => {
                // A search stores a table only for a cost that the trivial bounds leave open.
                let bounds = Bounds::trivial(problem);
                let open = bounds.lower()..bounds.upper();
                let may_store = cost.map_or(!open.is_empty(), |cost| open.contains(&cost));
                return Self::Table(problem).admit(may_store);
            }
            Self::Membership(fleet, lists) if fleet.is_wide => {
                limits::fleet(fleet.states(), lists * u64::from(fleet.replicas))
            }
            Self::Membership(fleet, _) => limits::membership(
                fleet.slots.into(),
                fleet.backends().into(),
                fleet.min_live.into(),
            ),
            Self::Claims(Range { w, t, bins, seeds }) => {
                let most = limits::MAX_CLAIM_PARAMETER;
                if u64::from(w.max(t).max(bins).max(seeds)) > most {
                    return Err(refusal(format!("a range goes past the limit of {most}")));
                }
                Ok(())
            }
        };
        answer.map_err(refusal)
    }
}

impl Signing {
    /// [`Planned::admit`], if a certificate is asked for.
    pub(crate) fn admit(&self, planned: Planned) -> Result<()> {
        planned.admit(self.place().is_some())
    }
}

/// Refuses a name that the checker would take for another file's signature.
pub(super) fn name(path: &Path) -> Result<()> {
    if path.extension().is_some_and(|end| end == "minisig") {
        let fault = "a name that ends in .minisig is for a signature";
        return Err(Error::Input(format!(
            "cannot write {}: {fault}",
            shown(path)
        )));
    }
    Ok(())
}

/// The last guard, for a size that only the result decides.
pub(super) fn file(kind: &str, bytes: &[u8]) -> Result<()> {
    limits::file(kind, bytes).map_err(refusal)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_of_claims_is_refused_only_past_the_limit_and_only_if_signed() {
        let range = |seeds| {
            Planned::Claims(Range {
                seeds,
                ..Range::NONE
            })
        };
        assert!(range(1024).admit(true).is_ok() && range(1025).admit(false).is_ok());
        assert!(matches!(range(1025).admit(true), Err(Error::Limit(_))));
    }
}
