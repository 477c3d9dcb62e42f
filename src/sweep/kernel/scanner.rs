//! One thread's loop over batches: fill the rows, then compare them.

use std::ops::Range;

use fearless_simd::Simd;

use super::Source;
use super::batch::Batch;
use super::compare::Rows;
use super::gather::{self, Gatherer};
use super::matching::Matcher;
use super::plane::Plane;
use super::program::Program;
use crate::function::Function;
use crate::function::table::entry_bits;
use crate::run::Run;
use crate::sweep::{Scanner, Sightings, Summary};
use crate::{Domain, Error, Problem, Result};

/// The states that belong to a batch's cores.
#[derive(Default)]
pub(super) struct Checked {
    pub states: u64,
    failing: u64,
    first_failing: Option<usize>,
    /// Whether any row has a worker left idle, whichever core its state belongs to.
    stranded: bool,
}

impl Checked {
    pub fn fail(&mut self, states: u64, first_lane: Option<usize>) {
        self.failing += states;
        self.first_failing = self.first_failing.into_iter().chain(first_lane).min();
    }
}

/// Runs `$body`, compiled for the vector instructions, with the width `$bits` as the constant `$B`.
macro_rules! with_width {
    ($simd:expr, $bits:expr, $B:ident => $body:expr) => {
        with_width!($simd, $bits, $B => $body; 2 3 4 5 6 7 8 12 21)
    };
    ($simd:expr, $bits:expr, $B:ident => $body:expr; $($width:literal)*) => {
        match $bits {
            $($width => {
                const $B: usize = $width;
                $simd.vectorize(#[inline(always)] || $body)
            })*
            bits => Err(Error::Internal(format!("no kernel is built for entries of {bits} bits"))),
        }
    };
}

pub(super) const MAX_BITS: usize = 21;

pub(super) struct Sliced<'a, S: Simd> {
    simd: S,
    source: &'a Source<'a>,
    problem: Problem,
    run: &'a Run,
    rows: Vec<Plane<S>>,
    /// Whether codes are task - 1. That saves a bit when t is a power of two, but leaves none for an idle worker.
    narrow: bool,
    evaluator: Option<(Batch<S>, Matcher<S>)>,
    gatherer: Gatherer,
}

impl<'a, S: Simd> Sliced<'a, S> {
    /// One thread's memory.
    pub fn bytes(function: &Function) -> u64 {
        let (problem, plane) = (function.problem(), size_of::<Plane<S>>() as u64);
        match function {
            Function::Table(table) => {
                problem.slots() * 64 * table.packed.row_words as u64 * plane
                    + Gatherer::bytes(table, Plane::<S>::LANES)
            }
            Function::Construction(_) => {
                let rows =
                    problem.slots() * u64::from(problem.w()) * entry_bits(problem.t()) as u64;
                (rows + Batch::<S>::planes(problem)) * plane + Matcher::<S>::bytes(problem)
            }
        }
    }

    pub fn new(simd: S, source: &'a Source<'a>, problem: Problem, run: &'a Run) -> Self {
        let narrow = problem.domain() != Domain::UpTo;
        Self {
            simd,
            source,
            problem,
            run,
            rows: Vec::new(),
            narrow,
            evaluator: None,
            gatherer: Gatherer::default(),
        }
    }

    /// The bits of an entry, and the planes of a row.
    fn shape(&self) -> (usize, usize) {
        match self.source {
            Source::Table(table) => (table.packed.bits, 64 * table.packed.row_words),
            Source::Program(_) => {
                let bits = entry_bits(self.problem.t() - u32::from(self.narrow));
                (bits, bits * self.problem.workers())
            }
        }
    }

    fn fill_rows(&mut self, cores: Range<u64>) -> Result<Checked> {
        let (simd, (bits, pitch)) = (self.simd, self.shape());
        let planes = pitch * self.problem.slots() as usize;
        if self.rows.len() != planes {
            // The old rows go first, so that both are never held.
            self.rows = Vec::new();
            self.rows = vec![Plane::empty(simd); planes];
        }
        match self.source {
            Source::Table(table) => Ok(simd.vectorize(
                #[inline(always)]
                || self.gatherer.gather(simd, table, cores, &mut self.rows),
            )),
            Source::Program(program) => {
                let (batch, _) = self.evaluator.get_or_insert_with(|| {
                    (
                        Batch::new(simd, self.problem),
                        Matcher::new(simd, self.problem, self.narrow.into()),
                    )
                });
                simd.vectorize(
                    #[inline(always)]
                    || batch.load(cores.clone()),
                );
                let checked = with_width!(simd, bits, B => self.evaluate::<B>(program))?;
                if checked.stranded && self.narrow {
                    (self.narrow, self.evaluator) = (false, None);
                    return self.fill_rows(cores);
                }
                Ok(checked)
            }
        }
    }

    #[inline(always)]
    fn evaluate<const B: usize>(&mut self, program: &Program) -> Result<Checked> {
        let mut checked = Checked::default();
        let Some((batch, matcher)) = &mut self.evaluator else {
            return Ok(checked);
        };
        for (slot, row) in (0..).zip(
            self.rows
                .as_chunks_mut::<B>()
                .0
                .chunks_mut(self.problem.workers()),
        ) {
            let owned = batch.next_states(slot, matcher);
            let failing = matcher.assign(program, row);
            self.run.proceed()?;
            checked.states += owned.count(self.simd);
            if failing.any() {
                checked.stranded = true;
                checked.fail(
                    (failing & owned).count(self.simd),
                    (failing & owned).first(),
                );
            }
        }
        Ok(checked)
    }

    #[inline(always)]
    fn rows<const B: usize>(&self, lanes: usize) -> Rows<'_, S, B> {
        let used = match self.source {
            Source::Table(_) => gather::leading(self.simd, lanes),
            Source::Program(_) => Plane::leading(self.simd, lanes),
        };
        Rows {
            simd: self.simd,
            planes: &self.rows,
            pitch: self.shape().1,
            workers: self.problem.workers(),
            used,
        }
    }
}

impl<S: Simd> Scanner for Sliced<'_, S> {
    fn scan(&mut self, cores: Range<u64>, seen: &mut Sightings) -> Result<Summary> {
        let mut summary = Summary::default();
        for first in cores.clone().step_by(Plane::<S>::LANES) {
            let lanes = (cores.end - first).min(Plane::<S>::LANES as u64) as usize;
            let checked = self.fill_rows(first..first + lanes as u64)?;
            summary.states += checked.states;
            summary.failing_states += checked.failing;
            seen.failure = seen
                .failure
                .or(checked.first_failing.map(|lane| first + lane as u64));

            let bits = self.shape().0;
            with_width!(self.simd, bits, B => self.rows::<B>(lanes).count(&mut summary, self.run))?;
            if let Some(cost) = seen.beaten_by(&summary) {
                let found = with_width!(self.simd, bits, B => self.rows::<B>(lanes).locate(cost, self.run))?;
                let offset = match self.source {
                    Source::Table(_) => gather::first(found),
                    Source::Program(_) => found.first(),
                };
                let offset = offset.ok_or_else(|| {
                    Error::Internal(format!("a pair of cost {cost} was counted but not found"))
                })?;
                seen.worst = Some((cost, first + offset as u64));
            }
        }
        Ok(summary)
    }
}
