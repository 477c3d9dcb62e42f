//! Running a job that can be stopped, resumed and sharded, and deciding what it may leave behind.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::function::FunctionArgs;
use super::resources::seconds;
use crate::certificate::Destination;
use crate::certificate::Signing;
use crate::cli::ending::{Conclude, Coverage, Ending};
use crate::cli::output::Output;
use crate::cli::{dry_run, show};
use crate::format::Source;
use crate::format::Staged;
use crate::format::atomic;
use crate::function::Function;
use crate::job::part::{Part, Signed};
use crate::job::{self, Checkpoint, Identity, Job, Prefix, Shard, Tally};
use crate::run::Run;
use crate::{Construction, Domain, Error, Result, Verdict};

#[derive(clap::Args)]
#[command(next_help_heading = "Long runs")]
pub(crate) struct Long {
    /// Save progress in this file or folder, and resume from it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// How often to save
    #[arg(long, value_name = "SECONDS", default_value = "3", value_parser = seconds, requires = "checkpoint")]
    checkpoint_every: Duration,
    /// Do one share, for `merge` to join: K/N, or auto under Slurm or mpirun; auto:1-100 names a resubmitted array
    #[arg(long, value_name = "K/N", value_parser = shard_from)]
    shard: Option<Shard>,
    /// Print the size, the memory and an estimate of the time, and verify nothing
    #[arg(long)]
    dry_run: bool,
    /// In a dry run, the seconds and bytes that asking a program for every state would add.
    #[arg(skip)]
    asking: (f64, u64),
}

pub(crate) fn shard_from(text: &str) -> Result<Shard> {
    Shard::parse(text, &|name| std::env::var(name).ok())
}

/// A job, and what it is about.
pub(crate) struct Work<'a, J> {
    pub job: &'a J,
    pub function: &'a Function,
    pub max_cost: Option<u32>,
    pub run: &'a Run,
}

/// The name of a job's files.
pub(crate) fn job_stem(job: &Identity) -> Result<String> {
    let prefix = if job.kind == "sweep" {
        String::new()
    } else {
        format!("{}-", job.kind)
    };
    Ok(prefix + &job.function.stem(job.problem()?))
}

impl Long {
    /// The function, once it is known that there is somewhere to write: a program can take hours to answer.
    pub fn load(
        &mut self,
        function: &FunctionArgs,
        domain: Domain,
        signing: &Signing,
        run: &Run,
    ) -> Result<Function> {
        let source = function.source(domain)?;
        if !self.dry_run {
            signing.probe(source.file())?;
            if let Some(given) = &self.checkpoint {
                atomic::probe_place(given, source.file())?;
            }
        } else if let Source::Program(program, problem) = source {
            self.asking = program.estimate(problem, run)?;
            // The pass itself takes about as long on any function.
            return Construction::sorted(problem).map(Function::Construction);
        }
        source.load(run)
    }

