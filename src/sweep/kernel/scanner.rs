//! One thread's loop over batches: fill the rows, then compare them.

use std::ops::Range;

use fearless_simd::Simd;

use super::batch::Batch;
use super::compare::Around;
use super::gather::{self, Gatherer};
use super::hashes::Hashes;
use super::matching::Matcher;
use super::network::Tree;
use super::plane::{LAYERS, Plane, Stack, VECTORS};
use super::rows::{OwnStates, Rows};
use crate::function::table::entry_bits;
use crate::function::{Function, Rule, Table};
use crate::run::Run;
use crate::sweep::{Scanner, Sightings, Summary};
use crate::{Error, Problem, Result};

/// Runs `$body`, compiled for the vector instructions.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {
        $simd.vectorize(
            #[inline(always)]
            || $body,
        )
    };
}

/// The same, with the width `$bits` as the constant `$B`.
macro_rules! with_width {
    ($simd:expr, $bits:expr, $B:ident => $body:expr) => {
        with_width!($simd, $bits, $B => $body; 2 3 4 5 6 7 8 12 21)
    };
    ($simd:expr, $bits:expr, $B:ident => $body:expr; $($width:literal)*) => {
        match $bits {
            $($width => {
                const $B: usize = $width;
                vectorized!($simd, $body)
            })*
            bits => Err(Error::Internal(format!("no kernel is built for entries of {bits} bits"))),
        }
    };
}

pub(super) const MAX_BITS: usize = 21;

/// Where rows come from.
pub(super) enum RowSource<'a> {
    Table(&'a Table),
    Construction(Hashes<'a>),
    Network,
}

pub(super) struct Sliced<'a, S: Simd> {
    simd: S,
    source: &'a RowSource<'a>,
    problem: Problem,
    run: &'a Run,
    /// A task's code is the task less this. 1 saves a bit when t is a power of two, but leaves no code for an idle worker.
    base: u32,
    /// These are made on first use.
    rows: Option<Rows<S>>,
    evaluator: Option<(Batch<S>, Matcher<S>)>,
    network: Option<(Batch<S>, Tree<S>)>,
    gatherer: Gatherer,
}

impl<'a, S: Simd> Sliced<'a, S> {
    /// One thread's memory.
    pub fn bytes(function: &Function) -> u64 {
        let (problem, plane) = (function.problem(), size_of::<Plane<S>>() as u64);
        let rows = |planes| problem.additions() * Rows::<S>::pitch(planes) as u64 * plane;
        match function {
            Function::Table(table) => {
                rows(64 * table.packed.row_words) + Gatherer::bytes(table, Plane::<S>::LANES)
            }
            Function::Construction(construction) => {
                let bits = entry_bits(problem.t());
                let evaluator = match construction.rule {
                    Rule::Network => Tree::<S>::bytes(problem),
                    _ => Matcher::<S>::bytes(problem, bits),
                };
                rows(bits * problem.workers()) + Batch::<S>::planes(problem) * plane + evaluator
            }
        }
    }

    pub fn new(simd: S, source: &'a RowSource<'a>, problem: Problem, run: &'a Run) -> Self {
        Self {
            simd,
            source,
            problem,
            run,
            base: problem.states().least(),
            rows: None,
            evaluator: None,
            network: None,
            gatherer: Gatherer::default(),
        }
    }

    fn new_rows(&self) -> Result<Rows<S>> {
        let (bits, planes) = match self.source {
            RowSource::Table(table) => (table.packed.bits, 64 * table.packed.row_words),
            RowSource::Construction(_) | RowSource::Network => {
                let bits = entry_bits(self.problem.t() - self.base);
                (bits, bits * self.problem.workers())
            }
        };
        Rows::new(
            self.simd,
            self.problem.additions() as usize,
            planes,
            bits,
            self.run,
        )
    }

    fn fill_rows(&mut self, cores: Range<u64>) -> Result<(Rows<S>, OwnStates)> {
        let (simd, mut rows) = (
            self.simd,
            self.rows.take().map_or_else(|| self.new_rows(), Ok)?,
        );
        let own = match self.source {
            RowSource::Table(table) => {
                vectorized!(
                    simd,
                    self.gatherer.gather(simd, table, cores.clone(), &mut rows)
                )
            }
            RowSource::Construction(hashes) => self.evaluate(hashes, cores.clone(), &mut rows)?,
            RowSource::Network => self.merge(cores.clone(), &mut rows)?,
        };
        if own.stranded && self.base > 0 {
            // The old rows go first, so that both are never held.
            drop(rows);
            (self.base, self.evaluator) = (0, None);
            return self.fill_rows(cores);
        }
        Ok((rows, own))
    }

