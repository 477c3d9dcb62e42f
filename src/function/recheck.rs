//! Asking again, to find an answer that depends on more than its state.

use itertools::Itertools;
use serde_json::{Value, json};

use super::Oracle;
use super::draw::draw;
use super::protocol::{Protocol, Questions};
use crate::run::Run;
use crate::{Error, Result};

/// How often a function is asked again. If it has two behaviours, and each process picks one by the
/// toss of a coin, all of these agree with the first process in one run of 2^14 = 16,384.
pub const RECHECKS: u32 = 14;
/// The first pass takes one state in this many, but no fewer than [`LEAST_SAMPLE`].
const SHARE: u64 = 100;
const LEAST_SAMPLE: u64 = 256;
/// The later passes are there for their fresh start, and so are short.
const LATER_SAMPLE: u64 = 32;
/// Bounds the time of a pass where answers are long.
const MOST_ENTRIES: u64 = 1 << 16;

/// The answers that a result rests on, numbered from 0.
pub(crate) struct Answered<'a> {
    pub count: u64,
    /// The state of a number, ascending.
    pub state: &'a (dyn Fn(u64) -> Vec<u32> + Sync),
    /// Its first answer.
    pub answer: &'a (dyn Fn(u64) -> Vec<u32> + Sync),
    /// The numbers of the states that the result shows.
    pub shown: Vec<u64>,
    /// Whether a state's members may come in any order, so that they are shuffled.
    pub shuffled: bool,
    /// Whether the verdict stands without the rechecks, as a violation does. A stop then only ends them.
    pub settled: bool,
    /// The memory in other use.
    pub held: u64,
}

/// A second answer that is not the first.
pub(crate) struct Difference {
    pub number: u64,
    /// The state, in the order in which it was given the second time.
    pub state: Vec<u32>,
    pub second: Vec<u32>,
    /// Whether that order explains it.
    pub by_order: bool,
}

/// What a report says of an outside function that has not contradicted itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sampled {
    /// The passes that agreed: 0 if a stop cut them short.
    pub rechecks: u32,
    /// The same as a sentence.
    pub remark: String,
}

impl Sampled {
    /// The value of `memoryless` in JSON.
    pub(crate) fn status(&self) -> &'static str {
        match self.rechecks {
            0 => "untested",
            _ => "sampled",
        }
    }

    pub(crate) fn add_to(&self, result: &mut Value) {
        result["rechecks"] = json!(self.rechecks);
        result["memoryless"] = json!(self.status());
    }
}

/// Puts `items` in an order that `salt` fixes, and that is not ascending if it can be helped.
fn shuffle<T: Copy + Ord + Into<u64>>(items: &mut [T], salt: u64) {
    let order = draw(salt, 3, 1);
    items.sort_by_cached_key(|&item| order(item.into()));
    if items.is_sorted() {
        items.reverse();
    }
}

impl Answered<'_> {
    /// The numbers to ask in one pass: a sample spread over them all, and the shown ones. The choice
    /// is fixed, so that a gate asks the same questions each time.
    fn pass(&self, pass: u64, width: u64, least: u64) -> Vec<u64> {
        let most = (MOST_ENTRIES / width).max(least.min(2));
        let size = match pass {
            0 => (self.count / SHARE).max(LEAST_SAMPLE),
            _ => LATER_SAMPLE,
        };
        let (size, pick) = (size.min(most).min(self.count), draw(pass, 3, 0));
        let start = |at: u64| (u128::from(at) * u128::from(self.count) / u128::from(size)) as u64;
        let mut numbers = (0..size)
            .map(|at| start(at) + pick(at) % (start(at + 1) - start(at)))
            .filter(|number| !self.shown.contains(number))
            .collect_vec();
        // Where answers are so long that a pass has only a few, the shown states take turns.
        let room = match pass {
            0 => (size as usize).max(self.shown.len() + 1),
            _ => size.max(least) as usize,
        };
        let taken = self.shown.len().min(room - numbers.len().min(1));
        shuffle(&mut numbers, !pass);
        numbers.truncate(room - taken);
        let turns = self.shown.iter().cycle().skip(pass as usize * taken);
        numbers.extend(turns.take(taken));
        shuffle(&mut numbers, pass);
        numbers
    }
}

