//! One line of text, kept in just enough detail to be read in any format.

use super::Format;
use crate::{Domain, Problem};

/// Longer than any number, and enough of a wrong word to show.
const KEPT_BYTES: usize = 40;

/// Lists stop growing one entry past w, since the line is then wrong in that format anyway.
#[derive(Default)]
pub(super) struct Line {
    limit: usize,
    pub words: u64,
    /// Whether any word is a number, in range or not.
    pub numeric: bool,
    /// The start of the word being read, and its whole length.
    word: Vec<u8>,
    length: u64,
    /// What is wrong with the first word that is not a whole number.
    fault: Option<String>,
    numbers: Vec<u32>,
    /// The words as counts: the task of each copy, and their sum.
    copies: Vec<u32>,
    sum: u64,
    /// The first word as a bit string: its ones, its length, and the first character that is no bit.
    ones: Vec<u32>,
    bits: u64,
    not_a_bit: Option<u64>,
}

fn whole_number(word: &[u8]) -> Option<u32> {
    let text = str::from_utf8(word).ok()?;
    // Spreadsheets write 3.0, and numpy.savetxt writes 3.000000000000000000e+00.
    let real = || {
        text.parse::<f64>()
            .ok()
            .filter(|real| real.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(real))
    };
    // 1.000 is a thousand in much of the world.
    let grouped = text
        .split_once('.')
        .is_some_and(|(whole, rest)| whole != "0" && rest == "000");
    text.parse()
        .ok()
        .or_else(|| real().filter(|_| !grouped).map(|real| real as u32))
}

impl Line {
    pub fn new(problem: Problem) -> Self {
        Self {
            limit: problem.workers() + 1,
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.words == 0 && self.length == 0
    }

    /// Adds to the word being read.
    pub fn extend(&mut self, bytes: &[u8]) {
        self.word
            .extend(bytes.iter().take(KEPT_BYTES - self.word.len()));
        if self.words == 0 && self.not_a_bit.is_none() {
            for (at, &byte) in bytes.iter().enumerate().filter(|&(_, &byte)| byte != b'0') {
                let place = self.length + at as u64 + 1;
                if byte != b'1' {
                    self.not_a_bit.get_or_insert(place);
                } else if self.ones.len() < self.limit {
                    self.ones.push(place as u32);
                }
            }
        }
        self.length += bytes.len() as u64;
    }

    pub fn end_word(&mut self) {
        if self.length == 0 {
            return;
        }
        self.words += 1;
        if self.words == 1 {
            self.bits = self.length;
        }
        let whole = self.length < KEPT_BYTES as u64;
        self.numeric |= self
            .word
            .iter()
            .find(|byte| !b"+-.".contains(byte))
            .is_some_and(u8::is_ascii_digit);
        if let Some(number) = whole_number(&self.word).filter(|_| whole) {
            if self.numbers.len() < self.limit {
                self.numbers.push(number);
            }
            self.copies.extend(std::iter::repeat_n(
                self.words as u32,
                (self.limit - self.copies.len()).min(number as usize),
            ));
            self.sum = self.sum.saturating_add(number.into());
        } else if self.fault.is_none() {
            let (word, cut) = (
                String::from_utf8_lossy(&self.word),
                if whole { "" } else { "..." },
            );
            self.fault = Some(format!(
                "entry {} is {word:?}{cut}, which is not plainly a whole number from 0 to {}",
                self.words,
                u32::MAX
            ));
        }
        self.word.clear();
        self.length = 0;
    }

    /// The state that the line is in a text format, or why it is none.
    pub fn vector(&self, format: Format, problem: Problem) -> Result<Vec<u32>, String> {
        let (w, t) = (u64::from(problem.w()), u64::from(problem.t()));
        let sized = |size: u64, what: &str| match problem.domain() {
            Domain::UpTo if size > w => Err(format!("{what} more than w = {w}")),
            Domain::Sets | Domain::Multisets if size != w => {
                Err(format!("{what} {size}, and w is {w}"))
            }
            _ => Ok(()),
        };
        let tasks = match (format, &self.fault) {
            (Format::Bits | Format::Packed, _) => {
                match self.not_a_bit {
                    _ if self.words != 1 => {
                        return Err(format!(
                            "it has {} words, and a bit string is one",
                            self.words
                        ));
                    }
                    Some(place) => return Err(format!("character {place} is neither 0 nor 1")),
                    None if self.bits != t => {
                        return Err(format!("the number of bits is {}, and t is {t}", self.bits));
                    }
                    None if self.ones.len() == self.limit => {
                        return Err(format!("it has more than w = {w} ones"));
                    }
                    None => sized(self.ones.len() as u64, "the number of ones is")?,
                }
                &self.ones
            }
            (_, Some(fault)) => return Err(fault.clone()),
            (Format::Indices, None) => {
                sized(self.words, "the number of indices is")?;
                if self.numbers.contains(&0) {
                    return Err("it has the index 0, and indices count from 1".into());
                }
                &self.numbers
            }
            (Format::Counts, None) => {
                if self.words != t {
                    return Err(format!(
                        "the number of entries is {}, and t is {t}",
                        self.words
                    ));
                }
                sized(self.sum, "the entries sum to")?;
                &self.copies
            }
        };
        problem.state(tasks).map_err(|why| why.to_string())
    }

    /// The line as w coordinates, which must be a state in some order.
    pub fn image(&self, problem: Problem) -> Result<Vec<u32>, String> {
        if let Some(fault) = &self.fault {
            return Err(fault.clone());
        }
        if self.words != u64::from(problem.w()) {
            return Err(format!(
                "the number of coordinates is {}, and w is {}",
                self.words,
                problem.w()
            ));
        }
        let idle = if problem.domain() == Domain::UpTo {
            self.numbers
                .iter()
                .rev()
                .take_while(|&&task| task == 0)
                .count()
        } else {
            0
        };
        problem
            .state(&self.numbers[..self.numbers.len() - idle])
            .map_err(|why| why.to_string())?;
        Ok(self.numbers.clone())
    }
}
