//! The sweep in vector code, written once and compiled for AVX-512, AVX2, NEON and any processor.
//!
//! # Lanes, planes and additions
//!
//! The code is bit-sliced. A **batch** of consecutive cores is worked on at once, and each core has
//! one bit position, its **lane**: 1,024 with AVX-512, 512 with AVX2, 256 otherwise. A
//! **plane** is one bit for every lane, and answers a question such as "does this core hold a second
//! copy of task 3?" So all the work is AND, OR, XOR and counting bits, whatever w and t are.
//!
//! Each task that can be added to a core is an **addition**, and makes a state. The assignments of one
//! addition's states are a **row**: for each worker, the bits of its task, a plane for each bit. The
//! pairs around the cores are the pairs of rows.
//!
//! # One batch, from cores to histogram
//!
//! ```text
//!    cores
//!      | load                        batch.rs
//!    a plane for each element
//!      | deal, by four additions     batch.rs
//!    unmatched workers and elements
//!      | play, write                 matching/   <-- hashes.rs
//!    a row for each addition         rows.rs     <-- gather.rs <-- a table
//!      |                                         <-- network.rs <-- the planes
//!      | count                       compare.rs
//!    pairs by cost
//! ```
//!
//! 1. **Load.** Each element gets the plane of the cores that hold it. Neighbouring cores differ
//!    little, so only the changes are written, and then carried along the lanes.
//! 2. **Deal.** Four additions are matched together. Each worker and each element gets a **stack** of
//!    four planes, a **layer** for each addition: the lanes in which it is unmatched. The four need
//!    nearly the same steps, so they share the cost of finding out which.
//! 3. **Play.** Every construction but `network` is a series of offers of an element to a worker. The lanes in
//!    which both are unmatched are the AND of their stacks. Those lanes leave both stacks, and note
//!    the element's task as the worker's. Whatever no lane has left gets no more offers.
//!    In rounds of bins, a lane with one worker left stops playing if that worker is sure to get the
//!    last element. It gets it when the rows are written.
//! 4. **Count.** For two rows, XOR and then OR over a worker's planes give the lanes in which that
//!    worker moves. Adding these up over the workers, as a circuit would, gives each lane's cost in
//!    binary: planes of ones, twos and fours. Costs from 8 up are rare, and have a slower path.
//!
//! `network` skips the second and third steps. Its tree of merges is made once for the cores, and an
//! addition repeats only the merges above its task. A couple's step is an AND and an OR on each plane.
//! A table skips the first three steps: its rows are copied and transposed.
//!
//! `scanner.rs` drives the steps, and looks for a witness only when a batch sets a new record. No
//! state is stored, so each is evaluated once for every core that it has.
//!
//! # Counting by inclusion-exclusion
//!
//! Picking out the lanes of one cost takes all three digits. It is cheaper to count, for each m, the
//! lanes whose cost *has all the bits of* m: for m = 1, 2 and 4 that is a digit as it stands, and for
//! the others an AND. Call this count `having[m]`. It includes every cost with further bits, so once
//! the batch is done those are subtracted, from the highest cost down:
//!
//! ```text
//! exactly[7] = having[7]
//! exactly[6] = having[6] - exactly[7]
//! exactly[2] = having[2] - exactly[3] - exactly[6] - exactly[7]
//! exactly[0] = all pairs - all the others
//! ```
//!
//! Cost 0 is never counted, so lanes without a core, which are empty in every row, need no mask.

mod batch;
mod compare;
mod gather;
mod hashes;
mod matching;
mod network;
mod plane;
mod rows;
mod scanner;

use fearless_simd::{Fallback, Simd};
use hashes::Hashes;
use plane::Plane;
use scanner::{RowSource, Sliced};

use super::Scanner;
use crate::function::{Function, Rule};
use crate::run::{Kernel, Run};
use crate::{Construction, Error, Problem, Result};

/// An instruction set that this processor has.
trait Backend: Sync {
    fn lanes(&self) -> u64;
    fn bytes(&self, function: &Function) -> u64;
    fn scanner<'a>(
        &self,
        source: &'a RowSource<'a>,
        problem: Problem,
        run: &'a Run,
    ) -> Box<dyn Scanner + 'a>;
}

