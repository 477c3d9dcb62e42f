//! Finding the state on which a program died or hung.
//!
//! A program may keep answers in a buffer, and they die with it. So the first state without an
//! answer need not be at fault. Fresh processes are asked for ever fewer of the suspects.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::Program;
use super::conversation::{Broken, Conversation};
use crate::Error;
use crate::function::protocol::Questions;
use crate::run::Run;

/// Each part that hangs costs a wait, so a hang is narrowed in few steps of many parts.
const PARTS_OF_A_HANG: u64 = 32;
/// While narrowing, a program counts as hung after this long, or after 20 of its starts if that is more.
const LEAST_PATIENCE: Duration = Duration::from_secs(2);

impl Program {
    /// The error for a conversation that broke, with the state at fault if there is one.
    pub(super) fn blame(&self, broken: Broken, questions: &Questions, run: &Run) -> Error {
        let walk = questions.protocol.walk();
        let guilty = |broken: Broken| {
            if walk == 1 || broken.suspects.is_none() {
                return broken.into_error("");
            }
            let numbers = questions.whole_walks(broken.unanswered..broken.unanswered + 1);
            let states = numbers.map(|number| questions.state(number));
            let command = super::command_line(&self.command, questions.protocol, states);
            broken.into_error(&format!("\nTo ask for just that walk:\n    {command}"))
        };
        let suspects_of = |broken: &Broken| Some(questions.whole_walks(broken.suspects.clone()?));
        let Some(suspects) = suspects_of(&broken).filter(|_| questions.count() > walk) else {
            return guilty(broken);
        };
        let retry = |numbers: Range<u64>, timeout: Duration| {
            let (some, halted) = (questions.only(questions.whole_walks(numbers)), || {
                run.stopped()
            });
            Conversation::hold(&self.command, &some, timeout, &halted, &|_, _| Ok(())).err()
        };
        if broken.hung {
            run.progress
                .note("the program went silent; asking again, to find the state at fault");
        }
        // Where the first unanswered state fails alone, the message has named it already.
        let (begun, first) = (Instant::now(), broken.unanswered);
        if retry(first..first + 1, self.timeout).is_some() && !run.stopped() {
            return guilty(broken);
        }
        let (parts, patience) = match broken.hung {
            true => (PARTS_OF_A_HANG, LEAST_PATIENCE.max(20 * begun.elapsed())),
            false => (2, self.timeout),
        };
        let narrow = |suspects: &Range<u64>| {
            let suspects = questions.only(suspects.clone());
            let parts = suspects.split(parts.min(suspects.count() / walk));
            let fails = |part: Questions| retry(part.numbers, patience.min(self.timeout));
            suspects_of(&*parts.into_iter().find_map(fails)?)
        };
        let lone = std::iter::successors(Some(suspects), narrow)
            .find(|suspects| suspects.end - suspects.start == walk);
        match lone.and_then(|lone| retry(lone, self.timeout)) {
            _ if run.stopped() => broken.into_error(
                "; the run was stopped before the state at fault was found, which may be a later one",
            ),
            Some(alone) => guilty(*alone),
            None => broken.into_error(
                "; that state is answered when it is asked alone, and no other was found to fail alone",
            ),
        }
    }
}
