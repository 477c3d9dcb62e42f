//! The ways in which cells may spell a state, each reduced to a hash of its multiset of tasks.

use super::sketch::mix;
use crate::format::text::{Cell, bare, is_null};

/// A task: its number, or a hash of its name, which is greater than any number. 0 is no task.
pub(super) type Token = u64;

pub(super) fn token(word: &str) -> Token {
    match Cell::of(word) {
        Cell::Whole(number) => number.into(),
        Cell::Blank => 0,
        Cell::Missing if is_null(word) => 0,
        _ => name(bare(word).as_bytes()),
    }
}

fn name(word: &[u8]) -> Token {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
    word.iter().fold(0xCBF2_9CE4_8422_2325, step) | 1 << 63
}

/// A hash of the letters and the digits from 1 to 9, in any order and case. It is the same however
/// tasks are joined, but some states share it.
#[inline]
pub(super) fn letters(text: &str) -> u64 {
    static WEIGHTS: [u64; 256] = {
        let (mut weights, mut byte) = ([0; 256], u8::MAX);
        while byte > b'0' {
            if byte.is_ascii_alphanumeric() || !byte.is_ascii() {
                weights[byte as usize] = mix(byte.to_ascii_lowercase() as u64);
            }
            byte -= 1;
        }
        weights
    };
    let weights = text.bytes().map(|byte| WEIGHTS[usize::from(byte)]);
    weights.fold(0, u64::wrapping_add)
}

/// How a cell is cut into tokens.
#[derive(Clone, Copy)]
pub(super) enum Cut {
    /// At anything but a digit: `job1-job12`, `[1.0, 12.0]`.
    Numbers,
    /// At any mark that is in no task's name: `east/west`.
    Words,
    /// Everywhere: `112`, `AAB`.
    Characters,
}

impl Cut {
    pub const ALL: [Self; 3] = [Self::Numbers, Self::Words, Self::Characters];

    /// `in_word` tells the bytes of a name. It gives up on more than `most` names.
    #[inline]
    pub fn apply(self, cell: &str, in_word: &[bool; 256], most: usize, tokens: &mut Vec<Token>) {
        let (mut rest, mut names) = (cell.as_bytes(), 0);
        let is_part = |byte: &u8| match self {
            Self::Numbers => byte.is_ascii_digit(),
            Self::Words | Self::Characters => in_word[usize::from(*byte)],
        };
        tokens.clear();
        while let Some(start) = rest.iter().position(is_part) {
            let length = match self {
                Self::Characters => 1,
                _ => rest[start..].iter().take_while(|b| is_part(b)).count(),
            };
            let word;
            (word, rest) = rest[start..].split_at(length);
            if length < 10 && word.iter().all(u8::is_ascii_digit) {
                let step = |number, digit: &u8| 10 * number + u64::from(digit - b'0');
                tokens.push(word.iter().fold(0, step));
            } else if names < most {
                names += 1;
                tokens.push(name(word));
            } else {
                return tokens.resize(most + 1, name(word));
            }
            if let (Self::Numbers, [b'.', b'0', after @ ..]) = (self, rest) {
                rest = after;
            }
        }
    }
}

/// What tokens mean.
#[derive(Clone, Copy)]
pub(super) enum Form {
    Tasks,
    /// The copies of each task in turn. The tasks are the given names, or count from this number.
    Counts(u64),
    /// A task and its copies, again and again: `{1: 2, 3: 1}`.
    Pairs,
}

impl Form {
    pub const ALL: [Self; 4] = [Self::Tasks, Self::Counts(1), Self::Counts(0), Self::Pairs];

    /// Lists the tasks that `tokens` give, unless they are more than `most`.
    #[inline]
    pub fn apply(
        self,
        tokens: &[Token],
        names: &[Token],
        most: usize,
        tasks: &mut Vec<Token>,
    ) -> Option<()> {
        tasks.clear();
        let mut add = |task: Token, copies: u64| {
            let fits = copies <= (most - tasks.len()) as u64;
            fits.then(|| tasks.extend(std::iter::repeat_n(task, copies as usize)))
        };
        match self {
            Self::Tasks => (tokens.len() <= most).then(|| tasks.extend(tokens)),
            _ if tokens.len() < 2 => None,
            Self::Counts(from) => tokens.iter().enumerate().try_for_each(|(at, &copies)| {
                add(names.get(at).map_or(from + at as u64, |&name| name), copies)
            }),
            Self::Pairs => match tokens.as_chunks() {
                (pairs, []) => pairs.iter().try_for_each(|&[task, n]| add(task, n)),
                _ => None,
            },
        }
    }
}
