//! The vector code, written once and compiled for AVX-512, AVX2 and any processor.
//!
//! It is bit-sliced: a batch of cores lies across the bits of a vector, so evaluating and comparing
//! take only AND, OR, XOR and a population count, at any w and t.

mod batch;
mod choice;
mod compare;
mod gather;
mod matching;
mod plane;
mod program;
mod scanner;
mod side;

use fearless_simd::{Fallback, Simd};
use plane::Plane;
use program::Program;
use scanner::Sliced;

use super::Scanner;
use crate::function::{Function, Table};
use crate::run::{Kernel, Run};
use crate::{Error, Problem, Result};

/// Where rows come from.
enum Source<'a> {
    Table(&'a Table),
    Program(Program<'a>),
}

/// An instruction set that this processor has.
trait Backend: Sync {
    fn lanes(&self) -> u64;
    fn bytes(&self, function: &Function) -> u64;
    fn scanner<'a>(
        &self,
        source: &'a Source<'a>,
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
        source: &'a Source<'a>,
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
    backends
}

/// A function made ready for a kernel.
pub(super) struct Vectorised<'a> {
    kernel: Kernel,
    backend: Box<dyn Backend>,
    source: Source<'a>,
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
                "this processor cannot run the {} kernel; try --kernel auto",
                run.kernel.name()
            )));
        }
        let problem = function.problem();
        // One worker means one core: all lanes but one would be empty.
        let one_lane = problem.w() == 1 && problem.t() > 256;
        let too_wide = problem.elements() > 1 << 31
            || matches!(function, Function::Table(table) if table.packed.bits > scanner::MAX_BITS);
        let fitting = backends
            .into_iter()
            .find(|(_, backend)| backend.bytes(function) <= budget);
        let Some((kernel, backend)) = fitting.filter(|_| !one_lane && !too_wide) else {
            return Ok(None);
        };

        let thread_bytes = backend.bytes(function);
        let prepared = match function {
            Function::Table(table) => Some((Source::Table(table), 0)),
            // Half is kept for further threads.
            Function::Construction(construction) => {
                Program::new(construction, (budget - thread_bytes) / 2, run)
                    .map(|(program, bytes)| (Source::Program(program), bytes))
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