    fn evaluate(
        &mut self,
        hashes: &Hashes,
        cores: Range<u64>,
        rows: &mut Rows<S>,
    ) -> Result<OwnStates> {
        let (simd, problem, run) = (self.simd, self.problem, self.run);
        let (batch, matcher) = self.evaluator.get_or_insert_with(|| {
            let matcher = Matcher::new(simd, problem, self.base, rows.bits);
            (Batch::new(simd, problem), matcher)
        });
        Self::load(simd, batch, cores);
        vectorized!(simd, matcher.begin(|task| batch.odd(task)));
        let (mut own, count) = (OwnStates::default(), problem.additions() as usize);
        for first in (0..count).step_by(LAYERS) {
            run.proceed()?;
            let additions = first..count.min(first + LAYERS);
            vectorized!(simd, batch.deal(additions.clone(), matcher));
            let failing = vectorized!(simd, matcher.play(hashes, run))?;
            vectorized!(simd, matcher.write(rows, additions.clone()));
            vectorized!(simd, batch.check(additions, failing, &mut own));
        }
        Ok(own)
    }

    /// [`Self::evaluate`] for `network`.
    fn merge(&mut self, cores: Range<u64>, rows: &mut Rows<S>) -> Result<OwnStates> {
        let (simd, problem) = (self.simd, self.problem);
        let (batch, tree) = self
            .network
            .get_or_insert_with(|| (Batch::new(simd, problem), Tree::new(simd, problem)));
        Self::load(simd, batch, cores);
        vectorized!(simd, tree.begin(batch));
        let mut own = OwnStates::default();
        for addition in 0..problem.additions() as usize {
            if addition % LAYERS == 0 {
                self.run.proceed()?;
            }
            vectorized!(simd, {
                let failing = Stack::repeat(tree.assign(batch, addition, rows));
                batch.check(addition..addition + 1, failing, &mut own);
            });
        }
        Ok(own)
    }

    /// Apart, so that it is compiled once.
    fn load(simd: S, batch: &mut Batch<S>, cores: Range<u64>) {
        vectorized!(simd, batch.load(cores));
    }

    /// One part of `rows`, which are filled for this many cores.
    #[inline(always)]
    fn around<'b, const B: usize>(
        &self,
        rows: &'b Rows<S>,
        part: usize,
        cores: usize,
    ) -> Around<'b, S, B> {
        let used = match self.source {
            RowSource::Table(_) => gather::leading(self.simd, cores),
            RowSource::Construction(_) | RowSource::Network => Plane::leading(self.simd, cores),
        };
        Around {
            simd: self.simd,
            planes: &rows.parts[part],
            pitch: rows.pitch,
            workers: self.problem.workers(),
            used: used.part(part),
        }
    }

    /// The offset of the first core that has a pair of this cost.
    fn locate(&self, rows: &Rows<S>, cores: usize, cost: u32) -> Result<usize> {
        let mut found = Plane::empty(self.simd);
        for part in 0..VECTORS {
            let lanes = with_width!(self.simd, rows.bits, B => {
                self.around::<B>(rows, part, cores).locate(cost, self.run)
            })?;
            found.0[part] = lanes.0[0];
        }
        let offset = match self.source {
            RowSource::Table(_) => gather::first(found),
            RowSource::Construction(_) | RowSource::Network => found.first(),
        };
        offset.ok_or_else(|| {
            Error::Internal(format!("a pair of cost {cost} was counted but not found"))
        })
    }
}

impl<S: Simd> Scanner for Sliced<'_, S> {
    fn scan(&mut self, cores: Range<u64>, seen: &mut Sightings) -> Result<Summary> {
        let mut summary = Summary::default();
        for first in cores.clone().step_by(Plane::<S>::LANES) {
            let lanes = (cores.end - first).min(Plane::<S>::LANES as u64) as usize;
            let (rows, own) = self.fill_rows(first..first + lanes as u64)?;
            summary.states += own.states;
            summary.failing_states += own.failing;
            seen.failure = seen
                .failure
                .or(own.first_failing.map(|lane| first + lane as u64));

            for part in 0..VECTORS {
                with_width!(self.simd, rows.bits, B => {
                    self.around::<B>(&rows, part, lanes).count(&mut summary, self.run)
                })?;
            }
            if let Some(cost) = seen.beaten_by(&summary) {
                seen.worst = Some((cost, first + self.locate(&rows, lanes, cost)? as u64));
            }
            self.rows = Some(rows);
        }
        Ok(summary)
    }
}
