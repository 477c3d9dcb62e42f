//! What is asked of a function, and what cannot be asked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::history::Walks;
use super::quotas;
use crate::format::Source;
use crate::format::membership::{KeysFile, Lexicon};
use crate::function::Oracle;
use crate::function::owners::Owners;
use crate::problem::fleet::{Decimal, Fleet};
use crate::run::Run;
use crate::{Error, Result};

const MAX_HISTORY: u32 = 64;
const MAX_SKEW: u32 = 1_000_000_000;

/// The bounds, and how the function is asked.
#[derive(Clone, Debug, Default)]
pub struct Checks {
    /// The bound on the excess.
    pub max_excess: Option<u32>,
    /// The bound on the imbalance.
    pub max_imbalance: Option<u32>,
    /// The bound on the skew.
    pub max_skew: Option<f64>,
    /// The bound on the keys that differ from a second function's: 0 unless given.
    pub max_differing: Option<u32>,
    /// The most steps of the walks that a kept ring is taken on.
    pub history: Option<u32>,
    /// Whether the answer may depend on the order of the backends.
    pub ordered: bool,
    /// Whether the first violation ends the run.
    pub fail_fast: bool,
    /// How many pairs to check, in place of all.
    pub sample: Option<u64>,
    /// What picks them.
    pub seed: u64,
}

/// What a report is held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub excess: Option<u32>,
    pub imbalance: Option<u32>,
    pub skew: Option<Decimal>,
    /// Given just when there is a second function.
    pub differing: Option<u32>,
    pub history: Option<u32>,
}

/// How much of a question was checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Coverage {
    Whole,
    Sampled,
    /// As far as the first violation.
    FailFast,
    /// As far as a time limit or a signal.
    Stopped,
    /// In search of a first violation, the states with as many changes as there was room for.
    Memory,
}

/// A function, a fleet, and what is asked of it there.
pub struct Question<'a> {
    pub(crate) fleet: Arc<Fleet>,
    /// A construction is applied to exact quotas.
    pub(crate) source: Source<'a, ()>,
    pub(crate) against: Option<Source<'a, ()>>,
    pub(crate) bounds: Bounds,
    /// What a run that goes to its end covers.
    pub(crate) coverage: Coverage,
    pub(super) ordered: bool,
    pub(super) fail_fast: bool,
    keys: Option<KeysFile>,
    /// The files of backends and keys, which no certificate may replace.
    pub(crate) inputs: Vec<PathBuf>,
    /// The memory of a sample.
    listed_bytes: u64,
}

/// Refuses a bound that nothing would be held to, and a function that cannot be asked so.
fn admit(fleet: &Fleet, sources: [Option<&Source<()>>; 2], checks: &Checks) -> Result<(), String> {
    let pairless = [
        ("‹max_excess›", checks.max_excess.is_some()),
        ("‹history›", checks.history.is_some()),
        ("‹sample›", checks.sample.is_some()),
    ];
    if let Some((setting, _)) = pairless.iter().find(|given| given.1 && fleet.pairs() == 0) {
        let hint = match fleet.names.as_deref() {
            Some([name]) if Path::new(name).is_file() => {
                "‹backends› lists names with commas between, and does not read a file as ‹fleet› does"
            }
            _ if fleet.max_down == 0 => "give a higher ‹max_down›",
            _ if fleet.backends() == 1 => "give two or more ‹backends›",
            _ => "give a lower ‹min_live›",
        };
        return Err(format!(
            "{setting} would test nothing: with {fleet}, no backend can be lost; {hint}"
        ));
    }
    let sets = fleet.eligible.iter().flat_map(|eligible| &eligible.sets);
    let most_eligible = sets
        .map(|set| set.len() as u32)
        .max()
        .unwrap_or(fleet.backends());
    let has_algo = sources
        .iter()
        .flatten()
        .any(|source| source.algo().is_some());
    let fault = if checks.max_imbalance.is_some() && !fleet.has_shares() {
        "‹max_imbalance› does not apply: with replicas or eligible backends, a share is not defined; use ‹max_skew›"
    } else if checks.max_skew.is_some() && most_eligible <= fleet.replicas {
        "‹max_skew› would test nothing: every backend that may own a key must own it"
    } else if checks.max_differing.is_some() && sources[1].is_none() {
        "‹max_differing› would test nothing without a second function, from ‹against›"
    } else if has_algo && (!fleet.has_shares() || fleet.spread) {
        "‹algo› has no quotas with ‹replicas›, eligible backends or ‹spread›"
    } else if checks.history.is_some() && !matches!(sources[0], Some(Source::Outside(..))) {
        "‹history› needs a program that keeps its ring: a table or a construction has none"
    } else if checks
        .history
        .is_some_and(|steps| !(1..=MAX_HISTORY).contains(&steps))
    {
        &format!("‹history› must be from 1 to {MAX_HISTORY} steps")
    } else if checks.sample == Some(0) {
        "‹sample› must be at least 1 pair"
    } else {
        return Ok(());
    };
    Err(fault.into())
}