impl<P: Protocol> Oracle<'_, P> {
    /// Asks an outside function again, from fresh starts, for a sample and for the shown states.
    /// Our own functions are not asked, and get `Ok(None)`.
    pub fn recheck(
        &self,
        answered: &Answered,
        run: &Run,
    ) -> Result<Result<Option<Sampled>, Difference>> {
        let rechecks = self.function.rechecks();
        if rechecks == 0 {
            return Ok(Ok(None));
        }
        let width = self.protocol.width().max(self.protocol.longest_line() / 64) as u64;
        let least_pass = self.protocol.least_recheck();
        let passes = (0..rechecks.into()).map(|pass| answered.pass(pass, width, least_pass));
        let given = |pass: usize, number: u64| {
            let mut state = (answered.state)(number);
            if answered.shuffled {
                shuffle(&mut state, number ^ (pass as u64) << 40);
            }
            state
        };
        // The least number is kept, so that the report does not depend on which pass ends first.
        let mut least: Option<((u64, usize), Vec<u32>)> = None;
        let check = |pass, number, answer: &[u32]| {
            let is_earlier = least.as_ref().is_none_or(|(at, _)| (number, pass) < *at);
            if is_earlier && answer != (answered.answer)(number) {
                least = Some(((number, pass), answer.to_vec()));
            }
        };
        let asked = self.again(passes.collect(), &given, answered.held, run, check);
        let (rechecks, remark) = match (least, asked) {
            (Some(((number, pass), second)), _) => {
                let found = Difference {
                    number,
                    state: given(pass, number),
                    second,
                    by_order: false,
                };
                return Ok(Err(self.explain(found, answered, run)));
            }
            (None, Ok(())) => (rechecks, self.function.sampled()),
            (None, Err(Error::Stopped)) if answered.settled => {
                let remark = "memorylessness was not tested: the run was stopped first";
                (0, remark.into())
            }
            (None, Err(error)) => return Err(error),
        };
        Ok(Ok(Some(Sampled { rechecks, remark })))
    }

    /// The order of the state is the cause if each of the two orders keeps its own answer.
    fn explain(&self, mut found: Difference, answered: &Answered, run: &Run) -> Difference {
        if found.state.is_sorted() {
            return found;
        }
        let orders = [(answered.state)(found.number), found.state.clone()];
        let first = (answered.answer)(found.number);
        let (mut varied, mut is_kept) = (None, true);
        let check = |_, order, answer: &[u32]| match order {
            0 if answer != first => varied = Some(answer.to_vec()),
            0 => {}
            _ => is_kept &= answer == found.second,
        };
        let passes = vec![vec![0, 1]; self.function.rechecks() as usize];
        let given = |_, order: u64| orders[order as usize].clone();
        // The difference stands whatever goes wrong here.
        let asked = self.again(passes, &given, answered.held, run, check);
        match varied {
            Some(second) => (found.state, found.second) = (orders[0].clone(), second),
            None => found.by_order = is_kept && asked.is_ok(),
        }
        found
    }

    /// Puts each pass to a fresh start. `given` and `check` are told the pass, and the number in it.
    fn again(
        &self,
        passes: Vec<Vec<u64>>,
        given: &(dyn Fn(usize, u64) -> Vec<u32> + Sync),
        held: u64,
        run: &Run,
        mut check: impl FnMut(usize, u64, &[u32]) + Send,
    ) -> Result<()> {
        let (mut all, mut spans) = (Vec::new(), Vec::new());
        for (pass, numbers) in passes.into_iter().enumerate() {
            let start = all.len() as u64;
            all.extend(numbers.into_iter().map(|number| (pass, number)));
            spans.push(start..all.len() as u64);
        }
        let listed = |place: u64| given(all[place as usize].0, all[place as usize].1);
        let questions = |numbers| Questions {
            protocol: &self.protocol,
            numbers,
            listed: Some(&listed),
        };
        let passes = spans.into_iter().filter(|span| !span.is_empty());
        let mut accept = |first: u64, entries: &[u32]| {
            std::iter::zip(
                &all[first as usize..],
                entries.chunks(self.protocol.width()),
            )
            .for_each(|(&(pass, number), answer)| check(pass, number, answer));
            Ok(())
        };
        let passes = passes.map(questions).collect_vec();
        self.function.ask_afresh(&passes, held, run, &mut accept)
    }
}
