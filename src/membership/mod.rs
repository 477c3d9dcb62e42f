//! What moves, and how even the load is, as backends come and go.
//!
//! Every state's answer is put in one table, whatever its source. A pass over that table measures
//! each state and each loss of a backend. Then an outside function is asked again.

mod evaluate;
mod measure;
mod recheck;
mod report;

use evaluate::Evaluate;
use measure::Measure;
pub use report::{Load, Loss, MembershipReport, Orphan};

use crate::format::membership::{self as text, Lexicon};
use crate::function::Algo;
use crate::function::owners::Owners;
use crate::function::program::{Program, Questions, child_bytes};
use crate::function::retest::RECHECKS;
use crate::job::Estimate;
use crate::problem::backends::Fleet;
use crate::run::Run;
use crate::{Result, job};

/// A Rust function from the live backends to the owner of each slot.
pub(crate) type Closure<'a> = &'a (dyn Fn(&[u32]) -> Vec<u32> + Sync);

/// The function under test.
pub enum Balancer<'a> {
    /// A construction, applied to exact quotas.
    Algo(Algo),
    Closure(Closure<'a>),
    /// A file, and how many lines to pass over at its start.
    Table(std::path::PathBuf, u64),
    Program(Program),
}

/// A function, a size, and what is asked of it there.
pub struct Question<'a> {
    pub(crate) fleet: Fleet,
    pub balancer: Balancer<'a>,
    pub(crate) max_excess: Option<u32>,
    pub(crate) max_imbalance: Option<u32>,
    /// Whether the answer may depend on the order of the backends.
    pub(crate) ordered: bool,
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

    /// Checks every state and every pair, and returns the answers too.
    pub(crate) fn answer(&self, run: &Run) -> Result<(MembershipReport, Owners)> {
        let (fleet, spare) = (&self.fleet, self.report_bytes());
        let measure = |owners: &Owners| {
            let tally = job::complete(&Measure::new(fleet, owners, run), run)?;
            let (shown, bounds) = (tally.shown(fleet), [self.max_excess, self.max_imbalance]);
            MembershipReport::new(fleet, bounds, tally, owners).map(|report| (shown, report))
        };
        match &self.balancer {
            Balancer::Algo(algo) => {
                let owners = Evaluate::construction(fleet, algo, spare, run)?.complete()?;
                Ok((measure(&owners)?.1, owners))
            }
            &Balancer::Closure(function) => {
                let owners = Evaluate::closure(fleet, function, spare, run)?.complete()?;
                let (shown, report) = measure(&owners)?;
                let ask = |passes: &recheck::Passes, accept: recheck::Accept| {
                    for (pass, states) in passes.iter().enumerate() {
                        for (place, live) in states.iter().enumerate() {
                            accept(pass, place, &evaluate::call(fleet, function, live)?);
                        }
                    }
                    Ok(())
                };
                let found = recheck::search(fleet, &owners, &shown, self.ordered, RECHECKS, ask)?;
                Ok((report.unless(found), owners))
            }
            Balancer::Table(path, skip_lines) => {
                // Two bits for each state, and a line with its cells.
                let reading =
                    fleet.states() / 4 + 16 * crate::format::text::longest_line(run) as u64;
                let mut owners = Owners::new(fleet, spare + reading, run)?;
                let lexicon = Lexicon::new(fleet);
                let found = text::read(path, *skip_lines, &lexicon, &mut owners, run)?;
                lexicon.note().inspect(|note| run.progress.note(note));
                Ok((measure(&owners)?.1.unless(found), owners))
            }
            Balancer::Program(program) => {
                let (lexicon, held) = (Lexicon::new(fleet), Owners::bytes_for(fleet) + spare);
                let mut owners = Owners::new(fleet, spare + child_bytes(&lexicon), run)?;
                program.ask_every(&lexicon, fleet.states(), held, run, |rank, answer| {
                    owners.set(rank, answer);
                    Ok(())
                })?;
                let (shown, report) = measure(&owners)?;
                let ask = |passes: &recheck::Passes, accept: recheck::Accept| {
                    let shares = passes
                        .iter()
                        .map(|pass| Questions::listed(pass, Vec::clone));
                    let (shares, run) = (shares.collect::<Vec<_>>(), run.unobserved());
                    program.ask(&lexicon, &shares, held, &run, |pass, place, answer| {
                        accept(pass, place, answer);
                        Ok(())
                    })
                };
                let rechecks = program.rechecks;
                let found = recheck::search(fleet, &owners, &shown, self.ordered, rechecks, ask)?;
                lexicon.note().inspect(|note| run.progress.note(note));
                Ok((report.unless(found), owners))
            }
        }
    }

    /// What the answer would cost, from a short trial. The time to read or store a table is left out.
    pub fn estimate(&self, run: &Run) -> Result<Estimate> {
        let (fleet, spare) = (&self.fleet, self.report_bytes());
        let (states, held) = (fleet.states(), Owners::bytes_for(fleet) + spare);
        // Memory that is only read stays shared, so a blank table costs nothing.
        let blank = Owners::new(fleet, spare, run)?;
        let mut apart = run.clone();
        apart.interrupted = Default::default();
        let mut total = Estimate::of(&Measure::new(fleet, &blank, &apart), 0..states, &apart)?;
        let (seconds, bytes) = match &self.balancer {
            Balancer::Algo(algo) => {
                let job = Evaluate::construction(fleet, algo, spare, run)?;
                let trial = Estimate::of(&job, 0..states, run)?;
                total.is_floor |= trial.is_floor;
                total.threads = total.threads.max(trial.threads);
                (trial.seconds, job::Job::bytes(&job))
            }
            Balancer::Program(program) => program.trial(&Lexicon::new(fleet), states, held, run)?,
            Balancer::Table(..) | Balancer::Closure(_) => {
                total.is_floor = true;
                (0.0, held)
            }
        };
        total.seconds += seconds;
        total.bytes += bytes;
        total.work = (fleet.pairs(), "pairs");
        Ok(total)
    }
}
