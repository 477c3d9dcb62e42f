//! A function that answers inside this process, one state at a time.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::ask::{Accept, Ask, workers};
use super::protocol::{Protocol, Questions};
use super::recheck::RECHECKS;
use crate::run::Run;
use crate::{Error, Result};

/// Entries that one thread works out at a time.
const BLOCK_ENTRIES: u64 = 1 << 12;

struct Local<F> {
    answer: F,
    /// The memory of one evaluation.
    scratch: u64,
    rechecks: u32,
}

/// One of our own functions, whose answers cannot vary.
pub(crate) fn built_in<'a>(
    scratch: u64,
    answer: impl Fn(&[u32], &Run) -> Result<Vec<u32>> + Send + Sync + 'a,
) -> Arc<dyn Ask + 'a> {
    Arc::new(Local {
        answer,
        scratch,
        rechecks: 0,
    })
}

/// A user's Rust function. Its panic becomes an error.
pub(crate) fn closure<'a>(
    function: impl Fn(&[u32]) -> Vec<u32> + Send + Sync + 'a,
) -> Arc<dyn Ask + 'a> {
    // No answer is used after a panic, so it does not matter if the function is left inconsistent.
    let answer = move |state: &[u32], _: &Run| {
        catch_unwind(AssertUnwindSafe(|| function(state))).map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            Error::Panicked {
                tasks: state.to_vec(),
                message: text.unwrap_or("no message").to_owned(),
            }
        })
    };
    Arc::new(Local {
        answer,
        scratch: 0,
        rechecks: RECHECKS,
    })
}

impl<F: Fn(&[u32], &Run) -> Result<Vec<u32>>> Local<F> {
    fn block(&self, questions: &Questions, run: &Run) -> Result<Vec<u32>> {
        let (mut entries, mut outcome) = (Vec::new(), Ok(()));
        let mut answer = |state: &[u32]| {
            run.proceed()?;
            let mut answer = (self.answer)(state, run)?;
            let fitted = questions.protocol.fit(state, &mut answer);
            fitted.map_err(Error::Input)?;
            match entries.is_empty() {
                true => entries = answer,
                false => entries.extend(answer),
            }
            Ok(())
        };
        questions.each(&mut |state| {
            if outcome.is_ok() {
                outcome = answer(state);
            }
        });
        outcome.map(|()| entries)
    }
}

impl<F: Fn(&[u32], &Run) -> Result<Vec<u32>> + Send + Sync> Ask for Local<F> {
    /// Blocks are begun in order and always finished, so an error is that of the first state at any
    /// number of threads.
    fn ask(&self, questions: &Questions, held: u64, run: &Run, accept: Accept) -> Result<()> {
        let (protocol, count) = (questions.protocol, questions.count());
        let threads = workers(self, protocol, count, held, run)?;
        let rows = (BLOCK_ENTRIES / protocol.width() as u64)
            .min(count / (4 * threads))
            .max(1);
        let (end, next) = (
            questions.numbers.end,
            AtomicU64::new(questions.numbers.start),
        );
        let accept = Mutex::new(accept);
        let work = |_| {
            while let start = next.fetch_add(rows, Ordering::Relaxed)
                && start < end
            {
                let block = self.block(&questions.only(start..end.min(start + rows)), run);
                let mut accept = accept.lock().unwrap_or_else(PoisonError::into_inner);
                if let Err(error) = block.and_then(|entries| accept(start, &entries)) {
                    next.store(end, Ordering::Relaxed);
                    return Some((start, error));
                }
            }
            None
        };
        let threads = (0..threads as usize).into_par_iter().with_max_len(1);
        run.install(|| threads.filter_map(work).min_by_key(|&(start, _)| start))
            .map_or(Ok(()), |(_, error)| Err(error))
    }

    /// On the caller's thread, which is a fresh one to a function that remembers by thread.
    fn ask_afresh(&self, passes: &[Questions], _: u64, run: &Run, accept: Accept) -> Result<()> {
        for pass in passes {
            for number in pass.numbers.clone() {
                accept(number, &self.block(&pass.only(number..number + 1), run)?)?;
            }
        }
        Ok(())
    }

    fn bytes(&self, protocol: &dyn Protocol) -> u64 {
        self.scratch + 8 * protocol.width() as u64
    }

    fn rechecks(&self) -> u32 {
        self.rechecks
    }

    fn sampled(&self) -> String {
        let passes = self.rechecks;
        format!("memorylessness was sampled in {passes} passes of one process, not proved")
    }
}
