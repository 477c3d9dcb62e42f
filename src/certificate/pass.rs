//! A pass over one function that can be stopped, resumed and sharded, and what it may leave behind.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::checkpoint::Checkpoint;
use super::part::Part;
use super::{Destination, Identity, Signing};
use crate::format::{Source, atomic, shown};
use crate::function::{Algo, Function, Oracle, Sampled, Table, Whole};
use crate::job::{self, Coverage, Estimate, Job, Prefix, Shard, Tally};
use crate::run::{OVERHEAD, Run};
use crate::{Assigned, Error, Problem, Result, Verdict};

/// What a report takes for each worker: up to eight lists of w numbers, as JSON values and as text.
const REPORT_BYTES: u64 = 700;

/// The bytes of the function and its report together, if they fit.
fn require_report(function: &Function, run: &Run) -> Result<u64> {
    let problem = function.problem();
    let bytes = function.bytes() + REPORT_BYTES * u64::from(problem.w());
    run.require(bytes, &format!("a report on {problem}"))?;
    Ok(bytes)
}

/// How a long job is cut, in time and over machines.
#[derive(Clone, Debug, Default)]
pub struct Cuts {
    /// The file or folder in which progress is saved.
    pub checkpoint: Option<PathBuf>,
    /// How often it is saved.
    pub every: Duration,
    /// The one share to do.
    pub shard: Option<Shard>,
}

impl Cuts {
    fn span(&self, units: u64) -> Range<u64> {
        self.shard.map_or(0..units, |shard| shard.span(units))
    }

    /// Where the result and the checkpoint go, for a job whose files are named `stem`.
    pub(crate) fn files(
        &self,
        stem: &str,
        job: &impl Serialize,
        signing: &Signing,
    ) -> Result<(Option<Destination>, Option<PathBuf>)> {
        let stem = stem.to_owned() + &self.shard.map(Shard::suffix).unwrap_or_default();
        let destination = signing.destination(&stem)?;
        let name = format!("{stem}.wta.checkpoint");
        let checkpoint = self
            .checkpoint
            .as_deref()
            .map(|given| atomic::file_or_in_folder(given, &name))
            .transpose()?;
        if let Some(destination) = &destination {
            if checkpoint
                .as_ref()
                .is_some_and(|path| atomic::same_file(path, &destination.path))
            {
                return Err(Error::Input(format!(
                    "‹out› and ‹checkpoint› both name {}",
                    shown(&destination.path)
                )));
            }
            self.shard
                .map(|shard| destination.spare_other_shards(job, shard))
                .transpose()?;
        }
        Ok((destination, checkpoint))
    }
}

/// A function to go over, and where the outcome goes.
pub struct Pass {
    /// The function.
    pub source: Source<'static>,
    /// Where the certificate or the part goes.
    pub signing: Signing,
    /// The checkpoint and the shard.
    pub cuts: Cuts,
}

/// All that is known when a pass ends, besides its figures.
pub struct Ending {
    /// What was asked.
    pub job: Identity,
    /// How much of it was done.
    pub coverage: Coverage,
    /// The certificate or the part.
    pub written: Option<PathBuf>,
    /// The file that the pass can resume from.
    pub checkpoint: Option<PathBuf>,
    /// What the user calls the tasks, if not by number.
    pub names: Vec<String>,
    /// How far an outside function was asked twice.
    pub sampled: Option<Sampled>,
}

impl Ending {
    /// For a pass that wrote to `destination`, with nothing more known of its function.
    pub(super) fn new(
        job: Identity,
        coverage: Coverage,
        destination: Option<&Destination>,
    ) -> Self {
        let written = destination.map(|destination| destination.path.clone());
        Self {
            job,
            coverage,
            written,
            checkpoint: None,
            names: Vec::new(),
            sampled: None,
        }
    }

    /// Asks an outside function again, and notes what the report needs of the function.
    pub(super) fn confirmed(
        self,
        tally: &impl Conclude,
        function: &Whole,
        run: &Run,
    ) -> Result<Self> {
        let settled = tally.violates(&self.job) || matches!(self.coverage, Coverage::Stopped(_));
        Ok(Self {
            names: function.names().to_vec(),
            sampled: function.confirm(&tally.evidence(), settled, run)?,
            ..self
        })
    }
}

