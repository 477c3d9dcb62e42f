//! The assignments around a batch's cores.

use fearless_simd::Simd;

use super::plane::{VECTORS, Vector};
use crate::Result;
use crate::run::Run;

/// A row for each addition, of `bits` planes a worker. Lanes without a core are empty in all of them.
pub(super) struct Rows<S: Simd> {
    /// Each vector of a plane has its own copy of the layout, so that more rows fit in the cache.
    pub parts: [Vec<Vector<S>>; VECTORS],
    pub bits: usize,
    /// Planes from one row to the next.
    pub pitch: usize,
}

impl<S: Simd> Rows<S> {
    /// An odd pitch keeps the rows out of each other's cache sets.
    pub fn pitch(planes: usize) -> usize {
        planes | 1
    }

    /// Rows of at least `planes` planes. They can take a second to clear, so a stop is heeded.
    pub fn new(simd: S, additions: usize, planes: usize, bits: usize, run: &Run) -> Result<Self> {
        let pitch = Self::pitch(planes);
        let mut parts = [(); VECTORS].map(|()| Vec::with_capacity(additions * pitch));
        for addition in 1..=additions {
            run.proceed()?;
            for part in &mut parts {
                part.resize(addition * pitch, Vector::empty(simd));
            }
        }
        Ok(Self { parts, bits, pitch })
    }
}

/// What filling the rows finds out about the states that belong to the batch's cores.
#[derive(Default)]
pub(super) struct OwnStates {
    pub states: u64,
    pub failing: u64,
    /// The offset in the batch of the first core with a failing state.
    pub first_failing: Option<usize>,
    /// Whether any row has a worker left idle, whichever core its state belongs to.
    pub stranded: bool,
}

impl OwnStates {
    pub fn fail(&mut self, states: u64, first: Option<usize>) {
        self.failing += states;
        self.first_failing = self.first_failing.into_iter().chain(first).min();
    }
}
