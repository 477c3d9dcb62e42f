//! What moves, and how even the load is, as backends come and go.
//!
//! Every state's answer is put in one table, whatever its source. A pass over that table measures
//! each state and each loss of a backend. Then an outside function is asked again.

mod measure;
mod quotas;
mod report;

use std::path::Path;

use measure::Measure;
pub use report::{Load, Loss, MembershipReport, Orphan};

use crate::format::Source;
use crate::format::membership::{self as text, Lexicon};
use crate::function::owners::{Contradiction, Owners};
use crate::function::recheck::Answered;
use crate::function::{Oracle, Sampled};
use crate::job::{self, Estimate};
use crate::problem::backends::Fleet;
use crate::run::Run;
use crate::{Error, Result, Verdict};

/// A function, a size, and what is asked of it there.
pub struct Question<'a> {
    pub(crate) fleet: Fleet,
    /// A construction is applied to exact quotas.
    pub(crate) source: Source<'a, ()>,
    /// The bound on the excess.
    pub max_excess: Option<u32>,
    /// The bound on the imbalance.
    pub max_imbalance: Option<u32>,
    /// Whether the answer may depend on the order of the backends.
    pub ordered: bool,
}

impl Question<'_> {
    /// The memory for the report: its witnesses as rows, and as the lists of slots that are printed.
    fn report_bytes(&self) -> u64 {
        let (slots, backends) = (
            u64::from(self.fleet.slots),
            u64::from(self.fleet.backends()),
        );
        256 * slots + 1024 * (slots.min(backends * backends) + backends)
    }

    /// Refuses a bound that nothing would be held to.
    pub(crate) fn admit(&self) -> Result<()> {
        let fleet = &self.fleet;
        if self.max_excess.is_none() || fleet.pairs() > 0 {
            return Ok(());
        }
        let hint = match fleet.names.as_deref() {
            Some([name]) if Path::new(name).is_file() => {
                "; ‹backends› lists names with commas between, and does not read a file"
            }
            _ if fleet.backends() == 1 => "; give two or more ‹backends›",
            _ => "; give a lower ‹min_live›",
        };
        Err(Error::Input(format!(
            "‹max_excess› would test nothing: with {fleet}, no backend can be lost{hint}"
        )))
    }

    /// A table has none: it is read straight into the stored answers.
    fn oracle(&self) -> Result<Option<Oracle<'_, Lexicon<'_>>>> {
        let function = match &self.source {
            Source::Algo(algo, ()) => quotas::balancer(&self.fleet, algo)?,
            Source::Outside(function, ()) => function.clone(),
            Source::Table(..) => return Ok(None),
        };
        let protocol = Lexicon::new(&self.fleet);
        Ok(Some(Oracle { protocol, function }))
    }

    /// Room for the answers, if they fit beside all else that the run needs.
    pub(crate) fn blank(&self, run: &Run) -> Result<Owners> {
        let working = match self.oracle()? {
            Some(oracle) => oracle.function.bytes(&oracle.protocol),
            // A line with its cells.
            None => 16 * crate::format::text::longest_line(run) as u64,
        };
        Owners::new(&self.fleet, self.report_bytes() + working, run)
    }

    /// Checks every state and every pair, and returns the answers too.
    pub(crate) fn answer(&self, run: &Run) -> Result<(MembershipReport, Owners, Option<Sampled>)> {
        self.admit()?;
        let (fleet, spare, oracle) = (&self.fleet, self.report_bytes(), self.oracle()?);
        let held = Owners::bytes_for(fleet) + spare;
        let (mut owners, mut found) = (self.blank(run)?, None);
        if let Some(oracle) = &oracle {
            oracle.every(fleet.states(), held, run, |rank, answer| {
                owners.set(rank, answer);
                Ok(())
            })?;
        } else if let Source::Table(path, hints) = &self.source {
            let lexicon = Lexicon::new(fleet);
            found = text::read(path, hints.skip_lines, &lexicon, &mut owners, run)?;
            lexicon.note().inspect(|note| run.progress.note(note));
        }

        let tally = job::complete(&Measure::new(fleet, &owners, run), run)?;
        let (shown, bounds) = (tally.shown(fleet), [self.max_excess, self.max_imbalance]);
        let (report, mut sampled) = (MembershipReport::new(fleet, bounds, tally, &owners)?, None);
        if let Some(oracle) = &oracle {
            let answered = Answered {
                count: fleet.states(),
                state: &|rank| fleet.state(rank).live,
                answer: &|rank| owners.row(rank),
                shown,
                shuffled: !self.ordered,
                settled: report.verdict == Verdict::Violated,
                held,
            };
            match oracle.recheck(&answered, run)? {
                Ok(agreed) => sampled = agreed,
                Err(again) => {
                    let by_order = again.by_order;
                    let first = owners.contradiction(again.number, &again.state, &again.second);
                    found = first.map(|first| Contradiction { by_order, ..first });
                }
            }
            (oracle.protocol.note()).inspect(|note| run.progress.note(note));
        }
        Ok((report.unless(found), owners, sampled))
    }

    /// What the answer would cost, from a short trial. The time to read or store a table is left out.
    pub fn estimate(&self, run: &Run) -> Result<Estimate> {
        self.admit()?;
        let (fleet, spare) = (&self.fleet, self.report_bytes());
        let (states, held) = (fleet.states(), Owners::bytes_for(fleet) + spare);
        // The system allocates zeroed pages only when they are written, so a blank table takes no memory.
        let blank = self.blank(run)?;
        let mut apart = run.clone();
        apart.interrupted = Default::default();
        let mut total = Estimate::of(&Measure::new(fleet, &blank, &apart), 0..states, &apart)?;
        total.work = (fleet.pairs(), "pairs");
        match self.oracle()? {
            Some(oracle) => {
                let asking = oracle.trial(states, held, run)?;
                total.seconds += asking.seconds;
                total.bytes += asking.bytes;
                total.threads = total.threads.max(asking.threads);
                total.is_floor |= asking.is_floor;
            }
            None => (total.bytes, total.is_floor) = (total.bytes + held, true),
        }
        Ok(total)
    }
}