    pub fn run<J: Job<Tally: Conclude>>(
        &self,
        work: Work<J>,
        signing: &Signing,
        output: Output,
    ) -> Result<Verdict> {
        let Work {
            job,
            function,
            max_cost,
            run,
        } = work;
        let span = self
            .shard
            .map_or(0..job.units(), |shard| shard.span(job.units()));
        let problem = function.problem();
        if self.dry_run {
            return dry_run::report(job, problem, span, self.asking, run, output);
        }

        let (w, t, domain) = (problem.w(), problem.t(), problem.domain());
        let (description, table) = function.stage(signing.folder()?.as_deref(), run)?;
        let identity = Identity {
            kind: J::Tally::KIND.into(),
            function: description,
            w,
            t,
            domain,
            max_cost,
        };
        let stem = job_stem(&identity)?
            + &self
                .shard
                .map_or(String::new(), |Shard { k, n }| format!("-part{k}of{n}"));
        let destination = signing.destination(&stem)?;
        let checkpoint = self
            .checkpoint
            .as_deref()
            .map(|given| atomic::file_or_in_folder(given, &format!("{stem}.wta.checkpoint")))
            .transpose()?;
        if let Some(destination) = &destination {
            self.keep_apart(destination, &identity, checkpoint.as_deref())?;
        }

        let done = self.advance(
            &work,
            &identity,
            checkpoint.as_deref(),
            span.clone(),
            output,
        )?;
        let coverage = match self.shard {
            Some(shard) if done.next == span.end && !job.settled(&done.tally) => {
                Coverage::Part(shard)
            }
            _ if job.settled(&done.tally) => Coverage::Settled,
            _ if done.next == span.end => Coverage::Whole,
            _ => {
                Coverage::Stopped((done.next - span.start) as f64 / (span.end - span.start) as f64)
            }
        };
        // What a shard finds first need not be the first of the whole job.
        let whole =
            coverage == Coverage::Whole || (coverage == Coverage::Settled && self.shard.is_none());
        let destination = destination
            .as_ref()
            .filter(|_| whole || matches!(coverage, Coverage::Part(_)));
        if let Some(destination) = destination {
            table.map(Staged::commit).transpose()?;
            if let Coverage::Part(shard) = coverage {
                self.keep_apart(destination, &identity, None)?;
                let verdict = if done.tally.violated(max_cost) {
                    Verdict::Violated
                } else {
                    Verdict::Part
                };
                destination.write(
                    "part",
                    &Part {
                        verdict,
                        job: identity.clone(),
                        shard,
                        tally: &done.tally,
                    },
                )?;
            }
        }
        done.tally.conclude(&Ending {
            job: &identity,
            coverage,
            destination: destination.filter(|_| whole),
            written: destination.map(|destination| destination.path.as_path()),
            checkpoint: checkpoint.as_deref(),
            output,
        })
    }

    /// Refuses to put two results in one file, as when every rank is given the same `--out`.
    fn keep_apart(
        &self,
        destination: &Destination,
        identity: &Identity,
        checkpoint: Option<&Path>,
    ) -> Result<()> {
        let path = &destination.path;
        if checkpoint.is_some_and(|checkpoint| atomic::same_file(checkpoint, path)) {
            return Err(Error::Input(format!(
                "--out and --checkpoint both name {}",
                path.display()
            )));
        }
        let Some(shard) = self.shard else {
            return Ok(());
        };
        match Signed::read(path) {
            Ok(Some(Signed { part, .. }))
                if part.job == *identity && part.shard.n == shard.n && part.shard != shard =>
            {
                Err(Error::Input(format!(
                    "{} holds shard {} of this run; give each shard its own --out, or give them all a folder",
                    path.display(),
                    part.shard
                )))
            }
            _ => Ok(()),
        }
    }

    /// Does as much of `span` as the run allows, from and to the checkpoint.
    fn advance<J: Job>(
        &self,
        work: &Work<J>,
        identity: &Identity,
        path: Option<&Path>,
        span: std::ops::Range<u64>,
        output: Output,
    ) -> Result<Prefix<J::Tally>> {
        let (job, run) = (work.job, work.run);
        let (checkpoint, done) = match path {
            Some(path) => Checkpoint::open(path, identity, work.function, self.shard, span.clone())
                .map(|(checkpoint, done)| (Some(checkpoint), done))?,
            None => (
                None,
                Prefix {
                    next: span.start,
                    tally: J::Tally::default(),
                },
            ),
        };
        let (behind, total) = (done.next - span.start, span.end - span.start);
        if let Some(path) = path.filter(|_| behind > 0) {
            output.note(format_args!(
                "resuming at {} from {}",
                show::percent(behind as f64 / total as f64),
                path.display()
            ));
        }
        let save = |done: &Prefix<J::Tally>| {
            checkpoint
                .as_ref()
                .map_or(Ok(()), |checkpoint| checkpoint.save(done))
        };
        let (unit, weight) = job.measure();
        run.progress.begin(unit, behind * weight, total * weight);
        let (mut saved, mut told) = (Instant::now(), false);
        let done = job::drive(job, done, span.end, run, |done| {
            if !told && done.tally.violated(identity.max_cost) {
                told = true;
                run.progress.remark("violated; Ctrl-C shows where");
            }
            if saved.elapsed() >= self.checkpoint_every {
                save(done)?;
                saved = Instant::now();
            }
            Ok(())
        });
        run.progress.end();
        let done = done?;
        save(&done)?;
        Ok(done)
    }
}
