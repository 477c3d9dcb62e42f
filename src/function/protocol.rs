//! What a function is asked, and the form of its answers.

use std::ops::Range;

use crate::Problem;
use crate::problem::tasks_of;

/// One kind of question. A state and its answer are both lists of numbers, and lines to a program.
pub trait Protocol: Sync {
    /// The entries of one answer.
    fn width(&self) -> usize;

    /// The bytes that a question or an answer may take.
    fn longest_line(&self) -> usize;

    /// The variables that tell a program the size of the problem.
    fn environment(&self) -> Vec<(&'static str, String)>;

    /// [`Self::environment`] for a command that is run after this process has ended.
    fn lasting_environment(&self) -> Vec<(&'static str, String)> {
        self.environment()
    }

    /// Questions come in walks of this many, which make sense only whole.
    fn walk(&self) -> u64 {
        1
    }

    /// The fewest states that a later recheck asks, however long their answers are.
    fn least_recheck(&self) -> u64 {
        3
    }

    /// Visits the states of these ranks in order.
    fn each(&self, ranks: Range<u64>, visit: &mut dyn FnMut(&[u32]));

    /// Appends the line for `state`, without its end.
    fn write(&self, state: &[u32], text: &mut Vec<u8>);

    /// Appends the [`Self::width`] entries of `line`, or says what is wrong with it. `state` is
    /// what the line answers, and is slow.
    fn parse(
        &self,
        line: &[u8],
        state: &dyn Fn() -> Vec<u32>,
        entries: &mut Vec<u32>,
    ) -> Result<(), String>;

    /// Brings an answer that came as numbers to [`Self::width`] entries, or says what is wrong with it.
    fn fit(&self, state: &[u32], answer: &mut Vec<u32>) -> Result<(), String>;
}

/// Some numbered states. They are made as needed, since each may be large.
#[derive(Clone)]
pub struct Questions<'a> {
    /// Their kind.
    pub protocol: &'a dyn Protocol,
    /// Their numbers.
    pub numbers: Range<u64>,
    /// The state of each number. Without it, the numbers are ranks.
    pub listed: Option<&'a (dyn Fn(u64) -> Vec<u32> + Sync)>,
}

impl Questions<'_> {
    /// How many there are.
    pub fn count(&self) -> u64 {
        self.numbers.end - self.numbers.start
    }

    /// Those with these numbers.
    pub fn only(&self, numbers: Range<u64>) -> Self {
        Self {
            numbers,
            ..self.clone()
        }
    }

    /// The same questions, as `count` stretches of about equal length.
    pub fn split(&self, count: u64) -> Vec<Self> {
        let walk = self.protocol.walk();
        let start = |part: u64| self.numbers.start + self.count() / walk * part / count * walk;
        (0..count)
            .map(|part| self.only(start(part)..start(part + 1)))
            .collect()
    }

    /// These numbers, with the rest of each walk that they lie in.
    pub(crate) fn whole_walks(&self, numbers: Range<u64>) -> Range<u64> {
        let walk = self.protocol.walk();
        numbers.start / walk * walk..numbers.end.next_multiple_of(walk)
    }

    /// Visits the states in order.
    pub fn each(&self, visit: &mut dyn FnMut(&[u32])) {
        match self.listed {
            None => self.protocol.each(self.numbers.clone(), visit),
            Some(state) => self
                .numbers
                .clone()
                .for_each(|number| visit(&state(number))),
        }
    }

    /// The state with this number.
    pub fn state(&self, number: u64) -> Vec<u32> {
        let mut found = Vec::new();
        self.only(number..number + 1)
            .each(&mut |state| found = state.to_vec());
        found
    }
}

/// `1 entry`, `2 entries`.
pub(crate) fn entries(count: usize) -> String {
    format!("{count} {}", if count == 1 { "entry" } else { "entries" })
}

impl Problem {
    /// Whether an answer may have only `found` entries: idle workers at the end may go unlisted.
    fn allows(&self, found: usize, tasks: impl FnOnce() -> usize) -> Result<(), String> {
        if found == self.workers() || (self.domain().has_idle() && found == tasks()) {
            return Ok(());
        }
        Err(format!("has {}, and w is {}", entries(found), self.w()))
    }
}

/// Tasks in, the task of each worker out.
impl Protocol for Problem {
    fn width(&self) -> usize {
        self.workers()
    }

    /// Room for w entries of ten digits, and generous padding.
    fn longest_line(&self) -> usize {
        1024 + 16 * self.workers()
    }

    fn environment(&self) -> Vec<(&'static str, String)> {
        vec![
            ("WTA_W", self.w().to_string()),
            ("WTA_T", self.t().to_string()),
            ("WTA_DOMAIN", self.domain().to_string()),
        ]
    }

    fn each(&self, ranks: Range<u64>, visit: &mut dyn FnMut(&[u32])) {
        self.states().each(ranks, |_, state| visit(tasks_of(state)));
    }

    fn write(&self, state: &[u32], text: &mut Vec<u8>) {
        for &task in state {
            // Byte by byte, which beats a call to copy one or two digits.
            for digit in itoa::Buffer::new().format(task).bytes() {
                text.push(digit);
            }
            text.push(b' ');
        }
        text.truncate(text.len() - usize::from(!state.is_empty()));
    }

    fn parse(
        &self,
        line: &[u8],
        state: &dyn Fn() -> Vec<u32>,
        entries: &mut Vec<u32>,
    ) -> Result<(), String> {
        const FORM: &str =
            "an answer is the task of each worker, as whole numbers such as 1 1 4 or [1, 1, 4]";
        let (line, listed) = match line.trim_ascii() {
            [b'[', inside @ .., b']'] | [b'(', inside @ .., b')'] => (inside, true),
            line => (line, false),
        };
        let (start, mut number) = (entries.len(), None::<u32>);
        for &byte in line {
            match byte {
                b'0'..=b'9' => {
                    let longer = u64::from(number.unwrap_or(0)) * 10 + u64::from(byte - b'0');
                    let longer = u32::try_from(longer);
                    number = Some(longer.or(Err("a task cannot be over 4294967295"))?);
                }
                b' ' | b'\t' | b',' | b'\r' => entries.extend(number.take()),
                b'\'' | b'"' if listed => entries.extend(number.take()),
                _ => return Err(FORM.into()),
            }
        }
        entries.extend(number);
        self.allows(entries.len() - start, || state().len())
            .map_err(|fault| format!("it {fault}"))?;
        entries.resize(start + self.workers(), 0);
        Ok(())
    }

    fn fit(&self, state: &[u32], answer: &mut Vec<u32>) -> Result<(), String> {
        self.allows(answer.len(), || state.len())
            .map_err(|fault| format!("the answer for the state {state:?} {fault}"))?;
        answer.resize(self.workers(), 0);
        Ok(())
    }
}