impl<'a> Question<'a> {
    /// `against` is a second function, whose answers are compared with the first's.
    pub fn new(
        source: Source<'a, ()>,
        against: Option<Source<'a, ()>>,
        mut fleet: Fleet,
        checks: Checks,
        run: &Run,
    ) -> Result<Self> {
        if against.is_some() || checks.max_skew.is_some() || checks.history.is_some() {
            fleet.widen().map_err(Error::Input)?;
        }
        let skew = checks.max_skew.map(|bound| {
            let fit = Decimal::new(bound, MAX_SKEW).filter(|&fit| fit >= Decimal::ONE);
            fit.ok_or(Error::Input(format!(
                "‹max_skew› must be from 1 to {MAX_SKEW}, with at most three decimals, not {bound}"
            )))
        });
        let (skew, sources) = (skew.transpose()?, [Some(&source), against.as_ref()]);
        admit(&fleet, sources, &checks).map_err(Error::Input)?;
        let listed_bytes = checks.sample.map_or(0, |pairs| fleet.sample_bytes(pairs));
        if let Some(pairs) = checks.sample {
            run.require(listed_bytes, &format!("a sample of {pairs} pairs"))?;
            fleet.sample(pairs, checks.seed);
        }
        let has_program = sources
            .iter()
            .flatten()
            .any(|source| source.command().is_some());
        let keys = fleet.keys.clone().filter(|_| has_program);
        let mut question = Self {
            bounds: Bounds {
                excess: checks.max_excess,
                imbalance: checks.max_imbalance,
                skew,
                differing: against.as_ref().map(|_| checks.max_differing.unwrap_or(0)),
                history: checks.history,
            },
            fleet: fleet.into(),
            source,
            against,
            coverage: checks.sample.map_or(Coverage::Whole, |_| Coverage::Sampled),
            ordered: checks.ordered,
            fail_fast: checks.fail_fast,
            keys: keys.map(KeysFile::new).transpose()?,
            inputs: Vec::new(),
            listed_bytes,
        };
        if checks.fail_fast && checks.sample.is_none() && question.admit_size(run).is_err() {
            question.keep_what_fits(run)?;
        }
        Ok(question)
    }

    /// A violation may lie among the first states of a fleet that is too large as a whole.
    fn keep_what_fits(&mut self, run: &Run) -> Result<()> {
        let deepest = self.fleet.deepest(self.room(run)?);
        if let Some(depth) = deepest.filter(|&depth| depth > 0 && depth < self.fleet.depth()) {
            run.progress.note(&format!(
                "only the states with at most {depth} changes fit, so this run may find a violation, but cannot hold"
            ));
            (self.fleet, self.coverage) = (self.fleet.within(depth).into(), Coverage::Memory);
        }
        Ok(())
    }

    /// Tells of a file that the backends or the keys came from. It is never replaced, and a command
    /// in a report names it if it is a plain list of the keys.
    pub fn came_from(&mut self, path: &Path) {
        self.keys.iter_mut().for_each(|keys| keys.prefer(path));
        self.inputs.push(path.to_owned());
    }