/// A tally that becomes a result without its function, as it must in a merge. Its JSON is stored in
/// files, so it must not change.
pub(super) trait Conclude: Tally + Serialize + DeserializeOwned {
    /// The kind of job, in checkpoints and parts.
    const KIND: &str;
    type Outcome;

    /// Whether it has a counterexample to what `job` asks.
    fn violates(&self, job: &Identity) -> bool;

    /// The assignments that it shows, so that they can be evaluated again.
    fn evidence(&self) -> Vec<&Assigned>;

    /// Evaluates again what a tally from a file shows. The error completes "it ...".
    fn confirm(&self, assign: impl Fn(&[u32]) -> Result<Vec<u32>>) -> Result<(), String> {
        let is_true = |shown: &Assigned| {
            assign(&shown.tasks).is_ok_and(|assignment| assignment == shown.assignment)
        };
        match self.evidence().into_iter().find(|shown| !is_true(shown)) {
            Some(shown) => Err(format!(
                "shows an assignment for {:?} that the function does not make",
                shown.tasks
            )),
            None => Ok(()),
        }
    }

    /// There is a `destination` only where the tally is fit for a certificate.
    fn conclude(
        self,
        job: &Identity,
        coverage: Coverage,
        destination: Option<&Destination>,
    ) -> Result<Self::Outcome>;
}

/// Looks for a violation in a span ahead of the pass, and returns it with the units that it took.
pub(super) type Scout<'a, T> = &'a dyn Fn(Range<u64>) -> Result<Option<(T, u64)>>;

/// A job, and what it is about.
pub(super) struct Work<'a, J: Job> {
    pub job: &'a J,
    pub function: &'a Whole<'a>,
    pub max_cost: Option<u32>,
    /// With a scout, the first violation ends the pass.
    pub fail_fast: Option<Scout<'a, J::Tally>>,
}

