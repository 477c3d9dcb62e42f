//! What moves, and how even the load is, as backends come and go.
//!
//! Every state's answer is stored, whatever its source. A pass over the answers measures each state
//! and each pair. Then an outside function is asked again, and a kept ring is taken on its walks.

mod findings;
mod history;
pub(crate) mod measure;
mod pass;
mod question;
mod quotas;
mod report;
mod skew;

use std::time::{Duration, Instant};

pub(crate) use findings::{Answer, Findings, Shift};
use pass::{Figures, Pass};
pub(crate) use question::Coverage;
pub use question::{Checks, Question};
pub use report::{Contradiction, Load, Loss, MembershipReport, Orphan};

use crate::format::membership::{self as text, Lexicon};
use crate::format::{Source, shown};
use crate::function::owners::{Mismatch, Owners};
use crate::function::recheck::Answered;
use crate::function::{Oracle, Sampled};
use crate::job::{Estimate, Job, Tally};
use crate::run::Run;
use crate::{Error, Result, Verdict};

/// How long the answers that came before a stop are searched for a violation.
const GRACE: Duration = Duration::from_millis(500);

type Asked<'a> = Option<Oracle<'a, Lexicon<'a>>>;

impl Question<'_> {
    /// Reads the functions that are tables, and returns two rows of the first that contradict each other.
    fn read_tables(&self, owners: &mut [Owners], run: &Run) -> Result<Option<Mismatch>> {
        let mut varied = None;
        for (place, (source, owners)) in self.sources().zip(owners).enumerate() {
            let Source::Table(path, hints) = source else {
                continue;
            };
            let lexicon = self.lexicon();
            match text::read(path, hints.skip_lines, &lexicon, owners, run)? {
                Some(found) if place > 0 => {
                    return Err(Error::Input(format!(
                        "{}: two rows differ for the live backends `{}`",
                        shown(path),
                        lexicon.brief(&found.asked[0])
                    )));
                }
                found => varied = varied.or(found),
            }
            lexicon.note().inspect(|note| run.progress.note(note));
        }
        Ok(varied)
    }

    /// Where the stage that starts at a rank ends. Each is asked and then measured.
    fn stage_end(&self, start: u64, owners: &[Owners]) -> u64 {
        let states = self.fleet.states();
        if self.fail_fast {
            let layer_end = self.fleet.starts().iter().find(|&&end| end > start);
            return (4 * start).max(1).min(layer_end.copied().unwrap_or(states));
        }
        // The first answer is the one that the others are kept as differences from.
        match start == 0 && owners.iter().any(|owners| owners.is_tight) {
            true => 1,
            false => states,
        }
    }

    /// A program that was not written for `history` fails on its first line, whatever the state.
    fn advised(&self, error: Error) -> Error {
        match error {
            Error::Input(fault) if self.bounds.history.and(self.source.command()).is_some() => {
                Error::Input(format!(
                    "{fault}\nUnder ‹history›, an empty line comes before each state. It means start afresh, and gets no answer."
                ))
            }
            error => error,
        }
    }

    /// Asks and measures, a stage at a time.
    fn survey(
        &self,
        oracles: &[Asked],
        owners: &mut [Owners],
        held: u64,
        run: &Run,
    ) -> Result<(Figures, Coverage)> {
        let (mut figures, mut start) = (Figures::default(), 0);
        while start < self.fleet.states() {
            let window = start..self.stage_end(start, owners);
            let asked = std::iter::zip(oracles, &mut *owners).try_for_each(|(oracle, owners)| {
                let store = |rank, answer: &[u32]| owners.set(rank, answer, run);
                oracle.as_ref().map_or(Ok(()), |oracle| {
                    oracle.stretch(window.clone(), held, run, store)
                })
            });
            let (is_stopped, mut measuring) = (matches!(asked, Err(Error::Stopped)), run.clone());
            match is_stopped {
                true => {
                    (measuring.interrupted, measuring.deadline) =
                        (Default::default(), Some(Instant::now() + GRACE))
                }
                false => asked.map_err(|error| self.advised(error))?,
            }
            start = window.end;
            let pass = Pass::new(&self.fleet, (&owners[0], owners.get(1)), window, &measuring);
            let (more, is_done) = pass.figures()?;
            figures.append(more);
            if is_stopped || !is_done {
                return Ok((figures, Coverage::Stopped));
            } else if self.fail_fast && self.bounds.are_broken_by(&figures) {
                return Ok((figures, Coverage::FailFast));
            }
        }
        Ok((figures, self.coverage))
    }

    /// Checks every state and every pair, and returns each function's answers too.
    pub(crate) fn answer(
        &self,
        run: &Run,
    ) -> Result<(MembershipReport, Vec<Owners>, Option<Sampled>)> {
        let (fleet, (mut owners, walks, held)) = (&self.fleet, self.blank(run)?);
        let oracles = self.sources().map(|source| self.oracle(source));
        let oracles = oracles.collect::<Result<Vec<_>>>()?;
        let mut varied = self.read_tables(&mut owners, run)?;
        let (figures, mut coverage) = self.survey(&oracles, &mut owners, held, run)?;
        let is_broken = self.bounds.are_broken_by(&figures);
        let (mut sampled, mut walk) = (None, None);
        if let Some(oracle) = oracles[0].as_ref().filter(|_| coverage == self.coverage) {
            let answered = Answered {
                count: fleet.states(),
                state: &|rank| fleet.state(rank).members,
                answer: &|rank| owners[0].row(rank),
                shown: figures.shown(),
                shuffled: !self.ordered,
                settled: is_broken,
                held,
            };
            match oracle.recheck(&answered, run)? {
                Ok(agreed) => sampled = agreed,
                Err(again) => {
                    let (first, by_order) = (owners[0].row(again.number), again.by_order);
                    let found = Mismatch::of(fleet, &again.state, &first, &again.second);
                    varied = found.map(|found| Mismatch { by_order, ..found });
                }
            }
            if let Some(walks) = walks.filter(|_| varied.is_none()) {
                let ring = (&*oracle.function, self.lexicon());
                match walks.play(ring, &owners[0], self.fail_fast, held, run) {
                    Err(Error::Stopped) => coverage = Coverage::Stopped,
                    played => walk = played?,
                }
            }
        }
        for note in oracles
            .iter()
            .flatten()
            .filter_map(|oracle| oracle.protocol.note())
        {
            run.progress.note(&note);
        }
        let is_violated = is_broken || varied.is_some() || walk.is_some();
        let verdict = match coverage {
            Coverage::Stopped if !is_violated || figures.imbalance.is_none() => {
                return Err(Error::Stopped);
            }
            _ if is_violated => Verdict::Violated,
            Coverage::Whole => Verdict::Holds,
            _ => Verdict::Inconclusive,
        };
        let findings = Findings::new(self, &figures, &owners, coverage, [varied, walk])?;
        Ok((
            MembershipReport::new(figures, findings, verdict)?,
            owners,
            sampled,
        ))
    }

    /// What the answer would cost, from a short trial. The time to read or store a table is left out.
    pub fn estimate(&self, run: &Run) -> Result<Estimate> {
        // Seconds to measure one owner of a fleet's answer, which a blank answer would not show.
        const PER_OWNER: f64 = 4e-9;
        // The system allocates zeroed pages only when they are written, so a blank table takes no memory.
        let (fleet, (mut blank, walks, held)) = (&self.fleet, self.blank(run)?);
        let (states, mut apart) = (fleet.states(), run.clone());
        blank[0].set(0, &vec![0; fleet.width()], run)?;
        blank[0].known.insert_range(..);
        apart.interrupted = Default::default();
        let pass = Pass::new(fleet, (&blank[0], None), 0..states, &apart);
        let mut total = Estimate::of(&pass, 0..pass.units(), &apart)?;
        total.work = (fleet.pairs(), "pairs");
        if fleet.is_wide {
            total.seconds += PER_OWNER * (states * fleet.width() as u64 / total.threads) as f64;
        }
        // Only the first function walks.
        let (mut bytes, mut lines) = (held, states + walks.map_or(0, |walks| walks.lines()));
        for source in self.sources() {
            match self.oracle(source)? {
                Some(oracle) => {
                    let asking = oracle.trial(states, held, run)?;
                    total.seconds += asking.seconds * lines as f64 / states as f64;
                    total.threads = total.threads.max(asking.threads);
                    total.is_floor |= asking.is_floor;
                    bytes = bytes.max(asking.bytes);
                }
                None => total.is_floor = true,
            }
            lines = states;
        }
        total.bytes += bytes;
        Ok(total)
    }
}
