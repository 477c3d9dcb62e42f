//! Searching for the worst pair from Rust.

use super::{Assign, Verifier, assigner};
use crate::run::Run;
use crate::{Problem, Result, SearchReport, certificate, search};

impl Verifier {
    /// Bounds the switching cost from both sides, at any size.
    ///
    /// `effort` is counted work, so the result repeats exactly. 1,000 is about a second of one core.
    ///
    /// ```
    /// use wta_verify::{Construction, Domain, Problem, Verdict, Verifier};
    ///
    /// let problem = Problem::new(128, 128, Domain::Multisets)?;
    /// let report = Verifier::new().max_cost(99).search(problem, Construction::network(problem)?, 10)?;
    /// assert_eq!((report.verdict, report.upper), (Verdict::Holds, 99));
    /// assert_eq!(report.witness.unwrap().cost(), report.lower);
    /// # Ok::<(), wta_verify::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Self::verify`]. A [certificate](Self::certificate) is refused for any function but a
    /// [`Construction`](crate::Construction).
    pub fn search(
        &self,
        problem: Problem,
        function: impl Assign,
        effort: u64,
    ) -> Result<SearchReport> {
        let run = Run::new(self.threads, self.memory)?;
        let function = assigner(problem, &function)?;
        if let (Some((path, _)), None) = (&self.signing, &function.at_hand) {
            return Err(certificate::search::refusal(path));
        }
        let destination = self.destination()?;
        let (report, _) = search::search(&function, self.max_cost, Some(effort), &run)?;
        if let Some(destination) = destination {
            certificate::search::save(&destination, &report)?;
        }
        Ok(report)
    }
}