impl<S: Simd> Backend for S {
    fn lanes(&self) -> u64 {
        Plane::<S>::LANES as u64
    }

    fn bytes(&self, function: &Function) -> u64 {
        Sliced::<S>::bytes(function)
    }

    fn scanner<'a>(
        &self,
        source: &'a RowSource<'a>,
        problem: Problem,
        run: &'a Run,
    ) -> Box<dyn Scanner + 'a> {
        Box::new(Sliced::new(*self, source, problem, run))
    }
}

/// Every kernel that this processor can run, the widest first.
fn backends() -> Vec<(Kernel, Box<dyn Backend>)> {
    let mut backends: Vec<(Kernel, Box<dyn Backend>)> =
        vec![(Kernel::Portable, Box::new(Fallback::new()))];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        let level = fearless_simd::Level::new();
        if let Some(simd) = level.as_avx2() {
            backends.insert(0, (Kernel::Avx2, Box::new(simd)));
        }
        if let Some(simd) = level.as_avx512() {
            backends.insert(0, (Kernel::Avx512, Box::new(simd)));
        }
    }
    #[cfg(target_arch = "aarch64")]
    if let Some(simd) = fearless_simd::Level::new().as_neon() {
        backends.insert(0, (Kernel::Neon, Box::new(simd)));
    }
    backends
}

/// A function made ready for a kernel.
pub(super) struct Vectorised<'a> {
    kernel: Kernel,
    backend: Box<dyn Backend>,
    source: RowSource<'a>,
    problem: Problem,
    run: &'a Run,
    shared_bytes: u64,
    thread_bytes: u64,
}

impl<'a> Vectorised<'a> {
    /// `None` where no kernel suits the shape or fits in `budget` bytes.
    pub fn new(function: &'a Function, run: &'a Run, budget: u64) -> Result<Option<Self>> {
        let mut backends = backends();
        backends.retain(|&(kernel, _)| run.kernel == Kernel::Auto || run.kernel == kernel);
        if backends.is_empty() {
            return Err(Error::Input(format!(
                "this processor cannot run the {} kernel; try ‹kernel = auto›",
                run.kernel.name()
            )));
        }
        let problem = function.problem();
        // With one core or one state, all lanes but one would be empty.
        let lone = problem.cores().count() == 1 || problem.states().count() == 1;
        let one_lane = lone && problem.elements() > 256;
        let too_wide = problem.elements() > hashes::MAX_SORTED
            || matches!(function, Function::Table(table) if table.packed.bits > scanner::MAX_BITS);
        let fitting = backends
            .into_iter()
            .find(|(_, backend)| backend.bytes(function) <= budget);
        let Some((kernel, backend)) = fitting.filter(|_| !one_lane && !too_wide) else {
            return Ok(None);
        };

        let thread_bytes = backend.bytes(function);
        let prepared = match function {
            Function::Table(table) => Some((RowSource::Table(table), 0)),
            Function::Construction(Construction {
                rule: Rule::Network,
                ..
            }) => Some((RowSource::Network, 0)),
            // Half is kept for further threads.
            Function::Construction(construction) => {
                Hashes::new(construction, (budget - thread_bytes) / 2, run)
                    .map(|(hashes, bytes)| (RowSource::Construction(hashes), bytes))
            }
        };
        Ok(prepared.map(|(source, shared_bytes)| Self {
            kernel,
            backend,
            source,
            problem,
            run,
            shared_bytes,
            thread_bytes,
        }))
    }

    pub fn name(&self) -> &'static str {
        self.kernel.name()
    }

    pub fn lanes(&self) -> u64 {
        self.backend.lanes()
    }

    /// The memory that all threads share, and that each one adds.
    pub fn bytes(&self) -> (u64, u64) {
        (self.shared_bytes, self.thread_bytes)
    }

    pub fn scanner(&self) -> Box<dyn Scanner + '_> {
        self.backend.scanner(&self.source, self.problem, self.run)
    }
}
