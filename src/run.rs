//! What a computation may use, when it must stop, and who watches it.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::{Error, Result, system};

pub(crate) const DEFAULT_MEMORY: u64 = 1 << 30;
const LEAST_MEMORY: u64 = 16 << 20;
/// The program's own code, stacks and small buffers.
pub(crate) const OVERHEAD: u64 = 12 << 20;
const MAX_THREADS: usize = 4096;
/// The address space that a thread reserves, for its stack and its arena in glibc's allocator.
const THREAD_SPACE: u64 = 66 << 20;

/// A limit that the system puts on memory.
struct Ceiling {
    name: &'static str,
    bytes: u64,
    /// How much of it is never available for data.
    reserved: u64,
}

impl Ceiling {
    /// The tightest one, if any.
    fn find(container: Option<u64>, threads: usize) -> Option<Self> {
        // Two more threads watch for signals and draw progress. Where space is short, threads share arenas.
        let arenas = |space: u64| (THREAD_SPACE * (threads as u64 + 2)).min(space / 4 * 3);
        let space = system::address_space_limit();
        let limits = [
            ("the container's limit", container, 0),
            ("the data limit", system::data_limit(), 0),
            ("the address-space limit", space, space.map_or(0, arenas)),
        ];
        let known = limits.into_iter().filter_map(|(name, bytes, reserved)| {
            bytes.map(|bytes| Self {
                name,
                bytes,
                reserved,
            })
        });
        known.min_by_key(Self::room)
    }

    /// A quarter is left for the user's program, and for what we do not count.
    fn room(&self) -> u64 {
        ((self.bytes - self.reserved) / 4 * 3).max(LEAST_MEMORY)
    }
}

impl std::fmt::Display for Ceiling {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} of {}MiB", self.name, self.bytes >> 20)
    }
}

/// Every core, unless their threads would take over a quarter of the address space.
fn default_threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    system::address_space_limit().map_or(cores, |space| {
        (space / 4 / THREAD_SPACE).clamp(1, cores as u64) as usize
    })
}

/// The instructions that a sweep runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Kernel {
    #[default]
    Auto,
    Avx512,
    Avx2,
    Neon,
    Portable,
}

impl Kernel {
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Portable => "portable",
        }
    }
}

/// Told how far the work has come. It is called from any thread, and often.
pub trait Observer: Send + Sync {
    /// A phase starts at `done` of `total` `unit`s.
    fn begin(&self, _unit: &str, _done: u64, _total: u64) {}
    /// `by` more units are done.
    fn advance(&self, _by: u64) {}
    /// Replaces the remark beside the count.
    fn remark(&self, _text: &str) {}
    /// The phase is over.
    fn end(&self) {}
    /// Something that the user should know, such as what was assumed about an input.
    fn note(&self, _text: &str) {}
}

struct Unobserved;

impl Observer for Unobserved {}

/// The surroundings of a computation. Clones share the threads and the interrupt flag.
#[derive(Clone)]
pub struct Run {
    pool: Arc<rayon::ThreadPool>,
    memory: u64,
    /// What made `memory` less than the usual default, as the end of a refusal.
    lowered: String,
    caveat: Option<String>,
    /// The vector instructions to use.
    pub kernel: Kernel,
    /// When to stop.
    pub deadline: Option<Instant>,
    /// Set this to stop the run.
    pub interrupted: Arc<AtomicBool>,
    /// Who is told of progress and notes.
    pub progress: Arc<dyn Observer>,
}

impl Run {
    /// `threads` defaults to every core, and `memory` to 1 GiB or what the system allows.
    pub fn new(threads: Option<usize>, memory: impl Into<Option<u64>>) -> Result<Self> {
        let threads = threads.unwrap_or_else(default_threads);
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::Input(format!(
                "threads must be from 1 to {MAX_THREADS}, not {threads}"
            )));
        }
        let (asked, container) = (memory.into(), system::container_limit());
        let ceiling = Ceiling::find(container.as_ref().ok().copied().flatten(), threads);
        let (mut memory, mut lowered) = (asked.unwrap_or(DEFAULT_MEMORY), String::new());
        let mut caveat = (container.err().filter(|_| asked.is_none()))
            .map(|cause| format!("the default ‹memory› ignores any container's limit: {cause}"));
        match ceiling {
            Some(ceiling) if asked.is_none() && ceiling.room() < memory => {
                (memory, lowered) = (ceiling.room(), format!(", its default under {ceiling}"));
            }
            Some(ceiling) if ceiling.bytes < memory => {
                caveat = Some(format!(
                    "‹memory› is above {ceiling}, so the run may run out of memory"
                ));
            }
            _ => {}
        }
        if memory < LEAST_MEMORY {
            return Err(Error::Limit(format!(
                "a memory limit of {memory} bytes is too small: the least is 16MiB"
            )));
        }
        // Each thread has a stack and an allocator arena, so a tight limit means fewer of them.
        let threads = threads.min(usize::try_from(memory >> 21).unwrap_or(usize::MAX));
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .map_err(|cause| Error::Limit(format!("cannot start {threads} threads: {cause}")))?;
        Ok(Self {
            pool: Arc::new(pool),
            memory,
            lowered,
            caveat,
            kernel: Kernel::Auto,
            deadline: None,
            interrupted: Arc::default(),
            progress: Arc::new(Unobserved),
        })
    }

    /// Why the memory limit may not protect the run. The user should be told.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn caveat(&self) -> Option<&str> {
        self.caveat.as_deref()
    }

    /// Two threads and the default memory.
    #[cfg(test)]
    pub fn for_tests() -> Self {
        Self::new(Some(2), DEFAULT_MEMORY).unwrap()
    }

    /// The same run with nobody watching, for the steps of a larger computation.
    pub fn unobserved(&self) -> Self {
        Self {
            progress: Arc::new(Unobserved),
            ..self.clone()
        }
    }

    /// How many threads the run has.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Runs `work` so that rayon's iterators inside it use this run's threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    /// Bytes that the computation's data may take.
    pub fn budget(&self) -> u64 {
        self.memory - OVERHEAD
    }

    /// Refuses `what` if its `bytes` do not fit.
    pub fn require(&self, bytes: u64, what: &str) -> Result<()> {
        if bytes <= self.budget() {
            return Ok(());
        }
        Err(Error::Limit(format!(
            "{what} needs {}MiB, and ‹memory› allows {}MiB{}",
            bytes.saturating_add(OVERHEAD).div_ceil(1 << 20),
            self.memory >> 20,
            self.lowered
        )))
    }

    /// Whether time is up or a signal came. It reads the clock, so keep it out of innermost loops.
    pub fn stopped(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// [`Self::stopped`] as an error.
    pub fn proceed(&self) -> Result<()> {
        if self.stopped() {
            Err(Error::Stopped)
        } else {
            Ok(())
        }
    }
}
