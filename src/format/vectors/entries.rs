//! One line of text, kept in just enough detail to be read in any format.

use super::Format;
use crate::Problem;
use crate::format::text::Cell;

/// Longer than any number, and enough of a wrong word to show.
const KEPT_BYTES: usize = 40;

/// Lists stop growing one entry past w, since the line is then wrong in that format anyway.
#[derive(Default)]
pub(super) struct Entries {
    limit: usize,
    pub words: u64,
    /// How many words are numbers, in range or not, or stand where one failed to appear.
    pub values: u64,
    /// Commas, semicolons and tabs so far, and whether one of them left a blank cell before a word.
    pub delimiters: u64,
    has_gap: bool,
    /// The first word if it is no number, and whether another differs from it.
    label: Option<Vec<u8>>,
    is_varied: bool,
    /// The first number, if the numbers so far count up from it.
    counts_from: Option<u64>,
    /// Whether the first cell is blank; and whether it is an index, which is left out.
    starts_blank: bool,
    pub skips_index: bool,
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

impl Entries {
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
        if std::mem::take(&mut self.skips_index) && self.delimiters == 0 {
            let limit = self.limit;
            // Skip the delimiter after the index cell too.
            *self = Self {
                limit,
                delimiters: u64::MAX,
                ..Self::default()
            };
            return;
        }
        self.words += 1;
        if self.words == 1 {
            (self.bits, self.starts_blank) = (self.length, self.delimiters.wrapping_add(1) > 1);
        }
        self.has_gap |= self.delimiters.wrapping_add(1) > self.words;
        let whole = self.length < KEPT_BYTES as u64;
        let number = whole_number(&self.word).filter(|_| whole);
        let first_digit = self.word.iter().find(|byte| !b"+-.".contains(byte));
        if first_digit.is_some_and(u8::is_ascii_digit)
            || Cell::of(&String::from_utf8_lossy(&self.word)).is_value()
        {
            let from = number.and_then(|number| u64::from(number).checked_sub(self.values));
            self.counts_from = from
                .filter(|&from| from <= 1 && (self.values == 0 || Some(from) == self.counts_from));
            self.values += 1;
        } else if self.words == 1 {
            self.label = Some(self.word.clone());
        }
        self.is_varied |= self.label.as_ref() != Some(&self.word);
        if let Some(number) = number {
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

    /// Whether this is a header over an index, as pandas writes.
    pub fn heads_index(&self, problem: Problem) -> bool {
        let is_index =
            |label: &Vec<u8>| [&b"id"[..], b"index"].contains(&&label.to_ascii_lowercase()[..]);
        let is_named = self.label.as_ref().is_some_and(is_index);
        let columns = [problem.w(), problem.t()].map(u64::from);
        (is_named || self.starts_blank) && columns.contains(&(self.words - u64::from(is_named)))
    }

    /// Whether the numbers are all that there is, and could be the names of the columns.
    pub fn numbers_columns(&self, problem: Problem) -> bool {
        let is_w = self.words == u64::from(problem.w()) && self.counts_from == Some(0);
        let is_wide = self.words == u64::from(problem.t()) || is_w;
        self.counts_from.is_some() && self.values == self.words && self.words > 1 && is_wide
    }

    /// Whether this is words above the vectors. What has the shape of a vector is not, even if it is none.
    pub fn is_heading(&self, problem: Problem) -> bool {
        let (w, t) = (u64::from(problem.w()), u64::from(problem.t()));
        let is_mostly_numbers = self.values == w || 2 * self.values > self.words;
        let is_shaped = is_mostly_numbers
            || [w, t].contains(&self.words)
            || problem.domain().has_idle() && self.words < w;
        // As in `Task 1,Task 2` and `id,0,1`.
        let is_numbered = self.counts_from.is_some()
            && (self.words == 2 * self.values && self.values > 1 || self.heads_index(problem));
        let is_words = self.values == 0 && (self.is_varied || self.words == 1);
        let is_bits = self.words == 1 && self.bits == t && self.ones.len() > 1;
        self.label.is_some() && !is_bits && (is_words || is_numbered || !is_shaped)
    }

    /// The state that the line is in a text format, or why it is none.
    pub fn vector(&self, format: Format, problem: Problem) -> Result<Vec<u32>, String> {
        let (w, t) = (u64::from(problem.w()), u64::from(problem.t()));
        let sized = |size: u64, what: &str| match problem.domain().has_idle() {
            true if size > w => Err(format!("{what} more than w = {w}")),
            false if size != w => Err(format!("{what} {size}, and w is {w}")),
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
        let (w, has_idle) = (problem.workers(), problem.domain().has_idle());
        let mut numbers = self.numbers.clone();
        // Blank cells at the end are idle workers.
        if has_idle
            && !self.has_gap
            && self.delimiters.wrapping_add(1) == w as u64
            && numbers.len() < w
        {
            numbers.resize(w, 0);
        } else if self.words != w as u64 {
            return Err(format!(
                "the number of coordinates is {}, and w is {w}",
                self.words
            ));
        }
        let is_idle = |task: &&u32| has_idle && **task == 0;
        let busy = w - numbers.iter().rev().take_while(is_idle).count();
        problem
            .state(&numbers[..busy])
            .map_err(|why| why.to_string())?;
        Ok(numbers)
    }
}