    pub(crate) fn lexicon(&self) -> Lexicon<'_> {
        let mut lexicon = Lexicon::new(&self.fleet);
        (lexicon.keys, lexicon.has_ring) = (self.keys.as_ref(), self.bounds.history.is_some());
        lexicon
    }

    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source<'a, ()>> {
        std::iter::once(&self.source).chain(&self.against)
    }

    /// A table has none: it is read straight into the stored answers.
    pub(super) fn oracle(
        &self,
        source: &Source<'a, ()>,
    ) -> Result<Option<Oracle<'_, Lexicon<'_>>>> {
        let function = match source {
            Source::Algo(algo, ()) => quotas::balancer(&self.fleet, algo)?,
            Source::Outside(function, ()) => function.clone(),
            Source::Table(..) => return Ok(None),
        };
        let protocol = self.lexicon();
        Ok(Some(Oracle { protocol, function }))
    }

    /// The memory for the fleet, and for the report: its witnesses as rows, and as they are printed.
    pub(super) fn report_bytes(&self) -> u64 {
        let fleet = &self.fleet;
        let (width, backends) = (fleet.width() as u64, u64::from(fleet.backends()));
        if !fleet.is_wide {
            return 256 * width
                + 1024 * (width.min(backends * backends) + backends)
                + self.listed_bytes;
        }
        let keys = fleet.keys.iter().flat_map(|keys| keys.iter());
        let sets = fleet.eligible.iter().flat_map(|eligible| &eligible.sets);
        let sizes =
            (keys.map(|key| 160 + 4 * key.len())).chain(sets.map(|set| 160 + 96 * set.len()));
        64 * width + 2048 * backends + sizes.sum::<usize>() as u64 + self.listed_bytes
    }

    /// The memory that one thread takes to ask or to read.
    fn working_bytes(&self, run: &Run) -> Result<u64> {
        let bytes = |source| match self.oracle(source)? {
            Some(oracle) => Ok(oracle.function.bytes(&oracle.protocol)),
            // A line with its cells.
            None => Ok(16 * crate::format::text::longest_line(run) as u64),
        };
        self.sources()
            .map(bytes)
            .try_fold(0, |most, bytes: Result<u64>| Ok(bytes?.max(most)))
    }

    /// The test of whether the answers of so many states fit beside all else.
    fn room(&self, run: &Run) -> Result<impl Fn(u64) -> Result<()>> {
        let (fleet, other) = (&self.fleet, self.report_bytes() + self.working_bytes(run)?);
        let what = format!("holding the {} states of {fleet}", fleet.states());
        let functions = self.sources().count() as u64;
        Ok(move |states| {
            run.require(
                functions * Owners::least_bytes(fleet, states) + other,
                &what,
            )
        })
    }

    pub(crate) fn admit_size(&self, run: &Run) -> Result<()> {
        self.fleet.admit(self.room(run)?)
    }

    /// Room for each function's answers, the walks, and the most memory that all this takes.
    pub(super) fn blank(&self, run: &Run) -> Result<(Vec<Owners>, Option<Walks>, u64)> {
        self.admit_size(run)?;
        let (fleet, functions) = (&self.fleet, self.sources().count() as u64);
        let (least, working) = (
            Owners::least_bytes(fleet, fleet.states()),
            self.working_bytes(run)?,
        );
        let (mut other, mut walks) = (self.report_bytes(), None);
        if let Some(steps) = self.bounds.history {
            other = other.saturating_add(Walks::bytes(fleet, steps));
            let all = other.saturating_add(working + functions * least);
            run.require(all, "numbering the walks of ‹history›")?;
            walks = Some(Walks::new(fleet, steps, run)?);
        }
        // Answers that are kept as differences may take all the rest, so the threads' share comes first.
        let threads = (working * run.threads() as u64)
            .min(run.budget() / 4)
            .max(working);
        let room = (run.budget().saturating_sub(other + threads) / functions).max(least);
        let owners: Vec<_> = self.sources().map(|_| Owners::new(fleet, room)).collect();
        let held = other + owners.iter().map(|owners| owners.bytes).sum::<u64>();
        Ok((owners, walks, held))
    }
}