impl Pass {
    /// The function, once it is known that there is somewhere to write.
    pub(super) fn load(&self, run: &Run) -> Result<Whole<'static>> {
        if let Some(given) = &self.cuts.checkpoint {
            atomic::probe_place(given, self.source.file())?;
        }
        let function = self.signing.load(&self.source, run)?;
        require_report(&function, run)?;
        Ok(function)
    }

    /// What the pass would cost. `trial` makes the job, and hands it to [`Self::trial`].
    pub(super) fn estimate(
        &self,
        run: &Run,
        trial: impl FnOnce(&Function) -> Result<Estimate>,
    ) -> Result<(Problem, Estimate)> {
        let ((seconds, bytes), function) = match &self.source {
            Source::Outside(function, problem) => {
                let oracle = Oracle {
                    protocol: *problem,
                    function: function.clone(),
                };
                let states = problem.counts()?.states;
                let asking = oracle.trial(states, Table::bytes_for(*problem), run)?;
                // The pass itself takes about as long on any function.
                let stand_in = Source::Algo(Algo::Sorted, *problem);
                ((asking.seconds, asking.bytes), stand_in.load(run)?)
            }
            source => ((0.0, 0), source.load(run)?),
        };
        let report = require_report(&function, run)?;
        let mut estimate = trial(&function)?;
        estimate.seconds += seconds;
        estimate.bytes = estimate.bytes.max(report + OVERHEAD) + bytes;
        Ok((function.problem(), estimate))
    }

    pub(super) fn trial(&self, job: &impl Job, run: &Run) -> Result<Estimate> {
        Estimate::of(job, self.cuts.span(job.units()), run)
    }

    pub(super) fn run<J: Job<Tally: Conclude>>(
        &self,
        work: &Work<J>,
        run: &Run,
    ) -> Result<(<J::Tally as Conclude>::Outcome, Ending)> {
        let (function, shard) = (work.function, self.cuts.shard);
        let (description, table) = function.stage(self.signing.folder()?.as_deref(), run)?;
        let job = Identity::new(
            J::Tally::KIND,
            description,
            function.problem(),
            work.max_cost,
        );
        let (destination, checkpoint) = self.cuts.files(&job.stem()?, &job, &self.signing)?;
        let (tally, coverage) = self.advance(work, &job, checkpoint.as_deref(), run)?;

        let destination = destination.filter(|_| match coverage {
            Coverage::Whole | Coverage::Part(_) => true,
            // A shard's first clique need not be the whole job's first, so a shard that ends early signs
            // nothing.
            Coverage::Settled => shard.is_none(),
            Coverage::Stopped(_) | Coverage::FailedFast(_) => false,
        });
        let ending = Ending {
            checkpoint,
            ..Ending::new(job, coverage, destination.as_ref())
        };
        let ending = ending.confirmed(&tally, function, run)?;
        if let Some(destination) = &destination {
            destination.attach(table);
            if let Some(shard) = shard {
                let verdict = if tally.violates(&ending.job) {
                    Verdict::Violated
                } else {
                    Verdict::Part
                };
                destination.write_part(&Part {
                    verdict,
                    job: &ending.job,
                    shard,
                    tally: &tally,
                })?;
            }
        }
        let certificate = destination.as_ref().filter(|_| shard.is_none());
        Ok((tally.conclude(&ending.job, coverage, certificate)?, ending))
    }

    /// Does as much as the run allows, from and to the checkpoint at `path`.
    fn advance<J: Job<Tally: Conclude>>(
        &self,
        work: &Work<J>,
        identity: &Identity,
        path: Option<&Path>,
        run: &Run,
    ) -> Result<(J::Tally, Coverage)> {
        let (job, span) = (work.job, self.cuts.span(work.job.units()));
        let share = |units: u64| units as f64 / (span.end - span.start) as f64;
        let confirm = |done: &Prefix<J::Tally>| {
            if !(span.start..=span.end).contains(&done.next) {
                return Err("it is damaged: its position is outside the run".into());
            }
            let assign = |tasks: &[u32]| {
                let tasks = work.function.problem().state(tasks)?;
                Ok(work.function.assigned_within(&tasks, run)?.assignment)
            };
            done.tally
                .confirm(assign)
                .map_err(|why| format!("it {why}"))
        };
        let (checkpoint, saved) = path
            .map(|path| Checkpoint::open(path, identity, self.cuts.shard, confirm))
            .transpose()
            // If the run was stopped during the evaluation, report the stop and do not blame the file.
            .or_else(|error| run.proceed().and(Err(error)))?
            .unzip();
        let saved = saved.flatten();
        // A resumed run skips the probe. Otherwise short runs would each repeat it and never advance.
        let scout = work.fail_fast.filter(|_| saved.is_none());
        let mut done = saved.unwrap_or(Prefix {
            next: span.start,
            tally: J::Tally::default(),
        });
        let save = |done: &Prefix<J::Tally>| checkpoint.iter().try_for_each(|file| file.save(done));
        save(&done)?;
        let behind = done.next - span.start;
        if let Some(path) = path.filter(|_| behind > 0) {
            run.progress.note(&format!(
                "resuming at {} from {}",
                job::percent(share(behind)),
                shown(path)
            ));
        }
        if let Some((tally, units)) = scout
            .map(|scout| scout(span.clone()))
            .transpose()?
            .flatten()
        {
            return Ok((tally, Coverage::FailedFast(share(units))));
        }

        let has_failed = |tally: &J::Tally| work.fail_fast.is_some() && tally.violates(identity);
        if !has_failed(&done.tally) {
            let (unit, weight) = job.measure();
            run.progress
                .begin(unit, behind * weight, (span.end - span.start) * weight);
            let (mut last_save, mut violated) = (Instant::now(), false);
            let (every, go_on) = (self.cuts.every, work.fail_fast.is_none());
            let driven = job::drive(job, done, span.end, run, |done| {
                if !violated && done.tally.violates(identity) {
                    violated = true;
                    run.progress.remark("violated; Ctrl-C shows where");
                }
                if last_save.elapsed() >= every {
                    save(done)?;
                    last_save = Instant::now();
                }
                Ok(go_on || !violated)
            });
            run.progress.end();
            done = driven?;
            save(&done)?;
        }
        let coverage = match self.cuts.shard {
            _ if has_failed(&done.tally) => Coverage::FailedFast(share(done.next - span.start)),
            _ if job.settled(&done.tally) => Coverage::Settled,
            _ if done.next < span.end => Coverage::Stopped(share(done.next - span.start)),
            Some(shard) => Coverage::Part(shard),
            None => Coverage::Whole,
        };
        Ok((done.tally, coverage))
    }
}
