//! The one way to ask a function: in batches, able to fail, and able to be stopped.

use super::protocol::{Protocol, Questions};
use crate::Result;
use crate::run::Run;

/// Takes the number of a state, and the answers of one or more states from there on. Stretches come
/// in any order.
pub type Accept<'a> = &'a mut (dyn FnMut(u64, &[u32]) -> Result<()> + Send);

/// Anything that answers for states: a construction, a table, a closure or a program.
///
/// In both calls `held` bytes are in other use. They return `Ok` only once every answer has been
/// accepted, and [`Error::Stopped`](crate::Error::Stopped) if the run stops before that.
pub trait Ask: Send + Sync {
    /// Answers `questions`, on as many threads as it likes.
    fn ask(&self, questions: &Questions, held: u64, run: &Run, accept: Accept) -> Result<()>;

    /// Answers each of `passes` in order, from as fresh a start as the function can be given.
    fn ask_afresh(&self, passes: &[Questions], held: u64, run: &Run, accept: Accept) -> Result<()>;

    /// The memory that each of its threads or processes costs us.
    fn bytes(&self, protocol: &dyn Protocol) -> u64;

    /// The most threads or processes that it uses.
    fn at_once(&self) -> u64 {
        u64::MAX
    }

    /// The shell command that it is, if any.
    fn command(&self) -> Option<&str> {
        None
    }

    /// In how many passes it is asked again. 0 where answers cannot vary: a construction or a table.
    fn rechecks(&self) -> u32;

    /// What a report says once those passes have agreed.
    fn sampled(&self) -> String;
}

/// How many threads or processes of `function` may work at once, up to `wanted`.
pub(super) fn workers(
    function: &dyn Ask,
    protocol: &dyn Protocol,
    wanted: u64,
    held: u64,
    run: &Run,
) -> Result<u64> {
    let each = function.bytes(protocol).max(1);
    run.require(held + each, "asking the function at this size")?;
    let most = wanted.clamp(1, (run.budget() - held) / each);
    Ok(most.min(function.at_once()).min(run.threads() as u64))
}
